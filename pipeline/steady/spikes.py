"""Spikes, found sensor by sensor and taken out before anything is averaged.

This is Hampel's test on cells of a fifth of a window in place of a running median, which would
cost ten times as much. A reading is a spike if it lies well outside the medians of its own cell
and of both neighbours. A real step lies between them, so it is never one.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...thermal.arrays import BoolArray, FloatArray
from .grids import GridMean
from .rows import Rows
from .rule import FEWEST_ROWS, Rule
from .spans import IndexArray, quantiles

_CELLS_IN_WINDOW = 5
_END_ROWS = 3
_DEVIATIONS = 5.0
_NORMAL_IQR = 1.349
_LEAST_BANDS = 2.0
# What passes for a coarse instrument's last digit: a step that is small and keeps coming back.
_FLICKER_IN_BANDS = 6.0
_FLICKER_REPEATS = 10


@dataclass(frozen=True)
class CleanRows(Rows):
    """Rows whose `sensors` have NaN for spikes, with the mean of each judged channel."""

    spikes: IndexArray
    channels: FloatArray


@dataclass(frozen=True)
class Spikes:
    """The readings that were taken out of one block."""

    sensor: IndexArray
    time_s: FloatArray
    value: FloatArray


@dataclass(frozen=True)
class _Bounds:
    """By sensor and cell: the median, the limits of a sound reading, and any sign of a breach."""

    level: FloatArray
    low: FloatArray
    high: FloatArray
    suspect: BoolArray


def despike(blocks: Iterable[Rows], rule: Rule) -> Iterator[tuple[CleanRows, Spikes]]:
    """Yield all rows again, without their spikes."""
    grids = [GridMean(len(rule.sensors[channel.sensors])) for channel in rule.channels]
    held, done = None, 0
    for block in blocks:
        held = held.continued(block) if held else block
        edges = _cell_edges(held, rule)
        # The last cell may grow yet, and the one before it is judged by it.
        if (ready := len(edges) - 3) > done:
            yield _clean(held, edges, slice(done, ready), rule, grids)
            held, done = held[edges[ready - 1] :], 1
    if held:
        edges = _cell_edges(held, rule)
        yield _clean(held, edges, slice(done, len(edges) - 1), rule, grids)


def _cell_edges(rows: Rows, rule: Rule) -> IndexArray:
    time, length = rows.time_s.data, rule.settings.window / _CELLS_IN_WINDOW
    edges = [0]
    for row, stop in rows.stretches():
        while row < stop:
            row = bisect_left(time, time[row] + length, row + FEWEST_ROWS, stop)
            row = stop if stop - row < FEWEST_ROWS else row
            edges.append(row)
    return np.array(edges)


def _clean(
    rows: Rows, edges: IndexArray, cells: slice, rule: Rule, grids: list[GridMean]
) -> tuple[CleanRows, Spikes]:
    bounds = _bounds(rows, edges, rule)
    rows = rows[edges[cells.start] : edges[cells.stop]]
    cell = np.repeat(np.arange(cells.start, cells.stop), np.diff(edges)[cells])
    sensor, row = _outside(rows.sensors, bounds, cell)
    sensors = rows.sensors
    if len(row):  # the readings themselves are still needed, to judge the next block
        sensors = sensors.copy()
        sensors[sensor, row] = np.nan
    means = [
        grid(sensors[channel.sensors], bounds.level[channel.sensors, cells], cell - cells.start)
        for channel, grid in zip(rule.channels, grids, strict=True)
    ]
    counts = np.bincount(row, minlength=len(rows))
    clean = CleanRows(
        rows.line, rows.time_s, rows.time, rows.label, rows.opens, sensors, counts, np.array(means)
    )
    return clean, Spikes(sensor, rows.time_s[row], rows.sensors[sensor, row])


def _bounds(rows: Rows, edges: IndexArray, rule: Rule) -> _Bounds:
    starts, stops = edges[:-1], edges[1:]
    lower, level, upper = quantiles(rows.sensors, starts, stops, (0.25, 0.5, 0.75))
    least, most = (end.reduceat(rows.sensors, starts, axis=1) for end in (np.fmin, np.fmax))
    first, last = rows.opens[starts], np.append(rows.opens[starts[1:]], True)
    own = np.arange(len(starts))
    before, after = own - ~first, own + ~last
    preceding, following = level[:, before], level[:, after]
    # A change that lasts to either end of a stretch may be a step, so the ends act as neighbours.
    opening = np.minimum(starts[first] + _END_ROWS, stops[first])
    ending = np.maximum(stops[last] - _END_ROWS, starts[last])
    preceding[:, first] = quantiles(rows.sensors, starts[first], opening, (0.5,))[0]
    following[:, last] = quantiles(rows.sensors, ending, stops[last], (0.5,))[0]

    noise = (upper - lower) / _NORMAL_IQR
    noise = _middle(noise[:, before], noise, noise[:, after])
    settings = rule.settings
    band = np.where(
        rule.thermometers[:, None], settings.temperature_band, settings.flow_band * np.abs(level)
    )
    reach = np.fmax(_DEVIATIONS * noise, _LEAST_BANDS * band)
    low = np.fmin(np.fmin(preceding, level), following)
    high = np.fmax(np.fmax(preceding, level), following)
    suspect = (least < low - reach) | (most > high + reach)
    for sensor in np.flatnonzero((suspect & (noise == 0)).any(axis=1)):
        digit = _last_digit(rows.sensors[sensor])
        flickers = digit <= _FLICKER_IN_BANDS * band[sensor]
        reach[sensor, flickers] = np.fmax(reach[sensor, flickers], 1.5 * digit)
    return _Bounds(level, low - reach, high + reach, suspect)


def _middle(a: FloatArray, b: FloatArray, c: FloatArray) -> FloatArray:
    return np.fmax(np.fmin(a, b), np.fmin(np.fmax(a, b), c))


def _last_digit(readings: FloatArray) -> float:
    """Return the resolution of a sensor that flickers between a few values, or else zero."""
    steps = np.abs(np.diff(readings))
    steps = steps[steps > 0]
    smallest = steps.min(initial=np.inf)
    return float(smallest) if (steps < 1.5 * smallest).sum() >= _FLICKER_REPEATS else 0.0


def _outside(
    readings: FloatArray, bounds: _Bounds, cell: IndexArray
) -> tuple[IndexArray, IndexArray]:
    """Return the sensor and row of each reading beyond its cell's limits."""
    sensors, rows = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    for sensor in np.flatnonzero(bounds.suspect.any(axis=1)):
        row = np.flatnonzero(bounds.suspect[sensor][cell])
        values, own = readings[sensor, row], (sensor, cell[row])
        rows.append(row[(values < bounds.low[own]) | (values > bounds.high[own])])
        sensors.append(np.full(len(rows[-1]), sensor))
    return np.concatenate(sensors), np.concatenate(rows)
