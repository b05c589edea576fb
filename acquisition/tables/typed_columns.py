"""What binary formats share: they have named and typed columns, and nothing to guess."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from . import limits
from .columns import Column, number_repeats
from .layout import Block, Layout, Request, Row
from .numbers import compute
from .problems import Problem, ProblemLog
from .settings import DecimalMark

_BLOCK_CELLS = 2_000_000


class TypedColumns(ABC):
    """A source of rows whose names stand on line 1, as they would in a CSV export."""

    kind: str
    assumed: Sequence[Problem] = ()
    sheets: Sequence[str] = ()
    points_likely = True

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        self.name = name
        self._columns = number_repeats(columns)
        first = next(self._batches([column.index for column in columns], limits.HEAD_LINES), [])
        cells = zip(*(_as_text(array).fill_null("").to_pylist() for array in first), strict=True)
        rows = [tuple(column.name for column in self._columns), *cells]
        self.head: Sequence[Row] = [Row(line, row, line) for line, row in enumerate(rows, 1)]

    @abstractmethod
    def _batches(self, indexes: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        """Yield some of the columns, so many rows at a time."""

    @property
    def layout(self) -> Layout:
        return Layout("table", self._columns, self.head[0], first_line=2, decimal=".")

    def completed(self, layout: Layout) -> Layout:
        return layout

    def aliases(self, name: str) -> tuple[str, ...]:
        return ()

    def decimal(self, rows: Sequence[Row]) -> DecimalMark | None:
        return None

    def blocks(self, layout: Layout, request: Request, log: ProblemLog) -> Iterator[Block]:
        line = layout.first_line
        for arrays in self._batches(request.indexes, _BLOCK_CELLS // len(request.indexes)):
            numbers, texts = {}, {}
            for at, array in zip(request.indexes, arrays, strict=True):
                if at in request.numbers and (values := _as_numbers(array)) is not None:
                    numbers[at] = values
                if at in request.texts or at not in numbers:
                    texts[at] = _as_text(array)
            yield Block(np.arange(line, line + len(arrays[0])), numbers, texts)
            line += len(arrays[0])


def _as_numbers(array: pa.Array) -> pa.Array | None:
    if pa.types.is_duration(array.type):
        return compute.divide(array.cast(pa.duration("us"), safe=False).cast(pa.int64()), 1e6)
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    if not any(test(array.type) for test in tests):
        return None
    values = array.cast(pa.float64(), safe=False)
    # NaN is how these formats write an empty cell, and no fault of an instrument.
    return compute.if_else(compute.is_nan(values), None, values)


def _as_text(array: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(array.type):
        array = array.cast(pa.timestamp("us", array.type.tz and "UTC"), safe=False)
    elif not pa.types.is_integer(array.type) and (values := _as_numbers(array)) is not None:
        array = values
    try:
        return array.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array(["(not text)"] * len(array))
