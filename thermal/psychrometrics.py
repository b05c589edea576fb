"""The humidity of air from what instruments measure, by the ASHRAE relations in PsychroLib.

PsychroLib clamps an impossible humidity without a word. Here it is NaN.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats

MOLAR_MASS_RATIO = 0.621945
"""Water's molar mass over dry air's."""

_CLAMPED = 1e-7


def _in_si(relation: str, *arguments: ArrayLike) -> FloatArray:
    """Map a PsychroLib function over arrays, and leave its global unit switch as it was."""
    import psychrolib

    function: Callable[..., float] = getattr(psychrolib, relation)

    def or_nan(*state: float) -> float:
        try:
            return function(*state) if np.isfinite(sum(state)) else np.nan
        except (ValueError, ZeroDivisionError):
            return np.nan

    before = psychrolib.GetUnitSystem()
    psychrolib.SetUnitSystem(psychrolib.SI)
    try:
        return np.vectorize(or_nan, otypes=[float])(*map(floats, arguments))
    finally:
        psychrolib.SetUnitSystem(before or psychrolib.SI)


def _from_vapour_pressure(vapour: FloatArray, pressure: ArrayLike) -> FloatArray:
    dry = floats(pressure) - vapour
    return MOLAR_MASS_RATIO * vapour / np.where((vapour >= 0) & (dry > 0), dry, np.nan)


def humidity_from_wet_bulb(dry: ArrayLike, wet: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return kg of vapour per kg of dry air from a ventilated psychrometer, °C, and Pa."""
    humidity = _in_si("GetHumRatioFromTWetBulb", dry, wet, pressure)
    return np.where(humidity > _CLAMPED, humidity, np.nan)


def humidity_from_dew_point(dew_point: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return kg of vapour per kg of dry air from the dew point, °C, and the pressure, Pa."""
    return _from_vapour_pressure(_in_si("GetSatVapPres", dew_point), pressure)


def humidity_from_relative(dry: ArrayLike, relative: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return kg of vapour per kg of dry air from the relative humidity (0 to 1) at `dry` °C."""
    return _from_vapour_pressure(floats(relative) * _in_si("GetSatVapPres", dry), pressure)


def dew_point(humidity: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the dew point, °C (the frost point below zero); NaN for dry air."""
    vapour = floats(pressure) * floats(humidity) / (MOLAR_MASS_RATIO + floats(humidity))
    # The first argument only caps the answer, so it is set to the top of the library's range.
    return _in_si("GetTDewPointFromVapPres", 200.0, vapour)
