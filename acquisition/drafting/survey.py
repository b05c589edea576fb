"""A look at the start of a data file: which columns hold what, and how the rows are timed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...notes import Note
from ...thermal.arrays import FloatArray, floats
from ..layouts.long_table import LongTable
from ..layouts.many_clocks import clock_of_each
from ..layouts.opening import open_layout
from ..layouts.own_clocks import AlignedTable
from ..layouts.wide_table import WideTable
from ..tables.columns import Column
from ..tables.number_spelling import is_fault_word, number_in
from ..tables.problems import quoted
from ..tables.settings import AmbiguityError, TableSettings
from ..tables.time_columns import counts_time, is_named_for_time, seconds_in
from .layout_guess import guess_layout
from .log_or_table import holds_for_windows, lacks_a_clock, why_no_log
from .names import Meaning, meaning_of, words_of

_ROWS_WANTED = 5000
_POINT_WORDS = {"point", "run", "test", "trial", "case", "experiment", "exp", "punkt", "versuch"}
_COUNTER_WORDS = {"setpoint", "step", "stage"}


@dataclass(frozen=True, eq=False)
class Surveyed:
    """A column with its first readings, of which a column of text or times has none.

    `rows` has them in step with the other columns', each standing until the next.
    """

    column: Column
    meaning: Meaning
    values: FloatArray
    rows: FloatArray
    content: str

    @property
    def typical(self) -> float:
        return float(np.median(self.values))


@dataclass(frozen=True)
class Timing:
    """The `time` of a log, or else the `date` of a table's rows and why it `is_table`."""

    time: Column | None = None
    date: Column | None = None
    is_table: str | None = None
    step: float = 0.0
    """The usual step of `time`, in its own numbers."""
    lacks_clock: bool = False


@dataclass(frozen=True)
class Survey:
    """What was found. `guessed` has the `[file]` settings that the file left open."""

    table: WideTable
    columns: list[Surveyed]
    timing: Timing
    point: Surveyed | None
    settings: TableSettings
    guessed: dict[str, str]
    assumed: list[Note]


def survey_file(path: Path, settings: TableSettings) -> Survey:
    """Read the first rows of a file, taking the likelier way wherever it is ambiguous."""
    layout, wanted = guess_layout(path, settings)
    guessed: dict[str, Any] = {}
    while True:
        settings = settings.model_copy(update=layout | guessed)
        try:
            return _survey(open_layout(path, settings, wanted), settings, guessed)
        except AmbiguityError as error:
            guessed[error.setting] = error.likely


def _survey(table: WideTable, settings: TableSettings, guessed: dict[str, str]) -> Survey:
    clocks = set(clock_of_each(table.written).values())
    numeric = [c for c in table.columns if c not in clocks and _holds_numbers(table, c)]
    numbers = {str(column.index): column.name for column in numeric or table.columns[:1]}
    frame = first_rows(table, numbers, own_clock(table))
    choices = (problem for problem in table.problems if problem.code == "assumed")
    assumed = [Note(p.code, f"line {p.line}: {p.message}") for p in choices]
    columns = []
    for column in table.columns:
        read = frame.loc[:, str(column.index)] if column in numeric else pd.Series(dtype=float)
        values = floats(read.dropna())
        content = "times" if column in clocks else _content(table, column, values)
        columns.append(Surveyed(column, meaning_of(column), values, floats(read.ffill()), content))
    point = _point(table, columns, settings)
    timing = _timing(table, columns, frame, is_labelled=point is not None)
    if settings.step:
        timing = Timing()
    # One label throughout a log names the whole run, and would make it a single point.
    if point and not timing.is_table and len(set(table.first_cells(point.column))) == 1:
        point = point if len(set(point.values)) > 1 else None
    return Survey(table, columns, timing, point, settings, guessed, assumed)


def own_clock(table: WideTable) -> str | None:
    """Return the column of times that a table cannot be read without, if it has one."""
    return table.time_column if isinstance(table, AlignedTable) else None


def first_rows(
    table: WideTable, numbers: dict[str, str], time: str | None, wanted: int = _ROWS_WANTED
) -> pd.DataFrame:
    """Return the start of a table: whole blocks, until they hold the rows `wanted`."""
    frames = []
    for frame in table.blocks(numbers, {}, time):
        frames.append(frame)
        if sum(map(len, frames)) >= wanted:
            break
    return pd.concat(frames, ignore_index=True)


