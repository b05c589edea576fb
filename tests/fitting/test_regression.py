import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import curve_fit

from hxlab.errors import InputError, NoResultError
from hxlab.fitting import fit, rank_models, solver
from hxlab.fitting.regression import fit_points
from hxlab.fitting.wilson_films import film_coefficients

FIVE = (0.3, 0.5, 1, 2, 3)


def values(law):
    return {name: parameter.value for name, parameter in law.parameters.items()}


def log_design(points):
    return sm.add_constant(np.log(points[["hot_flow_kg_s", "cold_flow_kg_s"]].to_numpy()))


def in_series(hot, cold):
    return 1 / (1e-4 + 2e-4 * hot**-0.7 + 3e-4 * cold**-0.6)


def test_coil_at_standard_conditions_is_fitted_against_the_standard_air_flow(coil_points):
    law = fit(coil_points)
    c, hot, cold = law.parameters.values()
    assert law.target == "k_std"
    assert c.value == pytest.approx(33.2, abs=0.05)
    assert (hot.value, hot.se) == pytest.approx((0.127, 0.009), abs=5e-4)
    assert (cold.value, cold.se) == pytest.approx((0.408, 0.025), abs=5e-4)
    assert (law.rms_pct, law.loo_pct) == pytest.approx((1.25, 1.83), abs=0.005)
    assert law.range["cold"] == (0.3911, 0.66554)


def test_a_duty_rests_on_the_coils_measured_k(coil_points):
    law = fit(coil_points).for_duty()
    assert law.target == "k"
    assert list(values(law).values()) == pytest.approx([32.96, 0.1317, 0.4083], rel=3e-4)
    assert law.rms_pct == pytest.approx(1.00, abs=0.005)


def test_power_law_of_the_published_k(published_points):
    law = fit(published_points)
    assert list(values(law).values())[1:] == pytest.approx([0.16743, 0.41282], abs=1e-5)
    assert law.rms_pct < 0.8


def test_shifted_family_with_the_papers_n_and_a(published_points):
    law = fit(published_points, model="shifted", fixed={"n": 4.66, "a": 2.6})
    assert list(values(law).values())[2:] == pytest.approx([27_952, 45_616, 73_542], abs=0.5)
    # Between families 2P is a power of the flow, so at their geometric mean it is theirs.
    between = np.sqrt(27_952 * 45_616) * (8 + 2.6)
    assert law.evaluate(8, np.sqrt(1373 * 1765)) == pytest.approx(between ** (1 / 4.66), rel=1e-5)


def test_nine_points_do_not_pin_the_shifted_family(published_points):
    law = fit(published_points, model="shifted")
    n, a = law.parameters["n"], law.parameters["a"]
    assert (n.value, law.rms_pct) == pytest.approx((5.973, 0.68), abs=0.004)
    assert (n.status, a.status, a.value, a.se) == ("not pinned", "on bound", 0, None)
    assert any("do not pin n, a" in note for note in law.notes)


def test_shifted_family_is_pinned_by_good_points(grid_points):
    points = grid_points(FIVE, law=lambda h, c: (5e8 * c**1.5 * (h + 0.4)) ** (1 / 3), scatter=1e-4)
    law = fit(points, model="shifted")
    assert (values(law)["n"], values(law)["a"]) == pytest.approx((3, 0.4), rel=0.01)
    assert law.unpinned == []


def test_intervals_and_influence_agree_with_an_ordinary_regression(grid_points):
    points = grid_points(FIVE)
    law, oracle = (
        fit(points),
        sm.OLS(np.log(points["k_w_m2k"].to_numpy()), log_design(points)).fit(),
    )
    ends = [(p.low, p.high) for p in law.parameters.values()]
    assert [np.log(ends[0]), *ends[1:]] == pytest.approx(oracle.conf_int())
    frame = oracle.get_prediction([[1, np.log(0.7), np.log(1.9)]]).summary_frame().iloc[0]
    estimate = law.estimate(0.7, 1.9)
    assert np.log(estimate.confidence) == pytest.approx(frame[["mean_ci_lower", "mean_ci_upper"]])
    assert np.log(estimate.prediction) == pytest.approx(frame[["obs_ci_lower", "obs_ci_upper"]])
    assert law.points["cooks_distance"].to_numpy() == pytest.approx(
        oracle.get_influence().cooks_distance[0]
    )


