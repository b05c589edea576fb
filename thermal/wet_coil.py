"""Duty, outlets and condensate of an exchanger whose hot stream may drip."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..notes import Doubt, Note
from . import moist_air
from .arrangements import Arrangement, Counterflow
from .arrays import BoolArray, FloatArray, floats
from .rating import MOST_PASSES, Rating, Stream, rate_streams
from .two_zones import CounterflowCoil

Resistances = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
"""From the hot and the cold mean temperature to the hot film's resistance and all the rest, K/W."""

MOST_OVERSTATED = 0.17
"""By how much a wet factor of 1 has overstated the duty of simulated coils."""

_SETTLED_K = 1e-6
_ENDLESS_NTU = 200.0
# Neither side is ever quite without resistance, and the model divides by both.
_LEAST_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class CoilRating(Rating):
    """A rating with the air's moisture. Duties are in W, and `condensate` is in kg/s.

    `wet_share` is that of the area, and `wet_duty` what passes there. `surface` is the coldest
    part of a wet surface, in °C. `is_foggy` marks air that is said to enter beyond saturation.
    """

    wet_share: FloatArray
    wet_duty: FloatArray
    sensible: FloatArray
    condensate: FloatArray
    humidity_out: FloatArray
    surface: FloatArray
    is_foggy: BoolArray

    @property
    def is_wet(self) -> BoolArray:
        return self.wet_share > 0

    @property
    def wetness(self) -> FloatArray:
        """How far the doubts of a wet surface apply: wholly, once it passes half of the duty."""
        return np.where(self.is_wet, np.minimum(2 * self.wet_duty / self.duty, 1.0), 0.0)

    @property
    def frosts(self) -> BoolArray:
        return self.is_wet & (self.surface < 0)

    def columns(self) -> dict[str, FloatArray]:
        """Return what a wet coil adds to a rating, by output name."""
        return {
            "wet_share": self.wet_share,
            "q_sensible_w": self.sensible,
            "condensate_kg_s": self.condensate,
            "humidity_out_kg_kg": self.humidity_out,
        }

    def doubts(self, arrangement: Arrangement, cold: Stream) -> Iterator[Doubt]:
        """Yield the ways in which a wet rating is only an approximation, as clauses."""
        if self.is_foggy.any():
            text = "no air at this inlet temperature holds so much vapour. Check the humidity."
            yield Note("supersaturated", text), self.is_foggy
        if self.frosts.any():
            text = (
                f"the wet surface falls to {self.surface[self.frosts].min():.1f} °C, so the coil "
                "frosts. It is rated as if it stayed wet, which holds only until frost builds up."
            )
            yield Note("frost", text), self.frosts
        if self.is_wet.any() and not (arrangement == Counterflow() or cold.fluid.changes_phase):
            text = (
                f"the wet coil is rated as the counterflow coil that equals {arrangement.name} "
                "when dry. That is an approximation."
            )
            yield Note("wet_approximation", text), self.is_wet


def dry_columns(duty: ArrayLike, humidity: ArrayLike) -> dict[str, FloatArray]:
    """Return `CoilRating.columns` of an exchanger that stays dry."""
    duty, nothing = floats(duty), 0 * floats(duty)
    dry = {"wet_share": nothing, "q_sensible_w": duty, "condensate_kg_s": nothing}
    return dry | {"humidity_out_kg_kg": floats(humidity) + nothing}


def may_drip(hot: Stream, cold: Stream) -> BoolArray:
    """Tell where the cold inlet is below the hot stream's dew point."""
    return floats(cold.inlet) < hot.fluid.dew_point


