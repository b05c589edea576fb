"""A test as it runs, and starting one."""

from functools import partial

import pandas as pd
from nicegui import ui

from ...acquisition.logger_link import RequestKind, ask_logger
from ...errors import HxlabError, InputError
from ...fitting import Plan
from ...fitting.series import Series
from ...reports.summaries.fit import plan_summary
from ...reports.units import display_unit
from ...thermal.arrangements import SIDES, Side
from ...workflows.bench import FoundJournal, journals_among, new_journal_name, start_test
from ...workflows.following import FollowedTest, follow
from ...workflows.ingesting import ingest_files
from ...workflows.laws import plan_after
from .. import fields
from ..charts import points_chart, show_chart
from ..folder import files_ending, inside, settings_files
from ..panel import Panel, attempt
from ..parts import (
    box,
    button,
    card,
    confirmed,
    folded,
    hint,
    link,
    show_failure,
    show_notes,
    show_summary,
    show_table,
    text,
)
from ..results import show_findings, show_ingestion, show_points
from ..rig_now import RigNow
from ..visit import Visit, address, go

_LOOK_EVERY_S = 0.5
_POINTS_EVERY_S = 2.0
_TESTS_ADVISED = 3
_EXAMPLE = "the example rig"


def page(visit: Visit) -> None:
    if visit["journal"]:
        text("h1", visit["journal"])
        Panel(visit, partial(_Watching, visit), follows_units=False).show(
            lambda: _follow(visit), "Reading the journal"
        )
        with folded("Follow it with another rig file"):
            Panel(visit, partial(_draw_other_rig, visit)).show(
                lambda: settings_files("rig with instruments")
            )
        return
    text("h1", "Live")
    with box("halves"):
        with card("Start a test"):
            Panel(visit, partial(_draw_start, visit), follows_units=False).show(
                lambda: settings_files("rig with instruments")
            )
        with card("Follow a journal"):
            journals = Panel(visit, partial(_draw_journals, visit))
            journals.show(lambda: journals_among(files_ending(".csv")))


def _follow(visit: Visit) -> FollowedTest:
    rig = inside(visit["rig"]) if visit["rig"] else None
    test = follow(inside(visit["journal"]), rig)
    test.look()
    return test


def _draw_other_rig(visit: Visit, rigs: list[str]) -> None:
    def follow_with(rig: str) -> None:
        go(address("live", journal=visit["journal"], rig=rig))

    with box("line"):
        options = {"": "the one that the journal records"} | {rig: rig for rig in rigs}
        fields.choice("Rig file", options, visit["rig"], follow_with)


def _draw_journals(visit: Visit, journals: list[FoundJournal]) -> None:
    if not journals:
        hint("There is no journal in this folder. One that `hxlab log` writes here will be listed.")
        return
    rows = pd.DataFrame(
        {
            "journal": [str(each.path) for each in journals],
            "state": ["● being logged" if each.is_running else "ended" for each in journals],
            "last written": [pd.Timestamp(each.written_at) for each in journals],
        }
    )
    show_table(rows, None, visit.units, links=[address("live", journal=j.path) for j in journals])


def _draw_start(visit: Visit, rigs: list[str]) -> None:
    def start(*, simulated: bool) -> None:
        name = (journal.value or "").strip() or new_journal_name(simulated=simulated)
        chosen, seconds, pace, anyway = rig.value, interval.value, speed.value, missing.value

        def work() -> str:
            if not (chosen or simulated):
                raise InputError("Choose the rig file, or try the example with Simulate.")
            path = inside(name)
            options = {"interval": seconds or "1", "speed": (pace or "1") if simulated else None}
            start_test(
                path, inside(chosen) if chosen else None, allow_missing=bool(anyway), **options
            )
            return address("live", journal=path)

        step.act(work, "Starting the logger")

    with box("fields"):
        options = {name: name for name in rigs} | {"": _EXAMPLE}
        rig = fields.choice("Rig file", options, next(iter(options))).classes("wide")
        journal = fields.entry("Journal", "", example="named by the date and time").classes("wide")
        interval = fields.entry("Seconds between scans", "1", usual=["0.1", "0.5", "1", "2", "5"])
        speed = fields.entry("Speed, if simulated", "20", usual=["1", "20", "100"])
    missing = ui.checkbox("Start even if an instrument does not answer")
    with box("line"):
        button("Start logging", partial(start, simulated=False), chief=True)
        button("Simulate", partial(start, simulated=True))
    step = Panel(visit, go)
    hint("The logger is a process of its own. It goes on if you close the browser or end the app.")


