"""Deciding how a file's dates and times are to be read, before any row is."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

import numpy as np
import pyarrow as pa

from ...config.units import Kind, find_conversion
from .columns import Column
from .layout import Block, Layout, Request, Row, RowSource
from .mixed_dates import were_swapped
from .number_spelling import parse_number, values_in
from .numbers import trimmed
from .problems import ProblemLog
from .settings import AmbiguityError, DateOrder, ShortTime, TableSettings, how_to_set
from .time_spelling import shape_of
from .timeline import TimeKind, Timeline, TimeSettings
from .times import possible_orders

_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|data(?![a-z])|fecha|дата)", re.IGNORECASE)
_TIME_NAME = re.compile(
    r"time|stamp|millis|elapsed|zeit|czas|vreme|tiempo|temps|время|時間|时间|日時", re.IGNORECASE
)
_LETTER_NAME = re.compile(r"[tx](?![^\W\d_])", re.IGNORECASE)
_FEWEST_EVEN_STEPS = 9
_UNIX_NAME = re.compile(r"time|epoch|unix|date", re.IGNORECASE)


def is_named_for_time(column: Column) -> bool:
    """Say whether a column's name speaks of a date or a time."""
    names = " ".join((column.name, *column.aliases))
    return bool(_TIME_NAME.search(names) or _DATE_NAME.search(names))


def seconds_in(column: Column) -> float | None:
    """Return the seconds in a column's unit, if that is a unit of time."""
    found = find_conversion(column.unit, Kind.DURATION) if column.unit else None
    return found.scale if found else None


def counts_time(column: Column, cells: Sequence[str]) -> bool:
    """Say whether a column of numbers is an elapsed time, by its name, unit and first cells."""
    if column.unit and not seconds_in(column):
        return False
    by_letter = _LETTER_NAME.match(column.stem)
    is_named = is_named_for_time(column)
    if not (by_letter or is_named or column.unit):
        return False
    steps = np.diff(values_in(cells))
    if len(steps) < 2 or not ((steps >= 0).all() or (steps <= 0).all()) or not steps.any():
        return False
    if is_named or (column.unit and by_letter):
        return True
    # A temperature called t, or a stopwatch's reading, does not rise as evenly as a clock.
    even = np.isclose(steps, np.median(steps), rtol=0.1) & (steps != 0)
    return len(steps) >= _FEWEST_EVEN_STEPS and even.mean() > 0.9


class TimeColumns:
    """What the header, the settings and the first `rows` of a file say of its times.

    `has_unit` says that the rig file gives the time a unit, so that its numbers are a plain count.
    """

    def __init__(
        self,
        source: RowSource,
        layout: Layout,
        settings: TableSettings,
        rows: Sequence[Row],
        *,
        has_unit: bool,
    ) -> None:
        self._has_unit = has_unit
        self._kinds: dict[int, TimeKind] = {}
        self._source, self._layout, self._settings, self._rows = source, layout, settings, rows
        self._stated_order: DateOrder | None = settings.date_order or layout.date_order

    def kind(self, column: Column) -> TimeKind:
        """Say how a column gives the time."""
        if column.index not in self._kinds:
            self._kinds[column.index] = self._find_kind(column)
        return self._kinds[column.index]

    def _find_kind(self, column: Column) -> TimeKind:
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
        if unix and 1e9 < low <= high < 3e9:
            return "unix"
        if self._has_unit or column.unit or not is_named_for_time(column):
            return "number"
        if any(scale < low <= high < 3 * scale for scale in (1e12, 1e15, 1e18)):
            return "unix"
        # Seconds since midnight lie in this range too, but are not written to five decimals.
        fine = any(round(number, 4) != number for number in numbers)
        return "day-count" if fine and 30_000 < low <= high < 60_000 else "number"

    def settings(self, column: Column, log: ProblemLog) -> TimeSettings:
        """Return how to read a column of dates or clock times, or raise if that is in doubt."""
        dated = self.kind(column) == "date"
        dates = None if dated else self._date_column()
        order, swapped = self._read_dates(dates or column, log)
        return TimeSettings(
            column,
            date_column=dates,
            counts_days=dates is not None and self.kind(dates) == "day-count",
            dated=dated,
            order=order,
            swapped=swapped,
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

    def _read_dates(self, column: Column, log: ProblemLog) -> tuple[DateOrder, bool]:
        """Return the order of a column's dates, and whether a spreadsheet has swapped some."""
        has_text = self._first_with("first", column)
        # A workbook's dates may be cells for twelve days, and text from there on.
        may_mix = self._source.kind == "workbook" or (has_text and self._first_with("day", column))
        if not (has_text or may_mix):
            return self._stated_order or "day-first", False
        order = self._stated_order or self._date_order(column)
        return order, bool(may_mix) and were_swapped(self._whole(column), column, order, log)

    def _whole(self, column: Column) -> Iterator[Block]:
        return self._source.blocks(self._layout, Request(texts=(column.index,)), ProblemLog())

    def _date_order(self, column: Column) -> DateOrder:
        whole = (block.texts[column.index] for block in self._whole(column))
        first = pa.array(self._cells(column), pa.string())
        orders = possible_orders(map(trimmed, chain([first], whole)))
        if len(orders) > 1:
            row = self._first_with("first", column)
            place = f', line {row.line}: "{row.cell(column.index)}"' if row else ": a date"
            raise AmbiguityError(
                f'{self._source.name}{place} in "{column.name}" may be {" or ".join(orders)}, and '
                f"no other date settles it; {how_to_set('date_order', *orders)}.",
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
