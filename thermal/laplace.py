"""Inversion of Laplace transforms taken along the path of a stream in crossflow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .arrays import FloatArray

ComplexArray = NDArray[np.inexact]
"""Complex values; numpy's annotations lose that type in arithmetic with real ones."""

# How far right of the origin the contour passes: rounding grows as e^margin, work as 1/margin.
_MARGIN = 4.0
_NEGLIGIBLE = 38.0  # e^−38 is below rounding
_LARGEST_NTU = 1e8
_VALUES_AT_ONCE = 8192


def invert(transform: Callable[[ComplexArray], ComplexArray], ntu: FloatArray) -> FloatArray:
    """Return f(1) from its transform F(p), for a flat array of streams; NaN past an NTU of 1e8.

    A stream of `ntu` transfer units only ever moves toward its neighbours' temperatures, so all
    singularities of F lie in the disc |p + ntu| ≤ ntu. The midpoint rule on a circle around
    that disc converges geometrically, and the arc where e^p vanishes is left out.

    `transform` gets p as (nodes, streams), and may put further axes in front.
    """
    ntu = np.where(ntu <= _LARGEST_NTU, ntu, np.nan)
    radius = ntu + _MARGIN
    arc = np.arccos(np.maximum(1 - (_NEGLIGIBLE + _MARGIN) / radius, -1.0))
    # One bound resolves the singularities inside the circle, the other e^p outside it.
    around = np.maximum(
        _NEGLIGIBLE / np.log1p(_MARGIN / (ntu + 1e-3)), radius + 9 * np.sqrt(radius) + 12
    )
    count = int(np.fmax.reduce(around * arc / (2 * np.pi), initial=0.0)) + 1
    places = (np.arange(count)[:, np.newaxis] + 0.5) / count
    rows = max(1, _VALUES_AT_ONCE // ntu.size)
    total = np.zeros_like(ntu)
    for first in range(0, count, rows):
        p = _MARGIN + radius * np.expm1(1j * arc * places[first : first + rows])
        total = total + (transform(p) * np.exp(p) * (p + ntu)).real.sum(axis=-2)
    return total * arc / (np.pi * count)
