"""The curves by which a law is drawn: one for each setting of the other flow and of the inlets."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..fitting.law import Fit
from ..fitting.models import group_flows
from ..fitting.sample import Variables
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import BoolArray, FloatArray
from .units import UnitSystem, decimals_for, display_unit, format_number

_MOST_FAMILIES = 6
_BANDS_OF_FLOW = 4
_CURVE_POINTS = 60
_MOST_LEVELS = 3
# Inlets within this range were one setting. Across it, a film of water changes by about 2 %.
_ONE_LEVEL_K = 3.0


@dataclass(frozen=True)
class LawCurve:
    """The law `at` a sweep of one flow, for the `points` of one family at one level of inlets."""

    family: int
    label: str
    level: int
    points: BoolArray
    at: Variables
    values: FloatArray
    tested: BoolArray


def law_curves(law: Fit, against: Side, units: UnitSystem) -> Iterator[LawCurve]:
    """Yield the curves over the tested range of one flow. Only their labels are in `units`."""
    flows = law.sample.flow(against)
    along = np.geomspace(flows.min(), flows.max(), _CURVE_POINTS)
    levels = inlet_levels(law) or [np.ones(len(flows), bool)]
    for family, (members, held, label) in enumerate(families(law, against, units)):
        for level, alike in enumerate(levels):
            if (points := members & alike).any():
                at = law.at(**sweep(against, along, held), **mean_inlets(law, alike))
                yield LawCurve(family, label, level, points, at, law.curve(at), law.covers(**at))


def tested_region(law: Fit) -> tuple[FloatArray, FloatArray]:
    """Return the outline of the hot and cold flows that a law covers at its mean inlets."""
    logs = np.log([law.sample.flow(side) for side in SIDES])
    angles = np.linspace(0, 2 * np.pi, 4 * _CURVE_POINTS, endpoint=False)
    rays = np.array([np.cos(angles), np.sin(angles)]) * (np.ptp(logs, axis=1, keepdims=True) + 1)
    # The region is convex, so each ray from amid the tests leaves it once. Halving finds where.
    middle, reach = logs.mean(axis=1, keepdims=True), np.zeros(len(angles))
    for step in 0.5 ** np.arange(12):
        reach += step * law.covers(*np.exp(middle + (reach + step) * rays))
    hot, cold = np.exp(middle + reach * rays)
    return hot, cold


def flow_title(law: Fit, side: Side, units: UnitSystem) -> str:
    """Return the title of a flow's axis."""
    standard = " at standard conditions" if (side, law.target) == ("cold", "k_std") else ""
    return display_unit("_kg_s", units).titled(f"{side} flow{standard}")


def sweep(side: Side, along: FloatArray, other: float) -> dict[str, FloatArray]:
    """Return hot and cold flows of which one runs `along` and the other is held."""
    return {f"{side}_flow": along, f"{other_side(side)}_flow": np.full_like(along, other)}


def other_side(side: Side) -> Side:
    return "cold" if side == "hot" else "hot"


def families(law: Fit, against: Side, units: UnitSystem) -> Iterator[tuple[BoolArray, float, str]]:
    """Yield the points of each setting of the other flow, with that flow and a label."""
    if other_side(against) not in law.flow_sides:
        yield np.ones(len(law.sample), dtype=bool), np.nan, ""
        return
    flows, unit = law.sample.flow(other_side(against)), display_unit("_kg_s", units)
    groups = group_flows(flows)
    if banded := len(groups) > _MOST_FAMILIES:
        cuts = (round(len(groups) * band / _BANDS_OF_FLOW) for band in range(_BANDS_OF_FLOW + 1))
        groups = [np.concatenate(groups[a:b]) for a, b in pairwise(cuts)]
    for group in groups:
        low, middle, high = (_short(unit(flow)) for flow in (group[0], group.mean(), group[-1]))
        label = f"{middle} ({low} to {high})" if banded else middle
        yield (flows >= group[0]) & (flows <= group[-1]), float(group.mean()), label


def _short(value: float) -> str:
    return format_number(value, decimals_for(value, 3))


def inlet_levels(law: Fit) -> list[BoolArray]:
    """Return the points at each level of the inlets; no level if they are too many to draw."""
    inlets = np.column_stack([law.sample.variables[f"{side}_in"] for side in SIDES])
    groups = [np.ones(len(inlets), dtype=bool)]
    if not law.films:
        return groups
    while len(groups) <= _MOST_LEVELS:
        spreads = [np.ptp(inlets[group], axis=0).max() for group in groups]
        if max(spreads) <= _ONE_LEVEL_K:
            return sorted(groups, key=lambda group: inlets[group].mean())
        # The group that spreads most is split at the widest gap in either inlet.
        group = groups.pop(int(np.argmax(spreads)))
        ordered = np.sort(inlets[group], axis=0)
        gaps = np.diff(ordered, axis=0)
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        lower = inlets[:, column] <= ordered[row, column]
        groups += [group & lower, group & ~lower]
    return []


def mean_inlets(law: Fit, chosen: BoolArray) -> dict[str, FloatArray]:
    """Return the mean inlets of some points, if the law depends on them."""
    at = law.sample.variables
    return {f"{side}_in": at[f"{side}_in"][chosen].mean() for side in SIDES if law.films}
