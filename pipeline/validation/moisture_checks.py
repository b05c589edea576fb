"""What is expected of an air stream's moisture: that air can hold it, and where it goes."""

from collections.abc import Iterator

import numpy as np

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import HUMIDITIES
from ...acquisition.rig.sections import RigStream
from ...thermal import moist_air, psychrometrics
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import BoolArray, FloatArray
from ..reduction import DRYING, driving_temperatures
from ..streams import WET, Values, measured_humidity, weighed_condensate
from .channel_labels import called, celsius, reading
from .suite import Check, follow_up

_HYGROMETER_SLACK = 2.0  # K of dew point
# A wet coil's duty rests on its outlet humidity, so that is held more closely.
_OUTLET_SLACK = 0.3
_LEAST_DRYING = 0.2e-3
_HIGHEST_USUAL_DEW_POINT_C = 30.0


def moisture_checks(
    inputs: Values, values: Values, rig: Rig, allowance: FloatArray | None
) -> Iterator[Check]:
    """Yield the checks on each air stream whose humidity is measured or stated.

    Where the outlet's is measured too, the sensors could explain a change of up to `allowance`.
    """
    measured = measured_humidity(inputs, rig)
    if measured is not None:
        yield _possible(next(n for n in HUMIDITIES if n in inputs), measured, inputs, rig)
    for side in SIDES:
        pressure = values[f"{side}_pressure_pa"]
        if (humidity := _humidity(rig.stream(side), measured, pressure)) is None:
            continue
        yield _unsaturated(side, humidity, pressure, values[f"{side}_in_c"])
        if side == "hot":
            dew = psychrometrics.dew_point(humidity, pressure)
            if allowance is None:
                yield _dry_surface(dew, values)
            else:
                yield from _outlet_checks(inputs, values, rig, allowance, dew)


def _outlet_checks(
    inputs: Values, values: Values, rig: Rig, allowance: FloatArray, dew: FloatArray
) -> Iterator[Check]:
    assert rig.outlet_humidity is not None
    entering, leaving, drying = (
        values["humidity_kg_kg"],
        values["humidity_out_kg_kg"],
        values[DRYING],
    )
    outlet, wall, is_wet = values["hot_out_c"], driving_temperatures(values)[2], inputs[WET] == 1

    def change(row: int) -> str:
        return f"from {1e3 * entering[row]:.2f} to {1e3 * leaving[row]:.2f} g/kg"

    yield _possible(rig.outlet_humidity, leaving, inputs, rig)
    yield follow_up(
        "moisture_gained",
        "warning",
        "gain_past_allowance",
        -drying - allowance,
        lambda row: (
            f"The air gains moisture, {change(row)}, which a coil cannot give it. It is reduced "
            "as dry. Is the coil still drying off, is a wick dry, or are the hygrometers swapped?"
        ),
        high=0,
    )
    yield follow_up(
        "moisture_lost",
        "warning",
        "loss_past_allowance",
        np.where(is_wet, 0, drying - allowance),
        lambda row: (
            f"The air loses moisture, {change(row)}, although the cold inlet ({celsius(wall[row])})"
            f" is above its dew point ({dew[row]:.1f} °C). It is reduced as dry. Check both "
            "hygrometers."
        ),
        high=0,
    )
    most = moist_air.saturated_humidity(outlet + _OUTLET_SLACK, values["hot_pressure_pa"])
    yield follow_up(
        "supersaturated",
        "warning",
        "outlet_saturation",
        leaving / most,
        lambda row: (
            f"The air leaves at {celsius(outlet[row])}, too cold to hold {1e3 * leaving[row]:.2f} "
            "g/kg of vapour. Check the hygrometer, and whether drops are carried onto the sensors."
        ),
        high=1,
    )
    yield follow_up(
        "frost",
        "warning",
        "wet_wall_c",
        np.where(is_wet, np.fmin(wall, outlet), 0),
        lambda row: (
            f"The coil is wet and as cold as {celsius(np.fmin(wall, outlet)[row])}, so it may "
            "frost. The heat of freezing is not counted, and frost changes the coil."
        ),
        low=0,
    )


def wet_result_checks(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Yield the check of the moisture balance, which needs the uncertainties."""
    if "condensate" not in inputs:
        return
    weighed, lost = weighed_condensate(inputs, rig), values["condensate_kg_s"]
    limit, u95 = 100 * rig.limits.moisture_balance, values["moisture_balance_pct_u95"]
    # With nothing weighed, or nothing lost, there is no percentage and yet a contradiction.
    possible = values["dry_air_flow_kg_s"] * (np.abs(values[DRYING]) + _LEAST_DRYING)
    contradicts = np.where(inputs[WET] == 1, weighed <= 0, weighed > possible)
    balance = np.where(contradicts, 100 + limit, values["moisture_balance_pct"])
    yield follow_up(
        "moisture_balance",
        "warning",
        "moisture_balance_pct",
        np.where(np.abs(balance) <= u95, 0, balance),
        lambda row: (
            f"The air loses {3600 * lost[row]:.3g} kg/h of water and the drain gives "
            f"{3600 * weighed[row]:.3g} kg/h, past the {limit:g} % of limits.moisture_balance. "
            "Check the hygrometers, and that the pan had filled and none was blown past it."
        ),
        low=-limit,
        high=limit,
    )


def may_be_wet(inputs: Values, values: Values, rig: Rig) -> BoolArray:
    """Tell where the air may lose moisture that no outlet humidity accounts for."""
    wall, pressure = values["cold_in_c"], values["hot_pressure_pa"]
    if rig.outlet_humidity:
        return np.zeros(wall.shape, dtype=bool)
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


def _possible(name: str, humidity: FloatArray, inputs: Values, rig: Rig) -> Check:
    return follow_up(
        "impossible_humidity",
        "rejected",
        "humidity_kg_kg" if name in HUMIDITIES else "humidity_out_kg_kg",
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


def _dry_surface(dew: FloatArray, values: Values) -> Check:
    # With no cold stream, the air's own outlet is all that is known of the surface.
    wall = driving_temperatures(values)[2]
    what = "air's outlet" if np.isnan(wall).all() else "cold inlet"
    wall = values["hot_out_c"] if np.isnan(wall).all() else wall
    return follow_up(
        "wet_surface",
        "warning",
        "above_dew_point_k",
        wall - dew,
        lambda row: (
            f"The {what} ({celsius(wall[row])}) is below the air's dew point "
            f"({dew[row]:.1f} °C), so the coil may be wet. Condensation is not accounted for "
            "without an outlet humidity."
        ),
        low=0,
    )
