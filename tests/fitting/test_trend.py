import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import curve_fit

from hxlab.errors import InputError, NoResultError
from hxlab.fitting import fouling_trend

START = pd.Timestamp("2022-01-03")
DAY = 86_400
CLEAN_FLOWS = [(hot, cold) for hot in (0.5, 1.0, 2.0) for cold in (0.6, 1.2, 2.4)]
MONTHLY = 30 * np.arange(1, 13)


def linear(days):
    return 4e-7 * days


def asymptotic(days):
    return 2.5e-4 * (1 - np.exp(-days / 200))


def plant(fouling, days=MONTHLY, *, scatter=0.0, clean_scatter=None, seed=0, each=2):
    """Nine clean points on day 0, then `each` points on each of `days`."""
    random = np.random.default_rng(seed)
    days = np.concatenate([np.zeros(9), np.repeat(days, each)])
    flows = np.vstack([CLEAN_FLOWS, random.uniform((0.5, 0.6), (2, 2.4), (len(days) - 9, 2))])
    clean = 2000 * flows[:, 0] ** 0.3 * flows[:, 1] ** 0.35
    errors = np.where(days == 0, scatter if clean_scatter is None else clean_scatter, scatter)
    return pd.DataFrame(
        {
            "run": np.where(days == 0, "new", "service"),
            "point": np.arange(len(days)).astype(str),
            "tested_at": START + pd.to_timedelta(days, "D"),
            "hot_flow_kg_s": flows[:, 0],
            "cold_flow_kg_s": flows[:, 1],
            "k_w_m2k": np.exp(random.normal(0, errors)) / (1 / clean + fouling(days)),
        }
    )


def day(moment):
    return (moment - START) / pd.Timedelta(days=1)


def last_cycle(points, **options):
    return fouling_trend(points, **options).cycles[-1].to_dict()


def half_width(cycle):
    return (cycle["resistance_high_m2k_w"] - cycle["resistance_low_m2k_w"]) / 2


def test_resistance_is_taken_at_equal_flows():
    points = fouling_trend(plant(asymptotic)).points
    expected = asymptotic(day(points["tested_at"]))
    np.testing.assert_allclose(points["resistance_m2k_w"], expected, atol=1e-15)


def test_linear_growth_is_recovered():
    trend = fouling_trend(plant(linear), allowance=2e-4)
    cycle = trend.cycles[-1].to_dict()
    assert cycle["growth"] == "linear"
    assert cycle["initial_rate_m2k_w_s"] == pytest.approx(4e-7 / DAY, rel=1e-6, abs=0)
    assert day(trend.forecast.date) == pytest.approx(500, abs=0.01)


def test_asymptotic_growth_is_recovered():
    trend = fouling_trend(plant(asymptotic), allowance=2.2e-4)
    cycle, forecast = trend.cycles[-1].to_dict(), trend.forecast
    assert cycle["growth"] == "asymptotic"
    assert cycle["asymptote_m2k_w"] == pytest.approx(2.5e-4, rel=2e-3)
    assert cycle["time_constant_s"] == pytest.approx(200 * DAY, rel=5e-3)
    assert day(forecast.earliest) <= -200 * math.log(1 - 2.2 / 2.5) <= day(forecast.latest)


def test_the_curve_agrees_with_scipy():
    trend = fouling_trend(plant(asymptotic, scatter=0.01, each=1), growth="asymptotic")
    tests = trend.points.groupby("tested_at")
    whole = tests["k_w_m2k"].agg(lambda k: (1 / k).mean())
    resistance = tests["resistance_m2k_w"].mean().where(whole.index > START, 0.0)
    (start, rise, tau), _ = curve_fit(
        lambda t, start, rise, tau: start + rise * (1 - np.exp(-t / tau)),
        *(day(whole.index), 1e4 * resistance),
        p0=(0, 2, 100),
        sigma=whole,
    )
    cycle = trend.cycles[-1].to_dict()
    assert cycle["time_constant_s"] / DAY == pytest.approx(tau, rel=5e-3)
    assert 1e4 * cycle["asymptote_m2k_w"] == pytest.approx(start + rise, rel=5e-3)


def test_an_allowance_above_the_asymptote_is_never_reached():
    forecast = fouling_trend(plant(asymptotic, scatter=0.002), allowance=4e-4).forecast
    assert (forecast.date, forecast.earliest, forecast.latest) == (None, None, None)


def test_a_cleaning_starts_it_again():
    points = plant(lambda days: linear(np.where(days < 200, days, days - 200)))
    trend = fouling_trend(points, allowance=2e-4, cleanings=[START + pd.Timedelta(days=200)])
    assert [len(cycle.dates) for cycle in trend.cycles] == [7, 6]
    assert day(trend.forecast.date) == pytest.approx(700, abs=0.01)


def test_cleanings_before_the_first_test_and_after_the_last():
    cleanings = ["2021-01-01", "2021-12-01", "2024-01-01"]
    trend = fouling_trend(plant(linear), allowance=2e-4, cleanings=cleanings)
    assert [str(cycle.cleaned_at.date()) for cycle in trend.cycles] == cleanings[1:]
    assert [cycle.growth for cycle in trend.cycles] == ["linear", None]
    assert trend.forecast is None


@pytest.mark.parametrize("days", [MONTHLY, [30], []])
def test_no_trend_is_claimed_from_scatter_or_too_few_tests(days):
    trend = fouling_trend(plant(lambda days: 0 * days, days, scatter=0.02), allowance=2e-4)
    assert (trend.to_dict()["growth"], trend.forecast) == (None, None)