@pytest.mark.parametrize(
    "options", [{}, {"model": "wilson"}, {"model": "wilson", "free": ["hot_exponent"]}]
)
def test_leave_one_out_is_what_refitting_gives(grid_points, options):
    points = grid_points((0.3, 0.6, 1.5, 3), law=in_series, scatter=0.003)
    misses = [
        np.log(
            row.k_w_m2k
            / fit(points.drop(row.Index), **options).evaluate(row.hot_flow_kg_s, row.cold_flow_kg_s)
        )
        for row in points.head(3).itertuples()
    ]
    assert fit(points, **options).diagnostics.left_out[:3] == pytest.approx(misses, rel=1e-4)


def test_free_wilson_exponents_agree_with_scipys_curve_fit(grid_points):
    points = grid_points(FIVE, FIVE, law=in_series, scatter=0.002)
    law = fit(points, model="wilson", free=["hot_exponent", "cold_exponent"])
    best, covariance = curve_fit(
        lambda g, r0, r_hot, r_cold, m, n: r0 + r_hot * g[0] ** -m + r_cold * g[1] ** -n,
        points[["hot_flow_kg_s", "cold_flow_kg_s"]].to_numpy().T,
        1 / points["k_w_m2k"],
        p0=[1e-4, 2e-4, 3e-4, 0.7, 0.6],
    )
    assert list(values(law).values()) == pytest.approx(best, rel=1e-5)
    assert [p.se for p in law.parameters.values()] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-3
    )


@given(st.floats(1, 1e4), st.floats(0, 1), st.floats(0, 1), st.floats(1e-3, 1e3))
def test_an_exact_power_law_is_recovered_at_any_scale(grid_points, c, a, b, scale):
    flows = np.array([0.5, 1, 2]) * scale
    law = fit(grid_points(flows, flows, law=lambda h, g: c * h**a * g**b, scatter=0))
    assert list(values(law).values()) == pytest.approx([c, a, b], rel=1e-8, abs=1e-9)
    assert not law.diagnostics.influential.any()


def test_film_coefficients_are_referred_to_each_sides_area(grid_points, plate_rig):
    rig = plate_rig('area = "2 m2"\nhot_area = "0.5 m2"')
    fixed = {"hot_exponent": 0.7, "cold_exponent": 0.6}
    for target in ("k", "ua"):
        points = grid_points(law=in_series, scatter=0)
        films = film_coefficients(fit(points, model="wilson", target=target, rig=rig, fixed=fixed))
        assert list(films["side"]) == ["hot", "hot"]
        assert films["h_w_m2k"].to_numpy() == pytest.approx(4 * np.array([0.5, 2]) ** 0.7 / 2e-4)


def test_ranking_puts_the_true_form_first(grid_points):
    points = grid_points(FIVE, law=lambda h, c: 1 / (1e-4 + 2e-4 * h**-0.8 + 3e-4 * c**-0.8))
    assert rank_models(points)["model"].iloc[0] == "wilson"


def test_ranking_keeps_a_refused_model_with_its_reason(grid_points):
    last = rank_models(grid_points((0.5, 2), (0.5, 2))).iloc[-1]
    assert (last["model"], last["note"][:14]) == ("shifted", "Too few points")


def test_a_wild_point_is_named_and_a_rejected_one_never_enters(grid_points):
    points = grid_points(FIVE)
    points.loc[7, "k_w_m2k"] *= 1.2
    law = fit(points)
    assert list(law.points.query("influential")["point"]) == ["8"]
    assert any("point 8" in note and "above" in note for note in law.notes)
    points.loc[7, "status"] = "rejected"
    assert values(fit(points)) == values(fit(points.drop(7)))


def test_runs_that_disagree_are_named(grid_points):
    def notes(share):
        later = grid_points(seed=1).assign(run="june").eval(f"k_w_m2k = k_w_m2k * {share}")
        return " ".join(fit(pd.concat([grid_points().assign(run="may"), later])).notes)

    assert re.search(r"june lies (9|10)\.\d % below may", notes(0.9))
    assert "disagree" not in notes(1.0)


