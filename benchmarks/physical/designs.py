"""Plate packs, finned coils, tube bundles and double pipes, drawn within ordinary practice."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from fluids import AirCooledExchanger
from numpy.random import Generator

from . import films
from .substances import AIR, WATER, Array, Substance, glycol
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


@dataclass(frozen=True)
class FinnedCoil:
    """Rows of copper tubes with round fins, fed in parallel. A circuit winds within its own row."""

    correlation: str
    geometry: AirCooledExchanger

    @classmethod
    def draw(cls, random: Generator) -> Self:
        diameter, rows = random.uniform(0.012, 0.02), int(random.integers(2, 6))
        height = diameter * random.uniform(0.4, 0.6)
        length, circuits = random.uniform(5, 10), int(random.integers(2, 6))
        pitch = (diameter + 2 * height) * random.uniform(1.03, 1.15)
        fins = height, random.uniform(2e-4, 4e-4), random.uniform(2.2e-3, 3.2e-3)
        geometry = tube_bank(rows, circuits, length, diameter, pitch, fins)
        return cls(str(random.choice(films.FINS)), geometry)

    @property
    def bore(self) -> float:
        return self.geometry.tube_diameter - 1.2e-3

    @property
    def tubes(self) -> int:
        return self.geometry.tube_rows * self.geometry.tubes_per_row

    @property
    def inner_area(self) -> float:
        return np.pi * self.bore * self.geometry.tube_length * self.tubes

    def unit(self, hot: Substance, *flows: tuple[float, float]) -> Unit:
        geometry, length = self.geometry, self.geometry.tube_length
        inside, outside = across_rows(geometry.tube_rows, 10)
        liquid = Passage(hot, films.in_tubes(hot, self.bore, length, self.tubes), inside, flows[0])
        air = Passage(
            AIR, films.over_fins(self.correlation, geometry, ALUMINIUM), outside, flows[1]
        )
        wall = _tube_wall(geometry.tube_diameter, self.bore, self.tubes * length, COPPER)
        return Unit(self.correlation, "crossflow", geometry.A, wall, liquid, air)

    def on_rig(self, random: Generator, hot: Substance) -> Unit:
        """Return the unit with the flows that it is built for."""
        liquid = _tube_flows(random, hot, self.bore, self.tubes)
        air = _span(random, 1.2 * self.geometry.A_face * random.uniform(1.2, 1.8))
        return self.unit(hot, liquid, air)

    def colburn(self, flow: Array, t: Array) -> Array:
        """Return the true j of the air's side. Fins that conduct without end leave h·A itself."""
        h = films.over_fins(self.correlation, self.geometry, 1e9)(flow, t, t) / self.geometry.A
        return h * AIR("prandtl", t) ** (2 / 3) / (flow / self.geometry.A_min * AIR("cp", t))

    @property
    def hydraulic_diameter(self) -> float:
        bank = self.geometry
        return 4 * bank.A_min * bank.tube_rows * bank.pitch_parallel / bank.A

    def rig_keys(self, *, wall: bool = True) -> dict[str, str]:
        """Return what a rig file adds for dimensionless results, as TOML by its section."""
        bank = self.geometry
        copper = f'{{ thickness = "0.6 mm", conductivity = "{COPPER:g} W/(m*K)" }}'
        return {
            "exchanger": f'hot_area = "{self.inner_area:.4g} m2"\ncold_area = "{bank.A:.4g} m2"'
            + f"\nwall = {copper}" * wall,
            "hot.geometry": f'flow_area = "{1e4 * self.tubes * np.pi * self.bore**2 / 4:.4g} cm2"\n'
            f'hydraulic_diameter = "{1e3 * self.bore:.4g} mm"',
            "cold.geometry": f'flow_area = "{bank.A_min:.4g} m2"\n'
            f'face_area = "{bank.A_face:.4g} m2"\n'
            f'hydraulic_diameter = "{1e3 * self.hydraulic_diameter:.4g} mm"',
            "cold.geometry.fins": f'kind = "round"\narea = "{bank.A_fin:.4g} m2"\n'
            f'thickness = "{1e3 * bank.fin_thickness:.4g} mm"\n'
            f'conductivity = "{ALUMINIUM:g} W/(m*K)"\n'
            f'root_diameter = "{1e3 * bank.tube_diameter:.4g} mm"\n'
            f'outer_diameter = "{1e3 * bank.fin_diameter:.4g} mm"',
        }


def tube_bank(
    rows: int, circuits: int, length: float, diameter: float, pitch: float, fins: tuple[float, ...]
) -> AirCooledExchanger:
    """Return tubes on a triangular pitch, whose `fins` have a height, a thickness and a pitch."""
    return AirCooledExchanger(
        tube_rows=rows,
        tube_passes=1,
        tubes_per_row=circuits,
        tube_length=length,
        tube_diameter=diameter,
        **dict(zip(("fin_height", "fin_thickness", "fin_interval"), fins, strict=True)),
        pitch_normal=pitch,
        pitch_parallel=pitch * np.sqrt(3) / 2,
    )


def coil(random: Generator, hot: Substance, _air: Substance) -> Unit:
    return FinnedCoil.draw(random).on_rig(random, hot)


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
