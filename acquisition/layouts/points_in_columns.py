"""A table that has its quantities down the side and a column for each point."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ..tables import limits
from ..tables.layout import Block, Layout, Request, Row, RowSource
from ..tables.number_spelling import is_value, shown_decimal
from ..tables.problems import Problem, ProblemLog
from ..tables.settings import DecimalMark


class Transposed:
    """A source of rows with its rows and columns exchanged. Each `line` is a column's number."""

    def __init__(self, source: RowSource) -> None:
        if len(source.head) >= limits.HEAD_LINES:
            raise InputError(
                f"{source.name} has too many rows for a table with its points in columns, which "
                f"must have under {limits.HEAD_LINES}. Delete the rows that are not in use."
            )
        self._source = source
        self.kind, self.name, self.sheets = source.kind, source.name, source.sheets
        self.points_likely = source.points_likely
        message = 'the points stand in columns, so a "line" in any message is a column.'
        self.assumed: Sequence[Problem] = (*source.assumed, Problem(1, None, "assumed", message))
        if not (rows := _table_rows(source.head)):
            raise InputError(
                f"{source.name} has no points in columns. Remove point_per from [file]."
            )
        columns = (tuple(row.cell(at) for row in rows) for at in range(_width(rows)))
        self.head: Sequence[Row] = [Row(at, cells, at) for at, cells in enumerate(columns, 1)]

    def completed(self, layout: Layout) -> Layout:
        return layout

    def aliases(self, name: str) -> tuple[str, ...]:
        return self._source.aliases(name)

    def decimal(self, rows: Sequence[Row]) -> DecimalMark | None:
        shown = shown_decimal(cell for row in rows for cell in row.cells)
        return shown or self._source.decimal(self._source.head)

    def blocks(self, layout: Layout, request: Request, log: ProblemLog) -> Iterator[Block]:
        rows = [row for row in self.head if row.line >= layout.first_line]
        texts = {
            at: pa.array([row.cell(at) or None for row in rows], "string") for at in request.indexes
        }
        yield Block(np.array([row.line for row in rows], dtype=np.int64), {}, texts)


def _table_rows(head: Sequence[Row]) -> list[Row]:
    """Leave out titles, and details such as "Area, 5.76" that belong to no one point."""
    most = max(sum(map(is_value, row.cells)) for row in head)
    return [row for row in head if row.filled > min(most, 2)]


def _width(rows: Sequence[Row]) -> int:
    return max(len(row.cells) for row in rows)