class _Watching:
    """The page of one journal. Its parts are made once and then kept up to date."""

    def __init__(self, visit: Visit, test: FollowedTest) -> None:
        self._visit, self._test = visit, test
        self._now = RigNow(visit, test.rig, self._draw_controls)
        if test.rig.is_finished:
            self._draw_results()
        else:
            hint("There is no k or balance until the rig file describes the whole test.")
        ui.timer(_LOOK_EVERY_S, self._look)

    async def _look(self) -> None:
        watch = await attempt(self._test.look)
        if not self._controls.is_deleted:
            self._now.show(watch)
            is_running = not isinstance(watch, HxlabError) and watch.is_running
            self._controls.visible, self._afterwards.visible = is_running, not is_running

    def _draw_controls(self) -> None:
        def note() -> None:
            if words := (self._note.value or "").strip():
                self._ask("note", words)
                self._note.value = ""

        with box("line") as self._controls:
            button("Mark the next point", lambda: self._ask("mark"), chief=True)
            self._note = fields.entry("Note", "", example="as in fan at 40 Hz").classes("wide")
            self._note.props(remove="debounce").on("keydown.enter", note)
            button("Add the note", note)
            stop = confirmed("Stop logging now?", "Stop the test", lambda: self._ask("stop"))
            button("Stop", stop)
        with box("line") as self._afterwards:
            button("Store in the archive", self._store, chief=True)
            link("Start another test", address("live"))
        self._controls.visible = self._afterwards.visible = False
        self._refused = box("stack")
        self._stored = Panel(self._visit, show_ingestion)

    def _ask(self, kind: RequestKind, words: str = "") -> None:
        with self._refused.clear():
            try:
                ask_logger(self._test.journal, kind, words)
            except HxlabError as error:
                show_failure(error)

    def _store(self) -> None:
        work = partial(ingest_files, self._visit.db, [self._test.journal], self._test.rig)
        self._stored.act(work, "Reducing and storing")

    def _draw_results(self) -> None:
        with box("halves"):
            with card("Points so far"):
                points = Panel(self._visit, self._draw_points, name="Points so far")
            with card("Next set point"):
                with box("line"):
                    for side in SIDES:
                        changed = fields.remembered(self._visit, f"{side}_flow", self._advise)
                        label, value = (
                            f"{side.capitalize()} flows to cover",
                            self._visit[f"{side}_flow"],
                        )
                        fields.entry(label, value, changed, example="as in 4..12 kg/min")
                self._plan = Panel(self._visit, self._draw_plan, name="Next set point")
        self._series: Series | None = None
        points.keep_showing(self._points, _POINTS_EVERY_S)
        self._advise()

    def _points(self) -> Series | str:
        try:
            return self._test.points_so_far()
        except HxlabError as error:
            return str(error)

    def _draw_points(self, series: Series | str) -> None:
        if isinstance(series, str) or series.used.empty:
            hint("No point yet. One appears once the rig has been steady for a whole window.")
            if isinstance(series, str):
                hint(series)
            return
        show_chart(points_chart(series.used, self._visit.units))
        show_points(series.used, self._visit.units, brief=True)
        show_findings(note for note in series.notes if note.level == "warning")
        if series is not self._series:
            self._series = series
            self._advise()

    def _advise(self) -> None:
        flows: dict[Side, list[str]] = {
            side: [*filter(None, [self._visit[f"{side}_flow"]])] for side in SIDES
        }
        series = self._series

        def work() -> Plan | str:
            if not (flows["hot"] or flows["cold"]) and (
                series is None or len(series.used) < _TESTS_ADVISED
            ):
                return "Give the flows to cover. After three points, those tested so far will do."
            return plan_after(series, flows, count=_TESTS_ADVISED)

        self._plan.show(work, None)

    def _draw_plan(self, planned: Plan | str) -> None:
        if isinstance(planned, str):
            hint(planned)
            return
        told = self._series.notes if self._series else ()
        unit, first = display_unit("_kg_s", self._visit.units), planned.tests.iloc[0]
        flows = {side: first[f"{side}_flow_kg_s"] for side in SIDES}
        wanted = (
            f"{side} flow {unit.text(flow)}" for side, flow in flows.items() if pd.notna(flow)
        )
        text("p", f"Next: {', '.join(wanted)}").classes("verdict")
        show_summary(plan_summary(planned, "power"), self._visit.units)
        show_notes(note for note in planned.notes if note not in told)
