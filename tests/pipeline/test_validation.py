import numpy as np
import pytest

from hxlab.config.quantities import names_in
from hxlab.errors import InputError
from hxlab.pipeline.readings_to_points import reduce_file, reduce_readings
from hxlab.pipeline.validation.suite import Check, Verdicts, judge

FAULTS = [
    ({"hot_in": None}, "missing_value", '"hot_in" has no value'),
    ({"hot_in": "n.a"}, "missing_value", '"n.a"'),
    ({"cold_in": -999}, "out_of_range", "-999 °C"),
    ({"hot_in": 121}, "out_of_range", "0 °C to 120 °C"),
    ({"hot_flow": 0}, "flow_not_positive", '"hot_flow" is 0 kg/s'),
    ({"cold_flow": -2}, "flow_not_positive", "-2 kg/s"),
    ({"hot_in": 60, "hot_out": 80}, "hot_warms", '"hot_out" (80 °C) is above "hot_in" (60 °C)'),
    ({"cold_out": 19}, "cold_cools", "swapped"),
    ({"cold_out": 81}, "unreachable", "cold 20.00 → 81.00 °C"),
    ({"hot_out": 20}, "unreachable", "counterflow"),
    ({"hot_out": 80, "cold_out": 20}, "no_duty", "No duty"),
]


def test_each_fault_rejects_its_own_point_with_one_flag_and_its_cause(water_rig, table):
    sound = table().iloc[0].to_dict()
    rows = [sound | fault for fault, _, _ in FAULTS] + [sound]
    readings = table(**{name: [row[name] for row in rows] for name in sound})
    rig = water_rig(hot_in='unit = "degC", range = ["0 degC", "120 degC"]')
    points = reduce_readings(readings, rig)
    for (_, flag, words), point in zip(FAULTS, points.itertuples(), strict=False):
        assert (point.status, point.flags) == ("rejected", [flag])
        assert words in point.notes
    assert points[list(names_in("derived"))][:-1].isna().all(axis=None)
    assert points.status.iloc[-1] == "ok"


@pytest.mark.parametrize(("name", "status"), [("counterflow", "ok"), ("parallel", "rejected")])
def test_a_cold_outlet_above_the_hot_one_depends_on_the_arrangement(water_rig, table, name, status):
    readings = table(cold_flow=1, hot_out=40, cold_out=60)
    assert (
        reduce_readings(readings, water_rig(exchanger=f'arrangement = "{name}"')).status[0]
        == status
    )


AIR, WATER = 'fluid = "air"', 'fluid = "water"'
ORIFICE = 'unit = "Pa", meter = { kind = "orifice", pipe_diameter = "20 mm", bore = "8 mm" }'


@pytest.mark.parametrize(
    ("settings", "columns", "status", "flag", "words"),
    [
        ({}, {"cold_out": 29}, "warning", "balance", "+10.5 %"),
        ({"cold_flow": None}, {"cold_out": 20.4}, "warning", "small_change", "0.40 K"),
        ({"hot_dp": 'unit = "Pa"'}, {"hot_dp": None}, "warning", "missing_value", "hot_dp"),
        ({"hot": WATER, "cold_flow": None}, {"hot_in": 130}, "warning", "pressure_assumed", "130"),
        ({"hot": f'{WATER}\npressure = "1 bar"'}, {"hot_in": 130}, "rejected", "boiling", "99.6"),
        ({"cold": WATER}, {"cold_in": -5}, "rejected", "fluid_range", "-5 °C"),
        (
            {"hot": WATER, "hot_flow": ORIFICE, "cold_flow": None},
            {"hot_flow": 500},
            "warning",
            "meter_limits",
            "under 12.5 mm",
        ),
        (
            {"cold": AIR, "wet_bulb": 'unit = "degC"'},
            {"wet_bulb": 25},
            "rejected",
            "impossible_humidity",
            "25 °C",
        ),
        (
            {"cold": f"{AIR}\nhumidity = 0.5", "cold_flow": None},
            {},
            "warning",
            "supersaturated",
            "500.0 g/kg",
        ),
        (
            {"cold": AIR, "cold_pressure": 'unit = "Pa"'},
            {"cold_pressure": 250},
            "rejected",
            "out_of_range",
            '"Pa(g)"',
        ),
        (
            {"hot": AIR, "hot_flow": None, "dew_point": 'unit = "degC"'},
            {"dew_point": 24},
            "warning",
            "wet_surface",
            "24.0 °C",
        ),
        (
            {"exchanger": 'arrangement = "mean-hot"', "cold_flow": None},
            {"hot_out": 30},
            "warning",
            "beats_counterflow",
            "above counterflow",
        ),
        (
            {"extra": "[standard]", "cold_out_std": 'unit = "degC"'},
            {"cold_out_std": 12},
            "warning",
            "standard_unreachable",
            "cold_out_std",
        ),
        (
            {"hot": 'fluid = "steam"\npressure = "3 barg"', "hot_flow": None},
            {"hot_in": 133},
            "warning",
            "not_saturated",
            "gauge or absolute",
        ),
    ],
)
def test_flags(water_rig, table, settings, columns, status, flag, words):
    [point] = reduce_readings(table(**columns), water_rig(**settings)).itertuples()
    assert (point.status, point.flags) == (status, [flag])
    assert words in point.notes


