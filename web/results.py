"""Results that several pages show."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from ..acquisition.rig import Rig
from ..notes import Note
from ..reports.plots.drawing import svg
from ..reports.plots.letters import lacking_letters_notes, replace_lacking_letters
from ..reports.plots.psychrometric import CAPTION, wet_points_figure
from ..reports.points import measured_columns, present, result_columns, wet_tables
from ..reports.summaries.archive import view_listing
from ..reports.units import UnitSystem
from ..workflows.ingesting import Ingestion
from .panel import Panel
from .parts import box, card, hint, link, show_drawing, show_failure, show_notes, show_table, text
from .visit import Visit, address

# Matplotlib's fonts and its parser of mathematics serve one thread at a time.
ONE_FIGURE_AT_A_TIME = threading.Lock()
_TOLD_BY_THE_TABLE = ("point_flagged", "point_rejected", "more_flagged_points")
_BRIEF = ("hot_flow_kg_s", "cold_flow_kg_s", "q_w", "balance_pct", "ua_w_k", "k_w_m2k")


def show_points(
    points: pd.DataFrame, units: UnitSystem, *, links: Sequence[str] = (), brief: bool = False
) -> None:
    """Show points with their flags in words. A `brief` table has only flows and chief results."""
    measured, results = measured_columns(points), result_columns(points)
    if brief:
        columns = {name: title for name, title in (measured | results).items() if name in _BRIEF}
    else:
        columns = results | measured | present(points, {"start_s": "from", "end_s": "to"})
    remarks = points["notes"]
    if "exclusion_reason" in points:
        reasons = points["exclusion_reason"].astype("str")
        remarks = (("Excluded: " + reasons + ". ").fillna("") + remarks).str.strip()
        points = points.assign(status=points["status"].where(reasons.isna(), "excluded"))
    several = {"exchanger": "exchanger"} if len(set(points["exchanger"])) > 1 else {}
    columns = {"point": "point", **several, "status": "status", **columns}
    show_table(points, columns, units, links=links, remarks=remarks.tolist())
    for title, wet, own in wet_tables(points):
        text("h3", title)
        show_table(wet, {"point": "point", **own}, units)


def show_wet_chart(visit: Visit, points: pd.DataFrame, rig: Rig) -> None:
    """Show the air's way at each wet point, in a card of its own, if there is any such point."""
    if not (wet := points.loc[points["wet"]]).empty:
        with card("The air through the wet coil"):
            figure = partial(wet_points_figure, wet, rig, visit.units)
            show_figure(visit, figure, "Each wet point on a psychrometric chart")
            hint(CAPTION)


def show_findings(notes: Iterable[Note]) -> None:
    """Show what a reduction found, but for the flags that stand in the table of its points."""
    show_notes(note for note in notes if note.code not in _TOLD_BY_THE_TABLE)


def show_runs(runs: pd.DataFrame, units: UnitSystem) -> None:
    """Show rows of the view `runs`, each leading to its page."""
    pairs = zip(runs["exchanger"], runs["run"], strict=True)
    links = [address("run", exchanger=exchanger, run=run) for exchanger, run in pairs]
    show_table(runs, view_listing("runs", runs).columns, units, links=links)


def show_ingestion(done: Ingestion) -> None:
    """Say what became of a file, and lead on to its runs."""
    text("p", done.summary).classes("verdict").props("role=status")
    for receipt in done.receipts:
        if receipt.run:
            with box("line"):
                named = {"exchanger": receipt.exchanger}
                link(f"Open the run {receipt.run}", address("run", **named, run=receipt.run))
                link(f"Open the law of {receipt.exchanger}", address("exchanger", **named))
    show_notes(done.notes)
    if done.failure:
        show_failure(done.failure)


def show_figure(visit: Visit, make: Callable[[], Figure], description: str) -> None:
    """Show one of the commands' own plots, which is drawn while the rest is already shown."""
    show_figures(visit, lambda: [make()], description)


def show_figures(visit: Visit, make: Callable[[], Iterable[Figure]], description: str) -> None:
    """Do `show_figure` for any number of plots."""

    def work() -> tuple[list[str], tuple[Note, ...]]:
        with ONE_FIGURE_AT_A_TIME:
            figures = list(make())
            notes = lacking_letters_notes("".join(map(replace_lacking_letters, figures)))
            return list(map(svg, figures)), notes

    def draw(drawn: tuple[list[str], tuple[Note, ...]]) -> None:
        for drawing in drawn[0]:
            show_drawing(drawing, description)
        show_notes(drawn[1])

    Panel(visit, draw, follows_units=False).show(work, "Drawing")
