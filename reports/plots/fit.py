"""The figures of a fitted law."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from ...fitting.law import Fit
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import BoolArray, FloatArray
from ..law_curves import families, flow_title, inlet_levels, law_curves, mean_inlets, other_side
from ..units import UnitSystem, display_unit
from .figures import (
    GREY,
    MARKERS,
    MOST_BARS,
    PALETTE,
    draw_points,
    legend_above,
    make_logarithmic,
    new_figure,
)

# A mean temperature that moves less than this, as that of steam does, can show no trend.
_LEAST_SPREAD_K = 0.5
# These plots are small, a report has a dozen, and ticks take most of the time to draw one.
_MOST_INTERVALS = 6
# For each level of the inlets: the dashes of its curves, and the fill of its marks.
_LEVEL_STYLES = (("-", "full"), ("--", "none"), ("-.", "left"))
_OWN_STATE: dict[str, Any] = {"color": "black", "marker": "_", "linestyle": "", "zorder": 3}

_Level = tuple[BoolArray, tuple[Any, str]]


class _ResidualAxis(NamedTuple):
    """What residuals are drawn against: each point's value, and the side that it belongs to."""

    side: Side
    values: FloatArray
    title: str


def law_figure(
    law: Fit, *, against: Side = "hot", log: bool = False, units: UnitSystem = "si"
) -> Figure:
    """Plot the points and the law against one flow, with a curve for each setting of the other.

    `films` has such curves at each level of the inlets that was tested.
    """
    figure, (axes,) = new_figure()
    axes.locator_params(nbins=_MOST_INTERVALS)
    _draw_law(axes, law, against, units, log=log)
    return figure


def law_caption(law: Fit) -> str:
    """Say what the marks and the lines of a `law_figure` are."""
    caption = "Marks are test points; a curve is dotted outside the tested region."
    if np.isfinite(law.sample.u95).any() and len(law.sample) <= MOST_BARS:
        caption += " Bars are 95 % intervals."
    if law.films and not inlet_levels(law):
        caption += (
            " The inlet temperatures vary from point to point, so a black dash gives the law at "
            "each point's own, and the curves are at the mean of them."
        )
    return caption


def residual_figure(law: Fit, *, units: UnitSystem = "si") -> Figure:
    """Plot each point's distance from the law against each flow, and each mean temperature."""
    rows = [_flow_axes(law, law.flow_sides, units), _temperature_axes(law, units)]
    rows = [row for row in rows if row]
    columns = max(map(len, rows))
    figure, panels = new_figure(len(rows), columns, size=(7.0, 0.6 + 2.6 * len(rows)))
    places = [place for row in rows for place in (*row, *[None] * (columns - len(row)))]
    for axes, place in zip(panels, places, strict=True):
        if place:
            _draw_residuals(axes, law, place, units)
        else:
            axes.set_visible(False)
    return figure


