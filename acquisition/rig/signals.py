"""A channel with its unit settled: from the file's numbers to SI, with limits and accuracy."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...config.settings import SettingError, blame
from ...config.settings_limits import check_size
from ...config.streams import LEAST_GAS_PRESSURE, StreamSettings, check_humidity_unit
from ...config.units import Conversion, Kind, conversion, parse_measure, split_quantity
from ...errors import InputError
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Fluid
from ...thermal.meters import GRAVITY, barometer_at_zero
from ...thermal.thermocouples import thermocouple_temperature
from .channels import FLOWS, KINDS, LINE_PRESSURES, Channel
from .conditioning import AIR_DENSITY
from .flow_meters import OrificeMeter, PowerMeter, TableMeter

# Outside these, a reading is a fault code or a wrong unit and not a measurement.
PLAUSIBLE_C = (-100.0, 900.0)
_PLAUSIBLE = {
    "barometer": (50e3, 110e3),
    **dict.fromkeys(("relative_humidity", "relative_humidity_out"), (0.0, 1.02)),
    **dict.fromkeys(("humidity", "humidity_out"), (0.0, 1.0)),
    Kind.TEMPERATURE: PLAUSIBLE_C,
}
_DATA_SHEET_WORDS = re.compile(r"^\s*(±|\+/?-)|(?<=%)\s*(of )?(reading|rdg)\.?\s*$")


@dataclass(frozen=True)
class Accuracy:
    """A fixed part, in SI, plus a share of the reading."""

    fixed: float
    share: float

    @classmethod
    def parse(cls, terms: tuple[str | float, ...], kind: Kind, gain: float = 1.0) -> "Accuracy":
        """Read terms of `kind`, or per cent. `gain` scales the fixed part."""
        kind = Kind.TEMPERATURE_DIFFERENCE if kind is Kind.TEMPERATURE else kind
        fixed = share = 0.0
        for term in terms:
            term = _DATA_SHEET_WORDS.sub("", term) if isinstance(term, str) else term
            number, unit = split_quantity(term, kind.usual[0])
            if number < 0:
                raise InputError(f'"{term}" is negative. An uncertainty is a size: drop the sign.')
            if unit == "%" and kind is not Kind.FRACTION:
                check_size(number, f"{number:g}")
                share += number / 100
            elif kind is not Kind.FRACTION and (unit.startswith("%") or (number and not unit)):
                raise InputError(
                    f'"{term}" is neither a share of the reading, as in "1 %", nor a size, as in '
                    f'"0.1 {kind.usual[0]}". Give a share of full scale as a size.'
                )
            elif number > 0 or unit:
                fixed += gain * parse_measure(term, kind)[0]
        return cls(fixed, share)

    def at(self, reading: FloatArray | float) -> FloatArray:
        return self.fixed + self.share * np.abs(floats(reading))


@dataclass(frozen=True)
class Signal:
    """A channel ready to read. `kind` is that of its readings once they are conditioned."""

    channel: Channel
    kind: Kind
    to_si: Conversion
    gain: float
    limits: tuple[float, float]
    u: Accuracy | None
    tolerance: Accuracy | None

    def read(self, columns: Mapping[str, FloatArray], rows: int) -> list[FloatArray]:
        """Return each sensor's readings in SI, given the file's columns as they were read."""
        channel = self.channel
        if channel.value is not None:
            return [np.full(rows, parse_measure(channel.value, self.kind)[0])]
        values = [columns[name] for name in channel.columns]
        if curves := channel.calibration:
            values = [curves[at % len(curves)](value) for at, value in enumerate(values)]
        if (self.to_si.scale, self.to_si.offset) != (1, 0):
            values = [self.to_si(value) for value in values]
        if couple := channel.thermocouple:
            junction = couple.cold_junction.celsius(columns)
            return [thermocouple_temperature(couple.type, volts, junction) for volts in values]
        if mercury := channel.mercury:
            t = mercury.temperature.celsius(columns)
            return [barometer_at_zero(value, t) * mercury.gravity / GRAVITY for value in values]
        if channel.manometer:
            sign = 1 if channel.manometer.legs == "sum" else -1
            return [self.gain * (values[0] + sign * values[1] if len(values) == 2 else values[0])]
        return values

    def mass_flow(
        self, reading: FloatArray, fluid: Fluid, t: FloatArray, pressure: FloatArray | None
    ) -> FloatArray:
        """Return kg/s from a flow channel's reading, with the meter at `t` °C and `pressure` Pa."""
        if meter := self.channel.meter:
            return meter.mass_flow(reading, fluid, t, pressure if fluid.is_gas else None)
        return reading * fluid.density(t) if self.kind is Kind.VOLUME_FLOW else reading

    def standard_uncertainties(self, mean: FloatArray) -> tuple[FloatArray, FloatArray] | None:
        """Return the normal and the rectangular part at `mean`, or None if neither is stated."""
        if self.u is None and self.tolerance is None:
            return None
        # Sensors of one batch on one logger err alike, so a grid gains only if the user says so.
        gain = math.sqrt(self.channel.sensor_count if self.channel.independent else 1)
        none = Accuracy(0.0, 0.0)
        normal, limit = (self.u or none).at(mean), (self.tolerance or none).at(mean)
        return normal / gain, limit / math.sqrt(3) / gain


