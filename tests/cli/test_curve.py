from pathlib import Path

import pytest

from hxlab.data import example_folder

EXAMPLES = example_folder("curves")


def case(name, *changes):
    text = (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("case.toml").write_text(text, encoding="utf-8")
    return "case.toml"


def rows(hxlab, path):
    found = hxlab("curve", path, "--format", "json").json
    return {(row["heater"], row["outdoor_c"]): row for row in found}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples_fit_the_terminal_without_warnings(hxlab, path):
    outcome = hxlab("curve", path)
    assert (outcome.code, outcome.err) == (0, "")
    assert "governs" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_the_switch_of_recirculation_has_its_own_row(hxlab):
    table = rows(hxlab, case("plant-2"))
    assert table["preheater", -5]["supply_c"] == pytest.approx(65.84 + 1.343 * 5, abs=0.1)
    coldest = table["preheater", -18]
    assert (coldest["governing"], coldest["shared_supply_c"]) == ("reheater", pytest.approx(90))
    assert coldest["supply_c"] == pytest.approx(42.9, abs=0.06)


def test_humidity_from_a_table(hxlab):
    table = """step = "1 K"
        table = [
            { temperature = "15 degC", humidity = "8.06 g/kg" },
            { temperature = "-18 degC", humidity = "0.6 g/kg" },
            { temperature = "-5 degC", humidity = "0.6 g/kg" },
        ]"""
    # Halfway along the last span is 4.33 g/kg, which at 5 °C is a relative humidity of 80 %.
    found = rows(hxlab, case("plant-1", ('humidity = "0.6 g/kg"', table)))
    assert found["preheater", 5]["supply_c"] == pytest.approx(40.5, abs=0.1)


def test_a_heater_that_is_off_has_no_temperatures(hxlab):
    off = rows(hxlab, case("mixed-plant"))["workshop air", 15]
    assert (off["load_pct"], off["supply_c"], off["mixing_share_pct"]) == (0, None, 0)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("plant-1", ('"-18 degC"', '"18 degC"'), 'sign of "design"'),
        ("plant-1", ("0.6 g/kg", "80 %"), "relative_humidity"),
        ("plant-1", ('humidity = "0.6 g/kg"', ""), "needs the outdoor humidity"),
        ("plant-1", ('"reheater"', '"reheeter"'), 'Did you mean "reheater"'),
        ("plant-1", ('"reheater"', '"reheater"\nname = "preheater"'), "two heaters"),
        ("plant-1", ("97.678 kW", "97.678 MW"), "(heater[2]): water at 90/70 °C cannot"),
        ("plant-1", ('return = "70 degC"', ""), "both supply and return"),
        ("plant-2", ('humidity = "8.22 g/kg"', ""), "room's humidity"),
        ("mixed-plant", ("table =", 'to = "18 degC"\ntable ='), "covers -18 to 15 °C"),
        ("mixed-plant", ('relative_humidity = "65 %"', 'humidity = "7 g/kg"'), "every row"),
    ],
)
def test_refusals_name_the_place(hxlab, name, change, message):
    outcome = hxlab("curve", case(name, change))
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("case.toml, line")
    assert message in outcome.err


def test_a_name_stays_text_in_the_table_and_the_plot(hxlab):
    outcome = hxlab("curve", case("mixed-plant", ("offices", "[red]$x^$")), "--plot", "p.svg")
    assert "[red]$x^$" in outcome.out
    assert "x^" in Path("p.svg").read_text(encoding="utf-8")
