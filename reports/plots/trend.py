"""The figure of a fouling trend."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from ...fitting.trend.cycle import Cycle
from ...fitting.trend.forecast import Trend
from ..summaries.trend import date_text
from ..units import DisplayUnit, UnitSystem, display_unit
from .figures import COLD, GREY, HOT, PALETTE, labelled, literal, new_figure

_CURVE_POINTS = 120
_DAY_S = 86_400
# Further ahead than this, in spans of the tests, the tests themselves would be too small to see.
_MOST_SPANS = 4.0


def trend_figure(trend: Trend, *, units: UnitSystem = "si") -> Figure:
    """Plot the resistance against time: points, each cycle's curve and band, and the forecast."""
    figure, (axes,) = new_figure(size=(8.0, 4.6))
    unit = display_unit("_m2k_w", units)
    roles = (("clean", "clean test", PALETTE[2]), ("used", "later points", COLD))
    for role, label, colour in roles:
        own = trend.points.loc[trend.points["role"] == role]
        when, resistance = date2num(own["tested_at"]), unit(own["resistance_m2k_w"])
        axes.plot(when, resistance, "o", markersize=3.5, color=colour, alpha=0.7, label=label)
    for cycle in trend.cycles:
        _draw_cycle(axes, cycle, _spans_shown(trend) if cycle is trend.cycles[-1] else 1.0, unit)
    if trend.allowance:
        _draw_allowance(axes, trend, unit(trend.allowance))

    locator = AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set_ylabel(unit.titled("fouling resistance"))
    axes.set_title(literal(trend.clean.exchanger or ""), loc="left", fontsize=10)
    once = labelled(axes)
    figure.legend(
        once.values(), once, loc="outside lower center", ncols=4, frameon=False, fontsize=9
    )
    return figure


def _spans_shown(trend: Trend) -> float:
    forecast, dates = trend.forecast, trend.cycles[-1].dates
    if forecast is None:
        return 1.0
    wanted = forecast.latest or forecast.date or forecast.earliest or dates[-1]
    spans = (wanted - dates[0]) / (dates[-1] - dates[0])
    return float(np.clip(spans * (1.1 if forecast.latest else 1.5), 1.0, _MOST_SPANS))


def _draw_cycle(axes: Axes, cycle: Cycle, spans: float, unit: DisplayUnit) -> None:
    if cycle.cleaned_at:
        axes.axvline(float(date2num(cycle.cleaned_at)), color=GREY, linestyle=":", label="cleaning")
    if (curve := cycle.curve) is None:
        return
    time_s = np.union1d(np.linspace(0, spans * curve.span_s, _CURVE_POINTS), [curve.span_s])
    when, value = date2num(cycle.dates[0]) + time_s / _DAY_S, unit(curve.value(time_s))
    low, high = map(unit, curve.band(time_s))
    axes.fill_between(when, low, high, color=COLD, alpha=0.15, linewidth=0, label="95 % band")
    # Growth is the rise from the cycle's first test, so that is where the least rise starts from.
    ends, level = date2num(cycle.dates[[0, -1]]), value[0] + unit(curve.least_rise)
    axes.plot(ends, [level] * 2, "-.", color=GREY, linewidth=1, label="least detectable fouling")
    if cycle.growth:
        past, ahead = time_s <= curve.span_s, time_s >= curve.span_s
        axes.plot(when[past], value[past], color=COLD, label="growth")
        axes.plot(when[ahead], value[ahead], color=COLD, linestyle="--")


def _draw_allowance(axes: Axes, trend: Trend, level: float) -> None:
    shown = axes.get_xlim()
    axes.axhline(level, color=HOT, linewidth=1, label="allowance")
    if (forecast := trend.forecast) and forecast.earliest:
        ends = date2num(pd.DatetimeIndex([forecast.earliest, forecast.latest or forecast.horizon]))
        axes.plot(ends, [level] * 2, color=HOT, linewidth=5, alpha=0.4, label="95 % interval")
        if forecast.date:
            label = f"reached {date_text(forecast.date, trend.cycles[-1])}"
            axes.plot(date2num(forecast.date), level, "D", color=HOT, label=label)
    axes.set_xlim(shown)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, max(top, level + 0.05 * (level - bottom)))
