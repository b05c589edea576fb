"""Fit a law to reduced points, carrying the sensors' errors apart from the scatter."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import InputError, NoResultError
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from .ambient import Ambient
from .diagnostics import diagnose
from .identify import check_rank, prepare_curve
from .law import Fit
from .model_curve import Curve
from .models import find_model
from .notes import write_notes
from .sample import (
    TARGETS,
    ErrorSources,
    Sample,
    Target,
    Variables,
    accepted,
    choose_target,
    find_error_sources,
    has_values,
    inlet_ranges,
    is_one_setting,
    take_sample,
)
from .solver import solve

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

# Residuals this many times the readings' own scatter have some other cause.
_UNEXPLAINED = 3.0


def fit(
    points: pd.DataFrame,
    *,
    model: str = "power",
    target: str | None = None,
    budget: pd.DataFrame | None = None,
    rig: "Rig | None" = None,
    fixed: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    weighted: bool = False,
) -> Fit:
    """Fit a law of k against the flows to the points that are not rejected.

    Args:
        points: reduced points of one exchanger.
        model: the form of the law: "power", "shifted" or "wilson".
        target: "k_std", "k" or "ua", by default the first that the points have; or "hot_dp" or
            "cold_dp".
        budget: the reduction's uncertainty budget. With it, the intervals include the sensors.
        rig: the rig of the tests. With it, the law can predict a duty.
        fixed: parameters to set, by name and in SI.
        free: parameters to fit that the model would fix.
        weighted: whether to weight the points by the scatter of their readings, from `budget`.

    Raises:
        NoResultError: where the points cannot determine the law.

    >>> import pandas as pd
    >>> flows = {"hot_flow_kg_s": [1, 1, 4, 4], "cold_flow_kg_s": [1, 4, 1, 4]}
    >>> law = fit(pd.DataFrame({**flows, "k_w_m2k": [100, 200, 200, 400]}))
    >>> round(law.parameters["hot_exponent"].value, 3)
    0.5
    """
    chosen = choose_target(points, target)
    if chosen.is_pressure_drop:
        if model != "power":
            raise InputError(f"A pressure drop is fitted by the power model, not by {model}.")
        drops, refusals = {}, []
    else:
        drops, refusals = _pressure_drops(points, budget, rig)

    def fit_one(target: Target) -> Fit:
        sides = flow_sides(target, rig)
        sample = take_sample(points, target, sides)
        curve = prepare_curve(find_model(model), sample, sides, fixed or {}, free)
        sources = find_error_sources(budget, sample, target, sides)
        law = _regress(curve, sample, sources, target, sides, weighted=weighted)
        notes = [*write_notes(law, points), *law.notes, *refusals]
        if skipped := len(accepted(points)) - len(sample):
            text = f"Points left out for want of a positive {target.symbol}: {skipped}."
            notes.append(Note("points_left_out", text))
        return replace(
            law,
            exchanger=_exchanger(points, rig),
            rig_text=rig.text if rig else None,
            inlets=inlet_ranges(points),
            ambient=Ambient.of(points),
            notes=tuple(notes),
            pressure_drops=drops,
        )

    law = fit_one(chosen)
    if chosen.name == "k_std" and has_values(points, "k") and "cold_flow_kg_s" in points:
        with suppress(NoResultError):
            return replace(law, measured=fit_one(TARGETS["k"]))
    return law


def flow_sides(target: Target, rig: "Rig | None") -> tuple[Side, ...]:
    """Return the flows that bear on a target. Condensate flow is a result of k, not a cause."""
    if rig is None or target.is_pressure_drop:
        return target.sides
    return tuple(side for side in target.sides if not rig.stream(side).changes_phase)


def model_for(points: pd.DataFrame, rig: "Rig | None", model: str) -> dict[str, Any]:
    """Return `fit`'s options for `model`. Repeats of one operating point give k, and no slopes."""
    sides = flow_sides(TARGETS["k"], rig)
    if all(is_one_setting(floats(points[f"{side}_flow_kg_s"])) for side in sides):
        return {"model": "power", "fixed": {f"{side}_exponent": 0.0 for side in sides}}
    return {"model": model}


