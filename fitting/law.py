"""A fitted law: what it gives at any flows, how well it is known, and where it holds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError, NoResultError
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import BoolArray, FloatArray, floats
from .ambient import Ambient
from .estimate import Estimate
from .model_curve import Curve
from .parameters import Parameter, describe_parameters
from .region import inside_hull
from .sample import TARGETS, Sample, Variables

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
    """A law of k, UA or a pressure drop against the mass flows. Make one with `fit`.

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
    def dof(self) -> int:
        return len(self.sample) - len(self.curve.free)

    @cached_property
    def rig(self) -> "Rig | None":
        """The rig of the tests, which has the area, the arrangement and the fluids."""
        from ..acquisition.rig import parse_rig

        return None if self.rig_text is None else parse_rig(self.rig_text, "the fit's rig file")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Every parameter of the model, in SI."""
        return describe_parameters(
            self.curve, self.parameter_covariance, self.sensor_shifts, self.dof
        )

    @property
    def unpinned(self) -> list[str]:
        """The parameters that were fitted and yet are not known."""
        return [name for name in self.curve.free if not self.parameters[name].is_known]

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

    @property
    def interval_covers(self) -> str:
        return "scatter" if self.sensor_shifts is None else "scatter and sensors"

    @property
    def points(self) -> pd.DataFrame:
        """The points fitted, with their residuals and their influence."""
        sample, checks = self.sample, self.diagnostics
        measured = {**sample.variables, "value": sample.values}
        return pd.DataFrame(
            {
                "run": sample.runs,
                "point": sample.points,
                **{column: measured[name] for name, column in TARGETS[self.target].columns.items()},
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

    def evaluate(self, hot_flow: ArrayLike, cold_flow: ArrayLike) -> FloatArray:
        """Return the law's value at mass flows in kg/s. A flow that it lacks may be NaN."""
        values = self.curve(self.at(hot_flow, cold_flow))
        if not np.isfinite(values).all():
            raise NoResultError(
                f"The {self.model} law gives no positive {self.symbol} at flows this far from "
                "those tested. Test nearer to them, or use the power model."
            )
        return values

    def estimate(self, hot_flow: ArrayLike, cold_flow: ArrayLike) -> Estimate:
        """Return the law's value with its confidence and prediction intervals."""
        value = self.evaluate(hot_flow, cold_flow)
        gradient = self.curve.log_gradient(self.at(hot_flow, cold_flow))
        return self.propagate(value, gradient)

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

    def covers(self, hot_flow: ArrayLike, cold_flow: ArrayLike) -> BoolArray:
        """Tell whether flows lie in the tested region: the hull of the points, and 2 % more."""
        at = self.at(hot_flow, cold_flow)
        tested = [self.sample.flow(side) for side in self.flow_sides]
        return inside_hull(tested, [at[f"{side}_flow"] for side in self.flow_sides])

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

    @property
    def listed_parameters(self) -> dict[str, Parameter]:
        """The parameters to show: all but the model's own constants and irrelevant flows'."""
        return {
            term.name: self.parameters[term.name]
            for term in self.curve.model.terms
            if term.side in (None, *self.flow_sides)
            and (term.name in self.curve.free or not term.fixed_by_default)
        }

    def at(self, hot_flow: ArrayLike, cold_flow: ArrayLike) -> Variables:
        """Return the law's variables, checked and of one shape."""
        hot, cold = np.broadcast_arrays(floats(hot_flow), floats(cold_flow))
        for side, flow in zip(SIDES, (hot, cold), strict=True):
            if side in self.flow_sides and not np.all(np.isfinite(flow) & (flow > 0)):
                raise InputError(f"The law of {self.symbol} needs a {side} flow above zero.")
        return {"hot_flow": hot, "cold_flow": cold}


def _rms_pct(residuals: FloatArray) -> float:
    return float(100 * np.sqrt(np.mean(residuals**2)))
