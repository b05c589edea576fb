"""Short connections to the database file.

DuckDB's lock works both ways: a reader shuts writers out, and a writer everyone. So a connection
lasts for one read or a few transactions, and whoever finds the file locked waits a little.
"""

import os
import re
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import duckdb

from ... import __version__
from ...config.files import DEFAULT_DB
from ...config.records import record_in
from .engines import CATALOG, borrowed_engine, new_engine
from .faults import DatabaseError as DatabaseError
from .faults import DatabaseLockedError as DatabaseLockedError
from .faults import blaming, file_error, is_denial, read_only
from .schema import migrate, migrations, stored_version, upgrade_in_memory
from .sql import Connection, Database, literal
from .turns import turn_at

_LOCK_WAIT_S = 4.0
_LOCK_SIGNS = re.compile("set lock on file|used by another process|already (open|attached)")
# DuckDB holds a row group in memory until it is full. Small groups and a memory limit keep a
# source of gigabytes flat.
_WRITE_OPTIONS = "ROW_GROUP_SIZE 16384"
_MEMORY = "512MB"
_READ_OPTIONS = "READ_ONLY"
# Other DuckDB clients can read this format. A file keeps the one that it has, so it is stated
# only for a new file.
NEW_FILE_OPTIONS = f"{_WRITE_OPTIONS}, STORAGE_VERSION 'v1.2.0'"


def exists(db: Database) -> bool:
    """Tell whether there is a database. An empty file, as mktemp leaves, is none."""
    path = Path(db)
    return path.exists() and not (path.is_file() and path.stat().st_size == 0)


def is_duckdb_file(path: Path) -> bool:
    """Tell from its first bytes whether a file is a DuckDB database, sound or not."""
    return record_in(path) == "a database"


def log_of(db: Database) -> Path:
    """Return the write-ahead log, which has the changes that are not yet in the file itself."""
    return Path(f"{os.path.realpath(db)}.wal")


@contextmanager
def reading(db: Database) -> Iterator[Connection]:
    """Open an existing database to read. One with an older schema is brought up to date first.

    If it cannot be written, for whatever reason, that is done in memory.
    """
    with turn_at(db):
        with _attached(_existing(db), _READ_OPTIONS, borrowed_engine) as connection:
            if _version(connection) == len(migrations()):
                yield connection
                return
        with suppress(DatabaseError), writing(db):
            pass
        with reading_untouched(db) as connection:
            yield connection


@contextmanager
def reading_as_stored(db: Database) -> Iterator[Connection]:
    """Open an existing database to read, in whichever schema it has."""
    with turn_at(db), _attached(_existing(db), _READ_OPTIONS) as connection:
        _version(connection)
        yield connection


@contextmanager
def reading_untouched(db: Database) -> Iterator[Connection]:
    """Open an existing database to read in today's schema, and change no byte of it."""
    with reading_as_stored(db) as connection:
        _upgrade_in_memory(connection)
        yield connection


@contextmanager
def reading_beside(host: Connection, db: Database) -> Iterator[Connection]:
    """Do `reading_untouched` so that the statements of `host` can name that catalog too."""
    with turn_at(db), host.duck.cursor() as duck:
        connection = Connection(duck, _existing(db))
        with blaming(db):
            _open(connection, "beside", _READ_OPTIONS)
            _upgrade_in_memory(connection)
        yield connection


@contextmanager
def writing(db: Database, *, create: bool = False) -> Iterator[Connection]:
    """Open one transaction, which is committed if the block succeeds."""
    with turn_at(db):
        if create and not exists(db):
            _create(Path(db))
        path = _existing(db)
        _require_writable(path)
        with _to_write(path) as connection:
            connection.duck.begin()
            if (version := _version(connection)) < len(migrations()):
                migrate(connection, version)
            yield connection
            connection.duck.commit()


@contextmanager
def kept_open(db: Database) -> Iterator[None]:
    """Let the block's transactions share one connection. Each is still committed by itself.

    Opening and closing the file takes longer than storing a small run. The block may not read
    the file by another connection.
    """
    with turn_at(db), ExitStack() as opened:
        _KEPT[key := os.path.realpath(db)] = _Kept(opened)
        try:
            yield
        finally:
            del _KEPT[key]


@dataclass
class _Kept:
    opened: ExitStack
    connection: Connection | None = None


# Only the thread whose turn it is at a file touches its entry.
_KEPT: dict[str, _Kept] = {}


