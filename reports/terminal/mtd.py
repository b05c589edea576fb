"""Mean temperature differences on the terminal."""

import pandas as pd

from ...config.quantities import titles
from ...thermal.arrangements import Counterflow
from ...thermal.operating_point import OperatingPoint, Terminals
from ...workflows.mean_difference import MeanDifferences, section_records
from ..tables import print_facts, print_frame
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


def print_differences(result: MeanDifferences, units: UnitSystem) -> None:
    """Print one arrangement in full, or several side by side."""
    if len(result.points) == 1:
        _print_one(result.points[0], units)
    else:
        print_facts(_terminal_facts(result.points[0].terminals, units))
        remarks = [_remark(point) for point in result.points]
        print_frame(result.table.assign(remark=remarks), columns=_COMPARED, units=units)


def print_sections(point: OperatingPoint, units: UnitSystem) -> None:
    """Print the temperatures of each section, if the arrangement has sections."""
    if sections := section_records(point):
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
