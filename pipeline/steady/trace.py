"""A log of any length, thinned to what a plot can show."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ...thermal.arrays import FloatArray
from .rule import Rule
from .spikes import CleanRows, Spikes

_MOST_KEPT = 1200


class _Thinned:
    """Every n-th column of all that was added, where n doubles whenever too many are kept."""

    def __init__(self, height: int) -> None:
        self.kept = np.empty((height, 0))
        self._every = 1
        self._seen = 0

    def add(self, *series: FloatArray) -> None:
        wanted = slice(-self._seen % self._every, None, self._every)
        self.kept = np.hstack([self.kept, [values[wanted] for values in series]])
        self._seen += len(series[0])
        while self.kept.shape[1] > _MOST_KEPT:
            self.kept, self._every = self.kept[:, ::2], 2 * self._every


class Trace:
    """Collects the judged channels and their spikes as the rows go by."""

    def __init__(self, rule: Rule) -> None:
        self._channels = rule.channels
        self._means = _Thinned(1 + len(rule.channels))
        self._spikes = [_Thinned(2) for _ in rule.channels]

    def watch(self, blocks: Iterable[tuple[CleanRows, Spikes]]) -> Iterator[CleanRows]:
        """Yield the rows of `blocks`, keeping a few of each."""
        for rows, spikes in blocks:
            self._means.add(rows.time_s, *rows.channels)
            for channel, thinned in zip(self._channels, self._spikes, strict=True):
                first, stop = channel.sensors.start, channel.sensors.stop
                own = (spikes.sensor >= first) & (spikes.sensor < stop)
                thinned.add(spikes.time_s[own], spikes.value[own])
            yield rows

    def frame(self) -> pd.DataFrame:
        """Return `time_s`, `channel`, `value` and `spike`, channel by channel."""
        time_s, *means = self._means.kept
        parts = [
            pd.DataFrame({"time_s": at, "channel": channel.name, "value": values, "spike": spike})
            for channel, mean, spikes in zip(self._channels, means, self._spikes, strict=True)
            for spike, (at, values) in ((False, (time_s, mean)), (True, spikes.kept))
        ]
        return pd.concat(parts, ignore_index=True)
