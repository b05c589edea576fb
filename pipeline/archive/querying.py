"""Users' own SQL, run so that it can change nothing and touch no other file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import Timer
from typing import Any

import duckdb
import pandas as pd

from ...errors import InputError, suggest
from .connection import Database, reading
from .faults import is_damage
from .glossary import VIEWS
from .sql import Connection, as_frame

# The database is attached read-only. This shuts the other ways out, such as a COPY inside a WITH.
_SEAL = """
SET python_enable_replacements = false;
SET autoload_known_extensions = false;
SET enable_external_access = false;
SET lock_configuration = true;
"""
# DuckDB turns a PIVOT into several statements, and calls them MULTI.
_QUESTIONS = ("SELECT", "EXPLAIN", "MULTI")
_ONLY_READS = (
    "A query only reads the database: it cannot change it, or read or write other files. "
    "To correct runs see `hxlab exclude` and `hxlab reprocess`; to write files, `hxlab export`."
)


def query(
    db: Database, sql: str, parameters: Mapping[str, Any] | Sequence[Any] | None = None
) -> pd.DataFrame:
    """Answer one SELECT, which can change nothing. The views hold SI, with temperatures in °C.

    Args:
        db: the database file.
        sql: the statement, in DuckDB's dialect.
        parameters: a mapping to fill each `$name`, or a sequence to fill each `?`.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> query("lab.duckdb", "SELECT points FROM runs WHERE run = ?", ["points.csv"])
       points
    0       9
    """
    with _asking(db, sql, parameters) as connection:
        return as_frame(connection.execute(sql, parameters))


def brief_query(
    db: Database, sql: str, parameters: Mapping[str, Any], most_rows: int, most_seconds: float
) -> pd.DataFrame:
    """Do `query` without keeping others waiting. Fetching stops once past `most_rows`."""
    with _asking(db, sql, parameters) as connection:
        (limit := Timer(most_seconds, connection.duck.interrupt)).start()
        try:
            result = connection.execute(sql, parameters)
            parts = [as_frame(result, partly=True)]
            while len(parts[-1]) and sum(map(len, parts)) <= most_rows:
                parts.append(as_frame(result, partly=True))
            return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        except duckdb.Error as error:
            if "interrupt" not in str(error).lower():
                raise
            raise InputError(
                f"The query was stopped after {most_seconds:g} s, since it keeps all else from "
                "writing to the database. Narrow it, or give it to `hxlab query`."
            ) from None
        finally:
            limit.cancel()


@contextmanager
def _asking(db: Database, sql: str, parameters: object) -> Iterator[Connection]:
    with reading(db) as connection:
        connection.execute(_SEAL)
        try:
            _check(connection, sql, parameters)
            yield connection
        except duckdb.Error as error:
            if is_damage(error):
                raise
            raise InputError(_explain(error)) from None


def _check(connection: Connection, sql: str, parameters: object) -> None:
    statements = connection.duck.extract_statements(sql)
    if not statements:
        raise InputError('The query is empty. Try "SELECT * FROM runs".')
    if any(statement.type.name not in _QUESTIONS for statement in statements):
        raise InputError(_ONLY_READS)
    if len(statements) > 1:
        raise InputError(f"The query holds {len(statements)} statements. Give one at a time.")
    if parameters is None or isinstance(parameters, Mapping):
        wanted = {name.lower() for name in statements[0].named_parameters}
        given = {name.lower() for name in parameters or ()}
        if missing := sorted(wanted - given):
            raise InputError(
                f"The query needs ${missing[0]}. Give it with --param {missing[0]}=VALUE."
            )
        if unused := sorted(given - wanted):
            raise InputError(
                f"The query has no ${unused[0]}. In a shell, put the query in single quotes, "
                "which keep its $ signs."
            )


def _explain(error: duckdb.Error) -> str:
    message = str(error).strip()
    if isinstance(error, duckdb.PermissionException) or re.search(
        "read-only mode|configuration has been locked|belongs to an attached", message
    ):
        return _ONLY_READS
    # DuckDB's own suggestion may be a private table.
    if unknown := re.search(r'Table with name "?(.+?)"? does not exist', message):
        return f'The database has no view "{unknown[1]}". {suggest(unknown[1], VIEWS, len(VIEWS))}'
    return f"The query failed: {message}"
