"""The archive on the terminal: progress, receipts, listings and changes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ...pipeline.archive.dependents import Dependents
from ...pipeline.reduction_frames import PROBLEM_COLUMNS
from ..points import report_findings
from ..tables import inform, print_frame, warn
from ..units import UnitSystem

if TYPE_CHECKING:
    from ...pipeline.archive.file_intake import Receipt
    from ...pipeline.archive.ingestion import Ingested
    from ...pipeline.archive.reprocessing import Reprocessing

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
_TITLES = {
    "area_m2": "area",
    "usable_points": "usable",
    "revision": "rev.",
    "certificate": "no.",
}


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


def report_ingested(work: Iterable["Ingested"], total: int) -> list["Receipt"]:
    """Say on stderr what becomes of each file: all about a lone one, the gist of one among many."""
    receipts, assumed = [], set[str]()
    for ingested in with_progress(work, total, "Ingesting"):
        receipt, reduction = ingested.receipt, ingested.reduction
        if receipt.run is None:
            warn(f"not stored: {receipt.message}")
        elif reduction is not None and total == 1:
            report_findings(reduction, receipt.file)
        elif reduction is not None:
            _report_gist(receipt, reduction.problems, assumed)
        for warning in receipt.warnings:
            warn(f"{receipt.file}: {warning}")
        report_dependents(Dependents(receipt.fits, receipt.certificates), "superseded")
        receipts.append(receipt)
    if assumed:
        inform("Each assumption is told once. The view problems has them for every run.")
    return receipts


def _report_gist(receipt: "Receipt", problems: pd.DataFrame, assumed: set[str]) -> None:
    bad_lines = set()
    for line, code, message in zip(*(problems[name] for name in PROBLEM_COLUMNS), strict=True):
        if code != "assumed" and not pd.isna(line):
            bad_lines.add(line)
        elif message not in assumed:
            warn(f"{receipt.file}: {message}")
        if code == "assumed" and pd.isna(line):
            assumed.add(message)
    counts = {
        "rejected points": receipt.rejected_points,
        "points with warnings": receipt.warning_points,
        "lines with problems": len(bad_lines),
    }
    found = ", ".join(f"{what}: {count}" for what, count in counts.items() if count)
    inform(f"{receipt.file}: {receipt.message}{f' ({found})' if found else ''}")


def ingest_summary(receipts: Sequence["Receipt"]) -> str:
    """Return the result of an ingest in a line."""
    if len(receipts) == 1:
        return f"{receipts[0].file}: {receipts[0].message}"
    return f"{len(receipts)} files: {tally(receipt.outcome for receipt in receipts)}."


def tally(outcomes: Iterable[str]) -> str:
    """Count outcomes, as in `12 stored, 1 failed`."""
    return ", ".join(f"{count} {outcome}" for outcome, count in Counter(outcomes).most_common())


def report_dependents(dependents: Dependents, what: str) -> None:
    """Name the fits and certificates that rest on points which no longer count."""
    if dependents:
        advice = "Fit again, and check" if dependents.fits else "Check"
        action = f"{advice} each certificate" if dependents.certificates else "Fit again"
        warn(f"Resting on the {what} points: {dependents}. {action}.")


def print_listing(view: str, rows: pd.DataFrame, units: UnitSystem) -> None:
    """Print the main columns of a view. An exchanger that all rows share goes in the title."""
    names = [name for name in _LISTED[view] if any(map(_says_something, rows[name].dropna()))]
    title = view.capitalize()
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


def report_reprocessing(result: "Reprocessing", *, dry_run: bool) -> None:
    """Say on stderr what reprocessing did beyond the table, and what rested on the old points."""
    for run in result.runs.to_dict("records"):
        if run["outcome"] == "failed":
            warn(f'run "{run["run"]}" is left as it was: {run["message"]}')
        for warning in run["warnings"]:
            warn(f"{run['run']}: {warning}")
    changed = dict.fromkeys(name for names in result.changes["changed"] for name in names)
    if "tested_at" in changed:
        warn("The test date has changed.")
    if changed and changed.keys().isdisjoint(("q_w", "ua_w_k", "k_w_m2k")):
        inform(f"Q and k are as they were. What changed: {', '.join(changed)}.")
    report_dependents(Dependents(result.fits, result.certificates), "old")
    if result.changes.empty:
        closing = "Nothing changed."
    elif dry_run:
        closing = "This was a dry run: nothing was stored."
    else:
        closing = "The old points are kept in the view point_history."
    inform(f"Runs: {tally(result.runs['outcome'])}. {closing}")
