"""Searches along a rising curve, for many curves at once."""

from collections.abc import Callable

import numpy as np

from .arrays import FloatArray

Curves = Callable[..., FloatArray]
"""`curves(x, *parameters)`, elementwise on flat arrays."""

_ROUNDING = 2 * np.finfo(float).eps
_NOISE = 1e-13
_GOLDEN = (5**0.5 - 1) / 2


def first_crossing(
    curves: Curves, target: FloatArray, start: FloatArray, end: float, *parameters: FloatArray
) -> FloatArray:
    """Return the least x at which each curve reaches its target, or NaN if none does by `end`.

    A curve must be concave up to its peak, and `start` must be above zero and not past the
    answer. Secant steps then close in from below, so they need no bracket and cannot jump
    to a second crossing on the far side of the peak.
    """
    result = np.full_like(target, np.nan)
    active = np.flatnonzero((start > 0) & (start <= end))
    if not active.size:
        return result
    x = start[active]
    # A chord from the origin would make the first step too short to measure on a flat curve.
    step = x / 16
    before = curves(x - step, *(parameter[active] for parameter in parameters))
    while active.size:
        goal = target[active]
        value = curves(x, *(parameter[active] for parameter in parameters))
        missing, gain = goal - value, value - before
        arrived = missing <= np.where(gain > 0, _ROUNDING, _NOISE) * goal
        result[active[arrived]] = x[arrived]
        step = step * missing / gain
        x = x + step
        going = ~arrived & (gain > 0) & (x <= end)
        active, x, step, before = active[going], x[going], step[going], value[going]
    return result


def peak(curves: Curves, low: float, high: float, *parameters: FloatArray) -> FloatArray:
    """Return the greatest value of each single-peaked curve, by golden sections of log x."""
    near = np.full_like(parameters[0], np.log(low))
    far = np.full_like(near, np.log(high))
    best = near + _GOLDEN * (far - near)
    highest = curves(np.exp(best), *parameters)
    # A peak is flat, so its place to 1e-8 gives its height to rounding.
    for _ in range(45):
        trial = far + _GOLDEN * (near - far)
        value = curves(np.exp(trial), *parameters)
        better = value > highest
        near, far = np.where(better, near, far), np.where(better, best, trial)
        best, highest = np.where(better, trial, best), np.where(better, value, highest)
    return highest
