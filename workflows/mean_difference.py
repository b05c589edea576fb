"""The mean temperature difference that four temperatures give in each arrangement."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ..notes import Note
from ..plain_values import plain
from ..thermal.arrangements import Arrangement, Counterflow
from ..thermal.arrays import floats
from ..thermal.fluids import Water
from ..thermal.operating_point import OperatingPoint, Terminals, compare_arrangements
from ..thermal.refusals import describe_excess
from .results import TableResult


@dataclass(frozen=True, kw_only=True)
class MeanDifferences(TableResult):
    """A row for each arrangement. The `records` have its sections too, which fit in no row."""

    points: list[OperatingPoint]
    records: list[dict[str, Any]]

    def to_dict(self) -> list[dict[str, Any]]:
        return plain(self.records)


def mean_differences(
    terminals: Terminals, arrangements: Sequence[Arrangement], cold_water: Water
) -> MeanDifferences:
    """Compare arrangements at four temperatures. `cold_water` tells whether a section boils."""
    points, boiling_point = compare_arrangements(arrangements, terminals), cold_water.t_range[1]
    records = [_record(point, boiling_point) for point in points]
    notes = tuple(note for point in points for note in _cautions(point, boiling_point))
    table = pd.DataFrame(records).drop(columns="sections")
    return MeanDifferences(table, notes, points=points, records=records)


def _cautions(point: OperatingPoint, boiling_point: float) -> list[Note]:
    excess = describe_excess(point.arrangement, floats(point.correction - 1))
    return [excess] if excess else [*point.scheme_cautions(boiling_point)]


def _temperatures(ends: Terminals) -> dict[str, float]:
    return {f"{name}_c": value for name, value in asdict(ends).items()}


def _record(point: OperatingPoint, boiling_point: float) -> dict[str, Any]:
    ends = point.terminals
    return {
        "arrangement": point.arrangement.name,
        "reachable": point.reachable,
        **_temperatures(ends),
        "dt_mean_k": point.mean_difference,
        "lmtd_k": ends.mean_difference(Counterflow()),
        "correction": point.correction,
        "ntu": point.ntu,
        "capacity_ratio": ends.capacity_ratio,
        "effectiveness": ends.effectiveness,
        "effectiveness_limit": point.limit,
        "sections": section_records(point),
        "notes": _cautions(point, boiling_point) if point.reachable else [str(point.refusal())],
    }


def section_records(point: OperatingPoint) -> list[dict[str, Any]]:
    """Return the temperatures of each section, in °C; none unless there are sections."""
    return [
        {
            "section": number,
            "flow": section.arrangement.name,
            **_temperatures(section.terminals),
            "hot_drop_k": section.terminals.drop,
            "cold_rise_k": section.terminals.rise,
        }
        for number, section in enumerate(point.sections(), start=1)
    ]
