"""Sizing and checking, against the papers, Kern's example and closed forms."""

import math
import subprocess
import sys
from dataclasses import replace

import ht
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxlab.data import example_folder
from hxlab.errors import InputError
from hxlab.sizing import compare_variants, size_case
from hxlab.sizing.area.case import load_sizing_case
from hxlab.sizing.operation import Operation
from hxlab.thermal import Glycol, UnreachableError, Water

EXAMPLES = example_folder("sizing")
SUBSTATION = (EXAMPLES / "substation.toml").read_text(encoding="utf-8")
TUBULAR = (EXAMPLES / "shell-and-tube.toml").read_text(encoding="utf-8")
CONTROL = 'duty = "274.3 kW"'
FOULING = 'hot_fouling = "0.25 m2*K/kW"\ncold_fouling = "0.25 m2*K/kW"'
SEASON = """[season]
points = [
  { outdoor = "-18 degC", hot_in = "150 degC", cold_in = "70 degC", load = "100 %" },
  { outdoor = "8 degC", hot_in = "70 degC", cold_in = "43 degC", load = "34 %" },
]
"""
BTU_H_FT2_F = 5.678263

KERN = """
[exchanger]
arrangement = "shells-1"
tube_side = "cold"

[geometry]
tubes = 160
passes = 2
outer_diameter = "0.75 in"
inner_diameter = "0.65 in"
tube_length = "16 ft"
wall_conductivity = "1e9 W/(m*K)"
pitch = "0.9375 in"
layout = "triangular"
shell_diameter = "15.25 in"
baffle_spacing = "12 in"

[hot]
fluid = "water"

[cold]
fluid = "water"

[[regime]]
name = "design"
hot_flow = "175000 lb/h"
hot_in = "93 degF"
hot_out = "85 degF"
cold_flow = "280000 lb/h"
cold_in = "75 degF"
cold_out = "80 degF"
"""

STEAM = """
[exchanger]
arrangement = "counterflow"
k_clean = "2 kW/(m2*K)"

[hot]
fluid = "steam"
pressure = "2 bar"

[cold]
fluid = { cp = "4 kJ/(kg*K)" }

[[regime]]
name = "design"
duty = "400 kW"
cold_in = "60 degC"
cold_out = "80 degC"
"""


@pytest.fixture
def sized(tmp_path):
    """Size a case after replacing pieces of its text, given as old, new, old, new."""

    def run(text, *edits, **options):
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "case.toml").write_text(text, encoding="utf-8")
        return size_case(tmp_path / "case.toml", **options)

    return run


def regime(sizing, name):
    return sizing.regimes.set_index("name").loc[name]


def test_the_substation(sized):
    sizing = sized(SUBSTATION)
    assert sizing.area_m2 == pytest.approx(53.972, abs=5e-4)
    assert sizing.governing_regime == "control"
    assert sizing.nameplate_w == pytest.approx(812_740, abs=5)
    assert regime(sizing, "design").area_fouled_m2 == pytest.approx(48.724, abs=5e-4)
    assert regime(sizing, "design").area_clean_m2 == pytest.approx(29.7, abs=0.01)
    assert regime(sizing, "control").limit_w == pytest.approx(288e3)
    assert sizing.passes
    assert not sizing.warnings


@pytest.mark.parametrize(("duty", "area"), [(266.7, 45.50), (280, 64.38)])
def test_the_area_soars_near_the_limit(sized, duty, area):
    control = regime(sized(SUBSTATION, "274.3", str(duty)), "control")
    assert control.area_fouled_m2 == pytest.approx(area, abs=0.005)
    lower = regime(sized(SUBSTATION, "274.3", str(duty / 1.03)), "control")
    assert lower.area_3pct_more_m2 == pytest.approx(area, abs=0.005)


def test_a_duty_within_3_percent_of_its_limit_is_flagged(sized):
    control = regime(sized(SUBSTATION, "274.3", "280"), "control")
    assert math.isnan(control.area_3pct_more_m2)
    assert control["flags"] == ["near_limit"]


