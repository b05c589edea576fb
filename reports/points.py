"""Reduced points for people: which columns to show."""

import pandas as pd

from ..pipeline.findings import reduction_notes
from ..pipeline.reduction_frames import Reduction
from .tables import print_frame, tell
from .units import UnitSystem

MEASURED_TITLES = {
    "hot_flow_kg_s": "hot flow",
    "cold_flow_kg_s": "cold flow",
    "hot_in_c": "hot in",
    "hot_out_c": "hot out",
    "cold_in_c": "cold in",
    "cold_out_c": "cold out",
    "hot_dp_pa": "hot Δp",
    "cold_dp_pa": "cold Δp",
}
RESULT_TITLES = {
    "q_w": "Q",
    "balance_pct": "balance",
    "dt_mean_k": "Δt mean",
    "ua_w_k": "UA",
    "k_w_m2k": "k",
    "eta": "η",
    "q_std_w": "Q std",
    "k_std_w_m2k": "k std",
}
TITLES = {
    **MEASURED_TITLES,
    **RESULT_TITLES,
    "q_hot_w": "Q hot",
    "q_cold_w": "Q cold",
    "effectiveness": "effectiveness",
    "ntu": "NTU",
    "cold_out_std_c": "cold out std",
    "cold_flow_std_kg_s": "cold flow std",
}

_WITH_INTERVAL = ("q_w", "balance_pct", "ua_w_k", "k_w_m2k", "k_std_w_m2k")


def measured_columns(points: pd.DataFrame) -> dict[str, str]:
    """Return the titles of the measured columns that hold any value."""
    return {name: title for name, title in MEASURED_TITLES.items() if _has(points, name)}


def result_columns(points: pd.DataFrame) -> dict[str, str]:
    """Return the titles of the results that hold any value, each followed by its uncertainty."""
    columns = {}
    for name, title in RESULT_TITLES.items():
        if _has(points, name) and not (name == "ua_w_k" and _has(points, "k_w_m2k")):
            columns[name] = title
            if name in _WITH_INTERVAL and _has(points, f"{name}_u95"):
                columns[f"{name}_u95"] = "±"
    return columns


def _has(points: pd.DataFrame, name: str) -> bool:
    return bool(points[name].notna().any())


def print_points(points: pd.DataFrame, units: UnitSystem) -> None:
    """Print what was measured, and below it what follows."""
    window = {"start_s": "from"} if _has(points, "start_s") else {}
    measured = {"point": "point", **window, **measured_columns(points)}
    results = {"point": "point", "status": "status", **result_columns(points)}
    print_frame(points, columns=measured, units=units, title=f"{points['exchanger'].iat[0]}")
    print_frame(points, columns=results, units=units)


def report_findings(reduction: Reduction, source: str) -> None:
    """Tell the user, on stderr, what was wrong in the file `source` and with which points."""
    tell(reduction_notes(reduction, source))
