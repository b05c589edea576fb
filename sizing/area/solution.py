"""Size an exchanger, fouled, in every regime, or check one [Rikalović and Korać]."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...config.units import Kind
from ...errors import InputError
from ...notes import Note
from ...thermal.arrays import BoolArray, FloatArray, floats
from ..case_keys import require_plausible
from ..regimes import WET_BY_OUTLET
from .case import SizingCase, load_sizing_case
from .cautions import (
    EXTRA_DUTY,
    describe_points,
    find_cautions,
    length_notes,
    require_fluid_ranges,
    unreachable,
)
from .season import SEASON
from .surfaces import Columns, FittedSurface

# An area or a k copied to four figures must not fail by its rounding.
_ROUNDING = 1e-4
_ESTIMATES = ("wet_estimate", "condensation")


@dataclass(frozen=True, eq=False, kw_only=True)
class Sizing:
    """A unit that was either given, or is the least that meets every regime.

    Attributes:
        area_m2: its area.
        area_given: whether it was checked, and not sized.
        governing_regime: the regime that needs the most area.
        regimes: a row for each regime, and then one for the season's worst point.
        season: the whole sweep over the outdoor temperature, if the case has one.
        max_fouling_m2k_w: the most fouling with which it still meets every regime.
        failures: where the fouled unit falls short; empty if it passes.
        warnings: what casts doubt on the result.
        case: the case as it was loaded.
    """

    area_m2: float
    area_given: bool
    governing_regime: str
    regimes: pd.DataFrame = field(repr=False)
    season: pd.DataFrame | None = field(repr=False)
    max_fouling_m2k_w: float
    failures: tuple[str, ...]
    warnings: tuple[Note, ...]
    case: SizingCase = field(repr=False)

    @property
    def passes(self) -> bool:
        return not self.failures

    @property
    def notes(self) -> tuple[Note, ...]:
        """The `warnings`, after what was assumed, such as the air."""
        return (*(note for note in self.case.notes if note.level == "info"), *self.warnings)

    @property
    def nameplate_w(self) -> float:
        """The fouled duty in the first regime. It belongs on a nameplate only if all `passes`."""
        return float(self.regimes["duty_fouled_w"].iloc[0])

    @property
    def needed_area_m2(self) -> float:
        """The least area that meets every regime when fouled; NaN if none does."""
        return float(floats(self.regimes["area_fouled_m2"]).max())

    @property
    def tube_length_m(self) -> float | None:
        return self.case.design.surface.length(self.area_m2)

    @property
    def worst_outdoor_c(self) -> float | None:
        """The outdoor temperature at which the season needs the most area."""
        return None if self.season is None else float(self.regimes["outdoor_c"].iloc[-1])

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab size --format json` prints, in SI."""
        design = self.case.design
        unit = design.surface.unit if isinstance(design.surface, FittedSurface) else None
        return {
            "area_m2": self.area_m2,
            "governing_regime": self.governing_regime,
            "nameplate_w": self.nameplate_w,
            "passes": self.passes,
            "area_given": self.area_given,
            "needed_area_m2": self.needed_area_m2,
            "tube_length_m": self.tube_length_m,
            "k_source": design.surface.source,
            "rated_by": unit and unit.law.summary(),
            "is_estimate": bool(unit and unit.other_fluids)
            or any(note.code in _ESTIMATES for note in self.warnings),
            "fouling_m2k_w": design.fouling,
            "max_fouling_m2k_w": self.max_fouling_m2k_w,
            "plugged_pct": 100 * design.plugged,
            "worst_outdoor_c": self.worst_outdoor_c,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "regimes": self.regimes.to_dict("records"),
            "season": None if self.season is None else self.season.to_dict("records"),
        }


def size_case(
    path: str | Path, *, area: float | None = None, db: str | Path = "hxlab.duckdb"
) -> Sizing:
    """Size the exchanger of a case file, or check it if its area is given.

    Args:
        path: the sizing case.
        area: the area to check, m², in place of the file's own.
        db: the database that holds a stored fit.

    Raises:
        UnreachableError: in sizing for a duty that no area delivers. A check fails instead.

    >>> from hxlab.data import example_folder
    >>> round(size_case(example_folder("sizing") / "substation.toml").area_m2, 2)
    53.97
    """
    if area is not None:
        require_plausible(area, Kind.AREA)
    case = load_sizing_case(path, db)
    return size(case if area is None else replace(case, area=area))


