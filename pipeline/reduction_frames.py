"""What the reduction of one file gives, and the names of its columns."""

from dataclasses import dataclass

import pandas as pd

from ..config.quantities import QUANTITIES, UNCERTAIN
from ..notes import Note
from .findings import reduction_notes

POINT_COLUMNS = (
    "exchanger",
    "run",
    "tested_at",  # naive; UTC where the file states its offset, else the file's own clock
    "point",
    "status",  # ok, warning or rejected
    "flags",  # a list of stable codes
    "notes",  # their causes in words; empty if there are none
    *QUANTITIES,
    *(f"{name}_u95" for name in UNCERTAIN),
    "missing_u",  # a list of the sources that state no uncertainty
    "from_balance",  # the channel that the heat balance stood in for, or null
    "std_rule",  # how the standard outlet was found: given, interpolated or ratio; or null
    "readings",  # how many rows were averaged
    "first_line",
    "last_line",
    "start_s",  # the window in a time series, or null
    "end_s",
    "wet",  # whether the air lost moisture, so that the point has no k
)
CHECK_COLUMNS = ("flag", "severity", "expectation", "column", "checked", "failed")
PROBLEM_COLUMNS = ("line", "code", "message")


@dataclass(frozen=True)
class Reduction:
    """One file reduced with one rig file, as `reduce_file` returns it.

    Values are in SI, with temperatures in °C. A frame that does not apply is empty.

    Args:
        points: one row for each point, with the columns of docs/schema.md from `exchanger` to
            `wet`. A rejected point has no derived values.
        readings: the rows behind the points: `line`, `point`, each sensor, and `time_s` and
            `time` where the file has them.
        averages: `point`, `channel`, `unit`, and the `count`, `mean` and `sd` of its readings.
        checks: one row for each expectation of the validation suite: `flag`, `severity`,
            `expectation`, `column`, and how many values were `checked` and `failed`.
        budget: one row for each usable point and source of uncertainty: `run`, `point`,
            `source`, `kind`, `dof`, and each value that has a `_u95`. There it holds the signed
            change, in the value's unit, that one standard uncertainty of the source causes, or
            NaN if the value rests on a source that states none. `kind` is "sensor" for an error
            that all points share, and "scatter" for one that is new at each point.
        windows: the steady windows of a time series: `point`, `start_s`, `end_s`, whether it is
            `steady`, how many `spikes` were left out, and a `note`.
        trace: a time series thinned for plotting: `time_s`, `channel`, `value` and `spike`.
        offsets: the zero check: each `sensor`, its `offset_k` from the others in K, and whether
            it was `corrected`.
        problems: what the user should know about the file: `line`, which may be null, a stable
            `code` and a `message`.

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import reduce_file
    >>> coil = example_folder("coil")
    >>> reduction = reduce_file(coil / "points.csv", load_rig(coil / "rig.toml"))
    >>> len(reduction.points), reduction.windows.empty
    (9, True)
    """

    points: pd.DataFrame
    readings: pd.DataFrame
    averages: pd.DataFrame
    checks: pd.DataFrame
    budget: pd.DataFrame
    windows: pd.DataFrame
    trace: pd.DataFrame
    offsets: pd.DataFrame
    problems: pd.DataFrame

    @property
    def notes(self) -> tuple[Note, ...]:
        """The file's problems, its flagged points and its methods, as `hxlab reduce` tells them."""
        return reduction_notes(self, self.points["run"].iat[0])
