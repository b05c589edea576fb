"""Which source gives what share of a value's uncertainty."""

import numpy as np
import pandas as pd

from ...config.quantities import UNCERTAIN
from ...errors import InputError, suggest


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


def choose_point(points: pd.DataFrame, point: str | None) -> pd.DataFrame:
    """Return the rows of the point so named, or all rows."""
    if point is None:
        return points
    if not any(chosen := points["point"] == point):
        raise InputError(f'There is no point "{point}". {suggest(point, points["point"].unique())}')
    return points.loc[chosen]
