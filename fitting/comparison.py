"""How much one law of k differs from another, and whether it differs at all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from .choice import Choice, choose_law
from .estimate import Estimate, coverage_factor
from .law import Fit
from .sample import Variables
from .tested_exchanger import TestedExchanger
from .unknowns import SHAPE, unknowns

# The laws' slopes are compared over this step in each flow. Two power laws give the same test
# for any step.
_STEP = 1.25
# No law is known better than rounding, which keeps the test defined for points with no scatter.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Comparison:
    """Laws set against the first one.

    Attributes:
        laws: the laws by name, the reference first.
        differences: a row for each other law and pair of flows, with its gain in %.
        tests: a row for each other law, which tells whether it differs at all.
        same_sensors: whether one set of sensors was taken to have measured all.
        notes: where the comparison goes beyond the tests, and what its intervals leave out.
        rated_by: the law that stood for each: `films` in place of a plain default fit.
        temperatures: the `hot_mean` and `cold_mean`, °C, at which all were read, if at any.
    """

    laws: Mapping[str, Fit]
    differences: pd.DataFrame
    tests: pd.DataFrame
    same_sensors: bool
    notes: tuple[Note, ...] = ()
    rated_by: Mapping[str, Fit] = field(default_factory=dict)
    temperatures: Mapping[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab compare --format json` prints."""
        return {
            "laws": {name: law.to_dict() for name, law in self.laws.items()},
            "same_sensors": self.same_sensors,
            "rated_by": {name: law.summary() for name, law in self.rated_by.items()},
            **{f"{side}_mean_c": self.temperatures.get(f"{side}_mean") for side in SIDES},
            "differences": self.differences.to_dict("records"),
            "tests": self.tests.to_dict("records"),
        }


@dataclass(frozen=True)
class Gap:
    """ln(k / k_reference), and the half-width of its 95 % interval."""

    log_ratio: FloatArray
    half_width: FloatArray

    @property
    def percentages(self) -> FloatArray:
        """The difference, and the low and high ends of its interval, in % of the reference."""
        return 100 * np.expm1([self.log_ratio + sign * self.half_width for sign in (0, -1, 1)])


def compare(
    laws: Mapping[str, Fit],
    hot_flow: ArrayLike | None = None,
    cold_flow: ArrayLike | None = None,
    *,
    same_sensors: bool = False,
) -> Comparison:
    """Set each law against the first, and test whether it differs at all.

    All are read at the same temperatures. `films` stands in for a plain default fit where it can.

    Args:
        laws: two fits or more of one target, by name.
        hot_flow, cold_flow: where to compare them, kg/s; by default amid the flows that all tested.
        same_sensors: whether the laws were measured on one rig, so that a sensor's error largely
            cancels out of their difference.
    """
    if len(laws) < 2:
        raise InputError("A comparison needs two laws or more.")
    (first, reference), *others = laws.items()
    for name, law in others:
        if law.target != reference.target:
            raise InputError(
                f'"{first}" is a law of {reference.target} and "{name}" one of {law.target}. '
                "Fit both with the same --target."
            )
    asked = zip(SIDES, (hot_flow, cold_flow), strict=True)
    flows = [middle_flow(laws, side) if flow is None else floats(flow) for side, flow in asked]
    hot, cold = map(np.ravel, np.broadcast_arrays(*flows))
    choices = {name: _choice(law) for name, law in laws.items()}
    rated = {name: choice.law for name, choice in choices.items()}
    temperatures = _common_temperatures(rated)
    at = {"hot_flow": hot, "cold_flow": cold, **temperatures}
    differences = [
        _differences(rated[first], rated[name], at, same_sensors).assign(law=name, reference=first)
        for name, _ in others
    ]
    tests = [
        {"law": name, "reference": first}
        | _test(rated[first], rated[name], temperatures, same_sensors)
        for name, _ in others
    ]
    frame = pd.concat(differences, ignore_index=True)
    named = frame.loc[:, ["law", "reference", *frame.columns[:-2]]]
    notes = tuple(_notes(choices, at))
    return Comparison(laws, named, pd.DataFrame(tests), same_sensors, notes, rated, temperatures)


def _choice(law: Fit) -> Choice:
    """k_std is at one set of temperatures already, and a pressure drop has no law of them."""
    is_measured = law.target in ("k", "ua")
    return choose_law(law, law.ambient.fluids(law.rig)) if is_measured else Choice(law)


def _common_temperatures(laws: Mapping[str, Fit]) -> dict[str, float]:
    """Return the mean temperatures to which the laws have least far to go.

    A law that cannot follow them stays at its own. Otherwise they lie amid those that all tested.
    """
    if any(law.target not in ("k", "ua") or not law.mean_temperatures for law in laws.values()):
        return {}
    if fixed := [law for law in laws.values() if not law.films]:
        return {f"{side}_mean": mean for side, mean in fixed[0].mean_temperatures.items()}
    found = {}
    for name in ("hot_mean", "cold_mean"):
        tested = [law.sample.variables[name] for law in laws.values()]
        found[name] = float(max(map(np.min, tested)) + min(map(np.max, tested))) / 2
    return found


def _notes(choices: Mapping[str, Choice], at: Variables) -> Iterator[Note]:
    laws = {name: choice.law for name, choice in choices.items()}
    areas = {law.rig.exchanger.area for law in laws.values() if law.rig and law.target != "ua"}
    if len(areas) > 1:
        text = "The areas differ, so a higher k need not mean a higher duty. Compare ua for that."
        yield Note("areas_differ", text)
    for name, law in laws.items():
        unit = TestedExchanger(choices[name], law.ambient.fluids(law.rig))
        rated = unit.law_notes(law.at(**at)) if "hot_mean" in at else ()
        own = (note for note in law.notes if note.level == "warning")
        for note in (*unit.departure(at).notes("rows"), *rated, *own):
            yield note.after(f"{name}: ")


