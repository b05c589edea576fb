"""A copy of the archive as it stood at one moment, checked before it takes its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from ...config.outputs import OutputKind, RecordExistsError, is_same_file, write_output
from ...errors import InputError
from ...notes import Note
from ...plain_values import plain
from .connection import (
    NEW_FILE_OPTIONS,
    is_duckdb_file,
    limit_memory,
    log_of,
    reading_as_stored,
    reading_beside,
    reading_untouched,
)
from .faults import DatabaseError, DatabaseLockedError, cause_of, is_damage
from .holdings import Holdings
from .integrity import Digests, damaged_source, require_sound, table_digests
from .merge_plan import MergePlan
from .sql import Database, literal
from .turns import turn_at


@dataclass(frozen=True)
class Backup:
    """A checked copy of an archive, and what it holds."""

    file: Path
    size_bytes: int
    held: Holdings
    notes: tuple[Note, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return plain({"file": self.file, "size_bytes": self.size_bytes, **vars(self.held)})


def backup(db: Database, file: str | Path, *, force: bool = False) -> Backup:
    """Write a copy of an archive, and check its every table and stored file.

    The copy may replace an archive that holds nothing which this one lacks, as an earlier backup
    does. It never replaces any other database.

    Args:
        db: the database file, which is only read.
        file: the copy to write.
        force: whether to replace a file that is no database.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> backup("lab.duckdb", "monday.duckdb").held.points
    9
    """
    file = Path(file)
    if is_same_file(file, db) or is_same_file(file, log_of(db)):
        raise RecordExistsError(f"{file} is the archive itself. Name another file for the copy.")
    kind = OutputKind(f"a backup of {db}", partial(_is_earlier_backup, db))
    with turn_at(db, file), write_output(file, kind, force=force) as draft:
        try:
            held = _checked(db, draft, file, _copy(db, draft, file))
        finally:
            log_of(draft).unlink(missing_ok=True)
        size_bytes = draft.stat().st_size
        # The log of the file that is replaced must not be replayed into the new one.
        log_of(file).unlink(missing_ok=True)
    return Backup(file, size_bytes, held)


def _is_earlier_backup(db: Database, file: Path) -> bool:
    if not is_duckdb_file(file):
        return False
    try:
        # Read alone first, since a fault during the comparison could be of either file.
        with reading_as_stored(file) as theirs:
            table_digests(theirs)
    except DatabaseLockedError:
        raise
    except DatabaseError:
        raise RecordExistsError(
            f"{file} is a database, but no archive that hxlab can read whole, so it was left "
            "alone. Name another file, or delete that one if it is of no use."
        ) from None
    with reading_untouched(db) as ours, reading_beside(ours, file) as theirs:
        plan = MergePlan(ours, theirs)
    if lacking := plan.lacking():
        raise RecordExistsError(
            f"{file} holds what {db} lacks ({', '.join(lacking)}), so it was left alone. Name "
            "another file, or bring that in first with `hxlab merge`."
        )
    if plan.foreign_tables:
        raise RecordExistsError(
            f"{file} has tables that {db} lacks ({', '.join(plan.foreign_tables)}), so it was "
            "left alone. Name another file."
        )
    return True


def _copy(db: Database, draft: Path, file: Path) -> Digests:
    """Copy under one lock, which keeps writers out. DuckDB reads a pending log with the file."""
    with reading_as_stored(db) as source:
        digests = table_digests(source)
        limit_memory(source, draft)
        with _writing_to(file, draft):
            source.execute(
                f"ATTACH {literal(draft)} AS draft (TYPE duckdb, {NEW_FILE_OPTIONS}); "
                f"COPY FROM DATABASE {source.catalog} TO draft; CHECKPOINT draft; DETACH draft"
            )
    return digests


@contextmanager
def _writing_to(file: Path, draft: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        if is_damage(error):
            raise
        cause = cause_of(error).replace(str(draft), str(file))
        raise InputError(
            f"{file} cannot be written: {cause}. Check the free space, or choose another place."
        ) from None


def _checked(db: Database, draft: Path, file: Path, original: Digests) -> Holdings:
    """Read the copy back from the disk."""
    try:
        with reading_as_stored(draft) as copy:
            is_sound = table_digests(copy) == original and not damaged_source(copy)
        if is_sound:
            with reading_untouched(draft) as copy:
                return Holdings.of(copy)
    except DatabaseError:
        pass
    with reading_as_stored(db) as source:
        require_sound(source)
    raise InputError(
        f"{file} was not written, because the copy did not read back as it should. That disk may "
        "be failing; choose another place."
    )
