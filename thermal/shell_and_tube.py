"""k, velocities and pressure drops of a baffled shell-and-tube exchanger, from its geometry."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats
from .films import kern, tube_nusselt
from .fluids import Fluid
from .friction import shell_friction, tube_friction
from .medium import Medium

# Kern's allowance, in velocity heads, for entering a pass, leaving it and turning.
_HEADS_PER_PASS = 4.0
# Powers of (bulk viscosity / wall viscosity): Gnielinski's in the tubes, Kern's in the shell.
_TUBE_WALL_EXPONENT, _SHELL_WALL_EXPONENT = 0.11, 0.14


@dataclass(frozen=True, eq=False)
class Bulk:
    """`flow` kg/s of a fluid at its mean `temperature`, °C."""

    fluid: Medium
    flow: FloatArray
    temperature: FloatArray

    def wall_factor(self, wall: FloatArray, exponent: float) -> FloatArray:
        """Return the change in a liquid's film that its viscosity at the `wall`, °C, brings."""
        if not isinstance(self.fluid, Fluid) or self.fluid.is_gas:
            return np.ones_like(wall)
        return (self.fluid.viscosity(self.temperature) / self.fluid.viscosity(wall)) ** exponent


@dataclass(frozen=True, eq=False)
class Passage:
    """The flow on one side of the wall, in m/s and Pa. All is NaN for a change of phase.

    `film`, W/(m²·K), is on that side's own surface, with the wall at the bulk temperature.
    """

    velocity: FloatArray
    reynolds: FloatArray
    pressure_drop: FloatArray
    film: FloatArray


@dataclass(frozen=True, eq=False)
class Transfer:
    """The clean k on the tubes' outside area, and each film on its own surface, W/(m²·K)."""

    k: FloatArray
    tube_film: FloatArray
    shell_film: FloatArray


