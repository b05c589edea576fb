"""Flows on the command line: one, several, or a range such as "4..12 kg/min"."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from ..errors import InputError

Range = tuple[float, float]
Density = Callable[[], float]

_HELP = 'such as "8 kg/min", or a range such as "4..12 kg/min". May be repeated.'
HotFlows = Annotated[
    list[str] | None, typer.Option("--hot-flow", metavar="FLOW", help=f"The hot flow, {_HELP}")
]
ColdFlows = Annotated[
    list[str] | None, typer.Option("--cold-flow", metavar="FLOW", help=f"The cold flow, {_HELP}")
]
Steps = Annotated[
    int, typer.Option("--steps", min=2, max=100, metavar="N", help="Flows to take from a range.")
]

_BETWEEN = re.compile(r"\.{2,3}|…|\bto\b|(?<=\d)\s*[-–]\s*(?=\d)")


def flow_ranges(flag: str, texts: Sequence[str], density: Density | None = None) -> list[Range]:
    """Return each text's two ends in kg/s; they are equal for a single flow.

    A volume flow is accepted only where there is a `density` to ask for.
    """
    try:
        return [_flow_range(text, density) for text in texts]
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def spread(ranges: Sequence[Range], steps: int) -> list[float]:
    """Return the single flows, and `steps` evenly spaced ones from each range."""
    return [
        low + (high - low) * step / (steps - 1)
        for low, high in ranges
        for step in range(1 if low == high else steps)
    ]


def _flow_range(text: str, density: Density | None) -> Range:
    from ..acquisition.units import split_quantity

    *first, last = (part.strip() for part in _BETWEEN.split(text, maxsplit=1))
    if first and not split_quantity(first[0], "kg/min")[1]:
        first[0] = f"{first[0]} {split_quantity(last, 'kg/min')[1]}".strip()
    flows = [_mass_flow(part, density) for part in (*first, last)]
    return min(flows), max(flows)


def _mass_flow(text: str, density: Density | None) -> float:
    from ..acquisition.units import Kind, parse_measure

    flow, unit = parse_measure(text, Kind.MASS_FLOW, Kind.VOLUME_FLOW)
    if flow <= 0:
        raise InputError(f'"{text}" is not above zero. Give the flow as a positive number.')
    if unit.kind is Kind.MASS_FLOW:
        return flow
    if density is None:
        raise InputError(f'"{text}" is a volume flow. Give the mass flow, such as "8 kg/min".')
    return flow * density()
