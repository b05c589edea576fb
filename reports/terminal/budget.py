"""Uncertainty budgets on the terminal."""

from dataclasses import replace

import pandas as pd

from ...config.quantities import TITLES
from ..tables import OutputFormat, print_facts, print_frame, print_json, warn
from ..units import UnitSystem, decimals_for, display_unit

_KEYS = ["run", "point"]


def print_budget(
    points: pd.DataFrame,
    shares: pd.DataFrame,
    sampled: pd.DataFrame | None,
    of: str,
    output: OutputFormat,
    units: UnitSystem,
) -> None:
    """Print the `shares` of the value `of`, and the Monte Carlo check if it was `sampled`."""
    totals = points.loc[:, [*_KEYS, of, f"{of}_u95"]].set_axis([*_KEYS, "value", "u95"], axis=1)
    totals.insert(2, "of", of)
    if sampled is not None:
        totals = totals.merge(sampled.drop(columns=["value", "u95"]), how="left", on=_KEYS)
    if output == "csv":
        print_frame(totals.merge(shares, on=_KEYS), output)
    elif output == "json":
        sources = {key: rows.drop(columns=_KEYS) for key, rows in shares.groupby(_KEYS)}
        rows = totals.to_dict("records")
        print_json([row | {"sources": sources.get((row["run"], row["point"]), [])} for row in rows])
    elif len(totals) == 1:
        _print_one(totals.to_dict("records")[0], shares, of, units)
    else:
        _print_many(totals, shares, of, units)
    if unstated := shares.loc[shares["u"].isna(), "source"].unique().tolist():
        warn(
            f"{TITLES[of]} has no interval, since no uncertainty is stated for "
            f"{', '.join(unstated)}. Give u or tolerance in the rig file."
        )
    if sampled is not None:
        _print_sampled(sampled, of, output, units)


def _print_one(total: dict, shares: pd.DataFrame, of: str, units: UnitSystem) -> None:
    value, u95 = display_unit(of, units), display_unit(f"{of}_u95", units)
    u95 = replace(u95, decimals=decimals_for(u95(total["u95"]), digits=2))
    print_facts(
        [(TITLES[of], value.text(total["value"])), ("±, at 95 %", u95.text(total["u95"]))],
        title=f"{total['run']}, point {total['point']}",
    )
    shares = shares.assign(dof=[f"{dof:.0f}".replace("inf", "∞") for dof in shares["dof"]])
    columns = {
        "source": "source",
        f"{of}_u95": "effect of one u",
        "dof": "dof",
        "share_pct": "share",
    }
    print_frame(shares.rename(columns={"u": f"{of}_u95"}), columns=columns, units=units)


def _print_many(totals: pd.DataFrame, shares: pd.DataFrame, of: str, units: UnitSystem) -> None:
    grouped = shares.assign(source=shares["source"].where(shares["kind"] == "sensor", "scatter"))
    wide = grouped.dropna(subset="share_pct").pivot_table("share_pct", _KEYS, "source", "sum")
    wide = wide.loc[:, sorted(wide, key=lambda source: -wide[source].mean())]
    titles = {f"{source}_pct": source.replace("_", " ") for source in wide}
    table = totals.join(wide.add_suffix("_pct"), on=_KEYS)
    print_frame(
        table.rename(columns={"value": of, "u95": f"{of}_u95"}),
        columns={**_labels(totals), of: TITLES[of], f"{of}_u95": "±", **titles},
        units=units,
        title=f"Shares of the variance of {TITLES[of]}",
    )


def _labels(frame: pd.DataFrame) -> dict[str, str]:
    return {"point": "point"} | ({"run": "run"} if len(set(frame["run"])) > 1 else {})


def _print_sampled(sampled: pd.DataFrame, of: str, output: OutputFormat, units: UnitSystem) -> None:
    if output == "table" and not sampled.empty:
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
    for point in sampled.to_dict("records"):
        if not point["agrees"]:
            warn(
                f"{point['run']}, point {point['point']}: the sampled interval parts from the "
                "linear one, as it does near a temperature pinch. Do not rely on the ±."
            )
