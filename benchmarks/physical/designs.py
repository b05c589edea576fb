"""Plate packs, finned coils, tube bundles and double pipes, drawn within ordinary practice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from fluids import AirCooledExchanger
from numpy.random import Generator

from . import films
from .substances import AIR, WATER, Substance, glycol
from .unit import Passage, Unit, across_rows, in_series, two_passes

STAINLESS, ALUMINIUM, COPPER = 16.0, 205.0, 380.0
_CELLS = 24
_COOLEST_TESTED = 40.0
"""The tubes are to be turbulent at this temperature, °C, and at the lowest flow."""


@dataclass(frozen=True)
class PlatePack:
    """Chevron plates in one pass, with so many `channels` on each side. Sizes are in m."""

    correlation: str
    angle: float
    gap: float
    width: float
    length: float
    thickness: float
    channels: int

    @property
    def area(self) -> float:
        return (2 * self.channels - 1) * self.width * self.length * films.ENLARGEMENT

    @property
    def flow_area(self) -> float:
        return self.channels * self.width * self.gap

    def unit(self, hot: Substance, cold: Substance, *flows: tuple[float, float]) -> Unit:
        shape = self.correlation, self.angle, self.gap, self.flow_area, self.area
        routes = in_series(_CELLS), in_series(_CELLS).T
        sides = (
            Passage(substance, films.between_plates(substance, *shape), route, span)
            for substance, route, span in zip((hot, cold), routes, flows, strict=True)
        )
        wall = self.thickness / STAINLESS / self.area
        return Unit(self.correlation, "counterflow", self.area, wall, *sides)


def plate(random: Generator, hot: Substance, cold: Substance) -> Unit:
    pack = PlatePack(
        correlation=str(random.choice(list(films.PLATES))),
        angle=random.uniform(30, 60),
        gap=random.uniform(2e-3, 3.5e-3),
        width=random.uniform(0.1, 0.3),
        length=random.uniform(0.3, 0.8),
        thickness=random.uniform(4e-4, 6e-4),
        channels=int(random.integers(8, 30)),
    )
    lowest = 1000 * pack.flow_area * random.uniform(0.12, 0.22, 2)
    return pack.unit(hot, cold, *(_span(random, flow) for flow in lowest))


def coil(random: Generator, hot: Substance, cold: Substance) -> Unit:
    """Rows of finned tubes, fed in parallel. A circuit winds to and fro within its own row."""
    diameter, rows = random.uniform(0.012, 0.02), int(random.integers(2, 6))
    bore, height = diameter - 1.2e-3, diameter * random.uniform(0.4, 0.6)
    length, circuits = random.uniform(5, 10), int(random.integers(2, 6))
    pitch = (diameter + 2 * height) * random.uniform(1.03, 1.15)
    geometry = AirCooledExchanger(
        tube_rows=rows,
        tube_passes=1,
        tubes_per_row=circuits,
        tube_length=length,
        tube_diameter=diameter,
        fin_thickness=random.uniform(2e-4, 4e-4),
        fin_height=height,
        fin_interval=random.uniform(2.2e-3, 3.2e-3),
        pitch_normal=pitch,
        pitch_parallel=pitch * np.sqrt(3) / 2,
    )
    correlation = str(random.choice(films.FINS))
    inside, outside = across_rows(rows, 10)
    tubes = rows * circuits
    liquid = Passage(
        hot,
        films.in_tubes(hot, bore, length, tubes),
        inside,
        _tube_flows(random, hot, bore, tubes),
    )
    air_flows = _span(random, 1.2 * geometry.A_face * random.uniform(1.2, 1.8))
    air = Passage(cold, films.over_fins(correlation, geometry, ALUMINIUM), outside, air_flows)
    wall = _tube_wall(diameter, bore, tubes * length, COPPER)
    return Unit(correlation, "crossflow", geometry.A, wall, liquid, air)


def bundle(random: Generator, hot: Substance, cold: Substance) -> Unit:
    """One shell with one tube pass or two, and either stream in the tubes."""
    diameter, passes = random.uniform(0.012, 0.025), int(random.integers(1, 3))
    bore, pitch = diameter - random.uniform(2e-3, 3e-3), diameter * random.uniform(1.25, 1.4)
    length, circuits = passes * random.uniform(2, 4), int(random.integers(10, 50))
    area = np.pi * diameter * length * circuits
    order = int(random.choice((1, -1)))
    inner, outer = (hot, cold)[::order]
    routes = two_passes(_CELLS // 2) if passes == 2 else (in_series(_CELLS), in_series(_CELLS).T)
    flows = _tube_flows(random, inner, bore, circuits)
    tubes = Passage(inner, films.in_tubes(inner, bore, length, circuits), routes[0], flows)
    # The baffles are spaced to suit the shell's flow. Leaks and bypasses weaken its film.
    lowest, correlation = flows[0] * random.uniform(0.7, 1.5), str(random.choice(films.BANKS))
    gaps, ideal = lowest / 1000 / random.uniform(0.2, 0.4), random.uniform(0.6, 0.85)
    film = films.over_tubes(outer, correlation, diameter, pitch, gaps, ideal * area)
    shell = Passage(outer, film, routes[1], _span(random, lowest))
    wall = _tube_wall(diameter, bore, circuits * length, random.choice((STAINLESS, 50, COPPER)))
    arrangement = "shells-1" if passes == 2 else "counterflow"
    return Unit(correlation, arrangement, area, wall, *(tubes, shell)[::order])


def pipe(random: Generator, hot: Substance, cold: Substance) -> Unit:
    """A tube in a tube. With Gnielinski's film on both sides, their errors do not offset."""
    bore, length = random.uniform(0.015, 0.03), random.uniform(4, 12)
    # The annulus is taken as so many tubes of its hydraulic diameter as have the same surface.
    annulus = bore * random.uniform(0.5, 0.9)
    routes = in_series(_CELLS), in_series(_CELLS).T
    shapes = ((bore, 1), (annulus, (bore + 2e-3) / annulus))[:: int(random.choice((1, -1)))]
    sides = (
        Passage(s, films.in_tubes(s, d, length, n), route, _tube_flows(random, s, d, n))
        for s, route, (d, n) in zip((hot, cold), routes, shapes, strict=True)
    )
    wall = _tube_wall(bore + 2e-3, bore, length, random.choice((STAINLESS, COPPER)))
    return Unit("Gnielinski", "counterflow", np.pi * bore * length, wall, *sides)