def shared_range(laws: Mapping[str, Fit], side: Side) -> tuple[float, float]:
    """Return the flows that every law tested, or else the gap between them; or NaN."""
    ranges = [law.range[side] for law in laws.values() if side in law.flow_sides]
    if not ranges:
        return np.nan, np.nan
    low, high = sorted([max(low for low, _ in ranges), min(high for _, high in ranges)])
    return low, high


def middle_flow(laws: Mapping[str, Fit], side: Side) -> float:
    """Return the geometric middle of `shared_range`."""
    return float(np.sqrt(np.prod(shared_range(laws, side))))


def gap(reference: Fit, law: Fit, at: Variables, same_sensors: bool) -> Gap:
    """Return the difference of two laws at some flows and mean temperatures."""
    base, other = read_law(reference, at), read_law(law, at)
    parts = [(each.scatter**2, each.dof) for each in (base, other)]
    sensors = _common_effects(base, other, same_sensors, reference.exchanger == law.exchanger)
    variance = parts[0][0] + parts[1][0] + (sensors**2).sum(axis=0)
    half_width = coverage_factor(variance, *parts) * np.sqrt(variance)
    return Gap(np.log(other.value / base.value), half_width)


def read_law(law: Fit, at: Variables) -> Estimate:
    """Read a law with what it does not know of temperatures that are not its own.

    The error of its shape is left out, since two laws of one form largely share that.
    """
    estimate = law.estimate(**at)
    if "hot_mean" not in at:
        return estimate
    parts = unknowns(law, law.ambient.fluids(law.rig), law.at(**at))
    return replace(estimate, unknowns={name: u for name, u in parts.items() if name != SHAPE})


def _common_effects(
    base: Estimate, other: Estimate, same_sensors: bool, same_area: bool
) -> FloatArray:
    """Return the change of the log ratio, by independent source of error and pair of flows."""
    effects = [np.zeros_like(base.value)]
    if base.sensors is not None and other.sensors is not None:
        for name in {**base.sensors, **other.sensors}:
            here, there = (each.get(name, effects[0]) for each in (other.sensors, base.sensors))
            shared = same_area if name == "area" else same_sensors
            effects += [here - there] if shared else [here, -there]
    for name in {**base.unknowns, **other.unknowns}:
        here, there = (each.unknowns.get(name, effects[0]) for each in (other, base))
        # Two laws that come from opposite sides share a fault in their slope, and miss by it twice.
        adds = here * there < 0
        effects += [here - adds * there, ~adds * there]
    return np.array(effects)


def _differences(reference: Fit, law: Fit, at: Variables, same_sensors: bool) -> pd.DataFrame:
    difference, low, high = gap(reference, law, at, same_sensors).percentages
    whole = reference.sensor_shifts is not None and law.sensor_shifts is not None
    return pd.DataFrame(
        {
            **{f"{side}_flow_kg_s": at[f"{side}_flow"] for side in SIDES},
            f"reference_{law.column}": reference.evaluate(**at),
            law.column: law.evaluate(**at),
            "difference_pct": difference,
            "difference_low_pct": low,
            "difference_high_pct": high,
            "in_tested_region": reference.covers(**at) & law.covers(**at),
            "interval_covers": law.interval_covers if whole else "scatter",
        }
    )


def _test(
    reference: Fit, law: Fit, temperatures: Mapping[str, float], same_sensors: bool
) -> dict[str, object]:
    """Wald's test that two laws share their level, and each slope that both of them fitted.

    The denominator's degrees of freedom are Satterthwaite's, averaged over those directions.
    """
    from scipy.special import fdtrc

    pair = {"reference": reference, "law": law}
    sloped = [side for side in SIDES if all(_fits_slope(each, side) for each in pair.values())]
    steps = {side: floats([1, *(_STEP if s == side else 1 for s in sloped)]) for side in SIDES}
    at = {f"{side}_flow": middle_flow(pair, side) * steps[side] for side in SIDES}
    at |= {name: floats(mean) for name, mean in temperatures.items()}
    base, other = read_law(reference, at), read_law(law, at)
    sensors = _common_effects(base, other, same_sensors, reference.exchanger == law.exchanger)
    parts = [(_scatter_covariance(each, at), each.dof) for each in (reference, law)]
    count = len(sloped) + 1
    covariance = parts[0][0] + parts[1][0] + sensors.T @ sensors + _ROUNDING**2 * np.eye(count)
    precision = np.linalg.inv(covariance)
    log_ratio = np.log(other.value / base.value)
    statistic = float(log_ratio @ precision @ log_ratio) / count
    inverse_dof = sum(np.trace(np.linalg.matrix_power(c @ precision, 2)) / dof for c, dof in parts)
    dof = 1 / max(float(inverse_dof) / count, 1e-9)
    p_value = float(fdtrc(count, dof, statistic))
    return {
        "f": statistic,
        "terms": count,
        "dof": dof,
        "p_value": p_value,
        "differ": p_value < 0.05,
    }


def _fits_slope(law: Fit, side: Side) -> bool:
    by_family = side == "cold" and len(law.curve.model.families) > 1
    return by_family or any(term.side == side for term in law.curve.free_terms)


def _scatter_covariance(law: Fit, at: Variables) -> FloatArray:
    gradient = law.curve.log_gradient(law.at(**at))
    return gradient @ law.covariance @ gradient.T
