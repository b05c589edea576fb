"""Figures of a sizing: duty against area in each regime, and the season."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...sizing.area.solution import Sizing
from ...thermal.arrays import floats
from ..units import UnitSystem, display_unit
from .figures import COLD, GREY, HOT, PALETTE, literal, new_figure

_CURVE_POINTS = 120


def sizing_figure(sizing: Sizing, *, units: UnitSystem = "si") -> Figure:
    """Return the season where the case has one, or else each regime's duty against the area."""
    if sizing.season is None:
        return _area_figure(sizing, units)
    return _season_figure(sizing, sizing.season, units)


def _area_figure(sizing: Sizing, units: UnitSystem) -> Figure:
    figure, (plot,) = new_figure()
    area, design, points = display_unit("_m2", units), sizing.case.design, sizing.case.points
    widest = 2 * np.fmax(sizing.area_m2, sizing.needed_area_m2)
    areas = np.linspace(0, widest, _CURVE_POINTS + 1)[1:]
    fouled, clean = (
        100 * each.duty_at(points, areas[:, None]) / points.duty for each in (design, design.clean)
    )
    limits = 100 * floats(sizing.regimes["limit_w"]) / points.duty
    for at, (name, colour) in enumerate(zip(sizing.case.names, cycle(PALETTE))):
        label = f"{literal(name)} (limit {limits[at]:.1f} %)"
        plot.plot(area(areas), fouled[:, at], color=colour, label=label)
        plot.plot(area(areas), clean[:, at], color=colour, linestyle="--", linewidth=1)
        plot.plot(area(sizing.regimes["area_fouled_m2"].iloc[at]), 100, "o", color=colour)
    plot.plot([], [], color=GREY, label="fouled")
    plot.plot([], [], color=GREY, linestyle="--", linewidth=1, label="clean")
    plot.axhline(100, color="black", linewidth=0.8)
    unit = f"this unit, {area.text(sizing.area_m2)}"
    plot.axvline(area(sizing.area_m2), color=GREY, linestyle=":", label=unit)
    bottom = min(70.0, np.fmin.reduce(100 + floats(sizing.regimes["margin_pct"])) - 10)
    top = min(plot.get_ylim()[1], 200.0)
    plot.set(xlim=(0, area(widest)), ylim=(max(bottom, 0.0), max(top, 105.0)))
    plot.set(xlabel=area.titled("Area"), ylabel="Duty available, % of that needed")
    plot.legend(fontsize=9, loc="lower right")
    return figure


def _season_figure(sizing: Sizing, season: pd.DataFrame, units: UnitSystem) -> Figure:
    figure, (duties, areas) = new_figure(2, size=(7.0, 6.4), sharex=True)
    degrees, power, area = (display_unit(ending, units) for ending in ("_c", "_w", "_m2"))
    outdoor = degrees(floats(season["outdoor_c"]))

    def draw(plot: Axes, name: str, label: str, colour: str, style: str = "-") -> None:
        values = display_unit(name, units)(floats(season[name]))
        plot.plot(outdoor, values, style, color=colour, label=label)

    draw(duties, "duty_clean_w", "available, clean", COLD, "--")
    draw(duties, "duty_fouled_w", "available, fouled", HOT)
    draw(duties, "duty_w", "needed", "black", ":")
    duties.set(ylabel=power.titled("Duty"), ylim=(0, None))
    duties.ticklabel_format(axis="y", style="plain")

    draw(areas, "area_clean_m2", "needed, clean", COLD, "--")
    draw(areas, "area_fouled_m2", "needed, fouled", HOT)
    unit = f"this unit, {area.text(sizing.area_m2)}"
    areas.axhline(area(sizing.area_m2), color="black", linewidth=0.8, label=unit)
    # The area needed soars toward a duty's limit, and would flatten the rest.
    top = min(1.1 * areas.get_ylim()[1], 3 * area(sizing.area_m2))
    areas.set(xlabel=degrees.titled("Outdoor temperature"), ylabel=area.titled("Area"))
    areas.set_ylim(0, top)

    failing = ~season["passes"].to_numpy(dtype=bool)
    worst = sizing.worst_outdoor_c
    for plot in (duties, areas):
        labelled = plot is duties
        label = f"worst, {degrees.text(worst)}" if labelled else None
        plot.axvline(degrees(worst), color=GREY, linewidth=0.8, label=label)
        if failing.any():
            shade = {"color": HOT, "alpha": 0.12, "lw": 0, "transform": plot.get_xaxis_transform()}
            label = "falls short" if labelled else None
            plot.fill_between(outdoor, 0, 1, where=failing.tolist(), label=label, **shade)
        plot.margins(x=0.01)
        plot.legend(fontsize=9)
    return figure
