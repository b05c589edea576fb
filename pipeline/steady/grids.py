"""The mean of a grid of sensors, kept level when some of them drop out."""

from itertools import pairwise

import numpy as np

from ...thermal.arrays import FloatArray
from .spans import IndexArray, mean_of_present


class GridMean:
    """Averages the sensors of one channel, block after block.

    A grid's sensors differ by design, so a plain mean of those that remain would step whenever
    one is missing. Each sensor's latest offset from the mean is taken off it first.
    """

    def __init__(self, sensors: int) -> None:
        self._offsets = np.zeros(sensors)

    def __call__(self, readings: FloatArray, levels: FloatArray, cell: IndexArray) -> FloatArray:
        """Return the mean of each row. `levels[:, cell]` are the sensors' medians around it."""
        if len(readings) == 1:
            return readings[0]
        centres = self._centres(levels)
        mean = readings.mean(axis=0)
        holed = np.flatnonzero(np.isnan(mean))
        departures = readings[:, holed] - levels[:, cell[holed]]
        mean[holed] = centres[cell[holed]] + mean_of_present(departures, axis=0)
        return mean

    def _centres(self, levels: FloatArray) -> FloatArray:
        """Return the grid's level in each cell, going through runs of cells that lack the same."""
        present = ~np.isnan(levels)
        changes = np.flatnonzero(np.diff(present, axis=1).any(axis=0)) + 1
        centres = np.full(levels.shape[1], np.nan)
        for first, stop in pairwise([0, *changes, len(centres)]):
            here = present[:, first]
            if here.any():
                bias = 0.0 if here.all() else self._offsets[here].mean()
                centres[first:stop] = levels[here, first:stop].mean(axis=0) - bias
                self._offsets[here] = levels[here, stop - 1] - centres[stop - 1]
        return centres