def _span(random: Generator, lowest: float) -> tuple[float, float]:
    return lowest, lowest * random.uniform(2.5, 3.5)


def _tube_flows(
    random: Generator, substance: Substance, bore: float, circuits: float
) -> tuple[float, float]:
    usual = 1000 * random.uniform(0.4, 0.7)
    turbulent = 1.1 * films.TURBULENT * float(substance("viscosity", _COOLEST_TESTED)) / bore
    return _span(random, max(usual, turbulent) * circuits * np.pi * bore**2 / 4)


def _tube_wall(diameter: float, bore: float, length: float, conductivity: float) -> float:
    return np.log(diameter / bore) / (2 * np.pi * conductivity * length)


@dataclass(frozen=True)
class Kind:
    """A design, and whether "water", "glycol" or "air" flows on each side."""

    design: Callable[[Generator, Substance, Substance], Unit]
    hot: str
    cold: str

    def __str__(self) -> str:
        return f"{self.design.__name__}, {self.hot} to {self.cold}"

    def draw(self, random: Generator) -> Unit:
        mixture = glycol(random.choice(("ethylene", "propylene")), random.choice((25, 30, 35, 40)))
        substances = {"water": WATER, "air": AIR, "glycol": mixture}
        return self.design(random, substances[self.hot], substances[self.cold])


_LIQUIDS = (("water", "water"), ("glycol", "water"), ("water", "glycol"))
KINDS = (
    *(Kind(plate, *pair) for pair in _LIQUIDS),
    *(Kind(coil, liquid, "air") for liquid in ("water", "glycol")),
    *(Kind(bundle, *pair) for pair in _LIQUIDS),
    Kind(pipe, "water", "water"),
)
