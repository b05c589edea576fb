"""Why a relation has no answer, raised for a scalar and warned of for an array."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import HxlabError, InputError, NoResultError
from ..notes import Note
from .arrangements import Arrangement, Side, common_arrangements
from .arrangements.base import ordered
from .arrangements.elementary import PINCH
from .arrangements.multipass import Shells
from .arrays import ZERO_CELSIUS, FloatArray

APPROXIMATION_MARGIN = 0.01
"""The share by which a `mean-` form may beat counterflow before that is worth a warning."""

_HOTTEST = 1e6


class UnreachableError(NoResultError):
    """No area of this arrangement gives these temperatures."""


class ThermalWarning(UserWarning):
    """Some elements of an array are NaN, or an approximation is outside its range."""


_KEPT: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


@contextmanager
def cautions_kept() -> Iterator[list[str]]:
    """Gather the block's `ThermalWarning`s as texts. Python's own way would mix threads up."""
    token = _KEPT.set(kept := [])
    try:
        yield kept
    finally:
        _KEPT.reset(token)


def _caution(message: str) -> None:
    if (kept := _KEPT.get()) is None:
        warnings.warn(message, ThermalWarning, stacklevel=4)
    else:
        kept.append(str(message))


def refuse_gaps(result: FloatArray, explain: Callable[..., HxlabError], *inputs: ArrayLike) -> None:
    """Raise for a scalar NaN, or warn of those in an array. `explain` gets one element's inputs."""
    gaps = np.isnan(result)
    if not gaps.any():
        return
    first = np.unravel_index(gaps.argmax(), gaps.shape)
    error = explain(*(float(np.broadcast_to(each, gaps.shape)[first]) for each in inputs))
    if result.ndim == 0:
        raise error
    _caution(
        f"{gaps.sum()} of {gaps.size} elements have no answer and are NaN. "
        f"The first is at [{', '.join(map(str, first))}]: {error}"
    )


def describe_excess(arrangement: Arrangement, excess: FloatArray) -> Note | None:
    """Return a caution if an approximation's result over counterflow's, less 1, is too much."""
    worst = float(np.fmax.reduce(excess, axis=None, initial=0.0))
    if worst <= APPROXIMATION_MARGIN:
        return None
    return Note(
        "beats_counterflow",
        f"{arrangement.name} beats counterflow by {'up to ' if excess.size > 1 else ''}"
        f"{100 * worst:.1f} %, which no exchanger can. It is an approximation, and these flows "
        "are outside its range: use a crossflow arrangement.",
    )


def warn_of_excess(arrangement: Arrangement, better: FloatArray, worse: FloatArray) -> None:
    """Warn the caller's caller where an approximation beats counterflow, as `better` / `worse`."""
    with np.errstate(invalid="ignore"):
        message = describe_excess(arrangement, better / worse - 1)
    if message:
        _caution(message)


def bad_number(**values: float) -> InputError | None:
    """Return the error for the first of `values` that is negative or not a number."""
    for name, value in values.items():
        if not value >= 0:
            return InputError(f"{name} is {value:g}. It must be zero or more.")
    return None


def bad_temperature(**values: float) -> InputError | None:
    """Return the error for the first of `values`, in °C, that is no temperature."""
    for name, value in values.items():
        if not -ZERO_CELSIUS < value < _HOTTEST:
            return InputError(f"{name} is {value:g} °C, which is not a temperature. Check it.")
    return None


def explain_temperatures(
    arrangement: Arrangement, hot_in: float, hot_out: float, cold_in: float, cold_out: float
) -> HxlabError:
    """Return the reason why four temperatures have no mean difference."""
    if error := bad_temperature(hot_in=hot_in, hot_out=hot_out, cold_in=cold_in, cold_out=cold_out):
        return error
    order = "The order is hot in, hot out, cold in, cold out."
    if hot_in <= cold_in:
        return InputError(
            f"hot_in ({hot_in:g} °C) is not above cold_in ({cold_in:g} °C). "
            f"Are the streams swapped? {order}"
        )
    if hot_out > hot_in:
        return InputError(f"the hot stream warms, from {hot_in:g} to {hot_out:g} °C. {order}")
    if cold_out < cold_in:
        return InputError(f"the cold stream cools, from {cold_in:g} to {cold_out:g} °C. {order}")
    span, drop, rise = hot_in - cold_in, hot_in - hot_out, cold_out - cold_in
    larger = max(drop, rise)
    weaker: Side = "hot" if drop >= rise else "cold"
    ratio = min(drop, rise) / larger
    best = float(arrangement.limit(ratio, weaker)) * span / larger
    return UnreachableError(
        f"hot {hot_in:g} → {hot_out:g} °C with cold {cold_in:g} → {cold_out:g} °C is unreachable "
        f"for {arrangement.name}. At these flows its limit, {_where_best(arrangement)}, is "
        f"hot_out {hot_in - best * drop:.2f} °C and cold_out {cold_in + best * rise:.2f} °C. "
        + _alternatives(arrangement, larger / span, ratio, weaker)
    )


def explain_effectiveness(
    arrangement: Arrangement, stream: Side, effectiveness: float, ratio: float
) -> HxlabError:
    """Return the reason why no NTU gives an effectiveness."""
    return bad_number(effectiveness=effectiveness, ratio=ratio) or UnreachableError(
        f"an effectiveness of {effectiveness:g} at ratio {ratio:g} is unreachable for "
        f"{arrangement.name}. Its limit, {_where_best(arrangement)}, is "
        f"{float(arrangement.limit(ratio, stream)):.6g}. "
        + _alternatives(arrangement, effectiveness, ratio, stream)
    )


def explain_ntu(arrangement: Arrangement, stream: Side, ntu: float, ratio: float) -> HxlabError:
    """Return the reason why an NTU gives no effectiveness."""
    error = bad_number(ntu=ntu, ratio=ratio)
    return error or beyond_range(arrangement, *ordered(stream, ntu, ntu * ratio))


def beyond_range(arrangement: Arrangement, hot_ntu: float, cold_ntu: float) -> HxlabError:
    """Return the reason why a relation fails at NTUs that are sound in themselves."""
    where = f"at an NTU of {hot_ntu:.4g} on the hot side and {cold_ntu:.4g} on the cold side"
    if arrangement.approximate:
        return UnreachableError(
            f"{arrangement.name} gives an effectiveness above 1 {where}, which breaks the second "
            "law. It is an approximation: use a crossflow arrangement."
        )
    return InputError(f"{arrangement.name} cannot be evaluated {where}. Check UA and the flows.")


def _where_best(arrangement: Arrangement) -> str:
    if arrangement.approximate:
        return "at any area"
    return "at the best area" if arrangement.peaks else "at infinite area"


def _alternatives(failed: Arrangement, effectiveness: float, ratio: float, stream: Side) -> str:
    if effectiveness * max(ratio, 1.0) >= 1 - PINCH:
        return (
            "No arrangement can reach it: the temperatures cross, with an outlet at or past the "
            "other stream's inlet."
        )

    def reaches(arrangement: Arrangement) -> bool:
        limit = float(arrangement.limit(ratio, stream))
        return not arrangement.approximate and effectiveness + PINCH < limit

    others = common_arrangements(getattr(failed, "tube_side", "hot"))
    names = [each.name for each in others if not isinstance(each, Shells) and reaches(each)]
    if shells := next(filter(reaches, map(Shells, range(1, 13))), None):
        names.append(f"{shells.name} or more")
    return f"These can reach it: {', '.join(names)}."
