"""Mean temperature differences on the terminal."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from ...config.quantities import titles
from ...thermal.arrangements import Counterflow
from ...thermal.arrays import floats
from ...thermal.operating_point import OperatingPoint, Terminals
from ...thermal.refusals import describe_excess
from ..tables import OutputFormat, print_facts, print_frame, warn
from ..units import UnitSystem, display_unit, format_number

_COMPARED = {
    "arrangement": "arrangement",
    "dt_mean_k": "mean difference",
    "correction": "correction F",
    **titles("ntu"),
    "effectiveness_limit": "effectiveness limit",
    "remark": "",
}
_SECTION = {
    "section": "section",
    "flow": "flow",
    **titles("hot_in_c", "hot_out_c"),
    "hot_drop_k": "drop",
    **titles("cold_in_c", "cold_out_c"),
    "cold_rise_k": "rise",
}


def print_points(
    points: Sequence[OperatingPoint], boiling_point: float, output: OutputFormat, units: UnitSystem
) -> None:
    """Print one arrangement in full, or several side by side, and then the cautions."""
    frame = pd.DataFrame([_record(point, boiling_point) for point in points])
    if output == "csv":
        print_frame(frame.drop(columns="sections"), output)
    elif output == "json":
        print_frame(frame, output)
    elif len(points) == 1:
        _print_one(points[0], units)
    else:
        print_facts(_terminal_facts(points[0].terminals, units))
        remarks = [_remark(point) for point in points]
        print_frame(frame.assign(remark=remarks), columns=_COMPARED, units=units)
    for point in points:
        for caution in _cautions(point, boiling_point):
            warn(caution)


def print_sections(point: OperatingPoint, units: UnitSystem) -> None:
    """Print the temperatures of each section, if the arrangement has sections."""
    if sections := _section_records(point):
        print_frame(pd.DataFrame(sections), columns=_SECTION, units=units)


def _print_one(point: OperatingPoint, units: UnitSystem) -> None:
    kelvin = display_unit("dt_mean_k", units)
    factor = "Scheme's efficiency F" if point.sections() else "Correction F"
    facts = [
        ("Mean difference", kelvin.text(point.mean_difference)),
        (factor, format_number(point.correction, 4)),
        ("NTU", f"{format_number(point.ntu)} (of the {point.terminals.weaker} stream)"),
        *_terminal_facts(point.terminals, units),
        ("Effectiveness limit", format_number(point.limit, 4)),
    ]
    print_facts(facts, title=point.arrangement.name)
    print_sections(point, units)


def _terminal_facts(ends: Terminals, units: UnitSystem) -> list[tuple[str, str]]:
    degrees, kelvin = display_unit("t_c", units).text, display_unit("dt_k", units).text
    return [
        ("Hot", f"{degrees(ends.hot_in)} → {degrees(ends.hot_out)}"),
        ("Cold", f"{degrees(ends.cold_in)} → {degrees(ends.cold_out)}"),
        ("Counterflow log mean", kelvin(ends.mean_difference(Counterflow()))),
        ("Capacity ratio", format_number(ends.capacity_ratio, 4)),
        ("Effectiveness", format_number(ends.effectiveness, 4)),
    ]


def _remark(point: OperatingPoint) -> str:
    if not point.reachable:
        return "unreachable"
    return "approximate" if point.arrangement.approximate else ""


def _cautions(point: OperatingPoint, boiling_point: float) -> list[str]:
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
        "sections": _section_records(point),
        "notes": _cautions(point, boiling_point) if point.reachable else [str(point.refusal())],
    }


def _section_records(point: OperatingPoint) -> list[dict[str, Any]]:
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
