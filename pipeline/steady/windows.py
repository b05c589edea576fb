"""Overlapping windows along a log, each measured against the bands and ranked."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...thermal.arrays import BoolArray, FloatArray, floats
from .noise import MOST_DRIFT_IN_BANDS, is_only_noise
from .rule import FEWEST_ROWS, Rule
from .spans import IndexArray, by_length, gather, mean_of_present, sampled_quantiles
from .spikes import CleanRows

# A window starts every tenth of its length, and a channel needs readings in eight of its tenths.
_PARTS = 10
_LEAST_COVER = 0.8
# A spread of five steps of 0.1 K is inside a band of 0.5 K, whatever the last bit says.
_ROUNDING = 1.001
# This many rows give a spread to about 4 % of itself, however fast the logger is.
_SAMPLE_ROWS = 500


@dataclass(frozen=True)
class Windows:
    """Windows on a block of rows. Arrays run over the windows first, then over the channels."""

    rows: CleanRows
    start: IndexArray
    stop: IndexArray
    level: FloatArray
    """The median, which stays on one side of a step where a mean would pass between the two."""
    spread: FloatArray
    drift: FloatArray
    band: FloatArray
    covered: BoolArray
    plausible: BoolArray
    within: BoolArray
    lacks_s: FloatArray
    """How much longer the window would have to be."""
    steady: BoolArray
    rank: FloatArray
    """The lower, the better a point: quiet, then steady through noise, then all the others."""

    def pick(self, at: int) -> "Windows":
        """Return one window with its own copy of its rows, so that the block can be freed."""
        rows = CleanRows.joined([self.rows[self.start[at] : self.stop[at]]])
        own = {name: array[[at]] for name, array in vars(self).items() if name != "rows"}
        return Windows(rows, **own | {"start": np.array([0]), "stop": np.array([len(rows)])})


def slide(blocks: Iterable[CleanRows], rule: Rule) -> Iterator[tuple[Windows, list[float]]]:
    """Yield the windows of every stretch, and how much of the log each stands for, in windows."""
    held = None
    for block in blocks:
        held = held.continued(block) if held else block
        *ended, growing = held.stretches()
        spans = [span for stretch in ended for span in _spans(held, *stretch, rule)]
        # The last two would change with the rows to come.
        growing_spans = _spans(held, *growing, rule)
        if spans := spans + growing_spans[:-2]:
            yield _measure_spans(held, spans, rule)
        held = held[growing_spans[-2:][0][0] :]
    if held:
        yield _measure_spans(held, _spans(held, 0, len(held), rule), rule)


def _measure_spans(
    rows: CleanRows, spans: Sequence[tuple[int, int, float]], rule: Rule
) -> tuple[Windows, list[float]]:
    starts, stops, shares = zip(*spans, strict=True)
    return measure(rows, np.array(starts), np.array(stops), rule), list(shares)


def _spans(rows: CleanRows, first: int, stop: int, rule: Rule) -> list[tuple[int, int, float]]:
    """Return the start, stop and share of a stretch's windows. The last ends where it does."""
    time, length = rows.time_s.data, rule.settings.window
    final = first if rule.settings.ranges else last_start(rows, first, stop, rule)
    starts = [first]
    while (start := starts[-1]) < final:
        starts.append(bisect_left(time, time[start] + length / _PARTS, start + 1, final))
    spans = []
    for start, following in pairwise(starts):
        end = bisect_left(time, time[start] + length, start + FEWEST_ROWS - 1, stop - 1) + 1
        spans.append((start, end, (following - start) / (end - start)))
    half = min((time[stop - 1] - time[final]) / length, 1.0) / 2
    spans.append((final, stop, half))
    if rows.opens[first]:
        spans[0] = (*spans[0][:2], spans[0][2] + half)
    return spans


def last_start(rows: CleanRows, first: int, stop: int, rule: Rule) -> int:
    """Return the row at which the window starts that ends with a stretch."""
    time = rows.time_s.data
    start = bisect_right(time, time[stop - 1] - rule.settings.window, first, stop) - 1
    return max(min(start, stop - FEWEST_ROWS), first)


