"""Film coefficients of single-phase flow, as Nusselt numbers Nu = h·d/λ."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats
from .friction import tube_friction

LAMINAR_BELOW = 2300.0
TURBULENT_FROM = 1e4
"""The Reynolds numbers between which the flow in a tube is in transition."""

KERN_RANGE = (2e3, 1e6)
"""The shell-side Reynolds numbers that Kern's correlation was drawn for."""


def hausen(reynolds: ArrayLike, prandtl: ArrayLike, slenderness: ArrayLike) -> FloatArray:
    """Return the mean Nu of laminar flow in a tube, thermal entry included, by Hausen.

    Nu = 3.66 + 0.0668·Gz / (1 + 0.04·Gz^⅔), with Gz = Re·Pr / (L/d) and `slenderness` = L/d.
    It holds for Re < 2300 at a uniform wall temperature.
    """
    graetz = floats(reynolds) * floats(prandtl) / floats(slenderness)
    return 3.66 + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))


def gnielinski(reynolds: ArrayLike, prandtl: ArrayLike, friction: ArrayLike) -> FloatArray:
    """Return Nu of developed turbulent flow in a tube, by Gnielinski.

    Nu = (f/8)(Re − 1000)·Pr / (1 + 12.7·√(f/8)·(Pr^⅔ − 1)), with Darcy's friction factor f.
    It holds for Re up to 5·10⁶ and Pr from 0.5 to 2000.
    """
    eighth, prandtl = floats(friction) / 8, floats(prandtl)
    sublayer = 1 + 12.7 * np.sqrt(eighth) * (prandtl ** (2 / 3) - 1)
    return eighth * (floats(reynolds) - 1000) * prandtl / sublayer


def tube_nusselt(reynolds: ArrayLike, prandtl: ArrayLike, slenderness: ArrayLike) -> FloatArray:
    """Return Nu in a smooth tube at any Re: Hausen's, Gnielinski's, or a line between the two.

    The line runs from Hausen's value at Re = 2300 to Gnielinski's at 10⁴. With a jump instead,
    some duties would have no area that gives them exactly.
    """
    reynolds = floats(reynolds)
    slow, fast = np.minimum(reynolds, LAMINAR_BELOW), np.maximum(reynolds, TURBULENT_FROM)
    share = np.clip((reynolds - LAMINAR_BELOW) / (TURBULENT_FROM - LAMINAR_BELOW), 0, 1)
    laminar = hausen(slow, prandtl, slenderness)
    return (1 - share) * laminar + share * gnielinski(fast, prandtl, tube_friction(fast))


def kern(reynolds: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return Nu on the shell side of a bundle with segmental baffles cut 25 %, by Kern.

    Nu = 0.36·Re^0.55·Pr^⅓, both numbers on the equivalent diameter, within `KERN_RANGE`.
    """
    return 0.36 * floats(reynolds) ** 0.55 * np.cbrt(floats(prandtl))