def _holds_numbers(table: WideTable, column: Column) -> bool:
    if isinstance(table, LongTable) and not table.is_tag(column):
        return False
    cells = [cell for cell in table.first_cells(column) if cell]
    return 2 * sum(bool(number_in(cell)) or is_fault_word(cell) for cell in cells) > len(cells)


def _holds_dates(table: WideTable, column: Column) -> bool:
    return table.time_kind(column) in ("date", "day-count", "unix")


def _content(table: WideTable, column: Column, values: FloatArray) -> str:
    if table.time_kind(column) != "number":
        return "dates" if _holds_dates(table, column) else "times"
    if values.size:
        low, high = (f"{value:.6g}" for value in (values.min(), values.max()))
        unit = f" {column.unit}" if column.unit else ""
        return f"{low}{unit}" if low == high else f"{low} to {high}{unit}"
    if _holds_numbers(table, column):
        return "fault values only"
    return "text" if any(table.first_cells(column)) else "empty"


def _point(table: WideTable, columns: list[Surveyed], settings: TableSettings) -> Surveyed | None:
    """Return the column that labels the points, if there is one."""
    if settings.point_per == "sheet":
        return None
    for found in columns:
        words = set(words_of(found.column.stem)) - {"no", "nr", "number", "id", "name", "label"}
        if found.column.unit or found.content in ("empty", "dates", "times") or len(words) != 1:
            continue
        steps = set(np.diff(found.values))
        counts_up = steps in ({1}, {0, 1}) and found.values[0] <= 1
        if words <= _POINT_WORDS or (words <= _COUNTER_WORDS and counts_up):
            return found
    # What headed the columns of such a table is now its first column.
    labels = table.first_cells(columns[0].column)
    is_heading = (
        columns[0].meaning.quantity is None and all(labels) and len(set(labels)) == len(labels)
    )
    return columns[0] if settings.point_per == "column" and is_heading else None


def _timing(
    table: WideTable, columns: list[Surveyed], first: pd.DataFrame, *, is_labelled: bool
) -> Timing:
    """Find the column that makes the file a log: one that ticks on, row after row."""
    clocks = _clocks(table)
    read = [c for c in columns if c.values.size and c.column not in clocks]
    by_kind = {q: [c for c in read if c.meaning.quantity == q] for q in ("temperature", "flow")}
    reasons, is_timed = [], False
    for clock in clocks:
        frame = first if "time_s" in first else first_rows(table, {}, clock.name)
        times = floats(frame["time_s"])
        if not np.isfinite(times).any():
            unread = quoted(next(filter(None, table.first_cells(clock))))
            reasons.append(f'{unread} in "{clock.name}" is no time that hxlab can read')
            continue
        is_timed, is_dated = True, "time" in frame
        order = np.argsort(times) if is_dated and len(times) == len(first) else slice(None)
        holds = holds_for_windows(*([c.rows[order] for c in kind] for kind in by_kind.values()))
        scale = seconds_in(clock) if table.is_numeric(clock.name) else 1.0
        why = why_no_log(times, scale, is_dated=is_dated, holds=holds, is_labelled=is_labelled)
        is_known = table.time_column and not (isinstance(table, LongTable) and is_dated)
        if why is None or is_known or table.is_change_of_value:
            return Timing(
                time=clock, step=float(np.nanmedian(np.abs(np.diff(times, prepend=times[0]))))
            )
        reasons.append(why)
    dates = (c for c in table.columns if is_named_for_time(c) and _holds_dates(table, c))
    date = next(dates, clocks[0] if isinstance(table, LongTable) else None)
    holds = not (is_timed or is_labelled) and holds_for_windows(
        *([c.rows for c in kind] for kind in by_kind.values())
    )
    reason = reasons[0] if reasons else "the file has no column of times"
    return Timing(date=date, is_table=reason, lacks_clock=lacks_a_clock(len(first), holds=holds))


def _clocks(table: WideTable) -> list[Column]:
    """Return the columns that may give the time, the best first."""
    if table.time_column:
        return [table.find(table.time_column)]
    clocks = [
        column
        for column in table.columns
        if any(cells := table.first_cells(column))
        and (
            not table.is_numeric(column.name)
            or counts_time(column, cells)
            or is_named_for_time(column)
        )
    ]
    # Seconds with a unit cannot be misread, and a clock cannot be mis-scaled.
    return sorted(
        clocks, key=lambda column: (not seconds_in(column), table.is_numeric(column.name))
    )
