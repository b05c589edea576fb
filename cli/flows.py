"""Flows on the command line: one, several, or a range such as "4..12 kg/min"."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..acquisition.rig import Rig
    from ..fitting import Fit
    from ..fitting.ambient import Ambient
    from ..thermal.arrangements import Side

Range = tuple[float, float]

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

_GIVE_MASS = 'the density of this flow is not known. Give the mass flow, such as "8 kg/min".'
_BETWEEN = re.compile(r"\.{2,3}|…|\bto\b|(?<=\d)\s*[-–]\s*(?=\d)")


@dataclass(frozen=True)
class Inlets:
    """The state in which a volume flow is taken: at the inlet `given`, or amid those `tested`."""

    rig: "Rig | None"
    ambient: "Ambient"
    tested: "Mapping[Side, Range]"
    given: float | None = None

    @classmethod
    def of(cls, law: "Fit", given: float | None = None) -> "Inlets":
        return cls(law.rig, law.ambient, law.inlets, given)

    def density(self, side: "Side") -> float:
        """Return a side's density in kg/m³, and tell the user what it rests on."""
        from ..reports.tables import inform
        from ..thermal.fluids import Fluid

        fluid = self.rig and self.ambient.fluid(self.rig, side)
        if not (self.rig and isinstance(fluid, Fluid) and side in self.tested):
            raise InputError(_GIVE_MASS)
        if fluid.is_gas and f"{side}_pressure" in self.rig.channels:
            raise InputError(_GIVE_MASS)
        inlet = sum(self.tested[side]) / 2 if self.given is None else self.given
        fluid.require(inlet, f"--{side}-in")
        density = float(fluid.density(inlet))
        origin = ", amid the inlets tested" if self.given is None else ""
        inform(f"The {side} volume flow is taken at {inlet:.1f} °C{origin}: {density:.4g} kg/m³.")
        return density


def flow_ranges(
    side: "Side", texts: Sequence[str] | None, inlets: Inlets | None = None
) -> list[Range]:
    """Return each text's two ends in kg/s; they are equal for a single flow."""

    @cache
    def density() -> float:
        if inlets is None:
            raise InputError(_GIVE_MASS)
        return inlets.density(side)

    try:
        return [_flow_range(text, density) for text in texts or ()]
    except InputError as error:
        raise InputError(f"--{side}-flow: {error}") from None


def spread(ranges: Sequence[Range], steps: int) -> list[float]:
    """Return the single flows, and `steps` evenly spaced ones from each range."""
    return [
        low + (high - low) * step / (steps - 1)
        for low, high in ranges
        for step in range(1 if low == high else steps)
    ]


def _flow_range(text: str, density: Callable[[], float]) -> Range:
    from ..config.units import split_quantity

    *first, last = (part.strip() for part in _BETWEEN.split(text, maxsplit=1))
    if first and not split_quantity(first[0], "kg/min")[1]:
        first[0] = f"{first[0]} {split_quantity(last, 'kg/min')[1]}".strip()
    flows = [_mass_flow(part, density) for part in (*first, last)]
    return min(flows), max(flows)


def _mass_flow(text: str, density: Callable[[], float]) -> float:
    from ..config.units import Kind, parse_measure

    flow, unit = parse_measure(text, Kind.MASS_FLOW, Kind.VOLUME_FLOW)
    if flow <= 0:
        raise InputError(f'"{text}" is not above zero. Give the flow as a positive number.')
    return flow if unit.kind is Kind.MASS_FLOW else flow * density()
