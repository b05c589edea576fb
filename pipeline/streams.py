"""From the means of the channels to the state of each stream: its fluid, pressure and flow."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..acquisition.rig import Rig
from ..acquisition.rig.flow_meters import OrificeMeter
from ..thermal import psychrometrics
from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import ATMOSPHERE, Air
from ..thermal.medium import Medium, PhaseChange

Values = Mapping[str, FloatArray]
"""Arrays by name, with one element for each point."""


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

    @property
    def gain_per_kg(self) -> FloatArray:
        """The heat, J/kg, taken up between the inlet and a measured outlet."""
        assert self.outlet is not None
        return self.fluid.gain_per_kg(self.inlet, self.outlet, self.saturation)


def stream_state(inputs: Values, rig: Rig, side: Side, humidity: FloatArray | None) -> StreamState:
    """Return one stream's state. `humidity` is the measured one, if there is a channel for it."""
    settings, pressure = rig.stream(side), _pressure(inputs, rig, side)
    fluid, metered = settings.make_fluid(), settings.metered_fluid()
    saturation = None
    if isinstance(fluid, PhaseChange):
        saturation = inputs[f"{side}_in"] if pressure is None else fluid.saturation(pressure)
    elif isinstance(fluid, Air) and pressure is not None:
        if humidity is None or settings.humidity is not None:
            humidity = floats(fluid.humidity)
        fluid = metered = Air(pressure, humidity)
    inlet, outlet = inputs.get(f"{side}_in", saturation), inputs.get(f"{side}_out", saturation)
    assert inlet is not None
    flow = inputs.get(name := f"{side}_flow")
    if flow is not None:
        t = inputs.get(rig.meter_place(side), inlet if saturation is None else saturation)
        flow = rig.signal(name).mass_flow(flow, metered, t, pressure)
        flow = flow * inputs.get(f"{name} meter", 1.0)
    return StreamState(fluid, pressure, inlet, outlet, flow, saturation)


def _pressure(inputs: Values, rig: Rig, side: Side) -> FloatArray | None:
    settings, channel = rig.stream(side), f"{side}_pressure"
    barometer = inputs.get("barometer", np.full_like(inputs["cold_in"], ATMOSPHERE))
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
    if "dew_point" in inputs:
        return psychrometrics.humidity_from_dew_point(inputs["dew_point"], pressure)
    dry = inputs.get("dry_bulb", inputs[f"{side}_in"])
    if "wet_bulb" in inputs:
        return psychrometrics.humidity_from_wet_bulb(dry, inputs["wet_bulb"], pressure)
    return psychrometrics.humidity_from_relative(dry, inputs["relative_humidity"], pressure)


def meter_reynolds(inputs: Values, values: Values, rig: Rig, side: Side) -> FloatArray:
    """Return the pipe Reynolds number at a stream's orifice, from the reduced `values`."""
    meter, fluid = rig.channels[f"{side}_flow"].meter, rig.stream(side).metered_fluid()
    assert isinstance(meter, OrificeMeter)
    viscosity = fluid.viscosity(inputs[rig.meter_place(side)])
    return meter.plate.reynolds(values[f"{side}_flow_kg_s"], viscosity)
