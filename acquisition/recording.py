"""A logging run: the instruments are checked, then scanned into a journal on a thread."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from .clock import Clock
from .instruments.bus import columns_of
from .instruments.scanning import Scanner
from .instruments.wiring import open_buses, require_answers
from .journal import ALARM, STARTED, STOPPED, Remark, RemarkKind, rig_records
from .journal_file import already_logged
from .journal_rigs import doubt_going_on, record_of, require_same_exchanger
from .journal_writer import JournalWriter
from .logger_link import LoggerLink, RequestKind, is_being_logged
from .rig import Rig

_LISTEN_EVERY_S = 0.1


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
    _marking: threading.Lock = field(default_factory=threading.Lock)

    def has_ended(self, within: float) -> bool:
        return bool(wait([self._scanning], within).done)

    def tally(self) -> str:
        """Count the scans that are safely on the disk, and the slots that gave none."""
        written, skipped = self.journal.scans_synced, self.scanner.skipped
        scans = f"{written} scan{'' if written == 1 else 's'} written"
        return f"{scans}, {skipped} skipped" if skipped else scans

    def obey(self, kind: RequestKind, text: str = "") -> None:
        """Do what the operator asks. A point with no name is numbered on from the earlier ones."""
        if kind == "stop":
            self.stop.set()
        elif kind == "mark":
            with self._marking:
                marks = self.journal.marks
                numbers = (str(n) for n in count(len(marks) + 1) if str(n) not in marks)
                marks.append(text.strip() or next(numbers))
                _remark(self.journal, self.clock, "mark", marks[-1])
        elif text.strip():
            _remark(self.journal, self.clock, "note", text)


@contextmanager
def record(
    rig: Rig, plan: LogPlan, clock: Clock | None = None, *, as_written: Rig | None = None
) -> Iterator[Recording]:
    """Scan a rig into a journal until the block ends. Bad settings raise before it is touched.

    The journal records the rig file `as_written`, if `rig` is a copy with a simulation's ports.
    """
    clock, as_written = clock or Clock(), as_written or rig
    if is_being_logged(plan.journal):
        raise already_logged(plan.journal)
    records = rig_records(plan.journal)
    require_same_exchanger(plan.journal, records, as_written)
    with open_buses(rig) as buses:
        if not plan.allow_missing:
            require_answers(rig, buses)
        columns = columns_of(rig.instruments)
        simulated = any(instrument.is_simulated for instrument in rig.instruments.values())
        with (
            # The link closes last, so whoever sees the logger gone finds the journal complete.
            closing(LoggerLink(plan.journal)) as link,
            JournalWriter(plan.journal, columns, simulated=simulated, clock=clock) as journal,
            ThreadPoolExecutor(2, thread_name_prefix="logger") as threads,
        ):
            clock.go_on_from(journal.last)
            journal.rig = record_of(as_written, clock.now())
            if not records or records[-1].text != as_written.text:
                journal.append(journal.rig)
            warning = doubt_going_on(plan.journal, records, as_written) if journal.last else None
            for event in _opening_events(journal, clock, plan.interval, warning):
                _remark(journal, clock, "event", event)
            journal.flush()
            link.requests()
            scanner, stop = Scanner(buses, journal, clock, plan.interval), threading.Event()
            scanning = threads.submit(scanner.run, stop, plan.duration)
            recording = Recording(journal, scanner, clock, stop, scanning)
            listening = threads.submit(_listen, link, recording)
            try:
                yield recording
            finally:
                stop.set()
            scanning.result()
            listening.result()
            _remark(journal, clock, "event", STOPPED)


def _listen(link: LoggerLink, recording: Recording) -> None:
    """Take requests on a thread, since a terminal that is held up holds the main one up too."""
    has_ended = False
    while not has_ended:
        has_ended = recording.has_ended(within=_LISTEN_EVERY_S)
        for request in link.requests():
            recording.obey(*request)


def _opening_events(
    journal: JournalWriter, clock: Clock, interval: float, warning: str | None
) -> Iterator[str]:
    yield f"{STARTED}, with a scan every {interval:g} s"
    if warning:
        yield f"{ALARM}{warning}"
    if journal.torn_bytes:
        yield f"logger: removed a torn last line of {journal.torn_bytes} bytes"
    if journal.last:
        gap = (clock.now().time - journal.last.time).total_seconds()
        known = f"a gap of {gap:.1f} s" if gap >= 0 else "an unknown gap, as the clock went back"
        yield f"logger: the journal goes on after {known}"


def _remark(journal: JournalWriter, clock: Clock, kind: RemarkKind, text: str) -> None:
    journal.append(Remark(clock.now(), kind, text))
