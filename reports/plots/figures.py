"""One look for every figure, drawn without pyplot so that a caller's state is left alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter
from numpy.typing import ArrayLike

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers do so in print.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
COLD, HOT = PALETTE[:2]
GREY = "#6b7280"
MOST_BARS = 500


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7.0, 4.2), sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a figure of `size` inches and its axes, row by row."""
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for plot in axes:
        plot.set_prop_cycle(color=PALETTE)
        plot.set_axisbelow(True)
        plot.grid(color="#e5e7eb", linewidth=0.6)
        plot.spines[["top", "right"]].set_visible(False)
        plot.tick_params(which="both", labelsize=9)
    return figure, axes


def labelled(axes: Axes) -> dict[str, Artist]:
    """Return what was drawn with a label, once for each label."""
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def legend_above(axes: Axes, entries: Mapping[str, Artist], title: str, *, columns: int) -> None:
    """Put the legend above the axes, where it can hide no point."""
    axes.legend(
        entries.values(),
        entries,
        title=title,
        fontsize=8,
        title_fontsize=8,
        ncols=columns,
        frameon=False,
        alignment="left",
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0,
        borderpad=0.2,
        columnspacing=1.0,
        handletextpad=0.3,
        handlelength=2.0 if columns > 2 else 3.2,
    )


def make_logarithmic(axes: Axes) -> None:
    """Use log scales with plain numbers, since a test seldom spans a decade to label."""
    axes.set(xscale="log", yscale="log")
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        wide = high > 8 * low
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if wide else MaxNLocator(6, steps=[1, 2, 5, 10])
        )
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(NullLocator())


def literal(text: str) -> str:
    """Return users' text so that matplotlib neither reads it as mathematics nor hides it."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def draw_points(
    axes: Axes, x: ArrayLike, y: ArrayLike, bars: ArrayLike, *, among: int, **style: Any
) -> None:
    """Mark points with their ± `bars`, unless they are `among` so many that bars would merge."""
    if among > MOST_BARS:
        style["markersize"] = 2
        axes.plot(x, y, **{k: v for k, v in style.items() if k not in ("elinewidth", "capsize")})
    else:
        axes.errorbar(x, y, np.asarray(bars) if np.isfinite(bars).any() else None, **style)
