import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hxlab.errors import InputError
from hxlab.fitting import fit, plan

RANGE = (0.5, 2.0)


def set_points(planned):
    flows = planned.tests[["hot_flow_kg_s", "cold_flow_kg_s"]].round(6)
    return list(flows.itertuples(index=False, name=None))


def worst_variance(hot, cold):
    rows = np.column_stack([np.ones(len(hot)), np.log(hot), np.log(cold)])
    corners = np.array([[1, np.log(h), np.log(c)] for h in RANGE for c in RANGE])
    return np.diag(corners @ np.linalg.inv(rows.T @ rows) @ corners.T).max()


def test_four_tests_of_a_power_law_are_the_corners():
    planned = plan(RANGE, RANGE, count=4, scatter=0.01)
    assert sorted(set_points(planned)) == [(0.5, 0.5), (0.5, 2), (2, 0.5), (2, 2)]
    # A two-level factorial predicts its corners with 3/4 of a point's variance.
    expected = [np.nan] * 3 + [stats.t.ppf(0.975, 1) * 0.75**0.5]
    assert list(planned.tests["worst_interval_pct"]) == pytest.approx(expected, nan_ok=True)


def test_a_longer_plan_checks_the_middle():
    assert set_points(plan(RANGE, RANGE, count=5))[-1] == (1, 1)


@pytest.mark.parametrize("count", [4, 6, 9])
def test_a_plan_beats_random_points(count):
    planned = worst_variance(*np.transpose(set_points(plan(RANGE, RANGE, count=count))))
    random = np.random.default_rng(0)
    assert all(planned < worst_variance(*random.uniform(*RANGE, (2, count))) for _ in range(100))


def test_flows_in_proportion_are_cured_by_the_other_corners(grid_points):
    points = grid_points((0.5, 1, 1.5, 2), (0.5, 1, 1.5, 2), paired=True)
    planned = plan(RANGE, RANGE, count=2, points=points)
    assert sorted(set_points(planned)) == [(0.5, 2), (2, 0.5)]
    assert (planned.law, planned.points_so_far, planned.scatter_assumed) == (None, 4, True)


@pytest.mark.parametrize(("model", "tolerance"), [("power", 1e-6), ("wilson", 0.05)])
def test_the_expected_interval_is_what_the_fit_then_gives(grid_points, model, tolerance):
    before = grid_points((0.8, 1, 1.3), (0.8, 1, 1.3))
    planned = plan(RANGE, RANGE, count=4, model=model, points=before)
    added = grid_points(*np.transpose(set_points(planned)), paired=True, seed=1)
    after = fit(pd.concat([before, added]), model=model)
    worst = after.estimate(*np.meshgrid(RANGE, RANGE)).relative_u95.max()
    at_assumed_scatter = worst * planned.scatter_pct / after.point_scatter
    assert planned.tests["worst_interval_pct"].iloc[-1] == pytest.approx(
        at_assumed_scatter, rel=tolerance
    )


def test_no_plan_gets_under_the_sensors(grid_points, budget_of):
    points = grid_points()
    planned = plan(
        RANGE, RANGE, count=40, points=points, budget=budget_of(points, t={"k_w_m2k": 0.02})
    )
    assert 1.96 * 2 < planned.tests["worst_interval_pct"].iloc[-1] < 4


@pytest.mark.parametrize("model", ["wilson", "shifted"])
def test_planned_points_can_be_fitted_by_their_model(grid_points, model):
    planned = plan(RANGE, RANGE, count=7, model=model)
    law = fit(grid_points(*np.transpose(set_points(planned)), paired=True), model=model)
    assert law.covers(*np.meshgrid(RANGE, RANGE)).all()
    assert np.isfinite(planned.tests["worst_interval_pct"].iloc[-1])


def test_a_held_flow_stays_where_it_is():
    assert sorted(set_points(plan(RANGE, (1, 1), count=4))) == [(0.5, 1)] * 2 + [(2, 1)] * 2


@pytest.mark.parametrize(
    ("ranges", "options", "message"),
    [
        (((1, 1), (1, 1)), {}, "range of a flow"),
        (((0, 1), RANGE), {}, "above zero"),
        ((RANGE, RANGE), {"count": 0}, "from 1 to"),
        ((RANGE, RANGE), {"scatter": -0.01}, "between 0 and 100"),
    ],
)
def test_bad_requests(ranges, options, message):
    with pytest.raises(InputError, match=message):
        plan(*ranges, **options)
