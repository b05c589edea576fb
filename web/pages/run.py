"""One run: its traces with the windows on them, its points, and their corrections."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

from ...notes import Note
from ...pipeline.archive import exclude, undo_exclusion
from ...pipeline.archive.provenance import Provenance, trace
from ...workflows.runs import StoredRun, choose_window, open_run, return_to
from .. import fields
from ..log_view import LogView
from ..panel import Panel
from ..parts import box, button, card, hint, link, show_notes, show_table, text
from ..results import show_points, show_wet_chart
from ..visit import Visit, address

_REASONS = ("not steady", "sensor fault", "rig disturbed", "tested twice")
_HISTORY = {
    "revision": "revision",
    "stored_at": "stored",
    "cause": "cause",
    "rig_file": "rig file",
    "points": "points",
    "by_hand": "windows by hand",
}


def page(visit: Visit) -> None:
    with box("line"):
        text("h1", visit["run"] or "Run")
        link(f"All of {visit['exchanger']}", address("exchanger", exchanger=visit["exchanger"]))
    _RunPage(visit)


class _RunPage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._outcome = Panel(visit, self._draw_outcome, name="Outcome", follows_units=False)
        self._run = Panel(visit, self._draw, name="Run")
        self._open()

    def _open(self) -> None:
        visit = self._visit
        self._run.show(lambda: visit.stored(open_run, visit["exchanger"], visit["run"]), "Opening")

    def _correct(self, work: Callable[[], Any]) -> None:
        """Change the archive, and then show the run as it stands."""
        self._outcome.act(work, "Correcting the run")
        ui.run_javascript("scrollTo(0, 0)")

    def _draw_outcome(self, done: Any) -> None:
        show_notes(done.notes or [Note("done", "Done. The run below is as it stands now.", "info")])
        self._open()

    def _draw(self, stored: StoredRun) -> None:
        visit = self._visit
        show_notes(stored.notes)
        chosen = stored.points.loc[stored.points["point"] == visit["point"]]
        if len(chosen):
            with card(f"Point {visit['point']}"):
                show_points(chosen, visit.units)
                self._draw_corrections(stored, chosen.iloc[0])
                if not stored.is_log:
                    rows = Panel(visit, self._draw_rows)
                    rows.show(
                        partial(
                            trace, visit.db, stored.run, visit["point"], exchanger=stored.exchanger
                        )
                    )
        if stored.is_log:
            with card("Traces"):
                LogView(visit, stored, self._correct)
        with card("Points"):
            hint("Choose a point to see its readings, or to exclude it.")
            named = partial(address, "run", exchanger=stored.exchanger, run=stored.run)
            links = [named(point=point) for point in stored.points["point"]]
            show_points(stored.points, visit.units, links=links)
        show_wet_chart(visit, stored.points, stored.rig)
        with card("History"):
            self._draw_history(stored)

    def _draw_corrections(self, stored: StoredRun, point: pd.Series) -> None:
        db, name = self._visit.db, str(point["point"])
        which = (db, stored.run, [name])

        def take_out() -> None:
            why = reason.value or ""
            self._correct(partial(exclude, *which, reason=why, exchanger=stored.exchanger))

        with box("line"):
            if bool(point["excluded"]):
                put_back = partial(undo_exclusion, *which, exchanger=stored.exchanger)
                button("Undo the exclusion", partial(self._correct, put_back))
            else:
                reason = fields.entry("Reason", "", usual=_REASONS).classes("wide")
                button("Exclude this point", take_out)
            if name in (stored.rig.windows or {}):
                forget = partial(choose_window, db, stored, name, None)
                button("Take back its chosen window", partial(self._correct, forget))

    def _draw_rows(self, found: Provenance) -> None:
        text("h3", "Its rows, as the file has them")
        show_table(found.table, None, self._visit.units)

    def _draw_history(self, stored: StoredRun) -> None:
        history = stored.history
        show_table(history, _HISTORY, self._visit.units)
        if len(history) > 1:

            def go_back() -> None:
                self._correct(partial(return_to, self._visit.db, stored, int(earlier.value or 1)))

            with box("line"):
                numbers = list(map(str, history["revision"].iloc[:-1]))
                earlier = fields.choice("Earlier revision", numbers, numbers[-1])
                button("Go back to it", go_back)
            hint(
                "Going back derives the run again with that rig file and those windows. "
                "Every revision is kept."
            )
