"""Readings against time, drawn by uPlot. static/app.js draws the windows and takes the drags."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from nicegui import ui

from ..reports.plots.figures import GREY, PALETTE
from ..thermal.arrays import FloatArray

_DASHES = ([], [6, 3], [2, 3], [8, 3, 2, 3])
_MARKED_UP_TO = 120


def listed(values: Iterable[float], digits: int = 7) -> list[float | None]:
    """Return numbers for the browser, with no more digits than any instrument has."""
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]


def trace_options(
    title: str,
    lines: Mapping[str, FloatArray],
    *,
    has_band: bool = False,
    span: tuple[float, float] | None = None,
    marks: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Return the options of a plot of `lines`, and after them the two edges of any band."""
    series = [_line(number, *each) for number, each in enumerate(lines.items())]
    edge = {"stroke": GREY, "dash": [4, 4], "points": {"show": False}, "class": "band-edge"}
    edges = [edge | {"label": f"band's {end}"} for end in ("top", "bottom") if has_band]
    shade = {"series": [len(series) + 1, len(series) + 2], "fill": "rgba(0, 158, 115, 0.12)"}
    return {
        "series": [
            {"label": "time, s", "marks": marks, ":value": "hxlab.reading"},
            *series,
            *edges,
        ],
        "bands": [shade] * has_band,
        "scales": {
            "x": {"time": False, **({"auto": False, "range": list(span)} if span else {})},
            "y": {":range": "hxlab.roomAround"},
        },
        "axes": [{"size": 28, ":values": "hxlab.ticks"}, {"size": 64, ":values": "hxlab.ticks"}],
        "title": title,
        "cursor": {"y": False, "sync": {"key": "time"}, "drag": {"x": False, "y": False}},
        "hooks": {":draw": "[hxlab.drawMarks]", ":ready": "[hxlab.takeDrags]"} if marks else {},
    }


def _line(number: int, label: str, values: FloatArray) -> dict[str, Any]:
    return {
        "label": label,
        "stroke": PALETTE[number % len(PALETTE)],
        "dash": _DASHES[number % len(_DASHES)],
        "width": 1.2,
        # A slow instrument leaves most rows empty, and its readings would stand alone, unseen.
        "spanGaps": bool(len(values) and np.isnan(values).mean() >= 0.5),
        "points": {"show": len(values) <= _MARKED_UP_TO, "size": 5},
        ":value": "hxlab.reading",
    }


def trace_data(time_s: FloatArray, lines: Iterable[Sequence[float] | FloatArray]) -> list[Any]:
    return [listed(time_s, 15), *map(listed, lines)]


def trace_plot(options: dict[str, Any], data: list[Any], name: str) -> ui.uplot:
    plot = ui.uplot(options, data, keep_zoom=False).classes("trace").props("role=img")
    plot.props["aria-label"] = f"{name} against time"
    return plot


def sparkline(values: FloatArray) -> str:
    """Return readings as a small SVG drawing with no axes."""
    present = np.flatnonzero(np.isfinite(values))
    x = 2 + 116 * present / max(len(values) - 1, 1)
    low, spread = (values[present].min(), np.ptp(values[present])) if present.size else (0, 0)
    y = 28 - 26 * (values[present] - low) / spread if spread else np.full(present.size, 15)
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="120" height="30">'
        f'<polyline points="{points}" fill="none" stroke="{PALETTE[0]}" stroke-width="1.3"/></svg>'
    )
