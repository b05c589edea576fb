"""Whether a file is a log, to be searched for steady points, or a table with a point a row."""

from collections.abc import Sequence

import numpy as np

from ...thermal.arrays import FloatArray
from ..layouts.tracks import runs_backwards, share_backwards

_FEWEST_ROWS = 10
_ROWS_OF_ANY_LOG = 30
_QUICK_STEP_S = 60
_HOUR_S = 3600
_DAY_S = 86_400
_RESTARTS = 0.1
# A window has five rows at least, so some rows must be like the fourth after them.
_LAG, _LEAST_HELD = 4, 0.15
_SAME_KELVIN, _SAME_FLOW = 1.5, 0.15


def holds_for_windows(temperatures: Sequence[FloatArray], flows: Sequence[FloatArray]) -> bool:
    """Say whether the readings stay at one condition for several rows, as in a log."""
    moved = [np.abs(t[_LAG:] - t[:-_LAG]) > _SAME_KELVIN for t in temperatures]
    moved += [np.abs(g[_LAG:] - g[:-_LAG]) > _SAME_FLOW * np.abs(g[_LAG:]) for g in flows]
    return bool(moved and len(moved[0]) and (~np.any(moved, axis=0)).mean() >= _LEAST_HELD)


def lacks_a_clock(rows: int, *, holds: bool) -> bool:
    """Say whether a file with no times is a log all the same."""
    return holds and rows >= _ROWS_OF_ANY_LOG


def why_no_log(
    times: FloatArray, scale: float | None, *, is_dated: bool, holds: bool, is_labelled: bool
) -> str | None:
    """Return why rows with these times are points, or None if they are a log.

    `scale` is the seconds in one unit of `times`, if that is known.
    """
    times = times[np.isfinite(times)]
    if len(times) < _FEWEST_ROWS:
        return f"there {'is only one row' if len(times) == 1 else f'are only {len(times)} rows'}"
    if not (is_dated or runs_backwards(times)) and share_backwards(times) > _RESTARTS:
        return "its times go up and down"
    steps = np.abs(np.diff(np.sort(times) if is_dated else times)) * (scale or 0)
    if not np.ptp(times):
        return "its time stands still"
    step = float(np.median(steps[steps > 0])) if scale else 0.0
    if step <= _QUICK_STEP_S and len(times) >= _ROWS_OF_ANY_LOG:
        return None
    is_even = not scale or np.isclose(steps, step, rtol=0.1).mean() >= 0.8
    if is_labelled:
        return "its rows are labelled as points"
    if step >= _DAY_S or (step > _HOUR_S and not is_even):
        return f"its rows are {step / _HOUR_S:.3g} hours apart"
    if not holds:
        return "the readings do not hold for five rows at a time"
    return None if is_even or len(times) >= _ROWS_OF_ANY_LOG else "it has few rows, at uneven times"
