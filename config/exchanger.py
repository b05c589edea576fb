"""The keys of `[exchanger]` that mean the same in rig files, rating cases and sizing cases."""

from typing import Annotated, Any

from pydantic import Field

from ..thermal.arrangements import Side
from .settings import Area, Section


class ExchangerKeys(Section):
    """The surface, a factor on the mean difference, and the options of the arrangement."""

    area: Area | None = None
    correction: Annotated[float, Field(gt=0, le=1)] = 1.0
    tube_side: Side = "hot"
    conductance_ratio: float | None = None
    outer_mixed: bool = True

    @property
    def tube_options(self) -> dict[str, Any]:
        """The keys that were written for `parse_arrangement`, as its keyword arguments."""
        options = {"tube_side", "conductance_ratio", "outer_mixed"}
        return self.model_dump(include=options, exclude_unset=True)
