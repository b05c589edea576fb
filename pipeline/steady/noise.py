"""White noise on a constant level, which widens a window's spread and hardly moves its mean."""

import numpy as np

from ...thermal.arrays import BoolArray, FloatArray

_FEWEST_READINGS = 10
_SPREAD_IN_DEVIATIONS = 3.29  # from the 5th to the 95th percentile of a normal distribution
_CHANCE = 2.0  # standard errors
MOST_DRIFT_IN_BANDS = 12**0.5
"""Past this, no noise that leaves the mean well known explains a drift."""


def is_only_noise(spans: FloatArray, drift: FloatArray, band: FloatArray) -> BoolArray:
    """Tell which spans (by rows) hold still, but for noise through which the mean is well known.

    Von Neumann's ratio parts the two: the steps from reading to reading have twice the variance of
    white noise, and almost none of a slow swing's. A value that is repeated counts once.
    """
    variance, steps = spans.var(axis=1), np.diff(spans, axis=1)
    if (holed := np.isnan(variance)).any():
        variance[holed], steps[holed] = np.nanvar(spans[holed], axis=1), _bridged(spans[holed])
    count = np.count_nonzero(steps, axis=1) + 1
    white = np.einsum("wr,wr->w", steps, steps) / (2 * np.maximum(count - 1, 1))
    slow = variance - white * (1 + _CHANCE / np.sqrt(count))
    error = np.sqrt(white / count)
    return (
        (count >= _FEWEST_READINGS)
        & (_SPREAD_IN_DEVIATIONS * np.sqrt(slow.clip(0)) <= band)
        & (_CHANCE * error <= band)
        # A line through pure noise rises by chance, with √12 times the mean's error.
        & (np.abs(drift) <= np.maximum(band, _CHANCE * np.sqrt(12) * error))
    )


def _bridged(spans: FloatArray) -> FloatArray:
    """Return the step to each reading from the one before it, and zero where there is none."""
    latest = np.maximum.accumulate(np.where(np.isnan(spans), 0, np.arange(spans.shape[1])), axis=1)
    return np.nan_to_num(np.diff(np.take_along_axis(spans, latest, axis=1), axis=1))
