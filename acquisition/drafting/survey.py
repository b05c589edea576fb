"""A look at the start of a data file: which columns hold what, and how the rows are timed."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...config.units import Kind, find_conversion
from ...notes import Note
from ...thermal.arrays import FloatArray
from ..tables.columns import Column
from ..tables.number_spelling import is_fault_word, parse_number
from ..tables.reader import Table, open_table
from ..tables.settings import AmbiguityError, TableSettings
from ..tables.time_columns import is_named_for_time
from .names import Meaning, meaning_of

_FEWEST_ROWS_OF_A_LOG = 30
_LONGEST_STEP_OF_A_LOG_S = 60


@dataclass(frozen=True, eq=False)
class Surveyed:
    """A column with its first readings, of which a column of text or times has none."""

    column: Column
    meaning: Meaning
    values: FloatArray
    content: str

    @property
    def typical(self) -> float:
        return float(np.median(self.values))


@dataclass(frozen=True)
class Survey:
    """What was found. `guessed` has the `[file]` settings that the file left open."""

    table: Table
    columns: list[Surveyed]
    time: Column | None
    date: Column | None
    settings: TableSettings
    guessed: dict[str, str]
    assumed: list[Note]


def survey_file(path: Path, settings: TableSettings) -> Survey:
    """Read the first block of a file, taking the likelier way wherever it is ambiguous."""
    guessed: dict[str, str] = {}
    while True:
        try:
            return _survey(open_table(path, settings), settings, guessed)
        except AmbiguityError as error:
            guessed[error.setting] = error.likely
            settings = settings.model_copy(update=guessed)


def _survey(table: Table, settings: TableSettings, guessed: dict[str, str]) -> Survey:
    numeric = {str(c.index): c.name for c in table.columns if _holds_numbers(table, c)}
    frame = next(table.blocks(numbers=numeric or {"0": table.columns[0].name}))
    choices = (problem for problem in table.problems if problem.code == "assumed")
    assumed = [Note(p.code, f"line {p.line}: {p.message}") for p in choices]
    columns = []
    for column in table.columns:
        values = frame[str(column.index)].dropna() if str(column.index) in numeric else ()
        values = np.asarray(values, dtype=float)
        content = _content(table, column, values)
        columns.append(Surveyed(column, meaning_of(column), values, content))
    time = _time_column(table)
    dates = (c for c in table.columns if is_named_for_time(c) and _holds_dates(table, c))
    date = None if time else next(dates, None)
    if date:
        next(table.blocks(time=date.name))
    return Survey(table, columns, time, date, settings, guessed, assumed)


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = [cell for cell in table.first_cells(column) if cell]
    return 2 * sum(bool(parse_number(cell)) or is_fault_word(cell) for cell in cells) > len(cells)


def _holds_dates(table: Table, column: Column) -> bool:
    return table.time_kind(column) in ("date", "day-count", "unix")


def _content(table: Table, column: Column, values: FloatArray) -> str:
    if table.time_kind(column) != "number":
        return "dates" if _holds_dates(table, column) else "times"
    if values.size:
        low, high = (f"{value:.6g}" for value in (values.min(), values.max()))
        unit = f" {column.unit}" if column.unit else ""
        return f"{low}{unit}" if low == high else f"{low} to {high}{unit}"
    if _holds_numbers(table, column):
        return "fault values only"
    return "text" if any(table.first_cells(column)) else "empty"


def _time_column(table: Table) -> Column | None:
    """Return the column that makes the file a log: one that ticks on, row after row."""
    if table.time_column:
        return table.find(table.time_column)
    named = [c for c in table.columns if is_named_for_time(c) or _counts_time(table, c)]
    # Seconds with a unit cannot be misread, and a clock cannot be mis-scaled.
    named.sort(key=lambda column: (not _scale(column), table.is_numeric(column.name)))
    return next((column for column in named if _ticks(table, column)), None)


def _counts_time(table: Table, column: Column) -> bool:
    if not table.is_numeric(column.name):
        return True
    return bool(_scale(column) and re.fullmatch("t|x", column.stem, re.IGNORECASE))


def _scale(column: Column) -> float | None:
    found = find_conversion(column.unit, Kind.DURATION) if column.unit else None
    return found and found.scale


def _ticks(table: Table, column: Column) -> bool:
    if sum(map(bool, table.first_cells(column))) < _FEWEST_ROWS_OF_A_LOG:
        return False
    seconds = next(table.blocks(time=column.name))["time_s"].dropna().to_numpy()
    if len(seconds) < _FEWEST_ROWS_OF_A_LOG or seconds[-1] <= seconds[0]:
        return False
    numeric = table.is_numeric(column.name)
    steps = np.diff(seconds) * ((_scale(column) or 1) if numeric else 1)
    if (steps < 0).mean() > 0.01:
        return False
    # Numbers with no unit may be milliseconds, so their step says nothing.
    unscaled = numeric and not _scale(column)
    return bool(unscaled or np.median(steps[steps > 0]) <= _LONGEST_STEP_OF_A_LOG_S)
