"""Which source gives what share of a value's uncertainty, and whether sampling agrees."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...acquisition.readings import open_readings
from ...acquisition.rig import Rig
from ...config.quantities import UNCERTAIN
from ...errors import InputError, suggest
from ..readings_to_points import analyse
from .sampling import compare_intervals, sample_point


def main_value(points: pd.DataFrame) -> str:
    """Return the name of the result that a test is run for: k, or failing that UA, or the duty."""
    usual = (name for name in ("k_w_m2k", "ua_w_k", "q_w") if any(points[name].notna()))
    return next(usual, "ua_w_k")


def value_named(name: str) -> str:
    """Return the column meant by `name`, which may leave off the unit, as in `k` or `q_std`."""
    units = ("", "_w_m2k", "_w_k", "_w", "_c", "_k", "_kg_s", "_pa", "_pct")
    for column in (name + unit for unit in units):
        if column in UNCERTAIN:
            return column
    raise InputError(f'"{name}" is not a value with an uncertainty. {suggest(name, UNCERTAIN, 30)}')


def budget_shares(budget: pd.DataFrame, of: str) -> pd.DataFrame:
    """Return, for each point, the sources that the value `of` rests on, largest first.

    `u` is the signed effect of one standard uncertainty, in the value's unit, and `share_pct` its
    part of the variance. If any source states no uncertainty, its `u` and every share are NaN.

    Args:
        budget: a reduction's `budget`, or the frame from `load_budget`.
        of: a column of the points, such as "k_w_m2k". Its unit may be left off, as in "k".

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import reduce_file
    >>> test = example_folder("certificate")
    >>> budget = reduce_file(test / "readings.csv", load_rig(test / "rig.toml")).budget
    >>> set(budget_shares(budget, "k").groupby("point")["share_pct"].sum().round(6))
    {100.0}
    """
    of = value_named(of)
    shares = budget.loc[budget[of] != 0, ["run", "point", "source", "kind", "dof", of]]
    shares = shares.rename(columns={of: "u"})
    variance = shares["u"] ** 2
    by_point = variance.groupby([shares["run"], shares["point"]], sort=False)
    shares["share_pct"] = 100 * variance / by_point.transform("sum", skipna=False)
    order = np.lexsort((-variance.fillna(np.inf), by_point.ngroup()))
    return shares.iloc[order].reset_index(drop=True)


def monte_carlo(
    path: str | Path,
    rig: Rig,
    *,
    of: str | None = None,
    point: str | None = None,
    draws: int = 100_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Check the linear interval of the value `of` (k by default) against random draws.

    Returns a row for `point`, or for every point that has an interval: its `value` and `u95`, the
    sampled interval from `low` to `high`, the share of draws that no exchanger could give as
    `unreachable_pct`, and whether the sampled interval `agrees` with the linear one.

    Args:
        path: the data file.
        rig: the rig file that describes it, from `load_rig`.
        of: a column of the points, with or without its unit; by default k, or with no area, UA.
            The results are in its SI unit.
        point: one point's label.
        draws: how many random draws to make for each point.
        seed: the seed of the draws; the same seed gives the same result.
    """
    analysis = analyse(open_readings(path, rig))
    points = analysis.points(Path(path).name)
    of = value_named(of or main_value(choose_point(points, point)))
    chosen = choose_point(points, point).dropna(subset=[f"{of}_u95"])
    linear = chosen[["run", "point"]].assign(value=chosen[of], u95=chosen[f"{of}_u95"])
    rng = np.random.default_rng(seed)
    sampled = [
        compare_intervals(value, u95, sample_point(analysis.model, row, draws, rng)[of])
        for row, *_, value, u95 in linear.itertuples()
    ]
    columns = ["low", "high", "unreachable_pct", "agrees"]
    return linear.reset_index(drop=True).join(pd.DataFrame(sampled, columns=columns))


def choose_point(points: pd.DataFrame, point: str | None) -> pd.DataFrame:
    """Return the rows of the point so named, or all rows."""
    if point is None:
        return points
    if not any(chosen := points["point"] == point):
        raise InputError(f'There is no point "{point}". {suggest(point, points["point"].unique())}')
    return points.loc[chosen]
