"""Columns of text as numbers, under the one decimal mark that the file uses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...thermal.arrays import FloatArray
from .columns import Column, unit_conversion
from .layout import Block
from .number_spelling import Number, is_fault_word, parse_number, shown_decimal, split_reading
from .problems import Lines, ProblemLog, quoted
from .settings import AmbiguityError, DecimalMark, how_to_set

compute: Any = pyarrow.compute
"""Arrow makes these functions as it is imported, so a type checker cannot see them."""

_PLAIN = r"^[-+]?(\d+({0}\d*)?|{0}\d+)([eE][-+]?\d+)?$"
_CELLS_JUDGED = 2000


def trimmed(texts: pa.Array) -> pa.Array:
    """Return cells without their padding, and null where nothing else is left."""
    cells = compute.utf8_trim(texts, " \t\0\xa0\ufeff")
    return compute.if_else(compute.equal(cells, ""), None, cells)


def is_filled(cells: pa.Array) -> np.ndarray:
    """Return which cells are not empty."""
    if cells.null_count == 0:
        return np.ones(len(cells), dtype=bool)
    return cells.is_valid().to_numpy(zero_copy_only=False)


def rows_filling(block: Block, columns: Sequence[Column], least: int) -> np.ndarray:
    """Return which rows have something in at least so many of the columns."""
    count = np.zeros(len(block.lines), dtype=int)
    for column in columns:
        if (numbers := block.numbers.get(column.index)) is not None:
            count += is_filled(numbers)
        if (texts := block.texts.get(column.index)) is not None:
            count += is_filled(trimmed(texts))
        if (count >= least).all():
            break
    return count >= least


def _without_suffix(cells: pa.Array, suffix: str) -> pa.Array:
    stripped = compute.utf8_slice_codeunits(cells, 0, -len(suffix))
    # Only after a digit, so that "kPa" does not lose its "Pa".
    bare = compute.match_substring_regex(stripped, r"^[-+]?[\d.,]*\d *$")
    found = compute.and_(compute.ends_with(cells, suffix), bare)
    return trimmed(compute.if_else(found, stripped, cells))


class NumberReader:
    """Turns the blocks of one pass through a file into floats, logging the cells that fail."""

    def __init__(
        self, name: str, decimal: DecimalMark | None, *, stated: bool, points_likely: bool
    ) -> None:
        self._name = name
        self._decimal: DecimalMark | None = decimal
        self._stated = stated
        self._points_likely = points_likely
        self._told: set[str] = set()
        self._margin_told = False

    def settle(self, texts: list[pa.Array]) -> None:
        """Take the decimal mark from these columns, if nothing has shown it yet."""
        if self._decimal is None:
            marked = (cells.filter(compute.match_substring_regex(cells, "[.,]")) for cells in texts)
            distinct = (cells.unique()[: 50 * _CELLS_JUDGED].to_pylist() for cells in marked)
            self._decimal = shown_decimal(cell for cells in distinct for cell in cells)

    def read(self, block: Block, column: Column, log: ProblemLog) -> pa.Array:
        """Return a column as floats: null where it is empty or bad, NaN where it says so."""
        parsed = block.numbers.get(column.index)
        if column.index not in block.texts:
            return parsed
        cells = trimmed(block.texts[column.index])
        if parsed is not None:
            cells = compute.if_else(parsed.is_valid(), None, cells)
        values = self._parse(cells, block.lines, column, log)
        return values if parsed is None else compute.coalesce(parsed, values)

    def _parse(self, cells: pa.Array, lines: Lines, column: Column, log: ProblemLog) -> pa.Array:
        if column.unit_in_cells:
            cells = _without_suffix(cells, column.unit_in_cells)
        pointed = compute.replace_substring(cells, ",", ".") if self._decimal == "," else cells
        if self._decimal == ".":
            try:
                return cells.cast(pa.float64())
            except pa.ArrowInvalid:
                pass
        pattern = _PLAIN.format(f"[{self._decimal}]") if self._decimal else r"^[-+]?\d+$"
        plain = compute.match_substring_regex(cells, pattern)
        values = compute.if_else(plain, pointed, None).cast(pa.float64())
        odd = np.flatnonzero(compute.invert(plain).fill_null(False).to_numpy(zero_copy_only=False))
        if not odd.size:
            return values
        numbers: FloatArray = values.to_numpy(zero_copy_only=False, writable=True)
        filled = is_filled(values).copy()
        spellings = cells.take(odd).dictionary_encode()
        texts, which = spellings.dictionary.to_pylist(), spellings.indices.to_numpy()
        first_lines = lines[odd[np.unique(which, return_index=True)[1]]].tolist()
        doubted = self._doubts_thousands(cells)
        outcomes = [
            self._spelled(text, column, line, doubted, log)
            for text, line in zip(texts, first_lines, strict=True)
        ]
        failed = np.array([isinstance(outcome, str) for outcome in outcomes])[which]
        numbers[odd] = np.array([np.nan if isinstance(o, str) else o for o in outcomes])[which]
        filled[odd] = ~failed
        messages = (outcomes[spelling] for spelling in which[failed])
        log.add_each(lines[odd[failed]], "bad_cell", messages, column.name)
        return pa.array(numbers, mask=~filled)

    def _doubts_thousands(self, cells: pa.Array) -> bool:
        """Say whether 1,234 would be the only grouped number in a column of small fractions."""
        if self._stated:
            return False
        judged = cells[:_CELLS_JUDGED].drop_null().to_pylist()
        numbers = list(filter(None, map(parse_number, judged)))
        if any(number.grouped for number in numbers):
            return False
        return any(
            number.shows or (number.two_faced and (self._decimal or ".") in number.digits)
            for number in numbers
        )

    def _spelled(self, text: str, column: Column, line: int, doubted: bool, log: ProblemLog) -> Any:
        """Return the value of a cell that is not plain, or else what is wrong with it."""
        reading = split_reading(text)
        number = parse_number(reading.digits)
        held = f'"{column.name}" holds {quoted(text)}'
        if number is None or (reading.unit and not (column.unit or column.mixes_units)):
            return np.nan if is_fault_word(text) else f"{held}, which is not a number."
        if reading.has_margin and not self._margin_told:
            self._margin_told = True
            advice = "To have it count, give the channel a u or a tolerance in the rig file."
            log.add(line, "assumed", f"{held}. The ± of a cell is not used. {advice}")
        value = self._value(number, held, column, line, doubted, log)
        if isinstance(value, str) or not (reading.unit and column.unit):
            return value
        convert = unit_conversion(reading.unit, column.unit)
        return convert(value) if convert else f"{held}, but its unit is {column.unit}."

    def _value(
        self, number: Number, held: str, column: Column, line: int, doubted: bool, log: ProblemLog
    ) -> float | str:
        if not number.two_faced:
            return number.value()
        decimal = self._decimal or self._assume_decimal(number, f"line {line}: {held}")
        if self._stated or (self._decimal and decimal in number.digits):
            return number.value(decimal)
        advice = how_to_set("decimal", ".", ",")
        if doubted and decimal not in number.digits:
            return f"{held}, which may have decimals or thousands. Retype it, or {advice}."
        if column.name not in self._told and not (self._decimal is None and self._told):
            self._told.add(column.name)
            message = f"{held}, which was read as {number.value(decimal):g}. To be sure, {advice}."
            log.add(line, "assumed", message)
        return number.value(decimal)

    def _assume_decimal(self, number: Number, place: str) -> DecimalMark:
        mark = "." if "." in number.digits else ","
        if mark == "." and self._points_likely:
            return mark
        raise AmbiguityError(
            f"{self._name}, {place}, which may be {number.value(mark):g} or "
            f"{number.value('.' if mark == ',' else ','):g}, and no other cell settles it; "
            f"{how_to_set('decimal', '.', ',')}.",
            "decimal",
            mark,
        )
