"""Scans on a fixed grid of the monotonic clock, with all ports read side by side."""

import math
import threading
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field

from ..clock import Clock
from ..journal import Moment, Remark, Scan
from ..journal_writer import JournalWriter
from .bus import Bus, Poll

# How long a row may keep later ones off the disk while it waits for a slow port.
_HOLD_S = 0.4
_LONGEST_WAIT_S = 0.05
_STALL_S = 1.0


@dataclass
class _OpenRow:
    at: Moment
    awaited: set[Bus]
    values: dict[str, float] = field(default_factory=dict)


class Scanner:
    """Asks each idle port at every slot of the grid. A port that is still busy skips the slot.

    A reading goes into the row of the scan that asked for it. Only if that row had to be written
    meanwhile does it go into the oldest row still open; it is never repeated.
    """

    def __init__(
        self, buses: list[Bus], journal: JournalWriter, clock: Clock, interval: float
    ) -> None:
        self.skipped = 0
        """The slots that gave no row, because every port was busy or the computer was."""
        self._buses = buses
        self._journal = journal
        self._clock = clock
        self._interval = interval
        self._polls: dict[Future[Poll], Bus] = {}
        self._rows: deque[_OpenRow] = deque()
        self._overruns = dict.fromkeys(buses, 0)
        self._told_slow: set[Bus] = set()

    def run(self, stop: threading.Event, duration: float = math.inf) -> None:
        """Scan for `duration` seconds, or until `stop` is set or the journal fails."""
        start, slot = self._clock.elapsed(), 0
        slots = duration / self._interval - 1e-9
        while not stop.is_set() and self._journal.failure is None:
            now = self._clock.elapsed() - start
            reached = math.floor(now / self._interval)
            if slot <= reached < slots:
                self._note_missed(reached - slot)
                self._begin_row()
                slot = reached + 1
            if now >= duration:
                break
            self._collect(until=start + min(slot * self._interval, duration))
        self._finish()

    def _note_missed(self, slots: int) -> None:
        self.skipped += slots
        if slots * self._interval > _STALL_S * self._clock.speed:
            self._event(f"logger: the computer stalled, and {slots} scans were missed")

    def _begin_row(self) -> None:
        self._collect(until=-math.inf)
        idle = [bus for bus in self._buses if bus not in self._polls.values()]
        self._polls |= {bus.poll(): bus for bus in idle}
        if step := self._clock.follow_system_clock():
            self._event(f"logger: the computer's clock stepped by {step:+.1f} s")
        if idle:
            self._rows.append(_OpenRow(self._clock.now(), set(idle)))
        else:
            self.skipped += 1

    def _collect(self, until: float) -> None:
        """Take in the polls that finish by `until`, returning early with the first of them."""
        seconds = min(max(until - self._clock.elapsed(), 0) / self._clock.speed, _LONGEST_WAIT_S)
        # With no poll under way, a future that never finishes makes this a plain sleep.
        done, _ = wait(self._polls or [Future()], seconds, FIRST_COMPLETED)
        for future in done:
            self._credit(self._polls.pop(future), future.result())
        while self._rows and (not self._rows[0].awaited or self._holds_others_up()):
            self._write_oldest()

    def _credit(self, bus: Bus, poll: Poll) -> None:
        row = next(row for row in self._rows if bus in row.awaited)
        row.awaited.remove(bus)
        row.values |= poll.values
        for event in poll.events:
            self._event(event)
        overran = self._clock.elapsed() - row.at.elapsed_s > self._interval
        if any(map(math.isfinite, poll.values.values())):
            self._overruns[bus] = self._overruns[bus] + 1 if overran else 0
        # One overrun is chance. Many in a row mean that the interval asks too much.
        if self._overruns[bus] == 10 and bus not in self._told_slow:
            self._told_slow.add(bus)
            names = ", ".join(bus.instruments)
            self._event(f"logger: reading {names} takes over an interval, so scans are skipped")

    def _holds_others_up(self) -> bool:
        if len(self._rows) < 2:
            return False
        return self._clock.elapsed() - self._rows[1].at.elapsed_s > _HOLD_S * self._clock.speed

    def _write_oldest(self) -> None:
        row = self._rows.popleft()
        if self._rows:
            self._rows[0].awaited |= row.awaited
        if row.values:
            values = [row.values.get(column, math.nan) for column in self._journal.columns]
            self._journal.append(Scan(row.at, values))

    def _finish(self) -> None:
        deadline = self._clock.elapsed() + _HOLD_S * self._clock.speed
        while self._polls and self._clock.elapsed() < deadline:
            self._collect(until=deadline)
        while self._rows:
            self._write_oldest()

    def _event(self, text: str) -> None:
        self._journal.append(Remark(self._clock.now(), "event", text))
