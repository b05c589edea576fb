"""Splitting lines of text into rows of cells, and finding the separator that does so."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from .layout import Row
from .number_spelling import is_value

MOST_LINES_IN_A_CELL = 20

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_GAP = re.compile(r'"[^"]*"|(\s+)(?![\s\[(])')


def split_cells(text: str, separator: str) -> list[str] | None:
    """Return the cells of one row, or None if a quote in it is still open."""
    if separator == " ":
        # Any run of blanks parts two cells, save the one before a bracketed unit.
        text = _GAP.sub(lambda match: "\t" if match[1] else match[0], text.strip())
        separator = "\t"
    if '"' not in text:
        return text.split(separator)
    try:
        # The line added is swallowed only by a quote that is open.
        cells, *following = csv.reader([text, "."], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return text.split(separator)
    return cells if following else None


def split_row(
    lines: Sequence[str], at: int, separator: str, width: int | None = None
) -> tuple[list[str], int]:
    """Return the cells of the row that starts at `lines[at]`, and how many lines it takes.

    A quoted cell may run over several lines. A quote that is never closed, or whose closing
    would swallow a whole row of `width` cells, is a stray one and stays in its cell.
    """
    if (cells := split_cells(lines[at], separator)) is not None:
        return cells, 1
    for end in range(at + 1, min(at + MOST_LINES_IN_A_CELL, len(lines))):
        if width and min(lines[at].count(separator), lines[end].count(separator)) >= width - 1:
            break
        if (cells := split_cells(" ".join(lines[at : end + 1]), separator)) is not None:
            return cells, end + 1 - at
    return lines[at].split(separator), 1


def split_rows(lines: Sequence[str], separator: str) -> list[Row]:
    """Return the rows of the first lines of a file."""
    rows, at = [], 0
    while at < len(lines):
        cells, taken = split_row(lines, at, separator)
        # Only a header is joined here; a stray quote in a title must not swallow it.
        if taken > 1 and max(cell.count(separator) for cell in cells) > 1:
            cells, taken = lines[at].split(separator), 1
        rows.append(Row(at + 1, tuple(cell.strip() for cell in cells), at + taken))
        at += taken
    return rows


def with_header_parted(rows: list[Row], lines: Sequence[str], separator: str) -> list[Row]:
    """Part the lines just above the readings by their own separator, if it is not the rows'."""
    readings = [row for row in rows if sum(map(is_value, row.cells)) > 1]
    widths = Counter(_width(row.cells) for row in readings)
    if not widths:
        return rows
    width = widths.most_common(1)[0][0]
    first = next(row.line for row in readings if _width(row.cells) == width)
    above = [at for at, row in enumerate(rows) if row.filled and row.line < first][-2:]
    if any(len(rows[at].cells) > 1 and _parted_by(rows[at], separator) for at in above):
        return rows
    for at in above:
        text = lines[rows[at].line - 1].removeprefix("# ")
        for sign in (*_SEPARATORS, " "):
            cells = tuple(cell.strip() for cell in split_cells(text, sign) or ())
            if sign != separator and _width(cells) == width:
                rows[at] = replace(rows[at], cells=cells)
                break
    return rows


def _width(cells: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _parted_by(row: Row, separator: str) -> bool:
    """Blanks also part "a, b, c", but leave its commas in the cells."""
    return separator != " " or not row.cells[0].endswith((",", ";"))


def declared_separator(first_line: str) -> str | None:
    """Return the separator that a first line such as `sep=;` declares."""
    match = _DECLARED.fullmatch(first_line)
    return match[1] if match else None


def detect_separator(lines: Sequence[str]) -> str:
    """Return the separator that leaves the least text outside cells that read as values."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    sample = filled[:30] + filled[30:][-30:]
    present = [sign for sign in _SEPARATORS if any(sign in line for line in sample)]
    best = min(present, key=lambda sign: _unread(sample, sign), default=",")
    # Blanks also part the words of a title or a note, so they must do far better to count.
    rows = sample[len(sample) // 2 :]
    margin = 3 if any(best in line for line in rows) else 1
    return " " if margin * _unread(rows, " ") < _unread(rows, best) else best


def _unread(lines: Sequence[str], separator: str) -> int:
    """Count the characters in cells that are not values."""
    cells = (cell for line in lines for cell in split_cells(line[:4000], separator) or [line])
    return sum(len(cell.strip()) for cell in cells if not is_value(cell))
