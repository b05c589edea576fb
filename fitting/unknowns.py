"""What a law does not know of a regime, as signed standard uncertainties of ln k.

A regression's interval holds only if the law has the right shape. These terms stand for the ways
in which it has not, and more points do not shrink them. `benchmarks/rating_coverage.py` measures
them against units of another form.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air, Fluid, Water
from ..thermal.medium import Medium
from .law import Fit
from .model_base import Media
from .sample import Variables

Parts = dict[str, FloatArray]

SHAPE = "shape of the law"
BALANCE = "unclosed balance"
TEMPERATURE = "temperature, which the law ignores"
MEAN_PROPERTIES = "mean properties for local ones"
MEAN_PROPERTIES_U = 0.005
"""That of a duty by `films`, which takes each stream to be at its mean temperature throughout."""
RECTANGULAR = 1 / math.sqrt(3)
"""The standard uncertainty of what may lie anywhere within ±1."""

# The share of a change that the law works out from properties, where no test has seen it.
_OF_CHANGE, _OF_CHANGE_IN_TRANSITION = 0.15, 0.3
# How far a film's exponent may stray beyond the tests. One above 0.8 may fall back to it.
_EXPONENT_U, _TURBULENT_EXPONENT = 0.1, 0.8
_PER_KELVIN_OF_DIFFERENCE = 0.00025
# The most by which the film of a liquid changes, where nothing is known of it.
_PER_KELVIN_OF_LIQUID = 0.02


def unknowns(law: Fit, fluids: Media, at: Variables) -> Parts:
    """Return every term, by name. `law` and `at` are those with the `fluids` that are to flow."""
    everywhere = np.ones(np.shape(at["cold_flow"]))
    parts = {SHAPE: law.rms_pct / 100 * everywhere, **extrapolation(law, fluids, at)}
    if law.imbalance:
        parts[BALANCE] = RECTANGULAR * law.imbalance * everywhere
    return parts


def extrapolation(law: Fit, fluids: Media, at: Variables) -> Parts:
    """Return the terms that grow with a regime's distance from the tests."""
    if law.films:
        return dict(_beyond_films(law, at))
    limit = temperature_limit(law, fluids, at)
    return {} if limit is None else {TEMPERATURE: RECTANGULAR * limit}


def is_same_fluid(one: Medium, other: Medium) -> bool:
    """Tell whether two media differ in nothing but their state, such as the pressure."""
    by_kind = one.changes_phase or isinstance(one, Water | Air)
    return type(one) is type(other) and (by_kind or one == other)


def _beyond_films(law: Fit, at: Variables) -> Iterator[tuple[str, FloatArray]]:
    films = law.films
    assert films is not None
    tested, reaches, log_k = law.sample.variables, law.reaches(at), law.curve.response(at)

    def change(name: str, nearest: FloatArray) -> FloatArray:
        return log_k - law.curve.response({**at, name: nearest})

    worked_out = []
    for side in SIDES:
        mean, reach, fluid = f"{side}_mean", reaches.get(side), films.running.get(side)
        share = _OF_CHANGE_IN_TRANSITION if reach and reach.in_transition else _OF_CHANGE
        nearest = _nearest(at[mean], tested[mean])
        worked_out.append(part := share * change(mean, nearest))
        if fluid and not fluid.viscosity_varies:
            part = part + RECTANGULAR * _film_change(fluid, nearest, fluid, at[mean])
        yield f"{side} temperature beyond the tests", part
        if reach is None or fluid is None:
            continue
        stray = math.hypot(_EXPONENT_U, max(reach.m - _TURBULENT_EXPONENT, 0)) / reach.m
        flow = f"{side}_flow"
        yield f"{side} flow beyond the tested range", stray * change(flow, at[flow] / reach.ratio)
        if not is_same_fluid(fluid, films.tested[side]):
            as_tested = films.run_with({**films.running, side: films.tested[side]})
            swap = log_k - as_tested.response(law.curve.values, at)
            yield f"{side} fluid other than tested", share * swap
    # Films of one kind err alike, so where both move k one way their two terms add outright.
    hot, cold = worked_out
    yield "both temperatures beyond the tests", np.sign(hot) * np.sqrt(2 * np.fmax(hot * cold, 0))
    if "hot_in" in at and "cold_in" in at:
        span = at["hot_in"] - at["cold_in"]
        gap = span - _nearest(span, tested["hot_in"] - tested["cold_in"])
        yield "inlet difference beyond the tests", _PER_KELVIN_OF_DIFFERENCE * gap


def _nearest(asked: FloatArray, tested: FloatArray) -> FloatArray:
    return np.clip(asked, tested.min(), tested.max())


def temperature_limit(law: Fit, fluids: Media, at: Variables) -> FloatArray | None:
    """Return the most by which ln k may differ from a law of the flows alone, with its sign.

    That is the larger of the two films' changes, as if that film were the whole resistance. It is
    None where the temperatures of the tests are not known. A regime with none is taken at theirs.
    """
    if not (means := law.mean_temperatures):
        return None
    tested: Mapping[Side, Medium] = law.ambient.fluids(law.rig)
    limit = np.zeros(np.shape(at["cold_flow"]))
    for side, mean in means.items():
        before, now = tested.get(side), fluids.get(side)
        if isinstance(before, Fluid) and isinstance(now, Fluid):
            change = _film_change(before, floats(mean), now, at.get(f"{side}_mean", floats(mean)))
            # A change that is NaN, as for a point with no temperatures, is passed over.
            limit = np.where(np.abs(change) > np.abs(limit), change, limit)
    return limit


def _film_change(before: Fluid, was: FloatArray, now: Fluid, t: FloatArray) -> FloatArray:
    """Return the change in ln h of a turbulent film at one mass flow."""
    if before.viscosity_varies and now.viscosity_varies:
        return _log_film(now, t) - _log_film(before, was)
    # A gas of unknown properties is taken to change as air does.
    change = (
        _log_film(Air(), t) - _log_film(Air(), was)
        if now.is_gas
        else _PER_KELVIN_OF_LIQUID * (t - was)
    )
    if before.has_transport and now.has_transport:
        swap = _log_film(now, was) - _log_film(before, was)
        return np.copysign(np.abs(change) + np.abs(swap), change + swap)
    return change


def _log_film(fluid: Fluid, t: FloatArray) -> FloatArray:
    """Return ln(λ·μ^−0.8·Pr^⅓)."""
    viscosity, conductivity = fluid.viscosity(t), fluid.conductivity(t)
    prandtl = fluid.cp(t) * viscosity / conductivity
    return np.log(conductivity * viscosity**-_TURBULENT_EXPONENT * np.cbrt(prandtl))
