"""Where a live view gets its readings: a journal being written, or a recorded log played back."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..acquisition import journal
from ..acquisition.clock import Clock
from ..acquisition.journal import Remark, Scan
from ..acquisition.journal_follower import Health, JournalFollower
from ..acquisition.readings import convert_frame, open_readings
from ..acquisition.rig import Rig
from ..errors import InputError

# A replay does not sit through the night between two runs of one journal.
_LONGEST_REPLAYED_GAP_S = 1.0


class JournalFeed:
    """Follows the file and not the logger, so it shows only what has really been written."""

    def __init__(self, path: Path, rig: Rig) -> None:
        self.rig = rig
        self.health = Health()
        self.instruments = list(rig.instruments)
        self.ended = False
        self._follower = JournalFollower(path)
        self._mark: str | None = None
        self._elapsed_s = 0.0

    def take(self) -> Iterator[pd.DataFrame]:
        """Yield the readings that have come since the last call."""
        while entries := self._follower.read():
            scans, marks = [], []
            for entry in entries:
                if isinstance(entry, Scan):
                    scans.append(entry)
                    marks.append(self._mark)
                    self._elapsed_s = entry.at.elapsed_s
                else:
                    self._hear(entry)
            if scans:
                yield self._readings(scans).assign(point=pd.array(marks, dtype="str"))
            # A fast logger has always written more by now, and the view would never be drawn.
            if not self._follower.has_backlog:
                return

    def _hear(self, remark: Remark) -> None:
        self.health.hear(remark)
        if remark.kind == "mark":
            self._mark = remark.text
        elif remark.text.startswith(journal.STARTED) and remark.at.elapsed_s < self._elapsed_s:
            self._mark = None  # a new journal has taken the name

    def _readings(self, scans: list[Scan]) -> pd.DataFrame:
        raw = pd.DataFrame([scan.values for scan in scans], columns=self._follower.columns)
        return convert_frame(raw, self.rig).assign(time_s=[scan.at.elapsed_s for scan in scans])


class ReplayFeed:
    """Plays any time series that hxlab can read, `speed` times as fast as it was logged."""

    def __init__(self, path: Path, rig: Rig, speed: float) -> None:
        source = open_readings(path, rig)
        if not source.is_time_series:
            raise InputError(
                f"{path} is a table of points, with no time to play it by. Add a time channel to "
                f"{rig.name}, or use hxlab reduce."
            )
        self.rig = source.rig
        self.health = Health()
        self.instruments: list[str] = []
        self.ended = False
        self._blocks = (block.dropna(subset="time_s") for block in source)
        self._ahead = self._next_block()
        self._follower = JournalFollower(path) if _is_journal(path) else None
        self._clock = Clock(speed)
        self._shift = 0.0 if self.ended else float(self._ahead["time_s"].iloc[0])

    def take(self) -> Iterator[pd.DataFrame]:
        now = self._clock.elapsed() + self._shift
        while not self.ended:
            due = np.count_nonzero(self._ahead["time_s"].cummax() <= now)
            yield self._ahead.iloc[:due]
            self._ahead = self._ahead.iloc[due:]
            if len(self._ahead):
                wait = self._ahead["time_s"].iloc[0] - now
                self._shift += max(wait - _LONGEST_REPLAYED_GAP_S * self._clock.speed, 0.0)
                break
            self._ahead = self._next_block()
        if self._follower:
            self._hear_remarks(self._follower, now)

    def _next_block(self) -> pd.DataFrame:
        block = next((block for block in self._blocks if len(block)), None)
        self.ended = block is None
        return pd.DataFrame() if block is None else block

    def _hear_remarks(self, follower: JournalFollower, until: float) -> None:
        while entries := follower.read(until):
            for entry in entries:
                if isinstance(entry, Remark):
                    self.health.hear(entry)
        self.instruments = list(dict.fromkeys(c.partition(".")[0] for c in follower.columns))


Feed = JournalFeed | ReplayFeed
"""Readings as they come. Its `rig` has all units settled."""


def _is_journal(path: Path) -> bool:
    with path.open("rb") as file:
        return journal.version_of(file.readline(80).decode(errors="replace")) is not None
