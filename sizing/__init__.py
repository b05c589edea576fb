"""Rating, sizing over regimes, control curves, and the nameplate decision."""

from typing import TYPE_CHECKING

import lazy_loader

from .curve_case import load_curve_case
from .heaters import Preheater, Radiators, Reheater
from .plant import Plant
from .rate_case import rate_case
from .sizes import Sizing, size_case
from .variants import compare_variants

if TYPE_CHECKING:
    from .verification import Verification, verify
else:
    # Verifying brings the whole pipeline with it, which the calculations should not wait for.
    __getattr__, _, _ = lazy_loader.attach(
        __name__, submod_attrs={"verification": ["Verification", "verify"]}
    )

__all__ = [
    "Plant",
    "Preheater",
    "Radiators",
    "Reheater",
    "Sizing",
    "Verification",
    "compare_variants",
    "load_curve_case",
    "rate_case",
    "size_case",
    "verify",
]
