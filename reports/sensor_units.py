"""The unit in which to show a sensor's readings: where it can be, the one its owner chose."""

from ..acquisition.rig import Rig
from ..config.units import Kind
from .units import DisplayUnit, UnitSystem, display_unit

_LABELS = {"degC": "°C", "C": "°C", "degF": "°F", "F": "°F"}
_ENDINGS = {
    Kind.TEMPERATURE: "_c",
    Kind.MASS_FLOW: "_kg_s",
    Kind.VOLUME_FLOW: "_m3_s",
    Kind.PRESSURE: "_pa",
}


def channel_unit(rig: Rig, name: str, units: UnitSystem) -> DisplayUnit:
    """Return the unit of a system for a channel's readings, or failing that the sensor's own."""
    ending = _ENDINGS.get(rig.signal(name).kind)
    return display_unit(ending, units) if ending else sensor_unit(rig, name)


def sensor_unit(rig: Rig, name: str) -> DisplayUnit:
    """Return the unit for a channel's SI readings. A meter's are its signal, not its flow."""
    signal = rig.signal(name)
    decimals = 2 if signal.kind is Kind.TEMPERATURE else None
    if signal.to_si.kind is not signal.kind:  # volts that became °C, or a height that became Pa
        return DisplayUnit(_LABELS.get(signal.kind.si, signal.kind.si), decimals=decimals)
    unit, to_si = signal.channel.unit or "", signal.to_si
    return DisplayUnit(_LABELS.get(unit, unit), to_si.scale, -to_si.offset / to_si.scale, decimals)
