"""Quotients that are 0/0 at balanced flow or zero NTU, in forms that lose no digits there."""

import numpy as np

from ..arrays import FloatArray

PINCH = 1e-14
"""An approach below this share of the inlet difference is rounding, and counts as none."""

# Each quotient equals its limit to the last digit here, so no branch is needed for zero.
_TINY = 1e-200


def mean_decay(x: FloatArray) -> FloatArray:
    """Return (1 − e^−x) / x for x ≥ 0: the mean of a difference that decays over x units."""
    exponent = -_TINY - x
    return np.expm1(exponent) / exponent


def inverse_mean_decay(x: FloatArray) -> FloatArray:
    """Return x / (1 − e^−x) for x ≥ 0."""
    exponent = -_TINY - x
    return exponent / np.expm1(exponent)


def log_mean(least: FloatArray, spread: FloatArray) -> FloatArray:
    """Return the log mean of `least` and `least + spread`; NaN where `least` is pinched out."""
    spread = spread + _TINY
    mean = spread / np.log1p(spread / least)
    mean[least <= PINCH] = np.nan
    return mean


def geometric_sum(share: FloatArray, count: float) -> FloatArray:
    """Return (1 − (1 − share)^count) / share for a share from 0 to 1."""
    loss = -np.clip(share, _TINY, 1.0)
    return np.expm1(count * np.log1p(loss)) / loss
