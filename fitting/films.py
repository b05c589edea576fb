"""The law that knows temperature: a wall and two films in series, with the fluids' properties."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..errors import NoResultError
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Fluid
from .model_base import Media, Model, Prior, Term, Values
from .sample import Numbers, Variables

# Sieder and Tate's exponent of μ/μ_wall. A gas has no such factor.
WALL_EXPONENT = 0.14
# Each pass cuts the error of the wall temperatures fivefold for an oil, and twentyfold for water.
_WALL_PASSES = 5
# The shares add up to one. That enters the regression as one more row, of overwhelming weight.
_EXACTLY = 1e-5
_SLOPE_STEP_K = 0.25

_Bulk = tuple[Numbers, Numbers, Numbers]
"""λ, ṁ/μ and Pr at a side's mean temperature."""


@dataclass(frozen=True)
class Films(Model):
    """1/k = R_wall + R_hot + R_cold, where a film has 1/R = c·λ·(ṁ/μ)^m·Pr^n·(μ/μ_wall)^w.

    Properties are those at each side's arithmetic mean temperature. No geometry is needed, since
    each resistance is given as its share of 1/k at the `middle` of the tests, where k is `level`.
    That was with the `tested` fluids, and the law is read with the `running` ones. A side that
    changes phase has no film of its own: it is part of the wall.
    """

    name = "films"
    needs_flows = SIDES

    middle: Mapping[str, float] = field(default_factory=dict)
    tested: Mapping[Side, Fluid] = field(default_factory=dict)
    running: Mapping[Side, Fluid] = field(default_factory=dict)

    @classmethod
    def for_tests(cls, tested: Variables, fluids: Media) -> Self:
        if not fluids:
            raise NoResultError("The films model needs the fluids. Fit it with the rig.")
        films = _with_films(fluids)
        for side, fluid in films.items():
            if not fluid.has_transport:
                raise NoResultError(
                    f"The films model needs the {side} fluid's viscosity and conductivity. "
                    f"Add them beside its cp, under [{side}] in the rig file."
                )
        middle = {f"{side}_mean": float(tested[f"{side}_mean"].mean()) for side in SIDES}
        middle |= {f"{s}_flow": math.exp(np.log(tested[f"{s}_flow"]).mean()) for s in films}
        if not all(map(math.isfinite, middle.values())):
            raise NoResultError(
                "The films model needs the inlet and outlet temperatures of every point. "
                "Give it points as hxlab reduces them."
            )
        return cls(middle=middle, tested=films, running=films)

    def can_run(self, fluids: Media) -> bool:
        """Tell whether the law carries over to these fluids: a liquid for a liquid, and so on."""
        films = _with_films(fluids)
        return films.keys() == self.tested.keys() and all(
            fluid.has_transport and fluid.is_gas == self.tested[side].is_gas
            for side, fluid in films.items()
        )

    def run_with(self, fluids: Media) -> Self:
        """Return the same unit with other fluids in it."""
        return replace(self, running=_with_films(fluids))

    @property
    def terms(self) -> tuple[Term, ...]:
        def share(name: str, side: Side | None) -> Term:
            return Term(f"{name}_share", side, 1 / (len(self.tested) + 1), (0, 1), absolute=0.2)

        return (
            Term("level", logged=True, listed=False),
            share("wall", None),
            *(share(side, side) for side in self.tested),
            *(Term(f"{s}_m", s, self._usual_m(s), (0.1, 1.6), absolute=0.2) for s in self.tested),
            Term("prandtl_n", None, 0.35, (0, 1), absolute=0.2),
        )

    @property
    def priors(self) -> tuple[Prior, ...]:
        """Nine points cannot pin the exponents, and fixing them would bias the temperatures."""
        return (
            Prior(tuple(f"{part}_share" for part in ("wall", *self.tested)), 1.0, _EXACTLY),
            *(Prior((f"{side}_m",), self._usual_m(side), 0.15) for side in self.tested),
            Prior(("prandtl_n",), 0.35, 0.05),
        )

    def _usual_m(self, side: Side) -> float:
        return 0.6 if self.tested[side].is_gas else 0.7

    def response(self, values: Values, at: Variables) -> Numbers:
        return values["level"] - np.log(
            values["wall_share"] + sum(self.film_shares(values, at).values())
        )

    def sides(self, values: Values, at: Variables) -> tuple[Numbers, Numbers]:
        """Return the clean 1/k in two parts: the hot film, and the wall with the cold one."""
        films, level = self.film_shares(values, at), np.exp(values["level"])
        return films.get("hot", 0.0) / level, (
            values["wall_share"] + films.get("cold", 0.0)
        ) / level

    def film_shares(self, values: Values, at: Variables) -> dict[Side, Numbers]:
        """Return each film's resistance, over the whole one amid the tests."""
        # The same but for its wall's viscosity.
        bare: dict[Side, Numbers] = {
            side: self.film_scale(values, side) / _bulk_film(_bulk(fluid, side, at), side, values)
            for side, fluid in self.running.items()
        }
        # A deposit takes its part of the temperature difference, and so moves the films' walls.
        wall = values["wall_share"] + at.get("fouling", 0.0) * np.exp(values["level"])
        films: dict[Side, Numbers] = bare
        factors = {side: _wall_factor(fluid, side, at) for side, fluid in self.running.items()}
        for _ in range(_WALL_PASSES):
            whole = wall + sum(films.values())
            films = {side: bare[side] / factors[side](films[side] / whole) for side in bare}
        return films

    def film_scale(self, values: Values, side: Side) -> Numbers:
        """Return a film's share where λ·(ṁ/μ)^m·Pr^n·(μ/μ_wall)^w is one."""
        share: Numbers = values[f"{side}_share"]
        wall = _wall_factor(self.tested[side], side, self._middle)(share)
        return share * (_bulk_film(self._amid[side], side, values) * wall)

    @cached_property
    def _middle(self) -> Variables:
        return {name: floats(value) for name, value in self.middle.items()}

    @cached_property
    def _amid(self) -> dict[Side, _Bulk]:
        return {side: _bulk(fluid, side, self._middle) for side, fluid in self.tested.items()}

    def formula(self, symbol: str, shown: Mapping[str, str], sides: tuple[Side, ...]) -> str:
        films = "".join(f" + {shown[f'{side}_share']} · r_{side}" for side in self.tested)
        return f"{symbol} = {shown['level']} / ({shown['wall_share']}{films})"

    def in_units(self, values: Values, flow_unit: float, unit: float) -> dict[str, float]:
        return {**values, "level": values["level"] - math.log(unit)}


