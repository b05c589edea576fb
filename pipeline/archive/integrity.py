"""Reading a whole archive, to know that all of it can be read and is what was stored."""

from collections import deque

from ...errors import InputError
from .connection import limit_memory
from .faults import blaming, damaged
from .schema import stored_tables, stored_version
from .sources import load_content
from .sql import Connection, identifier

Digests = dict[str, tuple[int, int | None]]


def table_digests(connection: Connection) -> Digests:
    """Return each table's count of rows and a hash of all its cells, whatever their order.

    This reads every block that holds data, and DuckDB checks each against its checksum.
    """
    limit_memory(connection)
    with blaming(connection.db):
        return {
            f"{schema}.{name}": connection.rows(
                "SELECT count(*), sum(hash(*COLUMNS(*))) "
                f"FROM {identifier(schema)}.{identifier(name)}"
            )[0]
            for schema, name in stored_tables(connection)
        }


def damaged_source(connection: Connection) -> str | None:
    """Return the name of a run's file whose stored bytes do not give its SHA-256, if any."""
    if not stored_version(connection):
        return None
    with blaming(connection.db):
        files = connection.rows(
            "SELECT source_sha256, min(file), bool_or(sha256 IS NULL) FROM private.revisions "
            "LEFT JOIN private.sources ON sha256 = source_sha256 GROUP BY ALL ORDER BY 2"
        )
        for sha256, name, is_missing in files:
            if is_missing or not _is_whole(connection, sha256):
                return name
    return None


def require_sound(connection: Connection) -> None:
    """Refuse an archive with a damaged block or a damaged source."""
    table_digests(connection)
    if name := damaged_source(connection):
        raise damaged(connection.db, f"its copy of {name} is not the file that was stored")


def _is_whole(connection: Connection, sha256: str) -> bool:
    content = load_content(connection, sha256)
    try:
        deque(content.blocks(), maxlen=0)
    except InputError:
        return False
    return True
