"""How well a window of a log gives a channel's mean, where the readings may wander slowly.

A wander that outlasts the window hides most of itself in the mean, so neither the scatter nor
the sample autocorrelation shows its size. The readings are therefore set against a family of
models, white noise plus a first-order wander, and each counts as far as it is likely.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...thermal.arrays import FloatArray

# With fewer readings, a wander cannot be told from noise.
_FEWEST = 4
_STEPS = 40
# The longest time constant, in windows. Anything slower is a drift, and part of the sensor's `u`.
_LONGEST = 3.0
# The wander's variance over that of the noise.
_RATIOS = np.geomspace(0.03, 1e5, _STEPS)
_TAIL_AT_TWO_SIGMA = 0.022750131948179195
_NO_ODDS = 1e-14  # of the likeliest model; such models together move no digit
_SETTLED = 1e-7  # the step after this one would be its square


class _Models(NamedTuple):
    """One row for each model, at a noise variance of one. The first is noise alone.

    `edges` part the cosine terms into bands, and `weights` is one over the power that each band
    is expected to hold in each term. `of_mean` is the variance of the mean.
    """

    edges: np.ndarray
    weights: FloatArray
    of_mean: FloatArray
    log_prior: FloatArray


def error_of_mean(deviations: FloatArray) -> tuple[float, float]:
    """Return the standard uncertainty of the mean of a series, and its degrees of freedom.

    `deviations` are in order of time, and NaN where there is no reading. Where noise alone is
    more likely than not, the result is the usual s/√n. Otherwise it is half the 95.45 % interval
    of all the models together, and counts as well known, since that has their doubt in it already.
    """
    from scipy.fft import dct

    present = deviations[~np.isnan(deviations)]
    if (n := present.size) < 2:
        return np.nan, np.nan
    plain = float(np.sqrt(present @ present / (n * (n - 1))))
    if n < _FEWEST or np.ptp(present) == 0:
        return plain, n - 1
    models = _models(n)
    seen = np.add.reduceat(np.asarray(dct(present, norm="ortho")) ** 2, models.edges[:-1])
    noise = models.weights @ seen / (n - 1)
    log_odds = models.log_prior - (n - 1) / 2 * np.log(noise)
    odds = np.exp(log_odds - log_odds.max())
    if odds[0] > odds.sum() / 2:
        return plain, n - 1
    counts = odds > _NO_ODDS
    deviations = np.sqrt(noise[counts] * models.of_mean[counts])
    return _half_width(deviations, odds[counts] / odds.sum()) / 2, np.inf


@lru_cache(maxsize=64)
def _models(n: int) -> _Models:
    """Before any reading, noise alone is taken to be as likely as all the wanders together."""
    edges = np.unique(np.geomspace(1, n, int(2 * np.log2(n)) + 2).round().astype(int))
    angles = np.pi * np.sqrt(edges[:-1] * (edges[1:] - 1)) / n
    memory = np.exp(-1 / np.geomspace(0.5, _LONGEST * n, _STEPS)).repeat(_STEPS)
    memory, ratio = np.append(0, memory), np.append(0, np.tile(_RATIOS, _STEPS))
    spectrum = (1 - memory**2) / (1 - 2 * np.cos(angles)[:, None] * memory + memory**2)
    summed = (1 + memory) / (1 - memory) - 2 * memory * (1 - memory**n) / (n * (1 - memory) ** 2)
    power = (1 + ratio * spectrum).T
    prior = np.where(ratio == 0, 1, 1 / _STEPS**2)
    log_prior = np.log(prior) - np.log(power) @ np.diff(edges) / 2
    return _Models(edges, 1 / power, (1 + ratio * summed) / n, log_prior)


def _half_width(deviations: FloatArray, shares: FloatArray) -> float:
    """Return the half-width that holds 95.45 % of a mixture of normal distributions."""
    from scipy.special import ndtr

    # The tail is convex, so Newton's steps rise to the root and never pass it. scipy.optimize would
    # take longer to load than a log of 500 points takes to solve.
    width, step = 2 * deviations.min(), np.inf
    while step > _SETTLED * width:
        z = width / deviations
        density = shares @ (np.exp(-(z**2) / 2) / deviations) / np.sqrt(2 * np.pi)
        step = (shares @ ndtr(-z) - _TAIL_AT_TWO_SIGMA) / density
        width += step
    return float(width)
