"""Which sensor gives what share of a value's uncertainty, at each point."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..acquisition.rig.stored import parse_stored_rig
from ..config.quantities import TITLES
from ..errors import NoResultError
from ..notes import Note
from ..pipeline.archive import Selection, load_sources
from ..pipeline.uncertainty import budget
from ..pipeline.uncertainty.sampling import monte_carlo
from ..plain_values import plain
from .results import TableResult
from .sources import Origin

POINT_KEYS = ["run", "point"]


@dataclass(frozen=True, kw_only=True)
class Budget(TableResult):
    """The value `of` each point in `totals`, its sources' `shares`, and any `sampled` interval."""

    of: str
    totals: pd.DataFrame
    shares: pd.DataFrame
    sampled: pd.DataFrame | None

    def to_dict(self) -> list[dict[str, Any]]:
        by_point = self.shares.groupby(POINT_KEYS)
        sources = {key: plain(rows.drop(columns=POINT_KEYS)) for key, rows in by_point}
        rows = plain(self.totals)
        return [row | {"sources": sources.get((row["run"], row["point"]), [])} for row in rows]


def uncertainty_budget(
    origin: Origin, *, of: str | None = None, point: str | None = None, draws: int = 0
) -> Budget:
    """Share out the uncertainty of the value `of` (k by default), at one `point` or at all.

    With `draws`, each linear interval is checked against that many random draws.
    """
    with origin.opened() as series:
        points = budget.choose_point(series.points, point)
        of = budget.value_named(of or budget.main_value(points))
        usable = (points["status"] != "rejected") & points["exclusion_reason"].isna()
        points = points.loc[usable & points[of].notna()]
        if points.empty:
            which = "Every point" if point is None else f"Point {point}"
            raise NoResultError(f"{which} is rejected or has no {of}, so there is no budget.")
    shares = budget.budget_shares(series.budget.merge(points[POINT_KEYS]), of)
    totals = points.loc[:, POINT_KEYS].assign(of=of, value=points[of], u95=points[f"{of}_u95"])
    sampled = None
    if draws:
        if origin.file:
            sampled = monte_carlo(origin.file, series.rig, of=of, point=point, draws=draws)
        else:
            sampled = _sample_stored(origin, points, of=of, point=point, draws=draws)
        totals = totals.merge(sampled.drop(columns=["value", "u95"]), how="left", on=POINT_KEYS)
    table = totals.merge(shares, on=POINT_KEYS)
    notes = (*series.notes, *series.misread, *_notes(of, shares, sampled))
    return Budget(table, notes, of=of, totals=totals, shares=shares, sampled=sampled)


def _sample_stored(origin: Origin, points: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Sampling needs the whole measurement model, so each run is derived again from its source."""
    select, sampled = Selection(runs=points["run"].unique().tolist()), []
    for source in load_sources(origin.db, points["exchanger"].iat[0], select=select):
        with source.content.as_file(source.revision.file) as path:
            result = monte_carlo(path, parse_stored_rig(source.rig_text), **options)
        sampled.append(result.assign(run=source.revision.run))
    return pd.concat(sampled).merge(points[POINT_KEYS])


def _notes(of: str, shares: pd.DataFrame, sampled: pd.DataFrame | None) -> Iterator[Note]:
    if unstated := shares.loc[shares["u"].isna(), "source"].unique().tolist():
        yield Note(
            "no_interval",
            f"{TITLES[of]} has no interval, since no uncertainty is stated for "
            f"{', '.join(unstated)}. Give u or tolerance in the rig file.",
        )
    for point in [] if sampled is None else sampled.to_dict("records"):
        if not point["agrees"]:
            yield Note(
                "interval_not_linear",
                f"{point['run']}, point {point['point']}: the sampled interval differs from the "
                "linear one, as it does near a temperature pinch. Do not rely on the ±.",
            )
