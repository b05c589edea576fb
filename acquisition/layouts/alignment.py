"""Several clocks made into one: readings meet in a row by their times, never by their places."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC

import numpy as np
import pandas as pd

from ...thermal.arrays import FloatArray
from .tracks import Track

_BLOCK_CELLS = 2_000_000
# A reading this many steps from every row of the fastest clock gets a row of its own.
_REACH = 0.75
_LONGEST_BRIDGE = 1.5
_FEW_READINGS = 5
_HEARTBEAT = 5  # times the quickest pace
_ROWS_JUDGED = 10_000


@dataclass(frozen=True)
class _Grid:
    """The rows of the table. `own` is each one's row in the fastest track, or −1."""

    seconds: FloatArray
    stamps: FloatArray
    lines: FloatArray
    own: np.ndarray

    def with_rows_for(self, track: Track, reach: float) -> "_Grid":
        after = np.searchsorted(self.seconds, track.seconds).clip(max=len(self.seconds) - 1)
        apart = (np.abs(self.seconds[at] - track.seconds) for at in (after, (after - 1).clip(0)))
        if not (far := np.minimum(*apart) > reach).any():
            return self
        added = (
            track.seconds,
            track.heading("stamp"),
            track.heading("line"),
            np.full(len(far), -1),
        )
        joined = [
            np.append(old, new[far]) for old, new in zip(vars(self).values(), added, strict=True)
        ]
        order = np.argsort(joined[0], kind="stable")
        return _Grid(*(column[order] for column in joined))


def _step(track: Track, share: float) -> float:
    """Return the step of a clock that this share of its steps do not exceed."""
    steps = np.diff(track.seconds)
    return float(np.quantile(steps[steps > 0], share)) if (steps > 0).any() else 0.0


def are_changes_only(tracks: Sequence[Track], *, said_so: bool) -> bool:
    """Say whether readings were written only when they changed.

    Then none comes twice in a row, but as a heartbeat: after one long pause, always the same.
    Unless the file has `said_so`, they must also keep no schedule.
    """
    tracks = [track for track in tracks if track.numbers and len(track)]
    pace = min((_step(track, 0.1) or np.inf for track in tracks), default=np.inf)
    unscheduled = 0
    for track in tracks:
        rows = np.arange(min(len(track), _ROWS_JUDGED))
        repeats = (np.diff(track.values(rows)[:, : len(track.numbers)], axis=0) == 0).any(axis=1)
        beats = np.diff(track.seconds[rows])[repeats]
        if beats.size and (beats.min() < _HEARTBEAT * pace or beats.min() < 0.9 * _step(track, 1)):
            return False
        is_uneven = _step(track, 0.9) > 1.9 * _step(track, 0.1)
        unscheduled += len(track) - beats.size <= _FEW_READINGS or is_uneven
    return said_so or (2 * unscheduled >= len(tracks) and len(set(map(len, tracks))) > 1)


def aligned(
    tracks: Sequence[Track], *, from_start: bool, changes_only: bool = False
) -> Iterator[pd.DataFrame]:
    """Yield the readings of tracks that are in order, in the rows of the one that has most.

    A slower clock's readings are joined by straight lines, so that a change between two of them
    shows as a drift. With `changes_only`, each has a row at its own time and none between.
    `from_start` counts `time_s` from the first row.
    """
    fastest = max(tracks, key=lambda track: (bool(track.numbers), len(track)))
    if not len(fastest):
        return
    step = 0.0 if changes_only else _step(fastest, 0.5)
    headings = (fastest.heading("stamp"), fastest.heading("line"))
    grid = _Grid(fastest.seconds, *headings, np.arange(len(fastest)))
    for track in tracks:
        if track is not fastest and track.numbers:
            grid = grid.with_rows_for(track, _REACH * step)
    bridges = [0.0 if changes_only else _LONGEST_BRIDGE * _step(track, 0.9) for track in tracks]
    size = _BLOCK_CELLS // sum(1 + len(track.numbers) for track in tracks)
    for first in range(0, len(grid.seconds), size):
        rows = slice(first, first + size)
        seconds = grid.seconds[rows]
        frame = {
            "line": grid.lines[rows].astype(np.int64),
            "time_s": np.round(seconds - grid.seconds[0] * from_start, 6),
        }
        for track, bridge in zip(tracks, bridges, strict=True):
            own = grid.own[rows] if track is fastest else np.full(len(seconds), -1)
            frame |= _columns(track, seconds, own, step / 2, bridge)
        dates = {"time": _stamps(grid.stamps[rows], fastest)} if fastest.is_dated else {}
        yield pd.DataFrame(frame | dates, copy=False)


def _columns(
    track: Track, seconds: FloatArray, own: np.ndarray, near: float, bridge: float
) -> dict[str, object]:
    """Return a track's columns at some times. Rows that are its `own` are taken as they are."""
    count = len(track.numbers)
    values = np.full((len(seconds), count + len(track.labels)), np.nan)
    if len(track):
        after = np.searchsorted(track.seconds, seconds, side="right")
        earlier = np.where(own >= 0, own, after - 1).clip(0)
        later = after.clip(max=len(track) - 1)
        since, until = seconds - track.seconds[earlier], track.seconds[later] - seconds
        start, end = track.values(earlier), track.values(later)
        between = (since > 0) & (until > 0) & (since + until <= bridge)
        with np.errstate(invalid="ignore", divide="ignore"):
            line = start + (end - start) * (since / (since + until))[:, None]
        is_next = np.abs(until) < np.abs(since)
        is_near = np.minimum(np.abs(since), np.abs(until)) <= near
        nearest = np.where(is_next[:, None], end, start)
        values = np.where(is_near[:, None], nearest, np.where(between[:, None], line, np.nan))
        # A label stands until the next one.
        standing = np.where((since >= 0)[:, None], start, np.nan)
        values[:, count:] = np.where(is_near[:, None], nearest, standing)[:, count:]
    columns: dict[str, object] = dict(zip(track.numbers, values.T, strict=False))
    for (key, labels), codes in zip(track.labels.items(), values.T[count:], strict=True):
        names = pd.array([*labels, None], dtype="str")
        columns[key] = names.take(np.nan_to_num(codes, nan=len(labels)).astype(int))
    return columns


def _stamps(seconds: FloatArray, like: Track) -> pd.DatetimeIndex:
    stamps = pd.DatetimeIndex(np.round(seconds * 1e6).astype("m8[us]") + np.datetime64(0, "us"))
    return stamps.tz_localize(UTC).tz_convert(like.zone) if like.zone else stamps
