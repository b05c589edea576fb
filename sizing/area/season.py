"""The `[season]` section: an operating point for every outdoor temperature."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...config.settings import Name, Section, SettingError, Temperature
from ...errors import InputError, suggest
from ...notes import Note
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray
from ..curves.case import CurveCase, load_curve_case
from ..curves.climate import OUTDOOR_RANGE
from ..curves.heaters import AirHeater
from ..operation import Operation
from .season_table import SeasonPoint, SeasonTable, read_season_table, table_of_points

SEASON = "season"
"""The name of the season's worst point among the regimes."""

_POINTS_PER_K = 10
# Below this share of the design duty the plant is off, and its temperatures are rounding errors.
_LEAST_LOAD = 1e-6
_MOST_FLOW_GAP = 0.03
_SLIDING_SUPPLY = Note(
    "supply_assumed",
    "the season has no hot_in, so the inlet difference is taken to slide in step with the load. "
    "A real supply may run cooler: give its temperatures as points or a table.",
)

Curves = dict[str, FloatArray]


class SeasonSettings(Section):
    """The curves come from a `table` file or inline `points`, a `curve` case, or both kinds."""

    table: Name | None = None
    points: tuple[SeasonPoint, ...] | None = None
    curve: Name | None = None
    heater: Name | None = None
    start: Temperature | None = Field(default=None, alias="from")
    stop: Temperature | None = Field(default=None, alias="to")

    @model_validator(mode="after")
    def _has_curves(self) -> Self:
        if self.table is not None and self.points is not None:
            raise SettingError("table and points each give the rows. Keep one of them.", "table")
        if self.table is None and self.points is None and self.curve is None:
            raise SettingError("the season has no curves. Add points, table or curve.")
        if self.heater is not None and self.curve is None:
            raise SettingError("it names a heater of a curve case. Add curve.", "heater")
        return self


@dataclass(frozen=True, eq=False)
class Season:
    """The points at which there is a load, by rising `outdoor` temperature, °C."""

    outdoor: FloatArray
    points: Operation
    notes: tuple[Note, ...]


def sweep_season(settings: SeasonSettings, design: Operation, folder: Path) -> Season:
    """Return the season of the `design` regime. The files that it names are in `folder`."""
    table = None
    if settings.table is not None:
        table = read_season_table(folder / settings.table)
    elif settings.points is not None:
        table = table_of_points(settings.points)
    plant = None if settings.curve is None else load_curve_case(folder / settings.curve)

    outdoor = _outdoor_temperatures(settings, table, plant)
    curves = {name: table.at(name, outdoor) for name in table.columns} if table else {}
    notes = list(table.notes) if table else []
    if plant is not None:
        for name in sorted(curves.keys() - {"hot_in", "hot_out"}):
            raise InputError(f"the curve case gives {name}. Leave it out of the rows.")
        curves = _plant_curves(plant, settings.heater, outdoor, design) | curves
    curves["duty"] = _duty(curves, design)
    running = curves["duty"] > _LEAST_LOAD * design.duty
    if not running.any():
        raise InputError('there is no load at any outdoor temperature. Check it, "from" and "to".')
    outdoor, curves = outdoor[running], {name: curve[running] for name, curve in curves.items()}
    for side in SIDES:
        if (stream := design.stream(side)).fluid.changes_phase:
            curves.setdefault(f"{side}_in", np.full_like(outdoor, stream.inlet))
    if "hot_in" not in curves and plant is not None:
        curves["hot_in"] = curves["cold_in"] + curves["load"] * design.span
        notes.append(_SLIDING_SUPPLY)
    points = _operation(curves, outdoor, design)
    if plant is not None:
        notes.extend(_flow_gap(points, design))
    return Season(outdoor, points, tuple(notes))


