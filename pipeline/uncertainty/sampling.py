"""A Monte Carlo check of the linear uncertainties, in the manner of the GUM's first supplement."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...acquisition.readings import open_readings
from ...acquisition.rig import Rig
from ...thermal.arrays import FloatArray
from ..readings_to_points import analyse
from .budget import choose_point, main_value, value_named
from .propagation import COVERAGE, ErrorSource, MeasurementModel

# How far, in linear half-widths, an end of the sampled interval may lie outside the linear one
# and inside it. One rectangular source alone pulls the ends in by 0.17, which does no harm.
_OUTWARD, _INWARD = 0.1, 0.25
_TOLERATED_LOSS = 0.005


def monte_carlo(
    path: str | Path,
    rig: Rig,
    *,
    of: str | None = None,
    point: str | None = None,
    draws: int = 100_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Check the linear interval of the value `of` (k by default) against random draws.

    Returns a row for `point`, or for every point that has an interval: its `value` and `u95`, the
    sampled interval from `low` to `high`, the share of draws that no exchanger could give as
    `unreachable_pct`, and whether the sampled interval `agrees` with the linear one.

    Args:
        path: the data file.
        rig: the rig file that describes it, from `load_rig`.
        of: a column of the points, with or without its unit; by default k, or with no area, UA.
            The results are in its SI unit.
        point: one point's label.
        draws: how many random draws to make for each point.
        seed: the seed of the draws; the same seed gives the same result.
    """
    analysis = analyse(open_readings(path, rig))
    points = analysis.points(Path(path).name)
    of = value_named(of or main_value(choose_point(points, point)))
    chosen = choose_point(points, point).dropna(subset=[f"{of}_u95"])
    linear = chosen[["run", "point"]].assign(value=chosen[of], u95=chosen[f"{of}_u95"])
    rng = np.random.default_rng(seed)
    sampled = [
        compare_intervals(value, u95, sample_point(analysis.model, row, draws, rng)[of])
        for row, *_, value, u95 in linear.itertuples()
    ]
    columns = ["low", "high", "unreachable_pct", "agrees"]
    return linear.reset_index(drop=True).join(pd.DataFrame(sampled, columns=columns))


def sample_point(
    model: MeasurementModel, row: int, draws: int, rng: np.random.Generator
) -> dict[str, FloatArray]:
    """Reduce one point `draws` times, with every source of error drawn afresh."""
    # The run that the standard outlet is interpolated with is drawn too, with the same sensors.
    rows = np.unique([row, model.partners[row]])
    own = int(np.searchsorted(rows, row))
    inputs = {name: np.repeat(at[rows, None], draws, axis=1) for name, at in model.inputs.items()}
    for source in model.sources:
        inputs[source.input] += _errors(source, rows, model.partners.shape, draws, rng)
    partners = np.arange(rows.size * draws).reshape(rows.size, draws)[::-1].ravel()
    sampled = replace(model, inputs=inputs, partners=partners)
    values = sampled.evaluate({name: drawn.ravel() for name, drawn in inputs.items()})
    return {name: value.reshape(rows.size, draws)[own] for name, value in values.items()}


def _errors(
    source: ErrorSource,
    rows: np.ndarray,
    shape: tuple[int, ...],
    draws: int,
    rng: np.random.Generator,
) -> FloatArray:
    normal, rectangular, dof = (
        np.broadcast_to(part, shape)[rows, None]
        for part in (source.normal, source.rectangular, source.dof)
    )
    if source.kind == "scatter":
        return normal * rng.standard_t(np.minimum(dof, 1e6), (rows.size, draws))
    limit = math.sqrt(3)
    return normal * rng.standard_normal(draws) + rectangular * rng.uniform(-limit, limit, draws)


def compare_intervals(value: float, u95: float, sample: FloatArray) -> dict[str, float | bool]:
    """Set a sampled interval beside the linear one, and say whether they agree."""
    reached = sample[np.isfinite(sample)]
    lost = 1 - reached.size / sample.size
    tails = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]
    low, high = np.quantile(reached, tails) if reached.size else (np.nan, np.nan)
    outward = np.array([value - u95 - low, high - value - u95])
    rounding = 1e-9 * abs(value)
    close = (outward <= _OUTWARD * u95 + rounding) & (outward >= -_INWARD * u95 - rounding)
    return {
        "low": low,
        "high": high,
        "unreachable_pct": 100 * lost,
        "agrees": bool(close.all() and lost <= _TOLERATED_LOSS),
    }
