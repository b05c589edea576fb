"""The figures of a fitted law."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from ...fitting.law import Fit
from ...fitting.models import group_flows
from ...thermal.arrangements import Side
from ...thermal.arrays import BoolArray, FloatArray
from ..units import UnitSystem, decimals_for, display_unit, format_number
from .figures import GREY, MARKERS, PALETTE, new_figure

_MOST_FAMILIES = 6
_BANDS_OF_FLOW = 4
_CURVE_POINTS = 60


def law_figure(
    law: Fit, *, against: Side = "hot", log: bool = False, units: UnitSystem = "si"
) -> Figure:
    """Plot the points and the law against one flow, with a curve for each setting of the other."""
    figure, (axes,) = new_figure()
    _draw_law(axes, law, against, units, log=log)
    return figure


def residual_figure(law: Fit, *, units: UnitSystem = "si") -> Figure:
    """Plot each point's distance from the law against each flow."""
    figure, panels = new_figure(1, len(law.flow_sides), size=(7.0, 3.2))
    for axes, side in zip(panels, law.flow_sides, strict=True):
        _draw_residuals(axes, law, side, units)
    return figure


def fit_figure(law: Fit, *, units: UnitSystem = "si") -> Figure:
    """Put it all on one sheet: for each flow the law, log-log too, residuals and pressure drop."""
    sides: list[Side] = [side for side in law.flow_sides if side in law.curve.sides]
    drops = list(law.pressure_drops.items())
    rows = 3 + -(-len(drops) // len(sides))
    figure, panels = new_figure(rows, len(sides), size=(5.2 * len(sides), 3.4 * rows))
    for column, side in enumerate(sides):
        linear, logarithmic, residuals = panels[column :: len(sides)][:3]
        _draw_law(linear, law, side, units)
        _draw_law(logarithmic, law, side, units, log=True)
        _draw_residuals(residuals, law, side, units)
    for axes in panels[3 * len(sides) :]:
        if drops:
            side, drop = drops.pop(0)
            _draw_law(axes, drop, side, units)
        else:
            axes.set_visible(False)
    return figure


def flow_title(law: Fit, side: Side, units: UnitSystem) -> str:
    """Return the title of a flow's axis."""
    standard = " at standard conditions" if (side, law.target) == ("cold", "k_std") else ""
    return display_unit("_kg_s", units).titled(f"{side} flow{standard}")


def sweep(side: Side, along: FloatArray, other: float) -> dict[str, FloatArray]:
    """Return hot and cold flows of which one runs `along` and the other is held."""
    return {f"{side}_flow": along, f"{_other(side)}_flow": np.full_like(along, other)}


def _other(side: Side) -> Side:
    return "cold" if side == "hot" else "hot"


def _series(law: Fit, against: Side, units: UnitSystem) -> Iterator[tuple[BoolArray, float, str]]:
    """Yield the points of each setting of the other flow, with that flow and a label."""
    if _other(against) not in law.flow_sides:
        yield np.ones(len(law.sample), dtype=bool), np.nan, ""
        return
    flows, unit = law.sample.flow(_other(against)), display_unit("_kg_s", units)
    groups = group_flows(flows)
    if banded := len(groups) > _MOST_FAMILIES:
        cuts = (round(len(groups) * band / _BANDS_OF_FLOW) for band in range(_BANDS_OF_FLOW + 1))
        groups = [np.concatenate(groups[a:b]) for a, b in pairwise(cuts)]
    for group in groups:
        low, middle, high = (_short(unit(flow)) for flow in (group[0], group.mean(), group[-1]))
        label = f"{middle} ({low} to {high})" if banded else middle
        yield (flows >= group[0]) & (flows <= group[-1]), float(group.mean()), label


def _short(value: float) -> str:
    return format_number(value, decimals_for(value, 3))


def _style(number: int) -> dict[str, Any]:
    return {"color": PALETTE[number], "marker": MARKERS[number], "markersize": 5, "linestyle": ""}


def _draw_law(axes: Axes, law: Fit, against: Side, units: UnitSystem, *, log: bool = False) -> None:
    flow_unit, unit = display_unit("_kg_s", units), display_unit(law.column, units)
    sample, flows = law.sample, law.sample.flow(against)
    along = np.geomspace(flows.min(), flows.max(), _CURVE_POINTS)
    extrapolated = False
    for number, (chosen, held, label) in enumerate(_series(law, against, units)):
        places = sweep(against, along, held)
        curve, tested = unit(law.curve(law.at(**places))), law.covers(**places)
        extrapolated |= bool(tested.mean() < 0.9)
        axes.plot(flow_unit(along), curve, color=PALETTE[number], linewidth=1, linestyle=":")
        axes.plot(flow_unit(along), np.where(tested, curve, np.nan), color=PALETTE[number])
        bars = sample.u95[chosen]
        axes.errorbar(
            flow_unit(flows[chosen]),
            unit(sample.values[chosen]),
            yerr=unit(bars) if np.isfinite(bars).any() else None,
            elinewidth=0.8,
            capsize=2,
            label=label or None,
            **_style(number),
        )
    axes.set(xlabel=flow_title(law, against, units), ylabel=unit.titled(law.symbol))
    if log:
        _make_logarithmic(axes)
    if _other(against) in law.flow_sides:
        _add_legend(axes, flow_unit.titled(f"{_other(against)} flow"))
    if extrapolated:
        axes.set_title("dotted: not tested", loc="right", fontsize=8, color=GREY)


def _add_legend(axes: Axes, title: str) -> None:
    """Put the legend above the axes, where it can hide no point."""
    columns = 2 if any(" " in label for label in axes.get_legend_handles_labels()[1]) else 6
    axes.legend(
        title=title,
        fontsize=8,
        title_fontsize=8,
        ncols=columns,
        frameon=False,
        alignment="left",
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0,
        borderpad=0.2,
        columnspacing=1.0,
        handletextpad=0.1,
    )


def _make_logarithmic(axes: Axes) -> None:
    """Use log scales with plain numbers, since a test seldom spans a decade to label."""
    axes.set(xscale="log", yscale="log")
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        wide = high > 8 * low
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if wide else MaxNLocator(6, steps=[1, 2, 5, 10])
        )
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(NullLocator())


def _draw_residuals(axes: Axes, law: Fit, against: Side, units: UnitSystem) -> None:
    flows = display_unit("_kg_s", units)(law.sample.flow(against))
    misses = 100 * law.diagnostics.residuals
    axes.axhline(0, color=GREY, linewidth=0.8)
    for number, (chosen, _, _) in enumerate(_series(law, against, units)):
        axes.plot(flows[chosen], misses[chosen], **_style(number))
    if (marked := law.diagnostics.influential).any():
        ring = {"facecolors": "none", "edgecolors": "black", "s": 130}
        axes.scatter(flows[marked], misses[marked], **ring)
        axes.set_title("ringed: influential", loc="right", fontsize=8, color=GREY)
    reach = 1.25 * max(np.abs(misses).max(), 0.1)
    axes.set(
        xlabel=flow_title(law, against, units),
        ylabel=f"{law.symbol} above the law, %",
        ylim=(-reach, reach),
    )
