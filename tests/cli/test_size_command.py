import csv
import io
from pathlib import Path

import pytest

from hxlab.reports.plots.size import sizing_figure
from hxlab.sizing import size_case


@pytest.fixture(autouse=True)
def examples(hxlab):
    assert hxlab("example", "sizing").code == 0


def edit(name, *edits):
    text = Path(name).read_text(encoding="utf-8")
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        text = text.replace(old, new)
    Path(name).write_text(text, encoding="utf-8")


def test_json(hxlab):
    result = hxlab("size", "substation.toml", "--format", "json")
    assert (result.code, result.err) == (0, "")
    assert result.json["area_m2"] == pytest.approx(53.972, abs=5e-4)
    assert result.json["governing_regime"] == "control"
    assert result.json["nameplate_w"] == pytest.approx(812_740, abs=5)
    assert [regime["name"] for regime in result.json["regimes"]] == ["design", "control"]


@pytest.mark.parametrize("case", ["substation.toml", "shell-and-tube.toml", "season.toml"])
@pytest.mark.parametrize("flags", [(), ("--variants", "--units", "us")])
def test_every_example_prints_within_80_columns(hxlab, case, flags):
    result = hxlab("size", case, *flags)
    assert result.code == 0
    assert ("ft²" if flags else "Nameplate duty") in result.out
    assert max(map(len, result.out.splitlines())) <= 80


def test_a_failed_check_prints_its_margins_and_promises_no_nameplate(hxlab):
    result = hxlab("size", "substation.toml", "--area", "50 m2")
    assert result.code == 1
    assert "FAILS" in result.out
    assert "none, as a regime fails" in result.out
    assert 'falls short in regime "control"' in result.err


def test_the_printed_area_passes_its_own_check(hxlab):
    assert hxlab("size", "substation.toml", "--area", "53.97 m2").code == 0


def test_an_unreachable_duty_exits_with_1(hxlab):
    edit("substation.toml", "274.3", "300")
    result = hxlab("size", "substation.toml")
    assert (result.code, result.out) == (1, "")
    assert "288 kW" in result.err
    check = hxlab(
        "size", "substation.toml", "--area", "60 m2", "--format", "json", "--plot", "a.svg"
    )
    assert (check.code, check.json["needed_area_m2"]) == (1, None)


def test_the_season_as_csv(hxlab):
    rows = list(
        csv.DictReader(io.StringIO(hxlab("size", "season.toml", "--season", "--format", "csv").out))
    )
    assert [float(row["outdoor_c"]) for row in rows] == [n / 10 for n in range(-150, 151)]


def test_oversize_sets_the_share(hxlab):
    variants = hxlab("size", "substation.toml", "--oversize", "20 %", "--format", "json").json
    assert variants[0]["duty_w"] == pytest.approx(960e3)


def test_a_unit_that_is_laminar_only_at_the_real_flows_is_pointed_out(hxlab):
    edit("shell-and-tube.toml", "tubes = 37", "tubes = 500", "168 mm", "560 mm")
    assert "only on paper" in hxlab("size", "shell-and-tube.toml", "--variants").err


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (("--area", "50"), "--area: 50 has no unit"),
        (("--area", "-5 m2"), "--area"),
        (("--oversize", "30"), 'Write "30 %"'),
        (("--oversize", "-5 %"), "oversize of -5 %"),
        (("--season",), "has no [season]"),
        (("--season", "--variants"), "Choose one"),
        (("--plot", "a.doc"), ".png"),
    ],
)
def test_bad_options(hxlab, flags, told):
    result = hxlab("size", "substation.toml", *flags)
    assert (result.code, result.out) == (2, "")
    assert told in result.err


def test_a_regimes_name_stays_text(hxlab):
    edit("substation.toml", '"control"', "'[red]$\\mild$'")
    result = hxlab("size", "substation.toml", "--plot", "a.png")
    assert "[red]$\\mild$" in result.out
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_the_seasons_plot_has_needed_and_available_duty():
    sizing = size_case("season.toml")
    lines = {line.get_label(): line for line in sizing_figure(sizing).axes[0].lines}
    needed, fouled, clean = (
        lines[label].get_ydata() for label in ("needed", "available, fouled", "available, clean")
    )
    assert needed[[0, -1]] == pytest.approx([800, 800 * 5 / 35])
    assert (fouled - needed).min() == pytest.approx(0, abs=1e-6)
    assert (clean > fouled).all()
