"""Finding the header of a plain table, among titles above it and units below it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from ...errors import InputError
from .columns import Column, is_unit, make_column, number_repeats, unit_in_cell
from .layout import Layout, Row
from .number_spelling import is_fault_word, is_value
from .problems import Problem
from .settings import how_to_set

_ROWS_JUDGED = 12
_MOST_HEADER_ROWS = 4
_NO_READING = re.compile(r"n/?a|err(or)?|#[a-z].*|-+", re.IGNORECASE)
_ANNOTATIONS = ("#group", "#datatype", "#default")  # InfluxDB's
_SET_HEADER_LINE = "set header_line under [file] in the rig file"


def find_layout(name: str, head: Sequence[Row], header_line: int | None) -> Layout:
    """Return the layout of a table that no logger's format claims."""
    rows = [row for row in head if row.filled and row.cell(0) not in _ANNOTATIONS]
    if header_line == 0:
        return _headerless(rows)
    values = [{at for at, cell in enumerate(row.cells) if is_value(cell)} for row in rows]
    if header_line is not None:
        at = next((at for at, row in enumerate(rows) if row.line == header_line), None)
        if at is None:
            raise InputError(f"{name}, line {header_line} is empty. Correct header_line in [file].")
    elif len(rows) == 1 and not values[0]:
        raise InputError(f"{name} has a header but no rows. Export the data again.")
    elif not any(values):
        advice = how_to_set("separator", ";", "tab")
        raise InputError(f"{name} has no rows of numbers. If it should have, {advice}.")
    else:
        at = _header_position(rows, values)
    if at is None:
        message = (
            'no header was found, so the columns are "column 1" and so on. If there is one, '
            f"{_SET_HEADER_LINE}; 0 says that there is none."
        )
        layout = _headerless([row for row, found in zip(rows, values, strict=True) if found])
        return replace(layout, assumed=(Problem(1, None, "assumed", message),))
    above = rows[at - 1] if at and not values[at - 1] else None
    units = rows[at + 1] if at + 1 < len(rows) and _is_units_row(rows[at + 1]) else None
    last = units or rows[at]
    return Layout("table", _columns(rows[at], above, units), rows[at], last.last_line + 1)


def _headerless(rows: Sequence[Row]) -> Layout:
    width = max(len(row.cells) for row in rows[:_ROWS_JUDGED])
    first = next(row for row in rows if len(row.cells) == width)
    return Layout("table", tuple(make_column(at, "") for at in range(width)), None, first.line)


def _header_position(rows: Sequence[Row], values: Sequence[set[int]]) -> int | None:
    """Find the row that has names above the most columns of values."""
    scores = [_columns_named(rows, values, at) for at in range(len(rows))]
    if not (top := max(scores)):
        return None
    first = scores.index(top)
    # Details such as "Area, 5.76" may tie with a narrow header, and a title with one of numbers.
    tied = [n for n in range(first, first + _MOST_HEADER_ROWS) if scores[n : n + 1] == [top]]
    best = max(tied, key=lambda n: (rows[n].filled, len(next(filter(None, values[n + 1 :])))))
    at = [row.cells for row in rows].index(rows[best].cells)
    if values[at] and any(len(above) >= rows[at].filled for above in values[max(at - 1, 0) : at]):
        return None
    if at and _is_units_row(rows[at]) and not values[at - 1] and rows[at - 1].filled > 1:
        return at - 1
    # Of several rows of names, the upper ones name groups of columns.
    while at + 1 < len(rows) and _continues_header(rows[at + 1], rows[at], values[at + 1]):
        at += 1
    return at


def _columns_named(rows: Sequence[Row], values: Sequence[set[int]], at: int) -> int:
    below = [found for found in values[at + 1 : at + _MOST_HEADER_ROWS + _ROWS_JUDGED] if found]
    if not any(values[at + 1 : at + 1 + _MOST_HEADER_ROWS]):
        return 0
    names = (n for n, cell in enumerate(rows[at].cells) if cell and n not in values[at])
    return sum(2 * sum(n in found for found in below) >= len(below) for n in names)


def _continues_header(row: Row, above: Row, values: set[int]) -> bool:
    if values or _is_units_row(row) or row.filled < above.filled:
        return False
    # A first row with no reading in it is data still, and so is a header repeated at once.
    unread = any(is_fault_word(cell) or _NO_READING.fullmatch(cell) for cell in row.cells)
    return not unread and len(set(row.cells) - {""}) > 1 and row.cells != above.cells


def _is_units_row(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell and cell != "1"]
    units = [cell for cell in cells if unit_in_cell(cell)]
    # Single letters are as often names as units.
    enough = len(cells) + all(len(unit) == 1 for unit in units)
    return 2 * len(units) >= enough and not any(map(is_value, cells))


def _columns(header: Row, above: Row | None, units: Row | None) -> tuple[Column, ...]:
    names = list(header.cells)
    names[0] = names[0].removeprefix("# ")
    if above and above.filled > 1 and above.last_line + 1 == header.line:
        names = _with_groups(names, above)
    columns = []
    for at, name in enumerate(names):
        cell = units.cell(at) if units else ""
        unit = unit_in_cell(cell) or cell
        columns.append(make_column(at, name, None if unit == "-" else unit))
    if units is None:
        return number_repeats(columns)
    # Some loggers name the clock and the counters in the row of units, in another language.
    second = number_repeats([make_column(at, units.cell(at)) for at in range(len(names))])
    return tuple(
        column if is_unit(other.name) else replace(column, aliases=(other.name,))
        for column, other in zip(number_repeats(columns), second, strict=True)
    )


def _with_groups(names: list[str], above: Row) -> list[str]:
    """Complete blank and repeated names from the row above, whose cells may be merged."""
    groups = accumulate(map(above.cell, range(len(names))), lambda left, cell: cell or left)
    return [
        f"{group} {name}" if name and names.count(name) > 1 else name or above.cell(at)
        for at, (group, name) in enumerate(zip(groups, names, strict=True))
    ]
