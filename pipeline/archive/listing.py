"""Any view, cut down to a selection of runs and dates."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from ...errors import InputError, suggest
from .connection import Database, reading
from .faults import is_damage
from .glossary import VIEWS
from .loading import checked_where
from .selection import EVERYTHING, Selection
from .sql import Connection, identifier, literal

_DATES = ("tested_at", "fitted_at", "issued_at", "cleaned_at")
_OF_RUNS = "(exchanger, run) IN (SELECT (exchanger, run) FROM chosen)"
# How the rows of a view that has no `run` belong to runs.
_THROUGH = {
    "exchangers": "exchanger IN (SELECT exchanger FROM chosen)",
    "cleanings": "exchanger IN (SELECT exchanger FROM chosen)",
    "rig_files": f"rig_sha256 IN (SELECT rig_sha256 FROM run_history WHERE {_OF_RUNS})",
    "fits": f"fit IN (SELECT fit FROM fit_points WHERE {_OF_RUNS})",
    "certificates": f"fingerprint IN (SELECT fingerprint FROM certificate_points WHERE {_OF_RUNS})",
}


def load_view(
    view: str, db: Database, *, exchanger: str | None = None, select: Selection = EVERYTHING
) -> pd.DataFrame:
    """Return the rows of a view that belong to the selected runs.

    Dates apply to the view's own date where it has one, and else to that of the run.
    """
    with reading(db) as connection:
        sql, parameters = _selecting(connection, view, exchanger, select)
        return connection.frame(sql, *parameters)


def copy_to_parquet(
    view: str,
    db: Database,
    path: Path,
    *,
    exchanger: str | None,
    select: Selection,
    metadata: Mapping[str, str],
) -> int:
    """Stream what `load_view` would return to a Parquet file, and count the rows."""
    pairs = ", ".join(f"{identifier(key)}: {literal(text)}" for key, text in metadata.items())
    with reading(db) as connection:
        sql, parameters = _selecting(connection, view, exchanger, select)
        copy = (
            f"COPY ({sql}) TO {literal(path.absolute())} (FORMAT parquet, KV_METADATA {{{pairs}}})"
        )
        try:
            return connection.scalar(copy, *parameters)
        except duckdb.IOException as error:
            if is_damage(error):
                raise
            raise OSError(str(error)) from None


def view_columns(view: str, db: Database) -> list[str]:
    """Return the names of a view's columns."""
    with reading(db) as connection:
        return _columns(connection, view)


def _columns(connection: Connection, view: str) -> list[str]:
    if view not in VIEWS:
        raise InputError(f'There is no view "{view}". {suggest(view, VIEWS, len(VIEWS))}')
    return connection.table_columns(view)


def _selecting(
    connection: Connection, view: str, exchanger: str | None, select: Selection
) -> tuple[str, list[Any]]:
    columns = _columns(connection, view)
    own, own_parameters = "true", []
    if date := next((name for name in _DATES if name in columns), None):
        own, own_parameters = Selection(since=select.since, until=select.until).where(None, date)
        select = replace(select, since=None, until=None)
    chosen, parameters = checked_where(connection, exchanger, select)
    belongs = _THROUGH.get(view, _OF_RUNS) if parameters else "true"
    # A join would lose the view's order, so its rows are numbered first.
    sql = (
        f"WITH chosen AS (FROM runs WHERE {chosen}) SELECT * EXCLUDE (place) "
        f"FROM (SELECT *, row_number() OVER () AS place FROM {view}) "
        f"WHERE {belongs} AND {own} ORDER BY place"
    )
    return sql, [*parameters, *own_parameters]
