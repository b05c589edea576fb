"""The journal's format: UTF-8 CSV with one row for each scan, and remarks on `#` lines.

    # hxlab journal 2
    time,elapsed_s,tc.0,tc.1
    # rig 2025-03-14T09:30:00.000Z 0.000 exchanger=coil-7 file=rig.toml text=H4sIAAAA…
    2025-03-14T09:30:00.000Z,0.000,80.12,71.93
    # event 2025-03-14T09:30:01.004Z 1.004 tc.1: open sensor
    2025-03-14T09:30:01.000Z,1.000,80.11,
    # mark 2025-03-14T09:30:01.500Z 1.500 A
    # note 2025-03-14T09:30:01.800Z 1.800 fan at 40 Hz

A last line with no line end was cut short and is no part of the record. Version 1 is the same but
for the `rig` lines, which it gains when it is gone on with.
"""

import base64
import csv
import gzip
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Literal, cast
from urllib.parse import quote, unquote

VERSION = 2
SIGNATURE = "# hxlab journal"
TIME_COLUMNS = ("time", "elapsed_s")
SIMULATED = "# simulated: these readings come from a model and not from instruments"
STARTED = "logger: started"
STOPPED = "logger: stopped"
ALARM = "logger: WARNING: "
"""What an event starts with that the operator must not miss."""

RemarkKind = Literal["event", "note", "mark"]

_REMARK = re.compile(r"# (event|note|mark) (\S+) ([0-9.]+) (.*)")
_RIG = re.compile(r"# rig (\S+) ([0-9.]+) exchanger=(\S*) file=(\S*) text=([\w+/=]*)")
_RIG_LINE = re.compile(rb'\n("?# rig [^\n]*)')
_PIECE_BYTES = 2**22
_RIG_CHARACTERS_A_LINE = 24_000  # a spreadsheet's cell holds 32,767
_MOST_RIG_BYTES = 2**24


@dataclass(frozen=True)
class Moment:
    """One instant on both clocks: the date in UTC, and seconds that never go back."""

    time: datetime
    elapsed_s: float

    @property
    def stamp(self) -> str:
        written = self.time.astimezone(UTC).isoformat(timespec="milliseconds")
        return f"{written.removesuffix('+00:00')}Z"

    def join(self, separator: str) -> str:
        return f"{self.stamp}{separator}{self.elapsed_s:.3f}"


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


@dataclass(frozen=True)
class RigRecord:
    """The rig file of the scans that follow. `text` is None if its line has been damaged."""

    at: Moment
    exchanger: str | None
    name: str
    text: str | None

    def to_line(self) -> str:
        """Return it in ASCII with no comma or quote, which a spreadsheet saves again unchanged."""
        exchanger, name = (
            quote(text, safe="/\\:", errors="replace") for text in (self.exchanger or "", self.name)
        )
        lead = f"# rig {self.at.join(' ')} exchanger={exchanger} file={name} text="
        packed = base64.b64encode(gzip.compress((self.text or "").encode(), mtime=0)).decode()
        starts = range(0, len(packed), _RIG_CHARACTERS_A_LINE)
        return "".join(f"{lead}{packed[at : at + _RIG_CHARACTERS_A_LINE]}\n" for at in starts)


def preamble(columns: Sequence[str], *, simulated: bool = False) -> str:
    """Return the lines that a journal of these instrument channels starts with."""
    lines = [f"{SIGNATURE} {VERSION}", ",".join([*TIME_COLUMNS, *columns])]
    return "".join(f"{line}\n" for line in lines + [SIMULATED] * simulated)


def is_start_of(head: bytes, preamble: bytes) -> bool:
    """Tell whether `head` is a preamble cut short, as this version or an earlier one wrote it."""
    first, today = (f"{SIGNATURE} {version}".encode() for version in (1, VERSION))
    return preamble.startswith(head.replace(first, today))


def unpadded(line: str) -> str:
    """Return a `#` line without the quotes and the empty cells that a spreadsheet gives it."""
    line = line.rstrip("\r\n")
    if line.startswith('"'):
        with suppress(csv.Error):
            line = ",".join(next(csv.reader([line])))
    return line.rstrip(",")


def version_of(first_line: str) -> int | None:
    """Return the format version that a file's first line states, or None if it is no journal."""
    match = re.match(rf'\ufeff?"?{SIGNATURE} ([0-9]{{1,9}})\b', first_line)
    return int(match[1]) if match else None


def parse_remark(line: str) -> Remark | None:
    """Return the remark on a `#` line, or None if it is only a comment."""
    match = _REMARK.fullmatch(line.rstrip("\r\n"))
    at = _parse_moment(match[2], match[3]) if match else None
    return Remark(at, cast(RemarkKind, match[1]), match[4]) if match and at else None


def parse_rig_records(lines: Iterable[tuple[int, str]]) -> list[tuple[int, RigRecord]]:
    """Return the rig files among numbered `#` lines, each with the number of its first."""
    matches = [(number, match) for number, line in lines if (match := _RIG.match(line))]
    records = []
    for (time, elapsed, exchanger, name), group in groupby(matches, lambda m: m[1].groups()[:4]):
        numbers, parts = zip(*group, strict=True)
        if at := _parse_moment(time, elapsed):
            text = _unpacked("".join(part[5] for part in parts))
            record = RigRecord(at, unquote(exchanger) or None, unquote(name), text)
            records.append((numbers[0], record))
    return records


def recorded_rig(journal: Path) -> tuple[str, str] | None:
    """Return the name and the text of the latest rig file that a journal records, if it has one."""
    latest = next(reversed(rig_records(journal)), None)
    return (latest.name, latest.text) if latest and latest.text is not None else None


def rig_records(path: Path) -> list[RigRecord]:
    """Return a journal's rig files, oldest first. Any other file, or none, has none."""
    with suppress(OSError):
        if path.is_file():
            return [record for _, record in parse_rig_records(enumerate(_rig_lines(path)))]
    return []


def _rig_lines(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        if version_of(file.readline(_PIECE_BYTES).decode(errors="replace")) is None:
            return
        while piece := file.read(_PIECE_BYTES) + file.readline(_PIECE_BYTES):
            for line in _RIG_LINE.findall(b"\n" + piece.rpartition(b"\n")[0]):
                yield unpadded(line.decode(errors="replace"))


def _unpacked(packed: str) -> str | None:
    stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        text = stream.decompress(base64.b64decode(packed), _MOST_RIG_BYTES).decode()
    except (ValueError, zlib.error):
        return None
    return text if stream.eof else None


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
