"""Statistics of many spans of rows at once, where the spans need not be equally long."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...thermal.arrays import FloatArray, floats

IndexArray = NDArray[np.intp]

# Copies of this many rows stay in the processor's cache while they are sorted.
_ROWS_AT_ONCE = 16_384
# Enough for a median and its quartiles; numpy sorts longer rows up to five times as slowly.
_SAMPLE_ROWS = 250
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def by_length(starts: IndexArray, stops: IndexArray) -> Iterator[tuple[IndexArray, int]]:
    """Yield the positions of equally long spans, with that length. A regular log has few."""
    lengths = stops - starts
    for length in np.unique(lengths).tolist():
        same, most = np.flatnonzero(lengths == length), max(_ROWS_AT_ONCE // length, 1)
        for first in range(0, len(same), most):
            yield same[first : first + most], length


def gather(values: FloatArray, starts: IndexArray, length: int) -> FloatArray:
    """Copy spans of the last axis, which becomes two: one for the spans and one for their rows."""
    return sliding_window_view(values, length, axis=-1)[..., starts, :]


def sampled_quantiles(
    spans: FloatArray, shares: Sequence[float], most: int, precision: type = np.float64
) -> FloatArray:
    """Return quantiles of the last axis, from a sample of `most` rows where it has more.

    The sample follows the golden ratio, so that no periodic signal keeps step with it.
    """
    length = spans.shape[-1]
    if length <= most:
        return _sort_for_quantiles(spans.astype(precision), shares)
    rows = np.sort(np.arange(most) * _GOLDEN_RATIO % 1 * length).astype(np.intp)
    sample = spans.take(rows, axis=-1).astype(precision, copy=False)
    result = _sort_for_quantiles(sample, shares)
    # A channel that is read only now and then needs every reading it has.
    if (sparse := np.isnan(sample[..., most // 2])).any():
        result[:, sparse] = _sort_for_quantiles(spans[sparse], shares)
    return result


def _sort_for_quantiles(spans: NDArray[np.floating], shares: Sequence[float]) -> FloatArray:
    """Return `numpy.nanquantile(spans, shares, axis=-1)`, leaving `spans` sorted.

    A whole sort is vectorised in numpy, and so beats selection and rolling quantiles many times.
    """
    spans.sort()
    last = spans.shape[-1] - 1
    places = floats(shares) * last
    below = places.astype(np.intp)
    result = _between(spans[..., below], spans[..., np.minimum(below + 1, last)], places - below)
    if (holed := np.isnan(spans[..., -1])).any():
        part = spans[holed]
        last = np.maximum(last - np.isnan(part).sum(axis=1, keepdims=True), 0)
        places = last * floats(shares)
        below, each = places.astype(np.intp), np.arange(len(part))[:, None]
        above = np.minimum(below + 1, last)
        result[holed] = _between(part[each, below], part[each, above], places - below)
    return np.moveaxis(result, -1, 0)


def _between(low: np.ndarray, high: np.ndarray, share: FloatArray) -> FloatArray:
    return low + (high - low) * share


def quantiles(
    values: FloatArray, starts: IndexArray, stops: IndexArray, shares: Sequence[float]
) -> FloatArray:
    """Return quantiles of spans of `values` (series by rows), as shares by series by spans."""
    result = np.empty((len(shares), len(values), len(starts)))
    for which, length in by_length(starts, stops):
        spans = gather(values, starts[which], length)
        result[..., which] = sampled_quantiles(spans, shares, _SAMPLE_ROWS)
    return result


def mean_of_present(values: FloatArray, axis: int) -> FloatArray:
    """Return `numpy.nanmean`, without its warning where nothing is present."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan)
