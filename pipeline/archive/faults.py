"""What can be wrong with a database file, told in hxlab's words and not in DuckDB's."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from ...errors import InputError
from .sql import Database

# DuckDB raises a failed checksum as a plain `duckdb.Error`, so only the words tell.
_DAMAGE = re.compile("Corrupt database file|Could not read enough bytes|Data Corruption")
_DAMAGED_LOG = re.compile("Failure while replaying WAL")
_DENIED = re.compile("Permission denied|Read-only file system|Access is denied")
_FILE_ERRORS = (
    duckdb.IOException,
    duckdb.SerializationException,
    duckdb.TransactionException,
    duckdb.FatalException,
)


class DatabaseError(InputError):
    """The database cannot be used, whatever was to go into it or come out."""


class DatabaseLockedError(DatabaseError):
    """Another program holds the database."""


def damaged(db: Database, evidence: str) -> DatabaseError:
    """Return the error for a database that no longer holds what was stored."""
    return DatabaseError(f"{db} is damaged: {evidence}. Restore it from a backup.")


def read_only(db: Database, cause: str) -> DatabaseError:
    """Return the error for a write that the file, or its folder, does not allow."""
    return DatabaseError(
        f"{db} cannot be changed, because {cause}. Allow writing there, or work on a copy made "
        "with `hxlab backup`."
    )


def is_damage(error: duckdb.Error) -> bool:
    """Tell whether a statement failed on bytes that are not as they were written."""
    return bool(_DAMAGE.search(str(error)))


def is_denial(error: duckdb.Error) -> bool:
    """Tell whether the system refused access to a file."""
    return bool(_DENIED.search(str(error)))


def cause_of(error: duckdb.Error) -> str:
    """Return DuckDB's own account, as a clause."""
    return str(error).splitlines()[0].split("Error: ", 1)[-1].rstrip(".")


def file_error(db: Database, error: duckdb.Error) -> DatabaseError:
    """Return the error for a file that DuckDB could not open, read or write."""
    cause = cause_of(error)
    if "not a valid DuckDB" in cause:
        return DatabaseError(f"{db} is not a DuckDB database. Name another file with --db.")
    if "version number" in cause:
        return DatabaseError(f"{db} was written by a newer DuckDB. Upgrade hxlab and duckdb.")
    if _DAMAGED_LOG.search(cause):
        return DatabaseError(
            f"{db} is damaged: its latest changes, in {db}.wal, cannot be read. Restore it from a "
            "backup, or move that file away to go on without them."
        )
    if is_damage(error):
        return damaged(db, "a block of it is not as it was written")
    return DatabaseError(
        f"{db} cannot be used: {cause}. Check the free space and the permissions; if the "
        "file is damaged, restore it from a backup."
    )


@contextmanager
def blaming(db: Database) -> Iterator[None]:
    """Report whatever goes wrong with a file in the block as a fault of `db`."""
    try:
        yield
    except duckdb.Error as error:
        if isinstance(error, _FILE_ERRORS) or is_damage(error):
            raise file_error(db, error) from None
        raise
