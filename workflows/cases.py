"""Calculations from a case file: a rating, and a plant's supply curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..sizing.curves.case import CurveCase, load_curve_case
from ..sizing.curves.plant import SupplyCurve
from ..sizing.rating.case import rate_case
from ..sizing.rating.three_streams import ThreeStreamResult
from ..sizing.rating.two_streams import TwoStreamResult
from .results import TableResult


@dataclass(frozen=True, kw_only=True)
class Ratings(TableResult):
    """A row for each arrangement, and the `results` that the rows come from."""

    results: Sequence[TwoStreamResult | ThreeStreamResult]


@dataclass(frozen=True, kw_only=True)
class SupplyTable(TableResult):
    """A row for each outdoor temperature and heater of a `case`."""

    case: CurveCase

    def worst_shortfall(self) -> tuple[float, float]:
        """Return the most that the radiator curve falls short by, in K, and at what °C outdoors."""
        plant, outdoor = self.case.plant, self.case.outdoor
        # The shortfall peaks at a kink, so the table's own rows are searched too.
        survey = plant.survey(outdoor.coldest, outdoor.warmest)
        curve = plant.curve(np.union1d(survey.outdoor, self.case.temperatures))
        return curve.shortfall.max(), curve.outdoor[curve.shortfall.argmax()]


def rate_arrangements(case: Path, arrangements: Sequence[str] = ()) -> Ratings:
    """Rate a case file in each of its arrangements, or of `arrangements` in their place."""
    results = rate_case(case, arrangements=arrangements)
    notes = tuple(dict.fromkeys(note for result in results for note in result.notes))
    return Ratings(pd.DataFrame([result.to_dict() for result in results]), notes, results=results)


def tabulate_supply(path: Path) -> SupplyTable:
    """Return what each heater of a case file needs, and the supply that they share."""
    case = load_curve_case(path)
    notes = tuple(case.plant.cautions(case.outdoor.coldest, case.outdoor.warmest))
    return SupplyTable(_curve_frame(case.plant.curve(case.temperatures)), notes, case=case)


def _curve_frame(curve: SupplyCurve) -> pd.DataFrame:
    """Return a row for each outdoor temperature and heater. One that is off has no temperatures."""
    parts = [
        pd.DataFrame(
            {
                "outdoor_c": curve.outdoor,
                "heater": name,
                "load_pct": 100 * demand.load,
                "supply_c": np.where(demand.load > 0, demand.supply, np.nan),
                "return_c": np.where(demand.load > 0, demand.returned, np.nan),
                "mixing_share_pct": 100 * curve.mixing_share(name),
                "shared_supply_c": curve.supply,
                "governing": curve.governing,
                "radiator_supply_c": curve.radiator_supply,
                "radiator_shortfall_k": curve.shortfall,
            }
        )
        for name, demand in curve.demands.items()
    ]
    return pd.concat(parts).sort_values("outdoor_c", kind="stable", ignore_index=True)