@pytest.mark.parametrize(
    ("flows", "k", "area", "printed", "recomputed"),
    [
        (1040, 1608, 30.8, 1040, 1040.2),
        (800, 1281, 29.7, 800, 800.0),
        (800, 1271, 30.8, 805, 803.8),
        (800, 776, 58.5, 821, 820.6),
    ],
)
def test_the_four_rows_of_the_paper(sized, flows, k, area, printed, recomputed):
    design_only = SUBSTATION[: SUBSTATION.index("# Mild weather")]
    edits = ('"800 kW"', f'"{flows} kW"', "1281", str(k), FOULING, "")
    sizing = sized(design_only, *edits, area=area)
    assert sizing.nameplate_w / 1e3 == pytest.approx(recomputed, abs=0.05)
    assert sizing.nameplate_w / 1e3 == pytest.approx(printed, rel=0.002)
    assert sizing.passes


def test_kerns_example_with_his_tube_film(sized):
    inside = 1158 * 0.75 / 0.65
    sizing = sized(KERN, "passes = 2", f'passes = 2\ntube_film = "{inside} Btu/(h*ft2*degF)"')
    row = regime(sizing, "design")
    design_k = row.duty_w / (sizing.area_m2 * row.dt_mean_k)
    found = np.array([row.shell_film_w_m2k, row.k_clean_w_m2k, design_k]) / BTU_H_FT2_F
    assert found == pytest.approx([1009, 539, 258], rel=0.03)
    assert sizing.max_fouling_m2k_w * BTU_H_FT2_F == pytest.approx(0.0020, rel=0.03)


def test_gnielinski_is_about_a_fifth_above_kerns_chart(sized):
    outside = regime(sized(KERN), "design").tube_film_w_m2k * 0.65 / 0.75
    assert outside / BTU_H_FT2_F / 1158 == pytest.approx(1.2, abs=0.04)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [("counterflow", "counterflow"), ("crossflow", "crossflow"), ("shells-1", "S&T")],
)
def test_a_check_gives_the_duties_of_another_library(sized, name, subtype):
    sizing = sized(SUBSTATION, "counterflow", name, area=40.0)
    for duty, k in (("duty_clean_w", 1281), ("duty_fouled_w", 1 / (1 / 1281 + 5e-4))):
        flows = 800e3 / 4200 / 75, 800e3 / 4200 / 20
        ua = 0.95 * k * 40
        rated = ht.effectiveness_NTU_method(*flows, 4200, 4200, subtype, Thi=70, Tci=43, UA=ua)
        assert regime(sizing, "control")[duty] == pytest.approx(rated["Q"], rel=1e-7)


def test_a_check_names_the_regime_that_fails_and_the_fouling_it_bears(sized):
    sizing = sized(SUBSTATION, area=50.0)
    assert list(sizing.regimes["passes"]) == [True, False]
    assert 'regime "control"' in sizing.failures[0]
    assert sizing.needed_area_m2 == pytest.approx(53.972, abs=5e-4)
    assert sizing.max_fouling_m2k_w == pytest.approx(
        50 / 53.972 * (1 / 1281 + 5e-4) - 1 / 1281, 1e-4
    )


def test_a_unit_that_fails_when_clean_bears_no_fouling(sized):
    assert math.isnan(sized(SUBSTATION, area=31.0).max_fouling_m2k_w)


@pytest.mark.parametrize("text", [SUBSTATION, TUBULAR], ids=["given", "geometry"])
def test_the_most_fouling_leaves_no_margin(sized, text):
    most = sized(text, area=70.0).max_fouling_m2k_w
    bare = "\n".join(line for line in text.split("\n") if "_fouling" not in line)
    loaded = sized(bare, "[exchanger]", f'[exchanger]\nfouling = "{most} m2*K/W"', area=70.0)
    assert loaded.regimes["margin_pct"].min() == pytest.approx(0, abs=1e-6)


