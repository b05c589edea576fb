"""Points that cannot be true are rejected or flagged, and those that only look so are not."""

import numpy as np
import pytest

from hxlab.acquisition.readings import frame_readings
from hxlab.errors import InputError
from hxlab.pipeline.measurements import measure
from hxlab.pipeline.readings_to_points import analyse

LOG = 'from = "t", unit = "s"'


def flags_of(readings, rig):
    return list(analyse(frame_readings(readings, rig)).points("run")["flags"])


def test_an_imbalance_of_over_half_is_rejected_unless_the_limit_says_otherwise(water_rig, table):
    # 80 kW against 50, 46 and 136 kW.
    readings = table(cold_flow=[1.25, 1.15, 3.4])
    assert flags_of(readings, water_rig()) == [["balance"], *[["impossible_balance"]] * 2]
    assert (
        flags_of(readings, water_rig('[limits]\nimpossible_balance = "60 %"')) == [["balance"]] * 3
    )


def test_an_effectiveness_of_over_1_2_is_rejected(water_rig, table):
    # The hot side can give 240 kW at most, and the mean duty is 284 and 296 kW.
    readings = table(hot_out=21, cold_flow=[8.3, 8.9])
    assert flags_of(readings, water_rig()) == [
        ["effectiveness_above_one", "balance"],
        ["impossible_effectiveness"],
    ]


@pytest.mark.parametrize(("humidity", "rejected"), [("", False), ("15", False), ("2", True)])
def test_condensation_may_explain_an_imbalance(water_rig, table, humidity, rejected):
    air = 'fluid = "air"' + f'\nhumidity = "{humidity} g/kg"' * bool(humidity)
    readings = table(hot_in=27, hot_out=15, cold_in=6, cold_out=9, cold_flow=2)
    (flags,) = flags_of(readings, water_rig(hot=air))
    assert ("impossible_balance" in flags) == rejected


def test_a_plant_may_be_idle_for_most_of_a_table(water_rig, table):
    flows = np.array([1.0] * 6 + [0.005] * 30)
    assert (
        flags_of(table(hot_flow=flows, cold_flow=2 * flows), water_rig())
        == [[]] * 6 + [["idle"]] * 30
    )


def test_only_the_wild_pressure_drop_is_flagged(water_rig, table):
    flows = np.linspace(1, 3, 7)
    drops = np.where(np.arange(7) == 1, 9e4, 1e3 * flows**2)
    readings = table(hot_flow=flows, cold_flow=2 * flows, hot_dp=drops)
    assert flags_of(readings, water_rig(hot_dp='unit = "Pa"')) == [[], ["dp_falls"], *[[]] * 5]


def test_a_gauge_pressure_that_is_read_as_absolute(water_rig, table):
    # Water boils at 133.5 °C under 3 bar.
    rig = water_rig(hot='fluid = "steam"', hot_pressure='unit = "bar"', hot_out=None, hot_flow=None)
    assert flags_of(table(hot_in=133.5, hot_pressure=[1.99, 3]), rig) == [["gauge_pressure"], []]


def log_of(table, step=5, rows=480, **columns):
    return table(t=step * np.arange(rows), **columns)


def test_an_outlet_that_ignores_the_flow_is_flagged(water_rig, table):
    log = log_of(table, hot_flow=np.repeat([1, 1.2], 240))
    assert flags_of(log, water_rig(time=LOG, cold_flow=None)) == [[], ["stuck_sensor"]]


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_steady_and_a_swing_of_the_same_size_is_not(water_rig, table, seed):
    rig, random = water_rig(time=LOG), np.random.default_rng(seed)
    levels, noise = np.repeat([1, 1.4, 0.7], 160), random.normal(1, 0.05, 480)
    found = measure(frame_readings(log_of(table, hot_flow=levels * noise), rig))
    assert list(found.windows["steady"]) == [True] * 3
    # Three standard errors of the mean of 60 readings.
    assert list(found.means["hot_flow"]) == pytest.approx([1, 1.4, 0.7], rel=0.02)
    swing = random.normal(1, 0.01, 480) + 0.07 * np.sin(np.arange(480) / 3)
    assert not measure(frame_readings(log_of(table, hot_flow=swing), rig)).windows["steady"].any()


def test_a_slow_noisy_log_is_told_a_window_that_works(water_rig, table):
    log = log_of(table, 60, 240, hot_flow=np.random.default_rng(0).normal(1, 0.04, 240))
    (setting,) = measure(frame_readings(log, water_rig(time=LOG))).advice
    found = measure(frame_readings(log, water_rig(f"[steady]\n{setting}", time=LOG)))
    assert found.windows["steady"].all()


def test_a_short_log_that_is_still_warming_is_rejected(water_rig, table):
    still, warming = (
        log_of(table, 1, 60, hot_out=np.linspace(60, end, 60)) for end in (60.05, 60.4)
    )
    rig = water_rig(time=LOG)
    assert (flags_of(still, rig), flags_of(warming, rig)) == ([["short_log"]], [["not_steady"]])


@pytest.mark.parametrize(
    "fault",
    [
        {"hot": 'fluid = { name = "ethylene-glycol", mole_fraction = 0.3 }'},
        {"hot": 'fluid = "water"\ngauge_pressure = "2 bar"'},
        {"hot_dp": 'unit = "cmH20"'},
        {"hot_dp": ""},
    ],
)
def test_no_message_offers_a_line_that_would_give_a_wrong_number(water_rig, table, fault):
    with pytest.raises(InputError) as error:
        frame_readings(table(hot_dp=1), water_rig(**fault))
    assert "Did you mean" not in str(error.value)
    assert 'unit = "Pa"' not in str(error.value)
