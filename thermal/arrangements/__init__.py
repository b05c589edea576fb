"""Flow arrangements: how two streams meet, and what that does to the mean difference."""

from .axial import Counterflow
from .base import SIDES, Arrangement, Side
from .multipass import Sections
from .names import common_arrangements, parse_arrangement, parse_arrangements

__all__ = [
    "SIDES",
    "Arrangement",
    "Counterflow",
    "Sections",
    "Side",
    "common_arrangements",
    "parse_arrangement",
    "parse_arrangements",
]
