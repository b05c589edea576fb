"""The heat balance and the coefficient of each point, on arrays."""

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..config.quantities import names_in
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air
from .streams import (
    WET,
    StreamState,
    Values,
    measured_humidity,
    stream_state,
    unknown_like,
    weighed_condensate,
)

_GAINS = {"hot": -1.0, "cold": 1.0}
"""The sign of each stream's change of enthalpy when heat flows the right way."""
HOT_WEIGHT = "hot duty's weight"
"""The input that gives the hot side's part in a weighted duty, from 0 to 1."""
DRYING = "drying_kg_kg"
"""The value that is the measured inlet humidity less the outlet's."""


def inputs_of(means: pd.DataFrame, rig: Rig) -> dict[str, FloatArray]:
    """Return what `reduce_arrays` takes from a frame of means."""
    return {name: floats(means[name]) for name in (*rig.measured, *means.filter([HOT_WEIGHT, WET]))}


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
        values = _close_balance(streams, inputs, rig)
        values |= _surroundings(inputs, streams)
        transfer = _transfer(values, inputs.get("area", rig.exchanger.area or np.nan), rig)
        if (cooled := streams["hot"].cooled) is None:
            names = ("humidity_out_kg_kg", *names_in("moisture"))
            return values | transfer | dict.fromkeys(names, unknown_like(inputs))
        # A wet surface is driven by enthalpy, so a k from temperatures would mean nothing.
        values |= {name: np.where(cooled.wet, np.nan, value) for name, value in transfer.items()}
        flow, weighed = values["hot_flow_kg_s"], weighed_condensate(inputs, rig)
        difference = cooled.enthalpy_difference(*driving_temperatures(values)[2:])
        return values | {
            **cooled.results(flow, values["q_hot_w"], weighed),
            "ua_enthalpy_kg_s": values["q_w"] / difference,
            "humidity_out_kg_kg": cooled.measured_out,
            DRYING: cooled.humidity_in - cooled.measured_out,
        }


def _close_balance(
    streams: dict[Side, StreamState], inputs: Values, rig: Rig
) -> dict[str, FloatArray]:
    cp_factors = {side: inputs.get(f"{side}_cp", 1.0) for side in SIDES}
    duties = {
        side: stream.flow * _GAINS[side] * stream.gain_per_kg * cp_factors[side]
        for side, stream in streams.items()
        if stream.flow is not None and stream.outlet is not None and rig.stream(side).has_duty
    }
    mean = floats(sum(duties.values())) / len(duties)
    imbalance = duties["hot"] - duties["cold"] if len(duties) == 2 else np.nan
    duty = duties[rig.test.duty] if rig.test.duty in SIDES else mean
    if HOT_WEIGHT in inputs and len(duties) == 2:
        duty = duties["cold"] + inputs[HOT_WEIGHT] * imbalance
    values = {"q_w": duty, "balance_pct": 100 * imbalance / mean}
    for side, stream in streams.items():
        # Whichever of the two was not measured is such that the stream carries the duty.
        gain = _GAINS[side] * duty / cp_factors[side]
        flow = gain / stream.gain_per_kg if stream.flow is None else stream.flow
        if (outlet := stream.outlet) is None:
            outlet = stream.fluid.outlet_after(flow, stream.inlet, gain)
        capacity = stream.fluid.capacity_rate(flow, stream.inlet, outlet)
        values |= {
            f"q_{side}_w": duties.get(side, duty if side in rig.sides else np.nan * duty),
            f"{side}_flow_kg_s": flow,
            f"{side}_in_c": stream.inlet,
            f"{side}_out_c": outlet,
            f"{side}_capacity_w_k": capacity * cp_factors[side],
        }
        if stream.saturation is not None:
            values[f"{side}_saturation_c"] = stream.saturation
    return values


def _surroundings(inputs: Values, streams: dict[Side, StreamState]) -> dict[str, FloatArray]:
    unknown = unknown_like(inputs)
    values = {
        f"{name}_pa": inputs.get(name, unknown) for name in ("hot_dp", "cold_dp", "barometer")
    }
    values["humidity_kg_kg"] = unknown
    for side in ("cold", "hot"):  # of two air streams, the hot one's humidity matters more
        stream = streams[side]
        values[f"{side}_pressure_pa"] = unknown if stream.pressure is None else stream.pressure
        if isinstance(stream.fluid, Air) and (stream.cooled or np.any(stream.fluid.humidity)):
            values["humidity_kg_kg"] = np.broadcast_to(stream.fluid.humidity, unknown.shape)
    return values


def driving_temperatures(values: Values) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return hot in, hot out, cold in and cold out as the wall sees them.

    A change of phase drives the transfer at saturation, whatever the superheat or subcooling.
    """
    hot_in, hot_out, cold_in, cold_out = (
        values.get(f"{side}_saturation_c", values[f"{side}_{end}_c"])
        for side in SIDES
        for end in ("in", "out")
    )
    return hot_in, hot_out, cold_in, cold_out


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
