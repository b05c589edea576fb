"""The archive's listings and changes, as tables."""

from collections.abc import Iterator

import pandas as pd

from ...pipeline.archive.certificates import SHORT_FINGERPRINT
from .parts import Listing

_LISTED = {
    "exchangers": ("exchanger", "area_m2", "runs", "points", "usable_points", "last_tested_at"),
    "runs": (
        *("run", "exchanger", "tested_at", "points", "usable_points"),
        *("revision", "operator", "tags"),
    ),
    "fits": ("fit", "exchanger", "model", "target", "fitted_at", "points", "stale"),
    "certificates": (
        *("certificate", "exchanger", "issued_at", "decision"),
        *("changed_points", "superseded_by"),
    ),
    "exclusions": ("run", "exchanger", "point", "state", "excluded_at", "reason"),
    "cleanings": ("exchanger", "cleaned_at", "note"),
}
_TITLES = {"area_m2": "area", "usable_points": "usable", "revision": "rev.", "certificate": "no."}


def view_listing(view: str, rows: pd.DataFrame) -> Listing:
    """Give the main columns of a view. An exchanger that all rows share goes in the title."""
    names = [name for name in _LISTED[view] if any(map(_says_something, rows[name].dropna()))]
    title = view.capitalize()
    if view == "certificates" and len(rows["merged_from"].dropna()):
        rows = rows.assign(fingerprint=rows["fingerprint"].str[:SHORT_FINGERPRINT])
        names[1:1] = ["fingerprint", "merged_from"]
    if view != "exchangers" and len(set(rows["exchanger"])) == 1:
        names.remove("exchanger")
        title += f" of {rows['exchanger'].iat[0]}"
    titles = {
        name: _TITLES.get(name) or name.removesuffix("_at").replace("_", " ") for name in names
    }
    return Listing(rows, titles, title)


def _says_something(cell: object) -> bool:
    return not isinstance(cell, str | list) or len(cell) > 0


def change_listings(changes: pd.DataFrame) -> Iterator[Listing]:
    """Give each run's points, old beside new."""
    for run, points in changes.groupby("run", sort=False):
        name, title = ("k_w_m2k", "k") if len(points["k_w_m2k"].dropna()) else ("ua_w_k", "UA")
        columns = {"point": "point"}
        if not points["old_point"].equals(points["point"]):
            columns["old_point"] = "was"
        if not points["old_status"].equals(points["status"]):
            columns |= {"old_status": "old status", "status": "status"}
        columns |= {"old_q_w": "old Q", "q_w": "Q", f"old_{name}": f"old {title}", name: title}
        yield Listing(points, columns | {"change_pct": "change"}, str(run))
