"""The hardware of a three-stream exchanger."""

import math
from dataclasses import asdict, dataclass

from ...errors import InputError
from .layouts import TubeLayout


@dataclass(frozen=True)
class Conductances:
    """UA between each pair of streams, and from the outer stream to the ambient, in W/K."""

    ua_12: float = 0.0
    ua_13: float = 0.0
    ua_23: float = 0.0
    ua_ambient: float = 0.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 <= value < math.inf:
                raise InputError(f"{name} is {value:g} W/K. It must be zero or more.")


@dataclass(frozen=True)
class ThreeStreamExchanger:
    """A layout and its conductances. `ambient` is in °C.

    A mixed outer stream has one temperature at each x. The tube streams are never mixed.
    """

    layout: TubeLayout
    conductances: Conductances
    outer_mixed: bool = True
    ambient: float = 20.0
