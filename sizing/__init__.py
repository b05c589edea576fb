"""Rating, sizing over regimes, control curves, and the nameplate decision."""

from .curve_case import load_curve_case
from .heaters import Preheater, Radiators, Reheater
from .plant import Plant
from .rate_case import rate_case
from .sizes import Sizing, size_case
from .variants import compare_variants

__all__ = [
    "Plant",
    "Preheater",
    "Radiators",
    "Reheater",
    "Sizing",
    "compare_variants",
    "load_curve_case",
    "rate_case",
    "size_case",
]
