"""The shapes that pass between a file's container, its format and the reader."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Protocol

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from .columns import Column
from .problems import Lines, Problem, ProblemLog
from .settings import DateOrder, DecimalMark


@dataclass(frozen=True)
class Row:
    """A row near the top of a file, as text. A quoted line break makes `last_line` differ."""

    line: int
    cells: tuple[str, ...]
    last_line: int

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> int:
        """How many of its cells hold something."""
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Layout:
    """Where a file's table is, and what its format knows that the rows do not say."""

    format: str
    columns: tuple[Column, ...]
    header: Row | None
    first_line: int
    is_time_series: bool = False
    time_column: Column | None = None
    stamp_column: Column | None = None
    """Holds the dates of the rows, where `time_column` holds only their elapsed seconds."""
    started_at: datetime | None = None
    interval_s: float | None = None
    """The time between rows, where `time_column` is left empty."""
    utc_offset: timedelta | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    fault_values: tuple[float, ...] = ()
    remark: re.Pattern[bytes] | None = None
    """Finds the line end before a line that is a remark and not a row."""
    optional_cells: int = 0
    """How many cells a row may leave off its end."""
    has_event_rows: bool = False
    ends_every_line: bool = False
    assumed: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Request:
    """The columns to read, by index. `numbers` may come parsed, with this `decimal` mark."""

    numbers: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()
    decimal: DecimalMark | None = None

    @property
    def indexes(self) -> list[int]:
        return sorted({*self.numbers, *self.texts})


@dataclass(frozen=True)
class Block:
    """Rows of the requested columns, with null for an empty cell.

    A column of numbers is in `numbers` if its cells are parsed already, in `texts` if they are
    not, and in both if some are: a workbook may mix the two. Columns of text are in `texts`.
    """

    lines: Lines
    numbers: dict[int, pa.Array]
    texts: dict[int, pa.Array]
    remarks: list[tuple[int, str]] = field(default_factory=list)

    def only(self, kept: npt.NDArray[np.bool_]) -> "Block":
        """Return the rows that `kept` marks."""
        return replace(
            self,
            lines=self.lines[kept],
            numbers={at: cells.filter(kept) for at, cells in self.numbers.items()},
            texts={at: cells.filter(kept) for at, cells in self.texts.items()},
        )


class RowSource(Protocol):
    """A container of rows: a text file, a sheet of a workbook, or a file of typed columns."""

    kind: str
    name: str
    head: Sequence[Row]
    assumed: Sequence[Problem]
    sheets: Sequence[str]
    """The names of all the file's sheets that hold a table."""
    points_likely: bool
    """Whether 1.234 may be taken to have decimals when no other cell says so."""

    def completed(self, layout: Layout) -> Layout:
        """Return the layout that the rows suggest, with what the container knows better."""
        ...

    def aliases(self, name: str) -> tuple[str, ...]:
        """Return the other ways in which a header cell may have been meant."""
        ...

    def decimal(self, rows: Sequence[Row]) -> DecimalMark | None:
        """Return the decimal mark that these rows of the head show in their text."""
        ...

    def blocks(self, layout: Layout, request: Request, log: ProblemLog) -> Iterator[Block]:
        """Yield the table's rows, logging those that are left out."""
        ...