def size(case: SizingCase) -> Sizing:
    """Size or check a loaded case."""
    needed = case.design.area_for(case.points)
    case = replace(case, points=case.design.settled(case.points, needed))
    reachable = np.isfinite(needed)
    if np.any(unsound := np.logical_and(case.points.latent_share, case.points.states_hot_out)):
        raise InputError(f"{case.file}: in {describe_points(case, unsound)}, {WET_BY_OUTLET}")
    require_fluid_ranges(case, reachable)
    if case.area is None and not reachable.all():
        raise unreachable(case, ~reachable)
    area = case.area or float(needed.max())
    columns = _asked(case) | _needs(case, needed) | _performance(case, area, needed)
    cautions = find_cautions(case, area, floats(columns["duty_clean_w"]))

    count, seasonal = len(case.names), case.outdoor.size > 0
    table = pd.DataFrame({"outdoor_c": [*[math.nan] * count, *case.outdoor], **columns})
    table["flags"] = [[c.code for c, where in cautions if where[at]] for at in range(len(table))]
    season = table.iloc[count:].reset_index(drop=True) if seasonal else None
    rows = [*range(count), *([count + _hardest(season)] if season is not None else [])]
    regimes = table.iloc[rows].reset_index(drop=True)
    names = [*case.names, *[SEASON] * seasonal]
    regimes.insert(0, "name", names)
    return Sizing(
        area_m2=area,
        area_given=case.area is not None,
        governing_regime=names[_hardest(regimes)],
        regimes=regimes,
        season=season,
        max_fouling_m2k_w=float(columns["max_fouling_m2k_w"].min()),
        failures=_failures(case, columns, reachable),
        warnings=(
            *(note for note in case.notes if note.level == "warning"),
            *length_notes(case, area),
            *(c.after(f"in {describe_points(case, where)}, ") for c, where in cautions),
        ),
        case=case,
    )


def _asked(case: SizingCase) -> Columns:
    points = case.points
    return {
        "duty_w": points.duty,
        "hot_in_c": points.hot_in,
        "hot_out_c": points.hot_out,
        "cold_in_c": points.cold_in,
        "cold_out_c": points.cold_out,
        "hot_flow_kg_s": points.stream("hot").flow_at(points.duty),
        "cold_flow_kg_s": points.stream("cold").flow_at(points.duty),
        "dt_mean_k": case.design.mean_difference(points),
    }


def _needs(case: SizingCase, needed: FloatArray) -> Columns:
    """Return what each point needs, whatever the area that is built."""
    design, points = case.design, case.points
    limit = design.limit(points)
    larger = design.area_for(points.with_duty((1 + EXTRA_DUTY) * points.duty))
    return {
        "area_clean_m2": design.clean.area_for(points),
        "area_fouled_m2": needed,
        "limit_w": limit,
        "of_limit_pct": 100 * points.duty / np.where(limit > 0, limit, np.nan),
        "area_3pct_more_m2": larger,
        "cost_3pct_more_pct": 100 * (larger / needed - 1),
    }


def _performance(case: SizingCase, area: float, needed: FloatArray) -> Columns:
    """Return what a unit of this area does at each point."""
    design, points = case.design, case.points
    clean, fouled = design.clean.duty_at(points, area), design.duty_at(points, area)
    # Clean is the worse state only past the best area of an arrangement that has one.
    least = np.fmin(clean, fouled)
    passes = (least >= (1 - _ROUNDING) * points.duty) & np.isfinite(needed)
    # An approximation gives no duty only where the area is more than enough.
    passes |= np.isnan(least) & (area >= needed)
    bearable = design.bearable_fouling(points, area)
    bearable = np.where(passes, np.maximum(bearable, design.fouling), bearable)
    return {
        "k_clean_w_m2k": design.clean.k(points, area),
        "k_fouled_w_m2k": design.k(points, area),
        "duty_clean_w": clean,
        "duty_fouled_w": fouled,
        "margin_pct": 100 * (least / points.duty - 1),
        "area_margin_pct": 100 * (area / needed - 1),
        "max_fouling_m2k_w": np.where(bearable >= 0, bearable, np.nan),
        "passes": passes,
        **design.details(points, np.full_like(needed, area)),
    }


def _hardest(rows: pd.DataFrame) -> int:
    """Return the first row that needs the most area, or the one furthest past its limit."""
    needed = floats(rows["area_fouled_m2"])
    if np.isnan(needed).any():
        reach = floats(rows["limit_w"]) / floats(rows["duty_w"])
        return int(np.where(np.isnan(needed), reach, np.inf).argmin())
    return int((needed >= (1 - 1e-9) * needed.max()).argmax())


def _failures(case: SizingCase, columns: Columns, reachable: BoolArray) -> tuple[str, ...]:
    failures = []
    if (short := ~columns["passes"].astype(bool) & reachable).any():
        shortfall = -float(np.fmin.reduce(columns["margin_pct"][short]))
        failures.append(
            f"{case.file}: the unit falls short in {describe_points(case, short)}, by "
            f"{'up to ' * (int(short.sum()) > 1)}{shortfall:.3g} % of the duty."
        )
    if not reachable.all():
        failures.append(str(unreachable(case, ~reachable)))
    return tuple(failures)
