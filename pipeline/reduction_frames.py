"""What the reduction of one file gives, and the names of its columns."""

from dataclasses import dataclass

import pandas as pd

MEASURED = (
    *("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "hot_flow_kg_s", "cold_flow_kg_s"),
    *("hot_dp_pa", "cold_dp_pa", "barometer_pa", "humidity_kg_kg"),
)
DERIVED = (
    *("q_hot_w", "q_cold_w", "q_w", "balance_pct", "dt_mean_k"),
    *("ua_w_k", "k_w_m2k", "effectiveness", "ntu"),
)
STANDARD = ("eta", "cold_out_std_c", "cold_flow_std_kg_s", "q_std_w", "k_std_w_m2k")
UNCERTAIN = (*MEASURED[:8], *DERIVED, *STANDARD)
"""The values that have a `<name>_u95` in `points`, and a column in `budget`."""

POINT_COLUMNS = (
    "exchanger",
    "run",
    "tested_at",  # naive; UTC where the file states its offset, else the file's own clock
    "point",
    "status",  # ok, warning or rejected
    "flags",  # a list of stable codes
    "notes",  # their causes in words; empty if there are none
    *MEASURED,
    *DERIVED,
    *STANDARD,
    *(f"{name}_u95" for name in UNCERTAIN),
    "missing_u",  # a list of the sources that state no uncertainty
    "from_balance",  # the channel that the heat balance stood in for, or null
    "std_rule",  # how the standard outlet was found: given, interpolated or ratio; or null
    "readings",  # how many rows were averaged
    "first_line",
    "last_line",
    "start_s",  # the window in a time series, or null
    "end_s",
)
BUDGET_COLUMNS = ("run", "point", "source", "kind", "dof", *UNCERTAIN)
CHECK_COLUMNS = ("flag", "severity", "expectation", "column", "checked", "failed")
PROBLEM_COLUMNS = ("line", "code", "message")


@dataclass(frozen=True)
class Reduction:
    """One file reduced with one rig file. A frame that does not apply is empty."""

    points: pd.DataFrame
    """One row for each point, with `POINT_COLUMNS`. A rejected point has no derived values."""

    readings: pd.DataFrame
    """The rows behind the points: `line`, `point`, each sensor in SI, and `time_s` and `time`
    where the file has them."""

    averages: pd.DataFrame
    """`point`, `channel`, `unit`, `count`, `mean` and `sd` of the readings, in SI."""

    checks: pd.DataFrame
    """One row for each expectation of the validation suite, with `CHECK_COLUMNS`."""

    budget: pd.DataFrame
    """One row for each usable point and source of uncertainty, with `BUDGET_COLUMNS`.

    A value is the signed change that one standard uncertainty of the source causes, and NaN if
    it rests on a source that states none. `kind` is "sensor" for an error that all points share,
    and "scatter" for one that is new at each point.
    """

    windows: pd.DataFrame
    """The steady windows of a time series: `point`, `start_s`, `end_s`, `steady`, `spikes`
    and `note`."""

    trace: pd.DataFrame
    """A time series thinned for plotting: `time_s`, `channel`, `value` and `spike`."""

    offsets: pd.DataFrame
    """The zero check: `sensor`, `offset_k` from the others, and whether it was `corrected`."""

    problems: pd.DataFrame
    """What the user should know about the file, with `PROBLEM_COLUMNS`; `line` may be null."""
