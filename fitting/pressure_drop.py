"""A side's pressure drop in a rated regime, from its law of the mass flow."""

from dataclasses import replace

import numpy as np

from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Fluid
from .estimate import Estimate
from .law import Fit
from .performance import Performance
from .unknowns import RECTANGULAR

# How far the law's exponent may stray beyond the flows tested.
_EXPONENT_U = 0.1


def rated_drop(drop: Fit, side: Side, rated: Performance) -> Estimate:
    """Return the law's value. What it does not know of the regime goes into its interval."""
    flow, stream = rated.at[f"{side}_flow"], rated.stream(side)
    estimate = drop.estimate(rated.at["hot_flow"], rated.at["cold_flow"])
    exponent = drop.curve.values[f"{side}_exponent"]
    unknowns = {
        "flow beyond the tests": _EXPONENT_U * np.log(flow / np.clip(flow, *drop.range[side]))
    }
    tested = drop.ambient.fluids(drop.rig).get(side)
    was = floats(drop.sample.variables[f"{side}_mean"].mean())
    if isinstance(tested, Fluid) and isinstance(stream.fluid, Fluid):
        change = _log_drop(stream.fluid, rated.at[f"{side}_mean"], exponent)
        change = np.nan_to_num(change - _log_drop(tested, was, exponent))
        unknowns["properties, which the law ignores"] = RECTANGULAR * change
    if side in rated.found:
        unknowns["flow that was found"] = exponent * rated.duty.relative_u95 / 2
    return replace(estimate, unknowns=unknowns)


def _log_drop(fluid: Fluid, t: FloatArray, exponent: float) -> FloatArray:
    """Return ln(μ^(2−b)/ρ), which by similarity scales a drop that grows as ṁ^b."""
    viscous = (2 - exponent) * np.log(fluid.viscosity(t)) if fluid.viscosity_varies else 0.0
    return viscous - (np.log(fluid.density(t)) if fluid.has_density else np.zeros_like(t))
