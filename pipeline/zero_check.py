"""Thermometer offsets from a run in which all of them stood at one temperature."""

import pandas as pd

from ..acquisition.rig import Rig
from ..acquisition.rig.channels import STREAM_TEMPERATURES
from ..errors import suggest
from ..thermal.arrays import floats

OFFSET_COLUMNS = ("sensor", "offset_k", "corrected")

# Two thermocouples of the loosest common class, ±2.5 K, cannot lie further apart than this.
_WIDEST_SPREAD = 5.0


def apply_zero_check(readings: pd.DataFrame, rig: Rig) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the readings without the isothermal point, and each sensor's offset at it.

    An offset is taken from the mean of all stream thermometers. If the rig file asks for it, the
    offsets are subtracted from the other points.
    """
    check = rig.zero_check
    if check is None:
        return readings, pd.DataFrame(columns=list(OFFSET_COLUMNS))
    isothermal = readings["point"] == check.point
    if not any(isothermal):
        advice = suggest(check.point, readings["point"].unique())
        raise rig.fault(f'the file has no point "{check.point}". {advice}', "zero_check", "point")
    sensors = [s for name in STREAM_TEMPERATURES if name in rig.channels for s in rig.sensors(name)]
    means = readings.loc[isothermal, sensors].mean()
    if means.isna().any() or means.max() - means.min() > _WIDEST_SPREAD:
        listed = ", ".join(f"{sensor} {t:.1f}" for sensor, t in means.items())
        raise rig.fault(
            f'point "{check.point}" is not isothermal ({listed} °C). Name a run in which every '
            "thermometer was read at one temperature.",
            *("zero_check", "point"),
        )
    offsets = means - means.mean()
    tests = readings.loc[~isothermal].reset_index(drop=True)
    if check.correct:
        tests[sensors] -= offsets
    return tests, pd.DataFrame(
        {"sensor": sensors, "offset_k": floats(offsets), "corrected": check.correct}
    )
