"""The archive: its runs and certificates by filter, exports and reports, and SQL."""

from functools import partial
from pathlib import Path

import pandas as pd

from ...notes import Note
from ...pipeline.archive import Selection
from ...pipeline.archive.certificates import SHORT_FINGERPRINT
from ...pipeline.archive.glossary import VIEWS
from ...reports.documents.html import write_report
from ...reports.summaries.archive import view_listing
from ...workflows.archive import list_stored
from ...workflows.certification import reprint
from ...workflows.exporting import export_view
from ...workflows.report_subject import subject_of_archive
from ...workflows.results import Done, TableResult
from .. import fields
from ..folder import CERTIFICATES, EXPORTS, inside, plain_name
from ..panel import Panel
from ..parts import box, button, card, download_link, hint, link, show_notes, show_table, text
from ..query_card import draw_query
from ..results import ONE_FIGURE_AT_A_TIME, show_runs
from ..visit import Visit, address, stored_exchangers

_FILTERS = {
    "since": ("Since", "as in 2025-01-01"),
    "until": ("Until", "as in 2025-12-31"),
    "operator": ("Operator", ""),
    "tag": ("Tag", ""),
}
_FORMATS = ("xlsx", "csv", "parquet")


def page(visit: Visit) -> None:
    text("h1", "Archive")
    opened = Panel(visit, partial(_Browsing, visit), follows_units=False)
    opened.show(lambda: list(stored_exchangers(visit)["exchanger"]), "Opening the archive")


class _Browsing:
    def __init__(self, visit: Visit, exchangers: list[str]) -> None:
        self._visit = visit
        if not exchangers:
            hint(f"{visit.db} holds no runs yet.")
            link("Import a file", address("import"))
            return
        with card("Runs and certificates"):
            self._draw_filters(exchangers)
            text("h3", "Runs")
            self._runs = Panel(visit, self._draw_runs, name="Runs")
            text("h3", "Certificates")
            self._certificates = Panel(visit, self._draw_certificates, name="Certificates")
        with card("Download what the filters choose"):
            self._draw_downloads()
        with card("Ask in SQL"):
            draw_query(visit, exchangers)
        self._list()

    def _draw_filters(self, exchangers: list[str]) -> None:
        visit = self._visit
        with box("line"):
            options = {"": "all"} | {name: name for name in exchangers}
            changed = fields.remembered(visit, "exchanger", self._list)
            fields.choice("Exchanger", options, visit["exchanger"], changed)
            for key, (label, example) in _FILTERS.items():
                changed = fields.remembered(visit, key, self._list)
                fields.entry(label, visit[key], changed, example=example)

    def _chosen(self) -> tuple[str | None, Selection]:
        given = {key: self._visit[key] or None for key in ("exchanger", *_FILTERS)}
        tags = [*filter(None, [given["tag"]])]
        select = Selection(
            since=given["since"], until=given["until"], operator=given["operator"], tags=tags or ()
        )
        return given["exchanger"], select

    def _list(self) -> None:
        exchanger, select = self._chosen()
        for view, panel in (("runs", self._runs), ("certificates", self._certificates)):
            panel.show(
                partial(list_stored, self._visit.db, view, exchanger=exchanger, select=select)
            )

    def _draw_runs(self, runs: TableResult) -> None:
        show_notes(runs.notes)
        if len(runs.table):
            show_runs(runs.table, self._visit.units)

    def _draw_certificates(self, listed: TableResult) -> None:
        show_notes(listed.notes)
        if (rows := listed.table).empty:
            return

        def write() -> None:
            row = rows.set_index("fingerprint").loc[mark := str(chosen.value)]
            # Another bench's certificate may have the number, and so the file name, of one's own.
            out = CERTIFICATES / ("" if pd.isna(row["merged_from"]) else mark[:SHORT_FINGERPRINT])
            which = self._visit.db, int(row["certificate"])
            written.act(lambda: reprint(*which, fingerprint=mark, out=inside(out)), "Writing")

        show_table(rows, view_listing("certificates", rows).columns, self._visit.units)
        with box("line"):
            options = {
                mark: f"{number}, fingerprint {mark[:SHORT_FINGERPRINT]}"
                for number, mark in zip(rows["certificate"], rows["fingerprint"], strict=True)
            }
            chosen = fields.choice("Certificate", options, list(options)[-1])
            button("Get its PDF and evidence", write)
        written = Panel(self._visit, _draw_files, follows_units=False)

    def _draw_downloads(self) -> None:
        db = self._visit.db

        def export() -> None:
            (exchanger, select), name = self._chosen(), str(view.value)
            file = EXPORTS / plain_name(f"{'-'.join(filter(None, [exchanger, name]))}.{form.value}")

            def work() -> Done:
                return _written(file, export_view(db, inside(file), name, exchanger, select).notes)

            written.act(work, "Exporting")

        def report() -> None:
            (exchanger, select), units = self._chosen(), self._visit.units

            def work() -> Done:
                subject = subject_of_archive(db, exchanger, select)
                file = EXPORTS / plain_name(f"{subject.series.rig.exchanger.id}-report.html")
                with ONE_FIGURE_AT_A_TIME:
                    return _written(write_report(subject, inside(file), units), subject.notes)

            written.act(work, "Writing the report")

        with box("line"):
            view = fields.choice("View", list(VIEWS), "points")
            form = fields.choice("Format", _FORMATS, _FORMATS[0])
            button("Export", export)
            button("Write the report", report)
        hint("Exports are in SI. A report is of one exchanger, in the units of the switch.")
        written = Panel(self._visit, _draw_files, name="Downloads", follows_units=False)


def _written(path: Path, notes: tuple[Note, ...]) -> Done:
    return Done({"files": [str(path)]}, notes)


def _draw_files(done: Done) -> None:
    with box("line"):
        for name in done.facts["files"]:
            download_link(Path(name))
    show_notes(done.notes)
