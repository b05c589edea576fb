"""Friction factors, each the velocity heads lost over a length of one diameter."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats


def tube_friction(reynolds: ArrayLike, relative_roughness: float = 0.0) -> FloatArray:
    """Return Darcy's factor in a round tube at any Re, by Churchill's equation of 1977.

    f = 8·((8/Re)¹² + (A + B)^−1.5)^(1/12), with A = (2.457·ln((7/Re)^0.9 + 0.27·ε/d))¹⁶ and
    B = (37530/Re)¹⁶. It is 64/Re in laminar flow and follows Colebrook in turbulent flow.
    """
    reynolds = floats(reynolds)
    turbulent = (2.457 * np.log((7 / reynolds) ** 0.9 + 0.27 * relative_roughness)) ** 16
    transition = (37530 / reynolds) ** 16
    return 8 * ((8 / reynolds) ** 12 + (turbulent + transition) ** -1.5) ** (1 / 12)


def shell_friction(reynolds: ArrayLike) -> FloatArray:
    """Return the factor of Kern's shell-side chart, within about 15 % for Re from 10 to 10⁶.

    f = exp(0.576 − 0.19·ln Re) is the usual fit above Re = 400. In slower flow the chart bends
    up toward 1/Re, and 60/Re + 0.35 follows it.
    """
    reynolds = floats(reynolds)
    usual = np.exp(0.576 - 0.19 * np.log(reynolds))
    return np.where(reynolds < 400, np.maximum(usual, 60 / reynolds + 0.35), usual)
