"""Temperatures inside an exchanger, and its place on the effectiveness chart."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...sizing.rating.three_streams import ThreeStreamResult
from ...sizing.rating.two_streams import TwoStreamResult
from ...thermal.arrays import FloatArray
from ...thermal.operating_point import OperatingPoint
from ...thermal.profiles import profile
from ...thermal.three_stream import TemperatureField
from ..units import UnitSystem, display_unit
from .figures import COLD, GREY, HOT, PALETTE, new_figure

_CHART_RATIOS = (0.0, 0.25, 0.5, 0.75, 1.0)


def rating_figure(
    results: Sequence[TwoStreamResult | ThreeStreamResult], units: UnitSystem = "si"
) -> Figure:
    """Draw the results of one rating case."""
    if isinstance(results[0], ThreeStreamResult):
        return field_figure(results[0].rating.field, units)
    rated = [result for result in results if isinstance(result, TwoStreamResult)]
    if wet := [result for result in rated if result.is_wet]:
        # The profiles and the effectiveness chart are those of a dry surface.
        from .psychrometric import psychrometric_figure

        humidity, pressure = wet[0].air
        paths = pd.DataFrame([result.to_dict() for result in wet]).assign(humidity_kg_kg=humidity)
        return psychrometric_figure(paths, list(paths["arrangement"]), pressure, units)
    return operating_figure([result.point for result in rated], units)


def operating_figure(points: Sequence[OperatingPoint], units: UnitSystem = "si") -> Figure:
    """Draw the first reachable point's profile, and every point on the effectiveness chart."""
    figure, (inside, chart) = new_figure(1, 2, size=(10.0 if len(points) == 1 else 12.0, 4.4))
    _draw_profile(inside, next(point for point in points if point.reachable), units)
    if len(points) == 1:
        _draw_family(chart, points[0])
    else:
        _draw_comparison(chart, points)
    weaker = points[0].terminals.weaker
    chart.set(xlabel=f"NTU of the {weaker} stream", ylabel="effectiveness", ylim=(0, 1.02))
    return figure


def _draw_profile(plot: Axes, point: OperatingPoint, units: UnitSystem) -> None:
    degrees, inside = display_unit("t_c", units), profile(point)
    lines = {}
    for trace in inside.traces:
        colour, t = HOT if trace.stream == "hot" else COLD, degrees(trace.temperature)
        (lines[trace.stream],) = plot.plot(trace.position, t, color=colour)
        middle = len(t) // 2
        tail, head = ((trace.position[at], t[at]) for at in (middle - 1, middle + 1))
        arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        plot.annotate("", head, tail, arrowprops=arrow)
    plot.legend([lines["hot"], lines["cold"]], ["hot", "cold"], frameon=False)
    mean = display_unit("dt_k", units).text(point.mean_difference)
    plot.set_title(f"{point.arrangement.name}: mean difference {mean}", fontsize=11)
    plot.set(xlabel=inside.axis, ylabel=degrees.titled("temperature"))


def _ntu_axis(chart: Axes, points: Sequence[OperatingPoint]) -> FloatArray:
    end = max(5.0, *(1.25 * point.ntu for point in points if point.reachable))
    chart.set_xlim(0, end)
    return end * np.linspace(0, 1, 200) ** 2


def _draw_family(chart: Axes, point: OperatingPoint) -> None:
    arrangement, ends, ntu = point.arrangement, point.terminals, _ntu_axis(chart, [point])
    for ratio in _CHART_RATIOS:
        curve = arrangement.effectiveness(ntu, ratio, ends.weaker)
        label = "ratios 0, 0.25, 0.5, 0.75 and 1" if ratio == 0 else None
        chart.plot(ntu, curve, color=GREY, lw=0.7, label=label)
    curve = arrangement.effectiveness(ntu, ends.capacity_ratio, ends.weaker)
    chart.plot(ntu, curve, color=PALETTE[2], lw=2, label=f"ratio {ends.capacity_ratio:.3f}")
    chart.axhline(
        point.limit, color=PALETTE[2], lw=1, ls="--", label=f"its limit, {point.limit:.3f}"
    )
    here = f"NTU {point.ntu:.3g}, effectiveness {ends.effectiveness:.3f}"
    chart.plot(point.ntu, ends.effectiveness, "o", color="black", label=here)
    chart.legend(loc="lower right", frameon=False, fontsize=9)
    chart.set_title("Effectiveness by capacity ratio", fontsize=11)


def _draw_comparison(chart: Axes, points: Sequence[OperatingPoint]) -> None:
    ntu = _ntu_axis(chart, points)
    styles = list(product(("-", "--", ":"), PALETTE))
    for at, point in enumerate(points):
        (dashes, colour), ends = styles[at % len(styles)], point.terminals
        curve = point.arrangement.effectiveness(ntu, ends.capacity_ratio, ends.weaker)
        label = point.arrangement.name + ("" if point.reachable else " (unreachable)")
        chart.plot(ntu, curve, dashes, color=colour, lw=1.2, label=label)
        chart.plot(point.ntu, ends.effectiveness, "o", color=colour, ms=5, zorder=3)
    chart.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    chart.set_title(f"Capacity ratio {points[0].terminals.capacity_ratio:.3f}", fontsize=11)


def field_figure(field: TemperatureField, units: UnitSystem = "si") -> Figure:
    """Draw the three temperature fields. The tube streams of one fluid share a colour scale."""
    degrees, layout = display_unit("t_c", units), field.exchanger.layout
    grid = np.linspace(0.0, 1.0, 41)
    # Rounding keeps a uniform field uniform, where contours would trace its last digits.
    fields = degrees(field.at(grid, grid)).round(6)
    figure, axes = new_figure(1, 3, size=(12.0, 4.2))
    for number, (plot, passage) in enumerate(zip(axes, layout.passages, strict=True), start=1):
        scale = fields[1:] if layout.turns and number > 1 else fields[number - 1]
        levels = MaxNLocator(12).tick_values(scale.min() - 0.01, scale.max() + 0.01)
        filled = plot.contourf(grid, grid, fields[number - 1], levels, cmap="inferno")
        figure.colorbar(filled, ax=plot, label=degrees.label)
        with_y = number == layout.leading or layout.other == "parallel"
        sense = "→" if number == 1 else "↑" if with_y else "↓"
        plot.set_title(f"{number}: {passage} {sense}", fontsize=11)
        plot.set_xlabel("across the bank, x")
    axes[0].set_ylabel("along the tubes, y")
    mixing = "mixed" if field.exchanger.outer_mixed else "unmixed"
    figure.suptitle(f"{layout.name}, outer stream {mixing}")
    return figure
