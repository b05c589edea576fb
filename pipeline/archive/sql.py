"""Small helpers for talking to DuckDB."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import duckdb
import numpy as np
import pandas as pd

Connection = duckdb.DuckDBPyConnection


def literal(text: object) -> str:
    """Quote text for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Quote a column's name."""
    return '"' + name.replace('"', '""') + '"'


def utc_now() -> datetime:
    """Return the time as the archive keeps it: UTC, with no zone attached."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def scalar(connection: Connection, sql: str, *parameters: Any) -> Any:
    """Return the first value of a result, or None if it has no rows."""
    rows = connection.execute(sql, parameters).fetchall()
    return rows[0][0] if rows else None


def column(connection: Connection, sql: str, *parameters: Any) -> list[Any]:
    """Return the first column of a result."""
    return [row[0] for row in connection.execute(sql, parameters).fetchall()]


def records(connection: Connection, sql: str, *parameters: Any) -> list[dict[str, Any]]:
    """Return a result's rows by column name."""
    result = connection.execute(sql, parameters)
    names = [described[0] for described in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def frame(connection: Connection, sql: str, *parameters: Any) -> pd.DataFrame:
    """Return a result as a DataFrame."""
    return as_frame(connection.execute(sql, parameters))


def as_frame(result: Connection) -> pd.DataFrame:
    """Fetch a result, with lists as Python lists, as a reduction has them."""
    types = [str(described[1]) for described in result.description]
    table = result.df(date_as_object=True)
    for position, kind in enumerate(types):
        cells = table.iloc[:, position]
        # A sum of integers is a HUGEINT, which arrives as a float.
        if kind == "HUGEINT" and not (cells.abs() > 2**53).any():
            table.isetitem(position, cells.astype("Int64").array)
        elif kind.endswith("]"):
            lists = [cell.tolist() if isinstance(cell, np.ndarray) else None for cell in cells]
            table.isetitem(position, pd.Series(lists, dtype=object).array)
    return table


def insert(connection: Connection, table: str, **values: Any) -> None:
    """Insert one row."""
    connection.execute(
        f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})",
        list(values.values()),
    )


def next_number(connection: Connection, table: str, key: str) -> int:
    """Return the next value of a key. Unlike a sequence, this loses none to a rollback."""
    return scalar(connection, f"SELECT coalesce(max({key}), 0) + 1 FROM {table}")


def table_columns(connection: Connection, table: str) -> Sequence[str]:
    """Return the names of a table's columns."""
    return [described[0] for described in connection.execute(f"FROM {table} LIMIT 0").description]


@contextmanager
def registered(connection: Connection, name: str, table: pd.DataFrame) -> Iterator[None]:
    """Let SQL read a DataFrame under `name`."""
    connection.register(name, table)
    yield
    # Not in a `finally`: after an error the transaction accepts nothing, and is closed anyway.
    connection.unregister(name)
