"""A plant's supply curves, and what its three-way valves do."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...sizing.curves.case import CurveCase
from ...sizing.curves.plant import SupplyCurve
from ..units import DisplayUnit, UnitSystem, display_unit
from .figures import GREY, PALETTE, literal, new_figure


def curve_figure(case: CurveCase, units: UnitSystem = "si") -> Figure:
    """Draw supply and return against outdoor temperature and, for several heaters, the valves."""
    plant, degrees = case.plant, display_unit("t_c", units)
    curve = plant.survey(case.outdoor.coldest, case.outdoor.warmest)
    shared = len(plant.heaters) > 1
    figure, axes = new_figure(1 + shared, size=(8.5, 6.8 if shared else 4.5), sharex=True)
    water, outdoor = axes[0], degrees(curve.outdoor)
    if shared:
        envelope = degrees(curve.supply)
        water.plot(outdoor, envelope, color="black", alpha=0.18, lw=7, label="shared supply")
    for (name, demand), colour in zip(curve.demands.items(), cycle(PALETTE), strict=False):
        supply, returned = degrees(
            np.where(demand.load > 0, [demand.supply, demand.returned], np.nan)
        )
        water.plot(outdoor, supply, color=colour, label=literal(f"{name}, supply"))
        water.plot(outdoor, returned, "--", color=colour, lw=1, label=literal(f"{name}, return"))
        if shared:
            axes[1].plot(outdoor, 100 * curve.mixing_share(name), color=colour)
    if list(plant.heaters.values()) != [plant.radiator_curve]:
        _draw_radiator_curve(water, curve, degrees)
    water.set_ylabel(degrees.titled("water"))
    if shared:
        axes[1].set(ylabel="mixing share, %", ylim=(0, 105))
        axes[1].get_gridspec().set_height_ratios([2, 1])  # pyright: ignore[reportOptionalMemberAccess]
    axes[-1].set_xlabel(degrees.titled("outdoor air"))
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return figure


def _draw_radiator_curve(water: Axes, curve: SupplyCurve, degrees: DisplayUnit) -> None:
    outdoor, radiators = degrees(curve.outdoor), degrees(curve.radiator_supply)
    water.plot(outdoor, radiators, ":", color="black", label="radiator curve")
    needed = degrees(curve.radiator_supply + curve.shortfall)
    water.fill_between(outdoor, radiators, needed, color=GREY, alpha=0.12, lw=0, label="shortfall")