@contextmanager
def _to_write(path: Path) -> Iterator[Connection]:
    with ExitStack() as own:
        kept = _KEPT.get(os.path.realpath(path)) or _Kept(own)
        if kept.connection is None:
            kept.connection = kept.opened.enter_context(_attached(path, _WRITE_OPTIONS))
            limit_memory(kept.connection, path)
        try:
            with blaming(path):
                yield kept.connection
        except BaseException:
            kept.connection = None
            kept.opened.close()  # which rolls the transaction back
            raise


def limit_memory(connection: Connection, written: Path | None = None) -> None:
    """Keep DuckDB from caching a whole archive. A large write spills beside the file `written`."""
    connection.execute(f"SET memory_limit = '{_MEMORY}'")
    if written:
        connection.execute(f"SET temp_directory = {literal(f'{written.resolve()}.tmp')}")


def _upgrade_in_memory(connection: Connection) -> None:
    if (version := _version(connection)) < len(migrations()):
        upgrade_in_memory(connection, version)


def _require_writable(path: Path) -> None:
    # The mode counts too, since root may write a file that was made read-only on purpose.
    marked = not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    if marked or not os.access(path, os.W_OK):
        raise read_only(path, "it is read-only")
    # Every change goes by way of a log beside the file.
    if not os.access(path.resolve().parent, os.W_OK):
        raise read_only(path, "its folder is read-only")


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
            with _attached(draft, NEW_FILE_OPTIONS) as connection:
                connection.duck.begin()
                migrate(connection, 0)
                # Closing would checkpoint too, but would say nothing if the disk were full.
                connection.execute("COMMIT; CHECKPOINT")
            _publish(draft, path)
        finally:
            draft.unlink(missing_ok=True)
            log_of(draft).unlink(missing_ok=True)
    except DatabaseError as error:
        raise DatabaseError(str(error).replace(draft.name, path.name)) from None
    except OSError as error:
        raise DatabaseError(
            f"{path} cannot be created: {error.strerror}. Choose another place with --db."
        ) from None


def _publish(draft: Path, path: Path) -> None:
    if not exists(path):
        # The log of a deleted database must not be replayed into this one.
        log_of(path).unlink(missing_ok=True)
    # A link never replaces a database that another process has just made, but not every file
    # system has links.
    with suppress(OSError):
        os.link(draft, path)
    if not exists(path):
        draft.replace(path)


@contextmanager
def _attached(
    db: Database,
    options: str,
    engine: Callable[[], AbstractContextManager[duckdb.DuckDBPyConnection]] = new_engine,
) -> Iterator[Connection]:
    with blaming(db), engine() as duck:
        connection = Connection(duck, db)
        _open(connection, CATALOG, options)
        yield connection


def _open(connection: Connection, catalog: str, options: str) -> None:
    _attach(connection, catalog, options)
    connection.execute(f"USE {catalog}; SET TimeZone = 'UTC'; SET enable_progress_bar = false")


def _attach(connection: Connection, catalog: str, options: str) -> None:
    # Attaching, unlike connecting, never takes a name such as data.csv or md:x for anything but
    # a database file.
    path, deadline = Path(connection.db), time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            connection.execute(
                f"ATTACH {literal(path.resolve())} AS {catalog} (TYPE duckdb, {options})"
            )
            return
        except duckdb.Error as error:
            if options == _WRITE_OPTIONS and is_denial(error):
                raise read_only(path, "the system denies writing to it") from None
            if not _LOCK_SIGNS.search(str(error)):
                raise file_error(path, error) from None
            if time.monotonic() > deadline:
                process = re.search(r"PID (\d+)", str(error))
                holder = f"another program (process {process[1]})" if process else "a connection"
                raise DatabaseLockedError(
                    f"{path} is locked by {holder}. Close it there and try again; "
                    "even a read-only viewer holds the lock."
                ) from None
        time.sleep(0.05)


def _version(connection: Connection) -> int:
    path, version = connection.db, stored_version(connection)
    if version is None:
        raise DatabaseError(f"{path} is not an hxlab database. Name one that `hxlab ingest` made.")
    if version > len(migrations()):
        raise DatabaseError(
            f"{path} is from a newer hxlab: its schema is version {version}, and hxlab "
            f"{__version__} knows up to {len(migrations())}. Upgrade hxlab."
        )
    return version