def _regress(
    curve: Curve,
    sample: Sample,
    sources: ErrorSources,
    target: Target,
    sides: tuple[Side, ...],
    *,
    weighted: bool,
) -> Fit:
    """Solve, then take every statistic from the regression linearised at the solution."""
    from statsmodels.regression.linear_model import WLS

    at, observed = sample.variables, curve.model.link(sample.values)
    weights, expected_variance = np.ones(len(sample)), np.inf
    curve = solve(curve, at, observed, weights)
    if weighted:
        variances = _scatter_variances(curve, sample, sources)
        expected_variance = variances.mean()
        weights = expected_variance / variances
        curve = solve(curve, at, observed, weights)
    design = curve.gradient(at)
    check_rank(curve, design)
    with np.errstate(over="ignore"):
        fitted = curve(at)
    if not np.all(np.isfinite(fitted) & (fitted > 0)):
        raise NoResultError(
            f"The {curve.model.name} model gives no finite, positive {target.symbol} at some "
            "of the points. Check any fixed parameter, or choose another model."
        )

    # Columns of one size keep the inverse accurate when the parameters differ by many decades.
    sizes = np.linalg.norm(design, axis=0)
    misses = observed - curve.response(at)
    regression = WLS(misses, design / sizes, weights=weights)  # pyright: ignore[reportArgumentType]
    # The misses are given, not refitted: a linear step could carry a term past its bound.
    variance = float(weights @ misses**2) / (len(sample) - len(curve.free))
    plain = regression.fit().cov_params(scale=variance) / np.outer(sizes, sizes)
    pull = regression.pinv_wexog * np.sqrt(weights) / sizes[:, None]
    slopes = np.abs(curve.model.link_slope(fitted))
    spreads = weights**-0.5 if weighted else slopes
    covariance, scale = _sandwich(design, pull, misses, spreads)
    shifts = {name: pull @ _miss_change(curve, sample, s) for name, s in sources.sensors.items()}
    return Fit(
        target=target.name,
        curve=curve,
        sample=sample,
        flow_sides=sides,
        covariance=covariance,
        parameter_covariance=plain,
        point_scatter=scale * float(np.mean((spreads / slopes) ** 2)) ** 0.5,
        sensor_shifts=shifts if sources.is_complete else None,
        missing_u=sources.missing,
        weighted=weighted,
        diagnostics=diagnose(curve, sample, weights, (design * pull.T).sum(axis=1)),
        exchanger=None,
        rig_text=None,
        notes=_weight_notes((variance / expected_variance) ** 0.5),
    )


def _sandwich(
    design: FloatArray, pull: FloatArray, misses: FloatArray, spreads: FloatArray
) -> tuple[FloatArray, float]:
    """Return the terms' covariance, and s, where the points scatter by s·`spreads`.

    Plain least squares on 1/k takes that scatter to be equal. But k scatters by a share of itself,
    so 1/k does most at the lowest flows, where a plain interval would be too narrow.
    """
    carried = pull * spreads
    # The expected sum of squares for s = 1. It is n − p if the weights match the spreads.
    fitted_share = np.sum((np.linalg.qr(design / spreads[:, None])[1] @ carried) ** 2)
    expected = len(misses) - 2 * len(pull) + fitted_share
    variance = float(np.sum((misses / spreads) ** 2) / expected)
    return variance * carried @ carried.T, variance**0.5


def _miss_change(curve: Curve, sample: Sample, shifts: Variables) -> FloatArray:
    """Return how far an error moves each point off the law, through its flows and its value."""
    measured = curve.model.link_slope(sample.values) * shifts["value"] / sample.values
    return measured - curve.change(sample.variables, shifts)


def _scatter_variances(curve: Curve, sample: Sample, sources: ErrorSources) -> FloatArray:
    changes = (_miss_change(curve, sample, shifts) for shifts in sources.scatter.values())
    variances = sum((change**2 for change in changes), np.zeros(len(sample)))
    if len(bare := np.flatnonzero(~(variances > 0))):
        raise InputError(
            f"Weights come from the scatter of repeated readings, and {sample.label(bare[0])} "
            "shows none. Fit without weights, or read each point several times."
        )
    return variances


def _weight_notes(excess: float) -> tuple[Note, ...]:
    if excess < _UNEXPLAINED:
        return ()
    text = (
        f"The points miss the law by {excess:.0f} times the scatter of their readings, so that "
        "scatter is a poor guide to their weights. Prefer the unweighted fit."
    )
    return (Note("poor_weights", text),)


def _pressure_drops(
    points: pd.DataFrame, budget: pd.DataFrame | None, rig: "Rig | None"
) -> tuple[dict[Side, Fit], list[Note]]:
    laws: dict[Side, Fit] = {}
    refusals = []
    for side in SIDES:
        if has_values(points, f"{side}_dp"):
            try:
                laws[side] = fit(points, target=f"{side}_dp", budget=budget, rig=rig)
            except NoResultError as refusal:
                text = f"The {side} pressure drop is not fitted. {refusal}"
                refusals.append(Note("no_pressure_drop_law", text))
    return laws, refusals


def _exchanger(points: pd.DataFrame, rig: "Rig | None") -> str | None:
    if "exchanger" in points:
        return str(points["exchanger"].iloc[0])
    return rig.exchanger.id if rig else None
