"""The simulated exchanger's k: a wall between two films, which follow flow and temperature."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...thermal.arrangements import Side
from ...thermal.arrays import FloatArray
from ...thermal.fluids import Fluid

_WALL = 0.25
_REFERENCE_C = {"hot": 75.0, "cold": 30.0}


@dataclass(frozen=True)
class _Film:
    """Nu goes as Re^m·Pr^⅓·(μ/μ_wall)^w. `resistance` is that at full flow, beside `_WALL`."""

    m: float
    w: float
    resistance: float


# A liquid is turbulent in tubes, as Sieder and Tate have it. A gas crosses finned ones.
_LIQUID, _GAS = _Film(0.8, 0.14, 1.0), _Film(0.6, 0.0, 3.75)


@dataclass(frozen=True)
class CoilSurface:
    """The surface between two `fluids`."""

    fluids: Mapping[Side, Fluid]

    def __str__(self) -> str:
        hot, cold = (self._film(side).m for side in ("hot", "cold"))
        return f"a hot film that goes as Re^{hot} and a cold one as Re^{cold}"

    def relative_k(self, flows: Mapping[Side, float], hot: FloatArray, cold: FloatArray) -> float:
        """Return k over that at full flows, for these shares of them and mean temperatures, °C."""
        means: dict[Side, FloatArray] = {"hot": hot, "cold": cold}
        films = {side: self._film(side).resistance for side in means}
        at_full_flows = _WALL + sum(films.values())
        # Each pass brings the wall temperatures some twenty times nearer.
        for _ in range(5):
            flux = (hot - cold) / (_WALL + sum(films.values()))
            walls = {"hot": hot - flux * films["hot"], "cold": cold + flux * films["cold"]}
            films = {s: self._resistance(s, flows[s], means[s], walls[s]) for s in means}
        return at_full_flows / (_WALL + sum(films.values()))

    def _film(self, side: Side) -> _Film:
        return _GAS if self.fluids[side].is_gas else _LIQUID

    def _resistance(self, side: Side, flow: float, t: FloatArray, wall: FloatArray) -> float:
        film, fluid = self._film(side), self.fluids[side]
        if not fluid.has_transport:
            return film.resistance / flow**film.m
        at = np.clip(np.array([t, _REFERENCE_C[side], wall]), *fluid.t_range)
        mu, conductivity = fluid.viscosity(at), fluid.conductivity(at)
        h = conductivity * mu**-film.m * np.cbrt(fluid.cp(at) * mu / conductivity)
        return float(film.resistance / (flow**film.m * h[0] / h[1] * (mu[0] / mu[2]) ** film.w))
