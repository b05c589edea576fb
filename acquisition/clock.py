"""The logger's clock: elapsed time that never goes back, and dates that follow from it."""

import time
from datetime import UTC, datetime

from ..config.operating_system import seconds_with_sleep
from .journal import Moment

_STEP_S = 2.0
_LEAST_GAP_S = 1.0


class Clock:
    """Seconds since the journal began. Only a simulation or a replay has a `speed` other than 1."""

    def __init__(self, speed: float = 1.0) -> None:
        self.speed = speed
        self._restart(0.0)

    def _restart(self, elapsed: float) -> None:
        self._started = seconds_with_sleep()
        self._elapsed_before = elapsed
        self._date_at_zero = time.time() - elapsed
        self._system_offset = time.time() - self._started

    def go_on_from(self, last: Moment | None) -> None:
        """Start at zero, or at a journal's last scan plus the time that has passed since."""
        if last is None:
            self._restart(0.0)
            return
        gap = time.time() - last.time.timestamp()
        # A computer with no clock battery wakes up in the past, and the true gap is unknown.
        self._restart(last.elapsed_s + (gap if gap > 0.001 else _LEAST_GAP_S))

    def elapsed(self) -> float:
        return self._elapsed_before + (seconds_with_sleep() - self._started) * self.speed

    def now(self) -> Moment:
        elapsed = self.elapsed()
        return Moment(datetime.fromtimestamp(self._date_at_zero + elapsed, UTC), elapsed)

    def follow_system_clock(self) -> float:
        """Return how far the system's clock has stepped since the last call, or else 0.

        Dates follow a step forward, which is how a wrong clock is usually set right. They do not
        follow a step back, so that the rows of one run stay in order.
        """
        before, system, after = seconds_with_sleep(), time.time(), seconds_with_sleep()
        if after - before > _STEP_S / 2:  # a stall between the two clocks would look like a step
            return 0.0
        step, self._system_offset = system - after - self._system_offset, system - after
        if abs(step) < _STEP_S:
            return 0.0
        self._date_at_zero = max(self._date_at_zero, system - self.elapsed())
        return step
