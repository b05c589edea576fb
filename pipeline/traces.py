"""A log's readings for the eye: any stretch of it, thinned so that no peak is lost."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from tempfile import TemporaryFile

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..thermal.arrays import FloatArray
from .steady.rows import RowReader
from .steady.rule import rule_of
from .steady.spikes import despike

_MOST_SPIKES_SHOWN = 200


def envelope(time_s: FloatArray, values: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Return at most `most` times, and each row of `values` at them.

    Where there are more readings, each run of them stands as its lowest and its highest.
    """
    if len(time_s) <= most:
        return np.array(time_s), np.array(values, dtype=float)
    starts = np.linspace(0, len(time_s), most // 2, endpoint=False).astype(int)
    ends = np.append(starts[1:], len(time_s)) - 1
    low, high = (extreme.reduceat(values, starts, axis=1) for extreme in (np.fmin, np.fmax))
    falls = values[:, ends] < values[:, starts]
    pairs = np.stack([np.where(falls, high, low), np.where(falls, low, high)], axis=2)
    return time_s[np.column_stack([starts, ends]).ravel()], pairs.reshape(len(values), -1)


@dataclass(frozen=True)
class Stretch:
    """Some of a log, in SI. `spikes` has the `sensor`, `time_s` and `value` of those taken out."""

    time_s: FloatArray
    sensors: Mapping[str, FloatArray]
    spikes: pd.DataFrame
    rows: int
    """How many rows of the log it stands for."""

    @property
    def is_thinned(self) -> bool:
        return self.rows > len(self.time_s)


class LogTraces:
    """Every reading of a log, as the steady search sees them. They wait on disk."""

    def __init__(self, blocks: Iterable[pd.DataFrame], rig: Rig) -> None:
        self.rig, self._rule = rig, rule_of(rig)
        self._spikes: list[pd.DataFrame] = []
        with TemporaryFile() as file:
            for block in self._cleaned(blocks):
                block.tofile(file)
            file.flush()
            table = np.memmap(file, float, "r").reshape(-1, 1 + len(self._rule.sensors))
        self._time_s = np.array(table[:, 0])
        if (np.diff(self._time_s) < 0).any():
            order = np.argsort(self._time_s, kind="stable")
            table, self._time_s = table[order], self._time_s[order]
        self._values = table[:, 1:].T
        self._all_spikes = pd.concat(self._spikes, ignore_index=True).sort_values("time_s")

    def _cleaned(self, blocks: Iterable[pd.DataFrame]) -> Iterator[FloatArray]:
        names = np.array(self._rule.sensors)
        for rows, spikes in despike(RowReader(self._rule).read(blocks), self._rule):
            self._spikes.append(pd.DataFrame(vars(spikes) | {"sensor": names[spikes.sensor]}))
            yield np.ascontiguousarray(np.vstack([rows.time_s, rows.sensors]).T)

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last time, in s."""
        return float(self._time_s[0]), float(self._time_s[-1])

    def between(self, start_s: float, end_s: float, most: int) -> Stretch:
        """Return the readings between two times, with one more either side to draw a line to."""
        first = max(int(np.searchsorted(self._time_s, start_s, "left")) - 1, 0)
        stop = min(int(np.searchsorted(self._time_s, end_s, "right")) + 1, len(self._time_s))
        time_s, values = envelope(self._time_s[first:stop], self._values[:, first:stop], most)
        spikes = self._all_spikes.loc[self._all_spikes["time_s"].between(start_s, end_s)]
        # Those that would be drawn on top of each other stand as one.
        places = (spikes["time_s"] - start_s) * _MOST_SPIKES_SHOWN // (end_s - start_s)
        shown = spikes.loc[~spikes.assign(place=places).duplicated(["sensor", "place"])]
        sensors = dict(zip(self._rule.sensors, values, strict=True))
        return Stretch(time_s, sensors, shown, stop - first)
