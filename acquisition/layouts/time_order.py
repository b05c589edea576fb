"""A log's rows from the oldest to the newest, with seconds that run on through summer time."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import pandas as pd

from ...thermal.arrays import floats
from ..tables.problems import ProblemLog
from .alignment import aligned
from .summer_time import ClockChange, clock_changes
from .tracks import (
    Track,
    is_shuffled,
    put_in_order,
    runs_backwards,
    stamp_seconds,
    track_folder,
)

# With fewer steps back, the log is whole stretches, and the search takes each by itself.
_ROWS_REMEMBERED = 6
_NO_READINGS = ("line", "time_s", "time")


def in_time_order(
    frames: Iterable[pd.DataFrame], name: str, log: ProblemLog, *, from_start: bool
) -> Iterator[pd.DataFrame]:
    """Yield a log that is in order as it comes, and sort any other on disk.

    `from_start` says that `time_s` counts from the first row, which must then be the oldest.
    """
    frames = iter(frames)
    if (first := next(frames, None)) is None:
        return
    seconds, frames = floats(first["time_s"]), chain([first], frames)
    # Without dates, a clock that starts again for each test looks the same as shuffled rows.
    if not runs_backwards(seconds) and not ("time" in first and is_shuffled(seconds)):
        yield from _through_summer_time(frames, log)
        return
    numbers = [key for key in first.select_dtypes(float) if key not in _NO_READINGS]
    texts = [key for key in first if key not in (*numbers, *_NO_READINGS)]
    with track_folder(name) as folder:
        track = Track(folder / "rows", numbers, texts)
        for frame in frames:
            track.add(frame)
        for line in track.untimed:
            log.add(line, "bad_row", "this row has no time, and all such rows are left out.")
        put_in_order([track], name)
        yield from aligned([track], from_start=from_start)


def _through_summer_time(frames: Iterable[pd.DataFrame], log: ProblemLog) -> Iterator[pd.DataFrame]:
    recent, shift = np.empty((2, 0)), 0.0
    for frame in frames:
        if "time" not in frame or frame["time"].dt.tz is not None:
            yield frame
            continue
        seconds = floats(frame["time_s"])
        wall, counted = np.hstack([recent, [stamp_seconds(frame.loc[:, "time"]), seconds]])
        shifts = np.full(len(frame), shift)
        for change in clock_changes(wall):
            step = slice(change.row - 1, change.row + 1)
            # An elapsed time beside the dates has run on evenly already.
            follows_wall = abs(np.diff(counted[step] - wall[step])[0]) < 1
            if (row := change.row - recent.shape[1]) >= 0 and follows_wall:
                shifts[row:] += change.shift_s
                log.add(int(frame["line"].iat[row]), "assumed", _told(change))
        recent, shift = np.array([wall, counted])[:, -_ROWS_REMEMBERED:], shifts[-1]
        yield frame.assign(time_s=seconds + shifts) if shifts.any() else frame


def _told(change: ClockChange) -> str:
    way, what = ("back", "end") if change.shift_s > 0 else ("forward", "start")
    return f"the clock goes {way} an hour, which is taken for the {what} of summer time."
