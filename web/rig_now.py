"""The rig at this moment: the steady light, the results so far, and each channel in its band."""

from collections.abc import Callable

import numpy as np
from nicegui import ui

from ..acquisition.rig import Rig
from ..errors import HxlabError
from ..pipeline.live import Snapshot
from ..reports.live.status import clock_text
from ..reports.sensor_units import channel_unit
from ..reports.summaries.live import channel_state, remark_line, results_so_far, why_not_steady
from ..workflows.following import Watch
from .parts import box, card, show_failure, text
from .traces import trace_data, trace_options, trace_plot
from .visit import Visit

_LIGHTS = {
    "steady": "● STEADY",
    "unsteady": "▲ NOT STEADY",
    "silent": "✕ NO READINGS",
    "ended": "■ NOT LOGGING",
}


class RigNow:
    """Made once, and then changed in place. `controls` draws what stands under the light."""

    def __init__(self, visit: Visit, rig: Rig, controls: Callable[[], None]) -> None:
        self._visit, self._rig = visit, rig
        with box("light ended") as self._light:
            self._word = ui.label().classes("word").props("role=status")
            self._cause = ui.label().classes("cause")
        self._alarms, self._told = box("stack"), []
        controls()
        self._figures, self._values = box("card figures"), {}
        with card("Channels against their bands"):
            self._grid = box("traces")
            self._remarks = text("p", "").classes("hint remarks")
        self._plots: dict[str, tuple[ui.label, ui.uplot]] = {}
        self._shown: Watch | None = None
        visit.on_units.append(lambda: self._shown and self._show_readings(self._shown))

    def show(self, watch: Watch | HxlabError) -> None:
        if isinstance(watch, HxlabError):
            self._set_light("silent", "")
            self._set_alarms([str(watch)])
            return
        self._set_light(*_light(watch))
        self._set_alarms(watch.troubles if watch.is_running else [*filter(None, [watch.failure])])
        self._remarks.text = "\n".join(map(remark_line, watch.remarks))
        last, self._shown = self._shown, watch
        if last is None or not np.array_equal(last.time_s, watch.time_s):
            self._show_readings(watch)

    def _set_light(self, state: str, cause: str) -> None:
        self._light.classes(replace=f"light {state}")
        self._word.text, self._cause.text = _LIGHTS[state], cause

    def _set_alarms(self, alarms: list[str]) -> None:
        if alarms != self._told:
            self._told = alarms
            with self._alarms.clear():
                for alarm in alarms:
                    show_failure(alarm)

    def _show_readings(self, watch: Watch) -> None:
        if (now := watch.snapshot) is None:
            return
        figures = {"elapsed": clock_text(now.elapsed_s), "point": now.point or "–"}
        for label, value in (figures | results_so_far(now, self._rig, self._visit.units)).items():
            if label not in self._values:
                with self._figures, ui.element():
                    ui.label(label).classes("hint")
                    self._values[label] = ui.label().classes("value")
            self._values[label].text = value
        for name in now.channels:
            self._show_channel(name, now, watch)

    def _show_channel(self, name: str, now: Snapshot, watch: Watch) -> None:
        unit, channel = channel_unit(self._rig, name, self._visit.units), now.channels[name]
        values, band = unit(watch.traces[name]), watch.bands.get(name, ())
        # The band is drawn over the window that is being judged.
        is_judged = watch.time_s >= now.elapsed_s - self._rig.steady.window
        edges = [np.where(is_judged, unit(edge), np.nan) for edge in reversed(band)]
        options = trace_options("", {name: values}, has_band=bool(band))
        data = trace_data(watch.time_s, [values, *edges])
        if name not in self._plots:
            with self._grid, ui.element():
                self._plots[name] = text("h3", ""), trace_plot(options, data, name)
        title, plot = self._plots[name]
        title.text = f"{name}  {unit.text(channel.value)}  {channel_state(channel)}"
        plot.options, plot.data = options, data


def _light(watch: Watch) -> tuple[str, str]:
    now = watch.snapshot
    if not watch.is_running:
        return "ended", "No logger is writing this journal. These are its last readings."
    if now is None or watch.is_silent:
        return "silent", "The logger is running, but no scan is reaching the journal."
    return ("steady", "") if now.window.steady else ("unsteady", why_not_steady(now))
