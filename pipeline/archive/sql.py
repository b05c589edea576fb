"""Talking to DuckDB."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import numpy as np
import pandas as pd

Database = str | Path
_Record = TypeVar("_Record")


def literal(text: object) -> str:
    """Quote text for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Quote a column's name."""
    return '"' + name.replace('"', '""') + '"'


def utc_now() -> datetime:
    """Return the time as the archive keeps it: UTC, with no zone attached."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


class Connection:
    """An open archive. `db` is the file as the user named it, for messages."""

    def __init__(self, duck: duckdb.DuckDBPyConnection, db: Database) -> None:
        self.duck, self.db = duck, db
        self.execute = duck.execute
        self._stored_columns: dict[str, list[str]] = {}

    @property
    def catalog(self) -> str:
        """The name under which the database is attached."""
        return self.scalar("SELECT current_database()")

    def rows(self, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
        """Return a result's rows."""
        return self.execute(sql, parameters).fetchall()

    def column(self, sql: str, *parameters: Any) -> list[Any]:
        """Return the first column of a result."""
        return [row[0] for row in self.rows(sql, *parameters)]

    def scalar(self, sql: str, *parameters: Any) -> Any:
        """Return the first value of a result, or None if it has no rows."""
        return next(iter(self.column(sql, *parameters)), None)

    def records(self, kind: type[_Record], source: str, *parameters: Any) -> list[_Record]:
        """Select the fields of the dataclass `kind` from `source`, with JSON parsed."""
        result = self.execute(f"SELECT {', '.join(kind.__annotations__)} FROM {source}", parameters)
        is_json = [str(described[1]) == "JSON" for described in result.description]
        rows = (zip(row, is_json, strict=True) for row in result.fetchall())
        return [kind(*(json.loads(cell) if coded else cell for cell, coded in row)) for row in rows]

    def frame(self, sql: str, *parameters: Any) -> pd.DataFrame:
        """Return a result as a DataFrame."""
        return as_frame(self.execute(sql, parameters))

    def long_frame(self, sql: str, *parameters: Any) -> pd.DataFrame:
        """Do `frame` for texts and floats alone, with no Python object for each text."""
        table: Any = self.duck.sql(sql, params=parameters).to_arrow_table()
        return table.to_pandas()

    def insert(self, table: str, **values: Any) -> None:
        """Insert one row."""
        names, places = ", ".join(values), ", ".join("?" * len(values))
        self.execute(f"INSERT INTO {table} ({names}) VALUES ({places})", list(values.values()))

    def execute_each(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        """Run a statement once for each row of parameters, if there are any."""
        if rows:
            self.duck.executemany(sql, rows)

    def next_number(self, table: str, key: str) -> int:
        """Return the next value of a key. Unlike a sequence, this loses none to a rollback."""
        return self.scalar(f"SELECT coalesce(max({key}), 0) + 1 FROM {table}")

    def table_columns(self, table: str) -> list[str]:
        """Return the names of a table's columns."""
        return [described[0] for described in self.execute(f"FROM {table} LIMIT 0").description]

    def stored_columns(self, table: str) -> list[str]:
        """Do `table_columns` for a private table, and remember it. Ask only after any migration."""
        if table not in self._stored_columns:
            self._stored_columns[table] = self.table_columns(f"private.{table}")
        return self._stored_columns[table]

    def reading_frame(self, incoming: pd.DataFrame, sql: str, *parameters: Any) -> list[Any]:
        """Do `rows` for a statement that reads a frame as `incoming`, with no view to make."""
        # DuckDB finds a table that it does not know among its caller's variables.
        return self.duck.execute(sql, parameters).fetchall()


def as_frame(result: duckdb.DuckDBPyConnection, *, partly: bool = False) -> pd.DataFrame:
    """Fetch a result, or its next part, with lists as Python lists, as a reduction has them."""
    types = [str(described[1]) for described in result.description]
    table = (result.fetch_df_chunk if partly else result.df)(date_as_object=True)
    for position, kind in enumerate(types):
        # A sum of integers is a HUGEINT, which arrives as a float.
        if kind == "HUGEINT":
            if not ((cells := table.iloc[:, position]).abs() > 2**53).any():
                table.isetitem(position, cells.astype("Int64").array)
        elif kind.endswith("]"):
            cells = table.iloc[:, position]
            lists = [cell.tolist() if isinstance(cell, np.ndarray) else None for cell in cells]
            table.isetitem(position, pd.Series(lists, dtype=object).array)
    return table
