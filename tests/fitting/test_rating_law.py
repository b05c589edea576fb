"""Which law rates, what its interval allows for, and that every command follows temperature."""

import json
import math
from pathlib import Path

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from double_pipe import AREA, GRID, LENGTH, RIG, readings, series_of, truth, usual_series

from hxlab.fitting import compare, fit, fouling_trend, load_fit, predict, save_fit
from hxlab.fitting.prediction import predict_regimes
from hxlab.fitting.tested_exchanger import TestedExchanger as Unit
from hxlab.notes import HxlabWarning

FIXTURES = Path(__file__).parents[1] / "fixtures"
HOT = (
    "--hot-flow",
    "0.4 kg/s",
    "--cold-flow",
    "0.4 kg/s",
    "--hot-in",
    "130 degC",
    "--cold-in",
    "70 degC",
)
CASE = """
[exchanger]
fit = { exchanger = "pipe" }
fouling = "0.1 m2*K/kW"
[[regime]]
name = "winter"
duty = "DUTY W"
hot_in = "150 degC"
cold_in = "70 degC"
hot_flow = "0.4 kg/s"
cold_flow = "0.4 kg/s"
"""


@pytest.fixture
def stored(hxlab):
    Path("rig.toml").write_text(RIG, "utf-8")
    readings().to_csv("run.csv", index=False)
    assert hxlab("ingest", "run.csv", "--rig", "rig.toml").code == 0


def unknowns(law, **at):
    return {name: float(u) for name, u in Unit.of(law).estimate(at).unknowns.items()}


def test_films_rates_until_the_user_chooses_another_law(hxlab, stored):
    def rated(*options):
        outcome = hxlab("predict", *HOT, *options, "--format", "json")
        (row,) = outcome.json
        assert row["q_low_w"] < truth(0.4, 0.4, 130, 70)[0] < row["q_high_w"]
        assert f"Rated by the {row['model']} law" in outcome.err
        assert ("films law would follow" in outcome.err) == (row["model"] != "films")
        return row["model"]

    assert rated() == "films"
    assert rated("--model", "power") == "power"
    assert hxlab("fit", "--save", "law.json", "--format", "json").json["model"] == "power"
    assert (rated(), rated("--fit", "law.json")) == ("films", "power")
    for options in (("--model", "wilson"), ("--model", "power"), ("--fix", "hot_exponent=0.3")):
        model = hxlab("fit", *options, "--format", "json").json["model"]
        assert rated() == model
    assert hxlab("fit").code == 0
    assert rated() == "films"


def test_a_duty_lists_its_budget_by_name(hxlab, stored):
    (row,) = hxlab("predict", *HOT, "--format", "json").json
    budget = row["q_budget_w"]
    assert budget["mean properties for local ones"] == pytest.approx(0.005 * row["q_w"])
    assert row["q_w_u95"] == pytest.approx(2 * math.hypot(*budget.values()), rel=0.05)
    assert "hot temperature beyond the tests" in hxlab("predict", *HOT).out


@pytest.mark.parametrize("name", ["ethylene-glycol 30 %", "30,0% Ethylene Glycol"])
def test_the_command_takes_another_liquid(hxlab, stored, name):
    regime = [part.replace("130", "90") for part in HOT]
    outcome = hxlab("predict", *regime, "--hot-fluid", name, "--format", "json")
    assert outcome.json[0]["is_estimate"]
    assert "is an estimate" in outcome.err
    refused = hxlab("predict", *regime, "--hot-fluid", name.replace("%", ""))
    assert (refused.code, "--hot-fluid" in refused.err) == (2, True)


def test_a_unit_is_sized_for_150_degrees_from_tests_at_65(hxlab, stored):
    duty = truth(0.4, 0.4, 150, 70, fouling=1e-4, length=1.5 * LENGTH)[0]
    Path("case.toml").write_text(CASE.replace("DUTY", str(duty)), "utf-8")
    sizing = hxlab("size", "case.toml", "--format", "json").json
    (row,) = sizing["regimes"]
    ends = (1 / (1 / row[f"k_clean_{end}_w_m2k"] + 1e-4) for end in ("high", "low"))
    least, most = (sizing["area_m2"] * row["k_fouled_w_m2k"] / k for k in ends)
    assert least < 1.5 * AREA < most < 1.2 * least
    assert (sizing["rated_by"]["model"], sizing["is_estimate"]) == ("films", False)


