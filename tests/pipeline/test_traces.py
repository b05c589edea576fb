import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.pipeline.steady.rule import rule_of
from hxlab.pipeline.traces import LogTraces, envelope

LEVELS = {"hot_in": 80.0, "hot_out": 60.0, "cold_in": 20.0, "cold_out": 30.0}
LEVELS |= {"hot_flow": 1.0, "cold_flow": 2.0}


@given(st.integers(1, 3000), st.integers(2, 200), st.integers(0, 99))
def test_an_envelope_is_short_in_order_and_loses_no_extreme(rows, most, seed):
    values = np.random.default_rng(seed).normal(size=(2, rows))
    time_s, thinned = envelope(np.arange(rows, dtype=float), values, most)
    assert len(time_s) <= most
    assert (np.diff(time_s) >= 0).all()
    assert (time_s[0], time_s[-1]) == (0, rows - 1)
    assert thinned.max(axis=1).tolist() == values.max(axis=1).tolist()
    assert thinned.min(axis=1).tolist() == values.min(axis=1).tolist()


def test_a_long_log_zooms_to_its_single_readings_with_its_spikes_apart(water_rig):
    rows = np.arange(100_000)
    log = pd.DataFrame({"line": rows + 2, "time_s": rows / 10, **LEVELS})
    log["cold_in"] += rows * 1e-6
    log.loc[70_003, "hot_in"] = 400.0
    traces = LogTraces([log.iloc[:40_000], log.iloc[40_000:]], water_rig())

    whole = traces.between(*traces.span, 1000)
    assert (whole.rows, len(whole.time_s), whole.is_thinned) == (100_000, 1000, True)
    assert np.nanmax(whole.sensors["hot_in"]) == 80
    assert whole.spikes.to_numpy().tolist() == [["hot_in", 7000.3, 400.0]]

    near = traces.between(7000.05, 7000.45, 1000)
    assert not near.is_thinned
    assert near.sensors["cold_in"] == pytest.approx(
        20 + np.arange(70_000, 70_006) * 1e-6, abs=1e-12
    )


def test_a_log_whose_clock_steps_back_is_drawn_in_order_of_time(water_rig):
    time_s = np.append(np.arange(50.0, 100), np.arange(50.0))
    log = pd.DataFrame({"line": range(100), "time_s": time_s, **LEVELS})
    traces = LogTraces([log], water_rig())
    assert traces.between(*traces.span, 1000).time_s.tolist() == list(range(100))


def test_the_band_of_an_orifice_is_that_of_the_flow_and_so_twice_as_wide(water_rig):
    meter = 'unit = "Pa", meter = { kind = "power", signal = "100 Pa", flow = "1 kg/s" }'
    channels = {each.name: each for each in rule_of(water_rig(hot_flow=meter)).channels}
    assert channels["hot_in"].band_about(0.0) == pytest.approx((-0.25, 0.25))
    assert channels["cold_flow"].band_about(2.0) == pytest.approx((1.98, 2.02))
    assert channels["hot_flow"].band_about(400.0) == pytest.approx(
        (400 * 0.99**2, 400 * 1.01**2), rel=1e-4
    )
