"""k, duty, outlets and pressure drops at flows and inlets of the user's choosing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError, NoResultError
from ..notes import Doubt, Note, warn_caller
from ..plain_values import plain
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air, Fluid
from ..thermal.wet_coil import dry_columns, may_drip
from .departure import counted_notes
from .estimate import Estimate, Interval
from .flow_search import FlowSearch
from .law import Fit
from .notes import lasting_notes, unpinned_names
from .performance import Performance
from .pressure_drop import rated_drop
from .sample import Variables
from .tested_exchanger import TestedExchanger

Columns = dict[str, FloatArray]


@dataclass(frozen=True, eq=False)
class Prediction:
    """A `table` with one row for each regime, and the `law` that it was read from.

    `budget` has the standard uncertainty, W, that each source gives each row's duty, if it has one.
    `doubts` has those of the `notes` that concern only some rows, as clauses, with those rows.
    """

    law: Fit
    table: pd.DataFrame
    notes: tuple[Note, ...]
    budget: pd.DataFrame | None = None
    doubts: tuple[Doubt, ...] = ()

    def to_dict(self) -> list[dict]:
        """Return what `hxlab predict --format json` prints."""
        if self.budget is None:
            return plain(self.table)
        return plain(self.table.assign(q_budget_w=self.budget.to_dict("records")))


def predict(
    law: Fit,
    hot_flow: ArrayLike | None,
    cold_flow: ArrayLike | None,
    *,
    hot_in: ArrayLike | None = None,
    cold_in: ArrayLike | None = None,
    air: Air | None = None,
    hot_fluid: Fluid | None = None,
    cold_fluid: Fluid | None = None,
    hot_out: ArrayLike | None = None,
    cold_out: ArrayLike | None = None,
) -> pd.DataFrame:
    """Return k, UA and any pressure drops, and with inlets also the duty and the outlets.

    There is one row for each regime. Each value such as `q_w` has a confidence interval `q_low_w`
    to `q_high_w`, and a prediction interval for one more test, `q_pred_low_w` to `q_pred_high_w`.
    `model` names the law that rated: for a plain default fit with inlets that is `films`, where
    the points give it. Whatever casts doubt on the result comes as a warning. Moist air that is
    cooled adds `wet_share`, `q_sensible_w`, `condensate_kg_s` and `humidity_out_kg_kg`.

    Args:
        law: a fit of k, k_std or UA. For a duty it must have been fitted with its rig.
        hot_flow, cold_flow: mass flows, kg/s. A side that changes phase takes None.
        hot_in, cold_in: inlet temperatures, °C. For a side that changes phase, that is where it
            does so, by default at the rig file's pressure.
        air: the air to rate with, on a side that has air; by default that of the tests.
        hot_fluid, cold_fluid: a liquid to flow in place of the one tested, such as a `Glycol`.
            The rows are then marked `is_estimate`.
        hot_out, cold_out: an outlet temperature, °C, in place of that side's flow, which is then
            None. The flow is found, with an interval. A row that no flow gives is NaN.

    Raises:
        NoResultError: if no flow gives the outlet of a single regime.

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> from hxlab.fitting import fit
    >>> from hxlab.pipeline import reduce_file
    >>> rig = load_rig(example_folder("coil") / "rig.toml")
    >>> law = fit(reduce_file(example_folder("coil") / "points.csv", rig).points, rig=rig)
    >>> round(predict(law, 0.15, 0.5, hot_in=90, cold_in=20)["q_w"].item() / 1e3, 1)
    6.5
    """
    given = zip(SIDES, (hot_fluid, cold_fluid), strict=True)
    liquids: dict[Side, Fluid] = {side: fluid for side, fluid in given if fluid is not None}
    unit = unit_to_predict(law, liquids, with_inlets=hot_in is not None or cold_in is not None)
    if air is not None:
        unit = unit.with_air(pressure=air.pressure, humidity=air.humidity)
    prediction = predict_regimes(unit, hot_flow, cold_flow, hot_in, cold_in, hot_out, cold_out)
    warn_caller(prediction.notes)
    return prediction.table


def unit_to_predict(
    law: Fit, liquids: Mapping[Side, Fluid], *, with_inlets: bool
) -> TestedExchanger:
    """Return the unit with other `liquids` in it. k alone, as tested, is read from `law` itself."""
    tested = law.ambient.fluids(law.rig)
    for side, liquid in liquids.items():
        if not isinstance(was := tested.get(side), Fluid) or was.is_gas or liquid.is_gas:
            raise InputError(
                f"Only a liquid can take the place of a tested liquid. Leave the {side} fluid out."
            )
    return TestedExchanger.of(law, liquids, as_given=not (with_inlets or liquids))


def predict_regimes(
    unit: TestedExchanger,
    hot_flow: ArrayLike | None,
    cold_flow: ArrayLike | None,
    hot_in: ArrayLike | None,
    cold_in: ArrayLike | None,
    hot_out: ArrayLike | None = None,
    cold_out: ArrayLike | None = None,
    *,
    fouling: float = 0.0,
) -> Prediction:
    """Do `predict` for a tested exchanger, and keep the notes with the result."""
    law = unit.law
    flows: dict[Side, Any] = {"hot": hot_flow, "cold": cold_flow}
    inlets = _inlets(unit, {"hot": hot_in, "cold": cold_in})
    outlets = _outlets(law, {"hot": hot_out, "cold": cold_out}, flows, inlets)
    given: dict[str, Any] = {f"{s}_flow": flows[s] if s in law.flow_sides else None for s in SIDES}
    given |= inlets | outlets
    # Scalars stay so to the end, as the rating then raises where an array would only get a NaN.
    at = dict(zip(given, np.broadcast_arrays(*map(floats, given.values())), strict=True))
    stated: dict[Side, FloatArray] = {side: at.pop(side) for side in SIDES if side in outlets}
    if stated:
        rated, failures = FlowSearch(unit, at, stated, fouling).rate()
    else:
        rated, failures = unit.rate(at, fouling=fouling) if inlets else None, []
    if failures and not at["hot_flow"].shape:
        raise NoResultError(next(counted_notes(failures, "rows")))

    departure = rated.departure if rated else unit.departure(at)
    is_lost = np.zeros(departure.inside.shape, bool) | np.any(
        [rows for _, rows in failures], axis=0
    )
    columns = _columns(unit, rated, at)
    asked = {f"{side}_in_c" for side in SIDES} | {f"{side}_out_c" for side in stated}
    asked |= {f"{side}_flow_kg_s" for side in law.flow_sides if side not in stated}
    columns |= {f"{side}_out_c": outlet for side, outlet in stated.items()}
    columns |= {n: np.where(is_lost, np.nan, x) for n, x in columns.items() if n not in asked}
    is_estimate, doubts = np.full(is_lost.shape, bool(unit.other_fluids)), [*departure.doubts()]
    if rated and may_drip(rated.hot, rated.cold).any():
        is_estimate = is_estimate | unit.coil.is_estimate(rated.hot, rated.cold, rated.coil)
        doubts += _wet_doubts(unit, rated)
    doubts = [*failures, *((d, rows & ~is_lost) for d, rows in doubts if (rows & ~is_lost).any())]
    table = {
        "exchanger": law.exchanger,
        "model": law.model,
        **{name: np.ravel(values) for name, values in columns.items()},
        "in_tested_region": np.ravel(departure.inside & ~is_lost),
        "interval_covers": law.interval_covers,
        "missing_u": [list(law.missing_u)] * is_lost.size,
        "is_estimate": np.ravel(is_estimate),
    }
    notes = [*counted_notes(doubts, "rows"), *(unit.coil.basis() if rated and rated.coil else ())]
    if rated or unit.other_fluids:
        notes += unit.law_notes(rated.at if rated else at)
    if law.unpinned and not law.films and not departure.inside.all():
        text = f"The points do not pin {unpinned_names(law)}, so extrapolating is unsafe."
        notes.append(Note("not_pinned", text))
    notes += [*unit.air_notes(), *lasting_notes(law)]
    parts = rated.duty.budget if rated else {}
    budget = pd.DataFrame({n: np.ravel(np.where(is_lost, np.nan, u)) for n, u in parts.items()})
    return Prediction(law, pd.DataFrame(table), tuple(notes), budget if rated else None, (*doubts,))


def _columns(unit: TestedExchanger, rated: Performance | None, at: Variables) -> Columns:
    k, ua = (rated.k, rated.ua) if rated else unit.coefficients(at)
    columns = {f"{side}_flow_kg_s": at[f"{side}_flow"] for side in SIDES}
    columns |= _estimated("k", "w_m2k", k) | _estimated("ua", "w_k", ua)
    columns |= _rated(rated) | _moisture(unit, rated) if rated else {}
    for side, law in unit.law.pressure_drops.items():
        # A pressure drop's law knows nothing of another fluid's density and viscosity.
        if side in unit.law.flow_sides and side not in unit.other_fluids:
            drop = rated_drop(law, side, rated) if rated else law.estimate(**at)
            columns |= _estimated(f"{side}_dp", "pa", drop)
    if rated and rated.coil:
        # Water on the fins adds to the air's pressure drop, and a wet surface has no k.
        dry_only = [name for name in columns if name.startswith(("hot_dp_", "k_", "ua_"))]
        columns |= {name: np.where(rated.coil.is_wet, np.nan, columns[name]) for name in dry_only}
    return columns


def _wet_doubts(unit: TestedExchanger, rated: Performance) -> Iterator[Doubt]:
    yield from unit.coil.doubts(rated.hot, rated.cold, rated.coil)
    if rated.coil:
        yield from rated.coil.doubts(unit.rig.exchanger.flow_arrangement, rated.cold)


def _outlets(
    law: Fit,
    given: Mapping[Side, ArrayLike | None],
    flows: Mapping[Side, ArrayLike | None],
    inlets: Mapping[str, ArrayLike],
) -> dict[str, ArrayLike]:
    """Return the outlets that are stated, by side."""
    stated = {side: outlet for side, outlet in given.items() if outlet is not None}
    for side in SIDES:
        if side in stated and side not in law.flow_sides:
            raise InputError(f"The {side} stream keeps its temperature. Leave its outlet out.")
        if side in stated and flows[side] is not None:
            raise InputError(f"The {side} outlet sets the {side} flow. Give one of them, not both.")
    if stated and not inlets:
        raise InputError("A flow can be found from an outlet only with both inlets. Give them too.")
    return stated


def _moisture(unit: TestedExchanger, rated: Performance) -> Columns:
    """Return what becomes of the hot stream's vapour, if it has any. It is NaN where not known."""
    if rated.coil:
        return rated.coil.columns()
    if not (humidity := rated.hot.fluid.moisture[0]).any():
        return {}
    is_unknown = may_drip(rated.hot, rated.cold) & (unit.law.films is None)
    return dry_columns(np.where(is_unknown, np.nan, rated.duty.value), humidity)


