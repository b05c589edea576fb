"""Several laws in one figure, with their differences below."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...fitting.comparison import Comparison, gap, read_law, shared_range
from ...thermal.arrangements import SIDES, Side
from ..law_curves import flow_title, sweep
from ..units import UnitSystem, display_unit
from .figures import GREY, PALETTE, literal, new_figure

_CURVE_POINTS = 40


def comparison_figure(comparison: Comparison, *, units: UnitSystem = "si") -> Figure:
    """Plot the laws and their 95 % bands against each flow, through the first flows compared."""
    laws = comparison.rated_by.values()
    sides: list[Side] = [side for side in SIDES if any(side in law.curve.sides for law in laws)]
    figure, panels = new_figure(2, len(sides), size=(5.2 * len(sides), 6.4))
    for column, side in enumerate(sides):
        _draw(panels[column], panels[column + len(sides)], comparison, side, units)
    return figure


def _draw(upper: Axes, lower: Axes, comparison: Comparison, side: Side, units: UnitSystem) -> None:
    first, reference = next(iter(comparison.rated_by.items()))
    other = "cold" if side == "hot" else "hot"
    held = float(comparison.differences[f"{other}_flow_kg_s"].iloc[0])
    flow_unit, unit = display_unit("_kg_s", units), display_unit(reference.column, units)
    ends = shared_range(comparison.rated_by, side)
    shared = np.geomspace(*ends, _CURVE_POINTS)
    temperatures = {name: np.array(t) for name, t in comparison.temperatures.items()}
    for (name, law), colour in zip(comparison.rated_by.items(), cycle(PALETTE)):
        along = np.geomspace(*law.range.get(side, ends), _CURVE_POINTS)
        estimate = read_law(law, {**sweep(side, along, held), **temperatures})
        band = {"color": colour, "alpha": 0.15, "linewidth": 0}
        label = f"{literal(name)} ({law.model} law)"
        upper.plot(flow_unit(along), unit(estimate.value), color=colour, label=label)
        upper.fill_between(flow_unit(along), *map(unit, estimate.confidence), **band)
        if name != first:
            places = {**sweep(side, shared, held), **comparison.temperatures}
            middle, low, high = gap(reference, law, places, comparison.same_sensors).percentages
            lower.plot(flow_unit(shared), middle, color=colour)
            lower.fill_between(flow_unit(shared), low, high, **band)
    state = [f"a {other} flow of {flow_unit.text(held)}"] if np.isfinite(held) else []
    if comparison.temperatures:
        degrees = display_unit("_c", units)
        means = (f"{degrees(comparison.temperatures[f'{s}_mean']):z.1f}" for s in SIDES)
        state.append(f"means of {' / '.join(means)} {degrees.label}")
    if state:
        upper.set_title(f"at {' and '.join(state)}", fontsize=10)
    upper.set_ylabel(unit.titled(reference.symbol))
    upper.legend(fontsize=8, edgecolor="none")
    lower.axhline(0, color=GREY, linewidth=0.8)
    lower.sharex(upper)
    lower.set(xlabel=flow_title(reference, side, units), ylabel="above the first law, %")
