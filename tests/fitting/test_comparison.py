import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from hxlab.errors import InputError
from hxlab.fitting import compare, fit


def test_a_gain_is_found_with_its_interval(grid_points):
    gained = grid_points(law=lambda h, c: 1193 * h**0.3 * c**0.4, seed=1)
    comparison = compare({"12 tubes": fit(grid_points()), "2×6": fit(gained)}, 1.5, 0.8)
    row = comparison.differences.iloc[0]
    assert (row["law"], row["reference"]) == ("2×6", "12 tubes")
    assert 16 < row["difference_low_pct"] < 19.3 < row["difference_high_pct"] < 23
    assert comparison.tests["differ"].item()


def test_two_power_laws_on_one_design_give_chows_f(grid_points):
    a, b = grid_points(), grid_points(seed=1)
    both = pd.concat([a.assign(unit="a"), b.assign(unit="b")])
    terms = "(np.log(hot_flow_kg_s) + np.log(cold_flow_kg_s))"
    apart, pooled = (
        smf.ols(f"np.log(k_w_m2k) ~ {t}", both).fit() for t in (f"unit * {terms}", terms)
    )
    test = compare({"a": fit(a), "b": fit(b)}).tests.iloc[0]
    assert test["f"] == pytest.approx(apart.compare_f_test(pooled)[0], rel=1e-6)
    assert 6 <= test["dof"] <= 12


def test_laws_that_cross_differ_though_they_agree_in_the_middle(grid_points):
    steeper = grid_points(law=lambda h, c: 1000 * h**0.4 * c**0.4, seed=1)
    comparison = compare({"a": fit(grid_points()), "b": fit(steeper)})
    assert abs(comparison.differences["difference_pct"].item()) < 1
    assert comparison.tests["differ"].item()


def test_equal_laws_are_told_apart_one_time_in_twenty(grid_points):
    laws = [fit(grid_points(seed=seed, scatter=0.01 + 0.02 * (seed % 2))) for seed in range(240)]
    pairs = zip(laws[::2], laws[1::2], strict=True)
    alarms = sum(compare({"a": a, "b": b}).tests["differ"].item() for a, b in pairs)
    assert 1 <= alarms <= 13  # the central 99 % of Binomial(120, 0.05)


def test_shared_sensors_cancel_and_another_exchangers_area_does_not(grid_points, budget_of):
    def law(exchanger, gain):
        points = (
            grid_points(scatter=0).assign(exchanger=exchanger).eval(f"k_w_m2k = k_w_m2k * {gain}")
        )
        return fit(points, budget=budget_of(points, t={"k_w_m2k": 0.03}, area={"k_w_m2k": -0.001}))

    def half_width(other, same_sensors):
        laws = {"a": law("x", 1), "b": law(other, 1.02)}
        row = compare(laws, same_sensors=same_sensors).differences.iloc[0]
        return np.log((100 + row["difference_high_pct"]) / 102)

    assert half_width("x", True) == pytest.approx(0, abs=1e-9)
    assert half_width("y", True) == pytest.approx(1.96 * 2**0.5 * 0.001, rel=1e-3)
    assert half_width("y", False) == pytest.approx(1.96 * 2**0.5 * np.hypot(0.03, 0.001), rel=1e-3)


def test_a_slope_that_one_law_lacks_is_not_tested(grid_points):
    laws = {"a": fit(grid_points()), "b": fit(grid_points((0.5, 1, 1.5, 2), (1,), seed=1))}
    test = compare(laws).tests.iloc[0]
    assert (test["terms"], test["differ"]) == (2, False)


def test_k_is_not_compared_with_ua(grid_points):
    with pytest.raises(InputError, match="same --target"):
        compare({"a": fit(grid_points()), "b": fit(grid_points(), target="ua")})
