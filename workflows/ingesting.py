"""Data files into the archive."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..acquisition.rig import Rig, load_rig
from ..errors import HxlabError, InputError, NoResultError
from ..pipeline.archive.file_intake import Intake, Receipt, tally
from ..pipeline.archive.ingestion import find_files, ingest_each, receipts_frame
from .results import TableResult


@dataclass(frozen=True, kw_only=True)
class Ingestion(TableResult):
    """What became of each file, and a `summary` of it in one line."""

    receipts: list[Receipt]
    summary: str


def ingest_files(
    db: Path,
    paths: Sequence[Path],
    rig: Rig | Path,
    *,
    operator: str | None = None,
    tags: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    track: Callable[[Iterable[Any], int], Iterable[Any]] = lambda steps, _: steps,
) -> Ingestion:
    """Reduce and store files, as `hxlab.pipeline.ingest` does. A bad file does not stop the rest.

    `track(steps, count)` may show progress. Each step has the `notes` of one file, and the result
    has them all again.
    """
    intake = Intake(db, rig if isinstance(rig, Rig) else load_rig(rig), operator, tags)
    files = find_files(paths)
    done = list(track(ingest_each(files, intake, jobs=jobs, scheduler=scheduler), len(files)))
    receipts = [file.receipt for file in done]
    counted = f"{len(receipts)} {'files' if len(receipts) == len(files) else 'runs'}"
    summary = f"{counted}: {tally(receipt.outcome for receipt in receipts)}."
    return Ingestion(
        receipts_frame(receipts),
        tuple(note for file in done for note in file.notes),
        _failure(receipts),
        receipts=receipts,
        summary=summary if receipts[1:] else f"{receipts[0].file}: {receipts[0].message}",
    )


def _failure(receipts: list[Receipt]) -> HxlabError | None:
    if failed := [receipt.file for receipt in receipts if receipt.outcome == "failed"]:
        return InputError(
            f"{len(failed)} of {len(receipts)} files failed: {', '.join(failed[:5])}"
            f"{', …' if failed[5:] else ''}. Mend them as told above, and run this again."
        )
    if all(receipt.rejected_points == receipt.points for receipt in receipts):
        alone = f"{receipts[0].file} has no usable point."
        return NoResultError("No file has a usable point." if receipts[1:] else alone)
    return None
