"""Sizing an exchanger from a case file, or checking one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..config.units import Kind
from ..errors import InputError, NoResultError, concerning
from ..plain_values import plain
from ..sizing.area.solution import Sizing, size_case
from ..sizing.area.variants import USUAL_OVERSIZE, variant_notes, variant_table
from ..sizing.case_keys import require_plausible
from .results import TableResult

SizingView = Literal["regimes", "season", "variants"]


@dataclass(frozen=True, kw_only=True)
class SizedUnit(TableResult):
    """A `sizing`, with the table of the `view` that was asked for."""

    sizing: Sizing
    view: SizingView

    def to_dict(self) -> Any:
        return plain(self.sizing.to_dict() if self.view == "regimes" else self.table)


def size_unit(
    case: Path, db: Path, view: SizingView, *, area: float | None, oversize: float | None
) -> SizedUnit:
    """Size a case's exchanger, or check one of `area` m². One that falls short is a failure."""
    if area is not None:
        with concerning("--area"):
            require_plausible(area, Kind.AREA)
    sizing = size_case(case, area=area, db=db)
    table, notes = sizing.season if view == "season" else sizing.regimes, sizing.notes
    if table is None:
        raise InputError(f"{case} has no [season] for --season to print. Add one.")
    if view == "variants":
        table = variant_table(sizing, USUAL_OVERSIZE if oversize is None else oversize)
        notes = (*variant_notes(table, sizing), *notes)
    failure = None if sizing.passes else NoResultError("\n".join(sizing.failures))
    return SizedUnit(table, notes, failure, sizing=sizing, view=view)
