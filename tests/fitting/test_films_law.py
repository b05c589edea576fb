"""The law that knows temperature, by its check values and against a unit of another form."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from double_pipe import GLYCOL, RIG, readings, series_of, truth, usual_series
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition import load_rig, parse_rig
from hxlab.errors import InputError, NoResultError
from hxlab.fitting import fit, load_fit, plan, predict, rank_models, save_fit
from hxlab.pipeline import reduce_file
from hxlab.thermal import Air, Glycol, lmtd, saturation_temperature

PLATE = Path(__file__).parents[1] / "fixtures" / "false-claims" / "plate"
pytestmark = pytest.mark.filterwarnings("ignore::hxlab.notes.HxlabWarning")


@pytest.fixture(scope="module")
def law():
    return usual_series().fit(model="films")


@pytest.fixture(scope="module")
def coil_law(coil):
    rig = load_rig(coil / "rig.toml")
    fixed = {"hot_m": 0.8, "cold_m": 0.6, "prandtl_n": 1 / 3}
    return fit(reduce_file(coil / "points.csv", rig).points, model="films", rig=rig, fixed=fixed)


@pytest.mark.parametrize(
    ("liquid", "duties"), [(None, [6526, 2236]), (Glycol("ethylene-glycol", 0.4), [5919, 1938])]
)
def test_the_coils_check_values(coil_law, liquid, duties):
    rows = predict(coil_law, 0.15, 0.5, hot_in=[90, 45], cold_in=20, air=Air(), hot_fluid=liquid)
    assert list(rows["q_w"]) == pytest.approx(duties, rel=0.005)
    assert set(rows["is_estimate"]) == {liquid is not None}


def test_the_coils_flows_in_two_catalogue_regimes(coil_law):
    rows = predict(coil_law, None, 0.5, hot_in=[90, 70], hot_out=[80, 50], cold_in=20, air=Air())
    assert list(rows["q_w"]) == pytest.approx([6569, 3090], rel=0.01)
    assert list(rows["hot_flow_kg_s"]) == pytest.approx([0.1564, 0.0369], rel=0.01)
    assert list(rows["in_tested_region"]) == [True, False]


@pytest.mark.parametrize("count", [9, 10], ids=["one level", "and a cold point"])
def test_a_plate_unit_from_30_to_150_degrees(count):
    rig, true = load_rig(PLATE / "rig.toml"), pd.read_csv(PLATE / "truth.csv")
    law = fit(reduce_file(PLATE / "readings.csv", rig).points.head(count), rig=rig)
    rows = predict(law, 1.1, 1.1, hot_in=true["hot_in"], cold_in=true["cold_in"])
    assert list(rows["q_w"]) == pytest.approx(list(true["true_duty_w"]), rel=0.01)


def test_tests_at_65_and_40_rate_other_inlets_within_their_interval(law):
    hot, cold, hot_in, share = (
        np.random.default_rng(0).uniform([0.3, 0.3, 35, 0.3], [0.9, 0.9, 150, 0.7], (30, 4)).T
    )
    rows = predict(law, hot, cold, hot_in=hot_in, cold_in=share * hot_in)
    true = np.array(
        [truth(*regime)[0] for regime in zip(hot, cold, hot_in, share * hot_in, strict=True)]
    )
    assert np.mean((rows["q_low_w"] < true) & (true < rows["q_high_w"])) >= 0.9
    assert (rows["q_w_u95"] / true).median() < 0.04
    flows_only = usual_series().fit(model="power")
    rival = predict(flows_only, hot, cold, hot_in=hot_in, cold_in=share * hot_in)
    assert (rows["q_w"] / true - 1).abs().max() < (rival["q_w"] / true - 1).abs().max() / 2


def test_a_second_level_of_temperature_brings_a_hot_regime_nearer(law):
    both = series_of(pd.concat([readings(), readings(90, 60, seed=1)], ignore_index=True))
    one, two = (
        predict(each, 0.4, 0.4, hot_in=130, cold_in=70).iloc[0]
        for each in (law, both.fit(model="films"))
    )
    true = truth(0.4, 0.4, 130, 70)[0]
    assert abs(two["q_w"] - true) < min(abs(one["q_w"] - true) / 2, two["q_w_u95"])


@given(st.floats(0.1, 2), st.floats(0.1, 2), st.floats(30, 150), st.floats(0.1, 0.9))
def test_the_duty_grows_with_a_flow_and_is_that_of_the_k_shown(law, hot, cold, hot_in, share):
    rows = predict(law, [hot, 1.1 * hot], cold, hot_in=hot_in, cold_in=share * hot_in)
    ends = rows[["hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c"]].to_numpy().T
    assert rows["q_w"].is_monotonic_increasing
    assert rows["q_w"].to_numpy() == pytest.approx(rows["ua_w_k"].to_numpy() * lmtd(*ends))


def test_another_liquid_is_within_its_interval_and_has_no_pressure_drop():
    series = usual_series()
    law = fit(series.used.eval("hot_dp_pa = 9e3 * hot_flow_kg_s**2"), rig=series.rig)
    glycol = Glycol("ethylene-glycol", 0.3)
    row = predict(law, 0.6, 0.5, hot_in=80, cold_in=40, hot_fluid=glycol).iloc[0]
    assert row["q_low_w"] < truth(0.6, 0.5, 80, 40, hot_fluid=GLYCOL)[0] < row["q_high_w"]
    assert row["q_high_w"] < truth(0.6, 0.5, 80, 40)[0]
    assert "hot_dp_pa" not in row
    with pytest.raises(InputError, match="Only a liquid"):
        predict(law, 0.6, 0.5, hot_in=80, cold_in=40, hot_fluid=Air())


def test_the_shares_add_up_and_the_exponents_are_those_of_turbulent_flow(law):
    found = {name: each["value"] for name, each in law.to_dict()["parameters"].items()}
    assert list(found) == ["wall_share", "hot_share", "cold_share", "hot_m", "cold_m", "prandtl_n"]
    assert sum(list(found.values())[:3]) == pytest.approx(1, abs=1e-6)
    assert 0.65 < found["hot_m"] < 1
    assert 0.65 < found["cold_m"] < 1


def test_with_no_temperatures_it_is_read_at_the_tested_inlets(law):
    points = usual_series().used
    k = law.evaluate(points["hot_flow_kg_s"], points["cold_flow_kg_s"])
    assert k == pytest.approx(points["k_w_m2k"].to_numpy(), rel=0.005)
    with pytest.raises(InputError, match='Did you mean "hot_in"'):
        law.evaluate(0.5, 0.5, hot_inn=50)


def test_a_sensors_part_is_what_its_error_does_to_the_fit(law):
    table = readings()
    erring = series_of(table.assign(cold_in=table["cold_in"] + 0.03)).fit(model="films")
    state = {"hot_flow": 0.5, "cold_flow": 0.6, "hot_mean": 100.0, "cold_mean": 70.0}
    moved = np.log(erring.evaluate(**state) / law.evaluate(**state))
    assert law.estimate(**state).sensors["cold_in"] == pytest.approx(moved, rel=0.1)


@pytest.mark.parametrize(
    ("factor", "inside"), [(0.97, False), (0.99, True), (2 * 3.2 * 0.9, True), (2 * 3.2, False)]
)
def test_the_region_runs_from_the_lowest_flow_over_viscosity_to_twice_the_highest(factor, inside):
    series = series_of(readings(flows=[(h, c) for h in (0.25, 0.45, 0.8) for c in (0.4, 0.5)]))
    points, law = series.used, series.fit(model="films")
    means = (points["hot_in_c"] + points["hot_out_c"]) / 2
    viscosity = PropsSI("V", "T", means.to_numpy() + 273.15, "P", 1e6, "Water")
    tested = points["hot_flow_kg_s"] / viscosity
    asked = factor * (tested.min() if factor < 1 else tested.max() / 3.2 * 1.03)
    flow = asked * PropsSI("V", "T", 363.15, "P", 1e6, "Water")
    assert law.covers(flow, 0.5, hot_mean=90, cold_mean=45) == inside


def test_a_saved_law_rates_alike(law, tmp_path):
    save_fit(law, tmp_path / "law.json")
    loaded = load_fit(tmp_path / "law.json")
    assert loaded.to_dict() == law.to_dict()
    rows = (predict(each, [0.3, 2], 0.5, hot_in=120, cold_in=20) for each in (loaded, law))
    pd.testing.assert_frame_equal(*rows)


def test_two_levels_of_temperature_put_it_first_in_the_ranking():
    series = series_of(pd.concat([readings(), readings(90, 60, seed=1)], ignore_index=True))
    ranking = rank_models(series.used, rig=series.rig)
    assert ranking["model"][0] == "films"
    assert ranking["loo_pct"][1] > 5 * ranking["loo_pct"][0]


def test_shares_may_be_fixed_if_they_can_add_up():
    found = usual_series().fit(model="films", fixed={"wall_share": 0.1}).parameters
    assert found["hot_share"].value + found["cold_share"].value == pytest.approx(0.9, abs=1e-4)
    with pytest.raises(InputError, match="must add up to 1"):
        usual_series().fit(model="films", fixed={"wall_share": 0.6, "hot_share": 0.6})


@pytest.mark.parametrize(
    ("flows", "fluid", "said"),
    [
        ([(0.5, c) for c in (0.3, 0.4, 0.6, 0.8)], '"water"', "hot flow, which was not varied"),
        ([(0.3, 0.3), (0.3, 0.8), (0.8, 0.3)], '"water"', "needs 4 usable points"),
        (
            [(0.3, 0.3), (0.3, 0.8), (0.8, 0.3), (0.8, 0.8)],
            '{ cp = "4.18 kJ/(kg*K)" }',
            "viscosity",
        ),
    ],
)
def test_what_it_cannot_be_had_from(flows, fluid, said):
    series = series_of(readings(flows=flows), RIG.replace('"water"', fluid))
    with pytest.raises(NoResultError, match=said):
        series.fit(model="films")


def test_condensing_steam_is_part_of_the_wall_whatever_its_channels_read():
    text = RIG.replace('"water", pressure = "10 bar"', '"steam", pressure = "2 bar"', 1)
    text = text.replace('hot_flow = { from = "hot_flow", unit = "kg/s", u = "0.3 %" }', "")
    steam, flows = float(saturation_temperature(2e5)), np.array([0.25, 0.35, 0.5, 0.65, 0.8])
    # A very large flow of water at that temperature stands for the steam.
    outlets = [truth(500, flow, steam, 20)[2] for flow in flows]
    table = pd.DataFrame({"cold_flow": flows, "cold_out": outlets, "cold_in": 20})
    law = series_of(table.assign(hot_in=140, hot_out=100), text).fit(model="films")
    assert law.mean_temperatures["hot"] == pytest.approx(steam, abs=1e-6)
    assert "hot_share" not in law.parameters
    row = predict(law, None, 0.5, hot_in=150, cold_in=60).iloc[0]
    assert row["q_low_w"] < truth(500, 0.5, 150, 60)[0] < row["q_high_w"]


def test_an_oils_viscosity_follows_from_two_values():
    def true(t):
        return PropsSI("V", "T", t + 273.15, "P", 1e6, "INCOMP::T66")

    table = ", ".join(f'"{t} degC" = "{true(t)} Pa*s"' for t in (100, 40))
    oil = f'{{ cp = "1.7 kJ/(kg*K)", viscosity = {{ {table} }} }}'
    fluid = parse_rig(RIG.replace('"water"', oil, 1)).hot.make_fluid()
    for t, within in ((40, 1e-9), (70, 0.08), (100, 1e-9), (120, 0.08)):
        assert math.log(fluid.viscosity(t) / true(t)) == pytest.approx(0, abs=within)
    rising = '{ cp = "2 kJ/(kg*K)", viscosity = { "40 degC" = "1 mPa*s", "90 degC" = "2 mPa*s" } }'
    with pytest.raises(InputError, match=r"line 3 \(hot.fluid.viscosity\).*falls as it warms"):
        parse_rig(RIG.replace('"water"', rising, 1))


def test_a_plan_starts_at_the_corners_and_expects_what_the_fit_then_gives():
    planned = plan((0.25, 0.8), (0.25, 0.8), count=9, model="films", scatter=0.002).tests
    flows = list(zip(planned["hot_flow_kg_s"], planned["cold_flow_kg_s"], strict=True))
    assert sorted(flows[:4]) == [(0.25, 0.25), (0.25, 0.8), (0.8, 0.25), (0.8, 0.8)]
    series = series_of(readings(flows=flows))
    law = fit(series.used, model="films", rig=series.rig)
    grid = np.meshgrid(*[np.geomspace(0.25, 0.8, 9)] * 2)
    worst = 100 * law.estimate(*grid).relative_u95.max() * 0.002 / law.point_scatter
    assert planned["worst_interval_pct"].iloc[-1] == pytest.approx(worst, rel=0.2)
    more = plan((0.2, 1), (0.2, 1), count=2, model="films", points=series.used, rig=series.rig)
    assert more.tests["worst_interval_pct"].iloc[-1] < more.worst_so_far_pct
