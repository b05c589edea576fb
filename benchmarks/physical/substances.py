"""CoolProp's properties at every kelvin, since a call for each cell would be too slow."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
_KEYS = {"density": "D", "cp": "C", "viscosity": "V", "conductivity": "L", "enthalpy": "H"}


@dataclass(frozen=True)
class Substance:
    """A fluid at one pressure, from `coldest` to `hottest` °C. `toml` names it in a rig file."""

    name: str
    toml: str
    pressure: float
    coldest: float
    hottest: float

    def __call__(self, quantity: str, t: ArrayLike) -> Array:
        """Return one of `_KEYS`, or "prandtl", in SI."""
        table = _table(self)
        return np.asarray(np.interp(t, table["t"], table[quantity]))

    def temperature(self, enthalpy: Array) -> Array:
        table = _table(self)
        return np.interp(enthalpy, table["enthalpy"], table["t"])

    def mean_cp(self, start: Array, end: Array) -> Array:
        end = np.where(np.abs(end - start) < 1e-6, start + 1e-6, end)
        return (self("enthalpy", end) - self("enthalpy", start)) / (end - start)


@cache
def _table(substance: Substance) -> dict[str, Array]:
    t = np.arange(substance.coldest, substance.hottest + 0.5)
    state = "T", t + 273.15, "P", substance.pressure, substance.name
    table = {quantity: PropsSI(key, *state) for quantity, key in _KEYS.items()}
    return table | {"t": t, "prandtl": table["cp"] * table["viscosity"] / table["conductivity"]}


def glycol(base: str, percent: int) -> Substance:
    """Return so many per cent by mass of "ethylene" or "propylene" glycol in water."""
    toml = f'{{ name = "{base}-glycol", mass_fraction = {percent / 100} }}'
    return Substance(f"INCOMP::M{base[0].upper()}G-{percent}%", toml, 1e6, -5, 99)


WATER = Substance("Water", '"water"', 1e6, 0.5, 175)
AIR = Substance("Air", '"air"', 101_325, -30, 175)