def test_plugged_tubes_add_area_but_not_to_the_clean_unit(sized):
    sizing = sized(SUBSTATION, FOULING, f'{FOULING}\nplugged = "10 %"')
    assert sizing.area_m2 == pytest.approx(53.972 / 0.9, abs=1e-3)
    assert sizing.nameplate_w == pytest.approx(812_740, abs=5)
    assert regime(sizing, "design").area_clean_m2 == pytest.approx(29.7, abs=0.01)


def test_each_sides_fouling_is_referred_to_the_area_of_k(sized):
    finned = sized(SUBSTATION, FOULING, f'{FOULING}\narea = "60 m2"\nhot_area = "6 m2"')
    assert finned.to_dict()["fouling_m2k_w"] == pytest.approx(10 * 25e-5 + 25e-5)
    assert sized(TUBULAR).to_dict()["fouling_m2k_w"] == pytest.approx(16 / 13 * 2e-4 + 25e-5)
    swapped = sized(TUBULAR, 'tube_side = "hot"', 'tube_side = "cold"')
    assert swapped.to_dict()["fouling_m2k_w"] == pytest.approx(2e-4 + 16 / 13 * 25e-5)


def test_a_regime_may_state_its_own_k(sized):
    sizing = sized(SUBSTATION, CONTROL, f'{CONTROL}\nk_clean = "1 kW/(m2*K)"')
    assert sizing.area_m2 == pytest.approx(53.972 * 15e-4 / (1 / 1281 + 5e-4), rel=1e-5)
    assert regime(sizing, "design").area_fouled_m2 == pytest.approx(48.724, abs=5e-4)


@pytest.mark.parametrize(
    "edits",
    [
        ('hot_out = "75 degC"', 'hot_flow = "9.142857 t/h"'),
        ('duty = "800 kW"', 'hot_flow = "2.5396825 kg/s"'),
        ('duty = "800 kW"', 'duty = "800 kW"\nhot_flow = "2.56 kg/s"'),
        (CONTROL, 'cold_out = "49.8575 degC"'),
        (
            "4.2 kJ/(kg*K)",
            '4.2 kJ/(kg*K)", density = "900 kg/m3',
            'hot_out = "75 degC"',
            'hot_flow = "10.15873 m3/h"',
        ),
    ],
)
def test_other_ways_to_state_the_same_regimes(sized, edits):
    assert sized(SUBSTATION, *edits).area_m2 == pytest.approx(53.972, abs=2e-3)


def test_a_later_regime_with_outlets_has_its_own_flows(sized):
    outlets = f'{CONTROL}\nhot_out = "45 degC"\ncold_out = "50 degC"'
    control = regime(sized(SUBSTATION, CONTROL, outlets), "control")
    assert control.hot_flow_kg_s == pytest.approx(274.3 / 4.2 / 25)
    assert control.dt_mean_k == pytest.approx(0.95 * ht.LMTD(70, 45, 43, 50))


def test_condensing_steam(sized):
    sizing = sized(STEAM)
    assert sizing.area_m2 == pytest.approx(10 * math.log(60.21 / 40.21), rel=1e-4)
    assert regime(sizing, "design").hot_flow_kg_s == pytest.approx(400 / 2201.6, rel=1e-4)
    assert regime(sizing, "design").limit_w == pytest.approx(20e3 * 60.21, rel=1e-4)


def test_steam_around_tubes_takes_a_given_film(sized):
    steam = KERN[: KERN.index("[hot]")] + STEAM[STEAM.index("[hot]") :]
    water = ('{ cp = "4 kJ/(kg*K)" }', '"water"\npressure = "6 bar"')
    with pytest.raises(InputError, match="Add its shell_film"):
        sized(steam, *water)
    film = ("passes = 2", 'passes = 2\nshell_film = "8 kW/(m2*K)"')
    row = regime(sized(steam, *water, *film), "design")
    assert 1 / row.k_clean_w_m2k == pytest.approx(75 / 65 / row.tube_film_w_m2k + 1 / 8000)
    assert math.isnan(row.shell_dp_pa)


