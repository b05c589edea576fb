"""How far a regime lies from the tests. Every command that reads a law gives this one account."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..notes import Doubt, Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import BoolArray, FloatArray
from .law import Fit
from .region import Reach
from .sample import Variables

# A liquid's film coefficient changes by about 1 % a kelvin, and no law of the flows knows it.
_FAR_INLET_K = 20.0


@dataclass(frozen=True, eq=False)
class Departure:
    """Whether regimes are `inside` the tested region, and by how many K their `inlets` are not.

    For `films`, `reaches` sets each side's ṁ/μ against those tested.
    """

    law: Fit
    inside: BoolArray
    inlets: Mapping[Side, FloatArray]
    reaches: Mapping[Side, Reach]

    @classmethod
    def of(cls, law: Fit, at: Variables) -> "Departure":
        """Place regimes against the tests. An inlet that is not given is taken as tested."""
        complete = law.at(**at)
        inside = law.covers(**complete)
        gaps: dict[Side, FloatArray] = {}
        for side, ends in law.inlets.items():
            inlet = at.get(f"{side}_in", np.full(inside.shape, np.nan))
            gaps[side] = np.nan_to_num(np.abs(inlet - np.clip(inlet, *ends)))
        return cls(law, inside, gaps, law.reaches(complete))

    def is_followed(self, side: Side) -> bool:
        """Tell whether the law knows what a change in one side's temperature does to k."""
        films = self.law.films
        return films is not None and (
            (fluid := films.running.get(side)) is None or fluid.viscosity_varies
        )

    def to_dict(self) -> dict[str, float | None]:
        """Return one regime's distances: of each inlet in K, and of each ṁ/μ as a ratio."""
        found = {f"{side}_in_k": float(gap) for side, gap in self.inlets.items()}
        ratios = {side: float(reach.ratio) for side, reach in self.reaches.items()}
        return found | {f"{side}_flow_over_viscosity": ratios.get(side) for side in SIDES}

    @property
    def tested_flows(self) -> str:
        ranges = self.law.range.items()
        return ", ".join(f"{side} {low:.4g} to {high:.4g} kg/s" for side, (low, high) in ranges)

    def tested_inlets(self, side: Side) -> str:
        return "{:.1f} to {:.1f} °C".format(*self.law.inlets[side])

    def doubts(self) -> Iterator[Doubt]:
        """Yield each way in which some regime leaves the tests, as a clause."""
        if not self.inside.all():
            text = f"the flows lie outside the tested region {self._beyond()}"
            yield Note("outside_tested_region", text), ~self.inside
        for side, gap in self.inlets.items():
            if (far := gap > _FAR_INLET_K).any() and not self.is_followed(side):
                text = (
                    f"the {side} inlet is over {_FAR_INLET_K:g} K from those tested "
                    f"({self.tested_inlets(side)}), and the law does not follow the fluid's "
                    "properties that far."
                )
                yield Note("far_from_tested_inlets", text), far

    def _beyond(self) -> str:
        if not self.reaches:
            return (
                f"(the hull of the points: {self.tested_flows}), so k is extrapolated, and its "
                "interval does not allow for that."
            )
        ends = []
        for side, reach in self.reaches.items():
            ratios = reach.ratio[~reach.inside]
            if (ratios < 1).any():
                ends.append(f"the {side} one is down to {np.nanmin(ratios):.2f} of the lowest")
            if (ratios > 1).any():
                ends.append(f"the {side} one is up to {np.nanmax(ratios):.2f} times the highest")
        return (
            f"(as flow over viscosity, {' and '.join(ends)} tested). The flow may be of another "
            "kind there, such as laminar, and the interval does not allow for that."
        )

    def notes(self, noun: str) -> Iterator[Note]:
        """Yield the doubts as sentences, counting the regimes as `noun`, such as "rows"."""
        return counted_notes(self.doubts(), noun)


def counted_notes(doubts: Iterable[Doubt], noun: str) -> Iterator[Note]:
    """Yield doubts as sentences, which say how many of the regimes each concerns."""
    for doubt, where in doubts:
        count = f"{np.count_nonzero(where)} of {where.size} {noun}"
        if where.all():
            yield Note(doubt.code, doubt[0].upper() + doubt[1:])
        elif doubt.startswith("the flows"):
            yield Note(doubt.code, doubt.replace("the flows", count, 1))
        else:
            yield doubt.after(f"In {count}, ")
