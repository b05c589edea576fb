import math
from pathlib import Path

import pytest

from hxlab.data import example_folder

EXAMPLES = example_folder("rating")
PAPER_FIELD = """
[exchanger]
arrangement = "I.1.n"
ua_12 = "1 kW/K"
ua_23 = "1 kW/K"
[outer]
capacity_rate = "1 kW/K"
inlet = "100 degC"
[tube]
capacity_rate = "1 kW/K"
inlet = "0 degC"
"""


def case(source, *changes):
    """Write an example, or the given text, with each (old, new) change made."""
    text = source if "\n" in source else (EXAMPLES / f"{source}.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("case.toml").write_text(text, encoding="utf-8")
    return "case.toml"


def rate(hxlab, *arguments):
    return hxlab("rate", *arguments, "--format", "json").json


def test_the_papers_example(hxlab):
    duties = [row["q_w"] for row in rate(hxlab, case("three-schemes"))]
    assert duties == pytest.approx([581e3, 671e3, 755e3], abs=1e3)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples_fit_the_terminal_without_warnings(hxlab, path):
    outcome = hxlab("rate", path)
    assert (outcome.code, outcome.err) == (0, "")
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_steam_by_pressure_and_air_by_volume(hxlab):
    (row,) = rate(hxlab, case("steam-heater"))
    air = 2.5 * 101_325 / (287.05 * 263.15)
    duty = air * 1006 * (133.68 + 10) * (1 - math.exp(-32 / (1 / 45 + 2e-4) / (air * 1006)))
    assert row["q_w"] == pytest.approx(duty, rel=5e-4)
    assert row["hot_flow_kg_s"] == pytest.approx(duty / 2163e3, rel=1e-3)


def test_steam_may_state_its_temperature_beside_its_pressure(hxlab):
    (row,) = rate(hxlab, case("steam-heater", ('"2 barg"', '"2 barg"\ninlet = "133.7 degC"')))
    assert row["hot_out_c"] == pytest.approx(133.7)


def test_water_of_no_stated_pressure_that_passes_100_degrees_is_warned_of(hxlab):
    water = 'capacity_rate = "22.1 kW/K"', 'fluid = "water"\nflow = "5.26 kg/s"'
    outcome = hxlab("rate", case("three-schemes", water))
    assert "in counterflow the cold water leaves at 104." in outcome.err
    assert "in parallel" not in outcome.err


def test_a_boiling_stream_and_a_correction(hxlab):
    changes = ('"22.1 kW/K"', '"infinite"'), ("ua =", "correction = 0.9\nua =")
    (row,) = rate(hxlab, case("three-schemes", *changes), "--arrangement", "crossflow")
    assert row["hot_out_c"] == pytest.approx(70 + 80 * math.exp(-27 / 11.1))


def test_an_arrangement_with_no_answer_is_left_out_of_a_comparison(hxlab):
    path = case("three-schemes", ("30 kW/K", "300 kW/K"), ("22.1 kW/K", "44 kW/K"))
    outcome = hxlab("rate", path, "--arrangement", "all")
    assert outcome.code == 0
    assert "mean-hot is left out" in outcome.err
    assert "crossflow-mixed is past its peak" in outcome.err
    assert hxlab("rate", path, "--arrangement", "mean-hot").code == 1


def test_a_section_that_would_boil_at_one_atmosphere_is_warned_of(hxlab):
    water = 'fluid = "water"\nflow = "9 kg/s"'
    path = case("three-schemes", ('capacity_rate = "22.1 kW/K"', water))
    assert "would boil" in hxlab("rate", path, "--arrangement", "sections-3").err


def test_moist_air_below_its_dew_point_is_warned_of(hxlab):
    moist = 'fluid = "air"\nhumidity = "500 g/kg"\nflow = "2 kg/s"'
    assert (
        "dew point"
        in hxlab("rate", case("three-schemes", ('capacity_rate = "11.1 kW/K"', moist))).err
    )


def test_a_field_tube_is_the_same_as_three_streams_or_as_two(hxlab):
    (three,) = rate(hxlab, case(PAPER_FIELD))
    assert three["tube_out_c"] == pytest.approx(41.16, abs=0.005)
    assert three["tube_q_w"] == pytest.approx(-three["outer_q_w"])
    changes = [
        ('"I.1.n"', '"field"\ntube_side = "cold"'),
        ("ua_12", "ua"),
        ('ua_23 = "1 kW/K"', "conductance_ratio = 1"),
        ("[outer]", "[hot]"),
        ("[tube]", "[cold]"),
    ]
    (two,) = rate(hxlab, case(PAPER_FIELD, *changes))
    assert (two["cold_out_c"], two["turn_c"]) == pytest.approx(
        (three["tube_out_c"], three["turn_c"])
    )


@pytest.mark.parametrize("inner", ['"1 kW/K"', "{ ratio = 1 }"])
def test_an_unknown_conductance_is_found(hxlab, inner):
    changes = ('ua_12 = "1 kW/K"', 'ua_12 = "unknown"'), ('ua_23 = "1 kW/K"', f"ua_23 = {inner}")
    (row,) = rate(hxlab, case(PAPER_FIELD + 'outlet = "41.16 degC"', *changes))
    assert (row["ua_12_w_k"], row["ua_23_w_k"]) == pytest.approx((1000, 1000), abs=0.5)


def test_boiling_in_the_first_tubes_is_warned_of(hxlab):
    outcome = hxlab("rate", case("three-fluids", ("6 bar", "1.1 bar")))
    assert outcome.code == 0
    assert "in places the second stream reaches" in outcome.err


@pytest.mark.parametrize(
    ("source", "change", "code", "message"),
    [
        ("three-schemes", ("30 kW/K", "30"), 2, "line 6 (exchanger.ua)"),
        ("three-schemes", ('ua = "30 kW/K"', ""), 2, "either ua"),
        ("three-schemes", ("150 degC", "50 degC"), 2, "swapped"),
        ("three-schemes", ("11.1 kW/K", "0 kW/K"), 2, "not above zero"),
        ("three-schemes", ('"parallel"', '"paralel"'), 2, 'Did you mean "parallel"'),
        ("three-schemes", ("[exchanger]", "version = 2\n[exchanger]"), 2, "Upgrade"),
        ("steam-heater", ('pressure = "2 barg"', ""), 2, "either its pressure"),
        ("steam-heater", ('"2 barg"', '"2 barg"\ninlet = "180 degC"'), 2, "condenses at 133.7"),
        ("steam-heater", ("9000 m3/h", "9e200 m3/h"), 2, "no volume flow of an exchanger"),
        ("steam-heater", ('flow = "9000 m3/h"', ""), 2, '"flow" is missing'),
        ("field-tube", ("ua_23", "ua_13"), 2, "Remove ua_13"),
        ("field-tube", ('ambient = "20 degC"', ""), 2, "both ua_ambient and ambient"),
        ("field-tube", ("[tube]", "[second]"), 2, "[outer], [tube]"),
        ("field-tube", ("1.2 kW/K", "1.2e6 kW/K"), 2, "Check their units"),
        ("loop-test", ("{ ratio = 1 }", '"unknown"'), 2, "exactly one"),
        ("loop-test", ('outlet = "52 degC"', ""), 2, "one measured outlet"),
        ("loop-test", ("52 degC", "10 degC"), 1, "unreachable for the tube stream"),
        ("three-fluids", ("6 bar", "0.5 bar"), 1, "second stream would reach"),
    ],
)
def test_refusals_name_the_file(hxlab, source, change, code, message):
    outcome = hxlab("rate", case(source, change))
    assert (outcome.code, outcome.out) == (code, "")
    assert outcome.err.startswith("case.toml")
    assert message in outcome.err


@pytest.mark.parametrize(("source", "text"), [("field-tube", "annulus"), ("steam-heater", "NTU")])
def test_plot(hxlab, source, text):
    assert hxlab("rate", case(source), "--plot", "p.svg").code == 0
    assert text in Path("p.svg").read_text(encoding="utf-8")
