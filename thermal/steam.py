"""Water's saturation line and condensing steam, by IAPWS-IF97."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import FloatArray, floats
from .medium import PhaseChange

# A compiled module with no type information, which an import statement would show as empty.
seuif97 = import_module("seuif97")

_CRITICAL_TEMPERATURE = 373.946
_CRITICAL_PRESSURE = 22.064e6
_LOWEST_PRESSURE = 611.213


def _on_line(
    relation: Callable[[float, float], float],
    at: ArrayLike,
    dryness: float,
    span: tuple[float, float],
) -> FloatArray:
    """Evaluate on the saturation line, with NaN where seuif97 would return an error code."""
    at = floats(at)
    inside = (at >= span[0]) & (at < span[1])
    result = np.full(at.shape, np.nan)
    distinct, position = np.unique(at[inside], return_inverse=True)
    result[inside] = floats([relation(value, dryness) for value in distinct])[position]
    return result


def saturation_temperature(pressure: ArrayLike) -> FloatArray:
    """Return water's boiling point, °C; NaN off the saturation line.

    Args:
        pressure: absolute, in Pa, from the triple point to the critical point.

    >>> print(f"{saturation_temperature(101_325):.2f}")
    99.97
    """
    span = (_LOWEST_PRESSURE / 1e6, _CRITICAL_PRESSURE / 1e6)
    return _on_line(seuif97.px2t, floats(pressure) / 1e6, 0.0, span)


def saturation_pressure(t: ArrayLike) -> FloatArray:
    """Return water's vapour pressure, Pa, at `t` °C; NaN off the line."""
    return 1e6 * _on_line(seuif97.tx2p, t, 0.0, (0.0, _CRITICAL_TEMPERATURE))


def _saturated_enthalpy(t: ArrayLike, dryness: float) -> FloatArray:
    return 1e3 * _on_line(seuif97.tx2h, t, dryness, (0.0, _CRITICAL_TEMPERATURE))


@dataclass(frozen=True)
class Steam(PhaseChange):
    """Steam that condenses at one temperature, so its heat capacity rate is infinite.

    Args:
        pressure: absolute, in Pa, where it is known.
        dryness: the vapour's share of the mass at the inlet, up to 1.
    """

    pressure: float | None = None
    dryness: float = 1.0

    def __post_init__(self) -> None:
        if self.pressure is not None and not _LOWEST_PRESSURE < self.pressure < _CRITICAL_PRESSURE:
            raise InputError(
                f"steam does not condense at {self.pressure:g} Pa. Check the pressure and its unit."
            )

    @property
    def action(self) -> str:
        return "steam condenses"

    @property
    def fixed_temperature(self) -> float | None:
        """Saturation at `pressure`, °C, or None where no pressure is stated."""
        return None if self.pressure is None else float(saturation_temperature(self.pressure))

    @property
    def t_range(self) -> tuple[float, float]:
        return 0.0, 373.9

    def saturation(self, pressure: ArrayLike) -> FloatArray:
        return saturation_temperature(pressure)

    def latent_heat(self, t: ArrayLike) -> FloatArray:
        """Return the heat, J/kg, that the steam gives up in condensing at `t` °C."""
        return _saturated_enthalpy(t, self.dryness) - _saturated_enthalpy(t, 0.0)

    def gain_per_kg(
        self, inlet: ArrayLike, outlet: ArrayLike, saturation: ArrayLike | None = None
    ) -> FloatArray:
        return -self.heat_released(inlet if saturation is None else saturation, inlet, outlet)

    def heat_released(
        self, condensing: ArrayLike, inlet: ArrayLike, outlet: ArrayLike
    ) -> FloatArray:
        """Return the heat, J/kg, from steam at `inlet` to condensate at `outlet`, all in °C."""
        condensing, inlet, outlet = np.broadcast_arrays(*map(floats, (condensing, inlet, outlet)))
        steam = _saturated_enthalpy(condensing, self.dryness)
        superheated = (inlet > condensing + 1e-6) & np.isfinite(steam) & (self.dryness == 1)
        megapascals = saturation_pressure(condensing[superheated]) / 1e6
        states = zip(megapascals, np.minimum(inlet[superheated], 800.0), strict=True)
        steam = np.array(steam)
        steam[superheated] = [1e3 * seuif97.pt2h(*state) for state in states]
        return steam - _saturated_enthalpy(np.minimum(outlet, condensing), 0.0)
