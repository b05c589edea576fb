import shutil

import numpy as np
import pandas as pd
import pytest

from hxlab.cli import main
from hxlab.errors import InputError
from hxlab.fitting.series import load_series
from hxlab.pipeline import Selection
from hxlab.workflows.flows import FlowReader

AT = ("--hot-flow", "8 kg/min", "--cold-flow", "1800 kg/h")
# The coil's law of measured k, computed independently, at those flows.
MEASURED_K = 32.96 * (8 / 60) ** 0.1317 * 0.5**0.4083


@pytest.fixture(scope="module")
def archive(coil, tmp_path_factory):
    """The coil's runs in January, and again in June with 5 % more water."""
    folder = tmp_path_factory.mktemp("archive")
    points, rig = pd.read_csv(coil / "points.csv"), (coil / "rig.toml").read_text()
    for name, month, gain in (("january", 1, 1.0), ("june", 6, 1.05)):
        points.assign(Gw=points["Gw"] * gain).to_csv(folder / f"{name}.csv", index=False)
        (folder / "rig.toml").write_text(f"{rig}\n[test]\ndate = 2025-0{month}-15\n")
        arguments = ["ingest", folder / f"{name}.csv", "--rig", folder / "rig.toml"]
        assert main([*map(str, arguments), "--db", str(folder / "both.duckdb")]) == 0
        if name == "january":
            shutil.copy(folder / "both.duckdb", folder / "january.duckdb")
    return folder


@pytest.fixture
def stored(archive, tmp_path):
    shutil.copy(archive / "january.duckdb", tmp_path / "hxlab.duckdb")


def test_fit_of_a_file_prints_the_contracts_json(hxlab, coil, tmp_path):
    result = hxlab("fit", coil / "points.csv", "--rig", coil / "rig.toml", "--format", "json").json
    assert (result["model"], result["target"]) == ("power", "k_std")
    assert list(result["parameters"]) == ["c", "hot_exponent", "cold_exponent"]
    cold = result["parameters"]["cold_exponent"]
    assert (cold["value"], cold["se"]) == pytest.approx((0.408, 0.025), abs=2e-3)
    assert cold["low"] < cold["value"] < cold["high"]
    assert (result["rms_pct"], result["loo_pct"]) == pytest.approx((1.25, 1.83), abs=0.02)
    assert result["range"]["hot_flow_kg_s"] == pytest.approx([3.547 / 60, 13.64 / 60])
    assert not list(tmp_path.iterdir())


def test_too_few_points_is_the_answer_no(hxlab, coil):
    pd.read_csv(coil / "points.csv").iloc[[0, 2, 6]].to_csv("three.csv", index=False)
    outcome = hxlab("fit", "three.csv", "--rig", coil / "rig.toml")
    assert (outcome.code, outcome.out) == (1, "")
    assert "Too few points" in outcome.err


