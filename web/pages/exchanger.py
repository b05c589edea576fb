"""One exchanger: its law, the other models beside it, a rating, its fouling and its runs."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from nicegui import ui

from ...config.units import Kind, parse_quantity
from ...errors import HxlabError, concerning
from ...fitting import Dimensionless, Fit, Trend, measured_law
from ...fitting.prediction import Prediction
from ...fitting.series import Series, load_series
from ...reports.plots.dimensionless import dimensionless_figure
from ...reports.plots.trend import trend_figure
from ...reports.summaries.dimensionless import dimensionless_summary
from ...reports.summaries.fit import BUDGET_TITLE, law_summary, prediction_summary, ranking_listing
from ...reports.summaries.trend import trend_summary
from ...reports.units import display_unit, format_number
from ...thermal.arrangements import SIDES, Side
from ...workflows.archive import list_stored
from ...workflows.fouling import follow_fouling
from ...workflows.laws import FittedLaw, fit_law, fit_series
from ...workflows.prediction import predict_table
from ...workflows.results import TableResult
from ...workflows.sources import Origin
from ...workflows.surfaces import has_geometry, reduce_surfaces
from .. import fields
from ..charts import law_chart, region_chart, show_chart
from ..panel import Panel
from ..parts import (
    box,
    button,
    card,
    folded,
    hint,
    link,
    show_notes,
    show_summary,
    show_table,
    text,
)
from ..regime_fields import FOULINGS
from ..results import show_figure, show_runs, show_wet_chart
from ..visit import Visit, address, go

_MODELS = {"": "power, the default", **{n: n for n in ("shifted", "wilson", "films", "best")}}
_TARGETS = {"": "as hxlab fit chooses", "k_std": "k_std", "k": "measured k", "ua": "UA"}
_TYPED_UNITS = {"si": ("kg/s", "degC"), "us": ("lb/h", "degF"), "kcal": ("kg/h", "degC")}


def page(visit: Visit) -> None:
    name, wanted = visit["exchanger"], visit["exchanger"] or None
    with box("line"):
        text("h1", name or "Exchanger")
        for label, target in (
            ("Size it", "size"),
            ("Make its data sheet", "catalogue"),
            ("Certify it", "certify"),
            ("Report and exports", "archive"),
        ):
            link(label, address(target, exchanger=name))
    with box("sidebar"):
        with card("Law"):
            law = _draw_law(visit)
        with box("stack"):
            with card("Rating"):
                rating = Panel(visit, partial(_Rating, visit))
                law.then(lambda: rating.show(lambda: visit.stored(measured_law, wanted), "Fitting"))
            with card("Runs"):
                runs = Panel(visit, partial(_draw_runs, visit), name="Runs")
                law.then(
                    lambda: runs.show(lambda: visit.stored(list_stored, "runs", exchanger=wanted))
                )
    more = Panel[Series](visit, partial(_draw_surfaces, visit))
    law.then(lambda: rating.then(lambda: more.show(lambda: _series_or_none(visit), None)))
    with card("Fouling"):
        follow = _draw_fouling(visit)
    law.then(lambda: rating.then(follow))


def _series_or_none(visit: Visit) -> Series | None:
    with suppress(HxlabError):  # the law's card says why there is none
        return visit.stored(load_series, visit["exchanger"] or None)
    return None


def _draw_surfaces(visit: Visit, series: Series) -> None:
    """Add the cards that only some exchangers have."""
    show_wet_chart(visit, series.used, series.rig)
    if has_geometry(series):
        with card("Dimensionless results"):
            panel = Panel(visit, partial(_draw_dimensionless, visit), name="Dimensionless results")
        panel.show(partial(reduce_surfaces, series), "Parting the resistances")


def _draw_dimensionless(visit: Visit, found: Dimensionless) -> None:
    show_notes(found.notes)
    if found.reduced_sides:
        show_figure(visit, partial(dimensionless_figure, found), "Nu, j and f against Re")
    with folded("The correlations, the sizes that they rest on, and the points"):
        show_summary(dimensionless_summary(found, visit.units), visit.units)


def _draw_runs(visit: Visit, runs: TableResult) -> None:
    show_runs(runs.table, visit.units)


def _chosen(visit: Visit) -> tuple[str | None, str | None, str | None]:
    return visit["exchanger"] or None, visit["model"] or None, visit["target"] or None


def _fitted(
    db: Path, exchanger: str | None, model: str | None, target: str | None, *, ranked: bool
) -> FittedLaw:
    return fit_series(load_series(db, exchanger), model=model, target=target, ranked=ranked)


def _draw_law(visit: Visit) -> Panel[FittedLaw]:
    def fit() -> None:
        chosen = _chosen(visit)
        law.show(lambda: visit.stored(_fitted, *chosen, ranked=False), "Fitting")

    def store() -> None:
        exchanger, model, target = _chosen(visit)
        origin = Origin(exchanger=exchanger, db=visit.db)
        stored.act(partial(fit_law, origin, model=model, target=target), "Storing the fit")

    with box("line"):
        fields.choice("Model", _MODELS, visit["model"], fields.remembered(visit, "model", fit))
        fields.choice("Of", _TARGETS, visit["target"], fields.remembered(visit, "target", fit))
        sides = {"": "hot flow", "cold": "cold flow"}
        redraw = fields.remembered(visit, "against", lambda: law.redraw())
        fields.choice("Against", sides, visit["against"], redraw)
    law = Panel(visit, partial(_draw_fitted, visit), name="Law")
    with box("line"):
        button("Store this fit", store)
        hint("A model that you name and store also rates this exchanger's duties.")
    stored = Panel(visit, partial(_draw_stored, visit), follows_units=False)
    fit()
    return law


def _draw_stored(visit: Visit, fitted: FittedLaw) -> None:
    # The rating may rest on another law now.
    if any(note.code == "stored" for note in fitted.notes):
        ui.notify(fitted.notes[-1])
        go(address(visit.page, **visit.query))
    else:
        show_notes(fitted.notes[-1:])


def _draw_fitted(visit: Visit, fitted: FittedLaw) -> None:
    law = fitted.law

    def trace_of(at: int) -> str:
        return address(
            "run", exchanger=law.exchanger, run=law.sample.runs[at], point=law.sample.points[at]
        )

    is_cold = visit["against"] == "cold" or "hot" not in law.flow_sides
    against: Side = "cold" if is_cold and "cold" in law.flow_sides else "hot"
    show_chart(law_chart(law, against, visit.units), lambda at: go(trace_of(at)))
    hint(
        "Marks are test points: click one to see its readings. A curve is dotted outside the "
        "tested region, and its band is the 95 % interval of the fit."
    )
    show_notes(fitted.notes)
    show_summary(law_summary(fitted, visit.units), visit.units)
    if fitted.ranking is None:
        others = Panel(visit, _draw_ranking, name="Models", follows_units=False)
        chosen = _chosen(visit)
        others.show(lambda: visit.stored(_fitted, *chosen, ranked=True), "Ranking")
    if len(law.flow_sides) > 1:
        show_chart(region_chart(law, visit.units), lambda at: go(trace_of(at)))
    with folded("The points, and how far each lies from the law"):
        columns = {
            "point": "point",
            "run": "run",
            law.column: law.symbol,
            "residual_pct": "above the law",
        }
        show_table(law.points, columns, visit.units, links=[*map(trace_of, range(len(law.sample)))])


def _draw_ranking(fitted: FittedLaw) -> None:
    if fitted.ranking is not None:
        show_summary([ranking_listing(fitted.ranking)], "si")


class _Rating:
    """Fields that start amid the tests, and what `hxlab predict` gives for them."""

    def __init__(self, visit: Visit, law: Fit) -> None:
        self._visit, self._law, self._usual = visit, law, _amid_the_tests(law, visit)
        with box("fields pairs"):
            for key, usual in self._usual.items():
                label = key.replace("_in", " inlet").replace("_", " ").capitalize()
                changed = fields.remembered(visit, key, self._rate)
                fields.entry(label, visit[key] or usual, changed, example=usual)
        self._result = Panel(visit, self._draw, name="Rating", follows_units=False)
        self._rate()

    def _rate(self) -> None:
        typed = {key: self._visit[key] or usual for key, usual in self._usual.items()}
        self._result.show(partial(_predict, self._law, typed), "Rating")

    def _draw(self, prediction: Prediction) -> None:
        units = self._visit.units
        facts, *values = prediction_summary(prediction, units)
        budget = [values.pop()] if values[-1].title == BUDGET_TITLE else []
        show_summary(values, units)
        show_notes(prediction.notes)
        with folded("The law behind it, and its budget"):
            show_summary([facts, *budget], units)


def _amid_the_tests(law: Fit, visit: Visit) -> dict[str, str]:
    (flow, degrees), typed = _TYPED_UNITS[visit.units], {}
    for side in law.flow_sides:
        middle = np.median(law.sample.flow(side))
        typed[f"{side}_flow"] = (
            f"{format_number(display_unit('_kg_s', visit.units)(middle))} {flow}"
        )
    for side, ends in law.inlets.items():
        typed[f"{side}_in"] = f"{display_unit('_c', visit.units)(sum(ends) / 2):z.0f} {degrees}"
    if law.rig and (humidity := float(law.ambient.fluid(law.rig, "hot").moisture[0])):
        typed["air_humidity"] = f"{1e3 * humidity:.3g} g/kg"
    return typed


def _predict(law: Fit, typed: Mapping[str, str]) -> Prediction:
    inlets: dict[Side, float | None] = dict.fromkeys(SIDES)
    for side in SIDES:
        if inlet := typed.get(f"{side}_in"):
            with concerning(f"{side.capitalize()} inlet"):
                inlets[side] = parse_quantity(inlet, Kind.TEMPERATURE)
    flows: dict[Side, list[str]] = {s: [*filter(None, [typed.get(f"{s}_flow")])] for s in SIDES}
    # A percentage can only be a relative humidity.
    moisture = typed.get("air_humidity")
    air = {"relative_humidity" if "%" in (moisture or "") else "humidity": moisture}
    return predict_table(law, flows, inlets, air=air)


def _trend(db: Path, exchanger: str | None, allowance: str) -> Trend | str:
    limit = parse_quantity(allowance, Kind.RESISTANCE) if allowance else None
    try:
        return follow_fouling(Origin(exchanger=exchanger, db=db), allowance=limit)
    except HxlabError as error:
        return str(error)  # most exchangers have been tested once, and that is no fault


def _draw_fouling(visit: Visit) -> Callable[[], None]:
    """Draw the card, and return what fills it."""

    def follow() -> None:
        exchanger = visit["exchanger"] or None
        panel.show(
            lambda: visit.stored(_trend, exchanger, visit["allowance"]), "Following the trend"
        )

    def draw(trend: Trend | str) -> None:
        if isinstance(trend, str):
            hint(trend)
            return
        with box("halves"):
            figure = partial(trend_figure, trend, units=visit.units)
            if trend.points["tested_at"].dt.date.nunique() > 1:
                show_figure(visit, figure, "Fouling resistance against time")
            with box("stack"):
                show_summary(trend_summary(trend, visit.units), visit.units)
                show_notes(trend.notes)

    with box("line"):
        changed = fields.remembered(visit, "allowance", follow)
        fields.entry("Fouling allowed", visit["allowance"], changed, usual=FOULINGS)
    panel = Panel(visit, draw, name="Fouling")
    return follow
