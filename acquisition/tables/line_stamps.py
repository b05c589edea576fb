"""The time that a terminal program writes before each line that it captures."""

import re
from collections.abc import Sequence

from .dialect import detect_separator
from .number_spelling import is_value

_CLOCK = r"\d\d?:\d\d:\d\d(?:[.:]\d+)?"
_TIME = rf"(?:\d[-/.\d]{{5,9}}[ T])?{_CLOCK}|\w{{3}} \w{{3}} +\d\d? {_CLOCK} \d{{4}}"
# As in "10:00:00.120 -> ", "[2025-02-18 10:00:00] " and "10:00:00<tab>".
_STAMP = rf"\[?({_TIME})(?:\]?[ \t]*(?:->|>|: )|\]|[ \t])[ \t]*"
_STAMPED = re.compile(f"^{_STAMP}")


def unstamped(lines: Sequence[str]) -> list[str] | None:
    """Return the lines without their stamps, or None if the times are a column like any other."""
    filled = [line for line in lines if line.strip()]
    stamps = [match for match in map(_STAMPED.match, filled) if match]
    if 2 * len(stamps) <= len(filled):
        return None
    rest = [_STAMPED.sub("", line) for line in lines]
    if stamps[-1][0].strip() != stamps[-1][1]:
        return rest
    # Only blanks follow the time, and they may be the separator, or precede "PM" or a zone.
    separator = detect_separator(rest)
    first_cell = stamps[-1].string[stamps[-1].end() :].partition(separator)[0]
    is_separator = separator == "\t" or separator in stamps[-1][0][len(stamps[-1][1]) :]
    return rest if is_value(first_cell) and not is_separator else None


def as_first_cell(text: bytes, separator: str) -> bytes:
    """Give every line one more cell: its time if it holds readings, and an empty one if not."""
    parting = r"[ \t]" if separator == " " else re.escape(separator)
    has_number = rf"(?=(?:[^\n]*{parting})? *[-+\"]?\d)"
    pattern = rf"(?m)^(?=[^\n])(?:{_STAMP}{has_number}|{_STAMP})?"
    # Where blanks part the cells, only quotes keep an empty one, or a date with its time.
    cell = r'"\1" ' if separator == " " else rf"\1{separator}"
    return re.sub(pattern.encode(), cell.encode(), text)
