"""Film coefficients from a Wilson fit."""

import numpy as np
import pandas as pd

from ..thermal.arrangements import Side
from ..thermal.arrays import floats
from .law import Fit

_COLUMNS = ["side", "flow_kg_s", "area_m2", "h_w_m2k", "h_low_w_m2k", "h_high_w_m2k"]


def film_coefficients(law: Fit) -> pd.DataFrame:
    """Return each side's h at its lowest and highest tested flow, with its 95 % interval.

    h = G^m / (r·A_side) for a law of UA, and A·G^m / (r·A_side) for one of k. On a finned side
    it includes the fins' efficiency. A side is listed only if the rig file gives its area
    (`hot_area`, `cold_area`) and the points pin its resistance.
    """
    sides = law.curve.sides if law.model == "wilson" else ()
    return pd.DataFrame([row for side in sides for row in _film(law, side)], columns=_COLUMNS)


def _film(law: Fit, side: Side) -> list[tuple[object, ...]]:
    exchanger = law.rig.exchanger if law.rig else None
    area = exchanger and exchanger.side_area(side)
    resistance, exponent = f"r_{side}", f"{side}_exponent"
    values = law.curve.values
    known = law.parameters[resistance].is_known and law.parameters[exponent].is_known
    if exchanger is None or area is None or not known or values[resistance] <= 0:
        return []
    flows = floats(law.range[side])
    reference = 1.0 if law.target == "ua" else exchanger.area or np.nan
    film = reference / area * flows ** values[exponent] / values[resistance]
    slopes = {resistance: np.full(2, -1 / values[resistance]), exponent: np.log(flows)}
    gradient = np.stack([slopes.get(name, np.zeros(2)) for name in law.curve.free], -1)
    low, high = law.propagate(film, gradient).for_duty().confidence
    return [(side, flow, area, *h) for flow, *h in zip(flows, film, low, high, strict=True)]
