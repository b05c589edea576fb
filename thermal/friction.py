"""Friction factors: Darcy's from correlations, and Fanning's from a measured pressure drop."""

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


def drop_beside_friction(
    flux: ArrayLike,
    densities: tuple[ArrayLike, ArrayLike],
    contraction: float,
    losses: tuple[float, float],
) -> FloatArray:
    """Return the part of a core's pressure drop, Pa, that is entrance, acceleration and exit.

    It is G²/(2ρ₁)·[(1 − σ² + K_c) + 2(ρ₁/ρ₂ − 1) − (1 − σ² − K_e)·ρ₁/ρ₂], after Kays and London.

    Args:
        flux: G, the mass flow over the free flow area, in kg/(m²·s).
        densities: ρ₁ at the inlet and ρ₂ at the outlet, in kg/m³.
        contraction: σ, the free flow area over the face area.
        losses: K_c at the entrance and K_e at the exit.
    """
    inlet, outlet = map(floats, densities)
    narrowing, (entrance, exit_) = 1 - contraction**2, losses
    heads = narrowing + entrance + 2 * (inlet / outlet - 1) - (narrowing - exit_) * inlet / outlet
    return floats(flux) ** 2 / (2 * inlet) * heads


def fanning_factor(
    friction: ArrayLike, flux: ArrayLike, densities: tuple[ArrayLike, ArrayLike], area_ratio: float
) -> FloatArray:
    """Return Fanning's f, a quarter of Darcy's, from the drop in Pa that is due to `friction`.

    That drop is f·(A/A_c)·G²/(2ρ_m), with `area_ratio` = A/A_c and 1/ρ_m the mean of 1/ρ.
    """
    volume = (1 / floats(densities[0]) + 1 / floats(densities[1])) / 2
    return 2 * floats(friction) / (area_ratio * floats(flux) ** 2 * volume)
