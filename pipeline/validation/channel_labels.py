"""How channels and their values are named in the notes of a point."""

from ...acquisition.rig import Rig
from ...config.units import Kind


def called(rig: Rig, channel: str) -> str:
    """Return a channel as its user knows it: by its column, if it has just one."""
    columns = rig.channels[channel].columns if channel in rig.channels else ()
    return f'"{columns[0]}"' if len(columns) == 1 else channel


def sensor_called(rig: Rig, channel: str, position: int) -> str:
    """Return one sensor of a channel by its column."""
    grid = rig.channels[channel].sensor_count > 1
    return f'"{rig.channels[channel].columns[position]}"' if grid else called(rig, channel)


def reading(rig: Rig, channel: str, value: float) -> str:
    """Return a channel's SI value in the unit of its column, so that it can be found there."""
    signal = rig.signal(channel)
    settings = signal.channel
    if signal.kind is Kind.TEMPERATURE and (signal.to_si.offset == 0 or settings.thermocouple):
        return celsius(value)
    if settings.unit is None or settings.manometer:
        return f"{value:.5g} {signal.kind.symbol}".strip()
    return f"{(value - signal.to_si.offset) / signal.to_si.scale:.5g} {settings.unit}"


def celsius(t: float) -> str:
    return f"{round(t, 2):zg} °C"
