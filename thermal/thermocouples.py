"""Thermocouple voltages to temperatures, by the NIST ITS-90 reference functions."""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats

ThermocoupleType = Literal["B", "E", "J", "K", "N", "R", "S", "T"]


@cache
def _reference_table(letter: ThermocoupleType) -> tuple[FloatArray, FloatArray]:
    """Tabulate volts every quarter kelvin, since the library takes one value at a time."""
    import thermocouple_its90

    couple = thermocouple_its90.get(letter)
    low, high = couple.range
    t = np.linspace(low, high, int(4 * (high - low)) + 1)
    return t, floats([couple.emf(value) for value in t]) / 1e3


def thermocouple_temperature(
    letter: ThermocoupleType, voltage: ArrayLike, cold_junction: ArrayLike
) -> FloatArray:
    """Return the hot junction's temperature, °C, from volts; NaN outside the type's range.

    The cold junction (°C) is added as a voltage. Adding it as a temperature would be 0.9 K out
    for type K at 90 °C.
    """
    t, volts = _reference_table(letter)
    total = floats(voltage) + np.interp(floats(cold_junction), t, volts, left=np.nan, right=np.nan)
    # Type B's voltage falls and rises again below 42 °C, so no temperature follows from it there.
    rising = t >= 50 if letter == "B" else slice(None)
    return np.interp(total, volts[rising], t[rising], left=np.nan, right=np.nan)
