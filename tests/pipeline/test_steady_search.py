import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxlab.acquisition.rig import parse_rig
from hxlab.errors import InputError
from hxlab.pipeline.steady import find_steady, rows, window_status

PLAIN = {
    "hot_in": '{ from = "a", unit = "degC" }',
    "hot_out": '{ from = "b", unit = "degC" }',
    "cold_in": '{ from = "c", unit = "degC" }',
    "cold_out": '{ from = "d", unit = "degC" }',
    "hot_flow": '{ from = "e", unit = "kg/s" }',
    "cold_flow": '{ from = "f", unit = "kg/s" }',
}
GRID = '{ from = ["d1", "d2", "d3"], unit = "degC" }'
LEVELS = {"hot_in": 80.0, "hot_out": 60.0, "cold_in": 15.0, "cold_out": 35.0}


def rig(steady="", hot="water", **channels):
    listed = "\n".join(f"{name} = {text}" for name, text in (PLAIN | channels).items() if text)
    return parse_rig(
        f'exchanger = {{ id = "x", arrangement = "counterflow" }}\nhot.fluid = "{hot}"\n'
        f'cold.fluid = "air"\n[steady]\n{steady}\n[channels]\n{listed}'
    )


def log(*plateaus, step=1.0, noise=1.0):
    """Rows at each (seconds, hot flow) in turn, with noise of 0.03 K and 0.1 %."""
    random = np.random.default_rng(0)
    flow = np.concatenate([np.full(round(seconds / step), level) for seconds, level in plateaus])
    n = len(flow)
    return pd.DataFrame(
        {
            "line": np.arange(n) + 2,
            "time_s": step * np.arange(n),
            **{name: random.normal(level, 0.03 * noise, n) for name, level in LEVELS.items()},
            "hot_flow": flow * random.normal(1, 0.001 * noise, n),
            "cold_flow": random.normal(0.5, 0.0005 * noise, n),
        }
    )


def with_grid(readings):
    sensors = {f"cold_out.{n}": readings["cold_out"] + 3 * (n - 2) for n in (1, 2, 3)}
    return readings.drop(columns="cold_out").assign(**sensors)


def search(readings, steady="", **channels):
    return find_steady([readings], rig(steady, **channels))


def means(found, sensor="hot_flow"):
    return found.readings.groupby("point", sort=False)[sensor].mean().tolist()


def near(*values):
    return pytest.approx(values, rel=1e-3)


def codes(found):
    return found.problems["code"].tolist()


