"""From the means of the channels to the state of each stream: its fluid, pressure and flow."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..acquisition.rig import Rig, RigStream
from ..acquisition.rig.flow_meters import OrificeMeter
from ..acquisition.rig.rules import meter_place
from ..config.units import Kind
from ..thermal import psychrometrics
from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import ATMOSPHERE, Air, Fluid, Water
from ..thermal.steam import Steam, saturation_temperature

Values = Mapping[str, FloatArray]
"""Arrays by name, with one element for each point."""


@dataclass(frozen=True)
class StreamState:
    """A stream at every point. `outlet` or `flow` is None where the balance must give it."""

    fluid: Fluid | Steam
    pressure: FloatArray | None
    """Absolute; None for a liquid whose line pressure is not known."""
    inlet: FloatArray
    outlet: FloatArray | None
    flow: FloatArray | None
    condensing: FloatArray | None = None


def settings_of(rig: Rig, side: Side) -> RigStream:
    return rig.hot if side == "hot" else rig.cold


def stream_state(inputs: Values, rig: Rig, side: Side, humidity: FloatArray | None) -> StreamState:
    """Return one stream's state. `humidity` is the measured one, if there is a channel for it."""
    settings = settings_of(rig, side)
    pressure = _pressure(inputs, rig, side)
    fluid = settings.make_fluid()
    inlet, outlet = inputs.get(f"{side}_in"), inputs.get(f"{side}_out")
    condensing = None
    if isinstance(fluid, Steam):
        condensing = inputs["hot_in"] if pressure is None else saturation_temperature(pressure)
        inlet, outlet = (condensing if t is None else t for t in (inlet, outlet))
    elif isinstance(fluid, Air) and pressure is not None:
        if humidity is None or settings.humidity is not None:
            humidity = floats(fluid.humidity)
        fluid = Air(pressure, humidity)
    assert inlet is not None
    flow = None
    if f"{side}_flow" in inputs:
        t = inputs.get(meter_place(rig, side), inlet if condensing is None else condensing)
        metered = Water() if isinstance(fluid, Steam) else fluid
        flow = _mass_flow(inputs, rig, side, metered, t, pressure)
    return StreamState(fluid, pressure, inlet, outlet, flow, condensing)


def _pressure(inputs: Values, rig: Rig, side: Side) -> FloatArray | None:
    settings, channel = settings_of(rig, side), f"{side}_pressure"
    barometer = inputs.get("barometer", np.full_like(inputs["cold_in"], ATMOSPHERE))
    if channel in inputs:
        return inputs[channel] + (barometer if rig.signal(channel).to_si.gauge else 0)
    if settings.pressure:
        return np.broadcast_to(settings.pressure.absolute(barometer), barometer.shape)
    return barometer if settings.is_gas else None


def _mass_flow(
    inputs: Values, rig: Rig, side: Side, fluid: Fluid, t: FloatArray, pressure: FloatArray | None
) -> FloatArray:
    name = f"{side}_flow"
    if meter := rig.channels[name].meter:
        flow = meter.mass_flow(inputs[name], fluid, t, pressure if fluid.is_gas else None)
        return flow * inputs.get(f"{name} meter", 1.0)
    by_volume = rig.signal(name).kind is Kind.VOLUME_FLOW
    return inputs[name] * fluid.density(t) if by_volume else inputs[name]


def measured_humidity(inputs: Values, rig: Rig) -> FloatArray | None:
    """Return kg of vapour per kg of dry air, from whichever instrument the rig has."""
    side: Side = "hot" if rig.hot.fluid.name == "air" and rig.hot.humidity is None else "cold"
    if "humidity" in inputs or not {"wet_bulb", "relative_humidity", "dew_point"} & inputs.keys():
        return inputs.get("humidity")
    pressure = _pressure(inputs, rig, side)
    assert pressure is not None
    if "dew_point" in inputs:
        return psychrometrics.humidity_from_dew_point(inputs["dew_point"], pressure)
    dry = inputs.get("dry_bulb", inputs[f"{side}_in"])
    if "wet_bulb" in inputs:
        return psychrometrics.humidity_from_wet_bulb(dry, inputs["wet_bulb"], pressure)
    return psychrometrics.humidity_from_relative(dry, inputs["relative_humidity"], pressure)


def meter_reynolds(inputs: Values, values: Values, rig: Rig, side: Side) -> FloatArray:
    """Return the pipe Reynolds number at a stream's orifice, from the reduced `values`."""
    meter, fluid = rig.channels[f"{side}_flow"].meter, settings_of(rig, side).make_fluid()
    assert isinstance(meter, OrificeMeter)
    assert isinstance(fluid, Fluid)
    viscosity = fluid.viscosity(inputs[meter_place(rig, side)])
    return meter.plate.reynolds(values[f"{side}_flow_kg_s"], viscosity)