def test_the_tube_length_found_just_passes_as_an_existing_unit(sized):
    sizing = sized(TUBULAR)
    assert sizing.area_m2 == pytest.approx(4 * 37 * math.pi * 0.016 * sizing.tube_length_m)
    check = sized(TUBULAR, "passes = 1", f'passes = 1\ntube_length = "{sizing.tube_length_m} m"')
    assert check.area_given
    assert regime(check, "control").margin_pct == pytest.approx(0, abs=1e-6)


def test_properties_follow_each_regimes_temperatures(sized):
    from CoolProp.CoolProp import PropsSI

    for _, row in sized(TUBULAR).regimes.iterrows():
        viscosity = PropsSI(
            "V", "T", 273.15 + (row.hot_in_c + row.hot_out_c) / 2, "P", 16e5, "Water"
        )
        expected = 4 * row.hot_flow_kg_s / (37 * math.pi * 0.013 * viscosity)
        assert row.tube_reynolds == pytest.approx(expected, rel=1e-3)


def test_laminar_flow_is_named_by_regime(sized):
    sizing = sized(TUBULAR, "tubes = 37", "tubes = 300", "168 mm", "440 mm")
    assert regime(sizing, "design")["flags"] == ["transitional_tubes"]
    assert regime(sizing, "control")["flags"] == ["laminar_tubes"]
    assert any('regime "control", the flow in the tubes is laminar' in w for w in sizing.warnings)


@settings(max_examples=20)
@given(st.floats(0.05, 6), st.floats(0.05, 0.95), st.sampled_from(["hot", "cold"]))
def test_the_area_for_a_duty_gives_that_duty_from_laminar_to_turbulent(flow, share, tube_side):
    design = load_sizing_case(EXAMPLES / "shell-and-tube.toml", "no.duckdb").design
    design = replace(design, surface=replace(design.surface, tube_side=tube_side))
    values = {
        "duty": 0,
        "hot_in": 95,
        "cold_in": 5,
        "hot_flow": flow,
        "cold_flow": 2,
        "k_clean": math.nan,
    }
    points = Operation(
        hot_fluid=Glycol("propylene-glycol", 0.5),
        cold_fluid=Water(),
        **{name: np.array([float(value)]) for name, value in values.items()},
    )
    points = points.with_duty(share * points.ceiling)
    area = design.area_for(points)
    assert design.duty_at(points, area) == pytest.approx(points.duty, rel=1e-7)
    assert design.duty_at(points, 0.99 * area) < points.duty < design.duty_at(points, 1.01 * area)


def test_a_duty_past_the_limit_is_refused_with_the_regime_and_the_limit(sized):
    with pytest.raises(UnreachableError, match=r'regime "control", 290 kW .* is 288 kW'):
        sized(SUBSTATION, "274.3", "290")
    with pytest.raises(UnreachableError, match=r'"design", 800 kW .* 673.68 kW. Counterflow'):
        sized(SUBSTATION, "counterflow", "parallel")


def test_a_check_goes_on_past_an_unreachable_regime(sized):
    sizing = sized(SUBSTATION, "274.3", "290", area=60.0)
    assert list(sizing.regimes["passes"]) == [True, False]
    assert (sizing.governing_regime, math.isnan(sizing.needed_area_m2)) == ("control", True)


def test_an_outlet_past_the_other_inlet_is_named(sized):
    with pytest.raises(UnreachableError, match=r"711.11 kW. It puts cold_out above hot_in"):
        sized(SUBSTATION, '"90 degC"', '"160 degC"')


def test_a_unit_past_its_best_area_fails_when_clean(sized):
    edits = ("counterflow", "crossflow-mixed", "75 degC", "85 degC", "274.3", "200")
    row = regime(sized(SUBSTATION, *edits, area=160.0), "design")
    assert row.duty_clean_w < row.duty_w < row.duty_fouled_w
    assert not row.passes
    assert "past_peak" in row["flags"]


@pytest.mark.parametrize(
    ("area", "flag"), [(20.0, "beats_counterflow"), (50.0, "approximation_fails")]
)
def test_an_approximation_outside_its_range_is_flagged(sized, area, flag):
    sizing = sized(SUBSTATION, "counterflow", "mean-hot", area=area)
    assert regime(sizing, "design")["flags"] == [flag]


