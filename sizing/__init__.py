"""Rating, sizing over regimes, control curves, and the nameplate decision."""

from typing import TYPE_CHECKING

import lazy_loader

from .area.solution import Sizing, size_case
from .area.variants import compare_variants
from .curves.case import load_curve_case
from .curves.heaters import Preheater, Radiators, Reheater
from .curves.plant import Plant
from .rating.case import rate_case

if TYPE_CHECKING:
    from .catalogue.ratings import Catalogue, rate_catalogue
    from .certification.signing import load_key
    from .certification.verification import Verification, verify
else:
    # These bring the whole pipeline with them, which the calculations should not wait for.
    __getattr__, _, _ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "catalogue.ratings": ["Catalogue", "rate_catalogue"],
            "certification.signing": ["load_key"],
            "certification.verification": ["Verification", "verify"],
        },
    )

__all__ = [
    "Catalogue",
    "Plant",
    "Preheater",
    "Radiators",
    "Reheater",
    "Sizing",
    "Verification",
    "compare_variants",
    "load_curve_case",
    "load_key",
    "rate_case",
    "rate_catalogue",
    "size_case",
    "verify",
]
