"""A sizing on the terminal."""

from ...workflows.areas import SizedUnit
from ..summaries.size import ON_VARIANTS, sizing_summary
from ..tables import inform, print_parts
from ..units import UnitSystem


def print_sized_unit(sized: SizedUnit, units: UnitSystem) -> None:
    """Print the view that was asked for, and how to read the variants."""
    print_parts(sizing_summary(sized, units), units)
    for line in ON_VARIANTS if sized.view == "variants" else ():
        inform(line)
