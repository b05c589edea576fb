"""A catalogue is rated as it is typed; then its data sheet is written."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...config.settings import parse_settings
from ...reports.documents.data_sheet import write_data_sheet
from ...reports.documents.data_sheet_content import reading_notes
from ...reports.plots.catalogue import CAPTION, duty_figures
from ...reports.summaries.catalogue import catalogue_summary
from ...sizing.catalogue.ratings import Catalogue, catalogue_of
from ...sizing.catalogue.settings import CatalogueFile
from ...workflows.settings_files import new_catalogue
from .. import fields
from ..folder import EXPORTS, inside
from ..form import SettingsForm
from ..panel import Panel
from ..parts import box, button, card, download_link, hint, link, show_notes, show_summary, text
from ..regime_fields import (
    FOULINGS,
    REGIME,
    OpenedFile,
    draw_each,
    draw_file_choice,
    draw_saving,
    open_settings,
)
from ..results import ONE_FIGURE_AT_A_TIME, show_figures
from ..visit import Visit, address

_HEADING = {"title": "Title", "manufacturer": "Manufacturer", "reference": "Reference"}
_OUTSIDE = {"mark": "marked", "empty": "left empty"}
_TEMPERATURES = ("hot_in", "hot_out", "cold_in", "cold_out", "wet_bulb")


def page(visit: Visit) -> None:
    text("h1", "Catalogue")
    opened = Panel(visit, partial(_Cataloguing, visit), follows_units=False)
    opened.show(lambda: open_settings(visit, "catalogue", new_catalogue), "Opening")


class _Cataloguing:
    def __init__(self, visit: Visit, opened: OpenedFile) -> None:
        self._visit, self._exchangers = visit, opened.exchangers
        if not (opened.exchangers or opened.others):
            hint("A catalogue is rated from stored tests, and the archive has none yet.")
            link("Import a file", address("import"))
            return
        with box("halves"):
            with card("Case"):
                with box("line"):
                    draw_file_choice(visit, opened)
                self._form = SettingsForm(
                    opened.name, opened.text, self._draw_form, self._rate, is_saved=opened.is_saved
                )
                draw_saving(visit, self._form)
            with box("stack"):
                with card("Data sheet"):
                    self._draw_actions()
                with card("Ratings"):
                    self._ratings = Panel(visit, self._draw_ratings, name="Ratings")
        self._rate()

    def _draw_form(self, form: SettingsForm) -> None:
        def draw_flows(*key: str | int, example: str) -> None:
            for side in ("hot", "cold"):
                form.entry(f"{side.capitalize()} flows", *key, f"{side}_flow", example=example)

        def draw_exchanger(at: int) -> None:
            if isinstance(fit := form["exchanger", at, "fit"], dict) and "exchanger" in fit:
                form.choice("Tests of", self._exchangers, "exchanger", at, "fit", "exchanger")
            else:
                hint("Its law is the saved fit that the file's text names.").classes("wide")
            form.entry("Sold as", "exchanger", at, "name", example="its id")
            draw_flows("exchanger", at, example="as above")

        def draw_regime(at: int) -> None:
            form.entry("Name", "regime", at, "name", example="its temperatures")
            for key in _TEMPERATURES:
                form.entry(REGIME[key][0], "regime", at, key, example=REGIME[key][1])

        with box("fields"):
            for key, label in _HEADING.items():
                form.entry(label, "catalogue", key)
            draw_flows("catalogue", example="as in 1000..4000 m3/h")
            form.entry("Fouling", "catalogue", "fouling", example="none", usual=FOULINGS)
            outside, key = str(form["catalogue", "outside"] or "mark"), ["catalogue", "outside"]
            fields.choice("Untested rows are", _OUTSIDE, outside, partial(form.set, key))
        first = {"fit": {"exchanger": next(iter(self._exchangers), "")}}
        draw_each(form, "exchanger", draw_exchanger, lambda n: first | {"name": f"exchanger {n}"})
        with draw_each(form, "regime", draw_regime, lambda n: {"name": f"regime {n}"}):
            hint("With an outlet, that side's flow is found. Flows left out run over those tested.")

    def _rating(self) -> Callable[[], Catalogue]:
        name, case_text = self._form.name, self._form.text

        def work() -> Catalogue:
            case, folder = parse_settings(case_text, name, CatalogueFile), inside(name).parent
            for other in case.named_files(folder):
                inside(other)
            return catalogue_of(case, folder, self._visit.db)

        return work

    def _rate(self) -> None:
        self._ratings.show(self._rating(), "Rating")

    def _draw_ratings(self, catalogue: Catalogue) -> None:
        units = self._visit.units
        show_summary(catalogue_summary(catalogue, units), units)
        for note in reading_notes(catalogue):
            hint(note)
        show_notes(catalogue.notes)
        for entry in catalogue.entries:
            text("h3", f"{entry.name}: selection charts")
            show_figures(self._visit, partial(duty_figures, entry, units), "Duty against the flow")
        hint(CAPTION)

    def _draw_actions(self) -> None:
        def write() -> None:
            rate, save, units = self._rating(), self._form.saving(), self._visit.units
            out = EXPORTS / f"{Path(self._form.name).stem}.pdf"

            def work() -> tuple[Path, Path]:
                catalogue = rate()
                save()
                with ONE_FIGURE_AT_A_TIME:
                    inside(out.with_suffix(".xlsx"))
                    return write_data_sheet(catalogue, inside(out), units=units)

            written.act(work, "Typesetting")

        def draw(paths: tuple[Path, Path]) -> None:
            self._visit.remember(file=self._form.name)
            text("p", "The data sheet is ready.").classes("verdict").props("role=status")
            with box("line"):
                for path in paths:
                    download_link(path)

        with box("line"):
            button("Write PDF and xlsx", write, chief=True)
            hint("It saves the case file first.")
        written = Panel(self._visit, draw, name="Data sheet")
