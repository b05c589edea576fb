"""Which tests to run next, so that the law's widest interval over a range of flows is least."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..errors import InputError, NoResultError
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from .estimate import Estimate
from .identify import starting_curve
from .law import Fit
from .model_curve import Curve
from .models import Model, find_model
from .notes import coverage_notes, run_notes
from .region import inside_hull
from .regression import fit, flow_sides
from .sample import TARGETS, accepted, is_one_setting, measured_target, take_sample
from .solver import solve

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

Range = tuple[float, float]

_USUAL_SCATTER = 0.02
_LEVELS = 9
_MOST_TESTS = 200
_MOST_EXCHANGES = 10
# A swap must cut the worst variance to this share, or the set points get odd for no real gain.
_WORTH_A_SWAP = 0.95
# Information this slight lets the first tests be chosen before any law is determined.
_PRIOR = 1e-8
# From this many tests on, one is spent in the middle, where a wrong shape of law would show.
_SPARE_ONE_FROM = 5


@dataclass(frozen=True)
class Plan:
    """The `tests` to run, in order, each with the worst interval to expect once it is done.

    `scatter_pct` is the standard deviation of a point on which that rests. `law` is that of the
    points so far, if they give one, and `worst_so_far_pct` its worst interval over the ranges.
    """

    tests: pd.DataFrame
    law: Fit | None
    points_so_far: int
    scatter_pct: float
    scatter_assumed: bool
    worst_so_far_pct: float | None

    @property
    def notes(self) -> list[str]:
        """What the user should know about the expected intervals."""
        if self.tests["worst_interval_pct"].isna().to_numpy().all():
            return ["These tests are too few to give a law with an interval. Plan more."]
        return [*run_notes(self.law), *coverage_notes(self.law)] if self.law else []


def plan(
    hot_flow: Range | None,
    cold_flow: Range,
    *,
    count: int = 6,
    model: str = "power",
    points: pd.DataFrame | None = None,
    budget: pd.DataFrame | None = None,
    rig: "Rig | None" = None,
    scatter: float | None = None,
) -> Plan:
    """Propose `count` set points inside ranges of flow in kg/s, given the `points` so far.

    Untested corners come first, so that the tested region spans the ranges. The rest minimise
    the widest confidence interval of measured k over them (G-optimality).
    `scatter` is a point's relative standard deviation; by default that of the points so far, or
    2 % while they give no law. Condensing steam has no `hot_flow`.
    """
    if not 1 <= count <= _MOST_TESTS:
        raise InputError(f"A plan has from 1 to {_MOST_TESTS} tests, not {count}.")
    if scatter is not None and not 0 < scatter < 1:
        raise InputError('The scatter must lie between 0 and 100 %. Write it like "2 %".')
    law, done = _so_far(points, model, budget, rig)
    hot, cold, form, sides = _candidates(find_model(model), hot_flow, cold_flow, done[1])
    curve = _pilot_curve(form, sides, hot, cold, law)

    values = curve(hot, cold)
    now = None if law is None else law.estimate(hot, cold)
    assumed = scatter is not None or now is None
    scatter = scatter or (now.point_scatter if now else _USUAL_SCATTER)
    design = _Design.of(curve.log_gradient(hot, cold), curve.log_gradient(*done))
    corners = _untested_corners(hot, cold, done, sides)
    spare = count >= _SPARE_ONE_FROM and count > len(corners)
    chosen = design.choose(count, corners, _untested_middle(hot, cold, done) if spare else [])

    worst = np.full(count, np.nan)
    for last in range(count):
        taken = chosen[: last + 1]
        dof = len(done[1]) + len(taken) - len(curve.free)
        if dof > 0 and design.is_determined(taken):
            tested = np.append(done[0], hot[taken]), np.append(done[1], cold[taken])
            spread = scatter * _spread(curve, tested, hot, cold)
            expected = Estimate(values, spread, now and now.sensors, scatter, dof)
            worst[last] = 100 * expected.relative_u95.max()
    tests = {
        "test": np.arange(1, count + 1),
        "hot_flow_kg_s": hot[chosen],
        "cold_flow_kg_s": cold[chosen],
        "worst_interval_pct": worst,
        "interval_covers": law.interval_covers if law else "scatter",
    }
    worst_now = None if now is None else float(100 * now.relative_u95.max())
    return Plan(pd.DataFrame(tests), law, len(done[1]), 100 * scatter, assumed, worst_now)


def _spread(
    curve: Curve, tested: tuple[FloatArray, FloatArray], hot: FloatArray, cold: FloatArray
) -> FloatArray:
    """Return the deviation of the ln k that `fit` will give, in units of a point's."""
    design = curve.gradient(*tested)
    sizes = np.linalg.norm(design, axis=0)
    pull = np.linalg.pinv(design / sizes) / sizes[:, None] * curve.model.link_slope(curve(*tested))
    return np.linalg.norm(curve.log_gradient(hot, cold) @ pull, axis=1)