def rate_coil(
    resistances: Resistances,
    hot: Stream,
    cold: Stream,
    arrangement: Arrangement,
    wet_factor: ArrayLike = 1.0,
    contact_factor: ArrayLike = 1.0,
) -> CoilRating:
    """Rate an exchanger by its two sides. Where it stays dry, this is `rate_streams` exactly.

    Like a quiet `rate_streams` it raises nothing, and the caller checks the result.
    """
    hot_in, cold_in = floats(hot.inlet), floats(cold.inlet)
    factors = floats(wet_factor), floats(contact_factor)
    rating = Rating(np.zeros(()), (hot_in + cold_in) / 2, (hot_in + cold_in) / 2)
    with np.errstate(all="ignore"):
        for _ in range(MOST_PASSES):
            air, rest = resistances((hot_in + rating.hot_out) / 2, (cold_in + rating.cold_out) / 2)
            least = _LEAST_SHARE * (air + rest)
            sides = np.maximum(air, least), np.maximum(rest, least)
            before, rating = rating, _rate(*sides, hot, cold, arrangement, factors, rating)
            moved = abs(rating.hot_out - before.hot_out) + abs(rating.cold_out - before.cold_out)
            if not (moved > _SETTLED_K).any():
                break
    assert isinstance(rating, CoilRating)
    return rating


def most_duty(hot: Stream, cold: Stream, arrangement: Arrangement) -> FloatArray:
    """Return the duty, W, of a coil that is all but endless."""
    resistance = 1 / (_ENDLESS_NTU * hot.capacity_rate(hot.inlet))
    return rate_coil(lambda *_: (resistance, resistance), hot, cold, arrangement).duty


def _rate(
    air: FloatArray,
    rest: FloatArray,
    hot: Stream,
    cold: Stream,
    arrangement: Arrangement,
    factors: tuple[FloatArray, FloatArray],
    guess: Rating,
) -> CoilRating:
    ua, (humidity, pressure) = 1 / (air + rest), hot.fluid.moisture
    dry = rate_streams(ua, hot, cold, arrangement, quiet=True)
    # Counterflow of this much less area does the same when dry, so the duty has no step.
    ends = hot.inlet, dry.hot_out, cold.inlet, dry.cold_out
    scale = dry.duty / ua / Counterflow().mean_difference(*ends)
    scale = 1.0 if arrangement == Counterflow() else np.where(scale > 0, scale, 1.0)
    given = np.broadcast_arrays(
        *(scale / air, scale / rest, *factors, floats(hot.flow) / (1 + humidity)),
        *(hot.capacity_rate(dry.hot_out), floats(hot.inlet), humidity, pressure),
        *(cold.capacity_rate(guess.cold_out), floats(cold.inlet), dry.duty),
    )
    shape = given[0].shape
    rows = np.broadcast_to(may_drip(hot, cold) & (dry.duty > 0), shape).flatten()
    coil = CounterflowCoil(*(each.ravel() for each in given[:-1]))
    share = np.zeros(rows.shape)
    share[rows] = coil.take(rows).wet_share()
    coil, is_wet = coil.take(share > 0), share > 0
    zones = coil.zones(share[is_wet])
    wet_duty, t, left = coil.outlet(share[is_wet], zones)

    def merged(if_wet: FloatArray, if_dry: ArrayLike) -> FloatArray:
        values = np.broadcast_to(floats(if_dry), shape).flatten()
        values[is_wet] = if_wet
        return values.reshape(shape)

    duty = merged(zones.dry_duty + wet_duty, dry.duty)
    # The dry zone is cooled with the air's real cp, of which the psychrometric c is a rounding.
    beyond_border = coil.dry_air * moist_air.specific_heat(left) * (zones.air - t)
    sensible = (
        zones.dry_duty * moist_air.specific_heat(left) / moist_air.specific_heat(coil.humidity)
    )
    nothing = 0 * dry.duty
    return CoilRating(
        duty=duty,
        hot_out=merged(t, dry.hot_out),
        cold_out=np.where(is_wet.reshape(shape), cold.outlet_after(duty), dry.cold_out),
        wet_share=merged(share[is_wet], nothing),
        wet_duty=merged(wet_duty, nothing),
        sensible=merged(sensible + beyond_border, dry.duty),
        condensate=merged(coil.dry_air * (coil.humidity - left), nothing),
        humidity_out=merged(left, humidity + nothing),
        surface=merged(coil.wet_surface(moist_air.enthalpy(t, left), coil.liquid_in), np.nan),
        is_foggy=is_wet.reshape(shape) & moist_air.is_foggy(floats(hot.inlet), humidity, pressure),
    )