class TestConditions:
    def test_each_gives_one_point_and_a_return_is_a_new_one(self):
        found = search(log((900, 1.0), (2000, 1.05), (700, 1.0)))
        assert found.windows["point"].tolist() == ["1", "2", "3"]
        assert means(found) == near(1.0, 1.05, 1.0)
        assert found.windows["steady"].all()
        assert (found.windows["end_s"] - found.windows["start_s"] == 300).all()
        assert found.problems.empty

    def test_a_move_inside_the_band_is_none(self):
        assert len(search(log((900, 1.0), (900, 1.015))).windows) == 1

    def test_the_steadiest_window_is_taken(self):
        readings = log((3000, 1.0))
        calm = readings["time_s"].between(1800, 2160)
        readings["hot_in"] += 0.15 * np.sin(readings["time_s"] / 10) * ~calm
        assert 1790 <= search(readings).windows["start_s"].item() <= 1870

    @pytest.mark.parametrize(
        ("change", "steady", "points"),
        [(6, "", 1), (10, "", 2), (-20, "", 2), (6, 'inlet_step = "5 K"', 2)],
    )
    def test_an_inlet_splits_by_its_step(self, change, steady, points):
        readings = log((2000, 1.0))
        readings.loc[1000:, "hot_in"] += change
        assert len(search(readings, steady).windows) == points

    @pytest.mark.parametrize("seconds", [600, 9000])
    def test_a_warm_up_is_no_condition(self, seconds):
        readings = log((seconds + 900, 1.0))
        readings["hot_in"] -= 60 * np.maximum(1 - readings["time_s"] / seconds, 0)
        assert means(search(readings), "hot_in") == near(80)

    def test_a_boilers_dip_does_not_split_a_point(self):
        readings = log((3000, 1.0))
        readings["hot_in"] -= 18 * np.exp(-(((readings["time_s"] - 1500) / 250) ** 2))
        assert means(search(readings), "hot_in") == near(80)

    def test_one_that_never_settles_comes_back_with_its_misses(self):
        readings = log((900, 1.0), (900, 2.0), (900, 3.0), noise=0)
        readings["hot_out"] += readings["time_s"].clip(840, 1860) / 150
        windows = search(readings).windows
        assert windows["steady"].tolist() == [True, False, True]
        # A ramp of 2 K in a window has 90 % of that between its percentiles.
        expected = "hot_out spreads over 1.80 K and rises 2.00 K, against a band of 0.5 K."
        assert windows["note"].tolist() == ["", expected, ""]

    def test_a_hunting_flow_is_one_unsteady_condition(self):
        readings = log((4000, 1.0))
        readings["hot_flow"] *= 1 + 0.05 * np.sin(readings["time_s"] * 2 * np.pi / 130)
        windows = search(readings).windows
        assert windows["steady"].tolist() == [False]
        assert re.fullmatch(
            r"hot_flow spreads over 9.\d\d %, against a band of 2 %.", *windows.note
        )

    def test_with_none_at_all_the_best_window_is_shown(self):
        readings = log((1500, 1.0))
        readings["hot_flow"] *= 1 + readings["time_s"] / 1000
        windows = search(readings).windows
        assert windows["steady"].tolist() == [False]
        assert "hot_flow" in windows["note"].item()

    def test_a_set_point_shorter_than_a_window_is_reported(self):
        found = search(log((900, 1.0), (220, 2.0), (900, 3.0)))
        assert means(found) == near(1.0, 3.0)
        assert codes(found) == ["not_held"]

    @pytest.mark.parametrize(("offset", "noise"), [(0, 0), (0, 0.002), (-0.003, 0), (0.004, 0)])
    def test_rest_is_no_point(self, offset, noise):
        readings = log((900, 0.0), (900, 1.0), (900, 0.0), (900, 2.0), (900, 0.0))
        resting = np.random.default_rng(1).normal(offset, noise, len(readings))
        readings["hot_flow"] = readings["hot_flow"].where(readings["hot_flow"] > 0, resting)
        assert means(search(readings)) == near(1.0, 2.0)

    def test_a_log_all_at_rest_says_so(self):
        found = search(log((900, 0.0)))
        assert found.windows.empty
        assert found.readings.empty
        assert codes(found) == ["at_rest"]

    def test_the_band_is_on_the_flow_and_not_on_a_meters_pressure(self):
        nozzle = '{ kind = "nozzle", area = "0.01 m2", coefficient = 0.98 }'
        meter = f'{{ from = "f", unit = "Pa", meter = {nozzle} }}'
        readings = log((1800, 1.0)).assign(cold_flow=np.repeat([400.0, 412.0], 900))
        assert len(search(readings, cold_flow=meter).windows) == 1
        assert len(search(readings).windows) == 2

    def test_steam_pressure_acts_as_its_saturation_temperature(self):
        # Steam condenses at 120.2 °C under 2 bar, 123.3 °C under 2.2 and 143.6 °C under 4.
        readings = log((2700, 1.0)).assign(hot_pressure=np.repeat([2e5, 2.2e5, 4e5], 900))
        steam = rig(hot="steam", hot_in=None, hot_pressure='{ from = "p", unit = "bar" }')
        assert len(find_steady([readings], steam).windows) == 2


class TestSpikes:
    def test_spikes_and_bursts_are_blanked_counted_and_traced(self):
        readings = log((301, 1.0))
        readings.loc[[0, 40, 300], "hot_out"] = [0.0, 400.0, 70.0]
        readings.loc[100:124, "cold_flow"] = -9.0
        found = search(readings)
        assert found.windows[["steady", "spikes"]].to_numpy().tolist() == [[True, 28]]
        assert means(found, "hot_out") + means(found, "cold_flow") == near(60, 0.5)
        marked = found.trace.query("spike and channel == 'hot_out'")
        assert marked[["time_s", "value"]].to_numpy().tolist() == [[0, 0], [40, 400], [300, 70]]

    def test_a_grids_sensors_are_judged_one_by_one(self):
        readings = with_grid(log((301, 1.0)))
        readings.loc[150, "cold_out.2"] += 2.0
        found = search(readings, cold_out=GRID)
        assert found.readings.isna().sum().loc[lambda n: n > 0].to_dict() == {"cold_out.2": 1}

    @given(at=st.integers(2, 1198), size=st.sampled_from([-30, 2, 30]))
    @settings(max_examples=20)
    def test_a_step_is_none(self, at, size):
        readings = log((1200, 1.0))
        readings.loc[at:, "hot_out"] += size
        assert not search(readings).trace["spike"].any()

    @pytest.mark.parametrize("digit", [0.1, 1.0, 2.0])
    def test_a_last_digit_that_flickers_is_none(self, digit):
        readings = log((900, 1.0), noise=0)
        readings.loc[::25, "hot_out"] += digit
        readings.loc[460, "hot_out"] += 20
        assert search(readings).trace.query("spike")["time_s"].tolist() == [460]

    def test_a_spread_of_exactly_the_band_is_inside(self):
        readings = log((600, 1.0), noise=0).assign(hot_in=np.tile([80.1, 80.6], 300))
        assert search(readings).windows["steady"].item()

    def test_an_open_thermocouple_is_not_the_steadiest_reading(self):
        readings = log((2400, 1.0))
        readings.loc[600:1900, "hot_out"] = 1372.0
        assert means(search(readings), "hot_out") == near(60)


