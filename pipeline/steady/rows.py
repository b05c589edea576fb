"""Readings as arrays, cut into stretches: runs of rows with no gap and one label."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...acquisition.tables.faults import OVERLOAD
from ...errors import InputError
from ...thermal.arrays import BoolArray, FloatArray
from .rule import Rule
from .spans import IndexArray

UNLABELLED = -1
BLOCK_ROWS = 32_768

_MOST_ROWS_HELD = 2_000_000
# Two scans may be lost in a row on a slow logger, and a tenth of a window on a fast one.
_GAP_IN_STEPS = 3.5
_GAP_IN_WINDOWS = 0.1
_STEPS_EITHER_SIDE = 5


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of a log. Every array has the rows along its last axis."""

    line: NDArray[np.int64]
    time_s: FloatArray
    time: NDArray[np.datetime64]
    label: IndexArray
    opens: BoolArray
    """Whether a row is the first of a stretch."""
    sensors: FloatArray

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, rows: slice | BoolArray) -> Self:
        return type(self)(*(array[..., rows] for array in self.arrays()))

    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the parts in one piece, which shares no memory with them."""
        by_field = zip(*(part.arrays() for part in parts), strict=True)
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in by_field))

    def continued(self, more: Self) -> Self:
        """Return these rows, held over from earlier blocks, with `more` after them."""
        if len(self) > _MOST_ROWS_HELD:
            raise InputError(
                f"the window from line {self.line[0]} holds over {_MOST_ROWS_HELD:,} rows. "
                "Check the time channel and its unit, or shorten the window in [steady]."
            )
        return self.joined([self, more])

    def stretches(self) -> list[tuple[int, int]]:
        """Return the first row of each stretch, and the row after its last."""
        cuts = (np.flatnonzero(self.opens[1:]) + 1).tolist()
        return list(zip([0, *cuts], [*cuts, len(self)], strict=True))


class RowReader:
    """Turns frames of readings into `Rows`, and remembers what it met on the way."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._codes = {name: code for code, name in enumerate(rule.settings.range_names)}
        self._last: Rows | None = None
        self._recent_steps = np.empty(0)
        self.stretches: Counter[int] = Counter()
        """How many stretches each label has."""
        self.clock_faults = 0
        self.first_clock_fault: int | None = None
        self.untimed = 0
        self.first_untimed: int | None = None

    @property
    def labels(self) -> list[str]:
        """The names that `Rows.label` counts through."""
        return list(self._codes)

    def read(self, frames: Iterable[pd.DataFrame]) -> Iterator[Rows]:
        """Yield blocks of one size, so that no result depends on how the frames were cut."""
        for rows in _even_blocks(self._convert(frame) for frame in frames if len(frame)):
            last = self._last or rows[:1]
            steps = np.diff(rows.time_s, prepend=last.time_s)
            relabelled = np.diff(rows.label, prepend=last.label) != 0
            rows.opens[:] = self._gaps(steps) | (steps < 0) | relabelled
            rows.opens[0] |= self._last is None
            self.stretches.update(rows.label[rows.opens].tolist())
            if len(back := rows.line[(steps < 0) & ~relabelled]):
                self.clock_faults += len(back)
                self.first_clock_fault = self.first_clock_fault or int(back[0])
            self._last = rows[-1:]
            yield rows

    def _convert(self, frame: pd.DataFrame) -> Rows:
        time_s = frame["time_s"].to_numpy(float)
        undated = np.broadcast_to(np.datetime64("NaT", "us"), len(frame))
        time = frame["time"].to_numpy("datetime64[us]") if "time" in frame else undated
        sensors = np.array([frame[name].to_numpy(float) for name in self._rule.sensors])
        if not -OVERLOAD <= sensors.min() <= sensors.max() <= OVERLOAD:
            sensors[np.abs(sensors) > OVERLOAD] = np.nan
        label = self._ranges(time_s, time) if self._rule.settings.ranges else self._points(frame)
        opens = np.zeros(len(frame), dtype=bool)
        rows = Rows(frame["line"].to_numpy(np.int64), time_s, time, label, opens, sensors)
        if (timed := np.isfinite(time_s)).all():
            return rows
        self.untimed += int((~timed).sum())
        self.first_untimed = self.first_untimed or int(rows.line[~timed][0])
        return rows[timed]

    def _points(self, frame: pd.DataFrame) -> IndexArray:
        if "point" not in frame:
            return np.full(len(frame), UNLABELLED)
        positions, found = pd.factorize(frame["point"])
        names = (str(name).strip() for name in found)
        codes = [self._codes.setdefault(n, len(self._codes)) if n else UNLABELLED for n in names]
        # pandas gives an empty cell the position -1, which is the last.
        return np.array([*codes, UNLABELLED])[positions]

    def _ranges(self, time_s: FloatArray, time: NDArray[np.datetime64]) -> IndexArray:
        label = np.full(len(time_s), UNLABELLED)
        for code, span in enumerate(self._rule.settings.ranges):
            label[span.holds(time_s, time)] = code
        return label

    def _gaps(self, steps: FloatArray) -> BoolArray:
        """Tell which steps in time are far longer than those around them."""
        settings = self._rule.settings
        if settings.max_gap is not None:
            return steps > settings.max_gap
        # A clock coarser than the scan repeats its times, and those steps say nothing of the rate.
        forward = np.flatnonzero(steps > 0)
        earlier = len(self._recent_steps)
        known = np.concatenate([self._recent_steps, steps[forward]])
        self._recent_steps = known[-2 * _STEPS_EITHER_SIDE :]
        gaps = steps > _GAP_IN_WINDOWS * settings.window
        if len(long := np.flatnonzero(gaps[forward])):
            around = sliding_window_view(known, min(2 * _STEPS_EITHER_SIDE + 1, len(known)))
            nearest = np.clip(long + earlier - _STEPS_EITHER_SIDE, 0, len(around) - 1)
            usual = np.median(around[nearest], axis=1)
            gaps[forward[long]] = steps[forward[long]] > _GAP_IN_STEPS * usual
        return gaps


def _even_blocks(blocks: Iterable[Rows]) -> Iterator[Rows]:
    parts: list[Rows] = []
    room = BLOCK_ROWS
    for rows in blocks:
        while len(rows) >= room:
            yield Rows.joined([*parts, rows[:room]])
            rows, parts, room = rows[room:], [], BLOCK_ROWS
        if len(rows):
            parts.append(rows)
            room -= len(rows)
    if parts:
        yield Rows.joined(parts)