def test_the_clean_fits_error_does_not_shrink_with_later_points():
    points = plant(linear, 10 * np.arange(1, 60), scatter=1e-4, clean_scatter=0.03, each=1)
    points.loc[9:, ["hot_flow_kg_s", "cold_flow_kg_s"]] = 1.0, 1.2
    points.loc[9:, "k_w_m2k"] = 1 / (5e-4 + linear(day(points["tested_at"])))
    cycle = last_cycle(points, cleanings=["2022-01-04"])

    logs = np.log(points.loc[:8, ["k_w_m2k", "hot_flow_kg_s", "cold_flow_kg_s"]].to_numpy())
    clean = sm.OLS(logs[:, 0], sm.add_constant(logs[:, 1:])).fit()
    at = clean.get_prediction([1.0, 0.0, math.log(1.2)])
    expected = np.ptp(at.conf_int()) / 2 / math.exp(at.predicted_mean.item())
    assert half_width(cycle) == pytest.approx(expected, rel=1e-3)


def test_a_sensors_error_scales_the_resistance_and_not_the_whole():
    points = plant(linear)
    budget = points[["run", "point"]].assign(
        source="area",
        kind="sensor",
        hot_flow_kg_s=0.0,
        cold_flow_kg_s=0.0,
        k_w_m2k=-0.02 * points["k_w_m2k"],
    )
    cycle = last_cycle(points, budget=budget, growth="linear")
    assert half_width(cycle) == pytest.approx(1.96 * 0.02 * linear(360), rel=1e-3)


@pytest.mark.parametrize(
    ("fouling", "true_day"), [(linear, 500), (asymptotic, -200 * math.log(1 - 2 / 2.5))]
)
def test_the_interval_holds_the_true_date_about_19_times_in_20(fouling, true_day):
    held = 0
    for seed in range(40):
        forecast = fouling_trend(plant(fouling, scatter=0.015, seed=seed), allowance=2e-4).forecast
        held += day(forecast.earliest) <= true_day <= day(forecast.latest or forecast.horizon)
    assert held >= 35


def test_a_plant_at_one_setting_needs_no_law():
    points = plant(linear).assign(hot_flow_kg_s=1.0, cold_flow_kg_s=1.0)
    points["k_w_m2k"] = 1 / (5e-4 + linear(day(points["tested_at"])))
    assert day(fouling_trend(points, allowance=2e-4).forecast.date) == pytest.approx(500, abs=0.01)


def test_a_trial_of_hours_has_a_test_at_each_moment():
    points = plant(lambda days: 1e-4 * days, np.arange(1, 13) / 12)
    trend = fouling_trend(points, allowance=2e-4, clean_until="2022-01-03 01:00")
    assert day(trend.forecast.date) == pytest.approx(2, abs=1e-3)


def test_the_clean_test_may_come_later():
    points = plant(linear)
    points.loc[:8, "tested_at"] = pd.Timestamp("2023-06-01")
    trend = fouling_trend(points, clean_runs=["new"], cleanings=["2023-06-01"])
    assert trend.cycles[0].to_dict()["resistance_m2k_w"] == pytest.approx(linear(360))


def test_points_that_cannot_be_used_are_counted():
    points = plant(linear).assign(status="ok")
    points.loc[10, "hot_flow_kg_s"] = 4.0
    points.loc[12, "tested_at"] = pd.NaT
    points.loc[14, ["status", "k_w_m2k"]] = "rejected", 1.0
    trend = fouling_trend(points, allowance=2e-4)
    assert trend.points.query("role == 'outside'")["point"].tolist() == ["10"]
    assert sum(note.startswith("Points left out") for note in trend.notes) == 2
    assert day(trend.forecast.date) == pytest.approx(500, abs=0.01)


@pytest.mark.parametrize(
    ("fouling", "remark"),
    [
        (lambda days: 2e-9 * days**2, "speeding up"),
        (lambda days: -2e-7 * days, "falls with time"),
        (lambda days: linear(days % 205), "drops between 2022-07-22 and 2022-08-01"),
        (lambda days: 1e-7 * days, "times as far ahead"),
        (lambda days: linear(days) + 1e-5 * np.sin(days / 25), "same side"),
    ],
)
def test_doubts_are_told(fouling, remark):
    points = plant(fouling, 10 * np.arange(1, 37), scatter=0.002)
    notes = fouling_trend(points, allowance=2e-4, growth="linear").notes
    assert any(remark in note for note in notes)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"tested_at": pd.NaT}, {}, "no dates"),
        ({"k_w_m2k": np.nan}, {}, "needs an area"),
        ({"ua_w_k": 1.0}, {}, "different areas"),
        ({}, {"allowance": 0.0}, "above zero"),
        ({}, {"growth": "lineal"}, 'Did you mean "linear"'),
        ({}, {"clean_runs": ["neww"]}, 'Did you mean "new"'),
        ({}, {"clean_until": "2020-01-01"}, "first is of 2022-01-03"),
        ({}, {"cleanings": ["03/04/2022"]}, "not a date"),
    ],
)
def test_bad_input_is_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        fouling_trend(plant(linear).assign(**change), **options)


def test_one_clean_point_is_too_few():
    with pytest.raises(NoResultError, match="clean points give no law"):
        fouling_trend(plant(linear)[8:])
