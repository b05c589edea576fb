"""A fitted law: what it gives at any flows, how well it is known, and where it holds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError, NoResultError, suggest
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import BoolArray, FloatArray, floats
from ..thermal.rating import Stream, mean_temperatures
from .ambient import Ambient
from .estimate import Estimate
from .films import Films, flow_over_viscosity
from .least_squares import degrees_of_freedom
from .model_base import Media
from .model_curve import Curve
from .parameters import Parameter, describe_parameters
from .region import Reach, inside_hull
from .sample import TARGETS, TEMPERATURES, ErrorSources, Sample, Variables
from .wet_tests import WetTests

if TYPE_CHECKING:
    from ..acquisition.rig import Rig


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """For each point: ln(measured / fitted), the same with it left out, and its pull."""

    residuals: FloatArray
    left_out: FloatArray
    leverage: FloatArray
    cooks_distance: FloatArray
    outliers: BoolArray

    @property
    def influential(self) -> BoolArray:
        return (self.cooks_distance > 1) | self.outliers


@dataclass(frozen=True, eq=False)
class Fit:
    """A law of k, UA or a pressure drop. Make one with `fit`.

    Attributes:
        target: what the law gives: "k", "k_std", "ua", "hot_dp" or "cold_dp".
        curve: the model with its fitted numbers.
        sample: the points that it rests on.
        flow_sides: the flows that bear on the target, whether or not they were varied.
        covariance: that of the free terms, on which all that is read from the law rests.
        parameter_covariance: the plain one of least squares. The two differ only for an
            unweighted Wilson law.
        point_scatter: the standard deviation of one point, as a share of its value.
        sensor_shifts: the terms' change for one standard uncertainty of each sensor; None
            unless all are known.
        missing_u: the channels with no stated uncertainty.
        weighted: whether the points were weighted by their scatter.
        diagnostics: each point's residual and influence.
        exchanger: the exchanger's id.
        rig_text: the rig file of the tests.
        inlets: the range of each side's tested inlet temperatures, °C.
        ambient: the barometer and the humidity of the tests.
        notes: what a user must know before trusting the law.
        pressure_drops: the law of each measured pressure drop.
        measured: for a law of k_std, the same model of measured k.
        imbalance: the share by which an unclosed heat balance may put a duty out.
        sources: what each error does to the points. Only the plain default fit keeps that, so
            that another model can be fitted to rate in its place.
        wet_tests: the wet points, which are no part of the law and serve to rate a wet coil.
    """

    target: str
    curve: Curve
    sample: Sample = field(repr=False)
    flow_sides: tuple[Side, ...] = field(repr=False)
    covariance: FloatArray = field(repr=False)
    parameter_covariance: FloatArray = field(repr=False)
    point_scatter: float = field(repr=False)
    sensor_shifts: Mapping[str, FloatArray] | None = field(repr=False)
    missing_u: tuple[str, ...]
    weighted: bool
    diagnostics: Diagnostics = field(repr=False)
    exchanger: str | None
    rig_text: str | None = field(repr=False)
    inlets: Mapping[Side, tuple[float, float]] = field(default_factory=dict, repr=False)
    ambient: Ambient = field(default=Ambient(), repr=False)
    notes: tuple[Note, ...] = ()
    pressure_drops: Mapping[Side, "Fit"] = field(default_factory=dict, repr=False)
    measured: "Fit | None" = field(default=None, repr=False)
    imbalance: float = field(default=0.0, repr=False)
    sources: ErrorSources | None = field(default=None, repr=False)
    wet_tests: WetTests | None = field(default=None, repr=False)

    @property
    def model(self) -> str:
        return self.curve.model.name

    @property
    def column(self) -> str:
        """The name of the target in a table of points, which ends in its unit."""
        return TARGETS[self.target].column

    @property
    def symbol(self) -> str:
        return TARGETS[self.target].symbol

    @property
    def dof(self) -> float:
        return degrees_of_freedom(self.curve, self.diagnostics.leverage)

    @property
    def films(self) -> Films | None:
        """The model, if it is the one that follows the temperatures."""
        return self.curve.model if isinstance(self.curve.model, Films) else None

    @cached_property
    def rig(self) -> "Rig | None":
        """The rig of the tests, which has the area, the arrangement and the fluids."""
        return None if self.rig_text is None else rig_of(self.rig_text)

    @property
    def size(self) -> float:
        """What turns the law's value into the UA that acts: any area, and the correction."""
        assert self.rig is not None
        exchanger = self.rig.exchanger
        return exchanger.correction * (1.0 if self.target == "ua" else exchanger.area or np.nan)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Every parameter of the model, in SI."""
        return describe_parameters(
            self.curve, self.parameter_covariance, self.sensor_shifts, self.dof
        )

    @property
    def unpinned(self) -> list[str]:
        """The parameters that were fitted and yet are not known."""
        listed = self.listed_parameters
        return [name for name in self.curve.free if name in listed and not listed[name].is_known]

    @property
    def rms_pct(self) -> float:
        """The root mean square of ln(measured / fitted), %."""
        return _rms_pct(self.diagnostics.residuals)

    @property
    def loo_pct(self) -> float | None:
        """The same with each point predicted from the others; None if some point cannot be."""
        error = _rms_pct(self.diagnostics.left_out)
        return error if np.isfinite(error) else None

    @property
    def range(self) -> dict[Side, tuple[float, float]]:
        """The lowest and highest flow tested on each side, kg/s."""
        flows: dict[Side, FloatArray] = {side: self.sample.flow(side) for side in self.flow_sides}
        return {side: (float(flow.min()), float(flow.max())) for side, flow in flows.items()}

    @cached_property
    def mean_temperatures(self) -> dict[Side, float]:
        """Each side's mean temperature over the tests, °C; empty where that is not known."""
        at = self.sample.variables
        # A saved fit of version 1 has only the range of its inlets, from which the law gives them.
        if np.isnan(at["cold_mean"]).all() and self.rig and len(self.inlets) == len(SIDES):
            inlets = {f"{side}_in": floats(sum(ends) / 2) for side, ends in self.inlets.items()}
            at = self.settled({**at, **inlets}, self.ambient.fluids(self.rig))
        known = np.isfinite(at["hot_mean"] + at["cold_mean"])
        return {side: float(at[f"{side}_mean"][known].mean()) for side in SIDES if known.any()}

    @property
    def interval_covers(self) -> str:
        return "scatter" if self.sensor_shifts is None else "scatter and sensors"

    @property
    def points(self) -> pd.DataFrame:
        """The points fitted, with their residuals and their influence."""
        sample, checks = self.sample, self.diagnostics
        measured = {**sample.variables, "value": sample.values}
        columns = TARGETS[self.target].columns
        columns |= {f"{side}_mean": f"{side}_mean_c" for side in SIDES if self.films}
        return pd.DataFrame(
            {
                "run": sample.runs,
                "point": sample.points,
                **{column: measured[name] for name, column in columns.items()},
                f"fitted_{self.column}": sample.values * np.exp(-checks.residuals),
                "residual_pct": 100 * checks.residuals,
                "loo_pct": 100 * checks.left_out,
                "leverage": checks.leverage,
                "cooks_distance": checks.cooks_distance,
                "influential": checks.influential,
            }
        )

    def for_duty(self) -> "Fit":
        """Return the law on which a duty may be promised: that of measured k, or of UA.

        k_std will not do. It scales k by the whole density ratio, and so flatters the coil.
        """
        law = self.measured or self
        if law.target not in ("k", "ua"):
            raise InputError(
                f"A law of {self.target} gives no duty. Fit again with --target k, or ua."
            )
        return law

    def evaluate(self, hot_flow: ArrayLike, cold_flow: ArrayLike, **state: ArrayLike) -> FloatArray:
        """Return the law's value at mass flows in kg/s. A flow that it lacks may be NaN.

        `films` also takes the `state`, in °C: `hot_in` and `cold_in`, by default the means of
        those tested, or else each side's arithmetic `hot_mean` and `cold_mean`.
        """
        values = self.curve(self.at(hot_flow, cold_flow, **state))
        if not np.isfinite(values).all():
            raise NoResultError(
                f"The {self.model} law gives no positive {self.symbol} at flows this far from "
                "those tested. Test nearer to them, or use the power model."
            )
        return values

    def estimate(self, hot_flow: ArrayLike, cold_flow: ArrayLike, **state: ArrayLike) -> Estimate:
        """Return the same with the intervals of the regression: from scatter and sensors alone."""
        at = self.at(hot_flow, cold_flow, **state)
        return self.propagate(self.evaluate(**at), self.curve.log_gradient(at))

    def propagate(self, value: FloatArray, gradient: FloatArray) -> Estimate:
        """Give a value its uncertainty, from the gradient of its logarithm by the free terms."""
        variance = ((gradient @ self.covariance) * gradient).sum(axis=-1)
        shifts = self.sensor_shifts
        return Estimate(
            value,
            scatter=np.sqrt(np.maximum(variance, 0.0)),
            sensors=None if shifts is None else {name: gradient @ shifts[name] for name in shifts},
            point_scatter=self.point_scatter,
            dof=self.dof,
        )

    def covers(self, hot_flow: ArrayLike, cold_flow: ArrayLike, **state: ArrayLike) -> BoolArray:
        """Tell whether flows lie in the tested region.

        That is the hull of the points, or for `films` a range of ṁ/μ on each side, and 2 % more.
        """
        at = self.at(hot_flow, cold_flow, **state)
        if self.films:
            return np.logical_and.reduce([each.inside for each in self.reaches(at).values()])
        tested = [self.sample.flow(side) for side in self.flow_sides]
        return inside_hull(tested, [at[f"{side}_flow"] for side in self.flow_sides])

    def reaches(self, at: Variables) -> dict[Side, Reach]:
        """Set each side's ṁ/μ against those tested. A law of the flows alone has none."""
        if (films := self.films) is None:
            return {}
        return {
            side: Reach(
                flow_over_viscosity(films.running[side], side, at),
                flow_over_viscosity(fluid, side, self.sample.variables),
                self.curve.values[f"{side}_m"],
            )
            for side, fluid in films.tested.items()
        }

    def run_with(self, fluids: Media) -> "Fit":
        """Return the law as it is read with other fluids. Only `films` can tell them apart."""
        if self.films is None:
            return self
        return replace(self, curve=replace(self.curve, model=self.films.run_with(fluids)))

    def summary(self) -> dict[str, Any]:
        """Return the model and its parameters, as a result names the law behind it."""
        return {
            "model": self.model,
            "target": self.target,
            "parameters": {name: p.value for name, p in self.listed_parameters.items()},
            "rms_pct": self.rms_pct,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the summary that `hxlab fit --format json` prints, in SI."""
        columns = TARGETS[self.target].columns
        fixed = {name: p.value for name, p in self.parameters.items() if p.status == "fixed"}
        return {
            "model": self.model,
            "target": self.target,
            "exchanger": self.exchanger,
            "parameters": {name: asdict(p) for name, p in self.listed_parameters.items()},
            "fixed": fixed,
            "middle": self._middle(),
            "families_kg_s": list(self.curve.model.families),
            "rms_pct": self.rms_pct,
            "loo_pct": self.loo_pct,
            "range": {columns[f"{side}_flow"]: list(ends) for side, ends in self.range.items()},
            "point_count": len(self.sample),
            "dof": self.dof,
            "weighted": self.weighted,
            "interval_covers": self.interval_covers,
            "missing_u": list(self.missing_u),
            "notes": list(self.notes),
            "pressure_drops": {side: law.to_dict() for side, law in self.pressure_drops.items()},
        }

    def _middle(self) -> dict[str, float | None] | None:
        """Return the state amid the tests at which `films` states its shares, and k there."""
        if (films := self.films) is None:
            return None
        state = {f"{n}_{'kg_s' if n.endswith('flow') else 'c'}": v for n, v in films.middle.items()}
        return {**state, self.column: self.parameters["level"].value}

    @property
    def listed_parameters(self) -> dict[str, Parameter]:
        """The parameters to show: all but the model's own constants and irrelevant flows'."""
        return {
            term.name: self.parameters[term.name]
            for term in self.curve.model.terms
            if term.listed
            and term.side in (None, *self.flow_sides)
            and (term.name in self.curve.free or not term.fixed_by_default)
        }

    def at(self, hot_flow: ArrayLike, cold_flow: ArrayLike, **state: ArrayLike) -> Variables:
        """Return the law's variables, checked, complete and of one shape."""
        for name in state.keys() - (known := {*TEMPERATURES, "fouling"}):
            raise InputError(f'A law is not read at "{name}". {suggest(name, sorted(known))}')
        given = {"hot_flow": hot_flow, "cold_flow": cold_flow, **state}
        if self.films and not {"hot_mean", "cold_mean"} & state.keys():
            # k_std belongs to temperatures that are the same at all flows.
            usual = TEMPERATURES[2:] if self.target == "k_std" else TEMPERATURES[:2]
            given = {name: self.sample.variables[name].mean() for name in usual} | given
        at = dict(zip(given, np.broadcast_arrays(*map(floats, given.values())), strict=True))
        for side in self.flow_sides:
            if not np.all(np.isfinite(flow := at[f"{side}_flow"]) & (flow > 0)):
                raise InputError(f"The law of {self.symbol} needs a {side} flow above zero.")
        if ("hot_mean" in at) != ("cold_mean" in at):
            raise InputError("hot_mean and cold_mean go together. Give both, or the inlets.")
        if self.films and "hot_mean" not in at:
            return self.settled(at, {**self.ambient.fluids(self.rig), **self.films.running})
        return at

    def settled(self, at: Variables, fluids: Media, derating: float = 1.0) -> Variables:
        """Add the mean temperatures that the unit reaches from the flows and inlets in `at`.

        The law's value is multiplied by `derating` before any `fouling` is added to its inverse.
        """
        assert self.rig is not None

        def conductance(hot_mean: FloatArray, cold_mean: FloatArray) -> FloatArray:
            clean = derating * self.curve({**at, "hot_mean": hot_mean, "cold_mean": cold_mean})
            return self.size / (1 / clean + at.get("fouling", 0.0))

        hot, cold = (Stream(fluids[s], at[f"{s}_flow"], at[f"{s}_in"]) for s in SIDES)
        means = mean_temperatures(conductance, hot, cold, self.rig.exchanger.flow_arrangement)
        return {**at, "hot_mean": means[0], "cold_mean": means[1]}


# A law is copied whenever something is added to it, and each copy needs its rig.
@lru_cache(maxsize=16)
def rig_of(text: str) -> "Rig":
    """Return the rig whose file a fit carries."""
    from ..acquisition.rig.stored import parse_stored_rig

    return parse_stored_rig(text, "the fit's rig file")


def _rms_pct(residuals: FloatArray) -> float:
    return float(100 * np.sqrt(np.mean(residuals**2)))
