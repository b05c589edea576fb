"""What is expected of an air stream's moisture: that air can hold it, and that it stays there."""

from collections.abc import Iterator

import numpy as np

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import HUMIDITIES
from ...acquisition.rig.sections import RigStream
from ...thermal import psychrometrics
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import BoolArray, FloatArray
from ..streams import Values, measured_humidity
from .channel_labels import called, celsius, reading
from .suite import Check, follow_up

_HYGROMETER_SLACK = 2.0  # K of dew point
_HIGHEST_USUAL_DEW_POINT_C = 30.0


def moisture_checks(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Yield the checks on each air stream whose humidity is measured or stated."""
    measured = measured_humidity(inputs, rig)
    if measured is not None:
        yield _possible(measured, inputs, rig)
    for side in SIDES:
        pressure = values[f"{side}_pressure_pa"]
        if (humidity := _humidity(rig.stream(side), measured, pressure)) is None:
            continue
        yield _unsaturated(side, humidity, pressure, values[f"{side}_in_c"])
        if side == "hot":
            yield _dry_surface(psychrometrics.dew_point(humidity, pressure), values["cold_in_c"])


def may_be_wet(inputs: Values, values: Values, rig: Rig) -> BoolArray:
    """Tell where the cold inlet is below the hot air's dew point, or may be if that is unknown."""
    wall, pressure = values["cold_in_c"], values["hot_pressure_pa"]
    if (humidity := _humidity(rig.hot, measured_humidity(inputs, rig), pressure)) is None:
        return (wall < _HIGHEST_USUAL_DEW_POINT_C) & (rig.hot.fluid.name == "air")
    return wall < psychrometrics.dew_point(humidity, pressure) + _HYGROMETER_SLACK


def _humidity(
    stream: RigStream, measured: FloatArray | None, like: FloatArray
) -> FloatArray | None:
    """Return an air stream's humidity at each point; what its section states comes first."""
    humidity = measured if stream.humidity is None else stream.humidity
    if stream.fluid.name != "air" or humidity is None:
        return None
    return np.broadcast_to(humidity, like.shape)


def _possible(humidity: FloatArray, inputs: Values, rig: Rig) -> Check:
    name = next(name for name in HUMIDITIES if name in inputs)
    return follow_up(
        "impossible_humidity",
        "rejected",
        "humidity_kg_kg",
        humidity,
        lambda row: (
            f"{called(rig, name)} is {reading(rig, name, inputs[name][row])}, which no air at "
            "its dry bulb can show. Are the bulbs swapped, or is a unit wrong?"
        ),
    )


def _unsaturated(
    side: Side, humidity: FloatArray, pressure: FloatArray, inlet: FloatArray
) -> Check:
    most = psychrometrics.humidity_from_dew_point(inlet + _HYGROMETER_SLACK, pressure)
    return follow_up(
        "supersaturated",
        "warning",
        f"{side}_saturation",
        humidity / most,
        lambda row: (
            f"The {side} air enters at {celsius(inlet[row])}, too cold to hold "
            f"{1e3 * humidity[row]:.1f} g/kg of vapour. Check the humidity and its unit."
        ),
        high=1,
    )


def _dry_surface(dew: FloatArray, wall: FloatArray) -> Check:
    return follow_up(
        "wet_surface",
        "warning",
        "above_dew_point_k",
        wall - dew,
        lambda row: (
            f"The cold inlet ({celsius(wall[row])}) is below the air's dew point "
            f"({dew[row]:.1f} °C), so the coil may be wet. Condensation is not accounted for."
        ),
        low=0,
    )
