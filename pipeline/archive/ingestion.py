"""Files and folders into the archive. One bad file does not stop the rest."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from ... import __version__
from ...acquisition.rig import Rig, load_rig
from ...errors import HxlabError, InputError, NoResultError
from ..reduction_frames import Reduction
from .connection import Database, DatabaseError
from .file_intake import Intake, Receipt
from .selection import printable
from .workers import Pending, size_of, snapshots

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Ingested:
    """A file's receipt, and its reduction if that was stored."""

    receipt: Receipt
    reduction: Reduction | None = None


def ingest(
    db: Database,
    paths: Paths,
    rig: Rig | str | Path,
    *,
    operator: str | None = None,
    tags: Sequence[str] = (),
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Reduce and store files, or folders of them, and return a row for each file.

    Its `outcome` is stored, superseded, unchanged, empty (no point was found) or failed, and
    `message` says why. A file that is ingested alone raises its error instead.
    `jobs` is the number of processes, or None to suit the work. With more than one, a script
    needs the usual `if __name__ == "__main__":`.
    """
    intake = Intake(db, rig if isinstance(rig, Rig) else load_rig(rig), operator, tags)
    ingested = ingest_each(find_files(paths), intake, jobs=jobs, scheduler=scheduler)
    return receipts_frame(item.receipt for item in ingested)


def receipts_frame(receipts: Iterable[Receipt]) -> pd.DataFrame:
    """Return receipts as the rows of a frame."""
    return pd.DataFrame(map(asdict, receipts)).astype({"revision": "Int64"})


def find_files(paths: Paths) -> list[Path]:
    """Return the files that are named, and the data files in and below the folders, each once."""
    files: list[Path] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        files += _files_in(path) if path.is_dir() else [path]
    if not files:
        raise InputError("There is no file to ingest. Name a file or a folder.")
    return list(dict.fromkeys(files))


def _files_in(folder: Path) -> list[Path]:
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in DATA_SUFFIXES
        and not path.is_dir()
        # "~$" starts the lock file of a workbook that is open.
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(
            f"{folder} holds no data files ({' '.join(DATA_SUFFIXES)}). Name the files themselves."
        )
    return files


def ingest_each(
    files: Sequence[Path], intake: Intake, *, jobs: int | None, scheduler: str | None
) -> Iterator[Ingested]:
    """Store each file in a transaction of its own, and yield what became of it.

    Those that are stored already come first, since they are only hashed.
    """
    sizes, fresh = intake.stored_sizes(), []
    for path in files:
        sha256 = _hash(path) if size_of(path) in sizes else None
        if receipt := sha256 and intake.recognise(path, sha256):
            yield Ingested(receipt)
        else:
            fresh.append(path)
    with closing(snapshots(fresh, intake.rig, jobs=jobs, scheduler=scheduler)) as work:
        for path, pending in zip(fresh, work, strict=True):
            try:
                ingested = _store(path, pending, intake)
            except Exception as error:
                if len(files) == 1 or isinstance(error, DatabaseError):
                    raise
                ingested = Ingested(_refusal(path, intake, error))
            yield ingested


def _hash(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _store(path: Path, pending: Pending, intake: Intake) -> Ingested:
    snapshot = pending()
    if snapshot.hxlab_version != __version__:
        raise InputError(
            f"{path} was reduced by a worker with hxlab {snapshot.hxlab_version}. "
            f"Install {__version__} on every worker."
        )
    receipt = intake.admit(path, snapshot.content, snapshot.reduction)
    return Ingested(receipt, None if receipt.outcome == "unchanged" else snapshot.reduction)


def _refusal(path: Path, intake: Intake, error: Exception) -> Receipt:
    unforeseen = f"{path}: {error!r}. Ingest this file alone to see more."
    return Receipt(
        file=printable(path),
        outcome="empty" if isinstance(error, NoResultError) else "failed",
        exchanger=intake.rig.exchanger.id,
        message=str(error) if isinstance(error, HxlabError) else unforeseen,
    )
