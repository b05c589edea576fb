import math

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.readings import convert_frame
from hxlab.acquisition.rig import parse_rig
from hxlab.pipeline.readings_to_points import reduce_points, reduce_readings

LOG_MEAN = 10 / math.log(50 / 40)
WATER, AIR = 'fluid = "water"', 'fluid = "air"'


def physics(frame, rig):
    return reduce_points(convert_frame(frame, rig), rig)


def test_a_balanced_point(water_rig, table):
    [point] = reduce_readings(table(), water_rig()).itertuples()
    assert (point.q_hot_w, point.q_cold_w, point.balance_pct) == (80e3, 80e3, 0)
    assert point.k_w_m2k == pytest.approx(80e3 / LOG_MEAN / 2)
    assert point.effectiveness == pytest.approx(20 / 60)
    assert point.ntu == pytest.approx(20 / LOG_MEAN)
    assert (point.status, point.flags, point.notes) == ("ok", [], "")


def test_duty_is_the_mean_of_the_sides(water_rig, table):
    point = physics(table(cold_out=29), water_rig()).iloc[0]
    assert point.q_w == pytest.approx(76e3)
    assert point.balance_pct == pytest.approx(100 * 8 / 76)


@pytest.mark.parametrize(
    ("channel", "column", "value"),
    [
        ("hot_flow", "hot_flow_kg_s", 1),
        ("cold_flow", "cold_flow_kg_s", 2),
        ("hot_out", "hot_out_c", 60),
        ("cold_out", "cold_out_c", 30),
    ],
)
def test_the_balance_gives_any_one_term(water_rig, table, channel, column, value):
    point = physics(table(), water_rig(**{channel: None})).iloc[0]
    assert point[column] == pytest.approx(value)
    assert point.ua_w_k == pytest.approx(80e3 / LOG_MEAN)
    assert math.isnan(point.balance_pct)


def test_equal_end_differences_and_zero_celsius_are_ordinary(water_rig, table):
    readings = table(cold_flow=1, hot_in=50.1, hot_out=30.1, cold_in=0, cold_out=20)
    [point] = reduce_readings(readings, water_rig(hot=WATER, cold=WATER)).itertuples()
    assert (point.status, point.dt_mean_k) == ("ok", pytest.approx(30.1))


@pytest.mark.parametrize(
    ("arrangement", "expected"),
    [
        ('"parallel"', 30 / math.log(60 / 30)),
        ('"mean-hot"', 10 / math.log(50 / 40)),
        ('"mean-cold"', 20 / math.log(55 / 35)),
        ('"shells-1"', LOG_MEAN * ht.F_LMTD_Fakheri(80, 60, 20, 30, shells=1)),
        ('"counterflow"\ncorrection = 0.9', 0.9 * LOG_MEAN),
    ],
)
def test_arrangements(water_rig, table, arrangement, expected):
    rig = water_rig(exchanger=f"arrangement = {arrangement}")
    assert physics(table(), rig).dt_mean_k[0] == pytest.approx(expected)


@pytest.mark.parametrize(("keys", "t"), [("", 80), (', at = "hot_out"', 60)])
def test_a_volume_flow_is_weighed_at_the_meter(water_rig, table, keys, t):
    point = physics(table(hot_flow=60), water_rig(hot=WATER, hot_flow=f'unit = "L/min"{keys}'))
    density = PropsSI("D", "T", t + 273.15, "P", 101325, "Water")
    assert point.hot_flow_kg_s[0] == pytest.approx(density / 1e3, rel=1e-4)


def test_an_air_volume_follows_the_barometer(water_rig, table):
    rig = water_rig(cold=AIR, cold_flow='unit = "m3/s"', barometer='value = "800 hPa"')
    density = PropsSI("D", "T", 293.15, "P", 8e4, "Air")
    assert physics(table(), rig).cold_flow_kg_s[0] == pytest.approx(2 * density, rel=1e-3)


def test_steam_at_a_gauge_pressure_condenses_by_the_barometer(water_rig, table):
    rig = water_rig(
        hot='fluid = "steam"',
        hot_in=None,
        hot_out=None,
        hot_pressure='unit = "barg"',
        barometer='unit = "hPa"',
    )
    boiling = PropsSI("T", "P", 1.9e5, "Q", 0, "Water") - 273.15
    latent = np.diff([PropsSI("H", "P", 1.9e5, "Q", x, "Water") for x in (0, 1)])[0]
    readings = table(hot_flow=80e3 / latent, hot_pressure=1, barometer=900)
    [point] = reduce_readings(readings, rig).itertuples()
    assert point.status == "ok"
    assert point.balance_pct == pytest.approx(0, abs=0.02)
    assert point.ntu == pytest.approx(math.log((boiling - 20) / (boiling - 30)), rel=3e-4)


