"""Files and folders into the archive. One bad file does not stop the rest."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pandas as pd

from ... import __version__
from ...acquisition.readings import rigs_in
from ...acquisition.rig import Rig, load_rig
from ...acquisition.tables.data_file import is_archive_of_many
from ...errors import HxlabError, InputError, NoResultError
from ...notes import Note, warn_caller
from ..findings import rejection_causes
from ..reduction_frames import PROBLEM_COLUMNS, Reduction
from .connection import Database, DatabaseError, kept_open
from .dependents import Dependents
from .differing_runs import differing_runs
from .file_intake import Intake, Receipt
from .reduced_file import ReducedFile
from .selection import printable
from .workers import Pending, reduced_groups, size_of

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

DATA_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".gz", ".zip", ".parquet", ".tdms"),
)
_ALWAYS_TOLD = ("assumed", "merged_plateaus", "dates_back")
_TOLD_ONCE = "Each assumption is told once. The view problems has them for every run."


@dataclass(frozen=True)
class Ingested:
    """A file's receipt, and the findings of its reduction if that was stored."""

    receipt: Receipt
    findings: Sequence[Note] = ()

    @property
    def notes(self) -> list[Note]:
        receipt = self.receipt
        return [
            *([] if receipt.run else [Note("not_stored", f"not stored: {receipt.message}")]),
            *self.findings,
            *(note.after(f"{receipt.file}: ") for note in receipt.warnings),
            *Dependents(receipt.fits, receipt.certificates).notes("superseded"),
        ]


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
    """Reduce and store files, or folders of them, and return a row for each file and exchanger.

    Its `outcome` is stored, superseded, unchanged, empty (no point was found) or failed, and
    `message` says why. A file that is ingested alone raises its error instead. `warnings` says what
    may not have been meant, and problems in a file's readings are given as `HxlabWarning`s.

    Args:
        db: the database file, which is made if there is none.
        paths: a data file or a folder, or several.
        rig: the rig file that describes them all, or its path.
        operator: who ran the tests, in place of the rig file's.
        tags: labels to select the runs by, in place of the rig file's.
        jobs: the number of processes, or None to suit the work. With more than one, a script
            needs the usual `if __name__ == "__main__":`.
        scheduler: the address of a Dask scheduler whose workers see the same files.

    >>> from hxlab.data import example_folder
    >>> coil = example_folder("coil")
    >>> receipts = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> receipts[["run", "outcome", "points"]].values.tolist()
    [['points.csv', 'stored', 9]]
    """
    intake = Intake(db, rig if isinstance(rig, Rig) else load_rig(rig), operator, tags)
    done = list(ingest_each(find_files(paths), intake, jobs=jobs, scheduler=scheduler))
    warn_caller(note for file in done for note in file.findings)
    return receipts_frame(file.receipt for file in done)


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
        and not (path.is_dir() or is_archive_of_many(path))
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

    A lone file has all its findings, and one among many their gist. Runs are compared only after
    the last file, since a corrected rig file differs from all that it has yet to supersede.
    """
    if not intake.rig.is_of_several:
        yield from _ingest_alike(files, intake, jobs, scheduler, alone=len(files) == 1)
        return
    by_rig: dict[str, tuple[Rig, list[Path]]] = {}
    for path in files:
        try:
            for rig in rigs_in(path, intake.rig):
                by_rig.setdefault(rig.text, (rig, []))[1].append(path)
        except HxlabError as error:
            if len(files) == 1:
                raise
            yield Ingested(_refusal(path, intake, error))
    alone = len(files) == len(by_rig) == 1
    for rig, own in by_rig.values():
        yield from _ingest_alike(own, replace(intake, rig=rig), jobs, scheduler, alone=alone)


def _ingest_alike(
    files: Sequence[Path], intake: Intake, jobs: int | None, scheduler: str | None, *, alone: bool
) -> Iterator[Ingested]:
    """Store the files of one exchanger."""
    stored, assumed = dict[str, Rig](), set[str]()
    for number, (receipt, reduction) in enumerate(
        _receipts(files, intake, jobs, scheduler, alone=alone), 1
    ):
        findings = []
        if reduction is not None and receipt.run:
            stored[receipt.run] = intake.rig
            findings += reduction.notes if alone else _gist(receipt, reduction, assumed)
        if number == len(files) and stored:
            receipt.warnings.extend(
                differing_runs(intake.db, receipt.exchanger, list(stored)[-1], stored)
            )
            if assumed:
                findings.append(Note("assumptions_told_once", _TOLD_ONCE, "info"))
        yield Ingested(receipt, findings)


def _receipts(
    files: Sequence[Path], intake: Intake, jobs: int | None, scheduler: str | None, *, alone: bool
) -> Iterator[tuple[Receipt, Reduction | None]]:
    """Files that are stored already come first, since they are only hashed."""
    sizes, fresh = intake.stored_sizes(), []
    for path in files:
        sha256 = _hash(path) if size_of(path) in sizes else None
        if receipt := sha256 and intake.recognise(path, sha256):
            yield receipt, None
        else:
            fresh.append(path)
    with closing(reduced_groups(fresh, intake.rig, jobs=jobs, scheduler=scheduler)) as work:
        for group, pending in work:
            outcomes = []
            try:
                reduced = _awaited(pending, len(group))
                with kept_open(intake.db):
                    for path, each in zip(group, reduced, strict=True):
                        outcomes.append(_store(path, each, intake, alone=alone))
            except DatabaseError:
                yield from outcomes  # these are stored, and the user must hear of it
                raise
            yield from outcomes


def _awaited(pending: Pending, count: int) -> list[ReducedFile | Exception]:
    try:
        return pending()
    except Exception as error:  # its worker was lost
        return [error] * count


def _gist(receipt: Receipt, reduction: Reduction, assumed: set[str]) -> Iterator[Note]:
    """Count what is wrong with lines and points, and name an assumption only the first time."""
    bad_lines, problems = set(), reduction.problems
    for line, code, message in zip(*(problems[name] for name in PROBLEM_COLUMNS), strict=True):
        if code not in _ALWAYS_TOLD and not pd.isna(line):
            bad_lines.add(line)
        elif message not in assumed:
            yield Note(code, f"{receipt.file}: {message}")
        if code == "assumed" and pd.isna(line):
            assumed.add(message)
    counts = {
        "rejected points": receipt.rejected_points,
        "points with warnings": receipt.warning_points,
        "lines with problems": len(bad_lines),
    }
    found = ", ".join(f"{what}: {count}" for what, count in counts.items() if count)
    text = f"{receipt.file}: {receipt.message}{f' ({found})' if found else ''}"
    yield Note("file_stored", text, "info")
    yield from rejection_causes(reduction.points, receipt.file)


def _hash(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _store(
    path: Path, reduced: ReducedFile | Exception, intake: Intake, *, alone: bool
) -> tuple[Receipt, Reduction | None]:
    """Store one file. Its failure is its receipt, unless it is `alone` or the database's own."""
    try:
        if isinstance(reduced, Exception):
            raise reduced
        if reduced.hxlab_version != __version__:
            raise InputError(
                f"{path} was reduced by a worker with hxlab {reduced.hxlab_version}. "
                f"Install {__version__} on every worker."
            )
        receipt = intake.admit(path, reduced.content, reduced.reduction)
    except Exception as error:
        if alone or isinstance(error, DatabaseError):
            raise
        return _refusal(path, intake, error), None
    return receipt, None if receipt.outcome == "unchanged" else reduced.reduction


def _refusal(path: Path, intake: Intake, error: Exception) -> Receipt:
    unforeseen = f"{path}: {error!r}. Ingest this file alone to see more."
    return Receipt(
        file=printable(path),
        outcome="empty" if isinstance(error, NoResultError) else "failed",
        exchanger=intake.rig.exchanger.id,
        message=str(error) if isinstance(error, HxlabError) else unforeseen,
    )