def _so_far(
    points: pd.DataFrame | None, model: str, budget: pd.DataFrame | None, rig: "Rig | None"
) -> tuple[Fit | None, tuple[FloatArray, FloatArray]]:
    """Return the flows already tested, and their law. They count even while they give none."""
    if points is None or accepted(points).empty:
        return None, (np.empty(0), np.empty(0))
    target = TARGETS[measured_target(points)]
    sample = take_sample(points, target, flow_sides(target, rig))
    try:
        law = fit(points, model=model, target=target.name, budget=budget, rig=rig)
    except NoResultError:
        law = None
    return law, (sample.hot, sample.cold)


def _candidates(
    form: type[Model], hot_flow: Range | None, cold_flow: Range, tested_cold: FloatArray
) -> tuple[FloatArray, FloatArray, Model, tuple[Side, ...]]:
    """Return a grid of flows to choose from, the model on it, and the flows that it varies."""
    levels: dict[Side, FloatArray] = {"cold": _levels(cold_flow, "cold")}
    if hot_flow is not None:
        levels = {"hot": _levels(hot_flow, "hot"), **levels}
    sides: tuple[Side, ...] = tuple(side for side, flows in levels.items() if len(flows) > 1)
    if not sides or (form.needs_hot_flow and "hot" not in sides):
        flow = "the hot flow" if form.needs_hot_flow else "a flow"
        raise InputError(f'A plan needs a range of {flow} to vary, such as "4..12 kg/min".')
    model = form.for_flows(np.concatenate([tested_cold, cold_flow]))
    if model.families:
        # A test between two families would found a new one, and so tell nothing of the others.
        levels["cold"] = np.unique(np.clip(model.families, min(cold_flow), max(cold_flow)))
    hot, cold = np.meshgrid(levels.get("hot", [np.nan]), levels["cold"], indexing="ij")
    return hot.ravel(), cold.ravel(), model, sides


def _levels(ends: Range, side: Side) -> FloatArray:
    flows = np.sort(floats(ends))
    if not np.all(np.isfinite(flows) & (flows > 0)):
        raise InputError(f"The range of the {side} flow must lie above zero.")
    if is_one_setting(flows):
        return flows.mean(keepdims=True)
    return np.geomspace(flows[0], flows[1], _LEVELS)


def _pilot_curve(
    model: Model, sides: tuple[Side, ...], hot: FloatArray, cold: FloatArray, law: Fit | None
) -> Curve:
    """Return the model at likely parameters, on which the best design of a curved law depends."""
    if law is None:
        likely = (np.nan_to_num(hot / hot.mean(), nan=1.0) * cold / cold.mean()) ** 0.3
    else:
        likely = law.evaluate(hot, cold)
    curve = starting_curve(model, sides, {}, ())
    return solve(curve, hot, cold, model.link(likely), np.ones(len(cold)))


