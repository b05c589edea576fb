"""Operating conditions: runs of windows at the same flows and inlets, and the steadiest of each."""

from dataclasses import dataclass, replace

import numpy as np

from .rule import Rule
from .windows import Windows

# Set points are often exactly one step apart, and noise must not decide whether that counts.
_STEP_SHARE = 0.95
# How long, in windows, a run that never settles has to last to be more than a change-over.
_HELD_FLOWS = 1.0
_HELD_INLETS = 2.0


@dataclass(slots=True)
class Run:
    """Consecutive windows at one level, of which only the steadiest is remembered."""

    windows: Windows
    best: int
    label: int
    first_line: int
    start_s: float
    end_s: float
    share: float
    """How long it lasted, in windows."""
    calm: int
    """Two bits for each channel: whether it ever ceased to rise, and whether ever to fall."""
    rank: float
    level: list[float]
    spread: list[float]

    @property
    def steady(self) -> bool:
        return bool(self.windows.steady[self.best])

    def holds(self, channels: list[int]) -> bool:
        """Tell whether none of the channels was on a ramp from beginning to end."""
        return all(self.calm >> 2 * at & 3 == 3 for at in channels)

    def adopt(self, other: "Run") -> None:
        """Take over the steadiest window of `other`, if it is the better one."""
        if other.rank < self.rank:
            self.rank, self.level, self.spread = other.rank, other.level, other.spread
            self.windows, self.best = other.windows, other.best

    def detach(self) -> None:
        """Keep the steadiest window's rows, and let go of the block around them."""
        self.windows, self.best = self.windows.pick(self.best), 0


@dataclass
class Interlude:
    """A time between two conditions in which the flows did not hold for a window."""

    first_line: int
    start_s: float
    end_s: float


class ConditionTracker:
    """Follows the windows of a log, and keeps one for each condition and each label."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._flow_band = rule.settings.flow_band
        self._step = _STEP_SHARE * rule.settings.inlet_step
        self._run: Run | None = None
        self._pending: Interlude | None = None
        self.found: list[Run] = []
        self.interludes: list[Interlude] = []
        self.best_of_label: dict[int, Run] = {}

    def follow(self, windows: Windows, shares: list[float]) -> None:
        """Take the next windows of the log."""
        rows, drift, band = windows.rows, windows.drift, windows.band
        calm = (~(drift > band) + 2 * ~(drift < -band)) @ 4 ** np.arange(drift.shape[1])
        columns = (
            *(rows.label[windows.start], rows.line[windows.start]),
            *(rows.time_s[windows.start], rows.time_s[windows.stop - 1]),
            *(np.array(shares), calm, windows.rank, windows.level, windows.spread),
        )
        for at, figures in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            new, run = Run(windows, at, *figures), self._run
            if run and self.alike(run, new):
                run.end_s = new.end_s
                run.share += new.share
                run.calm |= new.calm
                run.adopt(new)
            else:
                self._close_run()
                self._run = new

    def finish(self) -> None:
        """Take the end of the log."""
        self._close_run()
        self._keep_interlude()

    def alike(self, a: Run, b: Run) -> bool:
        """Tell whether two runs are at one operating condition."""
        return self._same_flows(a, b) and self._same_inlets(a, b)

    def _same_flows(self, a: Run, b: Run) -> bool:
        # A missing level is NaN, which differs from nothing. A flow that hunts by more than its
        # band has to leave its own spread.
        for at in self._rule.flows:
            move = abs(a.level[at] - b.level[at])
            past_band = move > self._flow_band * abs(a.level[at])
            if past_band and 2 * move > min(a.spread[at], b.spread[at]):
                return False
        return a.label == b.label

    def _same_inlets(self, a: Run, b: Run) -> bool:
        return not any(abs(a.level[at] - b.level[at]) >= self._step for at in self._rule.inlets)

    def _inlets_stand(self, run: Run) -> bool:
        """Tell a set point of the inlets from a warm-up or the dip of a hunting boiler."""
        return run.steady or (run.share >= _HELD_INLETS and run.holds(self._rule.inlets))

    def _close_run(self) -> None:
        if (run := self._run) is None:
            return
        self._run = None
        self._offer_to_label(run)
        last = self.found[-1] if self.found else None
        if last and self._continues(last, run):
            last.end_s, self._pending = run.end_s, None
            if run.rank < last.rank:
                run.detach()
                last.share, last.calm = max(last.share, run.share), run.calm
                last.adopt(run)
        elif run.steady or (run.share >= _HELD_FLOWS and run.holds(self._rule.flows)):
            self._keep_interlude()
            run.detach()
            self.found.append(run)
        # A level lasts half a window before it shows in a median, so less is only an edge.
        elif run.share >= 0.5 and not self.is_idle(run):
            self._pending = self._pending or Interlude(run.first_line, run.start_s, run.end_s)
            self._pending.end_s = run.end_s

    def _continues(self, last: Run, run: Run) -> bool:
        if not self._same_flows(last, run):
            return False
        both_stand = self._inlets_stand(last) and self._inlets_stand(run)
        return self._same_inlets(last, run) or not both_stand

    def _keep_interlude(self) -> None:
        if self._pending:
            self.interludes.append(self._pending)
        self._pending = None

    def _offer_to_label(self, run: Run) -> None:
        best = self.best_of_label.get(run.label)
        if best is None or (self.is_idle(run), run.rank) < (self.is_idle(best), best.rank):
            run.detach()
            self.best_of_label[run.label] = replace(run)

    def is_idle(self, run: Run) -> bool:
        """Tell whether a flow is zero, reversed or lost in its meter's noise."""
        return any(run.level[at] <= run.spread[at] / 2 for at in self._rule.flows)
