"""A data file becomes points: its columns, its rig file as a form, and the archive."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from nicegui import ui
from nicegui.events import UploadEventArguments

from ...acquisition.drafting.preview import ColumnPreview, preview_columns
from ...acquisition.rig import parse_rig
from ...config.files import read_text
from ...errors import InputError
from ...notes import Note
from ...pipeline.archive.ingestion import DATA_SUFFIXES
from ...workflows.draft_trial import sum_up
from ...workflows.importing import look_at
from ...workflows.ingesting import Ingestion, ingest_files
from ...workflows.reducing import reduce_data
from ...workflows.results import Done, TableResult
from .. import fields
from ..folder import arrival_place, files_ending, free_name, inside, keep_upload, settings_files
from ..form import SettingsForm
from ..guard import MOST_UPLOAD_BYTES, TOO_LARGE
from ..panel import Panel
from ..parts import box, button, card, hint, link, show_drawing, show_failure, show_notes, text
from ..results import show_findings, show_ingestion, show_points
from ..rig_form import draw_rig_form
from ..traces import sparkline
from ..visit import Visit, address, go

# The draft's other notes come from trying it, and the points beside the form are more recent.
_ON_THE_DRAFT = ("guessed", "drafted_as_table", "pressure_datum")


@dataclass(frozen=True)
class _Opened:
    file: Path
    columns: list[ColumnPreview]
    rig_name: str
    rig_text: str
    is_saved: bool
    rigs: list[str]
    notes: tuple[Note, ...] = ()


def page(visit: Visit) -> None:
    if visit["file"]:
        with box("line"):
            text("h1", f"Import {visit['file']}")
            link("Choose another file", address("import"))
        opened = Panel(visit, partial(_Importing, visit), follows_units=False)
        opened.show(lambda: _open(visit["file"], visit["rig"]), "Reading the file")
        return
    text("h1", "Import")
    with box("halves"):
        with card("Drop a file"):
            _draw_upload()
        with card("Or choose one from the folder"):
            Panel(visit, _draw_files).show(lambda: files_ending(*DATA_SUFFIXES))


def _draw_upload() -> None:
    async def keep(event: UploadEventArguments) -> None:
        try:
            await event.file.save(arrived := arrival_place())
            go(address("import", file=keep_upload(arrived, event.file.name)))
        except InputError as error:
            refuse(str(error))
        except OSError as error:
            refuse(f"{event.file.name} cannot be kept: {error.strerror}. Check the free space.")

    def refuse(reason: str = TOO_LARGE) -> None:
        upload.reset()
        with refusals.clear():
            show_failure(reason)

    upload = ui.upload(
        label="A logger's export, a workbook or a table of points",
        auto_upload=True,
        max_file_size=MOST_UPLOAD_BYTES - 2**20,
        on_upload=keep,
        on_rejected=lambda: refuse(),
    ).classes("drop")
    upload.on("failed", lambda: refuse("The upload did not arrive whole. Try it again."), args=[])
    refusals = box("stack")
    hint("Drop it on the box, or press +. A copy is kept in the folder imports.")


def _draw_files(files: list[Path]) -> None:
    for file in files:
        link(str(file), address("import", file=file))
    if not files:
        hint("The app's folder holds no data file yet.")


def _open(name: str, rig: str) -> _Opened:
    file, rigs = inside(name), settings_files("rig", "rig with instruments")
    if rig:
        return _Opened(file, preview_columns(file), rig, read_text(inside(rig)), True, rigs)
    rig = str(free_name(f"{file.name.partition('.')[0]}-rig.toml"))
    look = look_at(file, rig)
    return _Opened(file, look.columns, rig, look.draft.text, False, rigs, look.notes)


class _Importing:
    def __init__(self, visit: Visit, opened: _Opened) -> None:
        self._visit, self._file = visit, opened.file
        with box("halves"):
            with box("stack"):
                with card("Rig file"):
                    self._draw_rig(opened)
                with card("Columns of the file"):
                    _draw_columns(opened.columns)
            with card("Points"):
                self._draw_actions(opened)
                self._points = Panel(visit, self._draw_points, name="Points")
        self._reduce()

    def _draw_rig(self, opened: _Opened) -> None:
        def start_from(rig: str) -> None:
            go(address("import", file=opened.file, rig=rig))

        with box("line"):
            options = {"": "a draft from the file's headers"} | {rig: rig for rig in opened.rigs}
            fields.choice("Start from", options, self._visit["rig"], start_from).classes("wide")
        if not opened.is_saved:
            hint("All of this is guessed from the file. Check each field, the fluids above all.")
        show_notes(note for note in opened.notes if note.code in _ON_THE_DRAFT)
        draw = partial(draw_rig_form, columns=opened.columns)
        self._form = SettingsForm(
            opened.rig_name, opened.rig_text, draw, self._reduce, is_saved=opened.is_saved
        )

    def _draw_actions(self, opened: _Opened) -> None:
        with box("line"):
            fields.entry("Save the rig file as", opened.rig_name, self._form.rename)
            button("Save", lambda: done.act(self._form.saving(), "Saving"))
            button("Save and ingest", lambda: done.act(self._ingesting(), "Storing"), chief=True)
        done = Panel(self._visit, self._draw_done, name="Outcome")

    def _ingesting(self) -> Callable[[], Ingestion]:
        save, name, rig_text = self._form.saving(), self._form.name, self._form.text

        def work() -> Ingestion:
            rig = parse_rig(rig_text, name)
            save()
            return ingest_files(self._visit.db, [self._file], rig)

        return work

    def _draw_done(self, done: Done | Ingestion) -> None:
        self._visit.remember(rig=self._form.name)
        if isinstance(done, Ingestion):
            show_ingestion(done)
        else:
            show_notes(done.notes)

    def _reduce(self) -> None:
        name, rig_text = self._form.name, self._form.text
        self._points.show(lambda: reduce_data(self._file, parse_rig(rig_text, name)), "Reducing")

    def _draw_points(self, reduced: TableResult) -> None:
        text("p", f"{sum_up(reduced.table)}.").classes("verdict").props("role=status")
        if reduced.failure:
            show_failure(reduced.failure)
        show_findings(reduced.notes)
        show_points(reduced.table, self._visit.units, brief=True)


def _draw_columns(columns: list[ColumnPreview]) -> None:
    empty = [column.name for column in columns if column.content == "empty"]
    with box("columns"):
        for column in (column for column in columns if column.name not in empty):
            with ui.element():
                text("b", column.name)
                if column.course.size:
                    show_drawing(sparkline(column.course), f"The course of {column.name}")
                hint(column.content)
    if empty:
        hint(f"Empty: {', '.join(empty)}.")
