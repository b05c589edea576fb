"""The state of a test under way, by the steady rule and the reduction that a stored run gets."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..acquisition.rig.channels import KINDS
from ..thermal.arrays import FloatArray, floats
from .averaging import average_readings
from .readings_to_points import reduce_points
from .steady import WindowStatus, window_status

TREND_STEPS = 16

_KEPT_WINDOWS = 2
_LEAST_ROWS_KEPT = 50
_STALE_S = 5.0


@dataclass(frozen=True)
class Stillness:
    """A channel against its band: in K, or where `relative`, in shares of the flow."""

    spread: float
    drift: float
    band: float
    relative: bool
    steady: bool


@dataclass(frozen=True)
class ChannelNow:
    """A channel's latest reading in SI (NaN if it has stopped), and its way over one window."""

    value: float
    trend: FloatArray
    stillness: Stillness | None
    """None for a channel that the steady rule does not judge."""


@dataclass(frozen=True)
class Snapshot:
    """The test at its latest reading."""

    elapsed_s: float
    point: str | None
    channels: dict[str, ChannelNow]
    window: WindowStatus
    results: dict[str, float]
    """The window reduced so far, by the names of a point's columns; NaN where there is none.
    It is empty if the rig file is unfinished."""


class Monitor:
    """Keeps the last two windows of readings, so that its memory does not grow with the test."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._readings: pd.DataFrame | None = None

    def add(self, readings: pd.DataFrame) -> None:
        readings = readings.loc[readings["time_s"].notna()]
        if readings.empty:
            return
        earlier = [] if self._readings is None else [self._readings]
        rows = pd.concat([*earlier, readings], ignore_index=True)
        recent = _within(rows, _KEPT_WINDOWS * self._rig.steady.window)
        self._readings = rows.tail(max(len(recent), _LEAST_ROWS_KEPT))

    def look(self, take: Callable[[], Iterable[pd.DataFrame]]) -> Snapshot | None:
        """Add the readings that a feed's `take` has, and return the state that they leave."""
        for readings in take():
            self.add(readings)
        return self.snapshot()

    def snapshot(self) -> Snapshot | None:
        """Return the present state, or None before the first reading."""
        if (rows := self._readings) is None:
            return None
        point, own = _current_point(rows)
        window = window_status(own, self._rig)
        judged = window.channels.set_index("channel").drop(columns="mean").to_dict("index")
        stillness = {name: Stillness(**figures) for name, figures in judged.items()}
        channels = self._rig.channels
        read = [name for name in KINDS if name in channels and channels[name].columns]
        return Snapshot(
            elapsed_s=float(rows["time_s"].iloc[-1]),
            point=point,
            channels={name: self._channel_now(rows, name, stillness.get(name)) for name in read},
            window=window,
            results=reduce_so_far(window.readings, self._rig) if self._rig.is_finished else {},
        )

    def _channel_now(
        self, rows: pd.DataFrame, name: str, stillness: Stillness | None
    ) -> ChannelNow:
        length = self._rig.steady.window
        values = floats(rows[self._rig.sensors(name)].mean(axis=1))
        age = floats(rows["time_s"].iloc[-1] - rows["time_s"])
        present = np.isfinite(values) & (age >= 0)
        fresh = values[present & (age <= _STALE_S)]
        steps = TREND_STEPS - 1 - (age[present] * TREND_STEPS // length)
        trend = pd.Series(values[present]).groupby(steps).median().reindex(range(TREND_STEPS))
        return ChannelNow(float(fresh[-1]) if fresh.size else math.nan, floats(trend), stillness)


def reduce_so_far(readings: pd.DataFrame, rig: Rig) -> dict[str, float]:
    """Reduce readings as one point, with no results unless heat and both streams flow forward."""
    with np.errstate(all="ignore"):
        point = reduce_points(average_readings(readings, rig), rig).iloc[0]
    results = {str(name): float(value) for name, value in point.drop("point").items()}
    sides = [side for side in rig.sides if rig.stream(side).has_duty]
    forward = [results[name] for side in sides for name in (f"{side}_flow_kg_s", f"q_{side}_w")]
    if len(rig.sides) > 1:
        forward.append(np.fmax(results["ua_w_k"], results["ua_enthalpy_kg_s"]))
    if not all(value > 0 for value in forward):
        results |= dict.fromkeys(("q_w", "balance_pct", "ua_w_k", "k_w_m2k"), math.nan)
    return results


def _within(rows: pd.DataFrame, seconds: float) -> pd.DataFrame:
    """Return the last rows that lie within so many seconds before the very last."""
    age = floats(rows["time_s"].iloc[-1] - rows["time_s"])
    outside = np.flatnonzero((age > seconds) | (age < 0))
    return rows.iloc[outside[-1] + 1 :] if outside.size else rows


def _current_point(rows: pd.DataFrame) -> tuple[str | None, pd.DataFrame]:
    """Return the latest point's name and rows, since no window reaches back across a mark."""
    if "point" not in rows:
        return None, rows
    labels = rows["point"].fillna("").to_numpy(str)
    others = np.flatnonzero(labels != labels[-1])
    return str(labels[-1]) or None, rows.iloc[others[-1] + 1 :] if others.size else rows
