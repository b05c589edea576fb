"""Sizing an exchanger from a case file, or checking one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ..config.settings import load_settings
from ..config.units import Kind
from ..errors import InputError, NoResultError, concerning
from ..plain_values import plain
from ..sizing.area.case import sizing_case_of
from ..sizing.area.settings import SizingFile
from ..sizing.area.solution import Sizing, size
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
    case: Path,
    db: Path,
    view: SizingView,
    *,
    area: float | None = None,
    oversize: float | None = None,
    unsaved: SizingFile | None = None,
) -> SizedUnit:
    """Size a case's exchanger, or check one of `area` m². One that falls short is a failure.

    `unsaved` is what the file `case` would hold, and is taken in its place.
    """
    if area is not None:
        with concerning("--area"):
            require_plausible(area, Kind.AREA)
    stated = sizing_case_of(unsaved or load_settings(case, SizingFile), case, db)
    sizing = size(stated if area is None else replace(stated, area=area))
    table, notes = sizing.season if view == "season" else sizing.regimes, sizing.notes
    if table is None:
        raise InputError(f"{case} has no [season] for --season to print. Add one.")
    if view == "variants":
        table = variant_table(sizing, USUAL_OVERSIZE if oversize is None else oversize)
        notes = (*variant_notes(table, sizing), *notes)
    failure = None if sizing.passes else NoResultError("\n".join(sizing.failures))
    return SizedUnit(table, notes, failure, sizing=sizing, view=view)
