"""Short connections to the database file.

DuckDB's lock works both ways: a reader shuts writers out, and a writer everyone. So a connection
lasts for one read or one transaction, and whoever finds the file locked waits a little.
"""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import duckdb

from ... import __version__
from ...config.files import DEFAULT_DB
from ...errors import InputError
from .schema import migrate, migrations, stored_version
from .sql import Connection, Database, literal

_LOCK_WAIT_S = 4.0
_LOCK_SIGNS = re.compile("set lock on file|used by another process|already (open|attached)")
# DuckDB holds a row group in memory until it is full. Small groups and a memory limit keep a
# source of gigabytes flat. The storage format is pinned so that other DuckDB clients can read it.
_WRITE_OPTIONS = "ROW_GROUP_SIZE 16384, STORAGE_VERSION 'v1.2.0'"
_WRITE_MEMORY = "512MB"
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


def exists(db: Database) -> bool:
    """Tell whether there is a database. An empty file, as mktemp leaves, is none."""
    path = Path(db)
    return path.exists() and not (path.is_file() and path.stat().st_size == 0)


@contextmanager
def reading(db: Database) -> Iterator[Connection]:
    """Open an existing database to read. One with an older schema is brought up to date first."""
    path = _existing(db)
    with _attached(db, "READ_ONLY") as connection:
        if _version(connection, path) == len(migrations()):
            yield connection
            return
    with writing(path):
        pass
    with _attached(db, "READ_ONLY") as connection:
        yield connection


@contextmanager
def writing(db: Database, *, create: bool = False) -> Iterator[Connection]:
    """Open one transaction, which is committed if the block succeeds."""
    if create and not exists(db):
        _create(Path(db))
    path = _existing(db)
    with _attached(db, _WRITE_OPTIONS) as connection:
        connection.execute(f"SET memory_limit = '{_WRITE_MEMORY}'")
        connection.execute(f"SET temp_directory = {literal(f'{path.resolve()}.tmp')}")
        connection.duck.begin()
        if (version := _version(connection, path)) < len(migrations()):
            migrate(connection, version)
        yield connection
        connection.duck.commit()


def _existing(db: Database) -> Path:
    path = Path(db)
    if path.is_dir():
        raise DatabaseError(f"{path} is a folder. Name a database file, as in {path / DEFAULT_DB}.")
    if not exists(path):
        raise DatabaseError(
            f"{path}: there is no such database. Name yours with --db, or start one with "
            "`hxlab ingest FILE --rig RIG`."
        )
    return path


def _create(path: Path) -> None:
    """Build an empty archive aside and then name it, so that a crash leaves no broken one."""
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        draft.unlink()
        try:
            with _attached(draft, _WRITE_OPTIONS) as connection:
                connection.duck.begin()
                migrate(connection, 0)
                # Closing would checkpoint too, but would say nothing if the disk were full.
                connection.execute("COMMIT; CHECKPOINT")
            _publish(draft, path)
        finally:
            draft.unlink(missing_ok=True)
            Path(f"{draft}.wal").unlink(missing_ok=True)
    except DatabaseError as error:
        raise DatabaseError(str(error).replace(draft.name, path.name)) from None
    except OSError as error:
        raise DatabaseError(
            f"{path} cannot be created: {error.strerror}. Choose another place with --db."
        ) from None


def _publish(draft: Path, path: Path) -> None:
    if not exists(path):
        # The log of a deleted database must not be replayed into this one.
        Path(f"{path}.wal").unlink(missing_ok=True)
    # A link never replaces a database that another process has just made, but not every file
    # system has links.
    with suppress(OSError):
        os.link(draft, path)
    if not exists(path):
        draft.replace(path)


@contextmanager
def _attached(db: Database, options: str) -> Iterator[Connection]:
    # Attaching, unlike connecting, never takes a name such as data.csv or md:x for anything but
    # a database file.
    path = Path(db)
    config = {"autoinstall_known_extensions": False, "temp_directory": ""}
    try:
        with duckdb.connect(config=dict(config)) as duck:
            connection = Connection(duck, db)
            _attach(connection, path, options)
            connection.execute("USE archive; SET TimeZone = 'UTC'; SET enable_progress_bar = false")
            yield connection
    except _FILE_ERRORS as error:
        raise _file_error(path, error) from None


def _attach(connection: Connection, path: Path, options: str) -> None:
    deadline = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            connection.execute(
                f"ATTACH {literal(path.resolve())} AS archive (TYPE duckdb, {options})"
            )
            return
        except duckdb.Error as error:
            if not _LOCK_SIGNS.search(str(error)):
                raise _file_error(path, error) from None
            if time.monotonic() > deadline:
                process = re.search(r"PID (\d+)", str(error))
                holder = f"another program (process {process[1]})" if process else "a connection"
                raise DatabaseLockedError(
                    f"{path} is locked by {holder}. Close it there and try again; "
                    "even a read-only viewer holds the lock."
                ) from None
        time.sleep(0.05)


def _file_error(path: Path, error: duckdb.Error) -> DatabaseError:
    cause = str(error).splitlines()[0].split("Error: ", 1)[-1].rstrip(".")
    if "not a valid DuckDB" in cause:
        return DatabaseError(f"{path} is not a DuckDB database. Name another file with --db.")
    if "version number" in cause:
        return DatabaseError(f"{path} was written by a newer DuckDB. Upgrade hxlab and duckdb.")
    return DatabaseError(
        f"{path} cannot be used: {cause}. Check the free space and the permissions; if the "
        "file is damaged, restore it from a backup."
    )


def _version(connection: Connection, path: Path) -> int:
    version = stored_version(connection)
    if version is None:
        raise DatabaseError(f"{path} is not an hxlab database. Name another file with --db.")
    if version > len(migrations()):
        raise DatabaseError(
            f"{path} is from a newer hxlab: its schema is version {version}, and hxlab "
            f"{__version__} knows up to {len(migrations())}. Upgrade hxlab."
        )
    return version
