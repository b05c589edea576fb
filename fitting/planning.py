"""Which tests to run next, so that the law's widest interval over a range of flows is least."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..errors import InputError, NoResultError
from ..notes import Note
from ..plain_values import plain
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import ConstantFluid
from .estimate import Estimate
from .films import Films
from .identify import starting_curve
from .law import Fit
from .least_squares import degrees_of_freedom
from .model_base import Media, Model
from .model_curve import Curve
from .models import find_model
from .notes import lasting_notes
from .region import inside_hull
from .regression import fit, flow_sides
from .sample import TARGETS, Variables, accepted, is_one_setting, measured_target, take_sample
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
# Tests at one temperature can be planned for films with any fluid at any temperature.
_ANY_FLUID = ConstantFluid(1.0, 1.0, 1.0, 1.0)
_ON_TEMPERATURES = Note(
    "plan_temperatures",
    "These intervals are for the temperatures tested. To certify colder regimes, also test flows "
    "well below theirs, since a colder liquid is more viscous and so nearer to laminar flow.",
    "info",
)


@dataclass(frozen=True)
class Plan:
    """The next tests, and what they should achieve.

    Attributes:
        tests: the set points in order, each with the worst interval to expect once it is done.
        law: that of the points so far, if they give one.
        points_so_far: how many there are.
        scatter_pct: the standard deviation of a point on which the intervals rest, %.
        scatter_assumed: whether that was assumed, and not found from the points.
        worst_so_far_pct: the law's worst interval over the ranges today, %.
        found: notes on the points and the ranges, which come first among the `notes`.
    """

    tests: pd.DataFrame
    law: Fit | None
    points_so_far: int
    scatter_pct: float
    scatter_assumed: bool
    worst_so_far_pct: float | None
    found: tuple[Note, ...] = ()

    @property
    def notes(self) -> list[Note]:
        """What the user should know about the expected intervals."""
        if self.tests["worst_interval_pct"].isna().to_numpy().all():
            text = "These tests are too few to give a law with an interval. Plan more."
            return [*self.found, Note("too_few_tests", text)]
        return [*self.found, *(lasting_notes(self.law) if self.law else ())]

    def to_dict(self) -> list[dict]:
        """Return what `hxlab plan --format json` prints."""
        return plain(self.tests)


def plan(
    hot_flow: Range | None,
    cold_flow: Range | None,
    *,
    count: int = 6,
    model: str = "power",
    points: pd.DataFrame | None = None,
    budget: pd.DataFrame | None = None,
    rig: "Rig | None" = None,
    scatter: float | None = None,
) -> Plan:
    """Propose the next set points.

    Untested corners come first, so that the tested region spans the ranges. The rest minimise
    the widest confidence interval of measured k over them (G-optimality).

    Args:
        hot_flow, cold_flow: the lowest and highest flow to cover, kg/s; None for a side that
            changes phase.
        count: how many tests to propose.
        model: the form of the law that they are for.
        points: the reduced points so far, if any.
        budget: their uncertainty budget, with which the intervals include the sensors.
        rig: the rig of the tests.
        scatter: a point's standard deviation as a share of k; by default that of the points so
            far, or 0.02 while they give no law.

    >>> plan((1, 4), (1, 4), count=4).tests["hot_flow_kg_s"].sort_values().tolist()
    [1.0, 1.0, 4.0, 4.0]
    """
    if not 1 <= count <= _MOST_TESTS:
        raise InputError(f"A plan has from 1 to {_MOST_TESTS} tests, not {count}.")
    if scatter is not None and not 0 < scatter < 1:
        raise InputError('The scatter must lie between 0 and 100 %. Write it like "2 %".')
    law, done = _so_far(points, model, budget, rig)
    grid, form, sides = _candidates(find_model(model), hot_flow, cold_flow, done["cold_flow"])
    if law and law.films:
        grid, curve = law.at(**grid), law.curve
    else:
        grid, done = _at_one_temperature(grid), _at_one_temperature(done)
        curve = _pilot_curve(form, sides, grid, law)
    so_far = len(done["cold_flow"])

    values = curve(grid)
    now = None if law is None else law.estimate(**grid)
    assumed = scatter is not None or now is None
    scatter = scatter or (law.point_scatter if law else _USUAL_SCATTER)
    # Against a point of unit weight, a prior counts as if it were a test made earlier.
    priors = scatter * curve.prior_rows()[0]
    design = _Design.of(curve.log_gradient(grid), np.vstack([curve.log_gradient(done), priors]))
    corners = _untested_corners(grid, done, sides)
    spare = count >= _SPARE_ONE_FROM and count > len(corners)
    chosen = design.choose(count, corners, _untested_middle(grid, done) if spare else [])

    worst = np.full(count, np.nan)
    for last in range(count):
        taken = chosen[: last + 1]
        spare_points = so_far + len(taken) - len(curve.free) + len(priors)
        if spare_points > 0 and design.is_determined(taken):
            tested = {name: np.append(done[name], grid[name][taken]) for name in grid}
            spread, dof = _spread(curve, tested, priors, grid)
            expected = Estimate(values, scatter * spread, now and now.sensors, scatter, dof)
            worst[last] = 100 * expected.relative_u95.max()
    tests = {
        "test": np.arange(1, count + 1),
        **{f"{side}_flow_kg_s": grid[f"{side}_flow"][chosen] for side in SIDES},
        "worst_interval_pct": worst,
        "interval_covers": law.interval_covers if law else "scatter",
    }
    worst_now = None if now is None else float(100 * now.relative_u95.max())
    found = (_ON_TEMPERATURES,) if curve.priors else ()
    return Plan(pd.DataFrame(tests), law, so_far, 100 * scatter, assumed, worst_now, found)


def _spread(
    curve: Curve, tested: Variables, priors: FloatArray, grid: Variables
) -> tuple[FloatArray, float]:
    """Return the deviation of the ln k that `fit` will give, in units of a point's, and its dof."""
    design = curve.gradient(tested)
    sizes = np.linalg.norm(whole := np.vstack([design, priors]), axis=0)
    pull = np.linalg.pinv(whole / sizes) / sizes[:, None]
    dof = degrees_of_freedom(curve, (design * pull.T[: len(design)]).sum(axis=1))
    pull *= np.append(curve.model.link_slope(curve(tested)), np.ones(len(priors)))
    return np.linalg.norm(curve.log_gradient(grid) @ pull, axis=1), dof


