"""Fitted parameters with their intervals, and whether the points pin each one down."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..thermal.arrays import FloatArray
from .estimate import coverage_factor
from .model_base import Term
from .model_curve import Curve

Status = Literal["fitted", "not pinned", "on bound", "fixed", "not varied"]

# A parameter this closely tied to one on a bound owes its value to that bound.
_TIED = 0.9


@dataclass(frozen=True)
class Parameter:
    """A parameter of a law, in SI.

    Attributes:
        value: the estimate; None if its flow was not varied.
        status: "fitted", "not pinned", "on bound", "fixed" or "not varied".
        se: its standard error, from the scatter.
        sensor_u: its standard uncertainty from the sensors.
        low, high: its 95 % interval, from both where both are known.
    """

    value: float | None
    status: Status
    se: float | None = None
    sensor_u: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def is_known(self) -> bool:
        return self.status in ("fitted", "fixed")


def describe_parameters(
    curve: Curve, covariance: FloatArray, sensors: Mapping[str, FloatArray] | None, dof: float
) -> dict[str, Parameter]:
    """Return every term of the model, free or not, as a `Parameter`."""
    errors = np.sqrt(np.diag(covariance))
    common = np.sqrt(sum((shift**2 for shift in (sensors or {}).values()), np.zeros_like(errors)))
    variance = errors**2 + common**2
    half_widths = coverage_factor(variance, (errors**2, dof)) * np.sqrt(variance)
    bound = np.array([curve.values[t.name] in (t.bounds or ()) for t in curve.free_terms])
    tied = (np.abs(covariance) > _TIED * np.outer(errors, errors))[:, bound]

    described = {term.name: _unfitted(term, curve) for term in curve.model.terms}
    for place, term in enumerate(curve.free_terms):
        value, half_width = curve.values[term.name], float(half_widths[place])
        if bound[place]:
            described[term.name] = Parameter(value, "on bound")
            continue
        slope = term.natural(value) if term.logged else 1.0
        lowest, highest = term.bounds or (-math.inf, math.inf)
        doubt = half_width * (_own_share(place, covariance, sensors) if term.is_scale else 1)
        described[term.name] = Parameter(
            term.natural(value),
            "not pinned" if tied[place].any() or doubt > _widest(term, value) else "fitted",
            se=float(errors[place]) * slope,
            sensor_u=None if sensors is None else float(common[place]) * slope,
            low=term.natural(max(value - half_width, lowest)),
            high=term.natural(min(value + half_width, highest)),
        )
    return described


def _own_share(
    place: int, covariance: FloatArray, sensors: Mapping[str, FloatArray] | None
) -> float:
    """Return the share of a term's uncertainty that is left if the others are held.

    For a scale, that is its uncertainty at the tested flows, whatever unit they are counted in.
    """
    total = covariance + sum(np.outer(shift, shift) for shift in (sensors or {}).values())
    if not (np.isfinite(total).all() and np.diag(total).all()):
        return 1.0
    deviations = np.sqrt(np.diag(total))
    return float(np.linalg.pinv(total / np.outer(deviations, deviations))[place, place] ** -0.5)


def _unfitted(term: Term, curve: Curve) -> Parameter:
    if term.side is not None and term.side not in curve.sides:
        return Parameter(None, "not varied")
    return Parameter(term.natural(curve.values[term.name]), "fixed")


def _widest(term: Term, value: float) -> float:
    """Return the widest half-interval that still pins a term: a factor of two for a logged one."""
    return math.log(2) if term.logged else max(term.absolute, term.relative * abs(value))