def _outdoor_temperatures(
    settings: SeasonSettings, table: SeasonTable | None, plant: CurveCase | None
) -> FloatArray:
    """Return even steps, and the table's rows too: the worst point is usually at a corner."""
    rows = table.outdoor if table else np.array([])
    ends = (plant.outdoor.coldest, plant.outdoor.warmest) if plant else (rows[0], rows[-1])
    coldest = float(ends[0] if settings.start is None else settings.start)
    warmest = float(ends[1] if settings.stop is None else settings.stop)
    if not OUTDOOR_RANGE[0] <= coldest < warmest <= OUTDOOR_RANGE[1]:
        raise InputError(
            f"it would run from {coldest:g} to {warmest:g} °C outdoors. "
            'Check the temperatures and their units, and that "from" is the colder end.'
        )
    steps = np.arange(math.ceil(coldest * _POINTS_PER_K), warmest * _POINTS_PER_K) / _POINTS_PER_K
    outdoor = np.unique(np.round([coldest, *steps, *rows, warmest], 10))
    return outdoor[(outdoor >= round(coldest, 10)) & (outdoor <= round(warmest, 10))]


def _plant_curves(
    case: CurveCase, name: str | None, outdoor: FloatArray, design: Operation
) -> Curves:
    """Return a heater's load and temperatures.

    An exchanger that heats air is that heater, on the plant's supply. Any other heats its water.
    """
    heaters = case.plant.heaters
    if name is None and len(heaters) > 1:
        listed = " or ".join(f'"{each}"' for each in heaters)
        raise SettingError(f"the plant has several heaters. Add heater = {listed}.", "curve")
    name = name or next(iter(heaters))
    if name not in heaters:
        raise SettingError(f'the plant has no heater "{name}". {suggest(name, heaters)}', "heater")
    heater, supply = heaters[name], case.plant.curve(outdoor)
    demand = supply.demands[name]
    if not design.cold_fluid.is_gas:
        return {"load": demand.load, "cold_in": demand.returned, "cold_out": demand.supply}
    if not isinstance(heater, AirHeater):
        raise SettingError(
            f'this exchanger heats air, and "{name}" is no air heater. Name one, or give the '
            "season as points.",
            "curve",
        )
    inlet, outlet = heater.air(outdoor)
    curves = {"load": demand.load, "cold_in": inlet, "cold_out": outlet}
    return curves if design.hot_fluid.changes_phase else curves | {"hot_in": supply.supply}


def _duty(curves: Curves, design: Operation) -> FloatArray:
    if "duty" not in curves and "load" not in curves:
        raise InputError("no row gives a duty or a load. Add one of them, or a curve case.")
    return curves["duty"] if "duty" in curves else curves["load"] * design.duty


def _operation(curves: Curves, outdoor: FloatArray, design: Operation) -> Operation:
    for name in ("hot_in", "cold_in"):
        if name not in curves:
            raise InputError(f"no row gives {name}. Add it.")
    points = replace(
        design,
        duty=curves["duty"],
        hot_in=curves["hot_in"],
        cold_in=curves["cold_in"],
        hot_flow=_flow("hot", design, curves, outdoor),
        cold_flow=_flow("cold", design, curves, outdoor),
        k_clean=np.full_like(outdoor, np.nan),
        states_hot_out=float("hot_out" in curves),
    )
    if not points.span.any():
        raise InputError("hot_in is never above cold_in. Are the two swapped?")
    return points


def _flow(side: Side, design: Operation, curves: Curves, outdoor: FloatArray) -> FloatArray:
    """Return the flow that a stream's outlets imply, or else that of the first regime."""
    stream, inlet, outlet = design.stream(side), curves[f"{side}_in"], curves.get(f"{side}_out")
    if outlet is None:
        return np.full_like(outdoor, stream.flow)
    if stream.fluid.changes_phase:
        raise InputError(f"{stream.fluid.action} at {side}_in. Leave {side}_out out of the rows.")
    backward = outlet >= inlet if side == "hot" else outlet <= inlet
    if backward.any():
        raise InputError(
            f"at {outdoor[backward][0]:g} °C outdoors there is a load, but {side}_out is not "
            f"{'below' if side == 'hot' else 'above'} {side}_in. Are the two swapped?"
        )
    return curves["duty"] / np.abs(stream.fluid.gain_per_kg(inlet, outlet))


def _flow_gap(points: Operation, design: Operation) -> Iterator[Note]:
    gap = float(points.cold_flow[0] / design.cold_flow[0] - 1)
    if abs(gap) > _MOST_FLOW_GAP:
        yield Note(
            "season_flow_differs",
            f"the curve case's temperatures need a cold flow {100 * abs(gap):.0f} % "
            f"{'above' if gap > 0 else 'below'} the first regime's, and the season uses that. "
            "Do the two files describe the same design point?",
        )