@pytest.mark.usefixtures("stored")
class TestStoredExchanger:
    def test_predict_fits_measured_k_if_none_is_stored(self, hxlab):
        outcome = hxlab("predict", "--exchanger", "volokhov-2x6", *AT, "--format", "json")
        (row,) = outcome.json
        assert row["k_w_m2k"] == pytest.approx(MEASURED_K, rel=3e-3)
        assert (row["in_tested_region"], row["k_w_m2k_u95"]) == (True, None)
        assert "scatter only" in outcome.err
        assert "hot_flow" in outcome.err

    def test_predict_gives_back_a_measured_duty(self, hxlab):
        flows = ("--hot-flow", "8.75 kg/min", "--cold-flow", "0.48475 kg/s")
        inlets = ("--hot-in", "89.65 degC", "--cold-in", "25.69 degC")
        (row,) = hxlab("predict", *flows, *inlets, "--format", "json").json
        assert row["q_pred_low_w"] < 5898.7 < row["q_pred_high_w"]
        assert (row["hot_out_c"], row["cold_out_c"]) == pytest.approx((80.02, 37.78), abs=0.2)

    def test_a_stored_fit_is_used_and_never_when_stale(self, hxlab):
        assert "Stored as fit 1" in hxlab("fit", "--model", "wilson").err
        (before,) = hxlab("predict", *AT, "--format", "json").json
        assert hxlab("exclude", "january.csv", "7", "--reason", "test").code == 0
        (after,) = hxlab("predict", *AT, "--format", "json").json
        fresh = hxlab("fit", "--model", "wilson", "--target", "k", "--format", "json").json
        r0, r_hot, r_cold = (p["value"] for p in fresh["parameters"].values())
        assert (before["model"], after["model"], fresh["point_count"]) == ("wilson", "wilson", 8)
        assert after["k_w_m2k"] == pytest.approx(1 / (r0 + r_hot * 7.5**0.8 + r_cold * 2**0.8))
        assert after["k_w_m2k"] != pytest.approx(before["k_w_m2k"])

    def test_a_saved_fit_needs_no_database(self, hxlab, tmp_path):
        hxlab("fit", "--save", "law.json")
        (tmp_path / "hxlab.duckdb").unlink()
        inlets = ("--hot-in", "90 degC", "--cold-in", "20 degC")
        (row,) = hxlab("predict", "--fit", "law.json", *AT, *inlets, "--format", "json").json
        assert row["k_w_m2k"] == pytest.approx(MEASURED_K, rel=3e-3)
        assert row["q_w"] == pytest.approx(0.5 * 1006.5 * (row["cold_out_c"] - 20), rel=2e-3)

    def test_a_catalogue_marks_untested_flows(self, hxlab):
        flows = ("--hot-flow", "6..18 kg/min", "--cold-flow", "1800 kg/h", "--steps", "3")
        outcome = hxlab("predict", *flows, "--format", "json")
        assert [row["hot_flow_kg_s"] for row in outcome.json] == pytest.approx([0.1, 0.2, 0.3])
        assert [row["in_tested_region"] for row in outcome.json] == [True, True, False]
        assert "outside the tested region" in outcome.err

    def test_no_duty_at_any_flow_is_the_answer_no(self, hxlab):
        outcome = hxlab(
            "predict", "--hot-flow", "0.1 kg/min", "--hot-in", "90 C", "--cold-in", "20 C"
        )
        assert outcome.code == 1
        assert "effectiveness above 1" in outcome.err

    def test_a_volume_flow_is_taken_at_the_inlet(self, hxlab):
        flows = ("--hot-flow", "10 L/min", "--cold-flow", "0.5 kg/s")
        inlets = ("--hot-in", "80 degC", "--cold-in", "20 degC")
        (row,) = hxlab("predict", *flows, *inlets, "--format", "json").json
        assert row["hot_flow_kg_s"] == pytest.approx(0.9718 / 6, rel=1e-4)

    def test_with_no_inlet_a_volume_flow_is_taken_amid_those_tested(self, hxlab, coil):
        readings = pd.read_csv(coil / "points.csv")
        kelvin = 273.15 + (readings["tL_in"].min() + readings["tL_in"].max()) / 2
        density = 133.322 * readings["p"].mean() / (287.05 * kelvin)
        outcome = hxlab("plan", "--cold-flow", "0.2..0.9 m3/s", "--format", "json")
        flows = [test["cold_flow_kg_s"] / density for test in outcome.json]
        assert (min(flows), max(flows)) == pytest.approx((0.2, 0.9), rel=1e-3)
        assert "amid the inlets tested" in outcome.err

    def test_plan_builds_on_the_stored_points(self, hxlab):
        tests = hxlab("plan", "--hot-flow", "2..20 kg/min", "--count", "3", "--format", "json").json
        assert all(not 3.5 < 60 * test["hot_flow_kg_s"] < 13.7 for test in tests)
        assert tests[-1]["worst_interval_pct"] < tests[0]["worst_interval_pct"]

    @pytest.mark.parametrize(
        ("arguments", "shown"),
        [
            (["fit", "--model", "shifted", "--units", "us"], "on bound"),
            (["fit", "--model", "best"], "power law of k_std"),
            (["predict", *AT, "--hot-in", "90 C", "--cold-in", "20 C"], "prediction"),
            (["predict", "--hot-in", "194 F", "--cold-in", "68 F", "--units", "us"], "Btu/h"),
            (["plan"], "worst"),
        ],
    )
    def test_tables_fit_the_terminal(self, hxlab, arguments, shown):
        out = hxlab(*arguments).out
        assert shown in out
        assert max(map(len, out.splitlines())) <= 80

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            (["fit", "--exchanger", "volokov-2x6"], 'Did you mean "volokhov-2x6"'),
            (["fit", "points.csv"], "add --rig"),
            (["fit", "--fix", "n"], "not a name and a number"),
            (["predict", "--hot-flow", "8"], "has no unit"),
            (["plan", "--hot-flow", "4..8 L/min", "--cold-flow", "1..2 kg/s"], "mass flow"),
            (["predict", *AT, "--hot-in", "400 C", "--cold-in", "20 C"], "phase"),
            (["compare", "volokhov-2x6"], "nothing to compare with"),
            (["plan", "--scatter", "0.02"], "not a percentage"),
            (["plan", "--scatter", "much"], "not a percentage"),
        ],
    )
    def test_bad_input(self, hxlab, arguments, message):
        outcome = hxlab(*arguments)
        assert (outcome.code, outcome.out) == (2, "")
        assert message in outcome.err