def measure(rows: CleanRows, start: IndexArray, stop: IndexArray, rule: Rule) -> Windows:
    """Judge the windows that run from each `start` to before its `stop`."""
    figures = np.array([c.figure(x) for c, x in zip(rule.channels, rows.channels, strict=True)])
    low, level, high, drift = np.empty((4, len(start), len(figures)))
    covered = np.empty(level.shape, dtype=bool)
    for which, length in by_length(start, stop):
        spans = gather(figures, start[which], length)
        slopes, enough = _drifts(spans, gather(rows.time_s, start[which], length))
        drift[which], covered[which] = slopes.T, enough.T
        # Single precision sorts three times as fast, and resolves 0.00001 K.
        percentiles = sampled_quantiles(spans, (0.05, 0.5, 0.95), _SAMPLE_ROWS, np.float32)
        low[which], level[which], high[which] = percentiles.swapaxes(1, 2)

    spread, band = high - low, rule.bands(level)
    missing, plausible = _sensor_health(rows, start, stop, rule)
    lacks_s = _seconds_lacking(rows.time_s[stop - 1] - rows.time_s[start], stop - start, rule)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        used = np.stack([spread, np.abs(drift)]) / band
        unrest = np.nan_to_num((used**2).mean(axis=(0, 2)), nan=np.inf) + missing
    within = covered & plausible & (used <= _ROUNDING).all(axis=0)
    is_quiet = within.all(axis=1)
    if rule.judges_means:
        within |= _noisy_only(figures, start, stop, covered & plausible & ~within, drift, band)
    judged = (covered & plausible).all(axis=1) & (lacks_s == 0)
    steady = judged & within.all(axis=1)
    if rule.settings.ranges:
        # A range is taken whole, so there is a choice only between the parts that a gap leaves.
        rank = floats(start - stop)
    else:
        # Of windows that cannot be judged, the longest and most complete says the most.
        fault = np.where(judged, unrest, lacks_s + missing + (~plausible).sum(axis=1))
        grade = np.select([~judged, ~steady, ~is_quiet], [3, 2, 1], 0)
        rank = grade + 1 - 1 / (1 + np.minimum(fault, 1e12))
    level[~plausible] = np.nan
    verdicts = (covered, plausible, within, lacks_s, steady, rank)
    return Windows(rows, start, stop, level, spread, drift, band, *verdicts)


def _noisy_only(
    figures: FloatArray,
    start: IndexArray,
    stop: IndexArray,
    asked: BoolArray,
    drift: FloatArray,
    band: FloatArray,
) -> BoolArray:
    """Tell which of the `asked` windows and channels miss their band only by white noise."""
    found, asked = np.zeros_like(asked), asked & (np.abs(drift) <= MOST_DRIFT_IN_BANDS * band)
    for at in np.flatnonzero(asked.any(axis=0)):
        windows = np.flatnonzero(asked[:, at])
        for which, length in by_length(start[windows], stop[windows]):
            own = windows[which], at
            spans = gather(figures[at], start[own[0]], length)
            found[own] = is_only_noise(spans, drift[own], band[own])
    return found


def _drifts(spans: FloatArray, time: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Return the rise of a least-squares line over each span, and whether it has enough readings.

    The line is not robust, on purpose: it catches the few rows of another condition at a window's
    end, which the percentiles pass over but the mean would not.
    """
    length = time.shape[1]
    duration = time[:, -1] - time[:, 0]
    time = time - time.mean(axis=1, keepdims=True)
    variation = np.einsum("wr,wr->w", time, time)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.einsum("cwr,wr->cw", spans, time) / variation
        enough = np.isfinite(slopes)
        if not enough.all():
            holed = np.nonzero(~enough)
            values = spans[holed]
            present = ~np.isnan(values)
            own = np.where(present, time[holed[1]], np.nan)
            own -= mean_of_present(own, axis=1)[:, None]
            slopes[holed] = np.nansum(values * own, axis=1) / np.nansum(own * own, axis=1)
            parts = np.unique(np.arange(_PARTS) * length // _PARTS)
            cover = np.logical_or.reduceat(present, parts, axis=1).mean(axis=1)
            enough[holed] = (cover >= _LEAST_COVER) & np.isfinite(slopes[holed])
    return slopes * duration, enough


def _sensor_health(
    rows: CleanRows, start: IndexArray, stop: IndexArray, rule: Rule
) -> tuple[FloatArray, BoolArray]:
    """Return the channels' missing shares added up, and which stay inside their sensors' range."""

    def totals(marks: BoolArray) -> IndexArray:
        marked = np.flatnonzero(marks.any(axis=0))
        running = np.append(0, marks[:, marked].sum(axis=0).cumsum())
        return running[marked.searchsorted(stop)] - running[marked.searchsorted(start)]

    missing = np.zeros(len(start))
    plausible = np.ones((len(start), len(rule.channels)), dtype=bool)
    for at, channel in enumerate(rule.channels):
        readings = rows.sensors[channel.sensors]
        low, high = channel.limits or (-np.inf, np.inf)
        # A missing reading fails this too, so a sound block is passed at a glance.
        if not low <= readings.min() <= readings.max() <= high:
            missing += totals(np.isnan(readings)) / (len(readings) * (stop - start))
            plausible[:, at] = totals((readings < low) | (readings > high)) == 0
    return missing, plausible


def _seconds_lacking(duration: FloatArray, count: IndexArray, rule: Rule) -> FloatArray:
    if rule.settings.ranges:
        return np.zeros(len(count))
    # Each row stands for one step, so 300 rows a second apart fill 300 s. Half a step is jitter.
    step = duration / np.maximum(count - 1, 1)
    lacking = np.maximum(rule.settings.window - duration - step, (FEWEST_ROWS - count) * step)
    return np.where(lacking > step / 2, lacking, 0.0)
