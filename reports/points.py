"""Reduced points for people: which columns to show."""

from collections.abc import Iterator

import pandas as pd

from ..config.quantities import QUANTITIES, Group, names_in, titles
from ..thermal.arrays import floats
from .tables import print_frame
from .units import UnitSystem

_WET_RATING = {
    "wet_share": "wet share",
    **titles("q_sensible_w", "condensate_kg_s", "humidity_out_kg_kg"),
}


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


def wet_tables(points: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, dict[str, str]]]:
    """Yield the title, the rows and the columns of each table on wet points, if there are any."""
    if (wet := points.loc[points["wet"]]).empty:
        return
    results = _shown("moisture")
    of_water = {
        n: results.pop(n) for n in list(results) if n.startswith(("condensate", "moisture"))
    }
    of_water = titles("humidity_kg_kg", "humidity_out_kg_kg") | of_water
    for title, columns in (("Wet points: water", of_water), ("Wet points: heat", results)):
        yield title, wet, present(wet, columns)


def wet_rating_columns(ratings: pd.DataFrame) -> dict[str, str]:
    """Return the titles of what a wet coil adds to a rating, if any of these is wet."""
    return (
        _WET_RATING if "wet_share" in ratings and (floats(ratings["wet_share"]) > 0).any() else {}
    )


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
    for title, wet, columns in wet_tables(points):
        print_frame(wet, columns={"point": "point", **columns}, units=units, title=title)
