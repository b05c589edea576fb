"""A counterflow cooling coil, cell by cell, with PsychroLib's saturation and no zones or slopes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import psychrolib
from scipy.interpolate import CubicSpline

from .films import in_tubes
from .substances import AIR, WATER, Array

ATMOSPHERE = 101_325.0
_CELLS = 40
_HOTTEST = 90
_FINS_SHARE = 0.94


@cache
def saturation(pressure: float = ATMOSPHERE) -> CubicSpline:
    """Return the humidity of saturated air against its temperature."""
    psychrolib.SetUnitSystem(psychrolib.SI)
    grid = np.linspace(0.02, _HOTTEST, 300)
    return CubicSpline(grid, [psychrolib.GetSatHumRatio(t, pressure) for t in grid])


def enthalpy(t: Array, humidity: Array) -> Array:
    return 1006 * t + humidity * (2_501_000 + 1860 * t)


def fine_coil(
    inlets: tuple[Array, ...],
    ua_air: Array,
    ua_liquid: Callable[[Array, Array], Array],
    wet_factor: Callable[[Array], Array] = np.ones_like,
) -> tuple[Array, Array, Array]:
    """Return the duty, and the air's outlet temperature and humidity, of each of many coils.

    `inlets` are the dry air's flow, its temperature and humidity, and the liquid's capacity rate
    and temperature. `ua_liquid` takes the liquid's and the surface's temperature, and `wet_factor`
    the surface's. Each cell's surface is where the heat from the air, by convection and by
    condensation at a Lewis number of one, equals that into the liquid.
    """
    (dry_air, t_in, humidity, rate, liquid_in), line = np.broadcast_arrays(*inlets), saturation()

    def slopes(t: Array, w: Array, liquid: Array) -> Array:
        inside = ua_liquid(liquid.clip(1, 60), liquid.clip(1, 60) + 2)
        surface = (ua_air * t + inside * liquid) / (ua_air + inside)
        at, specific_heat = surface.clip(-5, _HOTTEST), 1006 + 1860 * w
        # Fins grow wet from their roots, so the factor sets in over the first 0.5 g/kg.
        wetness = ((w - line(at)) / 5e-4).clip(0, 1)
        film = ua_air * (1 + wetness * (wet_factor(at) - 1))
        for _ in range(30):
            at, latent = surface.clip(-5, _HOTTEST), 2_501_000 + 1860 * t - 4186 * surface
            drying = film / specific_heat * np.maximum(w - line(at), 0)
            miss = film * (t - surface) + drying * latent - inside * (surface - liquid)
            steepness = (drying > 0) * film / specific_heat * latent * line(at, 1)
            step = (miss / (film + inside + steepness)).clip(-5, 5)
            surface = surface + step
            if np.abs(step).max() < 1e-6:
                break
        drying = film / specific_heat * np.maximum(w - line(surface.clip(-5, _HOTTEST)), 0)
        cooling, heat = (
            film * (t - surface) / (dry_air * specific_heat),
            inside * (surface - liquid),
        )
        return np.array([-cooling, -drying / dry_air, -heat / rate, heat])

    def march(liquid_out: Array) -> Array:
        state = np.array([t_in, humidity, liquid_out, 0 * t_in])
        for _ in range(_CELLS):
            middle = state + slopes(*state[:3]) / (2 * _CELLS)
            state = state + slopes(*middle[:3]) / _CELLS
        return state

    low, high = liquid_in, t_in
    for _ in range(20):
        trial = (low + high) / 2
        too_warm = march(trial)[2] > liquid_in
        low, high = np.where(too_warm, low, trial), np.where(too_warm, trial, high)
    t, w, _, duty = march((low + high) / 2)
    return duty, t, w


@dataclass(frozen=True)
class CoolingCoil:
    """Plate fins on tubes of 12 mm. At 1 kg/s the air has the `film`, and a `fin` this m·L.

    A wet fin has the larger m·L that the slope of the saturation line gives it.
    """

    area: float = 45.0
    film: float = 60.0
    exponent: float = 0.58
    fin: float = 0.75
    circuits: int = 6
    tube_length: float = 10.0

    def run(
        self, dry_air: Array, t_in: Array, humidity: Array, water: Array, water_in: Array
    ) -> pd.DataFrame:
        """Return what perfect instruments read, and the duty. NaN `water` means an evaporator."""
        h = (
            self.film
            * (dry_air * AIR("viscosity", 20.0) / AIR("viscosity", t_in - 6)) ** self.exponent
        )

        def efficiency(steeper: Array | float) -> Array:
            number = self.fin * np.sqrt(steeper * h / self.film)
            return 1 - _FINS_SHARE * (1 - np.tanh(number) / number)

        def wet_factor(surface: Array) -> Array:
            return efficiency(1 + 2450 * saturation()(surface, 1)) / efficiency(1.0)

        tubes, boils = (
            in_tubes(WATER, 0.012, self.tube_length, self.circuits),
            np.isnan(water).all(),
        )

        def inside(liquid: Array, wall: Array) -> Array:
            return np.full_like(liquid, 7000.0) if boils else tubes(water, liquid, wall)

        rate = np.inf if boils else water * WATER("cp", water_in + 2.5)
        inlets = dry_air, t_in, humidity, rate, water_in
        duty, t_out, left = fine_coil(inlets, h * self.area * efficiency(1.0), inside, wet_factor)
        # Air that would leave as fog is taken to saturation at the same enthalpy.
        held = enthalpy(t_out, left)
        for _ in range(8):
            t_out = t_out + 800 * np.maximum(left - saturation()(t_out), 0)
            left = (held - 1006 * t_out) / (2_501_000 + 1860 * t_out)
        bulb = np.vectorize(psychrolib.GetTWetBulbFromHumRatio)
        return pd.DataFrame(
            {
                "hot_flow": dry_air * (1 + humidity),
                "hot_in": t_in,
                "wet_bulb": bulb(t_in, humidity, ATMOSPHERE),
                "hot_out": t_out,
                "wet_bulb_out": bulb(t_out, left, ATMOSPHERE),
                "cold_flow": water,
                "cold_in": water_in,
                "cold_out": water_in + duty / rate,
                "condensate": dry_air * (humidity - left),
                "duty": duty,
            }
        )

    def tests(self, random: np.random.Generator) -> pd.DataFrame:
        """Read nine dry points and then six wet ones, with the errors of the example's rig file."""
        air, water = (each.ravel() for each in np.meshgrid((0.6, 1.0, 1.5), (0.6, 0.9, 1.3)))
        air, water = (
            np.append(air, [0.6, 1, 1.5, 0.6, 1, 1.5]),
            np.append(water, [0.6, 0.9, 1.3, 1.3, 0.9, 0.6]),
        )
        t_in = np.append(np.full(9, 35.0), [27, 27, 27, 30, 30, 30])
        humidity = np.append(np.full(9, 0.006), [0.0105, 0.011, 0.0115, 0.0135, 0.015, 0.014])
        water_in = np.append(np.full(9, 12.0), np.full(6, 7.0))
        read = self.run(air, t_in, humidity, water, water_in).drop(columns="duty")
        for name in read:
            share = {"hot_flow": 0.007, "cold_flow": 0.003, "condensate": 0.01}.get(name)
            u = share or (0.02 if name.startswith("cold") else 0.04)
            errors = random.normal(random.normal(0, u), u / 3, len(read))
            read[name] += errors * (read[name] if share else 1)
        return read
