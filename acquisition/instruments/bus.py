"""The instruments that share a port, read in turn on a thread of their own."""

import math
import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

from .adapters import AdapterTracker
from .driver import Driver, Fault, Reading
from .line import BadReplyError, InstrumentError, Line, NoAnswerError, PortError
from .port import Backoff, Port

RECOVERED = "reads again"
"""The event that ends an instrument's or a channel's trouble."""

Outcome = list[Reading] | InstrumentError

_LONGEST_REST_S = 10.0
_FAILURES_BEFORE_REST = 2
_SILENT_ROUNDS_BEFORE_HANGING_UP = 3
# Opening its port resets an Arduino, which then hears nothing for up to two seconds.
_START_UP_S = 2.0


@dataclass(frozen=True)
class Poll:
    """One round of a bus: readings by column (NaN if missing), and what changed for the worse
    or the better."""

    values: dict[str, float]
    events: list[str]


@dataclass
class _Member:
    name: str
    driver: Driver
    started: bool = False
    failures: int = 0
    rest: Backoff = field(default_factory=lambda: Backoff(_LONGEST_REST_S))


def columns_of(instruments: Mapping[str, Driver]) -> list[str]:
    """Return the journal's columns for these instruments: `tc.0`, `tc.1` and so on."""
    return [f"{name}.{n}" for name, driver in instruments.items() for n in range(driver.channels)]


class Bus:
    """One port. `check` and `poll` return at once, so a slow bus delays no other."""

    def __init__(self, instruments: Mapping[str, Driver], trackers: list[AdapterTracker]) -> None:
        self.instruments = instruments
        self.port = Port(next(iter(instruments.values())), trackers)
        self._line = Line(self.port)
        self._members = [_Member(name, driver) for name, driver in instruments.items()]
        self._troubles: dict[str, str] = {}
        self._silences = 0
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="bus")

    def check(self) -> Future[dict[str, Outcome]]:
        """Read each instrument once, with a second try for one that was still starting up."""
        return self._thread.submit(self._check)

    def poll(self) -> Future[Poll]:
        """Read each instrument once. Trouble gives an event when it starts and when it ends."""
        return self._thread.submit(self._poll)

    def close(self) -> None:
        self.port.cancel()
        self._thread.shutdown()
        self.port.close()

    def _check(self) -> dict[str, Outcome]:
        outcomes = {member.name: self._read(member) for member in self._members}
        again = [
            member
            for member in self._members
            if member.failures and not isinstance(outcomes[member.name], PortError)
        ]
        if again:
            # The pause also lets a very late reply arrive, which would pass for the second one.
            time.sleep(_START_UP_S)
        return outcomes | {member.name: self._read(member) for member in again}

    def _poll(self) -> Poll:
        poll = Poll(dict.fromkeys(columns_of(self.instruments), math.nan), [])
        for member in self._members:
            if self._is_resting(member):
                continue
            outcome = self._read(member)
            if isinstance(outcome, InstrumentError):
                # A bad reply's details differ every time. A port's say what to do about it.
                cause = str(outcome) if isinstance(outcome, PortError) else outcome.cause
                poll.events.extend(self._news(member.name, cause, str(outcome)))
                continue
            poll.events.extend(self._news(member.name))
            for number, reading in enumerate(outcome):
                column = f"{member.name}.{number}"
                if isinstance(reading, Fault):
                    poll.events.extend(self._news(column, reading.reason, reading.reason))
                else:
                    poll.events.extend(self._news(column))
                    poll.values[column] = reading
        self.port.look_for_twins()
        return poll

    def _is_resting(self, member: _Member) -> bool:
        """A dead instrument is asked less often, since its timeouts hold up the live ones."""
        others_live = any(other.failures == 0 for other in self._members)
        return others_live and member.failures >= _FAILURES_BEFORE_REST and not member.rest.is_due

    def _read(self, member: _Member) -> Outcome:
        try:
            self.port.connect()
            with self._line.turn(member.driver.timeout):
                if not member.started:
                    member.driver.start(self._line)
                readings = member.driver.measure(self._line)
        except Exception as error:
            return self._record_failure(member, error)
        member.started, member.failures, self._silences = True, 0, 0
        member.rest.reset()
        return readings

    def _record_failure(self, member: _Member, error: Exception) -> InstrumentError:
        member.failures += 1
        self._silences = self._silences + 1 if isinstance(error, NoAnswerError) else 0
        if self._silences >= _SILENT_ROUNDS_BEFORE_HANGING_UP * len(self._members):
            self._silences = 0
            self.port.hang_up()
        # Whatever went wrong may have been a power cut, which loses an instrument's setup.
        for affected in self._members if isinstance(error, PortError) else [member]:
            affected.started = False
        if not isinstance(error, PortError):
            member.rest.failed(least=2 * member.driver.timeout)
        if isinstance(error, InstrumentError):
            return error
        # A fault in one driver must not end the logging of the others.
        return BadReplyError(f"the driver raised {error!r}")

    def _news(self, source: str, cause: str = "", text: str = RECOVERED) -> list[str]:
        if self._troubles.get(source, "") == cause:
            return []
        self._troubles[source] = cause
        return [f"{source}: {text}"]
