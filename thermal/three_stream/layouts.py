"""The seven ways in which [Składzień and Prus] lead two tube streams across a third."""

from dataclasses import dataclass
from typing import Literal

from ...errors import InputError, suggest


@dataclass(frozen=True)
class TubeLayout:
    """One case; `code` is the paper's name for it.

    With `nested` tubes, stream 3 is inside stream 2 and never meets the outer stream. Otherwise
    both meet the outer stream and not each other. The `leading` stream runs in the sense of y.
    The other one runs with it, runs against it, or is the same fluid on its way back.
    """

    name: str
    code: str
    nested: bool
    other: Literal["parallel", "counter", "return"]
    leading: Literal[2, 3] = 2

    @property
    def turns(self) -> bool:
        return self.other == "return"

    @property
    def fluids(self) -> tuple[str, ...]:
        """What case files and results call each fluid that enters."""
        return ("outer", "tube") if self.turns else ("outer", "second", "third")

    @property
    def walls(self) -> tuple[str, str]:
        """The two conductances that it has."""
        return "ua_12", "ua_23" if self.nested else "ua_13"

    @property
    def passages(self) -> tuple[str, str, str]:
        """Where streams 1, 2 and 3 flow."""
        if self.nested:
            return "outer stream", "annulus", "inner tube"
        if self.turns:
            return "outer stream", "first leg", "return leg"
        return "outer stream", "second stream", "third stream"


LAYOUTS = (
    TubeLayout("field", "I.1.n", nested=True, other="return", leading=3),
    TubeLayout("field-reversed", "I.1.o", nested=True, other="return"),
    TubeLayout("nested-parallel", "I.2.w", nested=True, other="parallel"),
    TubeLayout("nested-counter", "I.2.p", nested=True, other="counter"),
    TubeLayout("loop", "II.1", nested=False, other="return"),
    TubeLayout("separate-parallel", "II.2.w", nested=False, other="parallel"),
    TubeLayout("separate-counter", "II.2.p", nested=False, other="counter"),
)


def parse_layout(name: str) -> TubeLayout:
    """Return the layout with this name, or with this code of the paper's."""
    for layout in LAYOUTS:
        if name.strip().lower() in (layout.name, layout.code.lower()):
            return layout
    advice = suggest(name, [layout.name for layout in LAYOUTS])
    raise InputError(f'"{name}" is not a three-stream arrangement. {advice}')