def test_a_clean_unit_that_would_boil_its_water_is_flagged(sized):
    sizing = sized(STEAM, '{ cp = "4 kJ/(kg*K)" }', '"water"\npressure = "1 bar"', area=30.0)
    assert regime(sizing, "design")["flags"] == ["phase_change"]


def test_the_variants_with_a_given_k(sized):
    variants = compare_variants(sized(SUBSTATION, area=10.0)).set_index("variant")
    exact = 800e3 / (0.95 * 1281 * ht.LMTD(150, 75, 70, 90))
    assert list(variants["area_m2"]) == pytest.approx(
        [1.3 * exact, exact, 1.3 * exact, 53.972], 1e-5
    )
    real = 800e3 * 80 / 75 * ht.effectiveness_from_NTU(1.3 * 75 / ht.LMTD(150, 75, 70, 90), 20 / 75)
    assert list(variants["duty_w"]) == pytest.approx([1040e3, 800e3, real, 812_740], rel=1e-5)
    assert list(variants["passes"]) == [False, False, False, True]


def test_with_geometry_oversizing_buys_less_as_k_falls_with_the_flows(sized):
    a, b, c, _ = compare_variants(sized(TUBULAR), oversize=0.3).itertuples()
    assert a.tube_velocity_m_s == pytest.approx(1.3 * b.tube_velocity_m_s)
    assert c.k_w_m2k == pytest.approx(b.k_w_m2k, rel=0.01)
    assert c.area_m2 == pytest.approx(1.3 * b.area_m2 * b.k_w_m2k / a.k_w_m2k)
    assert 0 < c.gain_pct < 2


