"""The tested region: the convex hull of the points, in the logarithms of the flows."""

from itertools import product

import numpy as np

from ..thermal.arrays import BoolArray, FloatArray

# A set point is seldom hit more closely than this. It also gives a line of points an inside.
_MARGIN = 0.02


def inside_hull(tested: list[FloatArray], asked: list[FloatArray]) -> BoolArray:
    """Tell which asked flows lie among the tested ones. Each list has one flow or both."""
    corners, places = np.log(np.stack(tested, -1)), np.log(np.stack(asked, -1))
    if len(tested) == 1:
        place = places[..., 0]
        return (place >= corners.min() - _MARGIN) & (place <= corners.max() + _MARGIN)
    from scipy.spatial import ConvexHull

    padded = np.concatenate([corners + step for step in product((-_MARGIN, _MARGIN), repeat=2)])
    edges = ConvexHull(padded).equations
    return np.asarray((places @ edges[:, :2].T + edges[:, 2] <= 0).all(axis=-1))
