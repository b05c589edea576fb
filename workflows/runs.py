"""One stored run: its points and traces, and the corrections that are made by eye."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..acquisition.readings import open_readings
from ..acquisition.rig import Rig
from ..acquisition.rig.stored import parse_stored_rig
from ..acquisition.rig.windows import windows_written, with_windows
from ..config.editing import with_value
from ..errors import InputError
from ..notes import Note
from ..pipeline.archive import Selection, load_points, load_sources, query
from ..pipeline.archive.misread_runs import misread_runs
from ..pipeline.archive.reprocessing import Reprocessing, rederive
from ..pipeline.traces import LogTraces
from ..plain_values import plain

_OF_RUN = "WHERE exchanger = $exchanger AND run = $run"


@dataclass(frozen=True)
class StoredRun:
    """A run as it stands, with its excluded points too, and its revisions in `history`."""

    exchanger: str
    run: str
    rig: Rig
    points: pd.DataFrame
    history: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def is_log(self) -> bool:
        return bool(self.points["start_s"].notna().to_numpy().any())

    @property
    def next_point(self) -> str:
        """The name for a point that is added: the number after all that are in use."""
        numbers = [int(name) for name in self.points["point"] if name.isdecimal()]
        return str(max([len(self.points), *numbers]) + 1)

    def to_dict(self) -> dict[str, Any]:
        return plain({"points": self.points, "history": self.history})


def open_run(db: Path, exchanger: str, run: str) -> StoredRun:
    """Return a stored run. Its notes are what was wrong or assumed in its file."""
    points = load_points(db, exchanger, select=Selection(runs=[run]), excluded=True)
    named = {"exchanger": exchanger, "run": run}
    history = query(
        db, f"FROM run_history JOIN rig_files USING (rig_sha256) {_OF_RUN} ORDER BY revision", named
    )
    rigs = [_rig_of(revision) for _, revision in history.iterrows()]
    history["by_hand"] = [list(rig.windows or ()) for rig in rigs]
    problems = query(db, f"SELECT line, code, message FROM problems {_OF_RUN}", named)
    notes = misread_runs(db, exchanger, [run]) + tuple(
        Note(code, message if pd.isna(line) else f"line {line}: {message}")
        for line, code, message in problems.itertuples(index=False)
    )
    return StoredRun(exchanger, run, rigs[-1], points, history, notes)


def _rig_of(revision: pd.Series) -> Rig:
    return parse_stored_rig(str(revision["rig_text"]), str(revision["rig_file"]))


def load_traces(db: Path, stored: StoredRun) -> LogTraces:
    """Read the stored file of a run that is a log. The last two are kept at hand."""
    # A chosen window changes no reading, so a long log is not read again for it.
    settings = with_value(stored.rig.text, stored.rig.name, ["windows"], None).strip()
    content = stored.history["source_sha256"].iat[-1], settings
    return _read_traces(db, stored.exchanger, stored.run, content)


@lru_cache(maxsize=2)
def _read_traces(db: Path, exchanger: str, run: str, _content: tuple[str, str]) -> LogTraces:
    (source,) = load_sources(db, exchanger, select=Selection(runs=[run]))
    with source.content.as_file(source.revision.file) as path:
        readings = open_readings(path, parse_stored_rig(source.rig_text, source.revision.rig_file))
        return LogTraces(readings, readings.rig)


def choose_window(
    db: Path,
    stored: StoredRun,
    point: str,
    span: tuple[float, float] | None,
    *,
    dry_run: bool = False,
) -> Reprocessing:
    """Give a point, old or new, the window `span` in s; with None, leave it to the search again."""
    windows = windows_written(stored.rig.text) or {}
    if span is None:
        windows.pop(point, None)
    elif span[0] < span[1]:
        windows[point] = [f"{end:.15g} s" for end in span]
    else:
        raise InputError("The window does not end after it starts. Check its two times.")
    return _derive(db, stored, with_windows(stored.rig, windows), dry_run)


def return_to(db: Path, stored: StoredRun, revision: int) -> Reprocessing:
    """Derive a run again with the rig file and the windows of an earlier revision."""
    rig = _rig_of(stored.history.set_index("revision").loc[revision])
    is_silent = rig.windows is None and stored.rig.windows is not None
    return _derive(db, stored, with_windows(rig, {}) if is_silent else rig, dry_run=False)


def _derive(db: Path, stored: StoredRun, rig: Rig, dry_run: bool) -> Reprocessing:
    # The rig file that is passed on holds all earlier corrections, and so must be the latest.
    done = rederive(db, rig, stored.run, int(stored.history["revision"].iat[-1]), dry_run=dry_run)
    if done.runs["outcome"].iat[0] == "failed":
        raise InputError(done.runs["message"].iat[0])
    return done
