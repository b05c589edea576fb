"""Exchangers made of several like parts: shells in series, and sections on a split shell flow."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import FloatArray
from .axial import counterflow_theta
from .base import Arrangement, Side, ordered
from .elementary import geometric_sum, inverse_mean_decay, log_mean, mean_decay


@dataclass(frozen=True)
class Shells(Arrangement):
    """`count` shells in overall counterflow, each with one shell pass and two tube passes.

    One shell has P = 2 / (1 + R + S·coth(NS/2)), with S = √(1 + R²), whichever stream is in
    the tubes. In series, the shells' (1 − P) / (1 − PR) multiply.
    """

    count: int
    # Only the temperature profile depends on it.
    tube_side: Side = field(default="hot", compare=False)

    @property
    def name(self) -> str:
        return f"shells-{self.count}"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        if self.count == 1:
            return 1 / _inverse_theta_of_shell(hot, cold)
        hot, cold = hot / self.count, cold / self.count
        smaller = np.minimum(hot, cold)
        # The inlet difference over the larger end difference is 1 + smaller/wide_end.
        wide_end = _inverse_theta_of_shell(hot, cold) - smaller
        narrowing = np.abs(hot - cold) / wide_end
        return 1 / (self.count * (wide_end / geometric_sum(narrowing, self.count) + smaller))

    def _theta_at(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        if self.count == 1:
            return _theta_of_shell_at(hot, cold)
        smaller = np.minimum(hot, cold)
        wide_end = 1 - smaller
        narrowing = np.abs(hot - cold) / wide_end
        share = geometric_sum(narrowing, 1 / self.count)
        # Each shell's effectivenesses are the whole's, scaled by one factor.
        scale = share / (wide_end + share * smaller)
        theta = _theta_of_shell_at(scale * hot, scale * cold) / (self.count * scale)
        theta[~(np.maximum(hot, cold) < 1)] = np.nan
        return theta


def _inverse_theta_of_shell(hot: FloatArray, cold: FloatArray) -> FloatArray:
    root = _hypot(hot, cold)
    return inverse_mean_decay(root) + (hot + cold - root) / 2


def _theta_of_shell_at(hot: FloatArray, cold: FloatArray) -> FloatArray:
    root = _hypot(hot, cold)
    return log_mean(1 - (hot + cold + root) / 2, root)


def _hypot(one: FloatArray, other: FloatArray) -> FloatArray:
    """Return √(one² + other²), leaving the slow `np.hypot` for squares that overflow."""
    root = np.sqrt(one * one + other * other)
    return np.hypot(one, other) if np.isinf(root).any() else root


@dataclass(frozen=True)
class Sections(Arrangement):
    """`count` sections in series on the tube stream [Rikalović, temperature difference].

    They are counterflow and parallel flow by turns. Each has an equal share of the area, and of
    the shell stream, fresh from its inlet. The tube stream's 1 − P is the product of theirs.
    """

    count: int
    tube_side: Side = "hot"

    @property
    def name(self) -> str:
        return f"sections-{self.count}"

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        tube, shell = ordered(self.tube_side, hot, cold)
        tube = tube / self.count
        against, along = counterflow_theta(tube, shell), mean_decay(tube + shell)
        # The order of the sections does not matter, so the counterflow ones are taken first.
        first = against * geometric_sum(tube * against, (self.count + 1) // 2)
        if self.count == 1:
            return first
        second = along * geometric_sum(tube * along, self.count // 2)
        return (first + (1 - tube * first) * second) / self.count