@dataclass(frozen=True, kw_only=True)
class TubeBundle:
    """The cross-section of `shells` like shells in series, each with `tubes` plain tubes, in m.

    `tube_film` and `shell_film`, W/(m²·K) on their own surfaces, replace the correlations.
    A side where steam condenses needs one.
    """

    tubes: int
    passes: int
    outer_diameter: float
    inner_diameter: float
    pitch: float
    layout: Literal["triangular", "square"]
    shell_diameter: float
    baffle_spacing: float
    wall_conductivity: float
    shells: int = 1
    roughness: float = 0.0
    tube_film: float | None = None
    shell_film: float | None = None

    @property
    def area_per_length(self) -> float:
        """The outside area, m², of one metre of the tubes of all shells."""
        return self.shells * self.tubes * math.pi * self.outer_diameter

    @property
    def diameter_ratio(self) -> float:
        """The outside area over the inside area."""
        return self.outer_diameter / self.inner_diameter

    @property
    def wall_resistance(self) -> float:
        """d_o·ln(d_o/d_i) / 2λ, in m²·K/W on the outside area."""
        return self.outer_diameter * math.log(self.diameter_ratio) / (2 * self.wall_conductivity)

    @property
    def equivalent_diameter(self) -> float:
        """Kern's: four times the free area around a tube, over the tube's perimeter."""
        return 4 * self._cell / (math.pi * self.outer_diameter) - self.outer_diameter

    @property
    def crossflow_area(self) -> float:
        """The gaps between the tubes on the shell's diameter, from baffle to baffle, m²."""
        return self.shell_diameter * self.baffle_spacing * (1 - self.outer_diameter / self.pitch)

    @property
    def most_tubes(self) -> int:
        """A count that no layout in this shell exceeds, even with no clearance or pass lanes."""
        reach = max(self.shell_diameter - self.outer_diameter + self.pitch, 0.0)
        return int(math.pi / 4 * reach**2 / self._cell)

    @property
    def _cell(self) -> float:
        """The area of the tube sheet that belongs to one tube."""
        return self.pitch**2 * (math.sqrt(3) / 2 if self.layout == "triangular" else 1.0)

    def in_tubes(self, bulk: Bulk, length: ArrayLike, plugged: float = 0.0) -> Passage:
        """Return the flow in tubes `length` long, of which a share is `plugged`.

        Δp = passes·(f·L/d + 4)·ρv²/2 in each shell, without the nozzles.
        """
        bore, slenderness = self.inner_diameter, floats(length) / self.inner_diameter
        section = (1 - plugged) * self.tubes / self.passes * math.pi / 4 * bore**2
        flow = _Flow.of(bulk, section, bore)
        friction = tube_friction(flow.reynolds, self.roughness / bore)
        heads = self.shells * self.passes * (friction * slenderness + _HEADS_PER_PASS)
        return flow.passage(heads, tube_nusselt(flow.reynolds, flow.prandtl, slenderness))

    def in_shell(self, bulk: Bulk, length: ArrayLike) -> Passage:
        """Return the flow across the bundle, by Kern's method.

        Δp = crossings·f·(D_shell/d_e)·ρv²/2 in each shell, without the nozzles.
        """
        diameter = self.equivalent_diameter
        flow = _Flow.of(bulk, self.crossflow_area, diameter)
        crossings = self.shells * np.maximum(floats(length) / self.baffle_spacing, 1.0)
        heads = crossings * shell_friction(flow.reynolds) * self.shell_diameter / diameter
        return flow.passage(heads, kern(flow.reynolds, flow.prandtl))

    def transfer(self, tube: Bulk, shell: Bulk, length: ArrayLike) -> Transfer:
        """Return 1/k = (d_o/d_i)/h_tube + wall + 1/h_shell for clean tubes `length` long."""
        inside, outside = self.in_tubes(tube, length).film, self.in_shell(shell, length).film
        first = self._in_series(inside, outside)
        # One step toward the wall temperatures is enough for such small powers of the viscosity.
        flux = first.k * (tube.temperature - shell.temperature)
        inner_wall = tube.temperature - flux * self.diameter_ratio / first.tube_film
        outer_wall = shell.temperature + flux / first.shell_film
        return self._in_series(
            inside * tube.wall_factor(inner_wall, _TUBE_WALL_EXPONENT),
            outside * shell.wall_factor(outer_wall, _SHELL_WALL_EXPONENT),
        )

    def _in_series(self, inside: FloatArray, outside: FloatArray) -> Transfer:
        if self.tube_film is not None:
            inside = np.full_like(inside, self.tube_film)
        if self.shell_film is not None:
            outside = np.full_like(outside, self.shell_film)
        resistance = self.diameter_ratio / inside + self.wall_resistance + 1 / outside
        return Transfer(1 / resistance, inside, outside)


@dataclass(frozen=True, eq=False)
class _Flow:
    velocity: FloatArray
    velocity_head: FloatArray
    reynolds: FloatArray
    prandtl: FloatArray
    film_per_nusselt: FloatArray

    @classmethod
    def of(cls, bulk: Bulk, section: float, diameter: float) -> "_Flow":
        fluid, t = bulk.fluid, bulk.temperature
        if not isinstance(fluid, Fluid):
            return cls(*[np.full(np.shape(t), np.nan)] * 5)
        mass_flux = bulk.flow / section
        velocity = mass_flux / fluid.density(t)
        viscosity, conductivity = fluid.viscosity(t), fluid.conductivity(t)
        return cls(
            velocity,
            velocity_head=mass_flux * velocity / 2,
            reynolds=mass_flux * diameter / viscosity,
            prandtl=fluid.cp(t) * viscosity / conductivity,
            film_per_nusselt=conductivity / diameter,
        )

    def passage(self, heads: FloatArray, nusselt: FloatArray) -> Passage:
        drop, film = heads * self.velocity_head, nusselt * self.film_per_nusselt
        return Passage(self.velocity, self.reynolds, drop, film)
