"""What the uncertainties decide of a point: whether it is wet, and the weights of its duties."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...thermal import psychrometrics
from ...thermal.arrangements import SIDES
from ...thermal.arrays import FloatArray, floats
from ..reduction import DRYING, HOT_WEIGHT, driving_temperatures, inputs_of, reduce_arrays
from ..streams import WET
from .propagation import expanded, measurement_model, propagate

_UNSTATED_DRYING_U95 = 0.2e-3


def with_decisions(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Add the inputs that follow from the uncertainties, and stay as the others are disturbed."""
    return _with_duty_weights(_with_wetness(means, rig), rig)


def drying_allowance(means: pd.DataFrame, rig: Rig) -> FloatArray:
    """Return the change in the air's humidity, kg/kg, that the sensors alone could explain."""
    with np.errstate(all="ignore"):
        values = reduce_arrays(inputs_of(means, rig), rig)
        model = measurement_model(means, values, rig, np.arange(len(means)))
        model = replace(model, names=(DRYING,))
        effects = propagate(model, values)
        stated = expanded(model, np.nan_to_num(effects))[f"{DRYING}_u95"]
    is_whole = ~np.isnan(effects[0]).any(axis=-1)
    return np.where(is_whole, stated, np.maximum(stated, _UNSTATED_DRYING_U95))


def _with_wetness(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """A point is wet if it can be, and if its air has lost more than the sensors could explain."""
    if rig.outlet_humidity is None:
        return means
    values = reduce_arrays(inputs_of(means, rig), rig)
    dew = psychrometrics.dew_point(values["humidity_kg_kg"], values["hot_pressure_pa"])
    can_be = ~(driving_temperatures(values)[2] > dew)
    return means.assign(**{WET: floats(can_be & (values[DRYING] > drying_allowance(means, rig)))})


def _with_duty_weights(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Add each point's `HOT_WEIGHT`, if the rig weights each side's duty by one over its U².

    The rig file must state the uncertainty of the flows and the stream temperatures. A lesser
    source that states none, such as a barometer, leaves `_u95` empty but does not stop this.
    """
    if rig.test.duty != "weighted":
        return means
    with np.errstate(all="ignore"):
        model = measurement_model(
            means, reduce_arrays(inputs_of(means, rig), rig), rig, np.arange(len(means))
        )
        u95 = expanded(model, np.nan_to_num(propagate(model, model.evaluate(model.inputs))))
        hot, cold = (u95[f"q_{side}_w_u95"] ** 2 for side in SIDES)
        return means.assign(**{HOT_WEIGHT: np.nan_to_num(cold / (hot + cold), nan=0.5)})
