"""Differential-pressure flow meters, manometers and the mercury barometer."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats

GRAVITY = 9.80665
_KAPPA = 1.4  # the isentropic exponent of air, and of other two-atom gases
_MERCURY_EXPANSION = 1.818e-4
_BRASS_EXPANSION = 1.84e-5


@dataclass(frozen=True)
class Orifice:
    """A square-edged orifice plate to ISO 5167-2; the diameters are in m."""

    pipe_diameter: float
    bore: float
    taps: Literal["corner", "flange", "D-D/2"] = "corner"

    @property
    def beta(self) -> float:
        return self.bore / self.pipe_diameter

    @property
    def least_reynolds(self) -> float:
        """The lowest pipe Reynolds number that the standard covers."""
        if self.taps == "flange":
            return max(5000.0, 170_000 * self.beta**2 * self.pipe_diameter)
        return 16_000 * self.beta**2 if self.beta > 0.56 else 5000.0

    def geometry_faults(self) -> list[str]:
        """Say which of the standard's limits the plate itself breaks."""
        pipe = self.pipe_diameter
        limits = (
            (self.bore >= 0.0125, f"the bore is {self.bore * 1e3:g} mm, under 12.5 mm"),
            (0.05 <= pipe <= 1, f"the pipe is {pipe * 1e3:g} mm, outside 50 to 1000 mm"),
            (0.1 <= round(self.beta, 9) <= 0.75, f"β is {self.beta:.3f}, outside 0.1 to 0.75"),
        )
        return [fault for holds, fault in limits if not holds]

    def reynolds(self, flow: ArrayLike, viscosity: ArrayLike) -> FloatArray:
        """Return the pipe Reynolds number at a mass flow in kg/s."""
        return 4 * floats(flow) / (math.pi * self.pipe_diameter * floats(viscosity))

    def coefficient(self, reynolds: ArrayLike) -> FloatArray:
        """Return the Reader-Harris/Gallagher discharge coefficient."""
        return np.interp(np.log(np.maximum(floats(reynolds), 1.0)), *_coefficient_table(self))

    def coefficient_u(self, reynolds: ArrayLike) -> FloatArray:
        """Return the relative standard uncertainty of `coefficient`: half the standard's."""
        percent = max(0.7 - self.beta, 0.5, 1.667 * self.beta - 0.5)
        percent += 0.9 * max(0.75 - self.beta, 0) * max(2.8 - self.pipe_diameter / 0.0254, 0)
        slow = (floats(reynolds) < 10_000) & (self.beta > 0.5)
        return (percent + 0.5 * slow) / 200

    def mass_flow(
        self,
        dp: ArrayLike,
        density: ArrayLike,
        viscosity: ArrayLike,
        gas_at: ArrayLike | None = None,
    ) -> FloatArray:
        """Return C·ε·(π/4)·d²·√(2·ρ·Δp/(1 − β⁴)), kg/s.

        `gas_at` is a gas's absolute upstream pressure, Pa; for a liquid, ε is 1.
        """
        ideal = _ideal_flow(dp, density, math.pi / 4 * self.bore**2, self.beta)
        if gas_at is not None:
            growth = 0.351 + 0.256 * self.beta**4 + 0.93 * self.beta**8
            ideal = ideal * (1 - growth * (1 - _pressure_ratio(dp, gas_at) ** (1 / _KAPPA)))
        flow = 0.6 * ideal
        for _ in range(12):  # C varies so little with the flow that each pass gains a digit
            flow = self.coefficient(self.reynolds(np.abs(flow), viscosity)) * ideal
        return flow


@lru_cache(maxsize=16)
def _coefficient_table(plate: Orifice) -> tuple[FloatArray, FloatArray]:
    """Tabulate C against ln Re, since the library takes one flow at a time."""
    from fluids.flow_meter import C_Reader_Harris_Gallagher

    log_reynolds = np.linspace(math.log(1e2), math.log(1e9), 8000)
    flows = np.exp(log_reynolds) * math.pi * plate.pipe_diameter / 4  # at unit viscosity
    taps = "D" if plate.taps == "D-D/2" else plate.taps
    coefficients = [
        C_Reader_Harris_Gallagher(plate.pipe_diameter, plate.bore, 1.0, 1.0, flow, taps)
        for flow in flows
    ]
    return log_reynolds, floats(coefficients)


def nozzle_flow(
    dp: ArrayLike,
    density: ArrayLike,
    area: float,
    coefficient: float,
    beta: float = 0.0,
    gas_at: ArrayLike | None = None,
) -> FloatArray:
    """Return C·ε·A·√(2·ρ·Δp/(1 − β⁴)), kg/s, for a throat of `area` m².

    For a gas at the absolute upstream pressure `gas_at`, ε is the isentropic one of ISO 5167-3.
    """
    flow = coefficient * _ideal_flow(dp, density, area, beta)
    if gas_at is None:
        return flow
    ratio = np.minimum(_pressure_ratio(dp, gas_at), 1 - 1e-9)
    squeezed = ratio ** (2 / _KAPPA)
    work = -np.expm1(np.log(ratio) * (_KAPPA - 1) / _KAPPA) / (1 - ratio)
    approach = (1 - beta**4) / (1 - beta**4 * squeezed)
    return flow * np.sqrt(_KAPPA / (_KAPPA - 1) * squeezed * approach * work)


def signed_power(values: ArrayLike, exponent: float) -> FloatArray:
    """Raise to a power and keep the sign, so that a reversed signal gives a negative flow."""
    return np.sign(floats(values)) * np.abs(floats(values)) ** exponent


def _ideal_flow(dp: ArrayLike, density: ArrayLike, area: float, beta: float) -> FloatArray:
    return area * signed_power(2 * floats(density) * floats(dp) / (1 - beta**4), 0.5)


def _pressure_ratio(dp: ArrayLike, upstream: ArrayLike) -> FloatArray:
    ratio = 1 - np.abs(floats(dp)) / floats(upstream)
    return np.where(ratio > 0, ratio, np.nan)


def mercury_density(t: float) -> float:
    """Return mercury's density, kg/m³, at `t` °C."""
    return 13_595.1 / (1 + _MERCURY_EXPANSION * t)


def manometer_pressure(height: ArrayLike, gauge_density: float, leg_density: float) -> FloatArray:
    """Return |ρ_gauge − ρ_leg|·g·h, Pa, for a vertical `height` in m.

    The leg is the fluid that fills the tubes up to the gauge liquid. Mercury under water reads
    7 % less pressure than the same height in air.
    """
    return abs(gauge_density - leg_density) * GRAVITY * floats(height)


def barometer_at_zero(reading: ArrayLike, t: ArrayLike) -> FloatArray:
    """Correct a mercury barometer at `t` °C to 0 °C, where its brass scale is true."""
    t = floats(t)
    return floats(reading) * (1 + _BRASS_EXPANSION * t) / (1 + _MERCURY_EXPANSION * t)
