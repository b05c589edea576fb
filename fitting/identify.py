"""What a set of points can determine, and which test would cure it where they cannot."""

import math
from collections.abc import Collection, Mapping
from itertools import product

import numpy as np

from ..errors import InputError, NoResultError, suggest
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray
from .model_base import Media, Model, Term
from .model_curve import Curve
from .models import group_flows
from .sample import Sample, is_one_setting

# Flows count as tied if they correlate very closely, or closely and stray from their line by
# no more than a held flow wanders.
_LOCKED, _CLOSE, _LEAST_STRAY = 0.995, 0.9, 0.04
_SINGULAR = 1e-9
_ROUNDED = 1e-6
_MOST_FAMILIES = 12


def prepare_curve(
    form: type[Model],
    sample: Sample,
    sides: tuple[Side, ...],
    fluids: Media,
    fixed: Mapping[str, float],
    free: Collection[str],
) -> Curve:
    """Return the curve to solve for, once the sample is seen to be able to determine it."""
    if len(sample) < 2:
        raise NoResultError(
            f"Too few points: there {'is one' if len(sample) else 'are none'} to fit, and a law "
            "of two flows needs four. Test a low and a high hot flow at a low and a high cold flow."
        )
    model = form.for_tests(sample.variables, fluids)
    curve = starting_curve(model, _entering_sides(model, sample, sides, fixed), fixed, free)
    _check_design(curve, sample)
    return curve


def starting_curve(
    model: Model,
    sides: tuple[Side, ...],
    fixed: Mapping[str, float],
    free: Collection[str],
) -> Curve:
    """Return the model ready to solve on `sides`, with the user's terms fixed or freed."""
    terms = {term.name: term for term in model.terms}
    for name in (*fixed, *free):
        if name not in terms:
            raise InputError(
                f'The {model.name} model has no parameter "{name}". {suggest(name, terms)}'
            )
        if name in fixed and name in free:
            raise InputError(f"{name} cannot be both fixed and free. Choose one.")
    values = {name: term.start for name, term in terms.items()}
    values |= {name: _fixed_value(terms[name], value) for name, value in fixed.items()}
    values |= {t.name: 0.0 for t in model.terms if t.side not in (None, *sides) and not t.bounds}
    fitted = tuple(
        name
        for name, term in terms.items()
        if term.side in (None, *sides)
        and name not in fixed
        and (name in free or not term.fixed_by_default)
    )
    if not fitted:
        raise InputError("Every parameter is fixed, so there is nothing to fit. Leave one free.")
    for prior in (prior for prior in model.priors if len(prior.terms) > 1):
        _check_total(prior.terms, prior.value, fixed)
    return Curve(model, values, fitted, sides)


def _check_total(names: tuple[str, ...], total: float, fixed: Mapping[str, float]) -> None:
    given = [name for name in names if name in fixed]
    excess = sum(fixed[name] for name in given) - total
    if excess > _ROUNDED or (len(given) == len(names) and excess < -_ROUNDED):
        raise InputError(
            f"{', '.join(names)} must add up to {total:g}, and those fixed make "
            f"{total + excess:g}. Change one, or leave one free."
        )


def _fixed_value(term: Term, value: float) -> float:
    lowest, highest = term.bounds or (-math.inf, math.inf)
    if not math.isfinite(value):
        raise InputError(f"{term.name} cannot be fixed at {value:g}. Give a finite number.")
    if not lowest <= value <= highest or (term.logged and value <= 0):
        allowed = "above zero" if term.logged else f"from {lowest:g} to {highest:g}"
        raise InputError(f"{term.name} cannot be fixed at {value:g}. Give a value {allowed}.")
    return math.log(value) if term.logged else value


def _entering_sides(
    model: Model, sample: Sample, sides: tuple[Side, ...], fixed: Collection[str]
) -> tuple[Side, ...]:
    """Return the flows that can enter the law: those varied, and those whose terms are given."""

    def is_given(side: Side) -> bool:
        own = [term for term in model.terms if term.side == side]
        return bool(own) and all(term.name in fixed or term.fixed_by_default for term in own)

    entering: tuple[Side, ...] = tuple(
        s for s in sides if is_given(s) or not is_one_setting(sample.flow(s))
    )
    if not entering:
        flows = " and ".join(f"{sample.flow(side).mean():.4g} kg/s {side}" for side in sides)
        raise NoResultError(
            f"Every point has the same flow ({flows}), so there is no law to fit. "
            "Test at other flows, or fix the exponents."
        )
    for side in model.needs_flows:
        if side not in entering and any(term.side == side for term in model.terms):
            raise NoResultError(
                f"The {model.name} model is a curve against the {side} flow, which was not varied. "
                f"Test at three {side} flows or more, or use the power model."
            )
    return entering


