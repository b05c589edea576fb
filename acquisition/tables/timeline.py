"""A file's time column as seconds from its start, and as timestamps where it has dates."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from ...thermal.arrays import FloatArray
from .columns import Column
from .layout import Block
from .numbers import compute, is_filled, trimmed
from .problems import Lines, ProblemLog, quoted
from .settings import DateOrder, ShortTime
from .times import DAY, SECOND, Integers, Times, parse_times

TimeKind = Literal["number", "date", "clock", "day-count", "unix"]

_SPREADSHEET_EPOCH_DAYS = -25569
_NOT_A_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True)
class TimeSettings:
    """What is needed to read a column of dates or clock times."""

    column: Column
    date_column: Column | None = None
    """Holds the dates, where `column` has only the time of day."""
    counts_days: bool = False
    """Whether `date_column` has a spreadsheet's day numbers."""
    dated: bool = True
    order: DateOrder = "day-first"
    short_time: ShortTime = "hours:minutes"
    utc_offset: timedelta | None = None
    swapped: bool = False


class Timeline:
    """Reads the times of one pass through a file, carrying its start from block to block."""

    def __init__(self, settings: TimeSettings) -> None:
        self._settings = settings
        self._zone = None if settings.utc_offset is None else timezone(settings.utc_offset)
        self._origin: int | None = None
        self._last_clock: int | None = None
        self._laps = 0

    @property
    def origin_s(self) -> float:
        """The reading of the clock from which the seconds are counted."""
        return (self._origin or 0) / SECOND

    def read(self, block: Block, log: ProblemLog) -> tuple[FloatArray, pd.DatetimeIndex | None]:
        """Return the seconds since the first row, and the timestamps if there are dates."""
        settings = self._settings
        times, valid = self._parse(block, settings.column, log, dated=settings.dated)
        micros = times.micros
        if settings.date_column:
            days, known = self._days(block, settings.date_column, log)
            micros, valid = micros + days * DAY, valid & known
        elif not settings.dated:
            return self._elapsed(self._unwrapped(times, valid), valid), None
        if self._origin is None and (zoned := np.flatnonzero(times.zoned & valid)).size:
            lead = timedelta(microseconds=int(times.offset[zoned[0]]))
            self._zone = timezone(lead) if abs(lead) < timedelta(days=1) else UTC
        if self._zone:
            usual = self._zone.utcoffset(None) // timedelta(microseconds=1)
            micros = micros - np.where(times.zoned, times.offset, usual)
        return self._elapsed(micros, valid), self._stamps(micros, valid)

    def read_counts(
        self, counts: FloatArray, kind: TimeKind
    ) -> tuple[FloatArray, pd.DatetimeIndex]:
        """Return the same from a spreadsheet's count of days, or from Unix time."""
        if kind == "unix":
            self._zone = UTC
        # Unix time may count seconds, or thousandths of them down to nanoseconds.
        thousands = np.floor(np.log10(np.fmax(counts, 1e9)) / 3) - 3
        seconds = (
            counts / 1000**thousands
            if kind == "unix"
            else (counts + _SPREADSHEET_EPOCH_DAYS) * 86_400
        )
        valid = np.abs(seconds) < 7e9
        micros = np.round(np.where(valid, seconds, 0) * 1000).astype(np.int64) * 1000
        return self._elapsed(micros, valid), self._stamps(micros, valid)

    def _days(self, block: Block, column: Column, log: ProblemLog) -> tuple[Integers, np.ndarray]:
        if not self._settings.counts_days:
            dates, known = self._parse(block, column, log, dated=True)
            return dates.micros // DAY, known
        cells = trimmed(block.texts[column.index])
        counts = compute.extract_regex(cells, r"^(?P<days>\d{5})(?:[.,]\d*)?$").flatten()[0]
        _log_unread(block.lines, cells, is_filled(counts), column, "a date", log)
        days = counts.cast(pa.int64()).fill_null(0).to_numpy()
        return days + _SPREADSHEET_EPOCH_DAYS, is_filled(counts)

    def _parse(
        self, block: Block, column: Column, log: ProblemLog, *, dated: bool
    ) -> tuple[Times, np.ndarray]:
        cells = trimmed(block.texts[column.index])
        times = parse_times(
            cells, self._settings.order, self._settings.short_time, swapped=self._settings.swapped
        )
        valid = times.valid & (times.dated == dated)
        _log_unread(block.lines, cells, valid, column, "a date" if dated else "a time", log)
        return times, valid

    def _unwrapped(self, times: Times, valid: np.ndarray) -> Integers:
        """Carry a clock with no date on through midnight, or through the hour for 59:59.9."""
        clock, period = times.micros[valid], times.period[valid]
        if not clock.size:
            return times.micros
        before = np.append(clock[0] if self._last_clock is None else self._last_clock, clock[:-1])
        # A row that is out of place steps back through midnight, and the next one forward again.
        wraps = (before < period) & (clock < period)
        turns = (before - clock > 0.75 * period).astype(int) - (clock - before > 0.99 * period)
        laps = self._laps + np.cumsum(wraps * turns * period)
        self._last_clock, self._laps = int(clock[-1]), int(laps[-1])
        micros = times.micros.copy()
        micros[valid] += laps
        return micros

    def _elapsed(self, micros: Integers, valid: np.ndarray) -> FloatArray:
        if self._origin is None and valid.any():
            self._origin = int(micros[valid.argmax()])
        return np.where(valid, (micros - (self._origin or 0)) / SECOND, np.nan)

    def _stamps(self, micros: Integers, valid: np.ndarray) -> pd.DatetimeIndex:
        stamps = pd.DatetimeIndex(np.where(valid, micros, _NOT_A_TIME).view("M8[us]"))
        return stamps.tz_localize(UTC).tz_convert(self._zone) if self._zone else stamps


def stamps_after(start: datetime, seconds: FloatArray) -> pd.DatetimeIndex:
    """Return the timestamps of rows that were read so many seconds after `start`."""
    valid = np.abs(seconds) < 1e9
    micros = np.round(np.where(valid, seconds, 0) * SECOND).astype(np.int64)
    elapsed = np.where(valid, micros, _NOT_A_TIME).view("m8[us]")
    return pd.DatetimeIndex(np.datetime64(start, "us") + elapsed)


def _log_unread(
    lines: Lines, cells: pa.Array, valid: np.ndarray, column: Column, what: str, log: ProblemLog
) -> None:
    rows = np.flatnonzero(is_filled(cells) & ~valid)
    held = (quoted(cells[row].as_py()) for row in rows)
    messages = (f'"{column.name}" holds {cell}, which is not {what}.' for cell in held)
    log.add_each(lines[rows], "bad_cell", messages, column.name)
