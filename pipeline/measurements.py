"""From a table's rows to the measurements of its points, ready to reduce."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray

from ..acquisition.readings import Readings
from ..acquisition.rig import Rig
from ..acquisition.rig_history import OtherRigFile
from ..config.operating_system import closing_files_on_error
from ..errors import InputError, NoResultError
from .averaging import average_readings
from .many_points import read_ahead
from .method import CURRENT, Method
from .reduction_frames import PROBLEM_COLUMNS
from .steady import SteadySearch, find_steady
from .zero_check import apply_zero_check


@dataclass(frozen=True)
class Measurements:
    """The points of one file before any physics. The frames are those of `Reduction`."""

    rig: Rig
    """The rig with every unit settled."""
    readings: pd.DataFrame
    means: pd.DataFrame
    windows: pd.DataFrame
    trace: pd.DataFrame
    offsets: pd.DataFrame
    problems: pd.DataFrame
    lost_cells: pd.DataFrame
    """The `point`, `channel`, `line`, `code` and `message` of each unreadable cell."""
    unlabelled: list[str]
    windows_given: bool
    is_short: bool
    """Whether the log is one test that held still for less than a window."""
    advice: tuple[str, ...]
    """Lines for `[steady]` that suit the log better."""
    started_at: datetime | None
    other_rig_files: Sequence[OtherRigFile] = ()

    @property
    def is_time_series(self) -> bool:
        return "time_s" in self.readings

    @cached_property
    def rows(self) -> np.ndarray:
        """For each reading, the position of its point in `means`."""
        return pd.factorize(self.readings["point"])[0]


@closing_files_on_error()
def measure(source: Readings, method: Method = CURRENT) -> Measurements:
    """Read a table through, find its points and average them."""
    rig, unlabelled, searched = source.rig, [], []
    is_short, advice = False, ()
    if source.is_time_series:
        search = _search(source, method)
        readings, windows, trace = search.readings, search.windows, search.trace
        searched, is_short, advice = [search.problems], search.is_short, search.advice
    else:
        readings, unlabelled = _labelled(pd.concat(source, ignore_index=True))
        windows = pd.DataFrame(columns=["point", "start_s", "end_s", "steady", "spikes", "note"])
        trace = pd.DataFrame(columns=["time_s", "channel", "value", "spike"])
    found = source.problems()
    problems = pd.concat([found.loc[:, list(PROBLEM_COLUMNS)], *searched], ignore_index=True)
    if readings.empty:
        causes = " ".join(problems["message"].tail(3))
        error = NoResultError if source.is_time_series else InputError
        raise error(f"{source.name} holds no point. {causes or 'Check that it has readings.'}")
    readings, offsets = apply_zero_check(readings, rig)
    if readings.empty:
        raise NoResultError(f"{source.name} holds no point but the zero check.")
    return Measurements(
        rig=rig,
        readings=readings,
        means=average_readings(readings, rig, method),
        windows=windows,
        trace=trace,
        offsets=offsets,
        problems=problems.astype({"line": "Int64"}),
        lost_cells=found if found.empty else _lost_cells(found, readings),
        unlabelled=unlabelled,
        windows_given=bool(rig.steady.ranges) or source.names_points,
        is_short=is_short,
        advice=advice,
        started_at=source.started_at,
        other_rig_files=source.history.other_rig_files(),
    )


def _lost_cells(problems: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    lost = problems.dropna(subset=["line", "channel"]).astype({"line": int})
    lost = lost.merge(readings[["line", "point"]], on="line", suffixes=("_own", ""))
    return lost.loc[lost["point_own"].isna() | (lost["point_own"] == lost["point"])]


def _search(source: Readings, method: Method) -> SteadySearch:
    try:
        return find_steady(read_ahead(source), source.rig, judges_means=method.judges_means)
    except InputError as error:
        named = str(error).startswith((source.name, source.rig.name))
        raise error if named else InputError(f"{source.name}: {error}") from None


def _labelled(readings: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Give every row a point: its number if the table names none, its line if it lacks one."""
    if "point" not in readings:
        return readings.assign(point=_numbered(len(readings))), []
    by_line = "line " + readings.loc[readings["point"].isna(), "line"].astype(str)
    return readings.assign(point=readings["point"].fillna(by_line)), by_line.tolist()


def _numbered(count: int) -> ExtensionArray:
    # Arrow writes numbers as text ten times as fast as Python does.
    return pd.array(pa.array(np.arange(1, count + 1)).cast(pa.large_string()), dtype="str")
