"""Appending to a journal so that a crash or a power cut loses less than a second of it."""

import errno
import os
import queue
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Self

from ..errors import InputError
from . import journal
from .journal import Moment, Remark, Scan

_SYNC_EVERY_S = 0.25
_HEAD_BYTES = 2**20
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class JournalWriter:
    """A new journal, or an old one continued. A thread does the writing, so `append` never waits.

    Leaving the `with` block writes out the rest, and raises if anything could not be written.
    """

    def __init__(self, path: Path, columns: Sequence[str], *, simulated: bool = False) -> None:
        self.path = path
        self.columns = columns
        self.last: Moment | None = None
        """The last scan of the runs before this one."""
        self.torn_bytes = 0
        """The length of the unfinished last line that was removed."""
        self.marks: list[str] = []
        """The points that the runs before this one marked."""
        self.scans_synced = 0
        """How many of this run's scans are safely on the disk."""
        self.failure: InputError | None = None
        self.events: queue.SimpleQueue[Remark] = queue.SimpleQueue()
        """The events written, for whoever shows them."""
        self._queue: queue.SimpleQueue[Scan | Remark | None] = queue.SimpleQueue()
        self._file = _open_alone(path)
        try:
            self._prepare(journal.preamble(columns, simulated=simulated).encode())
        except BaseException:
            self._file.close()
            raise
        self._thread = threading.Thread(target=self._write_queue, name="journal", daemon=True)
        self._thread.start()

    def append(self, entry: Scan | Remark) -> None:
        self._queue.put(entry)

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
            size = os.fstat(self._file.fileno()).st_size
            self._file.seek(0)
            # After a power cut, a file may end in zeros where its last writes should be.
            head = self._file.read(min(size, _HEAD_BYTES)).rstrip(b"\0")
            if size < _HEAD_BYTES and len(head) < len(preamble) and preamble.startswith(head):
                self._truncate(len(head), size)
                self._write(preamble[len(head) :])
                _sync_folder(self.path.parent)
            else:
                _require_same_journal(self.path, head, preamble)
                self._truncate(self._read_past_runs(), size)
            os.fsync(self._file.fileno())
        except OSError as error:
            raise _cannot_write(self.path, error) from None

    def _read_past_runs(self) -> int:
        """Find the last scan and the marks, and return where the last whole line ends."""
        end, last_rows = 0, []
        with self.path.open("rb") as file:
            for line in file:
                if not line.endswith(b"\n"):
                    self.torn_bytes = len(line)
                    break
                end += len(line)
                if not line.startswith(b"#"):
                    last_rows = [line, *last_rows[:20]]
                elif line.startswith(b"# mark"):
                    mark = journal.parse_remark(line.decode(errors="replace"))
                    self.marks += [mark.text] if mark else []
        count = len(self.columns)
        scans = (journal.parse_scan(row.decode(errors="replace"), count) for row in last_rows)
        self.last = next((scan.at for scan in scans if scan), None)
        return end

    def _truncate(self, end: int, size: int) -> None:
        if end < size:
            self._file.truncate(end)

    def _write_queue(self) -> None:
        written, synced_at, dirty = 0, 0.0, False
        try:
            while True:
                entries = self._take()
                if lines := "".join(entry.to_line() for entry in entries if entry):
                    self._write(lines.encode())
                    dirty = True
                written += sum(isinstance(entry, Scan) for entry in entries)
                if dirty and (None in entries or time.monotonic() - synced_at >= _SYNC_EVERY_S):
                    os.fsync(self._file.fileno())
                    self.scans_synced, synced_at, dirty = written, time.monotonic(), False
                for entry in entries:
                    if isinstance(entry, Remark) and entry.kind == "event":
                        self.events.put(entry)
                if None in entries:
                    return
        except OSError as error:
            self.failure = _cannot_write(self.path, error)

    def _take(self) -> list[Scan | Remark | None]:
        entries = []
        with suppress(queue.Empty):
            entries.append(self._queue.get(timeout=_SYNC_EVERY_S))
            while True:
                entries.append(self._queue.get_nowait())
        return entries

    def _write(self, data: bytes) -> None:
        """Append all of `data`, or none of it."""
        done = 0
        try:
            while done < len(data):
                done += self._file.write(data[done:])
        except OSError:
            with suppress(OSError):
                self._file.truncate(os.fstat(self._file.fileno()).st_size - done)
            raise


def _open_alone(path: Path) -> FileIO:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = FileIO(path, "a+")
    except OSError as error:
        raise _cannot_write(path, error) from None
    # Windows locks would shut the live view out too; there, the exclusive ports are the guard.
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            message = f"{path} is being written by another hxlab log. Name another journal."
            raise InputError(message) from None
        except OSError:
            pass  # some network file systems have no locks
    return file


def _require_same_journal(path: Path, head: bytes, preamble: bytes) -> None:
    found, wanted = (text.decode(errors="replace").splitlines()[:3] for text in (head, preamble))
    version = journal.version_of(head.decode(errors="replace"))
    if version is None:
        problem = "exists and is not an hxlab journal"
    elif version != journal.VERSION:
        problem = f"has format version {version}, and this hxlab writes {journal.VERSION}"
    elif found[1:2] != wanted[1:2]:
        problem = "has other columns than the rig file's instruments give"
    elif (journal.SIMULATED in found) != (journal.SIMULATED in wanted):
        problem = "would then mix simulated readings with real ones"
    else:
        return
    raise InputError(f"{path} {problem}, so it was left alone. Name a new file with --journal.")


def _sync_folder(folder: Path) -> None:
    """Make a new file's name outlast a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _cannot_write(path: Path, error: OSError) -> InputError:
    if error.errno in _DISK_FULL:
        return InputError(
            f"THE DISK IS FULL, AND LOGGING HAS STOPPED. {path} cannot grow ({error.strerror}); "
            "the scans in it are safe. Free some space, then run the same command to go on."
        )
    return InputError(
        f"{path} cannot be written ({error.strerror}), so nothing is being logged. "
        "Check the disk, or name another file with --journal."
    )
