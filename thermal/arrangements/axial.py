"""Arrangements whose mean difference is a plain log mean. N is a stream's NTU, UA/W."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import FloatArray
from .base import Arrangement, Side, ordered
from .elementary import PINCH, inverse_mean_decay, log_mean, mean_decay


def counterflow_theta(one: FloatArray, other: FloatArray) -> FloatArray:
    """Return θ = 1 / (d / (1 − e^−d) + N_min), where d is the difference of the two NTUs."""
    return 1 / (inverse_mean_decay(np.abs(one - other)) + np.minimum(one, other))


@dataclass(frozen=True)
class Counterflow(Arrangement):
    """P = (1 − e^−N(1−R)) / (1 − R·e^−N(1−R)) [Rikalović, temperature difference, eq. 12]."""

    @property
    def name(self) -> str:
        return "counterflow"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return counterflow_theta(hot, cold)

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return log_mean(1 - np.maximum(hot, cold), np.abs(hot - cold))


@dataclass(frozen=True)
class Parallel(Arrangement):
    """P = (1 − e^−N(1+R)) / (1 + R) [Rikalović, temperature difference, eq. 11]."""

    @property
    def name(self) -> str:
        return "parallel"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return mean_decay(hot + cold)

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        both = hot + cold
        return log_mean(1 - both, both)


@dataclass(frozen=True)
class MeanStream(Arrangement):
    """The `averaged` stream is taken to be at its arithmetic mean temperature throughout.

    The other stream has P = 2(1 − e^−N) / (2 + R(1 − e^−N)). `mean-cold` is the crossflow of
    [Rikalović, temperature difference, eq. 13], and `mean-hot` defines k in [Volokhov]. It beats
    counterflow, as no exchanger can, once the averaged stream changes over twice as much as the
    other. An effectiveness above 1 is NaN.
    """

    averaged: Side
    approximate: ClassVar[bool] = True

    @property
    def name(self) -> str:
        return f"mean-{self.averaged}"

    def _as_written(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        averaged, other = ordered(self.averaged, hot, cold)
        return 1 / (inverse_mean_decay(other) + averaged / 2)

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        theta = self._as_written(hot, cold)
        theta[theta * ordered(self.averaged, hot, cold)[0] > 1 + PINCH] = np.nan
        return theta

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        averaged, other = ordered(self.averaged, hot, cold)
        theta = log_mean(1 - averaged / 2 - other, other)
        theta[averaged >= 1 - PINCH] = np.nan
        return theta

    def _along(self, ntu: FloatArray, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return ntu * self._as_written(ntu * hot, ntu * cold)
