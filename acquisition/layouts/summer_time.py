"""A wall clock that is put forward or back an hour, with no zone written to say so."""

from dataclasses import dataclass

import numpy as np

from ...thermal.arrays import FloatArray

HOUR_S = 3600.0

_DAY_S = 24 * HOUR_S
_LATEST_CHANGE_S = 4 * HOUR_S
_MONTHS = (3, 4, 9, 10, 11)
_FRIDAY_TO_SUNDAY = (1, 2, 3)  # days after a Thursday, which 1970 began with
_STEPS_EITHER_SIDE = 5


@dataclass(frozen=True)
class ClockChange:
    """From `row` on, `shift_s` must be added to the clock. `hour_s` starts the hour that it skips
    or repeats."""

    row: int
    hour_s: float
    shift_s: float


def clock_changes(wall_s: FloatArray) -> list[ClockChange]:
    """Find the steps that are an hour off those around them, on a night when clocks are changed.

    `wall_s` counts the seconds since 1970 on the log's own clock, in the order of writing.
    """
    steps, changes = np.diff(wall_s), []
    hours = wall_s[1:] // HOUR_S * HOUR_S
    months = np.nan_to_num(hours).astype("M8[s]").astype("M8[M]").astype(int) % 12 + 1
    at_night = (hours % _DAY_S <= _LATEST_CHANGE_S) & np.isin(months, _MONTHS)
    at_night &= np.isin(hours // _DAY_S % 7, _FRIDAY_TO_SUNDAY)
    for at in np.flatnonzero(at_night & ((steps < 0) | (steps > HOUR_S))).tolist():
        around = steps[max(at - _STEPS_EITHER_SIDE, 0) : at + _STEPS_EITHER_SIDE + 1]
        usual = float(np.nanmedian(np.abs(around)))
        shift = -np.sign(steps[at]) * HOUR_S
        # A clock that is put back repeats its hour; one that is put forward has just skipped one.
        hour = hours[at] + min(shift, 0)
        before, after = hour + max(shift, 0) - wall_s[at], wall_s[at + 1] - hours[at]
        if usual < HOUR_S and before >= 0 and before + after <= 1.5 * usual + 1:
            changes.append(ClockChange(at + 1, hour, shift))
    return changes


def evened(wall_s: FloatArray, own: list[ClockChange], known: dict[float, float]) -> FloatArray:
    """Return times that run on evenly through the `known` shifts, which are listed by hour.

    Where a clock does not show one of them as its `own`, its readings in that hour have no time.
    """
    even, rows = wall_s.copy(), {change.hour_s: change.row for change in own}
    for hour, shift in known.items():
        if hour in rows:
            even[rows[hour] :] += shift
        else:
            even[wall_s >= hour + HOUR_S] += shift
            even[(wall_s >= hour) & (wall_s < hour + HOUR_S)] = np.nan
    return even
