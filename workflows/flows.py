"""Flows as users write them: one, several, or a range such as "4..12 kg/min"."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..acquisition.rig import Rig
from ..config.ranges import Range, range_ends
from ..config.units import Kind, parse_measure
from ..errors import InputError, concerning
from ..notes import Note
from ..thermal.arrangements import Side
from ..thermal.fluids import Fluid
from ..thermal.medium import Medium


@dataclass(frozen=True)
class FlowReader:
    """Reads flows in kg/s. A volume is taken at the inlet given, or else amid those `tested`.

    `notes` gathers the density that each side's volumes rest on.
    """

    rig: Rig | None = None
    fluids: Mapping[Side, Medium] = field(default_factory=dict)
    tested: Mapping[Side, Range] = field(default_factory=dict)
    notes: dict[Side, Note] = field(default_factory=dict)

    def ranges(self, side: Side, texts: Sequence[str], inlet: float | None = None) -> list[Range]:
        """Return each text's two ends; they are equal for a single flow."""
        with concerning(f"--{side}-flow"):
            ends = [[self._mass(side, part, inlet) for part in range_ends(text)] for text in texts]
        return [(min(flows), max(flows)) for flows in ends]

    def _mass(self, side: Side, text: str, inlet: float | None) -> float:
        flow, unit = parse_measure(text, Kind.MASS_FLOW, Kind.VOLUME_FLOW)
        if flow <= 0:
            raise InputError(f'"{text}" is not above zero. Give the flow as a positive number.')
        if unit.kind is Kind.MASS_FLOW:
            return flow
        fluid = self.fluids.get(side)
        if not (self.rig and isinstance(fluid, Fluid) and side in self.tested) or (
            fluid.is_gas and f"{side}_pressure" in self.rig.channels
        ):
            raise InputError(
                'the density of this flow is not known. Give the mass flow, such as "8 kg/min".'
            )
        t = sum(self.tested[side]) / 2 if inlet is None else inlet
        fluid.require(t, f"--{side}-in")
        density, origin = float(fluid.density(t)), ", amid the inlets tested" * (inlet is None)
        text = f"The {side} volume flow is taken at {t:.1f} °C{origin}: {density:.4g} kg/m³."
        self.notes[side] = Note("volume_flow", text, "info")
        return flow * density