@pytest.mark.parametrize(
    "parts", [("--split", "2025-06-15"), ("--run", "january.csv", "--run", "june.csv")]
)
def test_compare_two_periods(hxlab, archive, parts):
    options = ("--db", archive / "both.duckdb", "--model", "power", "--format", "json")
    result = hxlab("compare", *options, *parts, *AT).json
    # The same temperatures at 5 % more water mean 5 % more air and 5 % more k.
    gain = 100 * (1.05 ** (1 - 0.1317 - 0.4083) - 1)
    assert result["differences"][0]["difference_pct"] == pytest.approx(gain, abs=0.02)
    assert result["same_sensors"]


def test_compare_an_exchanger_with_a_saved_fit(hxlab, archive, coil, tmp_path):
    hxlab("fit", coil / "points.csv", "--rig", coil / "rig.toml", "--save", "law.json")
    sources = ("volokhov-2x6", "law.json", "--db", archive / "january.duckdb")
    assert "Not that these points can show" in hxlab("compare", *sources, "--plot", "c.svg").out
    assert (tmp_path / "c.svg").read_text().startswith("<?xml")


def test_a_fit_of_one_run_takes_that_runs_rig_file(archive):
    series = load_series(archive / "both.duckdb", select=Selection(runs=["january.csv"]))
    assert series.rig.test.date.month == 1
    assert load_series(archive / "both.duckdb").rig.test.date.month == 6


def test_plan_of_a_new_series_needs_no_database(hxlab):
    flows = ("--hot-flow", "1..4 kg/s", "--cold-flow", "2..8 kg/s")
    tests = hxlab("plan", *flows, "--count", "4", "--format", "json").json
    assert {(t["hot_flow_kg_s"], t["cold_flow_kg_s"]) for t in tests} == {
        (1, 2),
        (1, 8),
        (4, 2),
        (4, 8),
    }


@pytest.mark.parametrize(
    "text", ["6..12 kg/min", "6 to 12 kg/min", "6-12 kg/min", "12…6 kg/min", "0.1 kg/s..720 kg/h"]
)
def test_spellings_of_a_range(text):
    assert np.ravel(FlowReader().ranges("hot", [text])) == pytest.approx([0.1, 0.2])


def test_an_exponent_is_not_a_range_and_a_flow_is_positive():
    assert FlowReader().ranges("hot", ["1e-1 kg/s"]) == [(0.1, 0.1)]
    with pytest.raises(InputError, match=r"--hot-flow.*not above zero"):
        FlowReader().ranges("hot", ["-1 kg/s"])
