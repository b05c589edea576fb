"""The journal's format: UTF-8 CSV with one row for each scan, and remarks on `#` lines.

    # hxlab journal 1
    time,elapsed_s,tc.0,tc.1
    2025-03-14T09:30:00.000Z,0.000,80.12,71.93
    # event 2025-03-14T09:30:01.004Z 1.004 tc.1: open sensor
    2025-03-14T09:30:01.000Z,1.000,80.11,
    # mark 2025-03-14T09:30:01.500Z 1.500 A
    # note 2025-03-14T09:30:01.800Z 1.800 fan at 40 Hz

A last line with no line end was cut short and is no part of the record.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, cast

VERSION = 1
SIGNATURE = "# hxlab journal"
TIME_COLUMNS = ("time", "elapsed_s")
SIMULATED = "# simulated: these readings come from a model and not from instruments"

RemarkKind = Literal["event", "note", "mark"]

_REMARK = re.compile(r"# (event|note|mark) (\S+) ([0-9.]+) (.*)")


@dataclass(frozen=True)
class Moment:
    """One instant on both clocks: the date in UTC, and seconds that never go back."""

    time: datetime
    elapsed_s: float

    def join(self, separator: str) -> str:
        stamp = self.time.astimezone(UTC).isoformat(timespec="milliseconds")
        return f"{stamp.removesuffix('+00:00')}Z{separator}{self.elapsed_s:.3f}"


@dataclass(frozen=True)
class Scan:
    """One row. A missing reading is NaN here, and an empty cell in the file."""

    at: Moment
    values: Sequence[float]

    def to_line(self) -> str:
        cells = (f"{value:.15g}" if math.isfinite(value) else "" for value in self.values)
        return f"{self.at.join(',')},{','.join(cells)}\n"


@dataclass(frozen=True)
class Remark:
    """An event (`source: what happened`), an operator's note, or the mark of a point."""

    at: Moment
    kind: RemarkKind
    text: str

    def to_line(self) -> str:
        # A line break would start a row, and a lone quote makes CSV readers swallow the next ones.
        text = "".join(char if char.isprintable() else " " for char in self.text).replace('"', "'")
        return f"# {self.kind} {self.at.join(' ')} {text.strip()}\n"


def preamble(columns: Sequence[str], *, simulated: bool = False) -> str:
    """Return the lines that a journal of these instrument channels starts with."""
    lines = [f"{SIGNATURE} {VERSION}", ",".join([*TIME_COLUMNS, *columns])]
    return "".join(f"{line}\n" for line in lines + [SIMULATED] * simulated)


def version_of(first_line: str) -> int | None:
    """Return the format version that a file's first line states, or None if it is no journal."""
    match = re.match(rf"\ufeff?{SIGNATURE} ([0-9]+)\b", first_line)
    return int(match[1]) if match else None


def parse_remark(line: str) -> Remark | None:
    """Return the remark on a `#` line, or None if it is only a comment."""
    match = _REMARK.fullmatch(line.rstrip("\r\n"))
    at = _parse_moment(match[2], match[3]) if match else None
    return Remark(at, cast(RemarkKind, match[1]), match[4]) if match and at else None


def parse_scan(line: str, channels: int) -> Scan | None:
    """Return the scan on a line, or None if it is not a sound row of so many channels."""
    cells = line.rstrip("\r\n").split(",")
    if len(cells) != len(TIME_COLUMNS) + channels or not (at := _parse_moment(*cells[:2])):
        return None
    try:
        return Scan(at, [float(cell) if cell else math.nan for cell in cells[2:]])
    except ValueError:
        return None


def _parse_moment(time: str, elapsed: str) -> Moment | None:
    try:
        at = Moment(datetime.fromisoformat(time), float(elapsed))
    except ValueError:
        return None
    return at if at.time.tzinfo and math.isfinite(at.elapsed_s) else None
