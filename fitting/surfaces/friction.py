"""A side's friction factor at each point, and its correlation."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...errors import NoResultError
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Air
from ...thermal.friction import drop_beside_friction, fanning_factor
from ..ambient import Ambient
from ..identify import prepare_curve
from ..models import find_model
from ..regression import fit_curve
from ..sample import TARGETS, ErrorSources, Sample, Variables, find_error_sources, take_sample
from .surface import Correlation, SideSurface, ends


def friction_points(
    surface: SideSurface, points: pd.DataFrame, budget: pd.DataFrame | None, rig: Rig
) -> tuple[Sample, ErrorSources]:
    """Return Fanning's f as a sample's values, with Re in place of the flow.

    `points` are usable, and have a pressure drop and a flow above zero.
    """
    side, geometry = surface.side, surface.geometry
    if not surface.fluid.has_density:
        raise NoResultError(f"The fluid's density is not known. Add it under [{side}].")
    if surface.fluid.is_gas and f"{side}_pressure" in rig.channels:
        raise NoResultError(
            "The gas's density needs its pressure, and the points do not keep that of a channel. "
            f"State the pressure under [{side}] instead."
        )
    target, flow = TARGETS[f"{side}_dp"], f"{side}_flow"
    drops = take_sample(points, target, (side,), rig)
    flux, densities = surface.flux(drops.variables), _densities(surface, points, rig)
    losses = geometry.entrance_loss, geometry.exit_loss
    friction = drops.values - drop_beside_friction(flux, densities, geometry.contraction, losses)
    if (friction <= 0).any():
        raise NoResultError(
            f"The entrance, the exit and the acceleration take the whole pressure drop of "
            f"{drops.label(int(np.argmin(friction)))}. Check the loss coefficients and the areas."
        )
    f = fanning_factor(friction, flux, densities, surface.area / geometry.flow_area)
    reynolds = surface.reynolds(drops.variables)

    def converted(effects: Mapping[str, Variables]) -> dict[str, Variables]:
        found = {}
        for name, shifts in effects.items():
            by_flow, by_drop = shifts[flow] / drops.flow(side), shifts["value"] / drops.values
            moved = f * drops.values / friction * (by_drop - 2 * by_flow)
            found[name] = {flow: reynolds * by_flow, "value": moved}
        return found

    measured = find_error_sources(budget, drops, target, (side,))
    sources = ErrorSources(
        converted(measured.sensors), converted(measured.scatter), measured.missing
    )
    shifts = [*sources.sensors.values(), *sources.scatter.values()]
    u = np.sqrt(sum(each["value"] ** 2 for each in shifts)) if sources.is_complete else np.nan * f
    return replace(
        drops, variables={**drops.variables, flow: reynolds}, values=f, u95=2 * u
    ), sources


def _densities(
    surface: SideSurface, points: pd.DataFrame, rig: Rig
) -> tuple[FloatArray, FloatArray]:
    """Return the density at the inlet and at the outlet. Air's follows each point's barometer."""
    side, usual = surface.side, Ambient.of(points)
    names = {"barometer_pa": usual.barometer, "humidity_kg_kg": usual.humidity}
    own = points.reindex(columns=list(names)).astype(float).fillna(names).to_numpy().T
    fluid = Ambient(*own).fluid(rig, side)
    inlet, outlet = (floats(points[f"{side}_{end}_c"]) for end in ("in", "out"))
    if isinstance(fluid, Air):
        kept = 1 - floats(points[f"{side}_dp_pa"]) / fluid.pressure
        return fluid.density(inlet), fluid.density(outlet) * kept
    return surface.fluid.density(inlet), surface.fluid.density(outlet)


def friction_correlation(
    surface: SideSurface, sample: Sample, sources: ErrorSources
) -> tuple[FloatArray, Correlation]:
    """Fit f = a·Re^b, and return also its value at each point."""
    side = surface.side
    curve = prepare_curve(find_model("power"), sample, (side,), {}, {}, ())
    law = fit_curve(curve, sample, sources, TARGETS[f"{side}_dp"])
    fitted = law.estimate(sample.flow("hot"), sample.flow("cold"))
    return fitted.value, Correlation(
        parameters={"a": law.parameters["c"], "b": law.parameters[f"{side}_exponent"]},
        reynolds=ends(sample.flow(side)),
        prandtl=None,
        rms_pct=law.rms_pct,
        interval_pct=float(100 * np.sinh(fitted.relative_u95.max())),
    )
