"""The duty that a measured k gives, clean or fouled, with its uncertainty source by source."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...acquisition.rig import Rig
from ...fitting import Estimate
from ...thermal.arrangements import SIDES
from ...thermal.arrays import floats
from ...thermal.rating import Stream, rate_streams

_STEPS = np.array([1 - 1e-4, 1 + 1e-4])


@dataclass(frozen=True)
class Duty:
    """A predicted duty, W. `parts` has the standard uncertainty that each source gives it."""

    value: float
    u95: float
    parts: Mapping[str, float]
    hot_out: float
    cold_out: float

    @property
    def u(self) -> float:
        return math.hypot(*self.parts.values())


def predict_duty(
    coefficient: Estimate, rig: Rig, hot: Stream, cold: Stream, *, fouling: float
) -> Duty:
    """Rate with 1/k = 1/k_clean + R_f, and carry each part of k's uncertainty to the duty.

    With no area in the rig, `coefficient` is UA and there can be no `fouling`.
    """
    exchanger, arrangement = rig.exchanger, rig.exchanger.flow_arrangement
    kept = 1 / (1 + fouling * float(coefficient.value))
    effective = kept * float(coefficient.value) * (exchanger.area or 1.0) * exchanger.correction
    rating = rate_streams(effective, hot, cold, arrangement)

    def elasticity(varied: str) -> float:
        """Return d ln Q / d ln x, where x is "ua", or the "hot" or "cold" capacity rate."""
        factor = {name: _STEPS if name == varied else 1.0 for name in ("ua", *SIDES)}
        low, high = rate_streams(
            effective * factor["ua"],
            replace(hot, flow=floats(hot.flow) * factor["hot"]),
            replace(cold, flow=floats(cold.flow) * factor["cold"]),
            arrangement,
            quiet=True,
        ).duty
        return float((high - low) / rating.duty / np.ptp(_STEPS))

    by_ua = elasticity("ua")
    assert coefficient.sensors is not None
    sensors = {name: by_ua * kept * part for name, part in coefficient.sensors.items()}
    # These constants enter the rating as well as the tests, with the same error. The area's
    # cancels from a clean duty and remains only in the fouling term.
    if "area" in sensors:
        sensors["area"] = sensors["area"] - by_ua * coefficient.sensors["area"]
    for side in SIDES:
        if cp_u := getattr(rig, side).cp_u:
            direct = cp_u * elasticity(side)
            sensors[f"{side}_cp"] = floats(sensors.get(f"{side}_cp", 0.0) + direct)
    duty = replace(coefficient, scatter=by_ua * kept * coefficient.scatter, sensors=sensors)
    parts = {**sensors, "scatter about the law": duty.scatter}
    return Duty(
        value=float(rating.duty),
        u95=float(rating.duty * duty.relative_u95),
        parts={name: abs(float(rating.duty * part)) for name, part in parts.items()},
        hot_out=float(rating.hot_out),
        cold_out=float(rating.cold_out),
    )
