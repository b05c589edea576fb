"""k from a fitted law."""

import math

import pandas as pd
import pytest

from hxlab.acquisition.rig import parse_rig
from hxlab.errors import InputError
from hxlab.fitting import fit, save_fit
from hxlab.sizing import size_case

RIG = """
[exchanger]
id = "plate"
arrangement = "counterflow"
correction = 0.9
area = "4 m2"
hot_area = "2 m2"

[hot]
fluid = { cp = "4 kJ/(kg*K)" }

[cold]
fluid = { cp = "4 kJ/(kg*K)" }

[channels]
hot_in = { from = "a", unit = "degC" }
hot_out = { from = "b", unit = "degC" }
cold_in = { from = "c", unit = "degC" }
cold_out = { from = "d", unit = "degC" }
hot_flow = { from = "e", unit = "kg/s" }
"""
CASE = """
[exchanger]
fit = "fit.json"
hot_fouling = "0.1 m2*K/kW"

[[regime]]
name = "full"
duty = "80 kW"
hot_in = "80 degC"
cold_in = "20 degC"
hot_flow = "1 kg/s"
cold_flow = "1 kg/s"

[[regime]]
name = "low"
duty = "20 kW"
hot_in = "80 degC"
cold_in = "20 degC"
hot_flow = "0.25 kg/s"
cold_flow = "0.25 kg/s"
"""


def true_k(hot, cold):
    return 1000 * hot**0.3 * cold**0.4


@pytest.fixture
def sized(tmp_path):
    def run(case=CASE, *, rig=RIG, target="k"):
        flows = [(hot, cold) for hot in (0.5, 1.0, 2.0) for cold in (0.5, 1.0, 2.0)]
        points = pd.DataFrame(flows, columns=["hot_flow_kg_s", "cold_flow_kg_s"])
        k = [true_k(*pair) * (1 + 1e-7 * (-1) ** n) for n, pair in enumerate(flows)]
        points = points.assign(k_w_m2k=k, ua_w_k=[4 * each for each in k])
        points = points.assign(hot_in_c=80.0, cold_in_c=20.0)
        save_fit(fit(points, target=target, rig=parse_rig(rig)), tmp_path / "fit.json")
        (tmp_path / "case.toml").write_text(case, encoding="utf-8")
        return size_case(tmp_path / "case.toml")

    return run


@pytest.mark.parametrize("target", ["k", "ua"])
def test_each_regime_takes_k_at_its_own_flows_and_the_rest_from_the_rig(sized, target):
    sizing = sized(target=target)
    # Balanced counterflow with changes of 20 K has a difference of 40 K throughout.
    expected = [
        80e3 * flow * (1 / true_k(flow, flow) + 2 * 1e-4) / (0.9 * 40) for flow in (1, 0.25)
    ]
    assert list(sizing.regimes["area_fouled_m2"]) == pytest.approx(expected, rel=1e-5)


def test_a_sides_area_in_the_case_is_that_of_the_tested_unit(sized):
    sizing = sized(CASE.replace("[exchanger]", '[exchanger]\nhot_area = "0.5 m2"'))
    assert not sizing.area_given
    assert sizing.to_dict()["fouling_m2k_w"] == pytest.approx(8 * 1e-4)


def test_flows_outside_the_tests_are_flagged(sized):
    sizing = sized()
    assert list(sizing.regimes["flags"]) == [[], ["outside_tested_region"]]
    (warning,) = (each for each in sizing.warnings if each.code != "rated_by")
    assert 'regime "low"' in warning
    assert "hot 0.5 to 2 kg/s" in warning


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"80 degC"', '"130 degC"', "hot inlet is over 20 K from those tested"),
        ("[exchanger]", '[exchanger]\narrangement = "parallel"', "reduced as counterflow"),
        ("[exchanger]", '[hot]\nfluid = "water"\n[exchanger]', "hot fluid is not the one tested"),
    ],
)
def test_other_departures_from_the_tests_are_pointed_out(sized, old, new, told):
    assert any(told in warning for warning in sized(CASE.replace(old, new)).warnings)


def test_the_tested_tube_side_is_not_changed_in_silence(sized):
    rig = RIG.replace('"counterflow"', '"sections-3"\ntube_side = "cold"')
    restated = sized(
        CASE.replace("[exchanger]", '[exchanger]\narrangement = "sections-3"'), rig=rig
    )
    assert any("misstates the duty" in warning for warning in restated.warnings)
    with pytest.raises(InputError, match=r"exchanger.tube_side.*fit's rig"):
        sized(CASE.replace("[exchanger]", '[exchanger]\ntube_side = "hot"'), rig=rig)


def test_a_law_of_ua_needs_the_tested_area(sized):
    rig = RIG.replace('area = "4 m2"\nhot_area = "2 m2"', "")
    with pytest.raises(InputError, match=r"exchanger.fit.*Add it as area"):
        sized(rig=rig, target="ua")
    check = sized(CASE.replace("[exchanger]", '[exchanger]\narea = "8 m2"'), rig=rig, target="ua")
    assert check.regimes["k_clean_w_m2k"][0] == pytest.approx(500, rel=1e-5)


def test_a_missing_fit_is_named(sized):
    with pytest.raises(InputError, match=r'line 3 \(exchanger.fit\).*Did you mean "fit.json"'):
        sized(CASE.replace("fit.json", "fits.json"))


@pytest.mark.parametrize("source", ['"fit.json"', '{ exchanger = "volokhov-2x6" }'])
def test_the_coil_is_sized_on_measured_k_and_not_on_k_std(hxlab, coil, tmp_path, source):
    rig = ("--rig", coil / "rig.toml")
    if "exchanger" in source:
        assert hxlab("ingest", coil / "points.csv", *rig).code == 0
        assert hxlab("fit", "--model", "power").code == 0
    else:
        assert hxlab("fit", coil / "points.csv", *rig, "--save", "fit.json").code == 0
    (tmp_path / "case.toml").write_text(
        f'[exchanger]\nfit = {source}\n[[regime]]\nname = "design"\nduty = "6 kW"\n'
        'hot_in = "85 degC"\ncold_in = "20 degC"\nhot_flow = "8 kg/min"\ncold_flow = "0.5 kg/s"',
        encoding="utf-8",
    )
    (row,) = hxlab("size", "case.toml", "--format", "json").json["regimes"]
    k = 32.96 * (8 / 60) ** 0.1317 * 0.5**0.4083
    water = (85 + row["hot_out_c"]) / 2
    mean = (row["cold_out_c"] - 20) / math.log((water - 20) / (water - row["cold_out_c"]))
    assert row["area_fouled_m2"] == pytest.approx(6000 / (k * mean), rel=2e-3)
    assert row["k_clean_low_w_m2k"] < k < row["k_clean_high_w_m2k"]
    assert "From the fit" in hxlab("size", "case.toml").out
