"""The laws of the flows alone, and the list of all models."""

import math
from collections.abc import Mapping

import numpy as np

from ..errors import InputError, NoResultError, suggest
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray
from .films import Films
from .model_base import Media, Model, Term, Values
from .sample import Numbers, Variables, is_one_setting


class Power(Model):
    """k = c·G_hot^a·G_cold^b: straight lines on logarithmic paper [Volokhov]."""

    name = "power"

    @property
    def terms(self) -> tuple[Term, ...]:
        return (
            Term("c", logged=True, is_scale=True),
            Term("hot_exponent", "hot", absolute=0.2, relative=0.25),
            Term("cold_exponent", "cold", absolute=0.2, relative=0.25),
        )

    def response(self, values: Values, at: Variables) -> Numbers:
        return values["c"] + sum(values[f"{s}_exponent"] * np.log(at[f"{s}_flow"]) for s in SIDES)

    def formula(self, symbol: str, shown: Mapping[str, str], sides: tuple[Side, ...]) -> str:
        powers = [f"G_{side}^{shown[f'{side}_exponent']}" for side in sides]
        return f"{symbol} = {' · '.join([shown['c'], *powers])}"

    def in_units(self, values: Values, flow_unit: float, unit: float) -> dict[str, float]:
        degree = values["hot_exponent"] + values["cold_exponent"]
        return {**values, "c": values["c"] + math.log(flow_unit**degree / unit)}


class Shifted(Model):
    """k^n = 2P·(G_hot + a), with one 2P for each family of cold flows [Volokhov].

    Between two families, and past the outer ones, 2P follows a power of the cold flow.
    """

    name = "shifted"
    needs_flows = ("hot",)

    @classmethod
    def for_tests(cls, tested: Variables, fluids: Media) -> Model:
        if np.isnan(tested["cold_flow"]).any():
            raise NoResultError("The shifted model needs a cold flow, and that side changes phase.")
        return cls(tuple(float(group.mean()) for group in group_flows(tested["cold_flow"])))

    @property
    def terms(self) -> tuple[Term, ...]:
        return (
            Term("n", "hot", start=5.0, bounds=(0.5, 50.0), relative=0.25),
            Term("a", "hot", start=0.01, bounds=(0.0, math.inf), relative=1.0),
            *(Term(name, logged=True) for name in self._levels),
        )

    @property
    def _levels(self) -> list[str]:
        return [f"two_p_{number}" for number in range(1, len(self.families) + 1)]

    def response(self, values: Values, at: Variables) -> Numbers:
        levels = [values[name] for name in self._levels]
        two_p = self._between(levels, np.log(at["cold_flow"]))
        return (two_p + np.log(at["hot_flow"] + values["a"])) / values["n"]

    def _between(self, levels: list[Numbers], log_cold: Numbers) -> Numbers:
        if len(levels) == 1:
            return levels[0]
        knots = np.log(self.families)
        below = np.clip(np.searchsorted(knots, np.real(log_cold)) - 1, 0, len(knots) - 2)
        lower, upper = np.choose(below, levels), np.choose(below + 1, levels)
        return lower + (upper - lower) * (log_cold - knots[below]) / np.diff(knots)[below]

    def formula(self, symbol: str, shown: Mapping[str, str], sides: tuple[Side, ...]) -> str:
        levels = ", ".join(shown[name] for name in self._levels)
        return f"{symbol}^{shown['n']} = 2P · (G_hot + {shown['a']}), 2P = {levels}"

    def in_units(self, values: Values, flow_unit: float, unit: float) -> dict[str, float]:
        step = math.log(flow_unit) - values["n"] * math.log(unit)
        levels = {name: values[name] + step for name in self._levels}
        return {**values, **levels, "a": values["a"] / flow_unit}


class Wilson(Model):
    """1/k = r0 + r_hot·G_hot^−m + r_cold·G_cold^−n: wall and two films in series.

    Both exponents are 0.8, that of turbulent flow in tubes, unless they are set or freed.
    """

    name = "wilson"

    @property
    def terms(self) -> tuple[Term, ...]:
        def exponent(side: Side) -> Term:
            return Term(
                f"{side}_exponent", side, 0.8, (0.1, 1.5), fixed_by_default=True, absolute=0.2
            )

        return (
            Term("r0", relative=1.0),
            Term("r_hot", "hot", relative=1.0),
            Term("r_cold", "cold", relative=1.0),
            exponent("hot"),
            exponent("cold"),
        )

    def response(self, values: Values, at: Variables) -> Numbers:
        films = (values[f"r_{s}"] * at[f"{s}_flow"] ** -values[f"{s}_exponent"] for s in SIDES)
        return values["r0"] + sum(films)

    def formula(self, symbol: str, shown: Mapping[str, str], sides: tuple[Side, ...]) -> str:
        films = [f"{shown[f'r_{side}']} · G_{side}^-{shown[f'{side}_exponent']}" for side in sides]
        return f"1/{symbol} = {' + '.join([shown['r0'], *films])}".replace("+ -", "- ")

    def in_units(self, values: Values, flow_unit: float, unit: float) -> dict[str, float]:
        films = {
            f"r_{side}": values[f"r_{side}"] * unit / flow_unit ** values[f"{side}_exponent"]
            for side in SIDES
        }
        return {**values, **films, "r0": values["r0"] * unit}

    def link(self, k: FloatArray) -> FloatArray:
        return 1 / k

    def unlink(self, response: FloatArray) -> FloatArray:
        return 1 / np.where(response > 0, response, np.nan)

    def link_slope(self, k: FloatArray) -> FloatArray:
        return -1 / k


MODELS: Mapping[str, type[Model]] = {model.name: model for model in (Power, Shifted, Wilson, Films)}


def find_model(name: str) -> type[Model]:
    """Return the model called `name`."""
    if name not in MODELS:
        raise InputError(f'"{name}" is not a model. {suggest(name, MODELS)}')
    return MODELS[name]


def group_flows(flows: FloatArray) -> list[FloatArray]:
    """Sort flows into families, splitting at the widest gap until each is one setting."""
    flows = np.sort(flows)
    if is_one_setting(flows):
        return [flows]
    cut = int(np.argmax(np.diff(np.log(flows)))) + 1
    return [*group_flows(flows[:cut]), *group_flows(flows[cut:])]
