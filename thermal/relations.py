"""Mean temperature difference, effectiveness and NTU, for scalars and arrays.

An impossible scalar raises an error that says why. In an array that element alone is NaN, and
a `ThermalWarning` says why.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .arrangements import Arrangement, Counterflow, Side, parse_arrangement
from .arrays import ZERO_CELSIUS, FloatArray, floats
from .refusals import (
    explain_effectiveness,
    explain_ntu,
    explain_temperatures,
    refuse_gaps,
    warn_of_excess,
)


def lmtd(
    hot_in: ArrayLike, hot_out: ArrayLike, cold_in: ArrayLike, cold_out: ArrayLike
) -> FloatArray:
    """Return the log mean temperature difference of counterflow, K, from temperatures in °C.

    It is (Δ₁ − Δ₂) / ln(Δ₁/Δ₂) of the two end differences, and Δ₁ itself where they are equal.

    Args:
        hot_in, hot_out: the hot stream's end temperatures, in °C.
        cold_in, cold_out: the cold stream's, in °C.

    Raises:
        UnreachableError: for scalars whose temperatures cross. In an array that element is NaN.

    >>> print(f"{lmtd(70.1, 50.3, 20.2, 40.0):.6f}")
    30.100000
    """
    temperatures = hot_in, hot_out, cold_in, cold_out
    difference = _mean_difference(Counterflow(), *temperatures)
    refuse_gaps(difference, partial(explain_temperatures, Counterflow()), *temperatures)
    return difference[()]


def mean_temperature_difference(
    hot_in: ArrayLike,
    hot_out: ArrayLike,
    cold_in: ArrayLike,
    cold_out: ArrayLike,
    arrangement: str | Arrangement,
) -> FloatArray:
    """Return duty / UA, K, from temperatures in °C. Of two areas that fit, the smaller counts.

    Args:
        hot_in, hot_out: the hot stream's end temperatures, in °C.
        cold_in, cold_out: the cold stream's, in °C.
        arrangement: an `Arrangement`, or its name, such as "counterflow" or "shells-2".

    Raises:
        UnreachableError: for scalars that no area gives. In an array that element is NaN.

    >>> print(f"{mean_temperature_difference(150, 80, 70, 90, 'sections-3'):.4f}")
    23.1062
    """
    arrangement = parse_arrangement(arrangement)
    temperatures = hot_in, hot_out, cold_in, cold_out
    difference = _mean_difference(arrangement, *temperatures)
    refuse_gaps(difference, partial(explain_temperatures, arrangement), *temperatures)
    if arrangement.approximate:
        warn_of_excess(arrangement, difference, Counterflow().mean_difference(*temperatures))
    return difference[()]


def effectiveness(
    ntu: ArrayLike, ratio: ArrayLike, arrangement: str | Arrangement, stream: Side = "hot"
) -> FloatArray:
    """Return the temperature change of `stream` over the inlet difference.

    Args:
        ntu: UA/W, zero or more, where W is the capacity rate in W/K.
        ratio: W/W_other, zero or more. It is 0 where the other stream boils or condenses.
        arrangement: an `Arrangement`, or its name, such as "counterflow" or "shells-2".
        stream: "hot" or "cold", the stream that the other arguments and the result refer to.

    >>> print(f"{effectiveness(2.7, 0.502, 'crossflow'):.4f}")
    0.7983
    """
    arrangement = parse_arrangement(arrangement)
    result = arrangement.effectiveness(ntu, ratio, stream)
    refuse_gaps(result, partial(explain_ntu, arrangement, stream), ntu, ratio)
    if arrangement.approximate:
        warn_of_excess(arrangement, result, Counterflow().effectiveness(ntu, ratio, stream))
    return result[()]


def ntu(
    effectiveness: ArrayLike, ratio: ArrayLike, arrangement: str | Arrangement, stream: Side = "hot"
) -> FloatArray:
    """Return the smallest UA/W of `stream` that gives it this effectiveness.

    Args:
        effectiveness: the temperature change over the inlet difference, from 0 to 1.
        ratio: W/W_other, zero or more. It is 0 where the other stream boils or condenses.
        arrangement: an `Arrangement`, or its name, such as "counterflow" or "shells-2".
        stream: "hot" or "cold", the stream that the other arguments and the result refer to.

    Raises:
        UnreachableError: for scalars that no area gives. In an array that element is NaN.

    >>> print(f"{ntu(0.75, 1, 'counterflow'):.6f}")
    3.000000
    """
    arrangement = parse_arrangement(arrangement)
    result = arrangement.ntu(effectiveness, ratio, stream)
    refuse_gaps(result, partial(explain_effectiveness, arrangement, stream), effectiveness, ratio)
    if arrangement.approximate:
        warn_of_excess(arrangement, Counterflow().ntu(effectiveness, ratio, stream), result)
    return result[()]


def _mean_difference(arrangement: Arrangement, *temperatures: ArrayLike) -> FloatArray:
    difference = arrangement.mean_difference(*temperatures)
    # Of four temperatures that have a mean difference, the cold inlet is the lowest.
    unphysical = floats(temperatures[2]) <= -ZERO_CELSIUS
    return np.where(unphysical, np.nan, difference) if unphysical.any() else difference
