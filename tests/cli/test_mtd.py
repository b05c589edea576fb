import math
from pathlib import Path

import pytest


def test_one_arrangement(hxlab):
    (point,) = hxlab("mtd", 100, 40, 20, 80, "--arrangement", "shells-3", "--format", "json").json
    assert point["lmtd_k"] == pytest.approx(20)
    assert point["correction"] == pytest.approx(0.802278, abs=5e-7)
    assert point["ntu"] == pytest.approx(3 / 0.802278, rel=1e-6)


def test_bare_numbers_shown_in_fahrenheit_are_warned_of(hxlab):
    options = "--arrangement", "counterflow", "--units", "us"
    assert "read as °C" in hxlab("mtd", 212, 150, 60, 100, *options).err
    stated = hxlab("mtd", "212F", "150F", "60F", "100F", *options)
    assert stated.err == ""
    assert f"{(112 - 90) / math.log(112 / 90):.2f} °F" in stated.out


def test_all_side_by_side_marks_the_unreachable(hxlab):
    table = hxlab("mtd", 100, 40, 20, 80)
    assert table.code == 0
    assert max(map(len, table.out.splitlines())) <= 80
    assert "unreachable" in next(line for line in table.out.splitlines() if "parallel" in line)
    points = {p["arrangement"]: p for p in hxlab("mtd", 100, 40, 20, 80, "--format", "json").json}
    assert points["parallel"]["dt_mean_k"] is None
    assert points["parallel"]["effectiveness_limit"] == 0.5
    assert "unreachable" in points["parallel"]["notes"][0]


@pytest.mark.parametrize(
    "temperatures",
    [(10, -2, -15, -5), ("50 degF", "-2 °C", "258.15 K", "23F"), (10, -2, -15, "-5,0")],
)
def test_negative_numbers_and_units(hxlab, temperatures):
    outcome = hxlab("mtd", *temperatures, "--format", "json")
    assert outcome.json[0]["dt_mean_k"] == pytest.approx(2 / math.log(15 / 13))


def test_sections_are_listed_and_boiling_is_warned_of(hxlab):
    arguments = "mtd", 150, 80, 70, 90, "--arrangement", "sections-3"
    outcome = hxlab(*arguments)
    assert "23.11 K" in outcome.out
    assert "105.70" in outcome.out
    assert "section 1 at 105.7 °C, and would boil" in outcome.err
    assert hxlab(*arguments, "--cold-pressure", "1 barg").err == ""


def test_a_poor_scheme_is_warned_of(hxlab):
    # The paper's table has 3.976529 K against counterflow's 10.820213 K.
    outcome = hxlab("mtd", 110, 75, 70, 90, "--arrangement", "sections-2")
    assert "efficiency of 0.368" in outcome.err


def test_field_tubes(hxlab):
    options = "--arrangement", "field", "--conductance-ratio", 1, "--tube-side", "cold"
    outcome = hxlab("mtd", 100, 58.51, 0, 41.49, *options, "--outer-unmixed", "--format", "json")
    assert outcome.json[0]["ntu"] == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ((100, 40, 20, 80, "--arrangement", "shells-1"), 1, "shells-3 or more"),
        ((100, 60, 70, 90), 1, "temperatures cross"),
        ((20, 40, 90, 70), 2, "swapped"),
        ((90, 70, -300, 40), 2, "not a temperature"),
        ((90, "warm", 20, 40), 2, "hot_out:"),
        ((90, "70 kg", 20, 40), 2, "not a unit of temperature"),
        ((90, 70, 20, "--plto"), 2, "not an option"),
        ((90, 70, 20, 40, "--arrangement", "paralel"), 2, 'Did you mean "parallel"'),
        ((90, 70, 20, 40, "--arrangement", "crossflow-unmixed"), 2, 'Write "crossflow" if'),
        ((90, 70, 20, 40, "--cold-pressure", "3"), 2, "--cold-pressure"),
        ((90, 70, 20, 40, "--plot", "x.doc"), 2, ".png"),
    ],
)
def test_refusals(hxlab, arguments, code, message):
    outcome = hxlab("mtd", *arguments)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("name", "text"), [("all", "parallel (unreachable)"), ("sections-3", "mean difference 23.11 K")]
)
def test_plot(hxlab, name, text):
    assert hxlab("mtd", 150, 80, 70, 90, "--arrangement", name, "--plot", "p.svg").code == 0
    assert text in Path("p.svg").read_text(encoding="utf-8")
