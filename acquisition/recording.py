"""A logging run: the instruments are checked, then scanned into a journal on a thread."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from .clock import Clock
from .instruments.bus import columns_of
from .instruments.scanning import Scanner
from .instruments.wiring import open_buses, require_answers
from .journal import Remark, RemarkKind
from .journal_writer import JournalWriter
from .rig import Rig

STARTED = "logger: started"


@dataclass(frozen=True)
class LogPlan:
    """Where to log, how often and for how long, in seconds."""

    journal: Path
    interval: float = 1.0
    duration: float = math.inf
    allow_missing: bool = False


@dataclass(frozen=True)
class Recording:
    """A run under way. Nothing that its holder does, or fails to do, can delay a scan."""

    journal: JournalWriter
    scanner: Scanner
    clock: Clock
    stop: threading.Event
    _scanning: Future[None]

    def has_ended(self, within: float) -> bool:
        return bool(wait([self._scanning], within).done)

    def tally(self) -> str:
        """Count the scans that are safely on the disk, and the slots that gave none."""
        written, skipped = self.journal.scans_synced, self.scanner.skipped
        scans = f"{written} scan{'' if written == 1 else 's'} written"
        return f"{scans}, {skipped} skipped" if skipped else scans

    def note(self, text: str) -> None:
        _remark(self.journal, self.clock, "note", text)

    def mark(self) -> None:
        """Mark a point, numbered on from the journal's earlier ones."""
        marks = self.journal.marks
        marks.append(next(str(n) for n in count(len(marks) + 1) if str(n) not in marks))
        _remark(self.journal, self.clock, "mark", marks[-1])


@contextmanager
def record(rig: Rig, plan: LogPlan, clock: Clock | None = None) -> Iterator[Recording]:
    """Scan a rig into a journal until the block ends. Bad settings raise before it is touched."""
    clock = clock or Clock()
    with open_buses(rig) as buses:
        if not plan.allow_missing:
            require_answers(rig, buses)
        columns = columns_of(rig.instruments)
        simulated = any(instrument.is_simulated for instrument in rig.instruments.values())
        with (
            JournalWriter(plan.journal, columns, simulated=simulated) as journal,
            ThreadPoolExecutor(1, thread_name_prefix="scanner") as thread,
        ):
            clock.go_on_from(journal.last)
            for event in _opening_events(journal, clock, plan.interval):
                _remark(journal, clock, "event", event)
            scanner, stop = Scanner(buses, journal, clock, plan.interval), threading.Event()
            scanning = thread.submit(scanner.run, stop, plan.duration)
            try:
                yield Recording(journal, scanner, clock, stop, scanning)
            finally:
                stop.set()
            scanning.result()
            _remark(journal, clock, "event", "logger: stopped")


def _opening_events(journal: JournalWriter, clock: Clock, interval: float) -> Iterator[str]:
    yield f"{STARTED}, with a scan every {interval:g} s"
    if journal.torn_bytes:
        yield f"logger: removed a torn last line of {journal.torn_bytes} bytes"
    if journal.last:
        gap = (clock.now().time - journal.last.time).total_seconds()
        known = f"a gap of {gap:.1f} s" if gap >= 0 else "an unknown gap, as the clock went back"
        yield f"logger: the journal goes on after {known}"


def _remark(journal: JournalWriter, clock: Clock, kind: RemarkKind, text: str) -> None:
    journal.append(Remark(clock.now(), kind, text))
