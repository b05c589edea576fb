"""The air's way through a cooling coil, on a psychrometric chart."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...acquisition.rig import Rig
from ...fitting.ambient import Ambient
from ...thermal import moist_air, psychrometrics
from ...thermal.arrays import floats
from ..units import UnitSystem, display_unit
from .figures import COLD, GREY, HOT, labelled, legend_above, literal, new_figure

CAPTION = (
    "Each line runs from the air's inlet to its outlet, and on in dots to the apparatus dew point. "
    "The curves are of relative humidity."
)
_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)
_MOST_NAMED = 16
_PATH = ["hot_in_c", "humidity_kg_kg", "hot_out_c", "humidity_out_kg_kg"]


def wet_points_figure(points: pd.DataFrame, rig: Rig, units: UnitSystem) -> Figure:
    """Chart wet points at their mean pressure."""
    pressure = float(Ambient.of(points).fluid(rig, "hot").moisture[1])
    return psychrometric_figure(points, list(points["point"]), pressure, units)


def psychrometric_figure(
    points: pd.DataFrame, names: Sequence[str], pressure: float, units: UnitSystem = "si"
) -> Figure:
    """Draw wet points, or wet ratings, on the chart of a pressure in Pa."""
    figure, (axes,) = new_figure(size=(7.0, 4.6))
    degrees, vapour = display_unit("_c", units), display_unit("_kg_kg", units)
    t_in, w_in, t_out, w_out = floats(points[_PATH]).T
    apparatus = moist_air.apparatus_dew_point((t_in, w_in), (t_out, w_out), pressure)
    # The line is carried on as it is, since a point's own pressure may differ from the chart's.
    w_apparatus = w_out + (w_in - w_out) * (apparatus - t_out) / (t_in - t_out)
    span = np.nanmin([t_out, apparatus]) - 3, t_in.max() + 3
    top = 1.2 * w_in.max()
    _draw_humidities(axes, span, top, pressure, units)
    axes.plot(
        degrees(floats([t_out, apparatus])),
        vapour(floats([w_out, w_apparatus])),
        ":",
        color=GREY,
        lw=1,
    )
    axes.plot(degrees(floats([t_in, t_out])), vapour(floats([w_in, w_out])), color=GREY, lw=1.1)
    axes.plot(degrees(t_in), vapour(w_in), "o", color=HOT, label="inlet")
    axes.plot(degrees(t_out), vapour(w_out), "s", color=COLD, label="outlet")
    axes.plot(
        degrees(apparatus), vapour(w_apparatus), "x", color="black", label="apparatus dew point"
    )
    for at, name in enumerate(names if len(names) <= _MOST_NAMED else ()):
        place = degrees(t_out[at]), vapour(w_out[at])
        axes.annotate(literal(name), place, (5, -10), textcoords="offset points", fontsize=8)
    bottom = max(0.7 * np.nanmin([w_out, w_apparatus]), 0)
    axes.set(xlim=degrees(floats(span)), ylim=(vapour(bottom), vapour(top)))
    axes.set(xlabel=degrees.titled("dry bulb"), ylabel=vapour.titled("humidity"))
    legend_above(axes, labelled(axes), f"at {display_unit('_pa', units).text(pressure)}", columns=4)
    return figure


def _draw_humidities(
    axes: Axes, span: tuple[float, float], top: float, pressure: float, units: UnitSystem
) -> None:
    degrees, vapour = display_unit("_c", units), display_unit("_kg_kg", units)
    t = np.linspace(*span, 200)
    saturated = moist_air.saturated_humidity(t, pressure)
    mole_share = saturated / (psychrometrics.MOLAR_MASS_RATIO + saturated)
    for share in _SHARES:
        w = psychrometrics.MOLAR_MASS_RATIO * share * mole_share / (1 - share * mole_share)
        colour, width = ("black", 1.3) if share == 1 else ("#b6bcc6", 0.8)
        axes.plot(degrees(t), vapour(w), color=colour, lw=width)
        if (inside := np.flatnonzero(w < 0.97 * top)).size:
            end = degrees(t[inside[-1]]), vapour(w[inside[-1]])
            label = f"{100 * share:.0f} % "
            axes.annotate(label, end, ha="right", color=GREY, fontsize=8, annotation_clip=True)