def _so_far(
    points: pd.DataFrame | None, model: str, budget: pd.DataFrame | None, rig: "Rig | None"
) -> tuple[Fit | None, Variables]:
    """Return the flows already tested, and their law. They count even while they give none."""
    if points is None or accepted(points).empty:
        return None, {f"{side}_flow": np.empty(0) for side in SIDES}
    target = TARGETS[measured_target(points)]
    sample = take_sample(points, target, flow_sides(target, rig), rig)
    try:
        law = fit(points, model=model, target=target.name, budget=budget, rig=rig)
    except NoResultError:
        law = None
    return law, sample.variables


def _candidates(
    form: type[Model], hot_flow: Range | None, cold_flow: Range | None, tested_cold: FloatArray
) -> tuple[Variables, Model, tuple[Side, ...]]:
    """Return a grid of flows to choose from, the model on it, and the flows that it varies."""
    given = zip(SIDES, (hot_flow, cold_flow), strict=True)
    levels: dict[Side, FloatArray] = {s: _levels(ends, s) for s, ends in given if ends is not None}
    sides: tuple[Side, ...] = tuple(side for side, flows in levels.items() if len(flows) > 1)
    lacking = [side for side in form.needs_flows if side not in sides]
    # A side that changes phase has no flow to vary. `films` does without it, and `shifted` cannot.
    if form is Films:
        lacking = [side for side in lacking if side in levels]
    if lacking or not sides:
        flow = f"the {lacking[0]} flow" if lacking else "a flow"
        raise InputError(f'A plan needs a range of {flow} to vary, such as "4..12 kg/min".')
    ends = {
        "hot_flow": floats(hot_flow or ()),
        "cold_flow": np.append(tested_cold, cold_flow or np.nan),
    }
    fluids: Media = dict.fromkeys(levels, _ANY_FLUID)
    model = form.for_tests(_at_one_temperature(ends), fluids)
    if model.families and cold_flow:
        # A test between two families would found a new one, and so tell nothing of the others.
        levels["cold"] = np.unique(np.clip(model.families, min(cold_flow), max(cold_flow)))
    hot, cold = np.meshgrid(
        levels.get("hot", [np.nan]), levels.get("cold", [np.nan]), indexing="ij"
    )
    return {"hot_flow": hot.ravel(), "cold_flow": cold.ravel()}, model, sides


def _at_one_temperature(flows: Variables) -> Variables:
    means = {f"{side}_mean": np.zeros_like(flows["cold_flow"]) for side in SIDES}
    return {name: flows[name] for name in ("hot_flow", "cold_flow")} | means


def _levels(ends: Range, side: Side) -> FloatArray:
    flows = np.sort(floats(ends))
    if not np.all(np.isfinite(flows) & (flows > 0)):
        raise InputError(f"The range of the {side} flow must lie above zero.")
    if is_one_setting(flows):
        return flows.mean(keepdims=True)
    return np.geomspace(flows[0], flows[1], _LEVELS)


def _pilot_curve(model: Model, sides: tuple[Side, ...], grid: Variables, law: Fit | None) -> Curve:
    """Return the model at likely parameters, on which the best design of a curved law depends."""
    curve = starting_curve(model, sides, {}, ())
    if curve.priors:
        return curve
    if law is None:
        hot, cold = grid["hot_flow"], grid["cold_flow"]
        likely = np.nan_to_num([hot / hot.mean(), cold / cold.mean()], nan=1.0).prod(axis=0) ** 0.3
    else:
        likely = law.evaluate(**grid)
    return solve(curve, grid, model.link(likely), np.ones(len(likely)))


def _untested_corners(grid: Variables, done: Variables, sides: tuple[Side, ...]) -> list[int]:
    """Return the corners of the ranges that lie outside the region tested so far."""
    flows, tested = ([each[f"{side}_flow"] for side in sides] for each in (grid, done))
    wanted = np.all([(flow == flow.min()) | (flow == flow.max()) for flow in flows], axis=0)
    if len(tested[0]):
        wanted &= ~inside_hull(tested, flows)
    return np.flatnonzero(wanted).tolist()


def _untested_middle(grid: Variables, done: Variables) -> list[int]:
    """Return the middle candidate, unless a test lies near it already."""
    flows = ([each[f"{side}_flow"] for side in SIDES] for each in (grid, done))
    places, tested = (np.nan_to_num(np.log(np.stack(pair, -1))) for pair in flows)
    span = np.ptp(places, axis=0)
    scale = np.divide(1, span, out=np.zeros(2), where=span > 0)
    centre = places.min(axis=0) + span / 2
    if (np.abs((tested - centre) * scale).max(axis=1) < 0.25).any():
        return []
    return [int(np.abs((places - centre) * scale).sum(axis=1).argmin())]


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
