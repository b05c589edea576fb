"""Moist air per kilogram of dry air, and its saturation over liquid water, on arrays.

PsychroLib takes one state at a time and turns to ice below 0 °C. A wet coil's surface is liquid
water, and its solver needs the saturation line many thousand times.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import BoolArray, FloatArray, floats, kelvin
from .psychrometrics import MOLAR_MASS_RATIO

CONDENSATE_CP = 4186.0

_DRY_AIR_CP, _VAPOUR_CP, _LATENT_HEAT = 1006.0, 1860.0, 2_501_000.0
_SLOPE_STEP_K = 1e-3
_COLDEST = -100.0


def specific_heat(humidity: ArrayLike) -> FloatArray:
    """Return c, in J/K for each kg of dry air, at a humidity in kg of vapour per kg of dry air."""
    return _DRY_AIR_CP + _VAPOUR_CP * floats(humidity)


def enthalpy(t: ArrayLike, humidity: ArrayLike) -> FloatArray:
    """Return h = 1006·t + W·(2,501,000 + 1860·t), in J per kg of dry air."""
    return specific_heat(humidity) * floats(t) + _LATENT_HEAT * floats(humidity)


def humidity_at(t: ArrayLike, h: ArrayLike) -> FloatArray:
    """Return the humidity of air that has the enthalpy `h` at `t` °C."""
    return (floats(h) - _DRY_AIR_CP * floats(t)) / (_LATENT_HEAT + _VAPOUR_CP * floats(t))


def temperature_at(humidity: ArrayLike, h: ArrayLike) -> FloatArray:
    """Return the temperature, °C, of air that has the enthalpy `h` at a humidity."""
    return (floats(h) - _LATENT_HEAT * floats(humidity)) / specific_heat(humidity)


def _vapour_pressure(t: ArrayLike) -> FloatArray:
    """Return the saturation pressure over liquid water, Pa [Hyland and Wexler]."""
    at = kelvin(t)
    series = 1.3914993 + at * (-4.8640239e-2 + at * (4.1764768e-5 - 1.4452093e-8 * at))
    return np.exp(-5.8002206e3 / at + series + 6.5459673 * np.log(at))


def saturated_humidity(t: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the most vapour, kg/kg, that air holds. Past the boiling point it is merely huge."""
    vapour = _vapour_pressure(t)
    return MOLAR_MASS_RATIO * vapour / np.maximum(floats(pressure) - vapour, 1.0)


def saturated_enthalpy(t: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return h of saturated air, in J per kg of dry air."""
    return enthalpy(t, saturated_humidity(t, pressure))


def saturation_slope(one: ArrayLike, other: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the chord of `saturated_enthalpy` between two temperatures, or its tangent at one."""
    middle = (floats(one) + floats(other)) / 2
    half = np.maximum(np.abs(floats(one) - middle), _SLOPE_STEP_K)
    high, low = (saturated_enthalpy(middle + sign * half, pressure) for sign in (1, -1))
    return (high - low) / (2 * half)


def _descend(curve: Callable[[FloatArray], FloatArray], start: ArrayLike) -> FloatArray:
    """Return the root of a rising, convex curve. From above, Newton's steps cannot overshoot.

    `start` has the shape of the result. The arrays are short, so each call costs the same, and
    the curve is read at both ends of its slope at once.
    """
    t = floats(start)
    for _ in range(100):
        value, below = curve(np.array([t, t - _SLOPE_STEP_K]))
        step = value * _SLOPE_STEP_K / (value - below)
        t = t - step
        # What is left after a step is some 30,000 times smaller than the step.
        if not (np.abs(step) > 1e-6).any():
            break
    return t


def dew_point(humidity: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the dew point over liquid water, °C; NaN for dry air."""
    humidity = np.where(floats(humidity) > 0, floats(humidity), np.nan)
    wanted = np.log(floats(pressure) * humidity / (MOLAR_MASS_RATIO + humidity))
    # ln p is nearly straight in 1/T, so a few such steps settle it.
    inverse = np.full_like(wanted, 1 / 288.0)
    for _ in range(9):
        inverse = inverse + (np.log(_vapour_pressure(1 / inverse - kelvin(0))) - wanted) / 5300
    return 1 / inverse - kelvin(0)


def _above_saturation(h: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return a temperature, short of boiling, at which saturated air has more than `h`."""
    return dew_point(np.maximum(floats(h), 0.0) / _LATENT_HEAT + 0.005, pressure)


def saturated_at(h: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the temperature, °C, at which saturated air has the enthalpy `h`."""
    return _descend(
        lambda t: saturated_enthalpy(t, pressure) - floats(h), _above_saturation(h, pressure)
    )


def wet_surface(
    h: FloatArray, liquid: FloatArray, ratio: FloatArray, pressure: ArrayLike
) -> FloatArray:
    """Return the surface's t, at which h − h_s(t) = `ratio`·(t − `liquid`)."""

    def excess(t: FloatArray) -> FloatArray:
        return saturated_enthalpy(t, pressure) - h + ratio * (t - liquid)

    return _descend(excess, np.broadcast_arrays(liquid, h, ratio, pressure)[0])


def wet_bulb(t: ArrayLike, humidity: ArrayLike, pressure: ArrayLike) -> FloatArray:
    """Return the thermodynamic wet bulb, °C, over liquid water."""
    h = enthalpy(t, humidity)

    def excess(bulb: FloatArray) -> FloatArray:
        most = saturated_humidity(bulb, pressure)
        return enthalpy(bulb, most) - (most - floats(humidity)) * CONDENSATE_CP * bulb - h

    return _descend(excess, _above_saturation(h, pressure))


def apparatus_dew_point(
    inlet: tuple[FloatArray, FloatArray], outlet: tuple[FloatArray, FloatArray], pressure: ArrayLike
) -> FloatArray:
    """Return where the straight line through two states, each t and W, first meets saturation.

    It is NaN if the line passes the saturation line by. An outlet that is already saturated is
    its own answer.
    """
    (t_in, w_in), (t_out, w_out) = inlet, outlet
    slope = (w_in - w_out) / (t_in - t_out)

    def deficit(t: FloatArray) -> FloatArray:
        return saturated_humidity(t, pressure) - (w_out + slope * (t - t_out))

    # The deficit is convex. From the outlet, Newton's steps reach its upper root or its minimum.
    t = np.where(t_in > t_out, t_out, np.nan)
    for _ in range(60):
        value = np.maximum(deficit(t), 0.0)
        rise = (deficit(t + _SLOPE_STEP_K) - deficit(t)) / _SLOPE_STEP_K
        step = np.where(value > 0, value / np.where(rise > 0, rise, np.nan), 0.0)
        t = np.where(t - step > _COLDEST, t - step, np.nan)
        if not (step > 1e-12).any():
            break
    return t


def is_foggy(t: ArrayLike, humidity: ArrayLike, pressure: ArrayLike) -> BoolArray:
    """Tell where air holds more vapour than it can, by more than rounded figures explain."""
    return floats(humidity) > 1.02 * saturated_humidity(t, pressure)