class TestMissingReadings:
    def test_a_grid_stays_level_when_a_sensor_drops_out(self):
        readings = with_grid(log((301, 1.0)))
        readings.loc[130:, "cold_out.3"] = np.nan
        found = search(readings, cold_out=GRID)
        assert found.windows["steady"].item()
        assert found.trace.query("channel == 'cold_out'")["value"].sub(35).abs().max() < 0.15

    def test_a_window_with_every_sensor_is_preferred(self):
        readings = with_grid(log((1500, 1.0)))
        readings.loc[350:, "cold_out.3"] = np.nan
        assert search(readings, cold_out=GRID).readings["cold_out.3"].notna().all()

    def test_a_dead_sensor_is_named(self):
        readings = with_grid(log((400, 1.0))).assign(**{"cold_out.3": np.nan})
        note = search(readings, cold_out=GRID).windows["note"].item()
        assert note == "cold_out has no readings from cold_out.3."

    def test_a_slower_instrument_is_enough(self):
        readings = log((900, 1.0))
        readings.loc[readings.index % 10 > 0, "hot_flow"] = np.nan
        assert search(readings).windows["steady"].item()

    @pytest.mark.parametrize("first", [0, 100])
    def test_a_channel_that_stops_is_not(self, first):
        readings = log((900, 1.0))
        readings.loc[first:, "cold_flow"] = np.nan
        windows = search(readings).windows
        assert windows[["steady", "note"]].to_numpy().tolist() == [
            [False, "cold_flow has too few readings."]
        ]


class TestClocks:
    @pytest.mark.parametrize("jump", [60, 86_400, -200])
    def test_no_window_spans_a_gap_or_a_step_back(self, jump):
        readings = log((450, 1.0))
        readings.loc[250:, "time_s"] += jump
        found = search(readings)
        assert found.windows["note"].tolist() == ["The window has only 249 s of 300 s."]
        assert not found.windows["steady"].item()
        assert found.problems.query("code == 'clock_back'")["line"].tolist() == [252] * (jump < 0)

    def test_max_gap_allows_a_pause(self):
        readings = log((450, 1.0))
        readings.loc[250:, "time_s"] += 60
        assert search(readings, 'max_gap = "2 min"').windows["steady"].item()

    @pytest.mark.parametrize("step", [0.1, 10, 60, 600])
    def test_any_rate_will_do(self, step):
        seconds = max(900, 12 * step)
        found = search(log((seconds, 1.0), (seconds, 2.0), step=step))
        assert means(found) == pytest.approx([1.0, 2.0], rel=2e-3)
        assert found.windows["steady"].all()

    @pytest.mark.parametrize("clock", ["irregular", "whole minutes", "slowing down"])
    def test_uneven_times_will_do(self, clock):
        readings = log((1200, 1.0), (1200, 2.0), step=2)
        readings["time_s"] = {
            "irregular": np.random.default_rng(2).exponential(2, 1200).cumsum(),
            "whole minutes": readings["time_s"] // 60 * 60,
            "slowing down": np.repeat([2.0, 120.0], 600).cumsum(),
        }[clock]
        found = search(readings)
        assert means(found) == pytest.approx([1.0, 2.0], rel=2e-3)
        assert found.windows["steady"].all()

    def test_rows_without_a_time_are_reported(self):
        readings = log((600, 1.0))
        readings.loc[[7, 9], "time_s"] = np.nan
        assert search(readings).problems[["line", "code"]].to_numpy().tolist() == [[9, "no_time"]]

    def test_a_clock_that_stands_still_is_refused_before_memory_runs_out(self, monkeypatch):
        monkeypatch.setattr(rows, "BLOCK_ROWS", 100)
        monkeypatch.setattr(rows, "_MOST_ROWS_HELD", 500)
        with pytest.raises(InputError, match="Check the time channel"):
            search(log((900, 1.0)).assign(time_s=0.0))

    @pytest.mark.parametrize("count", [0, 1, 2, 6])
    def test_a_few_rows_are_never_steady(self, count):
        windows = search(log((10, 1.0))[:count]).windows
        assert windows["steady"].tolist() == [False] * min(count, 1)


