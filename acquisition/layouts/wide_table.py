"""What every layout looks like once it is one table."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime

import pandas as pd

from ...errors import concerning
from ..tables.columns import Column, find_column
from ..tables.problems import Problem
from ..tables.reader import Table
from ..tables.timeline import TimeKind

Named = Mapping[str, str]
"""From what the frames should call some columns, to their names in the table."""


class WideTable:
    """A file that is one table as it is `written`. Other layouts override what differs."""

    def __init__(self, written: Table) -> None:
        self.written = written
        self.name, self.format = written.name, written.format
        self.columns = written.columns
        self.is_time_series = written.is_time_series
        self.time_column = written.time_column
        self.is_change_of_value: bool | None = None
        """Whether a reading stands until the next. None leaves it to the frames to show."""

    @property
    def started_at(self) -> datetime | None:
        return self.written.started_at

    @property
    def problems(self) -> list[Problem]:
        return self.written.problems

    def find(self, name: str) -> Column:
        if self.columns is self.written.columns:
            return self.written.find(name)
        with concerning(self.name):
            return find_column(self.columns, name)

    def first_cells(self, column: Column) -> list[str]:
        return self.written.first_cells(column)

    def time_kind(self, column: Column) -> TimeKind:
        return self.written.time_kind(column)

    def is_numeric(self, name: str) -> bool:
        return self.time_kind(self.find(name)) == "number"

    def blocks(
        self, numbers: Named, texts: Named, time: str | None, *, lost: float = math.nan
    ) -> Iterator[pd.DataFrame]:
        """Yield frames as `Table.blocks` does."""
        return self.written.blocks(numbers, texts, time, lost=lost)
