"""Properties of the fluids on either side of the wall, on arrays, in SI and °C."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import FloatArray, floats, kelvin
from .medium import Medium
from .psychrometrics import MOLAR_MASS_RATIO
from .steam import saturation_pressure, saturation_temperature, seuif97

ATMOSPHERE = 101_325.0
_GAS_CONSTANT_OF_AIR = 287.05
_MANY_POINTS = 500


class Fluid(Medium):
    """A single-phase fluid. Each property takes `t`, a temperature in °C or an array of them.

    Past `t_range` the properties go on smoothly, so that a solver may overshoot. They mean
    nothing there: test a result with `holds`, or `require` it.
    """

    @abstractmethod
    def enthalpy(self, t: ArrayLike) -> FloatArray:
        """Specific enthalpy, J/kg, from an arbitrary datum."""

    @abstractmethod
    def temperature(self, enthalpy: ArrayLike) -> FloatArray:
        """The inverse of `enthalpy`, °C."""

    @abstractmethod
    def cp(self, t: ArrayLike) -> FloatArray:
        """Specific heat at constant pressure, J/(kg·K)."""

    @abstractmethod
    def density(self, t: ArrayLike) -> FloatArray:
        """Density, kg/m³."""

    @abstractmethod
    def viscosity(self, t: ArrayLike) -> FloatArray:
        """Dynamic viscosity, Pa·s."""

    @abstractmethod
    def conductivity(self, t: ArrayLike) -> FloatArray:
        """Thermal conductivity, W/(m·K)."""

    @property
    def has_transport(self) -> bool:
        """Whether the viscosity and the conductivity are known, as a film coefficient needs."""
        return True

    @property
    def has_density(self) -> bool:
        """Whether the density is known."""
        return True

    @property
    def viscosity_varies(self) -> bool:
        """Whether it is known how the viscosity changes with temperature."""
        return True

    def mean_cp(self, t1: ArrayLike, t2: ArrayLike) -> FloatArray:
        """Return Δh/Δt, J/(kg·K), which is cp itself where the temperatures meet."""
        t1, t2 = floats(t1), floats(t2)
        close = np.abs(t1 - t2) < 1e-6
        secant = (self.enthalpy(t1) - self.enthalpy(t2)) / np.where(close, 1.0, t1 - t2)
        return np.where(close, self.cp(t1), secant) if close.any() else secant

    def outlet_after(self, flow: ArrayLike, inlet: ArrayLike, gain: ArrayLike) -> FloatArray:
        return floats(self.temperature(self.enthalpy(inlet) + floats(gain) / floats(flow)))

    def gain_per_kg(
        self, inlet: ArrayLike, outlet: ArrayLike, saturation: ArrayLike | None = None
    ) -> FloatArray:
        return self.enthalpy(outlet) - self.enthalpy(inlet)


@dataclass(frozen=True)
class _PropertyTable:
    t: FloatArray
    enthalpy: FloatArray
    cp: FloatArray
    density: FloatArray
    viscosity: FloatArray
    conductivity: FloatArray

    @classmethod
    def of(cls, t: FloatArray, rows: list[tuple[float, ...]]) -> "_PropertyTable":
        """Build from rows of cp, density, viscosity and conductivity at temperatures `t`."""
        rows = [rows[0], *rows, rows[-1]]
        # The far end nodes carry the enthalpy on at constant cp.
        t = np.concatenate([[t[0] - 1e4], t, [t[-1] + 1e4]])
        cp, density, viscosity, conductivity = np.array(rows).T.copy()
        enthalpy = np.concatenate([[0], np.cumsum(np.diff(t) * (cp[1:] + cp[:-1]) / 2)])
        return cls(t, enthalpy - enthalpy[1], cp, density, viscosity, conductivity)

    def read(self, values: FloatArray, t: ArrayLike) -> FloatArray:
        """Interpolate a column. For many points, the even spacing spares a search for each."""
        t, nodes = floats(t), self.t
        if t.size < _MANY_POINTS or not nodes[1] <= t.min() <= t.max() < nodes[-2]:
            return np.interp(t, nodes, values)
        place = (t - nodes[1]) * ((len(nodes) - 3) / (nodes[-2] - nodes[1]))
        below = place.astype(np.intp)
        place -= below
        place *= np.diff(values[1:]).take(below)
        return place + values[1:].take(below)


def _nodes(low: float, high: float) -> FloatArray:
    """Space nodes a quarter kelvin apart, where straight lines miss by under 3e-5."""
    return np.linspace(low, high, int(4 * (high - low)) + 2)


class _TabulatedLiquid(Fluid):
    """A liquid whose library works one state at a time, and so is tabulated once."""

    @property
    @abstractmethod
    def _table(self) -> _PropertyTable: ...

    def enthalpy(self, t: ArrayLike) -> FloatArray:
        return self._table.read(self._table.enthalpy, t)

    def temperature(self, enthalpy: ArrayLike) -> FloatArray:
        return np.interp(floats(enthalpy), self._table.enthalpy, self._table.t)

    def cp(self, t: ArrayLike) -> FloatArray:
        return self._table.read(self._table.cp, t)

    def density(self, t: ArrayLike) -> FloatArray:
        return self._table.read(self._table.density, t)

    def viscosity(self, t: ArrayLike) -> FloatArray:
        return self._table.read(self._table.viscosity, t)

    def conductivity(self, t: ArrayLike) -> FloatArray:
        return self._table.read(self._table.conductivity, t)


@dataclass(frozen=True)
class Water(_TabulatedLiquid):
    """Liquid water by IAPWS-IF97.

    Args:
        pressure: absolute, in Pa. With none, the water is at one atmosphere, or above 100 °C at
            just enough pressure to stay liquid. Ten bar more lowers cp by about 0.05 %.

    >>> print(f"{Water().density(20.0):.1f}")
    998.2
    """

    pressure: float | None = None

    def __post_init__(self) -> None:
        if self.pressure is not None and not 1e3 <= self.pressure <= 1e8:
            raise InputError(
                f"water at {self.pressure:g} Pa is outside IAPWS-IF97's 1 kPa to 100 MPa. "
                "Check the pressure and its unit."
            )

    @property
    def t_range(self) -> tuple[float, float]:
        # A thermometer in ice water may read a little under zero.
        return -0.5, float(self._table.t[-2])

    @property
    def _table(self) -> _PropertyTable:
        return _water_table(self.pressure)


@lru_cache(maxsize=32)
def _water_table(pressure: float | None) -> _PropertyTable:
    hottest = 340.0  # cp soars toward the critical point, past what the table resolves
    if pressure is not None:
        hottest = float(np.fmin(hottest, saturation_temperature(pressure)))
    t = _nodes(0.0, hottest)
    # Staying above saturation keeps IF97 on its liquid branch.
    megapascals = np.maximum(pressure or ATMOSPHERE, 1.0001 * saturation_pressure(t)) / 1e6
    numbers = 8, 2, 24, 26  # seuif97's for cp, density, viscosity and conductivity
    states = ([seuif97.pt(*at, n) for n in numbers] for at in zip(megapascals, t, strict=True))
    return _PropertyTable.of(t, [(1e3 * cp, *others) for cp, *others in states])


@dataclass(frozen=True)
class Glycol(_TabulatedLiquid):
    """A glycol in water, by Melinder's fits: up to 60 % by mass, from freezing to 100 °C.

    Args:
        name: "ethylene-glycol" or "propylene-glycol".
        mass_fraction: kg of glycol per kg of the mixture, from 0 to 0.6.
    """

    name: Literal["ethylene-glycol", "propylene-glycol"]
    mass_fraction: float

    def __post_init__(self) -> None:
        if not 0 <= self.mass_fraction <= 0.6:
            raise InputError(
                f"the glycol data hold for mass fractions from 0 to 0.6, "
                f"not {self.mass_fraction:g}. Give this mixture's cp and density instead."
            )

    @property
    def t_range(self) -> tuple[float, float]:
        return float(self._table.t[1]), float(self._table.t[-2])

    @property
    def _table(self) -> _PropertyTable:
        return _glycol_table(self.name, self.mass_fraction)


@lru_cache(maxsize=32)
def _glycol_table(name: str, mass_fraction: float) -> _PropertyTable:
    from scp.ethylene_glycol import EthyleneGlycol
    from scp.propylene_glycol import PropyleneGlycol

    mixture = {"ethylene-glycol": EthyleneGlycol, "propylene-glycol": PropyleneGlycol}[name]
    brine = mixture(mass_fraction)
    t = _nodes(brine.t_min, brine.t_max)
    return _PropertyTable.of(t, [(brine.cp(x), brine.rho(x), brine.mu(x), brine.k(x)) for x in t])


# A least-squares quartic through Lemmon's equation of state at one atmosphere, −60 to 600 °C.
_DRY_AIR_CP = Polynomial([1005.47, 1.1383e-02, 4.9659e-04, -2.8260e-07, -1.1780e-10])
_DRY_AIR_ENTHALPY = _DRY_AIR_CP.integ()
_VAPOUR_CP = 1860.0


@dataclass(frozen=True, eq=False)
class Air(Fluid):
    """Dry or moist air as an ideal gas, per kilogram of the mixture.

    Its properties are those with no vapour lost. cp is that at one atmosphere; each further bar
    would add 0.15 %.

    Args:
        pressure: absolute, in Pa. It may be an array.
        humidity: kg of vapour per kg of dry air. It may be an array.

    >>> print(f"{Air().density(15.0):.3f}")  # the standard atmosphere at sea level
    1.225
    """

    pressure: float | FloatArray = ATMOSPHERE
    humidity: float | FloatArray = 0.0

    @property
    def is_gas(self) -> bool:
        return True

    @property
    def moisture(self) -> tuple[FloatArray, FloatArray]:
        return floats(self.humidity), floats(self.pressure)

    def with_humidity(self, humidity: FloatArray) -> "Air":
        return Air(self.pressure, humidity)

    @property
    def t_range(self) -> tuple[float, float]:
        return -60.0, 600.0

    def enthalpy(self, t: ArrayLike) -> FloatArray:
        t = floats(t)
        return (_DRY_AIR_ENTHALPY(t) + self.humidity * _VAPOUR_CP * t) / (1 + self.humidity)

    def temperature(self, enthalpy: ArrayLike) -> FloatArray:
        t = floats(enthalpy) / self.cp(20.0)
        for _ in range(4):  # Newton's steps; enthalpy is so nearly straight that four are exact
            t = t - (self.enthalpy(t) - floats(enthalpy)) / self.cp(t)
        return t

    def cp(self, t: ArrayLike) -> FloatArray:
        return (_DRY_AIR_CP(floats(t)) + self.humidity * _VAPOUR_CP) / (1 + self.humidity)

    def density(self, t: ArrayLike) -> FloatArray:
        lightening = (1 + self.humidity) / (1 + self.humidity / MOLAR_MASS_RATIO)
        return lightening * self.pressure / (_GAS_CONSTANT_OF_AIR * kelvin(t))

    def viscosity(self, t: ArrayLike) -> FloatArray:
        return 1.716e-5 * _sutherland(t, 110.4)

    def conductivity(self, t: ArrayLike) -> FloatArray:
        return 0.0243 * _sutherland(t, 180.0)


def _sutherland(t: ArrayLike, constant: float) -> FloatArray:
    """Return a gas's transport property over its value at 0 °C, by Sutherland's law."""
    return (kelvin(t) / kelvin(0)) ** 1.5 * (kelvin(0) + constant) / (kelvin(t) + constant)


@dataclass(frozen=True)
class ConstantFluid(Fluid):
    """A fluid whose properties the user gives. Asking for one not given is an error.

    Args:
        specific_heat: cp, in J/(kg·K).
        fixed_density: in kg/m³.
        fixed_viscosity: the dynamic viscosity, in Pa·s.
        fixed_conductivity: the thermal conductivity, in W/(m·K).
        gas: whether it is a gas, which expands through a flow meter and is moved by a fan.
    """

    specific_heat: float
    fixed_density: float | None = None
    fixed_viscosity: float | None = None
    fixed_conductivity: float | None = None
    gas: bool = False

    @property
    def is_gas(self) -> bool:
        return self.gas

    @property
    def has_transport(self) -> bool:
        return self.fixed_viscosity is not None and self.fixed_conductivity is not None

    @property
    def has_density(self) -> bool:
        return self.fixed_density is not None

    @property
    def viscosity_varies(self) -> bool:
        return False

    @property
    def t_range(self) -> tuple[float, float]:
        return -273.15, 2000.0

    def enthalpy(self, t: ArrayLike) -> FloatArray:
        return self.specific_heat * floats(t)

    def temperature(self, enthalpy: ArrayLike) -> FloatArray:
        return floats(enthalpy) / self.specific_heat

    def cp(self, t: ArrayLike) -> FloatArray:
        return _constant(t, self.specific_heat, "cp")

    def density(self, t: ArrayLike) -> FloatArray:
        return _constant(t, self.fixed_density, "density")

    def viscosity(self, t: ArrayLike) -> FloatArray:
        return _constant(t, self.fixed_viscosity, "viscosity")

    def conductivity(self, t: ArrayLike) -> FloatArray:
        return _constant(t, self.fixed_conductivity, "conductivity")


@dataclass(frozen=True)
class Oil(ConstantFluid):
    """A liquid of constant properties but for its `viscosities`: pairs of °C and Pa·s, in order.

    Between them and beyond, ln ln(1 + μ/(1 mPa·s)) is straight in ln T. That is Walther's chart for
    a thick liquid, and a power of T for a thin one.
    """

    viscosities: tuple[tuple[float, float], ...] = ()

    @property
    def has_transport(self) -> bool:
        return self.fixed_conductivity is not None

    @property
    def viscosity_varies(self) -> bool:
        return True

    def viscosity(self, t: ArrayLike) -> FloatArray:
        known, viscosity = np.transpose(self.viscosities)
        x, y = np.log(kelvin(known)), np.log(np.log1p(1e3 * viscosity))
        # Far enough below its data any oil is solid, and the formula would overflow.
        at = np.log(kelvin(np.maximum(floats(t), min(known[0], -40.0))))
        below = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
        along = y[below] + (at - x[below]) * (np.diff(y) / np.diff(x))[below]
        return 1e-3 * np.expm1(np.exp(np.minimum(along, 4.0)))


def _constant(t: ArrayLike, value: float | None, name: str) -> FloatArray:
    if value is None:
        raise InputError(f"the fluid's {name} is needed here. Add {name} to the fluid, beside cp.")
    return np.full(np.shape(t), value)
