"""Comparing exchangers, saved fits, or the periods or runs of one exchanger."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from ..config.ranges import spread
from ..errors import InputError, concerning
from ..fitting import Comparison, Fit, compare, load_fit
from ..fitting.comparison import middle_flow
from ..fitting.sample import measured_target
from ..fitting.series import Series, load_series
from ..pipeline.archive.selection import Selection, parse_moment
from ..thermal.arrangements import SIDES, Side
from .flows import FlowReader


def compare_tests(
    db: Path,
    names: Sequence[str],
    select: Selection,
    flows: Mapping[Side, Sequence[str]],
    *,
    split: str | None = None,
    model: str | None = None,
    target: str | None = None,
    same_sensors: bool | None = None,
    steps: int = 3,
) -> Comparison:
    """Compare `names`; or of one exchanger the selected runs, or its tests either side of `split`.

    One exchanger is taken to have had the `same_sensors` throughout, and several are not.
    """
    sources: dict[str, Series | Fit] = {}
    for label, (name, part) in _parts(names, select, split).items():
        if name and name.lower().endswith(".json"):
            sources[label] = load_fit(name)
        else:
            with concerning(label):
                sources[label] = load_series(db, name, part)
    if len(sources) < 2:
        raise InputError(
            "There is nothing to compare with. Name two different exchangers or saved fits, "
            "or one exchanger with --split DATE or with --run twice."
        )
    laws = _laws(sources, model, target)
    first = next(iter(laws.values()))
    reader = FlowReader(first.rig, first.ambient.fluids(first.rig), first.inlets)
    levels = (spread(reader.ranges(s, flows[s]), steps) or middle_flow(laws, s) for s in SIDES)
    if same_sensors is None:
        same_sensors = len({law.exchanger for law in laws.values()}) == 1
    found = compare(laws, *np.meshgrid(*levels, indexing="ij"), same_sensors=same_sensors)
    return replace(found, notes=(*reader.notes.values(), *found.notes))


def _parts(
    names: Sequence[str], select: Selection, split: str | None
) -> dict[str, tuple[str | None, Selection]]:
    if not (split or select.runs):
        return {name: (name, select) for name in names}
    if len(names) > 1 or (split and select.runs):
        raise InputError("Name one exchanger, and either --split DATE or --run for each run.")
    name = next(iter(names), None)
    if split is None:
        return {run: (name, replace(select, runs=[run])) for run in select.runs}
    moment = parse_moment(split)
    return {
        f"before {split}": (name, replace(select, until=moment - timedelta(microseconds=1))),
        f"from {split}": (name, replace(select, since=moment)),
    }


def _laws(
    sources: Mapping[str, Series | Fit], model: str | None, target: str | None
) -> dict[str, Fit]:
    sources = {
        name: each.for_duty() if isinstance(each, Fit) and each.target != target else each
        for name, each in sources.items()
    }
    found = [s.target if isinstance(s, Fit) else measured_target(s.used) for s in sources.values()]
    target = target or ("ua" if "ua" in found else "k")
    laws = {}
    for name, each in sources.items():
        with concerning(name):
            laws[name] = each if isinstance(each, Fit) else each.fit(model=model, target=target)
        if laws[name].target != target:
            raise InputError(f"{name} has no law of {target}. Save one with --target {target}.")
    return laws
