"""Which rows of a text file are whole: none may yield a shifted or a truncated number."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

from ...errors import InputError
from .layout import Layout, Row
from .number_spelling import is_value, parse_number
from .problems import ProblemLog, quoted

_COMMON_SHARE = 0.1
_FEWEST_FOR_A_HABIT = 5
_MOST_TYPED_BY_HAND = 100


class RowShape:
    """How many cells a file's rows have, learnt from its header and its first rows."""

    def __init__(self, name: str, layout: Layout, head: Sequence[Row], log: ProblemLog) -> None:
        named = len(layout.columns)
        rows = [r for r in head if r.line >= layout.first_line and any(map(is_value, r.cells))]
        widths = Counter(len(row.cells) for row in rows)
        self.usual = max([named, *widths], key=widths.__getitem__)
        self._certain = {self.usual}
        if layout.optional_cells:
            self._certain = set(range(named - layout.optional_cells, named + 1))
        self._common = {w for w, count in widths.items() if count >= _COMMON_SHARE * len(rows)}
        self._common.add(named)

        full = [row for row in rows if len(row.cells) == self.usual]
        self._core = next(
            (at + 1 for at in reversed(range(self.usual)) if _mostly_values(full, at)), self.usual
        )
        if self._core > named:
            raise InputError(
                f"{name}, line {full[0].line}: the rows have {self._core} cells, but the header "
                f"has {named}. If commas both part the cells and mark decimals, export the file "
                "with semicolons; otherwise name every column."
            )
        header = layout.header
        unfilled = [quoted(cell) for cell in header.cells[self.usual :] if cell] if header else []
        if header and unfilled and not widths[named] and not layout.optional_cells:
            message = f"the rows end before {', '.join(unfilled)}. Is each name over its column?"
            log.add(header.line, "assumed", message)

    def is_whole(self, cells: Sequence[str]) -> bool:
        """Say whether a row's cells are sure to be in their own columns.

        Only what follows the last column of numbers, such as a note, may be left off or added.
        """
        if len(cells) in self._certain:
            return True
        if len(cells) not in self._common or len(cells) < self._core:
            return False
        return bool(cells[self._core - 1]) and not any(map(is_value, cells[self._core :]))


def _mostly_values(rows: Sequence[Row], index: int) -> bool:
    return 2 * sum(is_value(row.cells[index]) for row in rows) > len(rows)


class RepeatedHeader:
    """Knows the header when a logger, on being restarted, writes it again among the rows."""

    def __init__(
        self, name: str, layout: Layout, head: Sequence[Row], used: Sequence[int], log: ProblemLog
    ) -> None:
        self._name, self._used, self._log = name, used, log
        self._header = header = layout.header or Row(0, (), 0)
        self._below = {row.cells for row in head if header.line < row.line < layout.first_line}
        self.names = {cell for cell in header.cells if cell and not is_value(cell)}
        self.clue = max((name for name in self.names if '"' not in name), key=len, default="\n\n")
        """Text that any line holding the header has in it."""

    def leaves_out(self, cells: tuple[str, ...], line: int) -> bool:
        """Say whether a row is the header or its units. Moving a column in use is an error."""
        if cells in self._below:
            return True
        if 2 * len(self.names.intersection(cells)) <= len(self.names):
            return False
        row = Row(line, tuple(cell.lstrip("\ufeff") for cell in cells), line)
        if any(row.cell(at) != self._header.cell(at) for at in self._used):
            raise InputError(
                f"{self._name}, line {line}: a second header has the columns in another order. "
                "Split the file at that line."
            )
        self._log.add(line, "bad_row", "the header is repeated, so the line is left out.")
        return True


def looks_cut(cell: str, above: Sequence[str]) -> bool:
    """Say whether a file's last cell, with no line end after it, is shorter than those above.

    People often leave the line end off, and vary their digits. Programs do neither.
    """
    above = [text for text in above if is_value(text)]
    if not above or not cell:
        return False
    number = parse_number(cell)
    others = [found.value() for text in above if (found := parse_number(text))]
    if number is None or not others:
        return len(cell) < min(map(len, above))
    decimals = [_decimals(text) for text in above]
    if cell[-1] in ".," or all(_exponent_digits(text) > _exponent_digits(cell) for text in above):
        return True
    if _decimals(cell) == 0 and 3 * abs(number.value()) < min(map(abs, others)):
        return True
    if len(above) > _MOST_TYPED_BY_HAND:
        return _decimals(cell) < median(decimals) or len(cell) < median(map(len, above))
    return len(above) >= _FEWEST_FOR_A_HABIT and _decimals(cell) < min(decimals)


def may_be_cut(cell: str, above: Sequence[str]) -> bool:
    """Say whether such a cell, though it does not look cut, has fewer digits than is usual."""
    lengths = [len(text) for text in above if is_value(text)]
    return bool(lengths) and is_value(cell) and len(cell) < median(lengths)


def _decimals(text: str) -> int:
    match = re.search(r"[.,](\d*)(?:[eE].*)?$", text)
    return len(match[1]) if match else 0


def _exponent_digits(text: str) -> int:
    match = re.search(r"[eE][-+]?(\d+)$", text)
    return len(match[1]) if match else 0
