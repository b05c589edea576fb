"""Test series of an exchanger with a known law, read by sensors with known errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import Rig, parse_rig
from hxlab.fitting.series import Series
from hxlab.pipeline.readings_to_points import analyse
from hxlab.pipeline.reduction_frames import Reduction
from hxlab.thermal.arrays import FloatArray
from hxlab.thermal.rating import Rating, Stream, rate_streams

READINGS = 5
UNSTEADINESS = 0.01
"""The standard deviation of a point's true k about the law."""
AREA_U, HOT_FLOW_U, COLD_FLOW_TOLERANCE, FLOW_NOISE = 0.005, 0.005, 0.015, 0.004
THERMOMETER_U, THERMOMETER_NOISE = 0.06, 0.04
THERMOMETERS = ("hot_in", "hot_out", "cold_in", "cold_out")


@dataclass(frozen=True)
class Bench:
    """A rig whose true law is k = c·G_hot^a·G_cold^b, with `law` = (c, a, b)."""

    name: str
    cold_fluid: str
    arrangement: str
    area: float
    law: tuple[float, float, float]
    hot_range: tuple[float, float]
    cold_range: tuple[float, float]
    inlets: tuple[float, float]
    meters_cold_flow: bool

    @cached_property
    def rig(self) -> Rig:
        channels = dict.fromkeys(THERMOMETERS, f'unit = "degC", u = "{THERMOMETER_U} K"')
        channels["hot_flow"] = f'unit = "kg/s", u = "{100 * HOT_FLOW_U} %"'
        if self.meters_cold_flow:
            channels["cold_flow"] = f'unit = "kg/s", tolerance = "{100 * COLD_FLOW_TOLERANCE} %"'
        lines = [
            f'exchanger = {{ id = "bench", arrangement = "{self.arrangement}", '
            f'area = "{self.area} m2", area_u = "{100 * AREA_U} %" }}',
            'hot.fluid = "water"',
            f'cold.fluid = "{self.cold_fluid}"',
            'channels.point.from = "point"',
            *(
                f'channels.{name} = {{ from = "{name}", {rest} }}'
                for name, rest in channels.items()
            ),
        ]
        return parse_rig("\n".join(lines))

    def k(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        return self.law[0] * hot ** self.law[1] * cold ** self.law[2]

    def rate(self, ua: FloatArray, hot: FloatArray, cold: FloatArray) -> Rating:
        fluids = self.rig.hot.make_fluid(), self.rig.cold.make_fluid()
        streams = map(Stream, fluids, (hot, cold), self.inlets)
        return rate_streams(ua, *streams, self.arrangement)

    def random_flows(
        self, random: np.random.Generator, shape: tuple[int, int]
    ) -> tuple[FloatArray, FloatArray]:
        return random.uniform(*self.hot_range, shape), random.uniform(*self.cold_range, shape)


BENCHES = (
    Bench(
        "water to water",
        "water",
        "counterflow",
        1.8,
        (3000, 0.35, 0.3),
        (0.5, 2),
        (0.6, 2.4),
        (80, 20),
        True,
    ),
    Bench(
        "water to air, air flow from the balance",
        "air",
        "crossflow",
        5.76,
        (33, 0.13, 0.41),
        (0.06, 0.23),
        (0.35, 0.7),
        (90, 20),
        False,
    ),
)


@dataclass(frozen=True)
class Simulation:
    """Series reduced in one call. `area`, `k` and `duty` are the truth, by series and point."""

    bench: Bench
    reduction: Reduction
    area: FloatArray
    k: FloatArray
    duty: FloatArray

    def measured(self, name: str) -> FloatArray:
        return self.reduction.points[name].to_numpy().reshape(self.k.shape)

    def series(self) -> Iterator[Series]:
        points, budget = self.reduction.points, self.reduction.budget
        count, size = self.k.shape
        rows = len(budget) // count
        for n in range(count):
            own = points.iloc[n * size : (n + 1) * size], budget.iloc[n * rows : (n + 1) * rows]
            yield Series(
                own[0].assign(exclusion_reason=None), own[1], {"simulated": self.bench.rig}
            )


def simulate(
    bench: Bench,
    hot: FloatArray,
    cold: FloatArray,
    random: np.random.Generator,
    *,
    sensor_errors: bool = True,
) -> Simulation:
    """Run a series for each row of set flows. Each series draws its sensors' errors once."""
    once, size = (len(hot), 1), float(sensor_errors)
    area = bench.area * (1 + size * random.normal(0, AREA_U, once))
    k = bench.k(hot, cold) * np.exp(random.normal(0, UNSTEADINESS, hot.shape))
    rating = bench.rate(k * area, hot, cold)
    hot_in, cold_in = (np.full(hot.shape, float(inlet)) for inlet in bench.inlets)

    def noise(sd: float) -> FloatArray:
        return random.normal(0, sd, hot.size * READINGS)

    readings = {"point": np.arange(hot.size).repeat(READINGS).astype(str)}
    for name, true in zip(
        THERMOMETERS, (hot_in, rating.hot_out, cold_in, rating.cold_out), strict=True
    ):
        biased = true + size * random.normal(0, THERMOMETER_U, once)
        readings[name] = biased.repeat(READINGS) + noise(THERMOMETER_NOISE)
    for name, true, error in (
        ("hot_flow", hot, random.normal(0, HOT_FLOW_U, once)),
        ("cold_flow", cold, random.uniform(-COLD_FLOW_TOLERANCE, COLD_FLOW_TOLERANCE, once)),
    ):
        readings[name] = (true * (1 + size * error)).repeat(READINGS) * (1 + noise(FLOW_NOISE))
    reduction = analyse(frame_readings(pd.DataFrame(readings), bench.rig)).reduction("simulated")
    if (reduction.points["status"] == "rejected").any():
        raise RuntimeError("A simulated point was rejected, so the series no longer line up.")
    return Simulation(bench, reduction, area, k, rating.duty)
