"""A cooling coil from its tests to a certificate, against a coil solved cell by cell."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from hxlab.benchmarks.physical.wet import CoolingCoil
from hxlab.data import example_folder
from hxlab.fitting import measured_law, predict
from hxlab.pipeline import exclude, ingest
from hxlab.thermal import Air

EXAMPLE = example_folder("cooling")
HUMIDITY = 0.0111
SUMMER = ("--hot-flow", "1.2 kg/s", "--hot-in", "27 degC", "--cold-in", "7 degC")
PREDICT = ("predict", *SUMMER, "--cold-flow", "1 kg/s", "--format", "json")
MOIST = ("--air-wet-bulb", "19.5 degC")


@pytest.fixture(scope="module")
def truth():
    return CoolingCoil().run(*np.array([[1.2 / (1 + HUMIDITY), 27, HUMIDITY, 1, 7]]).T).iloc[0]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    db = tmp_path_factory.mktemp("cooling") / "hxlab.duckdb"
    ingest(db, EXAMPLE / "points.csv", EXAMPLE / "rig.toml")
    return db


@pytest.fixture
def lab(hxlab, archive):
    shutil.copytree(EXAMPLE, Path(), dirs_exist_ok=True)
    shutil.copy(archive, Path())
    return hxlab


def edit(name, old, new):
    text = Path(name).read_text("utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), "utf-8")


def test_wet_tests_give_the_true_duty_and_a_saved_fit_keeps_them(lab, truth):
    [rated] = lab(*PREDICT, *MOIST).json
    assert rated["q_w"] == pytest.approx(truth["duty"], rel=0.01)
    assert rated["q_low_w"] < truth["duty"] < rated["q_high_w"] < 1.03 * rated["q_w"]
    assert rated["hot_out_low_c"] < truth["hot_out"] < rated["hot_out_high_c"]
    assert rated["condensate_kg_s"] == pytest.approx(truth["condensate"], rel=0.04)
    assert (rated["is_estimate"], rated["k_w_m2k"]) == (False, None)
    law = lab("fit", "--model", "films", "--save", "law.json", "--format", "json").json
    assert law["point_count"] == 9
    [saved] = lab(*PREDICT, *MOIST, "--fit", "law.json").json
    assert (saved["q_w"], saved["q_w_u95"]) == pytest.approx((rated["q_w"], rated["q_w_u95"]))


def test_with_no_wet_test_the_duty_is_an_estimate_and_is_not_certified(lab, truth):
    exclude("hxlab.duckdb", "points.csv", [str(n) for n in range(10, 16)], reason="trial")
    result = lab(*PREDICT, *MOIST)
    [rated] = result.json
    assert (rated["is_estimate"], "the duty is an estimate" in result.err) == (True, True)
    assert rated["q_low_w"] < rated["q_w"] / 1.17 < truth["duty"] < rated["q_high_w"]
    refused = lab("certify", "claim.toml")
    assert (refused.code, "Add a wet test" in refused.err) == (1, True)


def test_a_law_that_does_not_part_the_sides_says_that_it_rates_dry(lab):
    result = lab(*PREDICT, *MOIST, "--model", "power")
    [rated] = result.json
    assert (rated["is_estimate"], rated["wet_share"]) == (True, None)
    assert "that of a dry coil" in result.err


def test_the_duty_and_its_interval_have_no_step_where_the_coil_turns_wet(archive):
    humidity, ones = np.linspace(0.006, 0.0095, 141), np.ones(141)
    inlets = {"hot_in": 27, "cold_in": 7, "air": Air(humidity=humidity)}
    rated = predict(measured_law(archive), 1.2 * ones, 1.0, **inlets)
    assert 0 < (rated["wet_share"] > 0).sum() < 141
    assert rated[["q_w", "q_low_w", "q_high_w"]].pct_change().abs().max(axis=None) < 0.003


def test_the_sized_coil_truly_gives_the_duty(lab):
    edit("size.toml", "[exchanger]\n", '[exchanger]\nfouling = "0.5 m2*K/kW"\n')
    edit("size.toml", '"23 kW"', '"20 kW"')
    [regime] = lab("size", "size.toml", "--format", "json").json["regimes"]
    share = regime["area_clean_m2"] / 45
    shorter = CoolingCoil(area=45 * share, tube_length=10 * share)
    true = shorter.run(*np.array([[1.2 / (1 + HUMIDITY), 27, HUMIDITY, 1, 7]]).T).iloc[0]
    assert true["duty"] == pytest.approx(20e3, rel=0.015)
    assert regime["hot_out_c"] == pytest.approx(true["hot_out"], abs=0.3)
    assert regime["duty_clean_w"] > regime["duty_fouled_w"] == pytest.approx(20e3)
    assert regime["max_fouling_m2k_w"] == pytest.approx(5e-4, rel=1e-3)


def test_a_wet_regime_cannot_be_stated_by_its_air_outlet(lab):
    edit("size.toml", 'duty = "23 kW"', 'hot_out = "14 degC"')
    result = lab("size", "size.toml")
    assert (result.code, "State the total duty" in result.err) == (2, True)


def test_a_wet_regime_among_the_wet_tests_is_certified_and_verifies(lab, truth):
    [regime] = lab("certify", "claim.toml", "--format", "json").json["regimes"]
    assert abs(regime["fouled_w"] - truth["duty"]) < regime["fouled_w_u95"]
    text = " ".join(PdfReader("certificate-0001.pdf").pages[0].extract_text().split())
    assert "with 11.10 g/kg of vapour" in text
    assert lab("verify", "certificate-0001.zip").code == 0


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"19.5 degC"', '"26 degC"', "dew point's excess"),
        ('"1.2 kg/s"', '"2 kg/s"', "air flow lies beyond"),
        (
            "version = 1\n",
            'version = 1\n[claim]\nmodel = "power"\ntemperature_margin = "9 K"\n',
            "may be wet",
        ),
    ],
)
def test_a_wet_regime_beyond_the_wet_tests_is_refused(lab, old, new, told):
    edit("claim.toml", old, new)
    refused = lab("certify", "claim.toml")
    assert (refused.code, told in refused.err) == (1, True), refused.err


def test_the_manuals_steps_chart_the_wet_points_and_init_finds_their_channels(hxlab):
    page = Path(__file__).parents[2] / "docs" / "methods" / "wet-coils.md"
    for line in page.read_text("utf-8").split("```")[1].splitlines()[1:]:
        assert hxlab(*shlex.split(line)[1:]).code == 0, line
    assert "The air through the wet coil" in Path("report.html").read_text("utf-8")
    assert hxlab("init", "points.csv", "--out", "draft.toml").code == 0
    drafted, stated = (
        hxlab("reduce", "points.csv", "--rig", rig, "--format", "json").json[-1]
        for rig in ("draft.toml", "rig.toml")
    )
    assert drafted["moisture_balance_pct"] == pytest.approx(stated["moisture_balance_pct"])


def test_rate_gives_mitchell_and_brauns_coil_and_names_its_approximations(hxlab):
    shutil.copy(example_folder("rating") / "wet-coil.toml", "case.toml")
    edit("case.toml", "wet_factor", "# wet_factor")
    [rated] = hxlab("rate", "case.toml", "--format", "json", "--plot", "chart.svg").json
    assert (rated["q_w"], rated["wet_share"]) == pytest.approx((50_481, 0.641), rel=2e-3)
    assert (rated["is_estimate"], rated["effectiveness"]) == (True, None)
    assert "approximation" in hxlab("rate", "case.toml", "--arrangement", "crossflow").err
    edit("case.toml", 'fluid = "water"\nflow = "3.78 kg/s"', 'fluid = "evaporating"')
    edit("case.toml", "5.556 degC", "-15 degC")
    assert "frosts" in hxlab("rate", "case.toml").err
    Path("case.toml").write_text(
        re.sub(r"ua_hot.*\nua_cold", "ua", Path("case.toml").read_text("utf-8")), "utf-8"
    )
    assert "Give ua_hot and ua_cold" in hxlab("rate", "case.toml").err


def test_an_evaporator_goes_from_its_headers_to_a_law_a_size_and_a_report(hxlab):
    def ua(flow):
        return 1 / (1 / 20_000 + 1 / (8000 * flow**0.8))

    flows = np.linspace(1, 3.5, 6)
    outlets = 4 + 8 * np.exp(-ua(flows) / (4196 * flows))
    table = {"flow [kg/s]": flows, "chw_in [C]": 12, "chw_out [C]": outlets, "Tsat [C]": 4}
    pd.DataFrame(table).to_csv("chiller.csv", index=False)
    assert hxlab("init", "chiller.csv").code == 0
    edit("rig.toml", '# area = "5.76 m2"', 'area = "5 m2"')
    for command in ("ingest chiller.csv --rig rig.toml", "fit --plot law.svg", "plan", "report"):
        assert hxlab(*command.split()).code == 0, command
    duty = 4196 * 2.2 * 8 * -np.expm1(-ua(2.2) / (4196 * 2.2))
    inlets = ("--hot-in", "12 degC", "--cold-in", "4 degC")
    [rated] = hxlab("predict", "--hot-flow", "2.2 kg/s", *inlets, "--format", "json").json
    assert (rated["q_w"], rated["cold_flow_kg_s"]) == (pytest.approx(duty, rel=3e-3), None)
    Path("size.toml").write_text(
        f'[exchanger]\nfit = {{ exchanger = "chiller" }}\n[[regime]]\nname = "design"\n'
        f'duty = "{duty} W"\nhot_in = "12 degC"\nhot_flow = "2.2 kg/s"\ncold_in = "4 degC"\n'
    )
    assert hxlab("size", "size.toml", "--format", "json").json["area_m2"] == pytest.approx(
        5, rel=5e-3
    )


def test_air_beyond_saturation_is_flagged_and_a_forgotten_humidity_is_refused(lab):
    assert "holds so much vapour" in lab(*PREDICT, "--air-humidity", "50 g/kg").err
    with Path("size.toml").open("a", encoding="utf-8") as case:
        case.write('[[regime]]\nname = "part"\nduty = "9 kW"\nhot_in = "24 degC"\n')
        case.write('cold_in = "7 degC"\n')
    result = lab("size", "size.toml")
    assert (result.code, "State it here too" in result.err) == (2, True)


def test_a_condenser_is_at_its_saturation_temperature_whatever_its_superheat(hxlab):
    flows, saturated = np.linspace(1, 3.5, 6), 45.0  # R410A at 27.3 bar, as in its tables
    outlets = saturated - 15 * np.exp(-5000 * flows**0.5 / (4180 * flows))
    table = {"m [kg/s]": flows, "in [C]": 30, "out [C]": outlets, "gas [C]": 75, "p [bar]": 27.3}
    pd.DataFrame(table).to_csv("tests.csv", index=False)
    fluids = 'hot.fluid = { name = "condensing", refrigerant = "R410A" }\ncold.fluid = "water"\n'
    names = "cold_flow", "cold_in", "cold_out", "hot_in", "hot_pressure"
    channels = "".join(f'channels.{n} = "{c}"\n' for n, c in zip(names, table, strict=True))
    exchanger = 'exchanger = { id = "c", arrangement = "counterflow" }\n'
    Path("rig.toml").write_text(exchanger + fluids + channels)
    ingest("hxlab.duckdb", "tests.csv", "rig.toml")
    assert measured_law("hxlab.duckdb").inlets["hot"] == pytest.approx((45, 45), abs=0.1)
    Path("case.toml").write_text(
        f'exchanger = {{ arrangement = "counterflow", ua = "4 kW/K" }}\n{fluids}'
        'hot.pressure = "27.3 bar"\nhot.inlet = "75 degC"\n'
        'cold.flow = "1 kg/s"\ncold.inlet = "7 degC"\n'
    )
    result = hxlab("rate", "case.toml")
    assert (result.code, "condenses at 45.0 °C" in result.err) == (2, True)
