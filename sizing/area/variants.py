"""Four ways to choose an exchanger, side by side [Rikalović and Korać]."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Note, warn_caller
from ...thermal.arrays import floats
from .case import SizingCase
from .design import Design
from .solution import Sizing, size
from .surfaces import GivenSurface

USUAL_OVERSIZE = 0.3
_FLOW_DETAILS = ("tube_velocity_m_s", "tube_reynolds", "shell_velocity_m_s", "shell_reynolds")


def compare_variants(sizing: Sizing, *, oversize: float = USUAL_OVERSIZE) -> pd.DataFrame:
    """Return the paper's variants a to d of a case, whatever area the case itself has.

    `duty_w` is each one's duty in the first regime, on its own assumptions. `worst_margin_pct` is
    what it will really do: its least margin in any regime, fouled and at the real flows.

    Args:
        sizing: the result of `size_case`.
        oversize: what variant a adds to the duty and the flows, as a share.
    """
    table = variant_table(sizing, oversize)
    warn_caller(variant_notes(table, sizing))
    return table


def variant_notes(variants: pd.DataFrame, sizing: Sizing) -> Iterator[Note]:
    """Say where the oversized unit was chosen for a flow unlike the real one."""
    supposed, _, real, _ = variants["flags"]
    if isinstance(sizing.case.design.surface, GivenSurface):
        text = "A given k does not fall with the flows, so a real unit c gains less than this."
        yield Note("k_given", text, "info")
    if "laminar_tubes" in real and "laminar_tubes" not in supposed:
        text = "unit a avoids laminar flow in its tubes only on paper: at the real flows it has it."
        yield Note("laminar_tubes", text)
    if "outside_tested_region" in supposed:
        text = "the flows of variant a lie outside the tested region, so its k is extrapolated."
        yield Note("outside_tested_region", text)


def variant_table(sizing: Sizing, oversize: float) -> pd.DataFrame:
    """Do `compare_variants`, with no warnings."""
    if not 0 < oversize <= 10:
        raise InputError(
            f"an oversize of {100 * oversize:g} % is not above 0 and within 1000 %. Check it."
        )
    case = sizing.case
    full = size(replace(case, area=None)) if sizing.area_given else sizing
    clean, first = case.design.clean, case.points.take([0])
    flows = 1 + oversize
    exact, inflated = (float(clean.area_for(duty)[0]) for duty in (first, first.scaled(flows)))
    rows = [
        _row(case, "a", f"sized for {100 * flows:g} %, clean", clean, inflated, flows),
        _row(case, "b", "sized for 100 %, clean", clean, exact, 1.0),
        _row(case, "c", "unit a at the real flows", clean, inflated, 1.0),
        _row(case, "d", "fouled, in every regime", case.design, full.area_m2, 1.0),
    ]
    return pd.DataFrame(rows)


def _row(
    case: SizingCase, letter: str, description: str, design: Design, area_m2: float, flows: float
) -> dict[str, object]:
    first = case.points.take([0])
    point, area = first.scaled(flows), floats([area_m2])
    duty = design.duty_at(point, area)
    running = point.with_duty(np.where(np.isnan(duty), point.duty, duty))
    details = design.surface.details(running, area, design.plugged)
    in_service = size(replace(case, area=area_m2))
    tables = (in_service.regimes, in_service.season)
    margins = [rows["margin_pct"].min() for rows in tables if rows is not None]
    return {
        "variant": letter,
        "description": description,
        "flows_pct": 100 * flows,
        "k_w_m2k": float(design.k(running, area)[0]),
        "area_m2": area_m2,
        "tube_length_m": design.surface.length(area_m2) or math.nan,
        "duty_w": float(duty[0]),
        "gain_pct": float(100 * (duty[0] / first.duty[0] - 1)),
        "worst_margin_pct": float(np.fmin.reduce(floats(margins))),
        "passes": in_service.passes,
        **{name: float(details[name][0]) for name in _FLOW_DETAILS if name in details},
        "flags": [c.code for c, where in design.surface.cautions(running, area) if where.any()],
    }
