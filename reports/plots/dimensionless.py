"""Nu, j and f against Re on log paper, beside a plain tube."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import NoResultError
from ...fitting import Correlation, Dimensionless
from ...fitting.surfaces.results import plain_tube_nusselt
from ...thermal.arrays import FloatArray, floats
from ...thermal.friction import tube_friction
from .figures import (
    COLD,
    GREY,
    HOT,
    PALETTE,
    draw_points,
    labelled,
    legend_above,
    make_logarithmic,
    new_figure,
)

_PLAIN_TUBE: dict[str, Any] = {"color": GREY, "linestyle": "--", "linewidth": 1}


def dimensionless_figure(found: Dimensionless) -> Figure:
    """Give each side a row: its Nu on the left, and its j and f on the right."""
    if not (sides := found.reduced_sides):
        raise NoResultError("There is no Nu, j or f to draw, for the cause given above.")
    columns = 2 if found.nusselt else 1
    figure, panels = new_figure(len(sides), columns, size=(5.2 * columns, 3.9 * len(sides)))
    for row, side in enumerate(sides):
        points, colour = found.of_side(side), HOT if side == "hot" else COLD
        own = panels[row * columns :][:columns]
        if correlation := found.nusselt.get(side):
            _draw_nusselt(own[0], points, correlation, colour)
        elif columns > 1:
            own[0].set_visible(False)
        _draw_factors(own[-1], points, found.friction.get(side), colour)
        for axes in filter(Axes.get_visible, own):
            axes.set_xlabel(f"Re, {side} side")
            make_logarithmic(axes)
            legend_above(axes, labelled(axes), "", columns=2)
    return figure


def _across(points: pd.DataFrame) -> FloatArray:
    reynolds = floats(points["reynolds"])
    return np.geomspace(np.nanmin(reynolds), np.nanmax(reynolds), 60)


def _draw_points(
    axes: Axes, points: pd.DataFrame, name: str, over: Any = 1.0, **style: Any
) -> None:
    draw_points(
        axes,
        points["reynolds"],
        floats(points[name]) / over,
        floats(points[f"{name}_u95"]) / over,
        among=len(points),
        **{"linestyle": "", "markersize": 4, "elinewidth": 0.8, "capsize": 2} | style,
    )


def _draw_nusselt(axes: Axes, points: pd.DataFrame, correlation: Correlation, colour: str) -> None:
    """Take Pr and the wall's viscosity out of Nu, so that all points belong to one line."""
    c, m, n, w = (correlation.parameters[name].value or 0.0 for name in "cmnw")
    prandtl, reynolds = floats(points["prandtl"]), _across(points)
    rest = prandtl**n * floats(points["viscosity_factor"])
    _draw_points(axes, points, "nusselt", rest, color=colour, marker="o", label="tests")
    axes.plot(
        reynolds, c * reynolds**m, color=colour, linewidth=1, label=f"{c:.4g}·Re$^{{{m:.3f}}}$"
    )
    usual = floats(np.nanmedian(prandtl))
    if np.isfinite(tube := plain_tube_nusselt(reynolds, usual) / usual**n).any():
        axes.plot(reynolds, tube, label=f"plain tube (Gnielinski, Pr {usual:.2g})", **_PLAIN_TUBE)
    wall = rf"$\,(\mu/\mu_w)^{{-{w:g}}}$" if w else ""
    axes.set_ylabel(f"Nu Pr$^{{-{n:.2f}}}${wall}")


def _draw_factors(
    axes: Axes, points: pd.DataFrame, friction: Correlation | None, colour: str
) -> None:
    names, reynolds = [], _across(points)
    if points.loc[:, "colburn_j"].count():
        _draw_points(axes, points, "colburn_j", color=colour, marker="o", label="Colburn's j")
        names.append("j")
    if points.loc[:, "fanning_f"].count():
        _draw_points(axes, points, "fanning_f", color=PALETTE[2], marker="s", label="Fanning's f")
        axes.plot(reynolds, tube_friction(reynolds) / 4, label="f of a smooth tube", **_PLAIN_TUBE)
        names.append("f")
    if friction:
        a, b = (friction.parameters[name].value or 0.0 for name in "ab")
        label = f"{a:.4g}·Re$^{{{b:.3f}}}$"
        axes.plot(reynolds, a * reynolds**b, color=PALETTE[2], linewidth=1, label=label)
    axes.set_ylabel(" and ".join(names))
