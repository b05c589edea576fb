"""Whether a rig's channels, taken together, are enough to reduce a test."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...config.settings import SettingError
from ...config.streams import StreamSettings
from ...config.units import Kind, conversion
from ...errors import InputError
from .channels import FLOWS, HUMIDITIES, LABELS, STREAM_TEMPERATURES
from .flow_meters import NozzleMeter, OrificeMeter

if TYPE_CHECKING:
    from .sections import Rig

_BALANCE_TERMS = ("hot_flow", "cold_flow", "hot_out", "cold_out")


def stream_of(rig: "Rig", channel: str) -> StreamSettings | None:
    """Return the stream that a channel such as `hot_dp` measures."""
    return {"hot": rig.hot, "cold": rig.cold}.get(channel.partition("_")[0])


def unmeasured(rig: "Rig") -> list[str]:
    """Return the terms of the heat balance that no channel gives."""
    # Condensate whose temperature is not measured is taken to leave saturated.
    known = {*rig.channels, *(["hot_out"] if rig.hot.condenses else [])}
    return [name for name in _BALANCE_TERMS if name not in known]


def meter_place(rig: "Rig", side: str) -> str:
    """Return the channel that gives the temperature at a stream's flow meter."""
    flow, own = rig.channels[f"{side}_flow"], f"{side}_meter_temperature"
    if stated := flow.at or (flow.meter and flow.meter.at):
        return stated
    if own in rig.channels:
        return own
    return "hot_out" if side == "hot" and rig.hot.condenses else f"{side}_in"


def check_channels(rig: "Rig") -> None:
    """Raise for the first thing that is missing or contradictory."""
    if rig.cold.condenses:
        raise SettingError("steam can only be the hot stream.", "cold", "fluid")
    if rig.is_finished:
        _check_balance(rig)
    _check_labels(rig)
    _check_columns_differ(rig)
    _check_humidity(rig)
    for flow in FLOWS:
        if flow in rig.channels:
            _check_meter(rig, flow.removesuffix("_flow"))
    for side, stream in (("hot", rig.hot), ("cold", rig.cold)):
        if stream.pressure and f"{side}_pressure" in rig.channels:
            raise SettingError(f"{side}_pressure is a channel too. Keep one.", side, "pressure")
    if "cold_out_std" in rig.channels and rig.standard is None:
        raise SettingError("this needs a [standard] section. Add one.", "channels", "cold_out_std")


def _check_balance(rig: "Rig") -> None:
    steam_pressure = rig.hot.condenses and (rig.hot.pressure or "hot_pressure" in rig.channels)
    for inlet in ("cold_in",) if steam_pressure else ("hot_in", "cold_in"):
        if inlet not in rig.channels:
            raise SettingError(f'{inlet} is missing. Add {inlet} = {{ from = "…" }}.', "channels")
    if len(missing := unmeasured(rig)) > 1:
        raise SettingError(
            f"{' and '.join(missing)} are missing, and the heat balance can stand in for only "
            "one. Add a channel for the rest.",
            "channels",
        )


def _check_labels(rig: "Rig") -> None:
    for name in LABELS:
        if (channel := rig.channels.get(name)) is None:
            continue
        allowed = {"columns", "unit"} if name == "time" else {"columns"}
        for key in sorted(channel.model_fields_set - allowed):
            raise SettingError(f"{name} takes no {key}. Remove it.", "channels", name, key)
        if name != "point" and len(channel.columns) > 1:
            raise SettingError(f"{name} comes from one column. Name only one.", "channels", name)
        try:
            conversion(channel.unit or "s", Kind.DURATION)
        except InputError as error:
            raise SettingError(str(error), "channels", name, "unit") from None


def _check_columns_differ(rig: "Rig") -> None:
    fed: dict[str, str] = {}
    for name in STREAM_TEMPERATURES:
        for column in rig.channels[name].columns if name in rig.channels else ():
            if (other := fed.setdefault(column, name)) != name:
                raise SettingError(
                    f'"{column}" feeds {other} too. Give each its own column.', "channels", name
                )


def _check_humidity(rig: "Rig") -> None:
    given = [name for name in HUMIDITIES if name in rig.channels]
    if len(given) > 1:
        raise SettingError(
            f"{given[0]} gives the humidity already. Keep one.", "channels", given[1]
        )
    if given and not any(s.fluid.name == "air" and s.humidity is None for s in (rig.hot, rig.cold)):
        raise SettingError(
            'it applies to a stream of fluid = "air" with no fixed humidity, and there is none. '
            "Remove it.",
            *("channels", given[0]),
        )


def _check_meter(rig: "Rig", side: str) -> None:
    key = ("channels", f"{side}_flow")
    place, steam = meter_place(rig, side), side == "hot" and rig.hot.condenses
    if steam and isinstance(rig.channels[key[1]].meter, OrificeMeter | NozzleMeter):
        raise SettingError("meter steam by mass, or as the volume of its condensate.", *key)
    if not place.startswith(side):
        raise SettingError(f'"{place}" is in the other stream. Use {side}_in or {side}_out.', *key)
    if rig.is_finished and place not in rig.channels and not steam:
        raise SettingError(
            f"the meter is at {place}, which is not measured. "
            f"Add that channel, or {side}_meter_temperature.",
            *key,
        )


def assumptions(rig: "Rig") -> Iterator[str]:
    """Say what the reduction takes for granted because this rig does not measure it."""
    if "barometer" in rig.channels:
        return
    for side, stream in (("hot", rig.hot), ("cold", rig.cold)):
        flow, line = f"{side}_flow", f"{side}_pressure"
        gauge = rig.signal(line).to_si.gauge if line in rig.channels else None
        if stream.pressure:
            gauge = stream.pressure.gauge
        by_density = flow in rig.channels and rig.signal(flow).kind is not Kind.MASS_FLOW
        by_fan = side == "cold" and rig.standard is not None and rig.standard.hold == "volume"
        air = (stream.fluid.name == "air" and by_density) or (stream.is_gas and by_fan)
        if (air and gauge is not False) or (stream.condenses and gauge):
            yield (
                f"There is no barometer channel, so the {side} stream's pressure rests on "
                '101.325 kPa. Add one, or a fixed barometer = { value = "985 hPa" }.'
            )
