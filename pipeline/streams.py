"""From the means of the channels to the state of each stream: its fluid, pressure and flow."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..acquisition.rig import Rig
from ..acquisition.rig.flow_meters import OrificeMeter
from ..config.units import Kind
from ..thermal import psychrometrics
from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import ATMOSPHERE, Air, Water
from ..thermal.medium import Medium, PhaseChange
from .moisture import CooledAir

Values = Mapping[str, FloatArray]
"""Arrays by name, with one element for each point."""


WET = "wet"
"""The input that is 1 where a point is reduced as wet, and 0 elsewhere."""

_BULBS_SLACK_K = 1.0


@dataclass(frozen=True)
class StreamState:
    """A stream at every point. `outlet` or `flow` is None where the balance must give it."""

    fluid: Medium
    pressure: FloatArray | None
    """Absolute; None for a liquid whose line pressure is not known."""
    inlet: FloatArray
    outlet: FloatArray | None
    flow: FloatArray | None
    saturation: FloatArray | None
    """Where the stream changes phase, °C, if it does."""
    cooled: CooledAir | None = None
    """Its moisture, if that is measured at both ends."""

    @property
    def gain_per_kg(self) -> FloatArray:
        """The heat, J/kg, taken up between the inlet and a measured outlet."""
        assert self.outlet is not None
        gain = self.fluid.gain_per_kg(self.inlet, self.outlet, self.saturation)
        return np.where(self.cooled.wet, -self.cooled.loss_per_kg, gain) if self.cooled else gain


def unknown_like(inputs: Values) -> FloatArray:
    """Return a NaN for each point."""
    return np.full_like(next(iter(inputs.values())), np.nan)


def stream_state(inputs: Values, rig: Rig, side: Side, humidity: FloatArray | None) -> StreamState:
    """Return one stream's state. `humidity` is the measured one, if there is a channel for it."""
    settings, pressure = rig.stream(side), _pressure(inputs, rig, side)
    fluid, metered = settings.make_fluid(), settings.metered_fluid()
    saturation = cooled = None
    if isinstance(fluid, PhaseChange):
        if pressure is not None and fluid.has_saturation_line:
            saturation = fluid.saturation(pressure)
        else:
            saturation = inputs.get(f"{side}_in", unknown_like(inputs))
    elif isinstance(fluid, Air) and pressure is not None:
        if humidity is None or settings.humidity is not None:
            humidity = floats(fluid.humidity)
        fluid = metered = Air(pressure, humidity)
        if side == "hot" and rig.outlet_humidity:
            cooled = _cooled_air(inputs, rig, humidity, pressure)
            metered = Air(pressure, cooled.humidity_at_meter)
    inlet, outlet = inputs.get(f"{side}_in", saturation), inputs.get(f"{side}_out", saturation)
    assert inlet is not None
    flow = inputs.get(name := f"{side}_flow")
    if flow is not None and settings.has_duty:
        t = inputs.get(rig.meter_place(side), inlet if saturation is None else saturation)
        flow = rig.signal(name).mass_flow(flow, metered, t, pressure)
        flow = flow * inputs.get(f"{name} meter", 1.0)
    elif flow is not None and rig.signal(name).kind is not Kind.MASS_FLOW:
        flow = None
    return StreamState(fluid, pressure, inlet, outlet, flow, saturation, cooled)


def _cooled_air(inputs: Values, rig: Rig, humidity: FloatArray, pressure: FloatArray) -> CooledAir:
    inlet, outlet, unknown = inputs["hot_in"], inputs["hot_out"], unknown_like(inputs)
    # A meter with a thermometer of its own stands on the side whose temperature that is nearer to.
    at_meter = inputs[rig.meter_place("hot")] if "hot_flow" in inputs else inlet
    return CooledAir(
        inlet,
        outlet,
        humidity_in=np.broadcast_to(humidity, inlet.shape),
        measured_out=_humidity(inputs, "_out", outlet, pressure),
        pressure=pressure,
        drain_temperature=inputs.get("condensate_temperature", unknown),
        is_metered_after=np.abs(at_meter - outlet) < np.abs(at_meter - inlet),
        wet=inputs.get(WET, unknown) == 1,
    )


def weighed_condensate(inputs: Values, rig: Rig) -> FloatArray:
    """Return what the drain gave, kg/s; NaN where that was not measured."""
    if "condensate" not in inputs:
        return unknown_like(inputs)
    return rig.signal("condensate").mass_flow(
        inputs["condensate"], Water(), inputs["hot_out"], None
    )


def _pressure(inputs: Values, rig: Rig, side: Side) -> FloatArray | None:
    settings, channel = rig.stream(side), f"{side}_pressure"
    barometer = inputs.get("barometer", np.full_like(unknown_like(inputs), ATMOSPHERE))
    if channel in inputs:
        return inputs[channel] + (barometer if rig.signal(channel).to_si.gauge else 0)
    if settings.pressure:
        return np.broadcast_to(settings.pressure.absolute(barometer), barometer.shape)
    return barometer if settings.is_gas else None


def measured_humidity(inputs: Values, rig: Rig) -> FloatArray | None:
    """Return kg of vapour per kg of dry air, from whichever instrument the rig has."""
    side: Side = "hot" if rig.hot.fluid.name == "air" and rig.hot.humidity is None else "cold"
    if "humidity" in inputs or not {"wet_bulb", "relative_humidity", "dew_point"} & inputs.keys():
        return inputs.get("humidity")
    pressure = _pressure(inputs, rig, side)
    assert pressure is not None
    return _humidity(inputs, "", inputs.get("dry_bulb", inputs[f"{side}_in"]), pressure)


def _humidity(inputs: Values, end: str, dry: FloatArray, pressure: FloatArray) -> FloatArray:
    if (dew_point := inputs.get(f"dew_point{end}")) is not None:
        return psychrometrics.humidity_from_dew_point(dew_point, pressure)
    if (wet_bulb := inputs.get(f"wet_bulb{end}")) is not None:
        # Air may leave a coil saturated, and its wet bulb may then read a little above its dry one.
        is_saturated = bool(end) & (wet_bulb > dry) & (wet_bulb < dry + _BULBS_SLACK_K)
        dry = np.where(is_saturated, wet_bulb, dry)
        return psychrometrics.humidity_from_wet_bulb(dry, wet_bulb, pressure)
    if (relative := inputs.get(f"relative_humidity{end}")) is not None:
        return psychrometrics.humidity_from_relative(dry, relative, pressure)
    return inputs[f"humidity{end}"]


def meter_reynolds(inputs: Values, values: Values, rig: Rig, side: Side) -> FloatArray:
    """Return the pipe Reynolds number at a stream's orifice, from the reduced `values`."""
    meter, fluid = rig.channels[f"{side}_flow"].meter, rig.stream(side).metered_fluid()
    assert isinstance(meter, OrificeMeter)
    viscosity = fluid.viscosity(inputs[rig.meter_place(side)])
    return meter.plate.reynolds(values[f"{side}_flow_kg_s"], viscosity)
