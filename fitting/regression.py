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
from .identify import prepare_curve
from .imbalance import Imbalance
from .law import Fit
from .least_squares import regress
from .model_curve import Curve
from .models import find_model
from .notes import area_note, warned_points, write_notes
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
    is_wet,
    mixes_areas,
    take_sample,
)
from .wet_tests import WetTests

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

# Residuals this many times the readings' own scatter have some other cause.
_UNEXPLAINED = 3.0


def fit(
    points: pd.DataFrame,
    *,
    model: str | None = None,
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
        model: the form of the law: "power", "shifted", "wilson", or "films", which also follows
            the temperatures and needs the `rig`. With none named and nothing fixed or weighted,
            the law is "power", and duties are rated by "films" on the same points.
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
    options = {"model": model, "target": target, "fixed": fixed, "free": free, "weighted": weighted}
    return fit_points(points, budget, rig, **options)


def fit_points(
    points: pd.DataFrame,
    budget: pd.DataFrame | None,
    rig: "Rig | None",
    *,
    model: str | None = None,
    target: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    weighted: bool = False,
    quick: bool = False,
    with_drops: bool = True,
) -> Fit:
    """Do `fit`. A `quick` law is the same law, found without loading statsmodels."""
    chosen = choose_target(points, target)
    wet_count, wet_tests = (
        len(accepted(points.loc[is_wet(points)])),
        WetTests.of(points, budget, rig),
    )
    points = points.loc[~is_wet(points)]
    if chosen.is_pressure_drop and model not in (None, "power"):
        raise InputError(f"A pressure drop is fitted by the power model, not by {model}.")
    drops, refusals = {}, []
    if with_drops and not chosen.is_pressure_drop:
        drops, refusals = _pressure_drops(points, budget, rig, quick)

    ambient, is_plain = Ambient.of(points), model is None and not (fixed or free or weighted)

    def fit_one(target: Target) -> Fit:
        sides, form = flow_sides(target, rig), find_model(model or "power")
        sample = take_sample(points, target, sides, rig)
        curve = prepare_curve(form, sample, sides, ambient.fluids(rig), fixed or {}, free)
        sources = find_error_sources(budget, sample, target, sides)
        law = Fit(
            target=target.name,
            sample=sample,
            flow_sides=sides,
            missing_u=sources.missing,
            exchanger=_exchanger(points, rig),
            rig_text=rig.text if rig else None,
            inlets=inlet_ranges(points, rig),
            ambient=ambient,
            pressure_drops=drops,
            imbalance=0.0 if target.is_pressure_drop else Imbalance.of(points, rig).limit,
            sources=sources if is_plain else None,
            wet_tests=None if target.is_pressure_drop else wet_tests,
            **_statistics(curve, sample, sources, weighted=weighted, quick=quick),
        )
        pooled = [area_note(law)] if mixes_areas(points) else []
        notes = [*write_notes(law, pooled), *law.notes, *refusals, *warned_points(points, sample)]
        if skipped := len(accepted(points)) - len(sample):
            text = f"Points left out because they have no positive {target.symbol}: {skipped}."
            notes.append(Note("points_left_out", text))
        if wet_count:
            text = f"The law is that of the dry coil, so it leaves out the wet points: {wet_count}."
            notes.append(Note("wet_points_left_out", text, "info"))
        return replace(law, notes=tuple(notes))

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


def model_for(points: pd.DataFrame, rig: "Rig | None", model: str | None) -> dict[str, Any]:
    """Return `fit`'s options for `model`. Repeats of one operating point give k, and no slopes."""
    sides = flow_sides(TARGETS["k"], rig)
    dry = points.loc[~is_wet(points)]
    if len(dry) and all(is_one_setting(floats(dry[f"{side}_flow_kg_s"])) for side in sides):
        return {"model": "power", "fixed": {f"{side}_exponent": 0.0 for side in sides}}
    return {"model": model}


def refit(law: Fit, model: str) -> Fit:
    """Fit another model, in its default form, to the points behind a law that `fit` just made."""
    assert law.sources is not None
    found = _statistics(starting_from(law, model), law.sample, law.sources, quick=True)
    other = replace(law, **found, sources=None, measured=None)
    return replace(other, notes=tuple(write_notes(other, [])))


def fit_curve(curve: Curve, sample: Sample, sources: ErrorSources, target: Target) -> Fit:
    """Fit a prepared curve, as a step to another result. The law has no rig and no notes."""
    return Fit(
        target=target.name,
        sample=sample,
        flow_sides=curve.sides,
        missing_u=sources.missing,
        exchanger=None,
        rig_text=None,
        **_statistics(curve, sample, sources),
    )


def starting_from(law: Fit, model: str) -> Curve:
    """Return another model, ready to solve on a law's points, or say why they cannot give it."""
    fluids = law.ambient.fluids(law.rig)
    return prepare_curve(find_model(model), law.sample, law.flow_sides, fluids, {}, ())


def _statistics(
    curve: Curve,
    sample: Sample,
    sources: ErrorSources,
    *,
    weighted: bool = False,
    quick: bool = False,
) -> dict[str, Any]:
    """Return those of a `Fit`'s attributes that depend on its model."""
    found, expected_variance = regress(curve, sample, quick=quick), np.inf
    if weighted:
        variances = _scatter_variances(found.curve, sample, sources)
        expected_variance = variances.mean()
        found = regress(found.curve, sample, expected_variance / variances, quick=quick)
    shifts = {
        name: found.pull @ _miss_change(found.curve, sample, shift)
        for name, shift in sources.sensors.items()
    }
    return {
        "curve": found.curve,
        "covariance": found.covariance,
        "parameter_covariance": found.parameter_covariance,
        "point_scatter": found.point_scatter,
        "sensor_shifts": shifts if sources.is_complete else None,
        "weighted": weighted,
        "diagnostics": diagnose(found, sample),
        "notes": _weight_notes((found.variance / expected_variance) ** 0.5),
    }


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
    points: pd.DataFrame, budget: pd.DataFrame | None, rig: "Rig | None", quick: bool
) -> tuple[dict[Side, Fit], list[Note]]:
    laws: dict[Side, Fit] = {}
    refusals = []
    for side in SIDES:
        if has_values(points, f"{side}_dp"):
            try:
                laws[side] = fit_points(points, budget, rig, target=f"{side}_dp", quick=quick)
            except NoResultError as refusal:
                text = f"The {side} pressure drop is not fitted. {refusal}"
                refusals.append(Note("no_pressure_drop_law", text))
    return laws, refusals


def _exchanger(points: pd.DataFrame, rig: "Rig | None") -> str | None:
    if "exchanger" in points:
        return str(points["exchanger"].iloc[0])
    return rig.exchanger.id if rig else None
