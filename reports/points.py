"""Reduced points for people: which columns to show, and what to say about them."""

from collections.abc import Iterator

import pandas as pd

from ..pipeline.reduction_frames import Reduction
from .tables import inform, print_frame, warn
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

_MOST_PROBLEMS = 20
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


def method_notes(points: pd.DataFrame) -> Iterator[str]:
    """Say what a reader must know to take the points rightly."""
    for channel in points["from_balance"].dropna().unique():
        yield f"{channel} comes from the heat balance, so there is no balance check."
    if missing := list(dict.fromkeys(name for names in points["missing_u"] for name in names)):
        yield (
            f"No uncertainty is stated for {', '.join(missing)}, so the values that rest on "
            f"{'them' if len(missing) > 1 else 'it'} have no interval. Give u or tolerance in the "
            "rig file."
        )


def report_findings(reduction: Reduction, source: str) -> None:
    """Tell the user, on stderr, what was wrong in the file `source` and with which points."""
    points = reduction.points
    flagged = points.loc[points["status"] != "ok"]
    told = " ".join(flagged["notes"].head(_MOST_PROBLEMS))
    problems = [
        f"{source}{'' if pd.isna(line) else f', line {line}'}: {message}"
        for line, message in zip(*(reduction.problems[c] for c in ("line", "message")), strict=True)
        if message not in told
    ]
    _warn_some(problems, "problems in the file")
    _warn_some([_finding(source, point) for point in flagged.to_dict("records")], "flagged points")
    if not reduction.offsets.empty:
        offsets = reduction.offsets
        pairs = zip(offsets["sensor"], offsets["offset_k"], strict=True)
        action = (
            "subtracted" if all(offsets["corrected"]) else "not subtracted (set correct = true)"
        )
        inform(f"Zero check, {action}: {', '.join(f'{s} {k:+.2f} K' for s, k in pairs)}.")
    for note in method_notes(points):
        inform(note)


def _finding(source: str, point: dict) -> str:
    first, last = point["first_line"], point["last_line"]
    lines = f"line {first}" if first == last else f"lines {first}–{last}"
    rejected = " is rejected" if point["status"] == "rejected" else ""
    return f"{source}, {lines}, point {point['point']}{rejected}: {point['notes']}"


def _warn_some(messages: list[str], what: str) -> None:
    for message in messages[:_MOST_PROBLEMS]:
        warn(message)
    if len(messages) > _MOST_PROBLEMS:
        warn(f"… and {len(messages) - _MOST_PROBLEMS} more {what}.")
