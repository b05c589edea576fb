"""Deciding how a file's dates and times are to be read, before any row is."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import chain

import numpy as np
import pyarrow as pa

from .columns import Column
from .layout import Block, Layout, Request, Row, RowSource
from .number_spelling import parse_number
from .numbers import trimmed
from .problems import ProblemLog
from .settings import AmbiguityError, DateOrder, ShortTime, TableSettings, how_to_set
from .time_spelling import shape_of
from .timeline import TimeKind, Timeline, TimeSettings
from .times import possible_orders

_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|data(?![a-z])|fecha|дата)", re.IGNORECASE)
_TIME_NAME = re.compile(r"time|elapsed|zeit|czas|vreme|tiempo|temps|время", re.IGNORECASE)
_UNIX_NAME = re.compile(r"time|epoch|unix|date", re.IGNORECASE)


def is_named_for_time(column: Column) -> bool:
    """Say whether a column's name speaks of a date or a time."""
    return bool(_TIME_NAME.search(column.name) or _DATE_NAME.search(column.name))


class TimeColumns:
    """What the header, the settings and the first `rows` of a file say of its times."""

    def __init__(
        self, source: RowSource, layout: Layout, settings: TableSettings, rows: Sequence[Row]
    ) -> None:
        self._source, self._layout, self._settings, self._rows = source, layout, settings, rows
        self._stated_order: DateOrder | None = settings.date_order or layout.date_order

    def kind(self, column: Column) -> TimeKind:
        """Say how a column gives the time."""
        cells = self._cells(column)
        numbers = [number.value() for number in map(parse_number, cells) if number]
        shapes = [shape for shape in map(shape_of, cells) if shape]
        named_date = _DATE_NAME.search(column.name) and column.unit is None
        if len(shapes) > len(numbers) or (named_date and shapes and len(shapes) == len(numbers)):
            return "date" if 2 * sum(shape.has_date for shape in shapes) > len(shapes) else "clock"
        low, high = min(numbers, default=0), max(numbers, default=0)
        if named_date and 20_000 < low <= high < 80_000:
            return "day-count"
        unix = _UNIX_NAME.search(column.name) and column.unit in (None, "s")
        return "unix" if unix and 1e9 < low <= high < 3e9 else "number"

    def settings(self, column: Column, log: ProblemLog) -> TimeSettings:
        """Return how to read a column of dates or clock times, or raise if that is in doubt."""
        dated = self.kind(column) == "date"
        dates = None if dated else self._date_column()
        return TimeSettings(
            column,
            date_column=dates,
            counts_days=dates is not None and self.kind(dates) == "day-count",
            dated=dated,
            order=self._date_order(dates or column),
            short_time="hours:minutes" if dates else self._short_time(column, log),
            utc_offset=self._layout.utc_offset,
        )

    def first_date(self) -> datetime | None:
        """Return the first row's date, if a column of dates gives it beyond doubt."""
        named = filter(is_named_for_time, self._layout.columns)
        if (column := next((c for c in named if self.kind(c) == "date"), None)) is None:
            return None
        cells = trimmed(pa.array(self._cells(column), pa.string()))
        orders = possible_orders([cells])
        if len(orders) > 1 and not self._stated_order:
            return None
        order = self._stated_order or orders[0]
        settings = TimeSettings(column, order=order, utc_offset=self._layout.utc_offset)
        block = Block(np.arange(len(cells)), {}, {column.index: cells})
        _, stamps = Timeline(settings).read(block, ProblemLog())
        return None if stamps is None else next(iter(stamps.dropna().to_pydatetime()), None)

    def _cells(self, column: Column) -> list[str]:
        return [row.cell(column.index) for row in self._rows]

    def _first_with(self, field: str, column: Column) -> Row | None:
        shapes = zip(self._rows, map(shape_of, self._cells(column)), strict=True)
        return next((row for row, shape in shapes if shape and field in shape.spans), None)

    def _date_column(self) -> Column | None:
        """Return the one column of dates that goes with a column of clock times."""
        named = [column for column in self._layout.columns if _DATE_NAME.search(column.name)]
        dated = [column for column in named if self.kind(column) in ("date", "day-count")]
        return dated[0] if len(dated) == 1 else None

    def _date_order(self, column: Column) -> DateOrder:
        doubtful = self._first_with("first", column)
        if self._stated_order or doubtful is None:
            return self._stated_order or "day-first"
        blocks = self._source.blocks(self._layout, Request(texts=(column.index,)), ProblemLog())
        whole = (block.texts[column.index] for block in blocks)
        first = pa.array(self._cells(column), pa.string())
        orders = possible_orders(map(trimmed, chain([first], whole)))
        if len(orders) > 1:
            raise AmbiguityError(
                f'{self._source.name}, line {doubtful.line}: "{doubtful.cell(column.index)}" in '
                f'"{column.name}" may be {" or ".join(orders)}, and no other date settles it; '
                f"{how_to_set('date_order', *orders)}.",
                "date_order",
                orders[0],
            )
        return orders[0]

    def _short_time(self, column: Column, log: ProblemLog) -> ShortTime:
        """Say what a time such as 12:30 is, from the header or the other cells if they can."""
        short = self._first_with("larger", column)
        header = f"{column.name} {column.unit}".casefold()
        if self._settings.short_time or short is None or "hh:mm" in header:
            return self._settings.short_time or "hours:minutes"
        if "mm:ss" in header or self._first_with("fraction", column):
            return "minutes:seconds"
        message = (
            f'"{short.cell(column.index)}" in "{column.name}" was read as hours and minutes. '
            f"If it is not, {how_to_set('short_time', 'minutes:seconds')}."
        )
        log.add(short.line, "assumed", message)
        return "hours:minutes"
