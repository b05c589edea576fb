"""Reading a journal while it is being written, and what it says of each instrument's health."""

import math
from collections import Counter, deque
from pathlib import Path

from . import journal
from .instruments.bus import RECOVERED
from .journal import Remark, Scan
from .recording import STARTED

_MOST_BYTES_A_READ = 2**21
_RECENT_REMARKS = 3


class JournalFollower:
    """Gives each whole line of a journal once, however the writes and the reads interleave."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0
        self._ahead: deque[Scan | Remark] = deque()
        self.columns: list[str] = []
        """The instrument channels, once the header has been read."""

    def read(self, until: float = math.inf) -> list[Scan | Remark]:
        """Return the next entries, as far as `until` elapsed seconds. A backlog comes in parts."""
        if not self._ahead:
            self._ahead.extend(filter(None, map(self._parse, self._new_lines())))
        entries = []
        while self._ahead and self._ahead[0].at.elapsed_s <= until:
            entries.append(self._ahead.popleft())
        return entries

    def _new_lines(self) -> list[str]:
        with self._path.open("rb") as file:
            file.seek(self._offset)
            whole, end, _ = file.read(_MOST_BYTES_A_READ).rpartition(b"\n")
        self._offset += len(whole) + len(end)
        return whole.decode("utf-8-sig", errors="replace").splitlines()

    def _parse(self, line: str) -> Scan | Remark | None:
        if line.startswith("#"):
            return journal.parse_remark(line.rstrip(","))  # a spreadsheet pads short lines
        if self.columns:
            return journal.parse_scan(line, len(self.columns))
        self.columns = line.split(",")[len(journal.TIME_COLUMNS) :]
        return None


class Health:
    """The state of the instruments, as far as the journal's events have told it."""

    def __init__(self) -> None:
        self.troubles: dict[str, str] = {}
        """What is wrong at present, by instrument (`tc`) or by column (`tc.3`)."""
        self.counts: Counter[str] = Counter()
        """How many times each instrument has been in trouble in this run."""
        self.recent: deque[Remark] = deque(maxlen=_RECENT_REMARKS)

    def hear(self, remark: Remark) -> None:
        self.recent.append(remark)
        source, _, news = remark.text.partition(": ")
        if remark.kind != "event":
            return
        if remark.text.startswith(STARTED):
            self.troubles.clear()
            self.counts.clear()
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
