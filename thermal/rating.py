"""Duty and outlets of an exchanger of known UA, with the fluids' real enthalpies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..errors import HxlabError, InputError
from .arrangements import Arrangement, Counterflow, parse_arrangement
from .arrays import FloatArray, floats
from .medium import Medium
from .refusals import (
    UnreachableError,
    bad_number,
    bad_temperature,
    beyond_range,
    refuse_gaps,
    warn_of_excess,
)

SETTLED = 1e-11
"""Outlets that move by less than this, in K, agree with the mean cp they were found from."""
MOST_PASSES = 60


@dataclass(frozen=True, eq=False)
class Stream:
    """A fluid as it enters one side of an exchanger. The flow and the inlet may be arrays.

    Args:
        fluid: what flows: a `Fluid`, or `Steam`.
        flow: the mass flow, in kg/s. It is not used for steam, whose flow the duty sets.
        inlet: the inlet temperature, in °C. Steam condenses there, and stays at it.
    """

    fluid: Medium
    flow: ArrayLike
    inlet: ArrayLike

    def capacity_rate(self, outlet: ArrayLike) -> FloatArray:
        """Return W, in W/K, between the inlet and `outlet`; infinite for a change of phase."""
        return self.fluid.capacity_rate(self.flow, self.inlet, outlet)

    def outlet_after(self, gain: ArrayLike) -> FloatArray:
        """Return the outlet, °C, once the stream has taken up `gain`, W; a loss is negative."""
        return self.fluid.outlet_after(self.flow, self.inlet, gain)

    def flow_at(self, duty: ArrayLike) -> FloatArray:
        """Return the flow, kg/s, at a duty in W. A change of phase takes what the duty needs."""
        return self.fluid.flow_at(self.flow, self.inlet, duty)

    @property
    def t_range(self) -> tuple[float, float]:
        """The temperatures, °C, between which the fluid keeps its phase and its data hold."""
        return self.fluid.t_range

    def out_of_range(self, name: str, inlet: float, outlet: float) -> HxlabError | None:
        """Return the error for a stream that enters, or would leave, outside `t_range`."""
        low, high = self.t_range
        limits = self.fluid.describe_range()
        if not low <= inlet <= high:
            return InputError(
                f"the {name} stream enters at {inlet:g} °C, but its fluid {limits}. "
                "Check the temperature, the fluid and its pressure."
            )
        if outlet < low or outlet > high:
            return UnreachableError(
                f"the {name} stream would reach {outlet:.1f} °C, but its fluid {limits}."
            )
        return None


@dataclass(frozen=True, eq=False)
class Rating:
    """What `rate_streams` finds.

    Args:
        duty: the heat that passes from the hot stream to the cold one, in W.
        hot_out, cold_out: the outlet temperatures, in °C.
    """

    duty: FloatArray
    hot_out: FloatArray
    cold_out: FloatArray


def rate_streams(
    ua: ArrayLike, hot: Stream, cold: Stream, arrangement: str | Arrangement, *, quiet: bool = False
) -> Rating:
    """Return what an exchanger of known conductance does to two streams.

    Each stream's W is its flow times its mean cp from inlet to outlet, so the enthalpy balance
    closes. An impossible scalar raises; in an array that element is NaN, with a warning.

    Args:
        ua: the conductance, in W/K.
        hot, cold: the two streams as they enter.
        arrangement: an `Arrangement`, or its name, such as "counterflow" or "shells-2".
        quiet: for solvers. Nothing is raised or warned of, a fluid may leave its `t_range`, and
            the duty is negative where the hot inlet is the colder. The caller checks the result.

    >>> from hxlab.thermal import ConstantFluid, Steam
    >>> steam, air = Stream(Steam(), 0.0, 120.0), Stream(ConstantFluid(1000.0), 1.0, 20.0)
    >>> print(f"{rate_streams(1000.0, steam, air, 'crossflow').cold_out:.1f}")  # 1 − 1/e of the way
    83.2
    """
    arrangement = parse_arrangement(arrangement)
    rating = _balance(floats(ua), hot, cold, arrangement)
    if quiet:
        return rating
    sound = floats(hot.inlet) >= floats(cold.inlet)
    for stream, outlet in ((hot, rating.hot_out), (cold, rating.cold_out)):
        sound = sound & stream.fluid.holds(stream.inlet) & stream.fluid.holds(outlet)
    duty, hot_out, cold_out = (
        np.where(sound, each, np.nan) for each in (rating.duty, rating.hot_out, rating.cold_out)
    )
    rates = hot.capacity_rate(hot.inlet), cold.capacity_rate(cold.inlet)
    temperatures = hot.inlet, rating.hot_out, cold.inlet, rating.cold_out
    refuse_gaps(duty, partial(_explain, arrangement, hot, cold), ua, *rates, *temperatures)
    if arrangement.approximate:
        warn_of_excess(arrangement, duty, _balance(floats(ua), hot, cold, Counterflow()).duty)
    return Rating(duty[()], hot_out[()], cold_out[()])


def mean_temperatures(
    conductance: Callable[[FloatArray, FloatArray], FloatArray],
    hot: Stream,
    cold: Stream,
    arrangement: Arrangement,
) -> tuple[FloatArray, FloatArray]:
    """Return the streams' arithmetic mean temperatures, °C, where UA depends on those two."""

    def means(rating: Rating) -> tuple[FloatArray, FloatArray]:
        return (floats(hot.inlet) + rating.hot_out) / 2, (floats(cold.inlet) + rating.cold_out) / 2

    return means(_settle(lambda rating: conductance(*means(rating)), hot, cold, arrangement))