class TestSensors:
    def test_a_common_error_does_not_shrink_with_more_points(self, grid_points, budget_of):
        for repeats in (1, 30):
            points = grid_points((0.5, 1, 2) * repeats)
            estimate = fit(points, budget=budget_of(points, t={"k_w_m2k": 0.03})).estimate(1, 1)
            assert estimate.sensor_part == pytest.approx(0.03)
        assert estimate.relative_u95 == pytest.approx(1.96 * 0.03, rel=1e-3)

    def test_a_meter_moves_the_flow_as_well_as_k(self, grid_points, budget_of):
        points = grid_points(scatter=0)
        shared = dict.fromkeys(["hot_flow_kg_s", "cold_flow_kg_s", "k_w_m2k"], 0.02)
        law = fit(points, budget=budget_of(points, meter=shared))
        assert law.estimate(1.3, 0.8).sensors["meter"] == pytest.approx(0.02 * (1 - 0.3 - 0.4))

    @pytest.mark.parametrize("model", ["power", "wilson", "shifted"])
    def test_the_effect_is_that_of_refitting_shifted_points(self, grid_points, budget_of, model):
        points = grid_points(FIVE, law=lambda h, c: 900 * (h + 0.2) ** 0.4 * c**0.3, scatter=0)
        effects = {"hot_flow_kg_s": 1e-4, "k_w_m2k": 3e-4 * points["cold_flow_kg_s"]}
        law = fit(points, model=model, budget=budget_of(points, s=effects))
        moved = fit(
            points.assign(**{n: points[n] * (1 + e) for n, e in effects.items()}), model=model
        )
        change = np.log(moved.evaluate(1.2, 1.5) / law.evaluate(1.2, 1.5))
        assert law.estimate(1.2, 1.5).sensors["s"] == pytest.approx(change, rel=0.03)

    def test_parts_combine_by_welch_and_satterthwaite(self, grid_points, budget_of):
        points = grid_points()
        estimate = fit(points, budget=budget_of(points, t={"k_w_m2k": 0.003})).estimate(1, 1)
        u = np.hypot(estimate.scatter, 0.003)
        assert estimate.relative_u95 == pytest.approx(
            u * stats.t.ppf(0.975, 6 * (u / estimate.scatter) ** 4)
        )

    def test_a_part_does_not_pass_for_the_whole(self, grid_points, budget_of):
        points = grid_points()
        budget = budget_of(points, hot_in={"k_w_m2k": 0.03}, cold_flow={"k_w_m2k": np.nan})
        law = fit(points, budget=budget)
        assert (law.interval_covers, law.missing_u) == ("scatter", ("cold_flow",))
        assert law.estimate(1, 1).confidence == fit(points).estimate(1, 1).confidence
        assert any("scatter only" in note and "cold_flow" in note for note in law.notes)

    def test_a_budget_of_other_points_is_refused(self, grid_points, budget_of):
        points = grid_points()
        with pytest.raises(InputError, match="does not cover every point"):
            fit(points, budget=budget_of(points.head(5), t={"k_w_m2k": 0.01}))

    def test_weights_come_from_the_scatter_alone(self, grid_points, budget_of):
        points, u = grid_points(), np.linspace(0.005, 0.03, 9)
        budget = pd.concat(
            [
                budget_of(points, "scatter", noise={"k_w_m2k": u}),
                budget_of(points, t={"k_w_m2k": 0.05}),
            ]
        )
        law = fit(points, budget=budget, weighted=True)
        oracle = sm.WLS(np.log(points["k_w_m2k"].to_numpy()), log_design(points), u**-2).fit()
        hot = law.parameters["hot_exponent"]
        assert (hot.value, hot.se) == pytest.approx((oracle.params[1], oracle.bse[1]))

    def test_weights_need_repeated_readings(self, grid_points):
        with pytest.raises(InputError, match="repeated readings"):
            fit(grid_points(), weighted=True)


