"""How far the report's points can be trusted: uncertainty, balance, steadiness and checks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import spoken
from ...config.quantities import TITLES
from ...fitting.series import Series
from ...pipeline.reduction_frames import Reduction
from ...pipeline.uncertainty.budget import budget_shares, main_value
from ...thermal.arrays import floats
from ...workflows.report_subject import Subject
from ..plots.figures import COLD, GREY, HOT, draw_points, literal, new_figure
from ..plots.trace import trace_figure
from ..units import UnitSystem, display_unit
from .blocks import Block, Bullets, Sketch, TableBlock, Text
from .description import counted

_MOST_LABELS = 24
_MOST_PROBLEMS = 40
_MOST_WINDOWS = 200


def relative_u95(points: pd.DataFrame) -> pd.Series:
    """Return the expanded uncertainty of k, or of UA, in per cent, for the points that have one."""
    name = main_value(points)
    return (100 * points.loc[:, f"{name}_u95"] / points.loc[:, name]).dropna()


def uncertainty_section(series: Series, units: UnitSystem) -> Iterator[Block]:
    """Yield what the points' uncertainty is made of, or what is missing for one."""
    used = series.used
    if used.empty:
        return
    if missing := used.loc[:, "missing_u"].explode().dropna().unique().tolist():
        yield Text(
            f"The rig file states no uncertainty for {', '.join(map(spoken, missing))}. A value "
            "that rests on any of these has no interval here, since a part of its uncertainty "
            "would pass for the whole."
        )
    if (relative := relative_u95(used)).empty:
        return
    name, known = main_value(used), used.loc[relative.index]
    typical = known.loc[[relative.sort_values().index[len(relative) // 2]]]
    value, u95 = display_unit(name, units).text(typical[name].iloc[0]), relative[typical.index[0]]
    yield Text(
        "Each sensor's stated uncertainty and the scatter of its readings are carried through the "
        "reduction by the GUM's law of propagation. This is the budget of "
        f"{series.name_points(typical)}, which has the median uncertainty: {TITLES[name]} is "
        f"{value} ± {u95:.1f} %, at a confidence of about 95 %."
    )
    shares = budget_shares(series.budget.merge(known[["run", "point"]]), name)
    extremes = shares.groupby("source")["share_pct"].agg(least_pct="min", most_pct="max")
    table = shares.merge(typical[["run", "point"]]).join(extremes, on="source")
    table = table.assign(source=table["source"].map(spoken), **{name: table["u"].abs()})
    titles = {"source": "source", name: "standard uncertainty", "share_pct": "share of variance"}
    titles |= {"least_pct": "least at any point", "most_pct": "most at any point"}
    yield TableBlock.of(table, titles, units)
    yield Text(
        "More points shrink the scatter, but not a sensor's error, which they share.", "note"
    )


def balance_summary(used: pd.DataFrame) -> str | None:
    """Say in a sentence how well the two sides' duties agree, if both were measured."""
    if (balance := used.loc[:, "balance_pct"].dropna()).empty:
        return None
    worst = f"The two sides' duties differ by {balance.abs().max():.1f} % at most"
    if (u95 := used.loc[:, "balance_pct_u95"].dropna()).empty:
        return (
            f"{worst}. With no stated uncertainties, it is not known whether that is significant."
        )
    closing = int((balance[u95.index].abs() <= u95).sum())
    points = counted(len(u95), "point")
    return f"{worst}; the balance closes within its uncertainty at {closing} of {points}."


def balance_section(series: Series) -> Iterator[Block]:
    if summary := balance_summary(series.used):
        limit = 100 * series.rig.limits.balance
        caption = f"Hot duty less cold duty, over their mean. Past ±{limit:g} % a point is flagged."
        if series.used.loc[:, "balance_pct_u95"].count():
            caption += (
                " A balance closes where its 95 % interval holds zero; crosses mark the others."
            )
        yield Text(summary)
        yield Sketch.of(_balance_figure(series, limit), caption=caption)


def _balance_figure(series: Series, limit: float) -> Figure:
    points = series.used.dropna(subset=["balance_pct"])
    balance, u95 = floats(points["balance_pct"]), floats(points["balance_pct_u95"])
    places, misses = np.arange(1, len(points) + 1), np.abs(balance) > u95
    figure, (axes,) = new_figure(size=(7.0, 2.6))
    axes.axhline(0, color=GREY, linewidth=0.8)
    for level in (-limit, limit):
        axes.axhline(level, color=GREY, linewidth=0.8, linestyle="--")
    few = len(points) <= _MOST_LABELS
    sizes = {"markersize": 5 if few else 2.5, "elinewidth": 0.8 if few else 0.3}
    for chosen, colour, marker in ((~misses, COLD, "o"), (misses, HOT, "X")):
        at, style = (places[chosen], balance[chosen]), {"marker": marker, "color": colour, **sizes}
        draw_points(axes, *at, u95[chosen], among=len(points), linestyle="", **style)
    axes.set(xlabel="usable points, in order", ylabel="balance, %")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if few and len(series.rigs) == 1 and points["point"].str.len().max() <= 4:
        axes.set_xticks(places, map(literal, points["point"]))
        axes.set_xlabel("point")
    return figure


def runs_section(subject: Subject, units: UnitSystem) -> Iterator[Block]:
    """Yield the traces, windows and zero checks of the latest runs."""
    rigs, shown = subject.series.rigs, False
    for run, reduction in subject.detailed.items():
        blocks = [*_steadiness(reduction, rigs[run], units), *_zero_check(reduction, units)]
        if blocks and len(rigs) > 1:
            yield Text(f"Run {list(rigs).index(run) + 1}: {run}", "heading")
        shown = shown or bool(blocks)
        yield from blocks
    if shown and len(rigs) > len(subject.detailed):
        yield Text(
            f"Only the latest {len(subject.detailed)} of {len(rigs)} runs are drawn.", "note"
        )


def _steadiness(reduction: Reduction, rig: Rig, units: UnitSystem) -> Iterator[Block]:
    if reduction.trace.empty:
        return
    windows = reduction.windows
    caption = (
        "The readings, with the windows that the points were taken from and the spikes left out."
    )
    yield Sketch.of(trace_figure(reduction.trace, windows, rig, units=units), caption=caption)
    titles = {"point": "point", "start_s": "from", "end_s": "to", "steady": "steady"}
    titles |= {"spikes": "spikes"} | ({"note": "note"} if windows["note"].str.len().any() else {})
    seconds = windows.round({"start_s": 0, "end_s": 0}).astype({"start_s": int, "end_s": int})
    yield TableBlock.of(seconds.head(_MOST_WINDOWS), titles, units)
    if len(windows) > _MOST_WINDOWS:
        yield Text(f"The first {_MOST_WINDOWS} of {len(windows)} windows are listed.", "note")


def _zero_check(reduction: Reduction, units: UnitSystem) -> Iterator[Block]:
    if (offsets := reduction.offsets).empty:
        return
    action = "were subtracted from" if all(offsets["corrected"]) else "remain in"
    yield Text(
        "Zero check: with all thermometers at one temperature, each stood this far from their "
        f"mean. These offsets {action} the readings."
    )
    named = offsets.assign(sensor=offsets["sensor"].map(spoken))
    yield TableBlock.of(named, {"sensor": "thermometer", "offset_k": "offset"}, units)


def checks_section(subject: Subject) -> Iterator[Block]:
    """Yield what validation looked for and found, and what was wrong in the files."""
    by_check = subject.checks.groupby(["flag", "severity"], sort=False)
    checks = by_check.agg({"failed": "sum"}).reset_index()
    failed = checks.loc[checks["failed"] > 0]
    faults = checks["flag"].unique()
    found = "The checks found none." if failed.empty else "These were found:"
    yield Text(f"Every point was checked for {counted(len(faults), 'kind')} of fault. {found}")
    if not failed.empty:
        titles = {"flag": "check", "severity": "consequence", "failed": "times"}
        yield TableBlock.of(failed, titles, "si")
    yield Text(f"The checks: {', '.join(faults)}.", "note")
    several = len(subject.series.rigs) > 1
    found_in_files = subject.series.problems[["run", "line", "code", "message"]]
    problems = dict.fromkeys(
        str(message)
        if pd.isna(line) and code == "assumed"
        else _placed(run if several else "", line, message)
        for run, line, code, message in found_in_files.values
    )
    if problems:
        yield Text("Notes on the files", "heading")
        more = [f"… and {len(problems) - _MOST_PROBLEMS} more."] * (len(problems) > _MOST_PROBLEMS)
        yield Bullets([*list(problems)[:_MOST_PROBLEMS], *more])


def _placed(run: str, line: float, message: str) -> str:
    place = ", ".join(filter(None, [run, "" if pd.isna(line) else f"line {line:.0f}"]))
    return f"{place}: {message}" if place else message
