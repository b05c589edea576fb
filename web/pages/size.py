"""Sizing: regimes and fouling in, and the area, the margins and the season out."""

import os
from functools import partial
from pathlib import Path

from ...config.settings import parse_settings
from ...reports.plots.size import sizing_figure
from ...reports.summaries.size import sizing_summary
from ...sizing.area.settings import SizingFile
from ...thermal.arrangements import SIDES
from ...workflows.areas import SizedUnit, size_unit
from ...workflows.settings_files import new_case
from .. import fields
from ..folder import files_ending, inside
from ..form import SettingsForm
from ..panel import Panel
from ..parts import box, card, hint, show_failure, show_notes, show_summary, text
from ..regime_fields import (
    FOULINGS,
    OpenedFile,
    draw_file_choice,
    draw_regimes,
    draw_saving,
    open_settings,
)
from ..results import show_figure
from ..stream_fields import draw_arrangement, draw_fluids
from ..visit import Visit

_STATED = "a clean k that I state"
_SEASON_FILES = (
    ("curve", "Curve case of the building", (".toml",)),
    ("table", "Table of the supply", (".csv", ".xlsx")),
)


def page(visit: Visit) -> None:
    text("h1", "Size")
    opened = Panel(visit, partial(_Sizing, visit), follows_units=False)
    opened.show(lambda: open_settings(visit, "case", new_case), "Opening")


class _Sizing:
    def __init__(self, visit: Visit, opened: OpenedFile) -> None:
        self._visit, self._exchangers = visit, opened.exchangers
        with box("halves"):
            with card("Case"):
                with box("line"):
                    draw_file_choice(visit, opened)
                self._form = SettingsForm(
                    opened.name, opened.text, self._draw_form, self._size, is_saved=opened.is_saved
                )
                draw_saving(visit, self._form)
            with card("Result"):
                self._result = Panel(visit, self._draw_result, name="Result")
        self._size()

    def _draw_form(self, form: SettingsForm) -> None:
        is_fitted = form["exchanger", "fit"] is not None
        with box("fields"):
            if form["geometry",] is None:
                self._draw_source(form)
            else:
                hint("k comes from the [geometry] in the file's text.").classes("wide")
            if not is_fitted:
                draw_arrangement(form)
            by_side = any(form["exchanger", f"{side}_fouling"] for side in SIDES)
            for key in ("hot_fouling", "cold_fouling") if by_side else ("fouling",):
                form.entry(key.replace("_", " ").capitalize(), "exchanger", key, usual=FOULINGS)
            form.entry("Area to check", "exchanger", "area", example="none: find it")
        if not is_fitted:
            draw_fluids(form)
        draw_regimes(form)
        _draw_season(form)

    def _draw_source(self, form: SettingsForm) -> None:
        def choose(source: str) -> None:
            unfit = [("exchanger", "k_clean"), ("exchanger", "arrangement"), ("hot",), ("cold",)]
            fit = {"exchanger": source} if source else None
            form.set_all({("exchanger", "fit"): fit, **dict.fromkeys(unfit if source else ())})

        fit = form["exchanger", "fit"]
        if fit is not None and form["exchanger", "fit", "exchanger"] is None:
            hint("k comes from the saved fit that the file's text names.").classes("wide")
            return
        options = {name: f"the tests of {name}" for name in self._exchangers} | {"": _STATED}
        fields.choice("k from", options, str(fit["exchanger"]) if fit else "", choose).classes(
            "wide"
        )
        if fit is None:
            form.entry("Clean k", "exchanger", "k_clean", example="as in 1280 W/(m2*K)")

    def _size(self) -> None:
        name, case_text = self._form.name, self._form.text

        def work() -> SizedUnit:
            case, path = parse_settings(case_text, name, SizingFile), inside(name)
            for other in case.named_files:
                inside(path.parent / other)
            return size_unit(path, self._visit.db, "regimes", unsaved=case)

        self._result.show(work, "Sizing")

    def _draw_result(self, sized: SizedUnit) -> None:
        units = self._visit.units
        if sized.failure:
            show_failure(sized.failure)
        answer, *tables = sizing_summary(sized, units)
        show_summary([answer], units)
        show_notes(sized.notes)
        figure = partial(sizing_figure, sized.sizing, units=units)
        show_figure(self._visit, figure, "The duty available beside the duty needed")
        show_summary(tables, units)


def _draw_season(form: SettingsForm) -> None:
    def change(key: str, value: str) -> None:
        others = {k: v for k, v in (form["season",] or {}).items() if k != key}
        form.set(["season", key] if value or others else ["season"], value)

    with box("group stack"):
        text("h3", "Season")
        with box("fields"):
            for key, label, suffixes in _SEASON_FILES:
                # A case names its files from its own folder.
                names = [
                    os.path.relpath(p, Path(form.name).parent) for p in files_ending(*suffixes)
                ]
                value = str(form["season", key] or "")
                fields.entry(label, value, partial(change, key), usual=names).classes("wide")
        hint("With a curve case, a table by outdoor temperature, or both, every degree is checked.")