class TestWhatThePointsCanTell:
    @pytest.mark.parametrize("model", ["power", "wilson"])
    @pytest.mark.parametrize("wander", [0, 0.02])
    def test_flows_in_proportion_are_refused_with_the_cure(self, grid_points, model, wander):
        hot = np.linspace(0.5, 2, 8)
        points = grid_points(hot, 3 * hot * (1 + wander * (-1) ** np.arange(8)), paired=True)
        with pytest.raises(NoResultError, match=r"in proportion.*add a test at a hot flow of"):
            fit(points, model=model)

    def test_fixing_one_exponent_cures_flows_in_proportion(self, grid_points):
        points = grid_points(FIVE, FIVE, paired=True, scatter=0)
        assert values(fit(points, fixed={"hot_exponent": 0.3}))["cold_exponent"] == pytest.approx(
            0.4
        )

    def test_too_few_points_name_the_missing_corner(self, grid_points):
        with pytest.raises(NoResultError, match=r"1 more.*hot flow of 2 kg/s.*cold flow of 3 kg/s"):
            fit(grid_points((1, 2), (1, 3)).head(3))

    @pytest.mark.parametrize("model", ["power", "wilson"])
    def test_a_held_flow_is_left_out_and_said(self, grid_points, model):
        law = fit(grid_points(FIVE, (1.0, 1.02)), model=model)
        held = [p for p in law.listed_parameters.values() if p.status == "not varied"]
        assert [p.value for p in held] == [None]
        assert "cold flow was held constant at 1.01 kg/s" in law.notes[0]
        assert list(law.covers(1, [1.01, 1.2])) == [True, False]

    def test_one_operating_point_needs_given_exponents(self, grid_points):
        points = grid_points((1, 1, 1), (1,), scatter=0)
        with pytest.raises(NoResultError, match="same flow"):
            fit(points)
        law = fit(points, fixed={"hot_exponent": 0, "cold_exponent": 0})
        assert values(law)["c"] == pytest.approx(1000)

    def test_two_levels_cannot_give_a_curvature(self, grid_points):
        with pytest.raises(NoResultError, match=r"Two hot flows.*a third, near 1 kg/s"):
            fit(grid_points((0.5, 2), FIVE), model="wilson", free=["hot_exponent"])

    def test_scattered_cold_flows_are_no_families(self, grid_points):
        with pytest.raises(NoResultError, match="do not form families"):
            fit(grid_points(cold=np.geomspace(0.3, 3, 15)), model="shifted")

    def test_the_region_is_the_hull_and_not_the_box(self, grid_points):
        law = fit(grid_points((1, 2, 4, 1, 1), (1, 1, 1, 2, 4), paired=True))
        assert list(law.covers([1.5, 4, 3.5, 0.9], [1.5, 1, 3.5, 1])) == [True, True, False, False]

    def test_a_fit_that_does_not_converge_says_so(self, published_points, monkeypatch):
        monkeypatch.setattr(solver, "_MOST_EVALUATIONS", 1)
        unseen = published_points.iloc[::-1]  # a fit that another test has made is remembered
        with pytest.raises(NoResultError, match="did not converge"):
            fit(unseen, model="shifted")

    def test_a_negative_resistance_is_said_and_never_evaluated(self, grid_points):
        law = fit(
            grid_points(law=lambda h, c: 1 / (-1e-4 + 3e-4 * (h**-0.8 + c**-0.8))), model="wilson"
        )
        assert any("r0 is negative" in note for note in law.notes)
        with pytest.raises(NoResultError, match="no positive k"):
            law.evaluate(100, 100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "wilsen"}, 'Did you mean "wilson"'),
        ({"target": "k_std"}, r"needs an area and a \[standard\] section"),
        ({"fixed": {"hot_exp": 1}}, 'Did you mean "hot_exponent"'),
        ({"fixed": {"c": -1}}, "above zero"),
        ({"fixed": {"c": 1}, "free": ["c"]}, "both fixed and free"),
        ({"model": "shifted", "fixed": {"a": -1}}, "from 0"),
    ],
)
def test_bad_options(grid_points, options, message):
    with pytest.raises(InputError, match=message):
        fit(grid_points(), **options)


def test_the_solver_finds_an_exact_minimum():
    x = np.linspace(1, 2, 6)
    found = solver.solve_nonlinear(
        lambda b: 0.75 * x**3.9 - b[0] * x ** b[1], [1, 5], [(-np.inf, np.inf)] * 2
    )
    assert found == pytest.approx([0.75, 3.9], rel=1e-10)


@pytest.mark.parametrize("model", ["power", "wilson"])
def test_the_quick_regression_is_statsmodels(coil_points, model):
    whole, quick = (
        fit_points(coil_points, None, None, model=model, quick=q) for q in (False, True)
    )
    for name, parameter in whole.parameters.items():
        assert quick.parameters[name].value == pytest.approx(parameter.value, rel=1e-8)
        assert (quick.parameters[name].se or 0) == pytest.approx(parameter.se or 0, rel=1e-6)
    assert quick.loo_pct == pytest.approx(whole.loo_pct, rel=1e-8)