def is_stated_exact(channel: Channel) -> bool:
    """Tell whether a channel, or its flow meter, states an uncertainty and that is zero."""
    terms = (*(channel.u or ()), *(channel.tolerance or ()))
    sizes = [split_quantity(_DATA_SHEET_WORDS.sub("", str(term)), "K")[0] for term in terms]
    return (bool(sizes) and not any(sizes)) or (channel.meter is not None and channel.meter.u == 0)


def column_kinds(name: str, channel: Channel) -> tuple[Kind, ...]:
    """Return the kinds of quantity that the channel's columns may hold."""
    if channel.thermocouple:
        return (Kind.VOLTAGE,)
    if channel.manometer:
        return (Kind.LENGTH,)
    return _reading_kinds(name, channel)


def _reading_kinds(name: str, channel: Channel) -> tuple[Kind, ...]:
    return (channel.meter.signal_kind,) if channel.meter else KINDS[name]


def check_parts(name: str, channel: Channel) -> None:
    """Refuse a meter or correction that makes no sense on the channel called `name`."""
    kinds = _reading_kinds(name, channel)
    suits = {
        "meter": name in FLOWS,
        "at": name in FLOWS,
        "mercury": name == "barometer" and not channel.manometer,
        "thermocouple": kinds == (Kind.TEMPERATURE,),
    }
    for key, suitable in suits.items():
        if getattr(channel, key) and not suitable:
            raise SettingError(f"{name} takes no {key}. Remove it.", key)
    if manometer := channel.manometer:
        gives = Kind.PRESSURE if manometer.reads_pressure else Kind.LENGTH
        if gives not in kinds:
            raise SettingError(
                f"this manometer gives a {gives.label}, and {name} needs a {kinds[0].label}. "
                "A gauge liquid makes it a pressure; on a flow, a meter must follow it.",
                "manometer",
            )


def make_signal(name: str, channel: Channel, unit: str, stream: StreamSettings | None) -> Signal:
    """Settle a channel whose columns are in `unit`. `stream` is the one it measures, if any."""
    with blame("unit" if channel.columns else "value"):
        to_si = conversion(unit, *column_kinds(name, channel))
        if to_si.gauge and name == "barometer":
            raise InputError("a barometer reads absolute pressure. Use a unit such as hPa.")
        if name in ("humidity", "humidity_out"):
            check_humidity_unit(unit)
    if name in LINE_PRESSURES and channel.manometer:
        # One leg is open to the room.
        to_si = replace(to_si, gauge=True)
    conditioned = channel.thermocouple or channel.manometer
    kind = _reading_kinds(name, channel)[0] if conditioned else to_si.kind
    if stream and stream.fluid.name is None:
        _check_properties(name, channel, kind, stream)
    gain = channel.manometer.gain(_leg_density(channel, stream)) if channel.manometer else 1.0
    # A manometer's range and accuracy are known in heights on its scale.
    stated = Kind.LENGTH if channel.manometer else kind
    with blame("u"):
        u = Accuracy.parse(channel.u, stated, gain) if channel.u else None
    with blame("tolerance"):
        tolerance = Accuracy.parse(channel.tolerance, stated, gain) if channel.tolerance else None
    low, high = _PLAUSIBLE.get(name) or _PLAUSIBLE.get(kind) or (-math.inf, math.inf)
    if name in LINE_PRESSURES and not to_si.gauge:
        low = LEAST_GAS_PRESSURE if stream and stream.is_gas else 0.0
    if channel.range:
        with blame("range"):
            low, high = (gain * parse_measure(end, stated)[0] for end in channel.range)
            if low >= high:
                raise InputError("give the lower end first.")
    if isinstance(channel.meter, TableMeter):
        low, high = max(low, channel.meter.span[0]), min(high, channel.meter.span[1])
    return Signal(channel, kind, to_si, gain, (low, high), u, tolerance)


def _check_properties(name: str, channel: Channel, kind: Kind, stream: StreamSettings) -> None:
    """Ask for what a flow needs to know of a fluid that the user describes."""
    meter = channel.meter
    if isinstance(meter, PowerMeter | TableMeter):
        kind = meter.flow_kind
    needs = {
        "density": name in FLOWS and kind is not Kind.MASS_FLOW,
        "viscosity": isinstance(meter, OrificeMeter),
    }
    for key, needed in needs.items():
        if needed and getattr(stream.fluid, key) is None:
            raise SettingError(f"this flow needs the fluid's {key}. Add {key} beside its cp.")


def _leg_density(channel: Channel, stream: StreamSettings | None) -> float:
    manometer = channel.manometer
    assert manometer is not None
    if stream is None or stream.is_gas or manometer.above == "air" or not manometer.reads_pressure:
        return AIR_DENSITY
    return float(stream.metered_fluid().density(manometer.temperature))
