"""The fields of a rig file that a data file's owner has to check."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..acquisition.drafting.preview import ColumnPreview
from ..acquisition.rig.channels import FLOWS, KINDS, LABELS, STREAM_TEMPERATURES
from ..config.units import Kind
from . import fields
from .form import SettingsForm
from .parts import box, hint, show_drawing, text
from .stream_fields import draw_arrangement, draw_fluids
from .traces import sparkline

_ALWAYS = ("time", "point", *STREAM_TEMPERATURES, *FLOWS)
_METERS = {
    "": "none: the column is the flow",
    "orifice": "orifice plate",
    "nozzle": "nozzle or venturi",
    "power": "one calibrated point",
}
_METER_KEYS = {
    "orifice": {"pipe_diameter": "100 mm", "bore": "50 mm"},
    "nozzle": {"area": "0.08 m2", "coefficient": "0.98"},
    "power": {"signal": "272 mmH2O", "flow": "3.63 L/min"},
}
_STEADY = {
    "window": ("Window", ["300 s", "30 s", "60 s", "120 s", "600 s"]),
    "temperature_band": ("Temperature band", ["0.5 K", "0.2 K", "1 K", "2 K", "3 K", "5 K"]),
    "flow_band": ("Flow band", ["2 %", "1 %", "4 %", "8 %", "15 %"]),
}


def draw_rig_form(form: SettingsForm, columns: Sequence[ColumnPreview]) -> None:
    with box("fields"):
        form.entry("Exchanger", "exchanger", "id")
        draw_arrangement(form)
        form.entry("Area", "exchanger", "area", example="none: UA only")
    draw_fluids(form, may_lack=True)
    with box("group stack"):
        text("h3", "Channels")
        stated = form["channels",] if isinstance(form["channels",], dict) else {}
        names = [name for name in dict.fromkeys([*_ALWAYS, *stated]) if name in (*KINDS, *LABELS)]
        for name in names:
            _draw_channel(form, name, columns)
        hint(
            "One flow or one outlet may be left empty, and the heat balance then gives it. An "
            "empty unit is the header's. u is the sensor's standard uncertainty."
        )
        with box("line"):
            others = [name for name in (*KINDS, *LABELS) if name not in names]
            fields.choice("Add a channel", others, None, partial(_add_channel, form))
    with box("group stack"):
        text("h3", "What counts as steady, and as balanced")
        with box("fields"):
            for key, (label, usual) in _STEADY.items():
                form.entry(label, "steady", key, example=usual[0], usual=usual)
            usual = ["5 %", "2 %", "10 %", "15 %"]
            form.entry("Balance limit", "limits", "balance", example=usual[0], usual=usual)


def _add_channel(form: SettingsForm, name: str) -> None:
    form.set(["channels", name], {"from": []}, redraw=True)


def _keys_of(form: SettingsForm, name: str) -> dict[str, Any]:
    """Return a channel as a table, though the file may give only its column."""
    channel = form["channels", name]
    return channel if isinstance(channel, dict) else {"from": channel} if channel else {}


def _change(form: SettingsForm, name: str, key: str, value: Any, *, redraw: bool = True) -> None:
    if isinstance(form["channels", name], dict):
        form.set(["channels", name, key], value, redraw=redraw)
    else:
        keys = {k: v for k, v in (_keys_of(form, name) | {key: value}).items() if v}
        form.set(["channels", name], keys, redraw=redraw)


def _draw_channel(form: SettingsForm, name: str, columns: Sequence[ColumnPreview]) -> None:
    keys = _keys_of(form, name)
    if "value" in keys:
        with box("line"):
            form.entry(f"{name}, fixed", "channels", name, "value")
        return

    def choose(chosen: str | list[str] | None) -> None:
        if not chosen:
            form.set(["channels", name], None, redraw=True)
        else:
            _change(form, name, "from", chosen[0] if chosen[1:] == [] else chosen)

    stated = keys.get("from", [])
    chosen = list(map(str, stated)) if isinstance(stated, list) else [str(stated)]
    first = next((column for column in columns if [column.name] == chosen[:1]), None)
    offered = [
        c.name for c in columns if c.course.size or (name in LABELS and c.content != "empty")
    ]
    with box("channel"):
        if name in STREAM_TEMPERATURES or len(chosen) > 1:
            fields.choice(name, offered, chosen, choose)
        else:
            options = {"": "none"} | {each: each for each in offered}
            fields.choice(name, options, next(iter(chosen), ""), choose)
        if chosen and name not in ("point", "date"):
            _draw_unit(form, name, first.unit if first else None)
        if chosen and name in KINDS:
            _draw_uncertainty(form, name)
        if first and first.course.size and name not in LABELS:
            show_drawing(sparkline(first.course), f"The course of {first.name}")
    if name in FLOWS and chosen:
        _draw_meter(form, name, keys)


def _draw_unit(form: SettingsForm, name: str, in_header: str | None) -> None:
    keys = _keys_of(form, name)
    kinds = (Kind.PRESSURE,) if "meter" in keys else KINDS.get(name, (Kind.DURATION,))
    fields.entry(
        "Unit",
        str(keys.get("unit", "")),
        partial(_change, form, name, "unit", redraw=False),
        example=in_header or "",
        usual=[unit for kind in kinds for unit in kind.usual],
        of=name,
    )


def _draw_uncertainty(form: SettingsForm, name: str) -> None:
    stated = _keys_of(form, name)
    if "tolerance" in stated or not isinstance(stated.get("u", ""), str):
        hint("u: see the text")
        return
    is_thermometer = KINDS[name] == (Kind.TEMPERATURE,)
    usual = (
        ["0.02 K", "0.05 K", "0.1 K", "0.3 K"]
        if is_thermometer
        else ["0.2 %", "0.5 %", "1 %", "2 %"]
    )
    change = partial(_change, form, name, "u", redraw=False)
    fields.entry("u", stated.get("u", ""), change, usual=usual, of=name)


def _draw_meter(form: SettingsForm, name: str, keys: dict[str, Any]) -> None:
    kind = str(form["channels", name, "meter", "kind"] or "")

    def choose(kind: str) -> None:
        _change(form, name, "meter", {"kind": kind} if kind else None)

    with box("fields meter"):
        fields.choice(f"Meter of {name}", _METERS, kind, choose).classes("wide")
        for key, example in _METER_KEYS.get(kind, {}).items():
            field = form.number if key == "coefficient" else form.entry
            field(
                key.replace("_", " ").capitalize(),
                "channels",
                name,
                "meter",
                key,
                example=f"as in {example}",
            )
        if "at" not in keys and kind:
            side = name.partition("_")[0]
            places = {"": "the inlet", f"{side}_out": "the outlet"}
            form.choice("Meter stands at", places, "channels", name, "meter", "at")
