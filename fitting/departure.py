"""How far a regime lies from the tests. Every command that reads a law gives this one account."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..notes import Doubt, Note
from ..thermal.arrangements import Side
from ..thermal.arrays import BoolArray, FloatArray
from .law import Fit
from .sample import Variables

# A liquid's film coefficient changes by about 1 % a kelvin, and no law of the flows knows it.
_FAR_INLET_K = 20.0


@dataclass(frozen=True, eq=False)
class Departure:
    """Whether regimes are `inside` the tested region, and by how many K their `inlets` are not."""

    law: Fit
    inside: BoolArray
    inlets: Mapping[Side, FloatArray]

    @classmethod
    def of(cls, law: Fit, at: Variables) -> "Departure":
        """Place regimes against the tests. An inlet that is not given is taken as tested."""
        inside = law.covers(at["hot_flow"], at["cold_flow"])
        gaps: dict[Side, FloatArray] = {}
        for side, ends in law.inlets.items():
            inlet = at.get(f"{side}_in", np.full(inside.shape, np.nan))
            gaps[side] = np.nan_to_num(np.abs(inlet - np.clip(inlet, *ends)))
        return cls(law, inside, gaps)

    @property
    def tested_flows(self) -> str:
        ranges = self.law.range.items()
        return ", ".join(f"{side} {low:.4g} to {high:.4g} kg/s" for side, (low, high) in ranges)

    def tested_inlets(self, side: Side) -> str:
        return "{:.1f} to {:.1f} °C".format(*self.law.inlets[side])

    def doubts(self) -> Iterator[Doubt]:
        """Yield each way in which some regime leaves the tests, as a clause."""
        if not self.inside.all():
            text = (
                "the flows lie outside the tested region (the hull of the points: "
                f"{self.tested_flows}), so k is extrapolated, and its interval does not allow "
                "for that."
            )
            yield Note("outside_tested_region", text), ~self.inside
        for side, gap in self.inlets.items():
            if (far := gap > _FAR_INLET_K).any():
                text = (
                    f"the {side} inlet is over {_FAR_INLET_K:g} K from those tested "
                    f"({self.tested_inlets(side)}), and the law does not follow the fluid's "
                    "properties that far."
                )
                yield Note("far_from_tested_inlets", text), far

    def notes(self, noun: str) -> Iterator[Note]:
        """Yield the doubts as sentences, counting the regimes as `noun`, such as "rows"."""
        for doubt, where in self.doubts():
            count = f"{np.count_nonzero(where)} of {where.size} {noun}"
            if where.all():
                yield Note(doubt.code, doubt[0].upper() + doubt[1:])
            elif doubt.startswith("the flows"):
                yield Note(doubt.code, doubt.replace("the flows", count, 1))
            else:
                yield doubt.after(f"In {count}, ")
