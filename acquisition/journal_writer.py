"""Appending to a journal so that a crash or a power cut loses less than a second of it."""

import queue
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from ..errors import InputError
from . import journal
from .clock import Clock
from .journal import Moment, Remark, RigRecord, Scan
from .journal_file import GuardedFile, cannot_write

_SYNC_EVERY_S = 0.25
_HEAD_BYTES = 2**20

_Entry = Scan | Remark | RigRecord


class JournalWriter:
    """A new journal, or an old one continued. A thread does the writing, so `append` never waits.

    Leaving the `with` block writes out the rest, and raises if anything could not be written.
    """

    def __init__(
        self,
        path: Path,
        columns: Sequence[str],
        *,
        simulated: bool = False,
        clock: Clock | None = None,
    ) -> None:
        self.columns = columns
        self.last: Moment | None = None
        """The last scan of the runs before this one."""
        self.torn_bytes = 0
        """The length of the unfinished last line that was removed."""
        self.marks: list[str] = []
        """The points that the runs before this one marked."""
        self.rig: RigRecord | None = None
        """The rig file of this run, with which the journal starts anew if all else is lost."""
        self.scans_synced = 0
        """How many of this run's scans are safely on the disk."""
        self.rescues: list[str] = []
        """What other programs have done to the journal in this run, and what was done about it."""
        self.failure: InputError | None = None
        self.events: queue.SimpleQueue[Remark] = queue.SimpleQueue()
        """The events written, for whoever shows them."""
        self._clock = clock or Clock()
        self._preamble = journal.preamble(columns, simulated=simulated)
        self._scans = 0
        self._queue: queue.SimpleQueue[_Entry | threading.Event | None] = queue.SimpleQueue()
        self._file = GuardedFile(path)
        try:
            self._prepare(self._preamble.encode())
        except BaseException:
            self._file.close()
            raise
        self._thread = threading.Thread(target=self._write_queue, name="journal", daemon=True)
        self._thread.start()

    @property
    def path(self) -> Path:
        return self._file.path

    def append(self, entry: _Entry) -> None:
        self._queue.put(entry)

    def flush(self) -> None:
        """Wait until all that has been appended is on the disk, or the journal has failed."""
        self._queue.put(done := threading.Event())
        while self._thread.is_alive() and not done.wait(_SYNC_EVERY_S):
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._queue.put(None)
        self._thread.join()
        self._file.close()
        if self.failure and error is None:
            raise self.failure

    def _prepare(self, preamble: bytes) -> None:
        try:
            # After a power cut, a file may end in zeros where its last writes should be.
            head = self._file.start(_HEAD_BYTES).rstrip(b"\0")
            is_short = self._file.size < _HEAD_BYTES and len(head) < len(preamble)
            if is_short and journal.is_start_of(head, preamble):
                self._file.keep(0)
                self._file.append(preamble)
            else:
                _require_same_journal(self.path, head, preamble)
                self._file.keep(self._read_past_runs())
            self._file.sync()
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def _read_past_runs(self) -> int:
        """Find the last scan and the marks, and return where the last whole line ends."""
        end, last_rows = 0, []
        with self.path.open("rb") as file:
            for line in file:
                if not line.endswith(b"\n"):
                    self.torn_bytes = len(line)
                    break
                end += len(line)
                if not line.startswith((b"#", b'"#')):
                    last_rows = [line, *last_rows[:20]]
                elif b"# mark" in line[:7]:
                    mark = journal.parse_remark(journal.unpadded(line.decode(errors="replace")))
                    self.marks += [mark.text] if mark else []
        count = len(self.columns)
        scans = (journal.parse_scan(row.decode(errors="replace"), count) for row in last_rows)
        self.last = next((scan.at for scan in scans if scan), None)
        return end

    def _write_queue(self) -> None:
        synced_at, synced_size = 0.0, self._file.size
        try:
            while True:
                taken = self._take()
                waiting = [each for each in taken if isinstance(each, threading.Event)]
                is_last = None in taken
                is_due = is_last or bool(waiting) or time.monotonic() - synced_at >= _SYNC_EVERY_S
                # The file is checked first, so that no scan goes into what another program wrote.
                entries = self._rescue(thorough=is_last)
                entries += [each for each in taken if isinstance(each, _Entry)]
                if entries:
                    self._file.append("".join(entry.to_line() for entry in entries).encode())
                self._scans += sum(isinstance(entry, Scan) for entry in entries)
                if is_due and self._file.size != synced_size:
                    self._file.sync()
                    self.scans_synced = self._scans
                    synced_at, synced_size = time.monotonic(), self._file.size
                for entry in entries:
                    if isinstance(entry, Remark) and entry.kind == "event":
                        self.events.put(entry)
                for done in waiting:
                    done.set()
                if is_last:
                    return
        except OSError as error:
            self.failure = cannot_write(self.path, error)
        except InputError as error:
            self.failure, self.scans_synced = error, 0

    def _rescue(self, *, thorough: bool) -> list[_Entry]:
        """Have the journal put back if it has come to harm, and return the entries that say so."""
        if (rescue := self._file.rescue(thorough=thorough)) is None:
            return []
        self.rescues.append(rescue.text)
        alarm = Remark(self._clock.now(), "event", f"{journal.ALARM}{rescue.text}")
        if rescue.is_whole:
            return [alarm]
        self._scans = self.scans_synced = 0
        self._file.append(self._preamble.encode())
        return [self.rig, alarm] if self.rig else [alarm]

    def _take(self) -> list[_Entry | threading.Event | None]:
        taken = []
        with suppress(queue.Empty):
            taken.append(self._queue.get(timeout=_SYNC_EVERY_S))
            while True:
                taken.append(self._queue.get_nowait())
        return taken


def _require_same_journal(path: Path, head: bytes, preamble: bytes) -> None:
    found, wanted = (
        [journal.unpadded(line) for line in text.decode(errors="replace").splitlines()[:3]]
        for text in (head, preamble)
    )
    version = journal.version_of(head.decode(errors="replace"))
    if version is None:
        problem = "exists and is not an hxlab journal"
    elif version > journal.VERSION:
        problem = f"has format version {version}, and this hxlab writes {journal.VERSION}"
    elif found[1:2] != wanted[1:2]:
        problem = "has other columns than the rig file's instruments give"
    elif (journal.SIMULATED in found) != (journal.SIMULATED in wanted):
        problem = "would then mix simulated readings with real ones"
    else:
        return
    raise InputError(f"{path} {problem}, so it was left alone. Name a new file with --journal.")
