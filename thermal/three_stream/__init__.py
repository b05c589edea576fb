"""Three-stream crossflow [Składzień and Prus].

Stream 1 runs along x, outside the tubes. Streams 2 and 3 run along y, in or against its sense.
"""

from .exchanger import Conductances, ThreeStreamExchanger
from .field import TemperatureField
from .layouts import LAYOUTS, TubeLayout, parse_layout
from .rating import Identified, ThreeStreamRating, identify, rate_three_streams

__all__ = [
    "LAYOUTS",
    "Conductances",
    "Identified",
    "TemperatureField",
    "ThreeStreamExchanger",
    "ThreeStreamRating",
    "TubeLayout",
    "identify",
    "parse_layout",
    "rate_three_streams",
]
