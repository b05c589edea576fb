"""Every command sees the same tests, and the same exchanger."""

import re
import shutil
from pathlib import Path

import pytest

REGIME = ("--hot-flow", "8 kg/min", "--cold-flow", "1500 m3/h", "--hot-in", "90 degC")
REGIME += ("--cold-in", "20 degC", "--format", "json")
CASE = """
[exchanger]
fit = { exchanger = "volokhov-coil" }
area = "AREA"
[[regime]]
name = "design"
duty = "4 kW"
hot_in = "90 degC"
cold_in = "20 degC"
hot_flow = "8 kg/min"
cold_flow = "1500 m3/h"
"""


def store(hxlab, coil, name, change, rows):
    """Store the coil's runs under a rig file of their own, and return that file's text."""
    text = change((coil / "rig.toml").read_text("utf-8"))
    Path(f"{name}.toml").write_text(text, "utf-8")
    lines = (coil / "points.csv").read_text("utf-8").splitlines()
    Path(f"{name}.csv").write_text("\n".join([lines[0], *lines[1:][rows]]), "utf-8")
    assert hxlab("ingest", f"{name}.csv", "--rig", f"{name}.toml").code == 0
    return text


def test_the_same_air_gives_the_same_duty(hxlab, coil):
    def in_the_mountains(text):
        return re.sub(r"(?m)^barometer = .*", 'barometer = { value = "630 mmHg" }', text)

    text = store(hxlab, coil, "high", in_the_mountains, slice(None))
    exchanger, area = (re.search(rf'(?m)^{key} = "(.*?)"', text)[1] for key in ("id", "area"))
    case = CASE.replace("AREA", area).replace("volokhov-coil", exchanger)
    Path("case.toml").write_text(case)
    predicted, sized = hxlab("predict", *REGIME), hxlab("size", "case.toml", "--format", "json")
    assert "air at 83.99 kPa" in predicted.err
    assert "air at 101.3 kPa" in sized.err
    assert re.search(r"warning: The cold air is 2\d % denser than in the tests", sized.err)

    at_sea = hxlab("predict", *REGIME, "--air-pressure", "1 atm", "--air-humidity", "0 g/kg")
    assert at_sea.json[0]["q_w"] == pytest.approx(sized.json["regimes"][0]["duty_clean_w"])
    assert at_sea.json[0]["q_w"] > 1.05 * predicted.json[0]["q_w"]

    Path("case.toml").write_text(f'{case}[cold]\nfluid = "air"\npressure = "630 mmHg"')
    assert "denser" not in hxlab("size", "case.toml").err


def test_runs_of_different_areas_are_named_by_all_that_pools_them(hxlab, coil):
    text = store(hxlab, coil, "first", str, slice(0, 5))
    store(
        hxlab,
        coil,
        "second",
        lambda t: re.sub(r'(?m)^area = ".*?"', 'area = "9 m2"', t),
        slice(5, None),
    )
    exchanger = re.search(r'(?m)^id = "(.*?)"', text)[1]
    Path("case.toml").write_text(CASE.replace("AREA", "9 m2").replace("volokhov-coil", exchanger))
    fitted = hxlab("fit", "--save", "law.json")
    shutil.copy("law.json", "copy.json")
    for outcome in (
        fitted,
        hxlab("predict"),
        hxlab("predict", "--fit", "law.json"),
        hxlab("plan"),
        hxlab("size", "case.toml"),
        hxlab("compare", exchanger, "copy.json"),
        hxlab("report"),
    ):
        assert 'The runs "first.csv" and "second.csv" differ in area.' in outcome.err
        assert "fouling" not in outcome.err


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [("--air-pressure", "250 Pa", "nearly a vacuum"), ("--air-humidity", "50 %", "12 g/kg")],
)
def test_an_air_that_cannot_be_meant_is_refused(hxlab, coil, option, value, said):
    outcome = hxlab("predict", coil / "points.csv", "--rig", coil / "rig.toml", option, value)
    assert outcome.code == 2
    assert f"{option}: " in outcome.err
    assert said in outcome.err
