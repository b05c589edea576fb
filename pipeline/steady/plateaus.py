"""Steady plateaus that the rule has merged into one point, and the setting that would part them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from ...thermal.arrays import FloatArray
from .conditions import Run
from .rule import Rule
from .windows import Windows

# Levels closer than this many bands may be one set point that hunts.
_BANDS_APART = 2.0
_LEAST_FLOW_STEP = 0.01
_SHARE_OF_A_STEP = 0.7


@dataclass(slots=True)
class _Plateau:
    """Steady windows that follow each other, with the levels of the first and the last."""

    line: int
    start_s: float
    first: FloatArray
    last: FloatArray
    spread: FloatArray


@dataclass(frozen=True)
class Merger:
    """So many plateaus in the condition `run`, which `key = value` in `[steady]` would part."""

    run: Run
    count: int
    key: str
    value: float

    @property
    def setting(self) -> str:
        text = f"{self.value:g} K" if self.key == "inlet_step" else f"{100 * self.value:g} %"
        return f'{self.key} = "{text}"'


class PlateauTracker:
    """Follows the windows of a log beside the `ConditionTracker`."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._found: list[_Plateau] = []
        self._is_open = False

    def follow(self, windows: Windows) -> None:
        edges = np.flatnonzero(np.diff(windows.steady, prepend=False, append=False))
        for first, stop in edges.reshape(-1, 2).tolist():
            last = windows.level[stop - 1].copy()
            if first == 0 and self._is_open:
                self._found[-1].last = last
                continue
            row = windows.start[first]
            place = int(windows.rows.line[row]), float(windows.rows.time_s[row])
            level, spread = windows.level[first].copy(), windows.spread[first].copy()
            self._found.append(_Plateau(*place, level, last, spread))
        self._is_open = bool(windows.steady[-1])

    def mergers(self, runs: Sequence[Run]) -> Iterator[Merger]:
        """Yield the conditions that hold more than one plateau."""
        starts = np.array([run.start_s for run in runs])
        if not runs or (np.diff(starts) < 0).any():
            return
        for at, group in groupby(
            self._found, lambda p: int(starts.searchsorted(p.start_s, "right")) - 1
        ):
            own = [plateau for plateau in group if at >= 0 and plateau.start_s < runs[at].end_s]
            if steps := [step for pair in pairwise(own) if (step := self._step(*pair))]:
                key, size = min(steps)
                yield Merger(runs[at], len(steps) + 1, key, _rounded_down(_SHARE_OF_A_STEP * size))

    def _step(self, before: _Plateau, after: _Plateau) -> tuple[str, float] | None:
        rule, move = self._rule, np.abs(after.first - before.last)
        inlets = move[rule.inlets].max(initial=0)
        if inlets > _BANDS_APART * rule.settings.temperature_band:
            return "inlet_step", float(inlets)
        beyond_noise = move > np.minimum(before.spread, after.spread)
        flows = (beyond_noise * move)[rule.flows] / np.abs(before.last[rule.flows]).clip(1e-30)
        largest = float(flows.max(initial=0))
        return (
            ("flow_band", largest) if _LEAST_FLOW_STEP < largest < rule.settings.flow_band else None
        )


def _rounded_down(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return round(math.floor(value / unit) * unit, 12)