def fit_figure(law: Fit, *, units: UnitSystem = "si") -> Figure:
    """Put it all on one sheet: for each flow the law, log-log too, residuals and pressure drop."""
    sides: list[Side] = [side for side in law.flow_sides if side in law.curve.sides]
    places = [*_flow_axes(law, sides, units), *_temperature_axes(law, units)]
    drawings = [
        *(partial(_draw_law, law=law, against=s, log=log) for log in (False, True) for s in sides),
        *(partial(_draw_residuals, law=law, place=place) for place in places),
        *(partial(_draw_law, law=drop, against=side) for side, drop in law.pressure_drops.items()),
    ]
    rows = -(-len(drawings) // len(sides))
    figure, panels = new_figure(rows, len(sides), size=(5.2 * len(sides), 3.4 * rows))
    for axes, draw in zip_longest(panels, drawings):
        if draw:
            draw(axes, units=units)
        else:
            axes.set_visible(False)
    return figure


def _style(number: int) -> dict[str, Any]:
    return {"color": PALETTE[number], "marker": MARKERS[number], "markersize": 5, "linestyle": ""}


def _draw_law(axes: Axes, law: Fit, against: Side, units: UnitSystem, *, log: bool = False) -> None:
    flow_unit, unit = display_unit("_kg_s", units), display_unit(law.column, units)
    sample, flows = law.sample, law.sample.flow(against)
    distinct = inlet_levels(law)
    levels = list(zip(distinct or [np.ones(len(sample), bool)], _LEVEL_STYLES, strict=False))
    extrapolated, legend, width = False, {}, 1.5 if distinct else 0.8
    for curve in law_curves(law, against, units):
        colour, (dashes, fill) = PALETTE[curve.family], _LEVEL_STYLES[curve.level]
        legend[curve.label] = Line2D([], [], **_style(curve.family))
        along, values = flow_unit(curve.at[f"{against}_flow"]), unit(curve.values)
        extrapolated |= bool(curve.tested.mean() < 0.9)
        axes.plot(along, np.where(curve.tested, np.nan, values), ":", color=colour, linewidth=1)
        inside = np.where(curve.tested, values, np.nan)
        axes.plot(along, inside, color=colour, linestyle=dashes, linewidth=width)
        draw_points(
            axes,
            flow_unit(flows[curve.points]),
            unit(sample.values[curve.points]),
            unit(sample.u95[curve.points]),
            among=len(sample),
            elinewidth=0.8,
            capsize=2,
            fillstyle=fill,
            **_style(curve.family),
        )
    if not distinct:
        axes.plot(flow_unit(flows), unit(law.curve(sample.variables)), **_OWN_STATE)
    if law.films and law.target != "k_std":
        _add_key(axes, law, levels, units, scattered=not distinct)
    axes.set(xlabel=flow_title(law, against, units), ylabel=unit.titled(law.symbol))
    if log:
        make_logarithmic(axes)
    if other_side(against) in law.flow_sides:
        columns = 2 if any(" " in label for label in legend) else 6
        legend_above(axes, legend, flow_unit.titled(f"{other_side(against)} flow"), columns=columns)
    if extrapolated:
        axes.set_title("dotted: not tested", loc="right", fontsize=8, color=GREY)


def _add_key(
    axes: Axes, law: Fit, levels: Sequence[_Level], units: UnitSystem, *, scattered: bool
) -> None:
    """Name the inlets of each kind of curve, in the corner that a rising k leaves free."""
    degrees, entries = display_unit("_c", units), {}
    for level, (dashes, fill) in levels:
        inlets = " / ".join(f"{degrees(t):z.0f}" for t in mean_inlets(law, level).values())
        mark = {"marker": "o", "markersize": 4, "fillstyle": fill} if len(levels) > 1 else {}
        label = f"{'mean ' * scattered}inlets {inlets} {degrees.label}"
        entries[label] = Line2D([], [], color=GREY, linestyle=dashes, linewidth=1, **mark)
    if scattered:
        entries["law at the point's own"] = Line2D([], [], **_OWN_STATE)
    style = {"fontsize": 8, "frameon": False, "handlelength": 3, "borderaxespad": 0.1}
    axes.add_artist(Legend(axes, [*entries.values()], [*entries], loc="lower right", **style))
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom=bottom * (bottom / top) ** (0.04 * len(entries)))


def _flow_axes(law: Fit, sides: Iterable[Side], units: UnitSystem) -> list[_ResidualAxis]:
    unit = display_unit("_kg_s", units)
    return [_ResidualAxis(s, unit(law.sample.flow(s)), flow_title(law, s, units)) for s in sides]


def _temperature_axes(law: Fit, units: UnitSystem) -> list[_ResidualAxis]:
    """Return each side's mean temperature in the tests, where that is known and varies."""
    # The temperatures of k_std are the standard ones, so the tests' own come from measured k.
    tested, unit = (law.measured or law).sample, display_unit("_c", units)
    if (tested.runs, tested.points) != (law.sample.runs, law.sample.points):
        return []
    return [
        _ResidualAxis(side, unit(means), unit.titled(f"{side} mean temperature"))
        for side in SIDES
        if np.ptp(means := tested.variables[f"{side}_mean"]) > _LEAST_SPREAD_K
    ]


def _draw_residuals(axes: Axes, law: Fit, place: _ResidualAxis, units: UnitSystem) -> None:
    misses = 100 * law.diagnostics.residuals
    axes.locator_params(nbins=_MOST_INTERVALS)
    axes.axhline(0, color=GREY, linewidth=0.8)
    for number, (chosen, _, _) in enumerate(families(law, place.side, units)):
        at = place.values[chosen], misses[chosen]
        draw_points(axes, *at, np.nan, among=len(misses), **_style(number))
    if (marked := law.diagnostics.influential).any():
        ring = {"facecolors": "none", "edgecolors": "black", "s": 130}
        axes.scatter(place.values[marked], misses[marked], **ring)
        axes.set_title("ringed: influential", loc="right", fontsize=8, color=GREY)
    reach = 1.25 * max(np.abs(misses).max(), 0.1)
    axes.set(xlabel=place.title, ylabel=f"{law.symbol} above the law, %", ylim=(-reach, reach))
