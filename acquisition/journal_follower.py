"""Reading a journal while it is being written, and what it says of each instrument's health."""

import math
from collections import Counter, deque
from datetime import UTC, datetime
from pathlib import Path

from . import journal
from .instruments.bus import RECOVERED
from .journal import ALARM, STARTED, Remark, Scan

_MOST_BYTES_A_READ = 2**21
_REMEMBERED_BYTES = 256
_RECENT_REMARKS = 3


class JournalFollower:
    """Gives each whole line of a journal once, however the writes and the reads interleave.

    If the file is cut or replaced, it is read from its top, and only what is newer is given.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset, self._read_last = 0, b""
        self._ahead: deque[Scan | Remark] = deque()
        self._scans, self._remarks = _Given(), _Given()
        self.columns: list[str] = []
        """The instrument channels, once the header has been read."""
        self.has_backlog = False
        """Whether the latest read left lines that were in the file already."""

    def read(self, until: float = math.inf) -> list[Scan | Remark]:
        """Return the next entries, as far as `until` elapsed seconds. A backlog comes in parts."""
        while not self._ahead and (lines := self._new_lines()):
            self._ahead.extend(filter(self._is_new, filter(None, map(self._parse, lines))))
        entries = []
        while self._ahead and self._ahead[0].at.elapsed_s <= until:
            entries.append(self._ahead.popleft())
        return entries

    def _new_lines(self) -> list[str]:
        try:
            with self._path.open("rb") as file:
                file.seek(self._offset - len(self._read_last))
                if file.read(len(self._read_last)) != self._read_last:
                    self._start_again()
                    file.seek(0)
                whole, end, _ = file.read(_MOST_BYTES_A_READ).rpartition(b"\n")
                self.has_backlog = file.tell() - self._offset == _MOST_BYTES_A_READ
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return []  # its logger has yet to make it, or is about to put it back
        self._offset += len(whole) + len(end)
        self._read_last = (self._read_last + whole + end)[-_REMEMBERED_BYTES:]
        return (whole + end).decode("utf-8-sig", errors="replace").splitlines()

    def _start_again(self) -> None:
        self._offset, self._read_last, self.columns = 0, b"", []
        self._scans.is_repeating = self._remarks.is_repeating = True

    def _parse(self, line: str) -> Scan | Remark | None:
        if line.startswith(("#", '"#')):
            return journal.parse_remark(journal.unpadded(line))
        if self.columns:
            return journal.parse_scan(line, len(self.columns))
        self.columns = line.split(",")[len(journal.TIME_COLUMNS) :]
        return None

    def _is_new(self, entry: Scan | Remark) -> bool:
        return (self._scans if isinstance(entry, Scan) else self._remarks).admits(entry)


class _Given:
    """How far entries of one kind have been given. Each kind is in order of time by itself."""

    def __init__(self) -> None:
        self.is_repeating = False
        self._latest = datetime.min.replace(tzinfo=UTC)
        self._at_latest: list[Scan | Remark] = []

    def admits(self, entry: Scan | Remark) -> bool:
        time = entry.at.time
        if self.is_repeating and (
            time < self._latest or any(entry.to_line() == e.to_line() for e in self._at_latest)
        ):
            return False
        if time != self._latest:
            self._latest, self._at_latest = time, []
        self._at_latest.append(entry)
        self.is_repeating = False
        return True


class Health:
    """The state of the instruments, as far as the journal's events have told it."""

    def __init__(self) -> None:
        self.troubles: dict[str, str] = {}
        """What is wrong at present, by instrument (`tc`) or by column (`tc.3`)."""
        self.counts: Counter[str] = Counter()
        """How many times each instrument has been in trouble in this run."""
        self.alarm: str | None = None
        """The latest warning of this run about the journal itself."""
        self.recent: deque[Remark] = deque(maxlen=_RECENT_REMARKS)

    def hear(self, remark: Remark) -> None:
        self.recent.append(remark)
        source, _, news = remark.text.partition(": ")
        if remark.kind != "event":
            return
        if remark.text.startswith(STARTED):
            self.troubles.clear()
            self.counts.clear()
            self.alarm = None
        elif remark.text.startswith(ALARM):
            self.alarm = remark.text.removeprefix(ALARM)
        elif news == RECOVERED:
            self.troubles.pop(source, None)
        elif source != "logger":
            self.counts[source.partition(".")[0]] += source not in self.troubles
            self.troubles[source] = news

    def troubles_of(self, instrument: str) -> list[str]:
        """Return an instrument's own trouble, or else those of its channels."""
        if instrument in self.troubles:
            return [self.troubles[instrument]]
        own = (item for item in self.troubles.items() if item[0].startswith(f"{instrument}."))
        return [f"{column} {trouble}" for column, trouble in own]
