"""The heat balance and the coefficient of each point, on arrays."""

import numpy as np

from ..acquisition.rig import Rig
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air
from ..thermal.steam import Steam
from .streams import StreamState, Values, measured_humidity, stream_state

_GAINS = {"hot": -1.0, "cold": 1.0}
"""The sign of each stream's change of enthalpy when heat flows the right way."""


def reduce_arrays(inputs: Values, rig: Rig) -> dict[str, FloatArray]:
    """Return the values of each point from the means of its channels; NaN where there is none.

    Beside the channels, `inputs` may hold "area", and the factors "hot_cp", "hot_flow meter"
    and their cold twins, through which the uncertainty analysis disturbs those constants.
    """
    with np.errstate(all="ignore"):
        humidity = measured_humidity(inputs, rig)
        streams: dict[Side, StreamState] = {
            side: stream_state(inputs, rig, side, humidity) for side in SIDES
        }
        values = _close_balance(streams, inputs)
        values |= _surroundings(inputs, streams)
        return values | _transfer(values, inputs.get("area", rig.exchanger.area or np.nan), rig)


def _heat_per_kg(stream: StreamState, side: Side) -> FloatArray:
    outlet = stream.outlet
    assert outlet is not None
    if isinstance(stream.fluid, Steam):
        assert stream.condensing is not None
        return stream.fluid.heat_released(stream.condensing, stream.inlet, outlet)
    return _GAINS[side] * (stream.fluid.enthalpy(outlet) - stream.fluid.enthalpy(stream.inlet))


def _close_balance(streams: dict[Side, StreamState], inputs: Values) -> dict[str, FloatArray]:
    cp_factors = {side: inputs.get(f"{side}_cp", 1.0) for side in SIDES}
    duties = {
        side: stream.flow * _heat_per_kg(stream, side) * cp_factors[side]
        for side, stream in streams.items()
        if stream.flow is not None and stream.outlet is not None
    }
    duty = floats(sum(duties.values())) / len(duties)
    imbalance = duties["hot"] - duties["cold"] if len(duties) == 2 else np.nan
    values = {"q_w": duty, "balance_pct": 100 * imbalance / duty}
    for side, stream in streams.items():
        flow, outlet = _flow_and_outlet(stream, side, duty / cp_factors[side])
        cp = (
            np.inf
            if isinstance(stream.fluid, Steam)
            else stream.fluid.mean_cp(stream.inlet, outlet)
        )
        values |= {
            f"q_{side}_w": duties.get(side, duty),
            f"{side}_flow_kg_s": flow,
            f"{side}_in_c": stream.inlet,
            f"{side}_out_c": outlet,
            f"{side}_capacity_w_k": flow * cp * cp_factors[side],
        }
        if stream.condensing is not None:
            values["condensing_c"] = stream.condensing
    return values


def _flow_and_outlet(
    stream: StreamState, side: Side, duty: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return both, filling in whichever was not measured so that the stream carries `duty`."""
    flow = duty / _heat_per_kg(stream, side) if stream.flow is None else stream.flow
    if stream.outlet is not None:
        return flow, stream.outlet
    assert not isinstance(stream.fluid, Steam)
    enthalpy = stream.fluid.enthalpy(stream.inlet) + _GAINS[side] * duty / flow
    return flow, stream.fluid.temperature(enthalpy)


def _surroundings(inputs: Values, streams: dict[Side, StreamState]) -> dict[str, FloatArray]:
    unknown = np.full_like(inputs["cold_in"], np.nan)
    values = {
        f"{name}_pa": inputs.get(name, unknown) for name in ("hot_dp", "cold_dp", "barometer")
    }
    values["humidity_kg_kg"] = unknown
    for side in ("cold", "hot"):  # of two air streams, the hot one's humidity matters more
        stream = streams[side]
        values[f"{side}_pressure_pa"] = unknown if stream.pressure is None else stream.pressure
        if isinstance(stream.fluid, Air) and np.any(stream.fluid.humidity):
            values["humidity_kg_kg"] = np.broadcast_to(stream.fluid.humidity, unknown.shape)
    return values


def driving_temperatures(values: Values) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return hot in, hot out, cold in and cold out as the wall sees them.

    Steam drives the transfer at its condensing temperature, whatever its superheat or subcooling.
    """
    hot_in, hot_out = (values.get("condensing_c", values[end]) for end in ("hot_in_c", "hot_out_c"))
    return hot_in, hot_out, values["cold_in_c"], values["cold_out_c"]


def _transfer(values: Values, area: FloatArray | float, rig: Rig) -> dict[str, FloatArray]:
    hot_in, _, cold_in, _ = ends = driving_temperatures(values)
    dt_mean = rig.exchanger.correction * rig.exchanger.flow_arrangement.mean_difference(*ends)
    ua = values["q_w"] / dt_mean
    smaller = np.minimum(values["hot_capacity_w_k"], values["cold_capacity_w_k"])
    return {
        "dt_mean_k": dt_mean,
        "ua_w_k": ua,
        "k_w_m2k": ua / area,
        "effectiveness": values["q_w"] / (smaller * (hot_in - cold_in)),
        "ntu": ua / smaller,
    }
