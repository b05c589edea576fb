"""Four ways to choose an exchanger, side by side [Rikalović and Korać]."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Note, warn_caller
from ...thermal.arrays import floats
from ..operation import Operation
from .case import SizingCase
from .design import Design
from .solution import Sizing, size
from .surfaces import GivenSurface

USUAL_OVERSIZE = 0.3
_FLOW_DETAILS = ("tube_velocity_m_s", "tube_reynolds", "shell_velocity_m_s", "shell_reynolds")


@dataclass(frozen=True)
class _Variant:
    letter: str
    description: str
    design: Design
    flows: float
    area: float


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
    inflated = float(clean.area_for(first.scaled(1 + oversize))[0])
    variants = (
        _Variant(
            "a", f"sized for {100 * (1 + oversize):g} %, clean", clean, 1 + oversize, inflated
        ),
        _Variant("b", "sized for 100 %, clean", clean, 1.0, float(clean.area_for(first)[0])),
        _Variant("c", "unit a at the real flows", clean, 1.0, inflated),
        _Variant("d", "fouled, in every regime", case.design, 1.0, full.area_m2),
    )
    return pd.DataFrame([_row(variant, first, case) for variant in variants])


def _row(variant: _Variant, first: Operation, case: SizingCase) -> dict[str, object]:
    design, point, area = variant.design, first.scaled(variant.flows), floats([variant.area])
    duty = design.duty_at(point, area)
    running = point.with_duty(np.where(np.isnan(duty), point.duty, duty))
    details = design.surface.details(running, area, design.plugged)
    in_service = size(replace(case, area=variant.area))
    margins = [
        rows["margin_pct"].min()
        for rows in (in_service.regimes, in_service.season)
        if rows is not None
    ]
    return {
        "variant": variant.letter,
        "description": variant.description,
        "flows_pct": 100 * variant.flows,
        "k_w_m2k": float(design.k(running, area)[0]),
        "area_m2": variant.area,
        "tube_length_m": design.surface.length(variant.area) or math.nan,
        "duty_w": float(duty[0]),
        "gain_pct": float(100 * (duty[0] / first.duty[0] - 1)),
        "worst_margin_pct": float(np.fmin.reduce(floats(margins))),
        "passes": in_service.passes,
        **{name: float(details[name][0]) for name in _FLOW_DETAILS if name in details},
        "flags": [c.code for c, where in design.surface.cautions(running, area) if where.any()],
    }
