"""A counterflow cooling coil as a dry zone and then a wet one [Braun, Klein and Mitchell].

Unlike theirs, the liquid's resistance is taken on the saturation slope between the liquid and the
surface. With one slope for both, the duty can be 30 % out.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from . import moist_air
from .arrangements.axial import counterflow_theta
from .arrays import BoolArray, FloatArray

_MOST_PASSES = 60
_SETTLED_K = 1e-8


class Zones(NamedTuple):
    """The duties of the two zones, W, and the state at their border."""

    dry_duty: FloatArray
    wet_duty: FloatArray
    air: FloatArray
    enthalpy: FloatArray
    liquid: FloatArray


@dataclass(frozen=True)
class CounterflowCoil:
    """Flat arrays, in SI and °C. `dry_air` is in kg/s, and `liquid_rate` may be infinite.

    `air_rate`, W/K, is the air's capacity rate in the dry zone. The wall counts with `ua_liquid`,
    and `wet_factor` multiplies `ua_air` where the surface is wet. `contact_factor` multiplies
    that once more, but only in finding how near to saturation the air leaves.
    """

    ua_air: FloatArray
    ua_liquid: FloatArray
    wet_factor: FloatArray
    contact_factor: FloatArray
    dry_air: FloatArray
    air_rate: FloatArray
    air_in: FloatArray
    humidity: FloatArray
    pressure: FloatArray
    liquid_rate: FloatArray
    liquid_in: FloatArray

    @property
    def _arrays(self) -> list[FloatArray]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: BoolArray) -> Self:
        return type(self)(*(array[rows] for array in self._arrays))

    def wet_share(self) -> FloatArray:
        """Return the wet share of the area. At its border, a dry surface is at the dew point."""
        from scipy.optimize.elementwise import find_root

        def above_dew(share: FloatArray, dew: FloatArray, *arrays: FloatArray) -> FloatArray:
            coil = type(self)(*arrays)
            zones = coil.zones(share)
            return coil.dry_surface(zones.air, zones.liquid) - dew

        dew = moist_air.dew_point(self.humidity, self.pressure)
        share = np.zeros_like(dew)
        is_wet = above_dew(share, dew, *self._arrays) < 0
        share[is_wet] = above_dew(1 + share[is_wet], dew[is_wet], *self.take(is_wet)._arrays) <= 0
        if (partly := is_wet & (share == 0)).any():
            given = dew[partly], *self.take(partly)._arrays
            share[partly] = find_root(
                above_dew, (0.0, 1.0), args=given, tolerances={"xatol": 1e-10}
            ).x
        return share

    def dry_surface(self, air: FloatArray, liquid: FloatArray) -> FloatArray:
        return (self.ua_air * air + self.ua_liquid * liquid) / (self.ua_air + self.ua_liquid)

    def wet_surface(self, h: FloatArray, liquid: FloatArray) -> FloatArray:
        return moist_air.wet_surface(
            h, liquid, self.ua_liquid / self._air_conductance, self.pressure
        )

    @property
    def _air_conductance(self) -> FloatArray:
        """The wet surface's conductance for enthalpy, kg/s."""
        return self.wet_factor * self.ua_air / moist_air.specific_heat(self.humidity)

    def zones(self, share: FloatArray) -> Zones:
        """Return what the coil does if this `share` of it is wet."""
        flow, entering, pressure = self.dry_air, self.liquid_in, self.pressure
        ua_dry = (1 - share) / (1 / self.ua_air + 1 / self.ua_liquid)
        dry = _passing(ua_dry, self.air_rate, self.liquid_rate)
        floor = moist_air.saturated_enthalpy(entering, pressure)

        def with_wet_duty(duty: FloatArray) -> Zones:
            liquid = entering + duty / self.liquid_rate
            dry_duty = dry * (self.air_in - liquid)
            air = self.air_in - dry_duty / self.air_rate
            return Zones(dry_duty, duty, air, moist_air.enthalpy(air, self.humidity), liquid)

        first = with_wet_duty(np.zeros_like(dry))
        if not share.any():
            return first
        # A wet duty warms the liquid, so the dry zone leaves so much more enthalpy for each watt.
        feedback = dry / self.air_rate * moist_air.specific_heat(self.humidity) / self.liquid_rate

        def implied(duty: FloatArray) -> FloatArray:
            """Return the wet duty that follows from the saturation slopes which this one gives."""
            zones = with_wet_duty(duty)
            ends = self.wet_surface(
                np.array([zones.enthalpy, zones.enthalpy - duty / flow]),
                np.array([zones.liquid, entering]),
            )
            across = moist_air.saturation_slope(
                (entering + zones.liquid) / 2, (ends[0] + ends[1]) / 2, pressure
            )
            along = moist_air.saturation_slope(entering, zones.liquid, pressure)
            conductance = share / (1 / self._air_conductance + across / self.ua_liquid)
            wet = _passing(conductance, flow, self.liquid_rate / along)
            return wet * (first.enthalpy - floor) / np.maximum(1 - wet * feedback, 1e-9)

        # Neither stream can pass the state in which the other enters.
        h = moist_air.enthalpy(self.air_in, self.humidity)
        rise = np.maximum(moist_air.saturated_at(h, pressure) - entering, _SETTLED_K)
        most = np.minimum(self.liquid_rate * rise, flow * np.maximum(h - floor, 0))
        return with_wet_duty(_fixed_point(implied, most, _SETTLED_K * self.air_rate))

    def outlet(self, share: FloatArray, zones: Zones) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the wet zone's duty, and the temperature and the humidity of the air that leaves.

        The duty is that of `zones`, unless the air would then leave colder than the liquid.
        """
        pressure, drained = self.pressure, np.zeros_like(share)
        floor = moist_air.saturated_enthalpy(self.liquid_in, pressure)
        contact = -np.expm1(-share * self.contact_factor * self._air_conductance / self.dry_air)
        t, humidity = zones.air, self.humidity
        # The condensate carries under 2 % of the duty, so each pass gains nearly two digits.
        for _ in range(5):
            h = np.maximum(zones.enthalpy - zones.wet_duty / self.dry_air - drained, floor)
            effective = np.maximum(zones.enthalpy - (zones.enthalpy - h) / contact, floor)
            surface = moist_air.saturated_at(effective, pressure)
            t = zones.air - contact * (zones.air - surface)
            t = np.maximum(t, moist_air.saturated_at(h, pressure))
            t = np.maximum(t, moist_air.temperature_at(self.humidity, h))
            humidity = np.minimum(moist_air.humidity_at(t, h), self.humidity)
            bulb = moist_air.wet_bulb(t, humidity, pressure)
            drained = (self.humidity - humidity) * moist_air.CONDENSATE_CP * bulb
        most = self.dry_air * (zones.enthalpy - floor - drained)
        return np.minimum(zones.wet_duty, most), t, humidity


def _passing(ua: FloatArray, one: FloatArray, other: FloatArray) -> FloatArray:
    """Return the smaller of two capacity rates times the effectiveness of counterflow."""
    return ua * counterflow_theta(ua / one, ua / other)


def _fixed_point(
    step: Callable[[FloatArray], FloatArray], most: FloatArray, tolerance: FloatArray
) -> FloatArray:
    """Return the x from 0 to `most` that `step` leaves as it is, by secants inside a bracket.

    Repeating `step` swings ever wider where a small flow of liquid meets very humid air.
    """
    low, high = np.zeros_like(most), most
    x, gap, slope = low, step(low), -np.ones_like(most)
    for _ in range(_MOST_PASSES):
        low, high = np.where(gap > 0, x, low), np.where(gap > 0, high, x)
        secant = x - gap / slope
        move = np.where((low <= secant) & (secant <= high), secant, (low + high) / 2) - x
        x = x + move
        if not (moves := np.abs(move) > tolerance).any():
            break
        before, gap = gap, step(x) - x
        slope = (gap - before) / np.where(moves, move, 1.0)
        slope = np.where(moves & (slope < 0), slope, -1.0)
    return x
