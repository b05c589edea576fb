"""Volokhov's coil, against his own results and an independent reduction."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hxlab.acquisition.rig import load_rig, parse_rig
from hxlab.pipeline.readings_to_points import reduce_file, reduce_readings

FIXTURES = Path(__file__).parents[1] / "fixtures" / "coil"
PUBLISHED = pd.read_csv(FIXTURES / "published.csv")
KCAL_H = 1.163


@pytest.fixture(scope="module")
def points(coil):
    return reduce_file(coil / "points.csv", load_rig(coil / "rig.toml")).points


def test_with_the_papers_constants_the_papers_results_return(coil):
    text = (coil / "rig.toml").read_text("utf-8")
    text = text.replace('fluid = "water"', 'fluid = { cp = "4186.8 J/(kg*K)" }')
    text = text.replace('fluid = "air"', 'fluid = { cp = "1009.02 J/(kg*K)", gas = true }')
    text += 'cold_out_std = { from = "tL_out_std", unit = "degC" }'
    points = reduce_file(coil / "points.csv", parse_rig(text)).points
    assert list(points.eta) == pytest.approx(list(PUBLISHED.eta), rel=0.005)
    sound = ~PUBLISHED.run.isin([3, 29])
    printed = KCAL_H * PUBLISHED.k_std_kcal_m2hK
    assert list(points.k_std_w_m2k[sound]) == pytest.approx(list(printed[sound]), rel=0.008)
    assert set(points.std_rule) == {"given"}


def test_the_default_method_matches_an_independent_reduction(points):
    expected = pd.read_csv(FIXTURES / "expected.csv")
    assert list(points.point) == list(expected.pop("run").astype(str))
    for name, values in expected.items():
        assert list(points[name]) == pytest.approx(list(values), rel=0.003), name


def test_the_default_method_is_near_the_papers_drawing(points):
    printed = KCAL_H * PUBLISHED.k_std_kcal_m2hK
    assert list(points.k_std_w_m2k) == pytest.approx(list(printed), rel=0.04)


def test_an_air_flow_from_the_balance_shows_no_balance(points):
    assert points.balance_pct.isna().all()
    assert set(points.from_balance) == {"cold_flow"}
    assert set(points.status) == {"ok"}


def test_run_5_from_the_log_sheet(coil):
    reduction = reduce_file(coil / "run5-readings.csv", load_rig(coil / "run5-rig.toml"))
    [point] = reduction.points.itertuples()
    means = [point.hot_in_c, point.hot_out_c, point.cold_in_c, point.cold_out_c]
    assert means == pytest.approx([92.25, 71.90, 24.00, 34.475])
    assert point.humidity_kg_kg == pytest.approx(0.0121, abs=1e-4)
    assert 60 * point.hot_flow_kg_s == pytest.approx(3.547, rel=1e-3)
    assert (point.status, point.readings) == ("ok", 4)
    inlet = reduction.averages.set_index("channel").loc["hot_in"]
    assert (inlet["count"], inlet.unit) == (4, "°C")
    assert inlet.sd == pytest.approx(np.std([92.3, 92.3, 92.2, 92.2], ddof=1))


def test_the_misprinted_reading_of_run_5_is_the_only_outlier(coil):
    sheet = pd.read_csv(coil / "run5-readings.csv").replace(36.1, 38.1)
    [point] = reduce_readings(sheet, load_rig(coil / "run5-rig.toml")).itertuples()
    assert (point.status, point.flags) == ("warning", ["outlier"])
    assert point.notes.count("reads") == 1
    assert '"tL_out_1" reads 38.1 °C on line 3' in point.notes
