"""The schema's version, and the numbered migrations that lead to it."""

from importlib.resources import files

from ... import __version__
from .glossary import VIEWS, meaning
from .sql import Connection, identifier, literal, utc_now

_LEDGER = """
CREATE SCHEMA IF NOT EXISTS private;
CREATE TABLE IF NOT EXISTS private.migrations (
    version INTEGER PRIMARY KEY, applied_at TIMESTAMP NOT NULL, hxlab_version VARCHAR NOT NULL
);
"""
# Nearly all of an archive's bytes. A migration that alters one must take it off this list.
_BULKY = ("source_chunks", "readings", "trace")


def migrations() -> list[str]:
    """Return the migrations' SQL in order. Version n is the result of the first n."""
    scripts = files(__package__ or "").joinpath("migrations").iterdir()
    return [script.read_text("utf-8") for script in sorted(scripts, key=lambda file: file.name)]


def stored_tables(connection: Connection) -> list[tuple[str, str]]:
    """Return the schema and the name of every table."""
    return connection.rows(
        "SELECT schema_name, table_name FROM duckdb_tables() "
        "WHERE database_name = current_database() ORDER BY ALL"
    )


def stored_version(connection: Connection) -> int | None:
    """Return the schema's version: 0 for an empty database, None for one that is not hxlab's."""
    tables = stored_tables(connection)
    if ("private", "migrations") in tables:
        return connection.scalar("SELECT max(version) FROM private.migrations")
    return None if tables else 0


def migrate(connection: Connection, version: int) -> None:
    """Apply the migrations that follow `version`, inside the caller's transaction."""
    _apply(connection, version)
    _comment_views(connection)


def _apply(connection: Connection, version: int) -> None:
    connection.execute(_LEDGER)
    for number, script in enumerate(migrations()[version:], version + 1):
        connection.execute(script)
        connection.insert(
            "private.migrations", version=number, applied_at=utc_now(), hxlab_version=__version__
        )


def upgrade_in_memory(connection: Connection, version: int) -> None:
    """Turn a read-only connection to a migrated stand-in, which leaves the bulk in the file."""
    stored, tables = connection.catalog, stored_tables(connection)
    upgraded = f"{stored}_upgraded"
    statements = [
        f"ATTACH ':memory:' AS {upgraded}",
        f"COPY FROM DATABASE {stored} TO {upgraded} (SCHEMA)",
        f"USE {upgraded}",
    ]
    for schema, name in tables:
        table = f"{identifier(schema)}.{identifier(name)}"
        if schema == "private" and name in _BULKY:
            statements += [f"DROP TABLE {table}", f"CREATE VIEW {table} AS FROM {stored}.{table}"]
        else:
            statements.append(f"INSERT INTO {table} FROM {stored}.{table}")
    connection.execute(";".join(statements))
    _apply(connection, version)


def _comment_views(connection: Connection) -> None:
    statements = []
    for view, purpose in VIEWS.items():
        statements.append(f"COMMENT ON VIEW {view} IS {literal(purpose)}")
        statements += [
            f"COMMENT ON COLUMN {view}.{identifier(name)} IS {literal(meaning(view, name))}"
            for name in connection.table_columns(view)
        ]
    connection.execute(";".join(statements))
