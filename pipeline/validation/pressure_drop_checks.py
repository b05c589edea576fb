"""What is expected of a pressure drop: that it is positive, and grows with the flow."""

from collections.abc import Iterator

import numpy as np

from ...acquisition.rig import Rig
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import BoolArray, FloatArray
from ..streams import Values
from .channel_labels import called, reading
from .suite import Check, follow_up

_CLEARLY = 1.1
# The viscosity of an oil or a glycol grows by up to so much for each kelvin that it is colder.
_THICKENING = 0.03
_ZERO_ERROR = 0.02  # of the largest drop
_MOST_COMPARED = 200


def pressure_drop_checks(values: Values, rig: Rig, usable: BoolArray) -> Iterator[Check]:
    """Yield the checks on each drop that is measured. Only `usable` points are compared."""
    for side in SIDES:
        if f"{side}_dp" in rig.channels:
            yield _positive(side, values[f"{side}_dp_pa"], rig)
            yield _rising(side, values, rig, usable)


def _positive(side: Side, drop: FloatArray, rig: Rig) -> Check:
    name = f"{side}_dp"
    return follow_up(
        "negative_dp",
        "warning",
        f"{name}_pa",
        drop,
        lambda row: (
            f"{called(rig, name)} is {reading(rig, name, drop[row])}, and is left out of the law "
            "of the pressure drop. Check the gauge's zero, and whether its taps are swapped."
        ),
        low=0,
    )


def _rising(side: Side, values: Values, rig: Rig, usable: BoolArray) -> Check:
    """One wild reading disagrees with many points, so only those that disagree most are flagged."""
    name, flow = f"{side}_dp", values[f"{side}_flow_kg_s"]
    drop = np.where(usable & (values[f"{name}_pa"] > 0), values[f"{name}_pa"], np.nan)
    t = (values[f"{side}_in_c"] + values[f"{side}_out_c"]) / 2
    floor = _ZERO_ERROR * np.fmax.reduce(drop)
    # A gas's drop grows as it warms, since it expands.
    thickening = -1 / 250 if rig.stream(side).is_gas else _THICKENING

    def falls(slow: np.ndarray | int, fast: np.ndarray | int) -> BoolArray:
        excused = np.exp((thickening * (t[fast] - t[slow])).clip(0))
        return (flow[fast] > _CLEARLY * flow[slow]) & (
            drop[slow] > _CLEARLY * excused * drop[fast] + floor
        )

    rows, measured = np.arange(len(drop)), np.flatnonzero(np.isfinite(drop))
    counts, example = np.zeros(len(drop)), np.zeros(len(drop), dtype=int)
    for other in measured[:: len(measured) // _MOST_COMPARED + 1].tolist():
        disagree = falls(rows, other) | falls(other, rows)
        counts, example[disagree] = counts + disagree, other

    def explain(row: int) -> str:
        here, there = (
            f"{reading(rig, name, drop[at])} at {flow[at]:.4g} kg/s" for at in (row, example[row])
        )
        return (
            f"The {side} pressure drop falls as the flow rises: it is {here}, and {there} in "
            "another point. Check the gauge, and whether both are of one exchanger."
        )

    worst = np.where(2 * counts >= counts.max(), counts, 0)
    return follow_up("dp_falls", "warning", f"{name}_disagreements", worst, explain, high=0)