def flow_over_viscosity(fluid: Fluid, side: Side, at: Variables) -> FloatArray:
    """Return ṁ/μ, in m, which is the Reynolds number but for a factor of the geometry."""
    return at[f"{side}_flow"] / fluid.viscosity(at[f"{side}_mean"])


def _with_films(fluids: Media) -> dict[Side, Fluid]:
    return {side: fluid for side, fluid in fluids.items() if isinstance(fluid, Fluid)}


def _bulk(fluid: Fluid, side: Side, at: Variables) -> _Bulk:
    cp, viscosity, conductivity = (
        continued(each, at[f"{side}_mean"])
        for each in (fluid.cp, fluid.viscosity, fluid.conductivity)
    )
    return conductivity, at[f"{side}_flow"] / viscosity, cp * viscosity / conductivity


def _bulk_film(bulk: _Bulk, side: Side, values: Values) -> Numbers:
    """Return λ·(ṁ/μ)^m·Pr^n."""
    conductivity, reynolds, prandtl = bulk
    return (
        conductivity * _power(reynolds, values[f"{side}_m"]) * _power(prandtl, values["prandtl_n"])
    )


def _wall_factor(fluid: Fluid, side: Side, at: Variables) -> Callable[[Numbers], Numbers | float]:
    """Return (μ/μ_wall)^w, by the share of the temperature difference that the film takes."""
    if fluid.is_gas:
        return lambda _: 1.0
    own, other = at[f"{side}_mean"], at["cold_mean" if side == "hot" else "hot_mean"]
    bulk, span = continued(fluid.viscosity, own), other - own
    return lambda share: _power(
        bulk / continued(fluid.viscosity, own + share * span), WALL_EXPONENT
    )


def _power(base: Numbers, exponent: Numbers | float) -> Numbers:
    """Raise to a power. numpy's complex one is slow, and a complex step needs only first order."""
    if not (np.iscomplexobj(base) or np.iscomplexobj(exponent)):
        return base**exponent
    real = np.real(base)
    slope = np.real(exponent) * np.imag(base) / real
    if np.iscomplexobj(exponent):
        slope = slope + np.imag(exponent) * np.log(real)
    return real ** np.real(exponent) * (1 + 1j * slope)


def continued(prop: Callable[[FloatArray], FloatArray], t: Numbers) -> Numbers:
    """Read a tabulated property where a derivative has stepped `t` into the complex plane."""
    if not np.iscomplexobj(t):
        return prop(t)
    at = np.real(t)
    slope = (prop(at + _SLOPE_STEP_K) - prop(at - _SLOPE_STEP_K)) / (2 * _SLOPE_STEP_K)
    return prop(at) + 1j * (np.imag(t) * slope)