def test_a_law_of_the_flows_that_predicts_far_better_is_kept():
    series = usual_series()
    points = series.used.eval("k_w_m2k = 5000 * hot_flow_kg_s**0.1 * cold_flow_kg_s**0.7")
    points = points.assign(ua_w_k=AREA * points["k_w_m2k"])
    unit = Unit.of(fit(points, rig=series.rig))
    (note,) = (n for n in predict_regimes(unit, 0.5, 0.5, 65, 40).notes if n.code == "rated_by")
    assert unit.law.model == "power"
    assert "leave-one-out error is 0.00 %" in note


def test_where_films_cannot_be_had_the_note_says_why():
    series = series_of(readings(flows=[(0.5, cold) for cold in (0.3, 0.4, 0.6, 0.8)]))
    with pytest.warns(HxlabWarning) as caught:
        row = predict(series.fit(), 0.5, 0.5, hot_in=100, cold_in=60).iloc[0]
    assert row["q_low_w"] < truth(0.5, 0.5, 100, 60)[0] < row["q_high_w"]
    assert any("hot flow, which was not varied" in str(each.message) for each in caught)


def test_the_limit_of_a_law_of_the_flows_is_the_larger_change_of_a_film():
    def log_film(t):
        cp, mu, conductivity = (PropsSI(name, "T", t + 273.15, "P", 1e6, "Water") for name in "CVL")
        return math.log(conductivity * mu**-0.8 * (cp * mu / conductivity) ** (1 / 3))

    series = usual_series()
    tested = (series.used["cold_in_c"] + series.used["cold_out_c"]).mean() / 2
    law = series.fit(model="power")
    parts = unknowns(law, hot_flow=0.5, cold_flow=0.5, hot_mean=55, cold_mean=15)
    limit = (log_film(15) - log_film(tested)) / math.sqrt(3)
    assert list(parts.values()) == pytest.approx([law.rms_pct / 100, limit], rel=2e-3)


@pytest.mark.parametrize("more", ["", ', viscosity = "0.5 mPa*s", conductivity = "0.64 W/(m*K)"'])
def test_a_liquid_of_constant_properties_is_allowed_two_percent_a_kelvin(more):
    series = series_of(readings(), RIG.replace('"water"', f'{{ cp = "4.18 kJ/(kg*K)"{more} }}'))
    means = series.used.eval("(hot_in_c + hot_out_c) / 2")
    gap = 90 - (means.max() if more else means.mean())
    parts = unknowns(series.fit(), hot_flow=0.5, cold_flow=0.5, hot_mean=90, cold_mean=45)
    assert max(parts.values()) == pytest.approx(0.02 * gap / math.sqrt(3))


def test_the_terms_of_films_follow_their_definitions():
    series = usual_series()
    law, points = series.fit(model="films"), series.used
    hottest = points.eval("(hot_in_c + hot_out_c) / 2").max()
    at = {"hot_flow": 0.3, "cold_flow": 1.5, "hot_mean": 90.0, "cold_mean": 45.0}
    parts = unknowns(law, **at, hot_in=105, cold_in=40)

    def change(**nearest):
        return math.log(law.evaluate(**at) / law.evaluate(**at | nearest))

    means = points.eval("(cold_in_c + cold_out_c) / 2").to_numpy() + 273.15
    highest = (points["cold_flow_kg_s"] / PropsSI("V", "T", means, "P", 1e6, "Water")).max()
    edge, m = highest * PropsSI("V", "T", 318.15, "P", 1e6, "Water"), law.parameters["cold_m"].value
    assert {name: u for name, u in parts.items() if u} == pytest.approx(
        {
            "shape of the law": law.rms_pct / 100,
            "hot temperature beyond the tests": 0.15 * change(hot_mean=hottest),
            "cold flow beyond the tested range": change(cold_flow=edge)
            * math.hypot(0.1, max(m - 0.8, 0))
            / m,
            "inlet difference beyond the tests": 0.00025 * 40,
        },
        rel=2e-3,
    )


