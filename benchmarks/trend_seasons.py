"""Whether `trend` tells fouling from the seasons, on physical plate units.

A unit is tested clean at nine points, and then at three random flows each month for half a year,
which takes it from one season to the opposite one. Both inlets swing by ±8 K through the year.
Targets, in whichever season the record starts: growth is seen in at most 10 % of the units that
stay clean, and in at least 90 % of those that have gained 0.036 m²·K/kW by the last test.
"""

import sys

import numpy as np
import pandas as pd
from physical.designs import KINDS, plate
from physical.laboratory import FIRST_DAY, Laboratory, laboratories, parser_for

from hxlab.fitting import fouling_trend

SWING, FOULING = 8.0, 3.6e-5
MOST_ALARMS, LEAST_FOUND = 0.10, 0.90
SEASONS = ("winter", "spring", "summer", "autumn")
POINTS_A_MONTH = 3


def schedule(laboratory: Laboratory, season: int, months: int, fouling: float) -> pd.DataFrame:
    """Return the set points of a record that starts so many seasons after midwinter."""
    clean, month = laboratory.grid(), np.arange(1, months + 1).repeat(POINTS_A_MONTH)
    later = clean.iloc[np.zeros_like(month)].assign(
        hot_flow=laboratory.random.uniform(*laboratory.unit.hot.flows, month.size),
        cold_flow=laboratory.random.uniform(*laboratory.unit.cold.flows, month.size),
        month=month,
    )
    points = pd.concat([clean.assign(month=0), later], ignore_index=True)
    years = season / 4 + points["month"] / 12
    warmer = -SWING * np.cos(2 * np.pi * years)
    return points.assign(
        hot_in=points["hot_in"] + warmer,
        cold_in=points["cold_in"] + warmer,
        date=FIRST_DAY + pd.to_timedelta((365 * years).round(), "D"),
        fouling=fouling * points["month"] / months,
    )


def sees_growth(laboratory: Laboratory, set_points: pd.DataFrame) -> bool:
    series = laboratory.test(set_points)
    trend = fouling_trend(series.used, budget=series.budget, rig=series.rig)
    return trend.cycles[-1].growth is not None


def main() -> int:
    parser = parser_for(__doc__, series=10)
    parser.add_argument("--months", type=int, default=6, help="length of a record")
    options = parser.parse_args()
    kinds = [kind for kind in KINDS if kind.design is plate]
    print(f"{options.series * len(kinds)} units in each season, tested for {options.months} months")
    print(f"{'clean test in':16}{'false alarms':>14}{'fouling found':>15}")
    verdicts = []
    for season, name in enumerate(SEASONS):
        seed = len(SEASONS) * options.seed + season
        seen = [
            [sees_growth(lab, schedule(lab, season, options.months, r)) for r in (0.0, FOULING)]
            for kind in kinds
            for lab in laboratories(kind, options.series, seed)
        ]
        alarms, found = np.mean(seen, axis=0)
        verdicts.append(alarms <= MOST_ALARMS and found >= LEAST_FOUND)
        verdict = "holds" if verdicts[-1] else "MISSED"
        print(f"{name:16}{alarms:14.1%}{found:15.1%}  {verdict}", flush=True)
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