def _balance(ua: FloatArray, hot: Stream, cold: Stream, arrangement: Arrangement) -> Rating:
    # An endless area is a fair question, and 1e30 W/K answers it without dividing infinities.
    return _settle(lambda _: np.minimum(ua, 1e30), hot, cold, arrangement)


def _settle(
    conductance: Callable[[Rating], FloatArray], hot: Stream, cold: Stream, arrangement: Arrangement
) -> Rating:
    hot_in, cold_in = floats(hot.inlet), floats(cold.inlet)
    # Both outlets lie between the inlets, which makes their mean a fair first guess.
    rating = Rating(np.zeros(()), (hot_in + cold_in) / 2, (hot_in + cold_in) / 2)
    with np.errstate(all="ignore"):
        for _ in range(MOST_PASSES):
            ua = conductance(rating)
            hot_ntu = _ntu(ua, hot.capacity_rate(rating.hot_out))
            cold_ntu = _ntu(ua, cold.capacity_rate(rating.cold_out))
            mean = (hot_in - cold_in) * arrangement.theta(hot_ntu, cold_ntu)
            before = rating
            rating = Rating(ua * mean, hot_in - hot_ntu * mean, cold_in + cold_ntu * mean)
            moved = abs(rating.hot_out - before.hot_out) + abs(rating.cold_out - before.cold_out)
            if not (moved > SETTLED).any():
                break
    return rating


def _ntu(ua: FloatArray, capacity_rate: FloatArray) -> FloatArray:
    return ua / np.where(capacity_rate > 0, capacity_rate, np.nan)


def _explain(
    arrangement: Arrangement,
    hot: Stream,
    cold: Stream,
    ua: float,
    hot_rate: float,
    cold_rate: float,
    *temperatures: float,
) -> HxlabError:
    hot_in, hot_out, cold_in, cold_out = temperatures
    if error := bad_number(ua=ua) or bad_temperature(hot_in=hot_in, cold_in=cold_in):
        return error
    for name, rate in (("hot", hot_rate), ("cold", cold_rate)):
        if not rate > 0:
            return InputError(f"the {name} stream has no flow. Give one above zero.")
    if hot_in < cold_in:
        return InputError(
            f"the hot inlet ({hot_in:g} °C) is below the cold inlet ({cold_in:g} °C). "
            "Are the streams swapped?"
        )
    return (
        hot.out_of_range("hot", hot_in, hot_out)
        or cold.out_of_range("cold", cold_in, cold_out)
        or beyond_range(arrangement, ua / hot_rate, ua / cold_rate)
    )
