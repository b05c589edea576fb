"""The factor φ on the air's film where it is wet, fitted to wet tests by way of the dry law."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air
from ..thermal.medium import Medium
from ..thermal.rating import Stream
from ..thermal.wet_coil import CoilRating, rate_coil
from .law import Fit
from .wet_tests import MEASURED

MODEL_U = 0.0067
"""By how much the two zones miss a fine grid's duty, RMS."""
LOG_FACTOR, LOG_CONTACT = "ln φ", "ln of the contact factor"

_STEP = 1e-4
_STEPS = {"humidity": 1e-6}
# Tests that are barely wet say little of φ. It is then about 1, with this deviation of ln φ.
_PRIOR_SD = 0.3
# The same for the contact factor, against outlets that the model misses by about 0.2 K.
_CONTACT_PRIOR = (0.2 / 0.5) ** 2
_MOST_PASSES, _LONGEST_STEP = 12, 0.5


@dataclass(frozen=True, eq=False)
class WetFactor:
    """φ, with the standard uncertainty `scatter` of ln φ, and the `rms` of the tests' duties.

    φ makes up for errors in the dry law, so ln φ moves by `by_terms` with each of the law's free
    terms. It moves by `by_sensors` with one standard uncertainty of each sensor of the wet tests.
    With φ giving the duty, the `contact` factor gives the air's outlet, and so the sensible ratio.
    """

    value: float
    contact: float
    scatter: float
    rms: float
    by_terms: FloatArray
    by_sensors: Mapping[str, float] | None


def rate_with_slopes(
    law: Fit,
    cold_fluid: Medium,
    state: Mapping[str, FloatArray],
    names: tuple[str, ...],
    derating: float = 1.0,
) -> tuple[CoilRating, dict[str, FloatArray]]:
    """Rate a films law wet, and return too the slope of ln Q by each of `names`.

    By `LOG_CONTACT`, which leaves the duty alone, the slope is that of the air's outlet, in K.

    `state` has the `dry_air`, `humidity`, `pressure`, `hot_in`, `cold_flow` and `cold_in`,
    both logarithms, and any `fouling` in the law's terms. `names` are those, or the law's terms.
    """
    films, rig = law.films, law.rig
    assert films is not None
    assert rig is not None
    # One rating gives all the slopes: each name is stepped in its own place on a first axis.
    given = {"fouling": 0.0, **law.curve.values, **state}
    depth = max(np.ndim(each) for each in given.values())
    steps = np.eye(len(names) + 1)[1:].reshape(len(names), len(names) + 1, *[1] * depth)
    for name, step in zip(names, steps, strict=True):
        given[name] = given[name] + _STEPS.get(name, _STEP) * step
    air = Air(floats(given["pressure"]), floats(given["humidity"]))
    hot = Stream(air, given["dry_air"] * (1 + air.humidity), given["hot_in"])
    cold = Stream(cold_fluid, given["cold_flow"], given["cold_in"])
    exchanger, size = rig.exchanger, law.size

    def resistances(hot_mean: FloatArray, cold_mean: FloatArray) -> tuple[FloatArray, FloatArray]:
        at = {"hot_flow": hot.flow, "cold_flow": cold.flow, "fouling": given["fouling"]}
        at = {n: floats(x) for n, x in at.items()} | {"hot_mean": hot_mean, "cold_mean": cold_mean}
        film, rest = films.sides(given, at)
        return film / derating / size, (rest / derating + given["fouling"]) / size

    factors = np.exp(given[LOG_FACTOR]), np.exp(given[LOG_CONTACT])
    all_rated = rate_coil(resistances, hot, cold, exchanger.flow_arrangement, *factors)
    rating = CoilRating(**{name: values[0] for name, values in vars(all_rated).items()})
    with np.errstate(all="ignore"):
        changes = np.log(all_rated.duty[1:] / rating.duty)
    if LOG_CONTACT in names:
        at = names.index(LOG_CONTACT)
        changes[at] = all_rated.hot_out[at + 1] - rating.hot_out
    return rating, {n: c / _STEPS.get(n, _STEP) for n, c in zip(names, changes, strict=True)}


# Fits are compared by identity, so a caller who rates in a loop pays for this once.
@lru_cache(maxsize=8)
def fit_wet_factor(law: Fit) -> WetFactor | None:
    """Return the φ with which a films law best gives its wet tests' duties, if it has any."""
    if (tests := law.wet_tests) is None or law.films is None:
        return None
    cold, measured = law.ambient.fluids(law.rig)["cold"], tests.values
    logs: dict[str, float] = {LOG_FACTOR: 0.0, LOG_CONTACT: 0.0}
    sd = np.hypot(law.point_scatter, MODEL_U)
    prior = (sd / _PRIOR_SD) ** 2

    def rate_tests(names: tuple[str, ...]) -> tuple[CoilRating, dict[str, FloatArray]]:
        state = {**measured, **{name: floats(value) for name, value in logs.items()}}
        return rate_with_slopes(law, cold, state, names)

    for _ in range(_MOST_PASSES):
        rating, slopes = rate_tests(tuple(logs))
        steps = []
        for name, misses, weight in (
            (LOG_FACTOR, np.log(measured["duty"] / rating.duty), prior),
            (LOG_CONTACT, measured["hot_out"] - rating.hot_out, _CONTACT_PRIOR),
        ):
            slope = slopes[name]
            steps.append((slope @ misses - weight * logs[name]) / (slope @ slope + weight))
            logs[name] += float(np.clip(steps[-1], -_LONGEST_STEP, _LONGEST_STEP))
        if max(map(abs, steps)) < 1e-4:
            break
    inputs = [name for name in MEASURED if name not in ("duty", "hot_out")]
    rating, slopes = rate_tests((LOG_FACTOR, *law.curve.free, *inputs))
    misses = np.log(measured["duty"] / rating.duty)
    slope, rms = slopes[LOG_FACTOR], float(np.sqrt(np.mean(misses**2)))
    pull = slope / (slope @ slope + prior)

    def moved(shifts: Mapping[str, FloatArray]) -> float:
        followed = sum(slopes[name] * shifts[name] for name in inputs)
        return float(pull @ (shifts["duty"] / measured["duty"] - followed))

    return WetFactor(
        value=float(np.exp(logs[LOG_FACTOR])),
        contact=float(np.exp(logs[LOG_CONTACT])),
        scatter=float(max(sd, rms) / np.sqrt(slope @ slope + prior)),
        rms=rms,
        by_terms=floats([-pull @ slopes[name] for name in law.curve.free]),
        by_sensors={name: moved(each) for name, each in (tests.sensors or {}).items()} or None,
    )