def cause_alone(refusal: NoResultError) -> str:
    """Word a refusal without its offer of the power model, where that would not serve."""
    return str(refusal).replace(", or use the power model", "")


def _check_design(curve: Curve, sample: Sample) -> None:
    """Refuse points that are too few, or whose flows cannot separate the free terms."""
    count, families = len(sample), len(curve.model.families)
    needed = len(curve.free) - len(curve.priors) + 1
    if families > _MOST_FAMILIES:
        raise NoResultError(
            f"The cold flows do not form families: there are {families} different ones. Hold the "
            "cold flow while the hot one is varied, or use the power model."
        )
    if count < needed:
        reason = f" (one for each of {families} cold flows)" if families > 1 else ""
        raise NoResultError(
            f"Too few points: the {curve.model.name} model has {needed - 1} parameters "
            f"here{reason}, so it needs {needed} usable points and there are {count}. Test "
            f"{needed - count} more, starting at {_emptiest_corner(sample, curve.sides)}."
        )
    fitted_sides = {term.side for term in curve.free_terms}
    if families:
        fitted_sides.add("cold")
    if fitted_sides >= set(curve.sides) == {"hot", "cold"} and _are_tied(*map(sample.flow, SIDES)):
        raise NoResultError(
            "The two flows were varied in proportion, so their effects cannot be told apart. "
            f"Change one flow alone: add a test at {_emptiest_corner(sample, curve.sides)}."
        )
    _check_levels(curve, sample)


def _are_tied(hot: FloatArray, cold: FloatArray) -> bool:
    if is_one_setting(hot) or is_one_setting(cold):
        return False
    logs = np.log([hot, cold])
    correlation = min(abs(float(np.corrcoef(logs)[0, 1])), 1.0)
    stray = logs.std(axis=1).min() * math.sqrt(1 - correlation**2)
    return correlation > _LOCKED or (correlation > _CLOSE and stray < _LEAST_STRAY)


def _check_levels(curve: Curve, sample: Sample) -> None:
    guided = [prior.terms for prior in curve.priors]
    for side in curve.sides:
        names = [t.name for t in curve.free_terms if t.side == side and (t.name,) not in guided]
        flows = sample.flow(side)
        if len(names) > 1 and len(group_flows(flows)) <= len(names):
            raise NoResultError(
                f"Two {side} flows cannot give both {' and '.join(names)}. Add tests at a third, "
                f"near {math.sqrt(flows.min() * flows.max()):.3g} kg/s, or fix one of the two."
            )


def check_rank(curve: Curve, design: FloatArray) -> None:
    """Refuse a solution at which some change of the free terms leaves every point as it is."""
    scaled = design / np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny)
    _, singular, directions = np.linalg.svd(scaled, full_matrices=False)
    if singular[-1] < _SINGULAR * singular[0]:
        tangled = np.array(curve.free)[np.abs(directions[-1]) > 0.1]
        raise NoResultError(
            f"These points cannot determine {' and '.join(tangled)} of the {curve.model.name} "
            "model. Test each hot flow at each cold flow, or fix one of those parameters."
        )


def _emptiest_corner(sample: Sample, sides: tuple[Side, ...]) -> str:
    """Describe the corner or middle of the flows' ranges that lies furthest from any point."""
    logs = np.log(np.stack([sample.flow(side) for side in sides], -1))
    lowest, span = logs.min(axis=0), np.maximum(np.ptp(logs, axis=0), 1e-9)
    places = np.array([*product((0.0, 1.0), repeat=len(sides)), (0.5,) * len(sides)])
    gaps = np.linalg.norm(places[:, None] - (logs - lowest) / span, axis=-1).min(axis=1)
    flows = np.exp(lowest + span * places[gaps.argmax()])
    return " with ".join(
        f"a {side} flow of {flow:.3g} kg/s" for side, flow in zip(sides, flows, strict=True)
    )