class TestOverrides:
    def test_labels_are_the_points_even_at_one_flow(self):
        readings = log((1500, 1.0)).assign(point=np.repeat(["B", "A", "C"], [700, 700, 100]))
        windows = search(readings).windows
        assert windows["point"].tolist() == ["B", "A", "C"]
        assert windows["steady"].tolist() == [True, True, False]

    def test_a_column_with_no_label_in_it_changes_nothing(self):
        assert means(search(log((900, 1.0), (900, 2.0)).assign(point=None))) == near(1.0, 2.0)

    def test_steady_conditions_that_the_labels_pass_over_are_reported(self):
        readings = log((900, 1.0), (900, 2.0), (900, 3.0))
        found = search(readings.assign(point=np.repeat([None, "A", "A"], 900)))
        assert found.windows["point"].tolist() == ["A"]
        assert codes(found) == ["unused_condition"] * 2

    def test_ranges_are_taken_whole(self):
        ranges = 'ranges = [["1 min", "13 min"], { start = "14 min", end = "16 min", point = "X" }]'
        windows = search(log((900, 1.0), (900, 2.0)), ranges).windows
        assert windows[["point", "start_s", "end_s", "steady"]].to_numpy().tolist() == [
            ["1", 60, 780, True],
            ["X", 840, 960, False],
        ]

    def test_ranges_may_be_dates(self):
        readings = log((900, 1.0))
        readings["time"] = pd.Timestamp("2025-03-14 09:00") + pd.to_timedelta(readings.time_s, "s")
        found = search(readings, 'ranges = [["2025-03-14 09:02", "2025-03-14 09:05"]]')
        assert found.windows[["start_s", "end_s"]].to_numpy().tolist() == [[120, 300]]
        assert found.readings["time"].iloc[0] == pd.Timestamp("2025-03-14 09:02")

    def test_ranges_that_are_empty_or_broken_are_reported(self):
        readings = log((900, 1.0))
        readings.loc[100:, "time_s"] += 500
        found = search(readings, 'ranges = [["0 s", "1000 s"], ["5 h", "6 h"]]')
        assert found.windows[["start_s", "end_s"]].to_numpy().tolist() == [[600, 1000]]
        assert codes(found) == ["split_range", "empty_range"]


def troubled_log():
    readings = with_grid(log((800, 1.0), (700, 0.0), (900, 2.0), (200, 3.0), (1000, 1.5)))
    readings.loc[::97, "hot_out"] += 25
    readings.loc[1700:2000, "cold_out.1"] = np.nan
    readings.loc[3000:, "time_s"] += 400
    return readings


@pytest.mark.parametrize("frame_rows", [41, 1000])
@pytest.mark.parametrize("block_rows", [33, 700, rows.BLOCK_ROWS])
def test_block_sizes_do_not_change_the_result(monkeypatch, frame_rows, block_rows):
    readings, grid = troubled_log(), rig(cold_out=GRID)
    whole = find_steady([readings], grid)
    monkeypatch.setattr(rows, "BLOCK_ROWS", block_rows)
    frames = (readings[at : at + frame_rows] for at in range(0, len(readings), frame_rows))
    cut = find_steady(frames, grid)
    assert means(whole) == near(1.0, 2.0, 1.5)
    for name in ("readings", "windows", "trace", "problems"):
        pd.testing.assert_frame_equal(getattr(cut, name), getattr(whole, name))


def test_the_trace_is_thin_and_spans_the_log():
    trace = search(log((50_000, 1.0))).trace
    assert len(trace) < 7500
    assert trace["time_s"].max() > 49_900


class TestWindowStatus:
    def test_figures_agree_with_numpy(self):
        readings = log((700, 2.0))
        readings["hot_in"] += readings["time_s"] / 300
        status, last = window_status(readings, rig()), readings[-301:]
        channels = status.channels.set_index("channel")
        for name, scale in (("hot_in", 1.0), ("hot_flow", last["hot_flow"].median())):
            spread = np.ptp(np.percentile(last[name], [5, 95]))
            drift = 300 * np.polyfit(last["time_s"], last[name], 1)[0]
            assert channels.loc[name, ["mean", "spread", "drift"]].tolist() == pytest.approx(
                [last[name].mean(), spread / scale, drift / scale], rel=1e-4
            )
        assert channels.index[~channels["steady"]].tolist() == ["hot_in"]
        assert not status.steady

    @pytest.mark.parametrize(("count", "lacking"), [(0, 300), (100, 200), (300, 0), (900, 0)])
    def test_counts_down_to_a_full_window(self, count, lacking):
        status = window_status(log((900, 1.0))[:count], rig())
        assert (status.seconds_to_full, status.steady) == (lacking, lacking == 0)

    def test_starts_again_after_a_gap(self):
        readings = log((700, 1.0))
        readings.loc[600:, "time_s"] += 500
        assert window_status(readings, rig()).seconds_to_full == 200

    def test_a_step_that_has_just_begun_is_not_passed_off_as_a_spike(self):
        assert not window_status(log((600, 1.0), (4, 2.0)), rig()).steady