@pytest.mark.parametrize(("cold_mean", "power"), [(80.0, 1), (20.0, 2)])
def test_temperatures_that_move_k_one_way_add_outright_and_others_in_squares(cold_mean, power):
    at = {"hot_flow": 0.3, "cold_flow": 0.5, "hot_mean": 90.0, "cold_mean": cold_mean}
    parts = unknowns(usual_series().fit(model="films"), **at)
    hot, cold, both = (u for name, u in parts.items() if "temperature" in name)
    expected = (abs(hot) ** power + abs(cold) ** power) ** (1 / power)
    assert min(abs(hot), abs(cold)) > 0.005
    assert math.hypot(hot, cold, both) == pytest.approx(expected)


@pytest.mark.parametrize("error", [1.005, 1.04])
def test_a_balance_that_the_sensors_do_not_explain_widens_the_duty(error):
    series = series_of(readings().eval(f"hot_flow = hot_flow * {error}"))
    rated = predict_regimes(Unit.of(series.fit()), 0.5, 0.5, 65, 40)
    part = rated.budget.get("unclosed balance", 0.0) / rated.table["q_w"]
    half = (error - 1) / (error + 1) if error > 1.01 else 0
    assert part.item() == pytest.approx(half / math.sqrt(3), rel=0.05)


def test_a_fit_saved_with_no_temperatures_still_has_its_limit(tmp_path):
    law, path = usual_series().fit(model="power"), tmp_path / "law.json"
    save_fit(law, path)
    document = json.loads(path.read_text("utf-8")) | {"version": 1}
    for point in document["points"]:
        for key in ("hot_in_c", "cold_in_c", "hot_mean_c", "cold_mean_c"):
            del point[key]
    path.write_text(json.dumps(document), "utf-8")
    assert load_fit(path).mean_temperatures == pytest.approx(law.mean_temperatures, abs=0.05)


@pytest.mark.parametrize("fouling", [0.0, 3e-5])
def test_two_seasons_are_compared_at_one_temperature(fouling):
    winter = series_of(readings(50, 25, fouling=fouling, seed=1))
    comparison = compare({"a": usual_series().fit(), "b": winter.fit()}, same_sensors=True)
    row = comparison.differences.iloc[0]
    true = 100 * (1 / (1 + fouling * row["reference_k_w_m2k"]) - 1)
    assert row["difference_low_pct"] < true < row["difference_high_pct"]
    assert comparison.tests["differ"].item() == bool(fouling)
    assert [law.model for law in comparison.laws.values()] == ["power", "power"]
    assert [law.model for law in comparison.rated_by.values()] == ["films", "films"]


def test_a_clean_unit_through_the_seasons_shows_no_growth(hxlab):
    source = FIXTURES / "seasons" / "tests.csv", "--rig", FIXTURES / "seasons" / "rig.toml"
    trend = hxlab("trend", *source, "--format", "json").json
    assert (trend["clean_fit"]["model"], trend["rated_by"]["model"]) == ("power", "films")
    assert trend["growth"] is None
    assert trend["cycles"][0]["resistance_m2k_w"] == pytest.approx(5e-6, abs=1e-6)
    assert 5e-6 < trend["detectable_m2k_w"] < 2e-5
    assert hxlab("trend", *source, "--model", "power", "--format", "json").json["growth"] is None


@pytest.mark.parametrize("monthly", [0.0, 6e-6])
def test_fouling_alone_is_found_while_the_spring_warms_the_water(monthly):
    tests = [
        readings(
            50 + 3 * month,
            20 + 3 * month,
            flows=GRID[4:5] if month else GRID,
            fouling=monthly * month,
            seed=month,
        ).assign(date=pd.Timestamp(2026, month + 1, 15))
        for month in range(7)
    ]
    series = series_of(pd.concat(tests, ignore_index=True), f'{RIG}date = {{ from = "date" }}')
    trend = fouling_trend(series.used, budget=series.budget, rig=series.rig).to_dict()
    assert (trend["growth"] is not None) == bool(monthly)
    cycle = trend["cycles"][0]
    assert cycle["resistance_low_m2k_w"] < 6 * monthly < cycle["resistance_high_m2k_w"]
