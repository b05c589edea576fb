"""Reduced points for people: which columns to show."""

import pandas as pd

from ..config.quantities import QUANTITIES, Group, names_in, titles
from .tables import print_frame
from .units import UnitSystem


def present(frame: pd.DataFrame, columns: dict[str, str]) -> dict[str, str]:
    """Return those of `columns` (name to title) in which the frame holds any value."""
    return {n: t for n, t in columns.items() if n in frame and bool(frame[n].notna().any())}


def measured_columns(points: pd.DataFrame) -> dict[str, str]:
    """Return the titles of the measured columns that hold any value, the flows first."""
    return present(points, titles("hot_flow_kg_s", "cold_flow_kg_s") | _shown("measured"))


def result_columns(points: pd.DataFrame) -> dict[str, str]:
    """Return the titles of the results that hold any value, each followed by its uncertainty."""
    shown = present(points, _shown("derived", "standard"))
    return {n: t for n, t in shown.items() if not (n.startswith("ua_w_k") and "k_w_m2k" in shown)}


def _shown(*groups: Group) -> dict[str, str]:
    columns = {}
    for name in names_in(*groups):
        if QUANTITIES[name].shown != "no":
            columns |= titles(name)
        if QUANTITIES[name].shown == "interval":
            columns[f"{name}_u95"] = "±"
    return columns


def print_points(points: pd.DataFrame, units: UnitSystem) -> None:
    """Print what was measured, and below it what follows."""
    window = present(points, {"start_s": "from"})
    measured = {"point": "point", **window, **measured_columns(points)}
    results = {"point": "point", "status": "status", **result_columns(points)}
    print_frame(points, columns=measured, units=units, title=f"{points['exchanger'].iat[0]}")
    print_frame(points, columns=results, units=units)
