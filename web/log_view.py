"""A stored log's traces, on which a drag zooms in, moves a point's window or adds one."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import ui
from nicegui.events import GenericEventArguments

from ..acquisition.rig.channels import KINDS
from ..config.units import Kind, parse_quantity
from ..errors import InputError
from ..pipeline.archive.reprocessing import Reprocessing
from ..pipeline.traces import LogTraces, Stretch
from ..reports.sensor_units import channel_unit
from ..reports.summaries.archive import change_listings
from ..thermal.arrays import floats
from ..workflows.runs import StoredRun, choose_window, load_traces
from . import fields
from .panel import Panel
from .parts import box, button, hint, show_notes, show_table
from .traces import listed, trace_data, trace_options, trace_plot
from .visit import Visit

Span = tuple[float, float]

_POINTS_A_TRACE = 1200
_LEAST_SPAN_S = 1e-3
_MODES = {"zoom": "Drag to zoom", "edit": "Drag to move or add a window"}


@dataclass(frozen=True)
class _Shown:
    traces: LogTraces
    span: Span
    stretch: Stretch
    proposed: dict[str, Any] | None


class LogView:
    """The traces and their controls. `correct` is handed the work that stores a window."""

    def __init__(
        self, visit: Visit, stored: StoredRun, correct: Callable[[Callable[[], Any]], None]
    ) -> None:
        self._visit, self._stored, self._correct = visit, stored, correct
        self._span = self._first_span()
        self._whole: Span | None = None
        self._proposed: dict[str, Any] | None = None
        with box("toolbar stack"):
            self._draw_zoom()
            self._draw_editor()
        self._plots = Panel(visit, self._draw_traces, name="Traces", follows_units=False)
        self._plots.classes("draggable").on(
            "span", self._dragged, js_handler="(e) => emit(e.detail)"
        )
        self._show("Reading the log")

    def _first_span(self) -> Span | None:
        """Return the stretch in the address, or else that about the chosen point."""
        try:
            start, end = float(self._visit["from"]), float(self._visit["to"])
        except ValueError:
            if (window := self._window_of(self._visit["point"])) is None:
                return None
            length = max(window[1] - window[0], _LEAST_SPAN_S)
            start, end = window[0] - length, window[1] + length
        return (start, end) if start < end and math.isfinite(end - start) else None

    def _window_of(self, point: str) -> Span | None:
        points = self._stored.points
        own = floats(points.loc[points["point"] == point, ["start_s", "end_s"]])
        return (float(own[0, 0]), float(own[0, 1])) if len(own) else None

    def _draw_zoom(self) -> None:
        with box("line"):
            self._mode = ui.toggle(_MODES, value="zoom", on_change=self._change_mode)
            self._mode.props("no-caps unelevated")
            steps = {"Zoom in": (0.25, -0.25), "Zoom out": (-0.5, 0.5)}
            for label, shifts in (steps | {"Earlier": (-0.5, -0.5), "Later": (0.5, 0.5)}).items():
                button(label, partial(self._shift, *shifts))
            button("Whole log", lambda: self._zoom(None))

    def _draw_editor(self) -> None:
        names, new = list(self._stored.points["point"]), self._stored.next_point
        with box("line") as self._editor:
            options = {name: name for name in names} | {new: f"{new}, a new one"}
            first = self._visit["point"] if self._visit["point"] in names else new
            self._point = fields.choice("Window of point", options, first, self._fill_in)
            self._start = fields.entry("From", "", example="as in 600 s")
            self._end = fields.entry("To", "", example="as in 900 s")
            button("Try it", self._try)
            button("Store this window", lambda: self._correct(self._choosing()), chief=True)
        self._editor.visible = False
        self._fill_in(first)
        self._trial = Panel(self._visit, self._draw_trial, name="Trial", follows_units=False)

    def _change_mode(self) -> None:
        self._editor.visible = is_editing = self._mode.value == "edit"
        self._plots.classes(toggle="editing")
        if not is_editing and self._proposed:
            self._proposed = None
            self._trial.show(lambda: None, None)
            self._show(None)

    def _fill_in(self, point: str, span: Span | None = None) -> None:
        ends = span or self._window_of(point)
        self._start.value, self._end.value = (f"{end:.12g} s" for end in ends) if ends else ("", "")

    def _shift(self, start: float, end: float) -> None:
        if span := self._span or self._whole:
            length = span[1] - span[0]
            self._zoom((span[0] + start * length, span[1] + end * length))

    def _zoom(self, span: Span | None) -> None:
        if span and self._whole:
            first, last = self._whole
            length = max(span[1] - span[0], _LEAST_SPAN_S)
            start = min(max(span[0], first), last - length)
            span = _rounded((start, start + length)) if length < last - first else None
        self._span = span
        self._visit.remember(**dict(zip(("from", "to"), span or (None, None), strict=True)))
        self._show("Zooming")

    def _dragged(self, event: GenericEventArguments) -> None:
        span = _rounded((float(event.args["start"]), float(event.args["end"])))
        if self._mode.value == "zoom":
            self._zoom(span)
            return
        self._point.value = point = event.args["point"] or self._stored.next_point
        self._fill_in(point, span)
        self._try()

    def _typed_span(self) -> Span:
        if not (self._start.value and self._end.value):
            raise InputError("Drag across a trace, or give the window's two times.")
        start, end = (parse_quantity(f.value, Kind.DURATION) for f in (self._start, self._end))
        return start, end

    def _choosing(self, *, dry_run: bool = False) -> Callable[[], Reprocessing]:
        which = self._visit.db, self._stored, str(self._point.value)
        return lambda: choose_window(*which, self._typed_span(), dry_run=dry_run)

    def _try(self) -> None:
        self._trial.show(self._choosing(dry_run=True), "Reducing with that window")
        with suppress(InputError):
            point, (start, end) = self._point.value, self._typed_span()
            label = f"{point} proposed"
            self._proposed = {
                "point": point,
                "label": label,
                "start": start,
                "end": end,
                "state": "proposed",
            }
            self._show(None)

    def _draw_trial(self, trial: Reprocessing) -> None:
        changes = trial.changes
        differs = (
            changes["changed"].map(bool) | changes["old_point"].isna() | changes["point"].isna()
        )
        for listing in change_listings(changes.loc[differs]):
            show_table(listing.frame, listing.columns, self._visit.units)
        show_notes(note for note in trial.notes if note.level == "warning")
        hint("Nothing is stored yet." if differs.to_numpy().any() else "That changes no point.")

    def _show(self, doing: str | None) -> None:
        wanted, proposed = self._span, self._proposed

        def work() -> _Shown:
            traces = load_traces(self._visit.db, self._stored)
            span = wanted or traces.span
            return _Shown(traces, span, traces.between(*span, _POINTS_A_TRACE), proposed)

        self._plots.show(work, doing)

    def _draw_traces(self, shown: _Shown) -> None:
        self._whole, rig, stretch = shown.traces.span, shown.traces.rig, shown.stretch
        thinned = (
            "shown by their highest and lowest" if stretch.is_thinned else "each of them drawn"
        )
        hint(
            f"{stretch.rows:,} rows against time in s, {thinned}. A box is a point's window, "
            "dashed if the point does not count. A × is a spike that was left out."
        ).props("role=status")
        windows = [*self._windows(), *filter(None, [shown.proposed])]
        for name in (name for name in KINDS if name in rig.channels and rig.channels[name].columns):
            unit, sensors = channel_unit(rig, name, self._visit.units), rig.sensors(name)
            lines = {sensor: unit(stretch.sensors[sensor]) for sensor in sensors}
            own = stretch.spikes.loc[stretch.spikes["sensor"].isin(sensors)]
            spikes = list(zip(listed(own["time_s"], 15), listed(unit(own["value"])), strict=True))
            marks = {"windows": windows, "spikes": spikes}
            options = trace_options(unit.titled(name), lines, span=shown.span, marks=marks)
            trace_plot(options, trace_data(stretch.time_s, lines.values()), name)

    def _windows(self) -> list[dict[str, Any]]:
        return [
            {
                "point": point["point"],
                "label": point["point"],
                "start": point["start_s"],
                "end": point["end_s"],
                "state": "counted" if point["usable"] else "left out",
            }
            for point in self._stored.points.dropna(subset="start_s").to_dict("records")
        ]


def _rounded(span: Span) -> Span:
    """Keep of a drag's ends the digits that a pointer can mean."""
    places = 2 - math.floor(math.log10(max(span[1] - span[0], _LEAST_SPAN_S)))
    return round(span[0], max(places, 0)), round(span[1], max(places, 0))