def test_subcooled_condensate_adds_duty_and_leaves_the_driving_difference(water_rig, table):
    point = physics(table(hot_in=120, hot_out=90), water_rig(hot='fluid = "steam"', hot_flow=None))
    drop = PropsSI("H", "T", 393.15, "Q", 1, "Water") - PropsSI("H", "T", 363.15, "Q", 0, "Water")
    assert point.hot_flow_kg_s[0] == pytest.approx(80e3 / drop, rel=2e-4)
    assert point.dt_mean_k[0] == pytest.approx(10 / math.log(100 / 90))


def two_runs(ratios, hot_means=(60, 85), flows=(1, 1.02)):
    hot_mean, flow = np.array(hot_means), np.array(flows)
    rise = np.array(ratios) * (hot_mean - 20)
    drop = 2 * rise / flow
    return pd.DataFrame(
        {"hot_flow": flow, "cold_flow": 2.0, "cold_in": 20.0, "cold_out": 20 + rise}
        | {"hot_in": hot_mean + drop / 2, "hot_out": hot_mean - drop / 2}
    )


def test_the_standard_outlet_is_interpolated_between_two_runs(water_rig):
    points = reduce_readings(two_runs([0.18, 0.19]), water_rig("[standard]"))
    assert list(points.cold_out_std_c) == pytest.approx([27.22, 27.22])
    assert set(points.std_rule) == {"interpolated"}


@pytest.mark.parametrize(
    "runs", [{"flows": (1, 1.04)}, {"hot_means": (76, 85)}, {"hot_means": (30, 41)}]
)
def test_runs_that_do_not_qualify_keep_their_own_ratio(water_rig, runs):
    points = physics(two_runs([0.18, 0.19], **runs), water_rig("[standard]"))
    assert list(points.cold_out_std_c) == pytest.approx([15 + 0.18 * 65, 15 + 0.19 * 65])


def test_a_rejected_run_is_no_partner(water_rig):
    rig = water_rig("[standard]", hot_in='unit = "degC", range = ["0 degC", "90 degC"]')
    points = reduce_readings(two_runs([0.18, 0.19]), rig)
    assert list(points.status) == ["ok", "rejected"]
    assert points.cold_out_std_c[0] == pytest.approx(15 + 0.18 * 65)


def test_an_empty_given_outlet_falls_to_the_next_rule(water_rig, table):
    rig = water_rig("[standard]", cold_out_std='unit = "degC"')
    points = reduce_readings(table(cold_out_std=[27, None]), rig)
    assert list(points.cold_out_std_c) == pytest.approx([27, 15 + 65 * 10 / 50])
    assert list(points.std_rule) == ["given", "ratio"]


def test_a_fan_that_holds_volume_moves_more_air_at_standard_pressure(water_rig, table):
    def point(hold):
        rig = water_rig(
            f'[standard]\nhold = "{hold}"', cold=AIR, cold_flow=None, barometer='value = "90 kPa"'
        )
        return physics(table(), rig).iloc[0]

    by_volume, by_mass = point("volume"), point("mass")
    denser = 101325 / 90e3 * 303.15 / 301.15
    assert by_mass.eta == pytest.approx(1.3)
    assert by_volume.eta == pytest.approx(1.3 * denser)
    assert by_volume.cold_flow_std_kg_s == pytest.approx(denser * by_mass.cold_flow_std_kg_s)


@pytest.mark.parametrize("name", ["counterflow", "crossflow", "shells-2", "sections-3", "loop"])
def test_with_constant_properties_k_does_not_depend_on_the_conditions(water_rig, table, name):
    point = physics(table(), water_rig("[standard]", exchanger=f'arrangement = "{name}"')).iloc[0]
    assert point.k_std_w_m2k == pytest.approx(point.k_w_m2k)


COUNTERFLOW = parse_rig(
    '[exchanger]\nid = "x"\narrangement = "counterflow"\n'
    '[hot]\nfluid = { cp = "4000 J/(kg*K)" }\n[cold]\nfluid = { cp = "1000 J/(kg*K)" }\n'
    '[channels]\nhot_flow = { from = "a", unit = "kg/s" }\n'
    'cold_flow = { from = "b", unit = "kg/s" }\n'
    'hot_in = "c"\nhot_out = "d"\ncold_in = "e"'
).with_units(dict.fromkeys(["hot_in", "hot_out", "cold_in"], "degC"))


@given(st.floats(0.1, 2), st.floats(0.1, 2), st.floats(50, 1000))
def test_a_rated_exchanger_reduces_to_its_own_ua(hot_flow, cold_flow, ua):
    cold_flow = round(cold_flow, 2) + 1e-3  # ht loses digits at balanced flow
    rated = ht.effectiveness_NTU_method(hot_flow, cold_flow, 4e3, 1e3, Thi=90, Tci=10, UA=ua)
    means = {"hot_flow": hot_flow, "cold_flow": cold_flow, "hot_in": 90, "cold_in": 10}
    point = reduce_points(pd.DataFrame([means | {"hot_out": rated["Tho"]}]), COUNTERFLOW).iloc[0]
    assert point.ua_w_k == pytest.approx(ua, rel=1e-6)
    assert point.effectiveness == pytest.approx(rated["effectiveness"])
