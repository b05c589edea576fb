"""Single-pass crossflow, with neither, one or both streams mixed across their flow."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from .base import Arrangement, Side, ordered
from .elementary import inverse_mean_decay, log_mean, mean_decay

# Below this smaller NTU the series is short; above it the expansion is exact to rounding.
_SERIES_UP_TO = 16.0
_EXPANSION_TERMS = 15


@dataclass(frozen=True)
class Crossflow(Arrangement):
    """Neither stream mixed: θ = Σ S_n(N_hot)·S_n(N_cold) / (N_hot·N_cold), over n from 0.

    S_n(N) = 1 − e^−N·(1 + N + … + N^n/n!). This is the exact double series, at any NTU.
    """

    @property
    def name(self) -> str:
        return "crossflow"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        larger, smaller = np.maximum(hot, cold), np.minimum(hot, cold)
        short = smaller <= _SERIES_UP_TO
        if short.all():
            return _series(larger, smaller)
        theta = np.full_like(hot, np.nan)
        for part, relation in ((short, _series), (smaller > _SERIES_UP_TO, _expansion)):
            if part.any():
                theta[part] = relation(larger[part], smaller[part])
        return theta

    def _reach(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return np.maximum(hot, cold)


def _series(larger: FloatArray, smaller: FloatArray) -> FloatArray:
    """Sum the double series by Poisson weights of the smaller NTU, which alone sets its length.

    Every term is positive, and the division by both NTUs is done beforehand.
    """
    most = float(smaller.max())
    tail, tail_step = mean_decay(larger), np.exp(-larger)
    tails, weight = tail.copy(), np.exp(-smaller)
    total = weight * tails
    scratch = np.empty_like(total)
    for n in range(2, int(most + 8.5 * math.sqrt(most)) + 10):
        tail -= tail_step
        tails += tail
        tail_step *= np.multiply(larger, 1 / n, out=scratch)
        weight *= np.multiply(smaller, 1 / n, out=scratch)
        total += np.multiply(weight, tails, out=scratch)
    return total


def _expansion(larger: FloatArray, smaller: FloatArray) -> FloatArray:
    """Return θ at large NTUs, a and b ≤ a, from the series' integral form.

    With d = √a − √b and z = 4√(ab), the sum falls short of b by
    (√z/π)·∫ e^−(u²+d²)·√(1 − u²/z)·u²/(u² + d²) du, from 0 to √z. Expanding the root leaves
    moments that follow from erfc by recurrence.
    """
    from scipy.special import erfc

    root_larger, root_smaller = np.sqrt(larger), np.sqrt(smaller)
    # Beyond d = 10 the shortfall is far below rounding.
    gap = np.minimum((larger - smaller) / (root_larger + root_smaller), 10.0)
    z = 4 * root_larger * root_smaller
    square = gap**2
    decay = np.exp(-square) / 2
    moment = math.sqrt(math.pi) * decay - math.pi / 2 * gap * erfc(gap)
    integral, factor = moment, np.ones_like(z)
    for k in range(1, _EXPANSION_TERMS):
        moment = math.gamma(k + 0.5) * decay - square * moment
        factor = factor * (k - 1.5) / k / z
        integral = integral + factor * moment
    return (1 - np.sqrt(z) / math.pi * integral / smaller) / larger


def mixed_stream_theta(mixed: FloatArray, strip_theta: FloatArray) -> FloatArray:
    """Return θ of a mixed stream, of NTU `mixed`, that crosses strips which each have that θ."""
    return strip_theta * mean_decay(mixed * strip_theta)


@dataclass(frozen=True)
class OneMixedCrossflow(Arrangement):
    """One stream mixed, which has P = 1 − exp(−(1 − e^−NR) / R)."""

    mixed: Side

    @property
    def name(self) -> str:
        return f"crossflow-{self.mixed}-mixed"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        mixed, unmixed = ordered(self.mixed, hot, cold)
        return mixed_stream_theta(mixed, mean_decay(unmixed))

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        mixed, unmixed = ordered(self.mixed, hot, cold)
        along = log_mean(1 - mixed, mixed)
        strip = unmixed / along
        return along * log_mean(1 - strip, strip)


@dataclass(frozen=True)
class MixedCrossflow(Arrangement):
    """Both streams mixed: 1/P = 1/(1 − e^−N) + R/(1 − e^−NR) − 1/N.

    P peaks, near N = 3 at balanced flow, and then falls toward parallel flow's 1/(1 + R).
    """

    @property
    def name(self) -> str:
        return "crossflow-mixed"

    @property
    def peaks(self) -> bool:
        return True

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return 1 / (inverse_mean_decay(hot) + inverse_mean_decay(cold) - 1)
