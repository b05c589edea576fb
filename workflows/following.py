"""A journal as it grows, for any number of watchers."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ..acquisition.journal import STOPPED, Remark, recorded_rig
from ..acquisition.logger_link import is_being_logged
from ..acquisition.rig import Rig
from ..acquisition.rig.unfinished import parse_rig_so_far
from ..config.files import unreadable
from ..config.second_process import SecondProcess
from ..errors import HxlabError, InputError
from ..fitting.series import Series
from ..pipeline.findings import reduction_notes
from ..pipeline.live import Monitor, Snapshot
from ..pipeline.live_feeds import JournalFeed
from ..pipeline.readings_to_points import reduce_file
from ..pipeline.reduction_frames import Reduction
from ..pipeline.steady.rule import rule_of
from ..pipeline.traces import envelope
from ..pipeline.validation.suite_process import with_validator
from ..thermal.arrays import FloatArray, floats
from .bench import last_words
from .live import load_live_rig

_FIRST_LINES = 4
_WINDOWS_SHOWN = 4
_MOST_ROWS_KEPT = 50_000
_TRACE_POINTS = 400
_LOOK_EVERY_S = 0.4
_SILENT_S, _SILENT_SCANS = 5.0, 3
# Reducing the journal takes longer as it grows, and gets no more than this share of the time.
_REDUCING_SHARE = 0.05
_REDUCE_EVERY_S = 4.0
# Allocators keep what an ever longer journal once needed, so its reducer is replaced now and then.
_REDUCER_LIFE_S = 900.0


@dataclass(frozen=True)
class Watch:
    """A test at one moment. Readings are in SI, and `traces` has the last few windows of them."""

    snapshot: Snapshot | None
    is_running: bool
    is_silent: bool
    """Whether the logger is alive and yet has written nothing for several scans."""
    time_s: FloatArray
    traces: Mapping[str, FloatArray]
    bands: Mapping[str, tuple[float, float]]
    """Between which readings each judged channel has to stay, about its mean in the window."""
    troubles: list[str]
    remarks: list[Remark]
    failure: str
    """What a logger that was started here said last, if it did not stop in good order."""


class FollowedTest:
    """Follows a journal. Its memory does not grow with the test."""

    def __init__(self, journal: Path, rig: Rig) -> None:
        self.journal, self.rig = journal, rig
        self._feed, self._monitor = JournalFeed(journal, self.rig), Monitor(self.rig)
        self._rows = pd.DataFrame({"time_s": []})
        self._looking, self._reducing = threading.Lock(), threading.Lock()
        self._watch: tuple[float, Watch] | None = None
        self._series: Series | HxlabError | None = None
        self._reduced_size, self._reduce_after = -1, 0.0
        self._reducer: SecondProcess | None = None

    def look(self) -> Watch:
        """Return the present state. Watchers who ask at about the same time share one look."""
        with self._looking:
            if self._watch is None or time.monotonic() > self._watch[0] + _LOOK_EVERY_S:
                try:
                    watch = self._look()
                except OSError as error:
                    raise unreadable(self.journal, error) from None
                self._watch = time.monotonic(), watch
            return self._watch[1]

    def _look(self) -> Watch:
        # Asked first, so that a test which is said to have ended has all its scans.
        is_running = is_being_logged(self.journal)
        for readings in self._feed.take():
            self._monitor.add(readings)
            self._keep(readings)
        snapshot, health = self._monitor.snapshot(), self._feed.health
        channels = list(snapshot.channels) if snapshot else []
        means = [floats(self._rows[self.rig.sensors(name)].mean(axis=1)) for name in channels]
        time_s = floats(self._rows["time_s"])
        step = float(np.median(np.diff(time_s[-20:]))) if len(time_s) > 1 else np.inf
        age = time.time() - self.journal.stat().st_mtime
        shown_s, traces = envelope(time_s, np.array(means), _TRACE_POINTS)
        has_stopped = any(remark.text == STOPPED for remark in list(health.recent)[-1:])
        by_instrument = {name: health.troubles_of(name) for name in self._feed.instruments}
        troubles = [f"{name}: {', '.join(found)}" for name, found in by_instrument.items() if found]
        return Watch(
            snapshot,
            is_running,
            is_silent=is_running and age > max(_SILENT_S, _SILENT_SCANS * step),
            time_s=shown_s,
            traces=dict(zip(channels, traces, strict=True)),
            bands=self._bands(snapshot) if snapshot else {},
            troubles=[*filter(None, [health.alarm]), *troubles],
            remarks=list(health.recent),
            failure="" if is_running or has_stopped else self._failure(),
        )

    def _failure(self) -> str:
        said = last_words(self.journal).rpartition("\n")[2]
        return f"The logger did not stop in good order. {said}".strip()

    def _keep(self, readings: pd.DataFrame) -> None:
        goes_on = len(self._rows) and self._rows["time_s"].iloc[-1] <= readings["time_s"].iloc[0]
        rows = pd.concat([self._rows, readings]) if goes_on else readings
        since = rows["time_s"].iloc[-1] - _WINDOWS_SHOWN * self.rig.steady.window
        self._rows = rows.loc[rows["time_s"] >= since].tail(_MOST_ROWS_KEPT)

    def _bands(self, snapshot: Snapshot) -> dict[str, tuple[float, float]]:
        means = snapshot.window.channels.set_index("channel")["mean"]
        return {c.name: c.band_about(means.at[c.name]) for c in rule_of(self.rig).channels}

    def points_so_far(self) -> Series:
        """Return what `hxlab reduce` gives for the journal, as of a few seconds ago at the most."""
        with self._reducing:
            size, is_running = self.journal.stat().st_size, is_being_logged(self.journal)
            is_due = time.monotonic() > self._reduce_after or not is_running
            if self._series is None or (size != self._reduced_size and is_due):
                # A running test is reduced again and again, which must not hold other pages up.
                reducer = self._living_reducer() if is_running else None
                started = time.monotonic()
                self._series, self._reduced_size = self._reduce(reducer), size
                pause = max((time.monotonic() - started) / _REDUCING_SHARE, _REDUCE_EVERY_S)
                self._reduce_after = started + pause
            if isinstance(self._series, HxlabError):
                raise self._series.with_traceback(None)
            return self._series

    def _living_reducer(self) -> SecondProcess:
        if self._reducer is None:
            self._reducer = with_validator()
            retiring = threading.Timer(_REDUCER_LIFE_S, self._retire_reducer)
            retiring.daemon = True
            retiring.start()
            # Its libraries load in the first call, which must not count as the time of a reduction.
            self._reducer.call(_reduced, self.journal, self.rig.text, self.rig.name)
        return self._reducer

    def _retire_reducer(self) -> None:
        with self._reducing:
            if self._reducer:
                self._reducer.stop()
            self._reducer = None

    def _reduce(self, reducer: SecondProcess | None) -> Series | HxlabError:
        given = self.journal, self.rig.text, self.rig.name
        reduction = reducer.call(_reduced, *given) if reducer else _reduced(*given)
        if isinstance(reduction, str):
            return InputError(reduction)
        notes = reduction_notes(reduction, str(self.journal))
        return replace(Series.of((reduction, self.rig, {})), notes=notes)


def _reduced(journal: Path, rig_text: str, rig_name: str) -> Reduction | str:
    """Return a journal's reduction, or why it has none."""
    try:
        return reduce_file(journal, parse_rig_so_far(rig_text, rig_name))
    except HxlabError as error:
        return str(error)


def follow(journal: Path, rig: Path | None = None) -> FollowedTest:
    """Return the follower of a journal, by default with the rig file that it records.

    All who watch one journal with one rig file share it.
    """
    try:
        with journal.open("rb") as file:
            # These lines hold the time of its start, which tells it from an earlier namesake.
            beginning = b"".join(islice(file, _FIRST_LINES))
        settings = _rig_of(journal, rig)
    except OSError as error:
        raise unreadable(journal, error) from None
    return _shared(journal, beginning, settings.name, settings.text)


@lru_cache(maxsize=4)
def _shared(journal: Path, _beginning: bytes, rig_name: str, rig_text: str) -> FollowedTest:
    return FollowedTest(journal, parse_rig_so_far(rig_text, rig_name))


def _rig_of(journal: Path, rig: Path | None) -> Rig:
    if rig:
        return load_live_rig(rig, whole=False)[0]
    if (recorded := recorded_rig(journal)) is None:
        raise InputError(f"{journal} does not say which rig file it was logged with. Choose it.")
    name, text = recorded
    return parse_rig_so_far(text, name)
