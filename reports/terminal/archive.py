"""The archive on the terminal: progress, receipts, listings and changes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ...pipeline.archive.certificates import SHORT_FINGERPRINT
from ..tables import OutputFormat, plain_text, print_as, print_frame, print_result, tell
from ..units import UnitSystem

if TYPE_CHECKING:
    from ...pipeline.archive.ingestion import Ingested
    from ...workflows.ingesting import Ingestion
    from ...workflows.transfer import Transfer

Item = TypeVar("Item")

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


def with_progress(items: Iterable[Item], total: int, action: str) -> Iterator[Item]:
    """Show a bar on a terminal's stderr while several items are being made."""
    console = Console(stderr=True)
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=total < 2 or not console.is_terminal,
    ) as progress:
        task = progress.add_task(action, total=total)
        for item in items:
            # Whatever is printed about the item must not run into the bar.
            progress.stop()
            yield item
            progress.advance(task)
            progress.start()


def tell_each_file(files: Iterable["Ingested"], total: int) -> Iterator["Ingested"]:
    """Follow an ingest, saying on stderr what becomes of each file."""
    for file in with_progress(files, total, "Ingesting"):
        tell(file.notes)
        yield file


def print_ingestion(result: "Ingestion", output: OutputFormat) -> None:
    """Print the result of an ingest whose notes `tell_each_file` has told."""
    print_result(replace(result, notes=()), output, lambda: print(plain_text(result.summary)))


def print_transfer(result: "Transfer", output: OutputFormat) -> None:
    """Print what a backup or a merge has copied."""
    print_as(result, result.table, output, lambda: print(plain_text(result.summary)))


def print_listing(view: str, rows: pd.DataFrame, units: UnitSystem) -> None:
    """Print the main columns of a view. An exchanger that all rows share goes in the title."""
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
    print_frame(rows, columns=titles, units=units, title=title)


def _says_something(cell: object) -> bool:
    return not isinstance(cell, str | list) or len(cell) > 0


def print_changes(changes: pd.DataFrame, units: UnitSystem) -> None:
    """Print each run's points, old beside new."""
    for run, points in changes.groupby("run", sort=False):
        name, title = ("k_w_m2k", "k") if len(points["k_w_m2k"].dropna()) else ("ua_w_k", "UA")
        columns = {"point": "point"}
        if not points["old_point"].equals(points["point"]):
            columns["old_point"] = "was"
        if not points["old_status"].equals(points["status"]):
            columns |= {"old_status": "old status", "status": "status"}
        columns |= {"old_q_w": "old Q", "q_w": "Q", f"old_{name}": f"old {title}", name: title}
        print_frame(points, columns=columns | {"change_pct": "change"}, units=units, title=str(run))
