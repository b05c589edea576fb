"""The live view's layout, which fits 80 columns by 24 lines for a rig of usual size."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from ...pipeline.live import ChannelNow, Snapshot, Stillness
from ...pipeline.live_feeds import Feed
from ...thermal.arrays import FloatArray
from ..sensor_units import sensor_unit
from ..summaries.live import (
    NO_BALANCE,
    channel_state,
    is_off_balance,
    remark_line,
    results_so_far,
    why_not_steady,
)
from ..tables import plain_text
from ..units import UnitSystem, display_unit, format_number
from .status import clock_text

_BARS = "▁▂▃▄▅▆▇█"
# A trend is drawn at least this tall, so that noise on a channel with no band looks flat.
_LEAST_SPAN = 0.002
_TITLES = {
    "channel": "channel",
    "value": "value",
    "unit": "",
    "trend": "last window",
    "spread": "spread",
    "drift": "drift",
    "band": "band",
    "state": "",
}
_NUMERIC = ("value", "spread", "drift", "band")
_FIRST_TO_GO = ("trend", "band", "spread", "drift", "state")
_GAP = 2
_STATE_STYLES = {"no reading": "bold red", "steady": "green", "not yet": "yellow", "": ""}


@dataclass(frozen=True)
class _ChannelTable:
    """Rows of cells under `_TITLES`. A narrow terminal loses whole columns, and never a digit."""

    rows: list[list[Text]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns = {key: [row[at] for row in self.rows] for at, key in enumerate(_TITLES)}
        widths = {
            key: max([len(_TITLES[key]), 1, *(cell.cell_len for cell in cells)])
            for key, cells in columns.items()
        }
        for key in _FIRST_TO_GO:
            if sum(widths.values()) + _GAP * (len(widths) - 1) > options.max_width:
                del widths[key], columns[key]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        for key in columns:
            justify = "right" if key in _NUMERIC else "left"
            table.add_column(
                _TITLES[key], justify=justify, no_wrap=key != "channel", overflow="fold"
            )
        for row in zip(*columns.values(), strict=True):
            table.add_row(*row)
        yield table


@dataclass(frozen=True)
class Screen:
    """Draws the snapshots of one feed."""

    feed: Feed
    name: str
    units: UnitSystem
    has_keys: bool

    def render(
        self, now: Snapshot | None, *, draft: str | None = None, footer: bool = True
    ) -> RenderableType:
        """Return the whole view. The keys come first, where a short terminal cannot hide them."""
        parts: list[RenderableType] = [self._title(now)]
        if footer:
            parts.append(self._keys(draft))
        if alarm := self.feed.health.alarm:
            parts.append(plain_text(alarm, "bold red"))
        if now is None:
            parts += ["", "Waiting for the first reading."]
        else:
            parts += ["", _verdict(now), *self._results(now), "", self._channels(now)]
        return Group(*parts, "", *self._health(), *self._remarks())

    def summary(self, now: Snapshot) -> str:
        """Return the gist of the view in one line."""
        verdict = _verdict(now).plain.strip()
        return f"{verdict}; {', '.join(self._figures(now)[:3])}" if now.results else verdict

    def _title(self, now: Snapshot | None) -> Text:
        parts = [self.feed.rig.exchanger.id, self.name]
        if now:
            parts += [clock_text(now.elapsed_s), *([f"point {now.point}"] if now.point else [])]
        return _one_line("   ".join(parts), "bold")

    def _keys(self, draft: str | None) -> Text:
        if draft is not None:
            return _one_line(f"Note (Enter saves, Esc cancels): {draft[-45:]}█", "cyan")
        keys = "m start the next point   n add a note   " if self.has_keys else ""
        return _one_line(f"{keys}Ctrl-C stop", "dim")

    def _figures(self, now: Snapshot) -> list[str]:
        """Return k, the duty, the balance and the two flows, each after its label."""
        return [
            "no balance check" if value == NO_BALANCE else f"{label} {value}"
            for label, value in results_so_far(now, self.feed.rig, self.units).items()
        ]

    def _results(self, now: Snapshot) -> list[Text]:
        if not now.results:
            return [Text("No k or balance until the rig file describes the whole test.", "dim")]
        law, duty, balance, *flows = self._figures(now)
        style = "bold" if now.window.steady else ""
        so_far = Text.assemble("So far:  ", (f"{law}   {duty}", style))
        so_far.append(f"   {balance}", "red" if is_off_balance(now, self.feed.rig) else style)
        return [so_far, Text(f"         {'   '.join(flows)}")]

    def _channels(self, now: Snapshot) -> _ChannelTable:
        rows = []
        for name, channel in now.channels.items():
            unit = sensor_unit(self.feed.rig, name)
            value = format_number(unit(channel.value), unit.decimals)
            trend = sparkline(channel.trend, _least_span(channel))
            texts = (name, value, unit.label, trend, *self._against_band(channel.stillness))
            rows.append([*map(plain_text, texts), _state(channel)])
        return _ChannelTable(rows)

    def _against_band(self, status: Stillness | None) -> list[str]:
        if status is None:
            return ["", "", ""]
        unit = display_unit("share_pct" if status.relative else "change_k", self.units)
        scale = 100 if status.relative else 1
        spread, drift, band = (scale * each for each in (status.spread, status.drift, status.band))
        signed = f"{unit(drift):+z.{unit.decimals}f}" if math.isfinite(drift) else "–"
        return [format_number(unit(spread), unit.decimals), signed, unit.text(band)]

    def _health(self) -> Iterator[Text]:
        health, sound = self.feed.health, []
        for name in self.feed.instruments:
            if troubles := health.troubles_of(name):
                yield _one_line(f"{name}: {', '.join(troubles)}", "bold red")
            else:
                count = health.counts[name]
                sound.append(f"{name} ({count} fault{'s' * (count > 1)})" if count else name)
        if sound:
            yield plain_text(f"Answering: {', '.join(sound)}", "green")

    def _remarks(self) -> Iterator[Text]:
        for remark in self.feed.health.recent:
            yield _one_line(remark_line(remark), "dim")


def sparkline(values: FloatArray, least_span: float) -> str:
    """Draw values as bars, with a blank for each that is missing."""
    if not (present := values[np.isfinite(values)]).size:
        return " " * len(values)
    middle, span = (present.max() + present.min()) / 2, max(np.ptp(present), least_span, 1e-12)
    heights = np.clip((values - middle) / span + 0.45, 0, 1) * (len(_BARS) - 1)
    return "".join(_BARS[round(height)] if np.isfinite(height) else " " for height in heights)


def _least_span(channel: ChannelNow) -> float:
    size = float(np.abs(np.nan_to_num(channel.trend)).max())
    if (status := channel.stillness) is None:
        return _LEAST_SPAN * size
    return 2 * status.band * (size if status.relative else 1)


def _state(channel: ChannelNow) -> Text:
    return Text(state := channel_state(channel), _STATE_STYLES[state])


def _verdict(now: Snapshot) -> Text:
    if now.window.steady:
        return Text(" STEADY ", "bold black on green")
    return Text.assemble((" NOT STEADY ", "black on yellow"), f" {why_not_steady(now)}")


def _one_line(text: str, style: str) -> Text:
    line = plain_text(text, style)
    line.no_wrap, line.overflow = True, "ellipsis"
    return line