def _untested_corners(
    hot: FloatArray, cold: FloatArray, done: tuple[FloatArray, FloatArray], sides: tuple[Side, ...]
) -> list[int]:
    """Return the corners of the ranges that lie outside the region tested so far."""
    varied = [SIDES.index(side) for side in sides]
    flows = [(hot, cold)[axis] for axis in varied]
    wanted = np.all([(flow == flow.min()) | (flow == flow.max()) for flow in flows], axis=0)
    if len(done[1]):
        wanted &= ~inside_hull([done[axis] for axis in varied], flows)
    return np.flatnonzero(wanted).tolist()


def _untested_middle(
    hot: FloatArray, cold: FloatArray, done: tuple[FloatArray, FloatArray]
) -> list[int]:
    """Return the middle candidate, unless a test lies near it already."""
    grid, tested = (np.nan_to_num(np.log(np.stack(flows, -1))) for flows in ((hot, cold), done))
    span = np.ptp(grid, axis=0)
    scale = np.divide(1, span, out=np.zeros(2), where=span > 0)
    centre = grid.min(axis=0) + span / 2
    if (np.abs((tested - centre) * scale).max(axis=1) < 0.25).any():
        return []
    return [int(np.abs((grid - centre) * scale).sum(axis=1).argmin())]


@dataclass(frozen=True)
class _Design:
    """The gradients of ln k at the candidates, and the information that earlier tests gave."""

    rows: FloatArray
    earlier: FloatArray

    @classmethod
    def of(cls, rows: FloatArray, done: FloatArray) -> "_Design":
        # In an orthonormal basis one slight prior suits every direction.
        _, singular, directions = np.linalg.svd(np.vstack([rows, done]), full_matrices=False)
        basis = directions.T / np.maximum(singular, _PRIOR * singular[0])
        rows, done = rows @ basis, done @ basis
        return cls(rows, done.T @ done)

    def is_determined(self, chosen: list[int]) -> bool:
        return bool(self.variances(chosen).max() < _PRIOR**-0.5)

    def variances(self, chosen: list[int]) -> FloatArray:
        return ((self.rows @ self._covariance(chosen)) * self.rows).sum(axis=1)

    def choose(self, count: int, corners: list[int], middle: list[int]) -> list[int]:
        """Return the corners, the middle and the best further tests, in the order to run them."""
        kept = self._most_telling_first(corners, [])[:count] + middle
        return kept + self._most_telling_first(self._further(count, kept), kept)

    def _further(self, count: int, kept: list[int]) -> list[int]:
        """Test where least is known, then swap tests for as long as the worst case improves."""
        chosen: list[int] = []
        while len(chosen) + len(kept) < count:
            chosen.append(int(self.variances(kept + chosen).argmax()))
        for _ in range(_MOST_EXCHANGES):
            before = list(chosen)
            for place, current in enumerate(before):
                worst = self._worst_after_each(kept + chosen[:place] + chosen[place + 1 :])
                if worst.min() < _WORTH_A_SWAP * worst[current] and self.is_determined(
                    kept + chosen
                ):
                    chosen[place] = int(worst.argmin())
            if chosen == before:
                break
        return chosen

    def _covariance(self, chosen: list[int]) -> FloatArray:
        information = self.earlier + self.rows[chosen].T @ self.rows[chosen]
        return floats(np.linalg.inv(information + _PRIOR * np.eye(len(information))))

    def _worst_after_each(self, chosen: list[int]) -> FloatArray:
        """Return the largest variance left by adding each candidate (Sherman and Morrison)."""
        spread = self._covariance(chosen) @ self.rows.T
        gains = (self.rows @ spread) ** 2 / (1 + (self.rows * spread.T).sum(axis=1))
        return (self.variances(chosen)[:, None] - gains).max(axis=0)

    def _most_telling_first(self, chosen: list[int], earlier: list[int]) -> list[int]:
        ordered: list[int] = []
        left = list(chosen)
        while left:
            ordered.append(left.pop(int(self.variances(earlier + ordered)[left].argmax())))
        return ordered
