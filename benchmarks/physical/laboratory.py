"""A competent laboratory: ordinary sensors, nine points, and hxlab's own reduction."""

import argparse
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.random import Generator

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import parse_rig
from hxlab.fitting.series import Series
from hxlab.pipeline.readings_to_points import analyse

from .designs import KINDS, Kind
from .substances import AIR
from .unit import Unit

STATE = ["hot_flow", "cold_flow", "hot_in", "cold_in"]
FIRST_DAY = pd.Timestamp("2025-01-06")
_READINGS = 5
# How closely the operator meets a set point: a share of a flow, and kelvins.
_FLOW_MISS, _INLET_MISS = 0.01, 0.2


@dataclass(frozen=True)
class Sensor:
    """Standard deviations of a lasting error and of one reading: in K, or a share of a flow."""

    u: float
    noise: float


THERMOMETER, LIQUID_METER = Sensor(0.05, 0.02), Sensor(0.005, 0.003)
AIR_THERMOMETERS, AIR_METER = Sensor(0.1, 0.05), Sensor(0.015, 0.005)


@dataclass(frozen=True, eq=False)
class Laboratory:
    """One unit on a rig, whose sensors keep their `errors` through all of its tests."""

    unit: Unit
    sensors: dict[str, Sensor]
    errors: dict[str, float]
    random: Generator

    @classmethod
    def set_up(cls, unit: Unit, random: Generator) -> Self:
        sensors = {}
        for name, side in (("hot", unit.hot), ("cold", unit.cold)):
            is_air = side.substance == AIR
            sensors[f"{name}_flow"] = AIR_METER if is_air else LIQUID_METER
            for end in ("in", "out"):
                sensors[f"{name}_{end}"] = AIR_THERMOMETERS if is_air else THERMOMETER
        errors = {name: random.normal(0, sensor.u) for name, sensor in sensors.items()}
        return cls(unit, sensors, errors, random)

    @property
    def rig_text(self) -> str:
        unit = self.unit
        lines = [
            'exchanger.id = "unit"',
            f'exchanger.arrangement = "{unit.arrangement}"',
            f'exchanger.area = "{unit.area} m2"',
            'channels.point.from = "point"',
            'channels.date.from = "date"',
        ]
        for name, side in (("hot", unit.hot), ("cold", unit.cold)):
            lines.append(f"{name}.fluid = {side.substance.toml}")
            lines.append(f'{name}.pressure = "{side.substance.pressure} Pa"')
        for name, sensor in self.sensors.items():
            symbol, u = (
                ("kg/s", f"{100 * sensor.u} %") if "flow" in name else ("degC", f"{sensor.u} K")
            )
            lines.append(f'channels.{name} = {{ from = "{name}", unit = "{symbol}", u = "{u}" }}')
        return "\n".join(lines)

    def grid(self) -> pd.DataFrame:
        """Return the usual set points: three flows on each side, at one pair of inlets."""
        flows = (np.geomspace(*side.flows, 3) for side in (self.unit.hot, self.unit.cold))
        hot, cold = (each.ravel() for each in np.meshgrid(*flows))
        inlets = (70.0, 20.0) if self.unit.cold.substance == AIR else (65.0, 40.0)
        table = pd.DataFrame(dict(zip(STATE, (hot, cold, *inlets), strict=True)))
        return table.assign(date=FIRST_DAY, fouling=0.0)

    def read(self, set_points: pd.DataFrame) -> pd.DataFrame:
        """Return the readings at set points that have the columns of `grid`."""
        count, normal = len(set_points), self.random.normal
        true = {name: set_points[name].to_numpy() for name in STATE}
        for side in ("hot", "cold"):
            true[f"{side}_flow"] = true[f"{side}_flow"] * normal(1, _FLOW_MISS, count)
            true[f"{side}_in"] = true[f"{side}_in"] + normal(0, _INLET_MISS, count)
        _, true["hot_out"], true["cold_out"] = self.unit.run(**true, fouling=set_points["fouling"])
        readings = {
            "point": np.arange(1, count + 1).repeat(_READINGS).astype(str),
            "date": set_points["date"].to_numpy().repeat(_READINGS),
        }
        for name, sensor in self.sensors.items():
            values = true[name].repeat(_READINGS)
            error = normal(self.errors[name], sensor.noise, values.size)
            readings[name] = values * (1 + error) if "flow" in name else values + error
        return pd.DataFrame(readings)

    def test(self, set_points: pd.DataFrame, more: Mapping[str, str] | None = None) -> Series:
        """Reduce the readings at set points. `more` has more of the rig file, by section."""
        keys = (f"{name}.{key}" for name, text in (more or {}).items() for key in text.splitlines())
        rig = parse_rig("\n".join([self.rig_text, *keys]), "rig.toml")
        reduction = analyse(frame_readings(self.read(set_points), rig)).reduction("tests")
        return Series.of((reduction, rig, {}))

    def regimes(self, count: int) -> pd.DataFrame:
        """Return random regimes with their `truth`, W. Many lie outside any tested region.

        Flows run from half the lowest tested to twice the highest, and the hot inlet from 30 °C to
        150 °C, or to 95 °C where glycol flows. The cold inlet is at least 10 K below it.
        """
        sides, uniform = (self.unit.hot, self.unit.cold), self.random.uniform
        flows = [np.exp(uniform(*np.log(np.multiply(s.flows, (0.5, 2))), count)) for s in sides]
        hot_in = uniform(30, min(150, *(side.substance.hottest - 4 for side in sides)), count)
        coldest, warmest = (0, 35) if self.unit.cold.substance == AIR else (5, 90)
        cold_in = uniform(coldest, np.minimum(hot_in - 10, warmest))
        state = dict(zip(STATE, (*flows, hot_in, cold_in), strict=True))
        return pd.DataFrame(state).assign(truth=self.unit.run(**state).duty)


def laboratories(kind: Kind, count: int, seed: int) -> Iterator[Laboratory]:
    """Yield so many units on their rigs. Each is the same whatever else is drawn."""
    for number in range(count):
        random = np.random.default_rng([seed, KINDS.index(kind), number])
        yield Laboratory.set_up(kind.draw(random), random)


def parser_for(description: str | None, series: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--series", type=int, default=series, help="test series of each kind")
    parser.add_argument("--seed", type=int, default=1)
    return parser
