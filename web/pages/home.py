"""The first page: the exchangers in the archive, and any test that is running."""

from functools import partial
from pathlib import Path

import pandas as pd

from ...reports.summaries.archive import view_listing
from ...workflows.bench import journals_among, new_journal_name, start_test
from ...workflows.demo import store_demo
from ..folder import files_ending
from ..panel import Panel
from ..parts import box, button, card, hint, link, show_table, text
from ..visit import Visit, address, go, stored_exchangers

_LOOK_EVERY_S = 5.0


def page(visit: Visit) -> None:
    text("h1", "Exchangers")
    running = Panel(visit, _draw_running, name="Running tests")
    running.keep_showing(_running_tests, _LOOK_EVERY_S)
    stored = Panel(visit, partial(_draw_exchangers, visit), name="Stored exchangers")
    stored.show(lambda: stored_exchangers(visit), "Opening the archive")
    hint(f"The app works in {Path.cwd()}, and the archive is {visit.db}.")


def _running_tests() -> frozenset[Path]:
    return frozenset(each.path for each in journals_among(files_ending(".csv")) if each.is_running)


def _draw_running(journals: frozenset[Path]) -> None:
    if journals:
        with card("Being logged now"):
            for journal in sorted(journals):
                link(f"● {journal}", address("live", journal=journal))


def _draw_exchangers(visit: Visit, exchangers: pd.DataFrame) -> None:
    if exchangers.empty:
        _draw_welcome(visit)
        return
    with box("card"):
        links = [address("exchanger", exchanger=name) for name in exchangers["exchanger"]]
        show_table(
            exchangers, view_listing("exchangers", exchangers).columns, visit.units, links=links
        )


def _draw_welcome(visit: Visit) -> None:
    def try_demo() -> str:
        return address("exchanger", exchanger=store_demo(visit.db).law.exchanger)

    def try_simulator() -> str:
        start_test(journal := Path(new_journal_name(simulated=True)), None, speed="20")
        return address("live", journal=journal)

    with card("There are no tests here yet"):
        text("p", "Try hxlab on a published test or on a simulated rig, or bring your own file.")
        with box("line"):
            button("Load the demo", lambda: step.act(try_demo, "Reducing nine runs"), chief=True)
            button("Log a simulated rig", lambda: step.act(try_simulator, "Starting the rig"))
            button("Import a file", lambda: go(address("import")))
        step = Panel(visit, go)