@pytest.mark.parametrize(
    ("text", "old", "new", "told"),
    [
        (SUBSTATION, '"0.25 m2', '"-0.25 m2', r"line 12 \(exchanger.hot_fouling\)"),
        (SUBSTATION, FOULING, f'{FOULING}\nfouling = "1 m2*K/kW"', r"exchanger.fouling.*not both"),
        (SUBSTATION, FOULING, 'plugged = "100 %"', r"exchanger.plugged.*every tube"),
        (SUBSTATION, FOULING, 'hot_area = "5 m2"', r"exchanger.hot_area.*Add area"),
        (SUBSTATION, 'k_clean = "1281 W/(m2*K)"', "", "k has no source"),
        (SUBSTATION, FOULING, 'fit = "fit.json"', "k_clean and fit each give k"),
        (SUBSTATION, 'arrangement = "counterflow"', "", '"arrangement" is missing'),
        (SUBSTATION, "counterflow", "counterflw", 'Did you mean "counterflow"'),
        (SUBSTATION, '"75 degC"', '"155 degC"', r"regime\[1\].hot_out.*not below hot_in"),
        (SUBSTATION, '"90 degC"', '"70 degC"', r"regime\[1\].cold_out.*not above cold_in"),
        (SUBSTATION, '"43 degC"', '"73 degC"', r"regime\[2\].hot_in.*swapped"),
        (SUBSTATION, 'hot_out = "75 degC"', "", "needs hot_out or hot_flow"),
        (SUBSTATION, CONTROL, "", r'regime\[2\]\): "duty" is missing'),
        (
            SUBSTATION,
            '"800 kW"',
            '"800 kW"\nhot_flow = "3 kg/s"',
            r"\[1\].hot_flow.* 945 kW.*800 kW",
        ),
        (SUBSTATION, CONTROL, 'hot_out = "45 degC"\ncold_out = "50 degC"', r"266.67 kW.*280 kW"),
        (SUBSTATION, 'hot_out = "75 degC"', 'hot_flow = "9 m3/h"', r"hot_flow.*density"),
        (SUBSTATION, '"800 kW"', '"1e200 kW"', r"regime\[1\].duty.*Check its unit"),
        (SUBSTATION, "1281 W", "1e-300 W", r"exchanger.k_clean.*Check its unit"),
        (SUBSTATION, '"control"', '"design"', r"regime\[2\].name.*taken"),
        (STEAM, "[[regime]]", "[regime]", "double brackets"),
        (STEAM, "[hot]", "[warm]", 'unknown key "warm"'),
        (STEAM, "duty", 'hot_in = "150 degC"\nduty', r"hot_in.*condenses at 120.2"),
        (STEAM, "duty", 'hot_out = "90 degC"\nduty', r"hot_out.*Remove it"),
        (STEAM, '{ cp = "4 kJ/(kg*K)" }', '"steam"', "only be the hot stream"),
        (STEAM, '{ cp = "4 kJ/(kg*K)" }', '"water"\npressure = "0.3 bar"', "would reach 80.0"),
        (TUBULAR, '"16 bar"', '"2 bar"', r"regime\[1\].hot_in.*120.2"),
        (TUBULAR, '"13 mm"', '"16 mm"', r"geometry.inner_diameter.*no wall"),
        (TUBULAR, '"22 mm"', '"15 mm"', r"geometry.pitch.*no gap"),
        (TUBULAR, '"168 mm"', '"0.168 mm"', r"geometry.shell_diameter"),
        (TUBULAR, "tubes = 37", "tubes = 370", r"geometry.tubes.*no more than 56"),
        (TUBULAR, '"13 mm"', '"0.013 mm"', r"geometry.inner_diameter.*Check its unit"),
        (TUBULAR, "tubes = 37", "tubes = 0", r"geometry.tubes"),
        (TUBULAR, "passes = 1", "passes = 3", r"geometry.passes.*even"),
        (TUBULAR, "passes = 1", "passes = 2", r'exchanger.arrangement.*"shells-4"'),
        (TUBULAR, "passes = 1", 'passes = 1\ntube_length = "0.2 m"', "geometry.baffle_spacing"),
        (TUBULAR, "counterflow", "shells-4", "two or more tube passes"),
        (TUBULAR, "counterflow", "crossflow", "Kern's method is not for crossflow"),
        (TUBULAR, "plugged", 'area = "50 m2"\nplugged', "Set its tube_length"),
        (TUBULAR, CONTROL, f'{CONTROL}\nk_clean = "1 kW/(m2*K)"', r"regime\[2\].k_clean"),
        (TUBULAR, '"water"\npressure = "6 bar"', '{ cp = "4 kJ/(kg*K)" }', "cold.fluid.*density"),
        (KERN, "passes = 2", "passes = 2\nshells = 2", r"geometry.shells.*contradicts shells-1"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_bad_input_names_the_field(sized, text, old, new, told):
    with pytest.raises(InputError, match=f"case.toml.*{told}"):
        sized(text, old, new)


@pytest.mark.parametrize(
    ("text", "edits", "told"),
    [
        (SUBSTATION, ("m2*K/kW", "m2*K/W"), "Check its unit"),
        (
            SUBSTATION,
            ('[cold]\nfluid = { cp = "4.2 kJ/(kg*K)" }', '[cold]\nfluid = "air"'),
            "finned",
        ),
        (
            SUBSTATION,
            (CONTROL, f'{CONTROL}\nk_clean = "0.9 kW/(m2*K)"', "[hot]", f"{SEASON}[hot]"),
            "no regime's own",
        ),
        (SUBSTATION, ("1281 W", "1281 kW"), "unlike any exchanger's"),
        (TUBULAR, ('"168 mm"', '"400 mm"'), "leave much of the shell empty"),
        (TUBULAR, ('"300 mm"', '"30 m"'), "no room for a baffle"),
        (TUBULAR, ('"300 mm"', '"4 m"'), "below the range of Kern's method"),
    ],
    ids=lambda value: value if len(value) > 2 and len(value) < 60 else "",
)
def test_doubtful_input_earns_a_warning(sized, text, edits, told):
    assert any(told in warning for warning in sized(text, *edits).warnings)


def test_sizing_a_season_loads_no_heavy_library():
    program = (
        "import sys; from hxlab.sizing import size_case; size_case(sys.argv[1]);"
        "print(sorted({'statsmodels', 'matplotlib', 'duckdb'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", program, EXAMPLES / "season.toml"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"
