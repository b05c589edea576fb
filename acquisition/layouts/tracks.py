"""Readings by the clock that timed them, kept on disk while a file is read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import numpy as np
import pandas as pd

from ...config.operating_system import closing_files_on_error
from ...errors import InputError
from ...thermal.arrays import FloatArray
from ..tables import limits
from .summer_time import clock_changes, evened

_SHUFFLED, _NEARLY_ALL = 0.1, 0.9
_HEADING = ("seconds", "stamp", "line")


class RestartingClockError(InputError):
    """A clock with no dates starts again, so its readings cannot be put in order."""


def share_backwards(seconds: FloatArray) -> float:
    """Return how many of a clock's steps, of all that move it, go back."""
    steps = np.diff(seconds[np.isfinite(seconds)])
    return np.count_nonzero(steps < 0) / max(np.count_nonzero(steps), 1)


def is_shuffled(seconds: FloatArray) -> bool:
    return share_backwards(seconds) >= _SHUFFLED


def runs_backwards(seconds: FloatArray) -> bool:
    return share_backwards(seconds) >= _NEARLY_ALL


def stamp_seconds(stamps: pd.Series) -> FloatArray:
    """Return timestamps as seconds since 1970: in UTC if they have a zone, or else as written."""
    micros = stamps.to_numpy("datetime64[us]")
    return np.where(np.isnat(micros), np.nan, micros.astype(np.int64) / 1e6)


class Track:
    """The columns that share one clock. After `put_in_order`, its rows are in order of time."""

    def __init__(self, path: Path, numbers: Sequence[str], texts: Sequence[str]) -> None:
        self._path = path
        self.numbers = list(numbers)
        self.labels: dict[str, dict[str, int]] = {key: {} for key in texts}
        self.zone: tzinfo | None = None
        self.is_dated = False
        self.untimed: list[int] = []
        """The first line that has no time, if there is one."""
        self.seconds = np.empty(0)
        self._count = 0
        self._order = np.empty(0, np.intp)

    def __len__(self) -> int:
        return len(self.seconds)

    def add(self, frame: pd.DataFrame, *, origin_s: float = 0.0, scale: float = 1.0) -> None:
        """Take a frame of `Table.blocks`, whose `time_s` is counted from `origin_s`."""
        seconds = origin_s + scale * frame["time_s"].to_numpy(float)
        stamps = np.full(len(frame), np.nan)
        if "time" in frame:
            self.is_dated, self.zone = True, frame["time"].dt.tz
            stamps = stamp_seconds(frame.loc[:, "time"])
        codes = [self._codes(key, frame.loc[:, key]) for key in self.labels]
        lines = frame["line"].to_numpy()
        rows = np.column_stack(
            [seconds, stamps, lines, frame[self.numbers].to_numpy(float), *codes]
        )
        timed = np.isfinite(seconds)
        self.untimed = self.untimed or lines[~timed][:1].tolist()
        self._count += int(timed.sum())
        with self._path.open("ab") as file:
            file.write(np.ascontiguousarray(rows[timed]).data)

    def _codes(self, key: str, labels: pd.Series) -> FloatArray:
        positions, found = pd.factorize(labels)
        known = self.labels[key]
        codes = [known.setdefault(label, len(known)) for label in found]
        return np.array([*codes, np.nan], dtype=float)[positions]

    def _stored(self) -> FloatArray:
        """Map the file anew for each use, so that the pages read do not pile up in memory."""
        width = len(_HEADING) + len(self.numbers) + len(self.labels)
        if not self._count:
            return np.empty((0, width))
        return np.memmap(self._path, float, "r", shape=(self._count, width))

    def heading(self, name: str) -> FloatArray:
        """Return the `stamp` or the `line` of every row."""
        return self._stored()[self._order, _HEADING.index(name)]

    def values(self, rows: np.ndarray) -> FloatArray:
        """Return some rows: the numbers, and then the codes of the labels."""
        return self._stored()[self._order[rows], len(_HEADING) :]

    def face_forwards(self, name: str) -> None:
        """Read the clock in, and turn it round if the newest row came first."""
        if self._count > limits.ROWS_TO_SORT:
            raise InputError(
                f"{name} has {self._count:,} readings on one clock, and at most "
                f"{limits.ROWS_TO_SORT:,} are put in order of time. Split it into several files."
            )
        self.seconds, self._order = np.array(self._stored()[:, 0]), np.arange(self._count)
        if runs_backwards(self.seconds):
            self.seconds, self._order = self.seconds[::-1], self._order[::-1]
        if not self.is_dated and (back := np.flatnonzero(np.diff(self.seconds) < 0)).size:
            raise RestartingClockError(
                f"{name}, line {self.heading('line')[back[0] + 1]:.0f}: the time steps back, and "
                "there are no dates to sort the readings by. Split the file at that line."
            )

    def sort_by(self, seconds: FloatArray) -> None:
        """Take `seconds` for the rows' times, and drop the rows that have none."""
        order = np.argsort(seconds, kind="stable")[: np.isfinite(seconds).sum()]
        self.seconds, self._order = seconds[order], self._order[order]


def put_in_order(tracks: Sequence[Track], name: str) -> None:
    """Sort each track by time, counting on evenly through changes of summer time."""
    for track in tracks:
        track.face_forwards(name)
    local = [track.is_dated and track.zone is None for track in tracks]
    walls = [t.heading("stamp") if own else t.seconds for t, own in zip(tracks, local, strict=True)]
    changes, known = [], {}
    for wall, is_local in zip(walls, local, strict=True):
        # Shuffled rows show a skipped hour only once they are sorted, and a repeated one never.
        mixed = is_local and is_shuffled(wall)
        found = clock_changes(np.unique(wall) if mixed else wall) if is_local else []
        known |= {change.hour_s: change.shift_s for change in found}
        changes.append([] if mixed else found)
    for track, wall, own in zip(tracks, walls, changes, strict=True):
        track.sort_by(track.seconds + (evened(wall, own, known) - wall) if known else track.seconds)


@contextmanager
def track_folder(name: str) -> Iterator[Path]:
    """Lend a temporary folder for the tracks of the file `name`."""
    try:
        with (
            TemporaryDirectory(prefix="hxlab-", ignore_cleanup_errors=True) as folder,
            closing_files_on_error(),
        ):
            yield Path(folder)
    except OSError as error:
        raise InputError(
            f"{name} cannot be sorted in {gettempdir()}: {error.strerror}. "
            "Make room there, or set TMPDIR."
        ) from None