def _inlets(unit: TestedExchanger, given: dict[str, ArrayLike | None]) -> dict[str, ArrayLike]:
    """Return both inlets or none. A side that changes phase may take its own from its pressure."""
    if all(inlet is None for inlet in given.values()):
        return {}
    inlets = {}
    for side in SIDES:
        fixed = unit.fluids[side].fixed_temperature if unit.fluids else None
        if (inlet := fixed if given[side] is None else given[side]) is None:
            raise InputError(f"A duty needs both inlet temperatures. Give the {side} one too.")
        inlets[f"{side}_in"] = inlet
    if np.any(np.less(*inlets.values())):
        raise InputError("The hot inlet is below the cold inlet. Are the two swapped?")
    return inlets


def _estimated(name: str, unit: str, estimate: Estimate) -> Columns:
    intervals = estimate.confidence, estimate.prediction
    return _spelled(name, unit, estimate.value, *intervals, whole=estimate.sensors is not None)


def _spelled(name: str, unit: str, value: FloatArray, *intervals: Interval, whole: bool) -> Columns:
    """Name a value and its intervals. The scatter alone may not pass for a `_u95`."""
    columns = {f"{name}_{unit}": value}
    for prefix, ends in zip((name, f"{name}_pred"), intervals, strict=True):
        low, high = np.where(np.isnan(value), np.nan, np.sort(ends, axis=0))
        columns |= {f"{prefix}_low_{unit}": low, f"{prefix}_high_{unit}": high}
    half_width = (columns[f"{name}_high_{unit}"] - columns[f"{name}_low_{unit}"]) / 2
    return columns | {f"{name}_{unit}_u95": half_width if whole else half_width * np.nan}


def _rated(rated: Performance) -> Columns:
    duty, duties = rated.duty.value, (rated.confidence, rated.prediction)
    (hot_out, cold_out), ends = rated.outlets(duty), [rated.outlet_ends(each) for each in duties]
    whole = rated.duty.sensors is not None
    columns = {"hot_in_c": floats(rated.hot.inlet), "cold_in_c": floats(rated.cold.inlet)}
    for name, unit, value, intervals in (
        ("q", "w", duty, duties),
        ("hot_out", "c", hot_out, [hot for hot, _ in ends]),
        ("cold_out", "c", cold_out, [cold for _, cold in ends]),
    ):
        columns |= _spelled(name, unit, value, *intervals, whole=whole)
    for side in rated.found:
        flow = floats(rated.stream(side).flow)
        spans = [(flow * low / duty, flow * high / duty) for low, high in duties]
        columns |= _spelled(f"{side}_flow", "kg_s", flow, *spans, whole=whole)
    flows = (stream.flow_at(rated.duty.value) for stream in (rated.hot, rated.cold))
    return columns | dict(zip(("hot_flow_kg_s", "cold_flow_kg_s"), flows, strict=True))
