"""Laws and points as charts whose points can be clicked, drawn by ECharts."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from nicegui import ui

from ..config.quantities import TITLES
from ..fitting.law import Fit
from ..pipeline.uncertainty.budget import main_value
from ..reports.law_curves import (
    LawCurve,
    families,
    flow_title,
    inlet_levels,
    law_curves,
    mean_inlets,
    other_side,
    tested_region,
)
from ..reports.plots.figures import GREY, PALETTE
from ..reports.units import UnitSystem, display_unit
from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from .traces import listed

Chart = dict[str, Any]

_SYMBOLS = ("circle", "rect", "triangle", "diamond", "roundRect", "pin", "arrow")
_LEVEL_LINES = ("solid", "dashed", [10, 4, 2, 4])


def law_chart(law: Fit, against: Side, units: UnitSystem) -> Chart:
    """Chart the points and the law with its 95 % band, for each setting of the other flow."""
    flow, unit = display_unit("_kg_s", units), display_unit(law.column, units)
    series, levels = [], inlet_levels(law)
    for curve in law_curves(law, against, units):
        name = _curve_name(law, curve, levels, units)
        x, colour = flow(curve.at[f"{against}_flow"]), PALETTE[curve.family]
        band = law.propagate(curve.values, law.curve.log_gradient(curve.at)).confidence
        outline = np.append(x, x[::-1]), unit(np.append(band[0], band[1][::-1]))
        series.append(_area(*outline, colour) | {"name": name})
        for shown, dashes in ((True, "dotted"), (curve.tested, _LEVEL_LINES[curve.level])):
            y = unit(np.where(shown, curve.values, np.nan))
            series.append(_curve(x, y, colour, dashes) | {"name": name})
        marks = _marks(law, flow(law.sample.flow(against)), unit(law.sample.values), curve.points)
        series.insert(0, _scatter(marks, curve.family) | {"name": name})
    names = dict.fromkeys(each["name"] for each in reversed(series) if each["type"] == "scatter")
    held = other_side(against)
    legend = flow.titled(f"{held} flow") if held in law.flow_sides else ""
    return _chart(flow_title(law, against, units), unit.titled(law.symbol), series, legend, names)


def _curve_name(law: Fit, curve: LawCurve, levels: list[Any], units: UnitSystem) -> str:
    if len(levels) < 2:
        return curve.label or law.symbol
    degrees = display_unit("_c", units)
    inlets = " / ".join(f"{degrees(t):z.0f}" for t in mean_inlets(law, curve.points).values())
    return f"{curve.label} at {inlets} {degrees.label}".strip()


def region_chart(law: Fit, units: UnitSystem) -> Chart:
    """Chart the flows that were tested, and the region in which the law holds."""
    flow = display_unit("_kg_s", units)
    hot, cold = flow(law.sample.flow("hot")), flow(law.sample.flow("cold"))
    series = [
        _scatter(_marks(law, hot, cold, members), number)
        for number, (members, _, _) in enumerate(families(law, "hot", units))
    ]
    along, across = tested_region(law)
    series.append(_area(flow(along), flow(across), GREY))
    return _chart(
        flow_title(law, "hot", units),
        flow_title(law, "cold", units),
        series,
        "Shaded: tested region",
    )


def points_chart(points: pd.DataFrame, units: UnitSystem) -> Chart:
    """Chart points that have no law yet against the cold flow, or else the hot one."""
    column = main_value(points)
    side = "cold" if points["cold_flow_kg_s"].notna().to_numpy().any() else "hot"
    flow, unit = display_unit("_kg_s", units), display_unit(column, units)
    pairs = _pairs(flow(floats(points[f"{side}_flow_kg_s"])), unit(floats(points[column])))
    marks = [{"name": n, "value": pair} for n, pair in zip(points["point"], pairs, strict=True)]
    named = {"label": {"show": True, "position": "right", "formatter": "{b}"}}
    return _chart(
        flow.titled(f"{side} flow"), unit.titled(TITLES[column]), [_scatter(marks, 0) | named]
    )


def show_chart(chart: Chart, on_point: Callable[[int], Any] | None = None) -> None:
    """Show a chart. `on_point` is given the place of a clicked point in the law's sample."""
    made = ui.echart(chart, renderer="svg").classes("chart").props("role=img")
    made.props["aria-label"] = f"{chart['yAxis']['name']} against {chart['xAxis']['name']}"
    if on_point:
        made.on(
            "componentClick",
            lambda event: on_point(int(event.args)),
            js_handler="(e) => e.data?.place === undefined || emit(e.data.place)",
        )


def _pairs(x: FloatArray, y: FloatArray) -> list[list[float | None]]:
    return [list(pair) for pair in zip(listed(x), listed(y), strict=True)]


def _marks(law: Fit, x: FloatArray, y: FloatArray, chosen: Any) -> list[dict[str, Any]]:
    pairs, sample = _pairs(x, y), law.sample
    return [
        {"value": pairs[at], "name": f"{sample.runs[at]}, point {sample.points[at]}", "place": at}
        for at in np.flatnonzero(chosen).tolist()
    ]


def _scatter(marks: list[dict[str, Any]], family: int) -> dict[str, Any]:
    look = {"symbol": _SYMBOLS[family], "symbolSize": 11, "color": PALETTE[family], "z": 5}
    return {"type": "scatter", "data": marks, "itemStyle": {"opacity": 1}, **look}


def _curve(x: FloatArray, y: FloatArray, colour: str, dashes: Any) -> dict[str, Any]:
    style = {"type": dashes, "width": 1 if dashes == "dotted" else 1.8}
    look = {"color": colour, "lineStyle": style, "showSymbol": False, "silent": True}
    return {"type": "line", "data": _pairs(x, y), **look}


def _area(x: FloatArray, y: FloatArray, colour: str) -> dict[str, Any]:
    look = {":renderItem": "hxlab.outline", "color": colour, "silent": True, "clip": True}
    return {"type": "custom", "data": _pairs(x, y), **look}


def _chart(
    x: str, y: str, series: list[dict[str, Any]], title: str = "", legend: Iterable[str] = ()
) -> Chart:
    axis: dict[str, Any] = {"type": "value", "scale": True, "nameLocation": "middle"}
    axis["axisLabel"] = {":formatter": "(value) => hxlab.ticks(null, [value])[0]"}
    return {
        "animation": False,
        "textStyle": {"fontFamily": "sans-serif"},
        "title": {"text": title, "left": 0, "top": 0, "textStyle": {"fontSize": 12}},
        "legend": {"data": list(legend), "left": 0, "top": 20, "itemWidth": 14, "itemGap": 16},
        # Drawn as text, so that a run's name is never taken for HTML.
        "tooltip": {"renderMode": "richText", "confine": True, ":formatter": "(mark) => mark.name"},
        "grid": {"left": 64, "right": 24, "top": 68 if legend else 32, "bottom": 48},
        "xAxis": {**axis, "name": x, "nameGap": 28},
        "yAxis": {**axis, "name": y, "nameGap": 48},
        "series": series,
    }
