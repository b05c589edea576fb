"""The figure of a time series: its channels, the windows chosen and the spikes left out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import FLOWS, LINE_PRESSURES
from ...thermal.arrays import FloatArray, floats
from ..units import DisplayUnit, UnitSystem, display_unit
from .figures import COLD, HOT, PALETTE, literal, new_figure

_STEADY, _UNSTEADY, _SPIKE = PALETTE[2], PALETTE[4], PALETTE[6]
_COLOURS = {"hot_out": PALETTE[3], "cold_out": PALETTE[5]}
_MOST_NAMES = 30
_LONGEST_NAME = 12
_GAP_IN_STEPS = 5


@dataclass(frozen=True)
class _Panel:
    title: str
    channels: tuple[str, ...]
    unit: DisplayUnit


def trace_figure(
    trace: pd.DataFrame, windows: pd.DataFrame, rig: Rig, *, units: UnitSystem = "si"
) -> Figure:
    """Plot a reduction's `trace` with its `windows`. Spikes off the scale sit at its edge."""
    temperature = display_unit("_c", units)
    panels = [
        _Panel("hot stream", ("hot_in", "hot_out"), temperature),
        _Panel("saturation pressure", LINE_PRESSURES, display_unit("_pa", units)),
        _Panel("cold stream", ("cold_in", "cold_out"), temperature),
        _Panel("wet bulb or dew point", _at_both_ends("wet_bulb", "dew_point"), temperature),
        _Panel("relative humidity", _at_both_ends("relative_humidity"), DisplayUnit("%", 0.01)),
        _Panel("humidity", _at_both_ends("humidity"), display_unit("_kg_kg", units)),
        # A meter's signal is no flow yet, but it is proportional to one.
        _Panel("flow", FLOWS, DisplayUnit("% of highest", 0.01)),
    ]
    present = set(trace["channel"])
    panels = [panel for panel in panels if present.intersection(panel.channels)] or panels[:1]
    figure, plots = new_figure(len(panels), size=(7.0, 1.0 + 1.7 * len(panels)), sharex=True)
    clock = _time_unit(floats(trace["time_s"]))
    for axes, panel in zip(plots, panels, strict=True):
        _draw_panel(axes, panel, trace, rig, clock)
        _shade_windows(axes, windows, clock)
    _name_windows(plots[0], windows, clock)
    plots[-1].set_xlabel(clock.titled("time"))
    figure.align_ylabels()
    figure.legend(handles=_key(trace, windows), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _at_both_ends(*channels: str) -> tuple[str, ...]:
    return (*channels, *(f"{channel}_out" for channel in channels))


def _time_unit(time_s: FloatArray) -> DisplayUnit:
    span = np.ptp(time_s) if len(time_s) else 0.0
    units = (DisplayUnit("days", 86_400), DisplayUnit("h", 3600), DisplayUnit("min", 60))
    return next((unit for unit in units if span >= 3 * unit.size), DisplayUnit("s"))


def _draw_panel(
    axes: Axes, panel: _Panel, trace: pd.DataFrame, rig: Rig, clock: DisplayUnit
) -> None:
    spikes, shown = [], [np.empty(0)]
    for channel in panel.channels:
        own = trace.loc[trace["channel"] == channel]
        if own.empty:
            continue
        time, spike = clock(floats(own["time_s"])), own["spike"].to_numpy(bool)
        values = floats(own["value"])
        if channel in FLOWS:
            values = rig.channels[channel].flow_proxy(values) if channel in rig.channels else values
            values = values / _highest(values[~spike])
        values = panel.unit(values)
        colour = _COLOURS.get(
            channel, COLD if channel.startswith("cold") or channel.endswith("_out") else HOT
        )
        line = _broken_at_gaps(time[~spike], values[~spike])
        axes.plot(*line, color=colour, linewidth=0.9, marker=".", markersize=0.9, label=channel)
        spikes.append((time[spike], values[spike]))
        shown.append(values[~spike])
    _fit_scale(axes, np.concatenate(shown))
    for time, values in spikes:
        at_edge = np.clip(values, *axes.get_ylim())
        (marks,) = axes.plot(time, at_edge, "x", color=_SPIKE, markersize=4, scaley=False)
        marks.set(clip_on=False, in_layout=False)
    axes.set_ylabel(f"{panel.title},\n{panel.unit.label}", fontsize=9)
    if spikes:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)


def _highest(values: FloatArray) -> float:
    sizes = np.abs(values[np.isfinite(values)])
    return (float(np.quantile(sizes, 0.98)) if len(sizes) else 0.0) or 1.0


def _fit_scale(axes: Axes, values: FloatArray) -> None:
    """Scale to the body of the readings, so that a fault too long for a spike flattens nothing."""
    values = values[np.isfinite(values)]
    if len(values):
        low, high = np.quantile(values, [0.02, 0.98])
        reach = max(high - low, 1.0)
        near = values[(values >= low - reach / 2) & (values <= high + reach / 2)]
        axes.set_ylim(near.min() - 0.08 * reach, near.max() + 0.08 * reach)


def _broken_at_gaps(time: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Put NaN where time jumps, and leave out missing readings that are mere dropouts."""
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    steps = np.diff(time)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    gaps = np.flatnonzero((steps < 0) | (steps > _GAP_IN_STEPS * usual)) + 1
    return np.insert(time, gaps, np.nan), np.insert(values, gaps, np.nan)


def _shade_windows(axes: Axes, windows: pd.DataFrame, clock: DisplayUnit) -> None:
    for steady, colour, hatch in ((True, _STEADY, None), (False, _UNSTEADY, "////")):
        own = windows.loc[windows["steady"] == steady]
        spans = list(zip(clock(own["start_s"]), clock(own["end_s"] - own["start_s"]), strict=True))
        shade = {"color": colour, "alpha": 0.25, "linewidth": 0.3, "hatch": hatch}
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **shade)


def _name_windows(axes: Axes, windows: pd.DataFrame, clock: DisplayUnit) -> None:
    """Write the points' names over their windows, moved apart where they would collide."""
    windows = windows.sort_values("start_s").iloc[:: len(windows) // _MOST_NAMES + 1]
    middles = clock(floats(windows["start_s"] + windows["end_s"]) / 2)
    left, right = axes.get_xlim()
    room = (right - left) / _MOST_NAMES * np.arange(len(middles))
    places = np.minimum(np.maximum.accumulate(middles - room) + room, right - room[::-1])
    names = [
        p if len(p) <= _LONGEST_NAME else f"{p[: _LONGEST_NAME - 1]}…" for p in windows["point"]
    ]
    top = axes.secondary_xaxis("top")
    upright = any(len(name) > 2 for name in names)
    top.set_xticks(places, list(map(literal, names)), fontsize=7, rotation=90 if upright else 0)
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)


def _key(trace: pd.DataFrame, windows: pd.DataFrame) -> list[Patch | Line2D]:
    key: list[Patch | Line2D] = [Patch(color=_STEADY, alpha=0.25, label="steady window")]
    if not windows["steady"].to_numpy(bool).all():
        key.append(
            Patch(color=_UNSTEADY, alpha=0.25, hatch="////", label="best window, not steady")
        )
    if trace["spike"].to_numpy(bool).any():
        key.append(Line2D([], [], color=_SPIKE, marker="x", linestyle="", label="spike"))
    return key
