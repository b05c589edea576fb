"""What stops a sizing, and what casts doubt on one, told by regime and outdoor temperature."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...notes import Doubt, Note
from ...thermal.arrangements import Counterflow
from ...thermal.arrays import BoolArray, FloatArray, floats
from ...thermal.rating import Stream
from ...thermal.refusals import APPROXIMATION_MARGIN, UnreachableError, describe_excess
from ..operation import Operation
from .case import SizingCase
from .surfaces import TubularSurface

EXTRA_DUTY = 0.03
"""The step of duty whose cost in area shows how near a point is to its limit."""


def describe_points(case: SizingCase, where: BoolArray) -> str:
    """Name some of a case's points, as in `regime "control" and the season at 8 °C outdoors`."""
    count = len(case.names)
    names = [f'"{name}"' for name, chosen in zip(case.names, where, strict=False) if chosen]
    parts = [f"regime{'s' * (len(names) > 1)} {', '.join(names)}"] if names else []
    if where[count:].any():
        edges = np.flatnonzero(np.diff(where[count:], prepend=False, append=False))
        runs = zip(case.outdoor[edges[::2]], case.outdoor[edges[1::2] - 1], strict=True)
        spans = (
            f"at {low:g}" if low == high else f"from {low:g} to {high:g}" for low, high in runs
        )
        parts.append(f"the season {' and '.join(spans)} °C outdoors")
    return " and ".join(parts)


def describe_point(case: SizingCase, position: int) -> str:
    """Name one of a case's points."""
    return describe_points(case, np.arange(case.points.duty.size) == position)


def unreachable(case: SizingCase, where: BoolArray) -> UnreachableError:
    """Return the error for points whose duty no area gives, with the limit of each."""
    points, arrangement, count = case.points, case.design.arrangement, len(case.names)
    limit, ceiling = case.design.limit(points), points.ceiling
    positions = list(np.flatnonzero(where[:count]))
    if where[count:].any():
        positions.append(count + np.argmin((limit / points.duty)[count:]))
    lines = [f"{case.file}: no area can deliver the duty in {describe_points(case, where)}."]
    for at in positions:
        remedy = "Lower the duty, or raise hot_in or the flows"
        if points.cold_out[at] > points.hot_in[at]:
            remedy = f"It puts cold_out above hot_in ({points.hot_in[at]:g} °C). {remedy}"
        elif points.hot_out[at] < points.cold_in[at]:
            remedy = f"It puts hot_out below cold_in ({points.cold_in[at]:g} °C). {remedy}"
        elif points.duty[at] < ceiling[at] * (1 - 1e-9):
            remedy = f"Counterflow would reach {ceiling[at] / 1e3:.5g} kW"
        lines.append(
            f"In {describe_point(case, int(at))}, {points.duty[at] / 1e3:.5g} kW is asked, and "
            f"the limit of {arrangement.name} at these inlets and flows is {limit[at] / 1e3:.5g} "
            f"kW. {remedy}."
        )
    return UnreachableError("\n".join(lines))


def require_fluid_ranges(case: SizingCase, reachable: BoolArray) -> None:
    """Raise where a stream enters, or has to leave, in a state that its fluid cannot hold."""
    points = case.points.with_duty(np.where(reachable, case.points.duty, 0.0))
    for side, stream, outlet in _streams(points):
        if (outside := _out_of_range(stream, outlet)).any():
            at = int(outside.argmax())
            error = stream.out_of_range(side, floats(stream.inlet)[at], outlet[at])
            raise InputError(f"{case.file}, {describe_point(case, at)}: {error}")


def find_cautions(case: SizingCase, area: float, clean_duty: FloatArray) -> list[Doubt]:
    """Return the doubts that concern some point of a unit of `area` m²."""
    areas = np.full_like(clean_duty, area)
    found = (
        *case.design.surface.cautions(case.points, areas),
        _near_limit(case),
        *_on_arrangement(case, areas, clean_duty),
        *case.design.moisture_doubts(case.points, areas),
        *_on_fluids(case.points, clean_duty),
    )
    return [(note, where) for note, where in found if where.any()]


def length_notes(case: SizingCase, area: float) -> Iterator[Note]:
    """Say if the tubes come out too short for the baffles."""
    surface = case.design.surface
    if isinstance(surface, TubularSurface):
        length = surface.length(area)
        if length < 2 * surface.bundle.baffle_spacing:
            yield Note(
                "no_room_for_baffle",
                f"tubes {length:.3g} m long leave no room for a baffle at this spacing, so Kern's "
                "method does not hold. Take fewer tubes or closer baffles.",
            )


def _doubt(code: str, where: BoolArray, cause: str) -> Doubt:
    return Note(code, cause), where


def _near_limit(case: SizingCase) -> Doubt:
    duty, limit = case.points.duty, case.design.limit(case.points)
    return _doubt(
        "near_limit",
        (duty < limit) & ((1 + EXTRA_DUTY) * duty >= limit),
        "no area gives 3 % more duty. So near its limit, the area needed swings with every "
        "tenth of a kelvin.",
    )


def _on_arrangement(case: SizingCase, area: FloatArray, clean: FloatArray) -> Iterator[Doubt]:
    design = case.design.clean
    if design.arrangement.peaks:
        yield _doubt(
            "past_peak",
            design.duty_at(case.points, 0.99 * area) > clean,
            f"a clean unit is past the best area of {design.arrangement.name}, where more area "
            "gives less duty.",
        )
    if not design.arrangement.approximate:
        return
    yield _doubt(
        "approximation_fails",
        np.isnan(clean),
        f"at this area {design.arrangement.name} gives an effectiveness above 1, and so no duty. "
        "It is an approximation: use a crossflow arrangement.",
    )
    best = replace(design, arrangement=Counterflow()).duty_at(case.points, area)
    excess = clean / np.where(best > 0, best, np.nan) - 1
    if cause := describe_excess(design.arrangement, excess):
        yield _doubt("beats_counterflow", excess > APPROXIMATION_MARGIN, cause)


def _on_fluids(points: Operation, clean_duty: FloatArray) -> Iterator[Doubt]:
    unthrottled = points.with_duty(clean_duty)
    for side, stream, outlet in _streams(unthrottled):
        low, high = stream.t_range
        yield _doubt(
            "phase_change",
            _out_of_range(stream, outlet),
            f"a clean unit at full flow takes the {side} stream outside {low:.1f} to {high:.1f} "
            "°C, where its fluid keeps its phase. It may boil or freeze unless it is controlled.",
        )


def _streams(points: Operation) -> Iterator[tuple[str, Stream, FloatArray]]:
    yield "hot", points.stream("hot"), points.hot_out
    yield "cold", points.stream("cold"), points.cold_out


def _out_of_range(stream: Stream, outlet: FloatArray) -> BoolArray:
    low, high = stream.t_range
    return (np.minimum(stream.inlet, outlet) < low) | (np.maximum(stream.inlet, outlet) > high)