def test_the_balance_limit_is_a_setting(water_rig, table):
    assert (
        reduce_readings(table(cold_out=29), water_rig('[limits]\nbalance = "11 %"')).status[0]
        == "ok"
    )


def test_a_bad_cell_among_repeats_costs_that_reading(water_rig, table, tmp_path):
    table(point="a", hot_in=[80.1, "oops", 79.9]).to_csv(tmp_path / "t.csv", index=False)
    [point] = reduce_file(tmp_path / "t.csv", water_rig(point="")).points.itertuples()
    assert (point.flags, point.hot_in_c) == (["missing_readings"], pytest.approx(80))
    assert "Line 3" in point.notes


def test_a_grid_is_not_tilted_by_a_dropout_and_fails_with_a_dead_sensor(water_rig, table):
    rig = water_rig(point="", cold_out='from = ["a", "b"], unit = "degC"')
    readings = table(point=[1, 1, 2], a=[28, 28, 28], b=[32, None, None])
    first, second = reduce_readings(readings, rig).itertuples()
    assert first.cold_out_c == 30
    assert (second.status, second.notes) == ("rejected", '"b" has no value.')


def test_labels_that_are_missing_or_cover_two_tests(water_rig, table):
    readings = table(point=[3, None, 4, 4, 5, 5], hot_flow=[1, 1, 1, 2, 1, 1.04])
    points = reduce_readings(readings, water_rig(point="", cold_flow=None))
    assert list(points.point) == ["3", "line 2", "4", "5"]
    assert list(points["flags"]) == [[], ["unlabelled"], ["readings_differ"], []]
    assert '"hot_flow" runs from 1 kg/s to 2 kg/s' in points.notes[2]


def test_a_slow_channel_in_a_log_is_no_warning_and_a_garbled_one_is(water_rig, table):
    rig = water_rig(point="", time='unit = "s"', barometer='unit = "hPa"')
    barometer = [990, None] * 200 + [990, "?!"] * 200
    log = table(time=np.arange(800), point=np.repeat(["slow", "garbled"], 400), barometer=barometer)
    points = reduce_readings(log, rig)
    assert list(points.status) == ["ok", "warning"]
    assert list(points["flags"]) == [["missing_readings"]] * 2


def test_every_failure_of_a_large_table_is_recorded():
    verdicts, values = Verdicts(5000), np.arange(5000.0)
    judge([(verdicts, [Check("high", "rejected", "x", values, str, high=999)])])
    assert verdicts.usable.sum() == 1000
    assert verdicts.results().failed[0] == 4000


def test_a_zero_check_gives_offsets_and_corrects_on_request(water_rig, table, tmp_path):
    readings = table(
        point=["zero", "test"],
        hot_in=[25.3, 80.3],
        hot_out=[24.9, 59.9],
        cold_in=[24.8, 19.8],
        cold_out=[25, 30],
    )
    readings.to_csv(tmp_path / "t.csv", index=False)
    told, corrected = (
        reduce_file(
            tmp_path / "t.csv", water_rig(f'[zero_check]\npoint = "zero"\n{more}', point="")
        )
        for more in ("", "correct = true")
    )
    assert list(told.offsets.offset_k) == pytest.approx([0.3, -0.1, -0.2, 0], abs=1e-12)
    assert list(told.points.q_hot_w) == pytest.approx([4000 * 20.4])
    assert list(corrected.points.q_hot_w) == pytest.approx([4000 * 20])
    with pytest.raises(InputError, match="not isothermal"):
        reduce_readings(readings, water_rig('[zero_check]\npoint = "test"', point=""))
