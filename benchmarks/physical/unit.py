"""An exchanger cut into cells, each with its own properties, films and wall temperatures."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .substances import Array, Substance

Film = Callable[[Array, Array, Array], Array]
"""h·A of a whole side, W/K, if all of it had this flow, bulk temperature and wall temperature."""

# Each pass cuts the error about tenfold. A step in a correlation can keep one cell flipping, so
# the passes are counted.
_PASSES = 7


@dataclass(frozen=True, eq=False)
class Passage:
    """One side of a unit.

    The middle of cell i is `route[i] @ heats / flow` from the inlet's enthalpy. `flows` are the
    lowest and the highest that the side is built for, kg/s.
    """

    substance: Substance
    film: Film
    route: Array
    flows: tuple[float, float]


class Outcome(NamedTuple):
    duty: Array
    hot_out: Array
    cold_out: Array


@dataclass(frozen=True, eq=False)
class Unit:
    """`wall` is in K/W, and `correlation` names the film that sets this unit apart from others."""

    correlation: str
    arrangement: str
    area: float
    wall: float
    hot: Passage
    cold: Passage

    def run(
        self,
        hot_flow: ArrayLike,
        cold_flow: ArrayLike,
        hot_in: ArrayLike,
        cold_in: ArrayLike,
        fouling: ArrayLike = 0.0,
    ) -> Outcome:
        """Return the steady state of each regime. `fouling` is in m²·K/W."""
        given = np.broadcast_arrays(hot_flow, cold_flow, hot_in, cold_in, fouling)
        hot_flow, cold_flow, hot_in, cold_in, fouling = (1.0 * x.reshape(-1, 1) for x in given)
        cells = len(self.hot.route)
        hot, cold = np.tile(hot_in, cells), np.tile(cold_in, cells)
        hot_wall = cold_wall = (hot + cold) / 2
        for _ in range(_PASSES):
            r_hot = cells / self.hot.film(hot_flow, hot, hot_wall)
            r_cold = cells / self.cold.film(cold_flow, cold, cold_wall)
            resistance = r_hot + r_cold + cells * (self.wall + fouling / self.area)
            w_hot = hot_flow * self.hot.substance.mean_cp(hot_in, hot)
            w_cold = cold_flow * self.cold.substance.mean_cp(cold_in, cold)
            if self.arrangement == "crossflow":
                # Air nears a row's temperature exponentially, and a row is too deep to ignore it.
                half_cell = np.diag(self.cold.route) / w_cold
                resistance = half_cell / np.tanh(half_cell / resistance)
            falls, rises = self.hot.route / w_hot[..., None], self.cold.route / w_cold[..., None]
            system = falls + rises + resistance[..., None] * np.eye(cells)
            heats = np.linalg.solve(system, np.tile(hot_in - cold_in, cells)[..., None])
            hot, cold = hot_in - (falls @ heats)[..., 0], cold_in + (rises @ heats)[..., 0]
            hot_wall, cold_wall = hot - heats[..., 0] * r_hot, cold + heats[..., 0] * r_cold
        duty = heats.sum(axis=1)
        outlets = (
            side.substance.temperature(side.substance("enthalpy", inlet) + duty / flow)
            for side, inlet, flow in (
                (self.hot, hot_in, -hot_flow),
                (self.cold, cold_in, cold_flow),
            )
        )
        return Outcome(*(x.reshape(given[0].shape) for x in (duty, *outlets)))


def in_series(cells: int) -> Array:
    """Return the route through cells one after another. Its transpose runs the other way."""
    return np.tri(cells) - np.eye(cells) / 2


def two_passes(sections: int) -> tuple[Array, Array]:
    """Return the routes of tubes that go and return, and of a shell that is mixed across both."""
    section = np.concatenate([np.arange(sections), np.arange(sections)[::-1]])
    return in_series(2 * sections), in_series(sections)[np.ix_(section, section)]


def across_rows(rows: int, strips: int) -> tuple[Array, Array]:
    """Return the routes of rows fed in parallel, and of the strips of air that cross them all."""
    liquid = rows * np.kron(np.eye(rows), in_series(strips))
    return liquid, strips * np.kron(in_series(rows), np.eye(strips))
