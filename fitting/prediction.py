"""k, duty, outlets and pressure drops at flows and inlets of the user's choosing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..thermal.arrays import FloatArray, floats
from ..thermal.rating import Stream, rate_streams
from ..thermal.steam import Steam, saturation_temperature
from .estimate import Estimate, Interval
from .law import Fit
from .notes import coverage_notes, run_notes, unpinned_names

Columns = dict[str, FloatArray]

# A liquid's film coefficient changes by about 1 % a kelvin, and no law of the flows knows it.
FAR_INLET_K = 20.0


def predict(
    law: Fit,
    hot_flow: ArrayLike | None,
    cold_flow: ArrayLike,
    *,
    hot_in: ArrayLike | None = None,
    cold_in: ArrayLike | None = None,
) -> pd.DataFrame:
    """Return k, UA and any pressure drops at mass flows in kg/s, one row for each pair.

    With inlets in °C there are also the duty and the outlets. Each value `q_w` has a confidence
    interval `q_low_w` to `q_high_w`, and a prediction interval for one more test,
    `q_pred_low_w` to `q_pred_high_w`. Condensing steam takes no `hot_flow`, and its `hot_in` is
    the condensing temperature.
    """
    law = law.for_duty()
    if hot_in is None and cold_in is not None:
        hot_in = _condensing_temperature(law)
    if (hot_in is None) != (cold_in is None):
        absent = "hot" if hot_in is None else "cold"
        raise InputError(f"A duty needs both inlet temperatures. Give the {absent} one too.")
    if hot_in is not None and cold_in is not None and np.any(np.less(hot_in, cold_in)):
        raise InputError("The hot inlet is below the cold inlet. Are the two swapped?")
    given = (np.nan if value is None else value for value in (hot_flow, cold_flow, hot_in, cold_in))
    # Scalars stay so to the end, as the rating then raises where an array would only get a NaN.
    hot, cold, *inlets = np.broadcast_arrays(*map(floats, given))
    if "hot" not in law.flow_sides:
        hot = np.full_like(hot, np.nan)

    k, ua = _k_and_ua(law, law.estimate(hot, cold))
    columns = {"hot_flow_kg_s": hot, "cold_flow_kg_s": cold}
    columns |= _estimated("k", "w_m2k", k) | _estimated("ua", "w_k", ua)
    if cold_in is not None:
        columns |= _rated(law, ua, hot, cold, *inlets)
    for side, drop in law.pressure_drops.items():
        if side in law.flow_sides:
            columns |= _estimated(f"{side}_dp", "pa", drop.estimate(hot, cold))
    return pd.DataFrame(
        {
            "exchanger": law.exchanger,
            "model": law.model,
            **{name: np.ravel(values) for name, values in columns.items()},
            "in_tested_region": np.ravel(law.covers(hot, cold)),
            "interval_covers": law.interval_covers,
            "missing_u": [list(law.missing_u)] * cold.size,
        }
    )


def prediction_notes(law: Fit, predicted: pd.DataFrame) -> Iterator[str]:
    """Say where predictions go beyond the tests, and what their intervals leave out."""
    if outside := np.count_nonzero(~predicted["in_tested_region"]):
        which = "These flows" if len(predicted) == 1 else f"{outside} of {len(predicted)} rows"
        yield (
            f"{which} lie outside the tested region (the hull of the points). The law is "
            "extrapolated there, and its interval does not allow for that."
        )
    for side, (lowest, highest) in law.inlets.items():
        inlets = floats(predicted.filter([f"{side}_in_c"]))
        if (np.abs(inlets - np.clip(inlets, lowest, highest)) > FAR_INLET_K).any():
            yield (
                f"The {side} inlet is more than {FAR_INLET_K:g} K from those tested ({lowest:.1f} "
                f"to {highest:.1f} °C). The law does not follow the fluid's properties that far."
            )
    if law.unpinned and outside:
        yield f"The points do not pin {unpinned_names(law)}, so extrapolating is unsafe."
    yield from run_notes(law)
    yield from coverage_notes(law)


def _condensing_temperature(law: Fit) -> FloatArray | None:
    steam = law.rig.hot.make_fluid() if law.rig else None
    if isinstance(steam, Steam) and steam.pressure is not None:
        return saturation_temperature(steam.pressure)
    return None


def _k_and_ua(law: Fit, estimate: Estimate) -> tuple[Estimate, Estimate]:
    area = (law.rig.exchanger.area if law.rig else None) or np.nan
    if law.target == "k":
        return estimate, replace(estimate.for_duty(), value=estimate.value * area)
    sensors = estimate.sensors
    if sensors is not None and law.rig and (accuracy := law.rig.exchanger.area_accuracy):
        sensors = {**sensors, "area": np.full_like(estimate.value, -accuracy.at(area) / area)}
    return replace(estimate, value=estimate.value / area, sensors=sensors), estimate


def _estimated(name: str, unit: str, estimate: Estimate) -> Columns:
    intervals = estimate.confidence, estimate.prediction
    return _spelled(name, unit, estimate.value, *intervals, whole=estimate.sensors is not None)


def _spelled(
    name: str,
    unit: str,
    value: FloatArray,
    confidence: Interval,
    prediction: Interval,
    *,
    whole: bool,
) -> Columns:
    """Name a value and its intervals. The scatter alone may not pass for a `_u95`."""
    columns = {f"{name}_{unit}": value}
    for prefix, ends in ((name, confidence), (f"{name}_pred", prediction)):
        low, high = np.where(np.isnan(value), np.nan, np.sort(ends, axis=0))
        columns |= {f"{prefix}_low_{unit}": low, f"{prefix}_high_{unit}": high}
    half_width = (columns[f"{name}_high_{unit}"] - columns[f"{name}_low_{unit}"]) / 2
    return columns | {f"{name}_{unit}_u95": half_width if whole else half_width * np.nan}


def _rated(
    law: Fit,
    ua: Estimate,
    hot_flow: FloatArray,
    cold_flow: FloatArray,
    hot_in: FloatArray,
    cold_in: FloatArray,
) -> Columns:
    """Rate the exchanger at UA and at the ends of its intervals, as the duty is far from linear."""
    if (rig := law.rig) is None:
        raise InputError("A duty needs the fluids and the arrangement. Fit the law with its rig.")
    arrangement, correction = rig.exchanger.flow_arrangement, rig.exchanger.correction
    hot = Stream(law.ambient.fluid(rig, "hot"), hot_flow, hot_in)
    cold = Stream(law.ambient.fluid(rig, "cold"), cold_flow, cold_in)
    rating = rate_streams(ua.value * correction, hot, cold, arrangement)
    ends = np.stack([*ua.confidence, *ua.prediction]) * correction
    limits = rate_streams(ends, hot, cold, arrangement, quiet=True)

    columns = {"hot_in_c": hot_in, "cold_in_c": cold_in}
    for name, unit, value, (low, high, pred_low, pred_high) in (
        ("q", "w", rating.duty, limits.duty),
        ("hot_out", "c", rating.hot_out, limits.hot_out),
        ("cold_out", "c", rating.cold_out, limits.cold_out),
    ):
        intervals = (low, high), (pred_low, pred_high)
        columns |= _spelled(name, unit, value, *intervals, whole=ua.sensors is not None)
    if isinstance(hot.fluid, Steam):
        columns["hot_flow_kg_s"] = rating.duty / hot.fluid.latent_heat(hot_in)
    return columns
