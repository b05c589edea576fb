"""Uncertainty budgets on the terminal."""

from dataclasses import replace

import pandas as pd

from ...config.quantities import TITLES
from ...workflows.budget import POINT_KEYS, Budget
from ..tables import print_facts, print_frame
from ..units import UnitSystem, decimals_for, display_unit


def print_budget(budget: Budget, units: UnitSystem) -> None:
    """Print one point's budget in detail or many side by side, and any Monte Carlo check."""
    if len(budget.totals) == 1:
        _print_one(budget.totals.to_dict("records")[0], budget.shares, budget.of, units)
    else:
        _print_many(budget.totals, budget.shares, budget.of, units)
    if budget.sampled is not None and not budget.sampled.empty:
        _print_sampled(budget.sampled, budget.of, units)


def _print_one(total: dict, shares: pd.DataFrame, of: str, units: UnitSystem) -> None:
    value, u95 = display_unit(of, units), display_unit(f"{of}_u95", units)
    u95 = replace(u95, decimals=decimals_for(u95(total["u95"]), digits=2))
    print_facts(
        [(TITLES[of], value.text(total["value"])), ("±, at 95 %", u95.text(total["u95"]))],
        title=f"{total['run']}, point {total['point']}",
    )
    shares = shares.assign(dof=[f"{dof:.0f}".replace("inf", "∞") for dof in shares["dof"]])
    effect = f"{of}_u95"
    columns = {"source": "source", effect: "effect of one u", "dof": "dof", "share_pct": "share"}
    print_frame(shares.rename(columns={"u": effect}), columns=columns, units=units)


def _print_many(totals: pd.DataFrame, shares: pd.DataFrame, of: str, units: UnitSystem) -> None:
    grouped = shares.assign(source=shares["source"].where(shares["kind"] == "sensor", "scatter"))
    wide = grouped.dropna(subset="share_pct").pivot_table("share_pct", POINT_KEYS, "source", "sum")
    wide = wide.loc[:, sorted(wide, key=lambda source: -wide[source].mean())]
    titles = {f"{source}_pct": source.replace("_", " ") for source in wide}
    table = totals.join(wide.add_suffix("_pct"), on=POINT_KEYS)
    print_frame(
        table.rename(columns={"value": of, "u95": f"{of}_u95"}),
        columns={**_labels(totals), of: TITLES[of], f"{of}_u95": "±", **titles},
        units=units,
        title=f"Shares of the variance of {TITLES[of]}",
    )


def _labels(frame: pd.DataFrame) -> dict[str, str]:
    return {"point": "point"} | ({"run": "run"} if len(set(frame["run"])) > 1 else {})


def _print_sampled(sampled: pd.DataFrame, of: str, units: UnitSystem) -> None:
    ends = {
        "linear low": sampled["value"] - sampled["u95"],
        "linear high": sampled["value"] + sampled["u95"],
        "sampled low": sampled["low"],
        "sampled high": sampled["high"],
    }
    print_frame(
        sampled.assign(**{f"{title} {of}": end for title, end in ends.items()}),
        columns=_labels(sampled)
        | {f"{title} {of}": title for title in ends}
        | {"unreachable_pct": "unreachable", "agrees": "agrees"},
        units=units,
        title="Monte Carlo check",
    )
