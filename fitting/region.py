"""The tested region: the hull of the points' flows, or for `films` a range of ṁ/μ on each side."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..thermal.arrays import BoolArray, FloatArray

# A set point is seldom hit more closely than this. It also gives a line of points an inside.
_MARGIN = 0.02


@dataclass(frozen=True, eq=False)
class Reach:
    """One side's ṁ/μ in some regimes, the values `tested`, and the film's exponent `m`.

    Below the tests the flow may turn laminar, so the region ends there. Above them a turbulent film
    keeps its law, and the region goes on to twice the highest.
    """

    asked: FloatArray
    tested: FloatArray
    m: float

    @property
    def in_transition(self) -> bool:
        """Whether the film grows faster than its flow, which it cannot go on doing."""
        return self.m > 1

    @property
    def headroom(self) -> float:
        return 1.0 if self.in_transition else 2.0

    @property
    def ratio(self) -> FloatArray:
        """Each regime's ṁ/μ over the nearest in the tested range: one within that range."""
        return self.asked / np.clip(self.asked, self.tested.min(), self.tested.max())

    @property
    def inside(self) -> BoolArray:
        return (self.ratio >= 1 - _MARGIN) & (self.ratio <= self.headroom * (1 + _MARGIN))


def inside_hull(tested: list[FloatArray], asked: list[FloatArray]) -> BoolArray:
    """Tell which flows lie in the tested ones' hull, in logarithms. A list has one flow or both."""
    corners, places = np.log(np.stack(tested, -1)), np.log(np.stack(asked, -1))
    if len(tested) == 1:
        place = places[..., 0]
        return (place >= corners.min() - _MARGIN) & (place <= corners.max() + _MARGIN)
    from scipy.spatial import ConvexHull

    padded = np.concatenate([corners + step for step in product((-_MARGIN, _MARGIN), repeat=2)])
    edges = ConvexHull(padded).equations
    return np.asarray((places @ edges[:, :2].T + edges[:, 2] <= 0).all(axis=-1))
