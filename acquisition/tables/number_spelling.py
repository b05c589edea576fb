"""How numbers are spelled in a single cell: decimal marks, grouping, signs and faults."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .columns import is_unit
from .settings import DecimalMark
from .time_spelling import shape_of

_DIGITS = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[1-9]\d{0,2}(?P<group>[., '’])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
_UNSIGNED = re.compile(rf"{_GROUPED}|{_DIGITS}", re.ASCII)
_PLAIN = re.compile(rf"-?{_DIGITS}", re.ASCII)
_TWO_FACED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECISIVE_LEAD = 200
_ADORNED = re.compile(
    r"\(?(?P<digits>[-+−]?[\d.,]*\d(?:[ \xa0\u202f'’]\d{3}[\d.,]*)*(?:[eE][-+]?\d+)?)\s*"
    r"(?P<unit>[^\d\s.,:±+(-][^±+]*?)?\s*"
    r"(?:(?P<margin>±|\+/?-)\s*[\d.,]+(?:[eE][-+]?\d+)?\s*(?:%|\)?\s*(?P<last>\D.*)?))?"
)
_FAULT_WORD = re.compile(
    r"[-+]?(nan|inf|infinity|∞|1\.#(inf|ind|qnan)0*|ovf|ovld|ol|over|under|open|burnout"
    r"|(over|under)[ -]?(load|flow|range)|\*+(\.\*+)?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Number:
    """A number as written: `digits` with its sign and marks, and the decimal mark that it shows.

    One that is `two_faced`, such as 1,234, is a thousand times larger under one decimal mark
    than under the other, and shows neither.
    """

    digits: str
    shows: DecimalMark | None = None
    grouped: bool = False
    two_faced: bool = False

    def value(self, decimal: DecimalMark = ".") -> float:
        """Return the number. The file's `decimal` mark counts only where the cell shows none."""
        mark = self.shows or decimal
        return float(re.sub(rf"[^-+\deE{mark}]", "", self.digits).replace(",", "."))


def parse_number(cell: str) -> Number | None:
    """Return the number in a cell, or None if it holds anything else."""
    text = cell.strip()
    if not text.isascii():
        # NFKC would also turn 10² into 102.
        text = "".join(
            char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
            for char in text
        ).replace("−", "-")
    sign = ""
    if text[:1] in ("+", "-"):
        sign, text = text[0], text[1:].lstrip(" ")
    match = _UNSIGNED.fullmatch(text) if len(text) < 400 else None
    if match is None:
        return None
    if _TWO_FACED.fullmatch(text):
        return Number(sign + text, two_faced=True)
    group = match["group"]
    shows: DecimalMark | None = None
    if group == "," or ("." in text and group != "."):
        shows = "."
    elif group == "." or "," in text:
        shows = ","
    return Number(sign + text, shows, grouped=group is not None)


@dataclass(frozen=True)
class WrittenReading:
    """A cell such as `70.02 °C` or `60.0 ± 0.1`: its number, and what is written after it."""

    digits: str
    unit: str | None = None
    has_margin: bool = False


def split_reading(cell: str) -> WrittenReading:
    """Part a number from its unit and its ±. Any other cell is returned whole, as `digits`."""
    # Niagara writes a status after each reading, and any other than this one makes it a bad cell.
    cell = cell.removesuffix(" {ok}")
    match = _ADORNED.fullmatch(cell.strip()) if len(cell) < 80 else None
    if match is None or not (match["unit"] or match["margin"]):
        return WrittenReading(cell)
    unit = match["unit"] or match["last"]
    # "3a" and "2 t" label points more often than they give amperes and tonnes.
    if unit and not (is_unit(unit) and (len(unit) > 1 or unit in "CFKVs%℃℉")):
        return WrittenReading(cell)
    return WrittenReading(match["digits"], unit, bool(match["margin"]))


def number_in(cell: str) -> Number | None:
    """Return the number in a cell, with or without a unit or a ± after it."""
    return parse_number(split_reading(cell).digits)


def is_fault_word(cell: str) -> bool:
    """Say whether a cell is one of the words that instruments print in place of a reading."""
    return _FAULT_WORD.fullmatch(cell.strip()) is not None


def is_value(cell: str) -> bool:
    """Say whether a cell holds a number, a date or a time, as opposed to a name."""
    text = cell.strip()
    if _PLAIN.fullmatch(text):
        return True
    return bool(text) and bool(number_in(text) or text == "NAN" or shape_of(text))


def shown_decimal(cells: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark that most of `cells` show, or None if they do not settle it."""
    votes: Counter[DecimalMark | None] = Counter()
    for cell in cells:
        if ("." in cell or "," in cell) and (number := number_in(cell)):
            votes[number.shows] += 1
            if abs(votes["."] - votes[","]) > _DECISIVE_LEAD:
                break
    if votes["."] == votes[","]:
        return None
    return "." if votes["."] > votes[","] else ","


def values_in(cells: Sequence[str]) -> list[float]:
    """Return the numbers among a column's first cells, by the decimal mark that they show."""
    decimal = shown_decimal(cells) or "."
    return [number.value(decimal) for number in map(number_in, cells) if number]
