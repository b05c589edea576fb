"""Fitting a law, and planning the tests that would improve it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..config.outputs import require_free
from ..config.ranges import Range
from ..errors import InputError
from ..fitting import Fit, Plan, plan, rank_models, save_fit
from ..fitting.ambient import Ambient
from ..fitting.sample import inlet_ranges
from ..fitting.saved import SAVED_FIT
from ..fitting.series import Series
from ..fitting.stored import store_fit
from ..fitting.wilson_films import film_coefficients
from ..notes import Note
from ..pipeline.archive.connection import DatabaseError
from ..pipeline.archive.selection import EVERYTHING
from ..plain_values import plain
from ..thermal.arrangements import SIDES, Side
from .flows import FlowReader
from .sources import Origin


@dataclass(frozen=True)
class FittedLaw:
    """A law beside the `ranking` of all models, if one was made."""

    law: Fit
    ranking: pd.DataFrame | None
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab fit --format json` prints."""
        law = self.law
        tables = {"films": film_coefficients(law), "ranking": self.ranking, "points": law.points}
        return plain(law.to_dict() | tables)


def fit_law(
    origin: Origin,
    *,
    model: str | None = None,
    target: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    weighted: bool = False,
    save: Path | None = None,
    force: bool = False,
) -> FittedLaw:
    """Fit `model`, or the "best" by leave-one-out error. A stored exchanger's fit is stored.

    If the archive cannot be written, the law is returned with a warning.
    """
    if model == "best" and (fixed or free):
        raise InputError("--fix and --free name one model's parameters. Choose it with --model.")
    if save:
        require_free(save, SAVED_FIT, force=force, inputs=[origin.file, origin.rig])
    with origin.opened() as series:
        fitted = fit_series(
            series, model=model, target=target, fixed=fixed, free=free, weighted=weighted
        )
    law = fitted.law
    told = []
    if save:
        save_fit(law, save, force=force)
        told.append(Note("written", f"Wrote {save}.", "info"))
    if origin.file is None:
        told.append(_store(origin.db, law, series))
    if origin.select != EVERYTHING and not save:
        text = "predict and size take all usable points. To give them this fit, use --save FILE."
        told.append(Note("partial_fit", text, "info"))
    return replace(fitted, notes=(*fitted.notes, *told))


def fit_series(
    series: Series,
    *,
    model: str | None = None,
    target: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Collection[str] = (),
    weighted: bool = False,
    ranked: bool = True,
) -> FittedLaw:
    """Do `fit_law` on tests that are at hand, and store nothing.

    The ranking takes most of the time. Unless `ranked`, it is made only to find the "best".
    """
    options: dict[str, Any] = {"target": target, "weighted": weighted}
    best, ranking = model == "best", None
    law = series.fit(model="power" if best else model, fixed=fixed, free=free, **options)
    if (ranked or best) and target not in ("hot_dp", "cold_dp"):
        tests = {"budget": series.budget, "rig": series.rig}
        ranking = rank_models(series.used, beside=law, **tests, **options)
        law = series.fit(model=ranking["model"].iloc[0], **options) if best else law
    return FittedLaw(law, ranking, (*series.notes, *law.notes))


def _store(db: Path, law: Fit, series: Series) -> Note:
    try:
        return Note("stored", f"Stored as fit {store_fit(db, law, series.used)} in {db}.", "info")
    except DatabaseError as error:
        lead = "The fit was not stored, so other commands will not use it."
        return Note("not_stored", f"{lead} {error}")


def plan_tests(origin: Origin | None, flows: Mapping[Side, Sequence[str]], **options: Any) -> Plan:
    """Propose tests over the `flows`, by default those tested. With no `origin` none is yet."""
    with origin.opened() if origin else nullcontext() as series:
        return plan_after(series, flows, **options)


def plan_after(series: Series | None, flows: Mapping[Side, Sequence[str]], **options: Any) -> Plan:
    """Do `plan_tests` after tests that are at hand, if any."""
    reader, ranges = FlowReader(), {}
    if series:
        fluids = Ambient.of(series.used).fluids(series.rig)
        reader = FlowReader(series.rig, fluids, inlet_ranges(series.used))
        options |= {"points": series.used, "budget": series.budget, "rig": series.rig}
    for side in SIDES:
        if not (series and series.rig.stream(side).changes_phase):
            ranges[side] = _span(side, reader.ranges(side, flows[side]), series)
    planned = plan(ranges.get("hot"), ranges.get("cold"), **options)
    law = planned.law and series and series.marked(planned.law)
    found = (*(series.notes if series else ()), *reader.notes.values(), *planned.found)
    return replace(planned, law=law, found=found)


def _span(side: Side, ranges: list[Range], series: Series | None) -> Range:
    flows = [end for ends in ranges for end in ends]
    if not flows and series is not None:
        flows = series.used.loc[:, f"{side}_flow_kg_s"].dropna().tolist()
    if not flows:
        raise InputError(f'A plan needs the flows to cover. Add --{side}-flow "4..12 kg/min".')
    return min(flows), max(flows)
