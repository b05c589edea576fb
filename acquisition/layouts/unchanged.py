"""Change-of-value logs, in which a reading is written once and stands until the next."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from ...thermal.arrays import FloatArray, floats

_LEAST_PARTIAL_ROWS = 1 / 3
_READINGS_OF_A_SCHEDULE = 10
_STEPS_OF_A_SCHEDULE = 10


def shows_only_changes(readings: FloatArray) -> bool:
    """Say whether the empty cells of some rows can only mean that nothing changed.

    They must not be a sensor that is scanned less often, one that has died, or a logger's outage.
    """
    written = ~np.isnan(readings)
    if not written[0].all() or written.all(axis=0).any() or written.mean(axis=0).min() >= 0.5:
        return False
    for values, rows in zip(readings.T, written.T, strict=True):
        own = values[rows & np.isfinite(values)]
        died = len(own) >= _READINGS_OF_A_SCHEDULE and rows[: rows.sum()].all()
        if died or (np.diff(own) == 0).any():
            return False
    return (~written[written.any(axis=1)].all(axis=1)).mean() >= _LEAST_PARTIAL_ROWS


def held(frames: Iterable[pd.DataFrame], keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """Fill each empty cell of some columns with the one above it."""
    last = {}
    for frame in frames:
        filled = frame.loc[:, list(keys)].ffill().fillna(last)
        last = filled.iloc[-1].dropna().to_dict()
        yield frame.assign(**dict(filled.items()))


def with_rows_in_pauses(
    frames: Iterable[pd.DataFrame], finest: float, longest: float, step: float | None
) -> Iterator[pd.DataFrame]:
    """Repeat each row through the pause after it, unless that is over `longest`.

    The repeats are `step` apart. By default that is the log's own quickest pace, so that readings
    which were polled every few minutes do not pass for steady in between; and `finest` at least.
    """
    last = None
    for frame in frames:
        frame = frame if last is None else pd.concat([last, frame], ignore_index=True)
        last, pauses = frame.tail(1), np.nan_to_num(np.diff(floats(frame["time_s"])))
        if step is None:
            moves = pauses[pauses > 0]
            pace = np.quantile(moves, 0.1) if len(moves) >= _STEPS_OF_A_SCHEDULE else 0.0
            step = max(finest, float(pace))
        counts = np.where(pauses > longest, 1, np.round(pauses / step).clip(1)).astype(int)
        rows = np.repeat(np.arange(len(counts)), counts)
        later = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows]) * (pauses / counts)[rows]
        filled = frame.take(rows).reset_index(drop=True)
        filled["time_s"] += later
        if "time" in filled:
            filled["time"] += np.round(later * 1e6).astype("m8[us]")
        if len(filled):
            yield filled
    if last is not None:
        yield last
