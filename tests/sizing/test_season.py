import shutil

import ht
import numpy as np
import pytest

from hxlab.data import example_folder
from hxlab.errors import InputError
from hxlab.sizing import size_case
from hxlab.thermal import UnreachableError

EXAMPLES = example_folder("sizing")
SUBSTATION = (EXAMPLES / "substation.toml").read_text(encoding="utf-8")
DESIGN = SUBSTATION[: SUBSTATION.index("# Mild weather")]
FOULED_K = 1 / (1 / 1281 + 5e-4)

POINTS = """points = [
  { outdoor = "-15 degC", hot_in = "150 degC", cold_in = "70 degC", load = 1 },
  { outdoor = "8 degC", hot_in = "70 degC", cold_in = "43 degC", load = "34.2875 %" },
  { outdoor = "20 degC", hot_in = "70 degC", cold_in = "20 degC", load = 0 },
]"""
TABLE = """outdoor [degC],hot_in [degC],cold_in [degC],duty [kW]
-15,150,70,800
8,70,43,274.3
20,70,20,0
"""
FROM_FILE = 'table = "rows.csv"'
CURVE = 'curve = "radiators.toml"'

COIL = """
[exchanger]
arrangement = "crossflow"
k_clean = "30 W/(m2*K)"

[hot]
fluid = { cp = "4.2 kJ/(kg*K)" }

[cold]
fluid = { cp = "1 kJ/(kg*K)", gas = true }

[[regime]]
name = "design"
duty = "150 kW"
hot_in = "90 degC"
hot_out = "70 degC"
cold_in = "15 degC"
cold_out = "30 degC"
"""
REHEATER = """
[[heater]]
kind = "reheater"
inlet = "15 degC"
air_capacity_rate = "10 kW/K"
transmission_loss = "100 kW"
"""


@pytest.fixture
def swept(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    radiators = (EXAMPLES / "radiators.toml").read_text(encoding="utf-8")
    (tmp_path / "plant.toml").write_text(radiators + REHEATER, encoding="utf-8")

    def run(season, *, table=TABLE, case=DESIGN, **options):
        (tmp_path / "rows.csv").write_text(table, encoding="utf-8")
        (tmp_path / "case.toml").write_text(f"{case}\n[season]\n{season}", encoding="utf-8")
        return size_case(tmp_path / "case.toml", **options)

    return run


@pytest.mark.parametrize("season", [POINTS, FROM_FILE])
def test_the_substations_control_regime_is_the_corner_of_its_season(swept, season):
    sizing = swept(season)
    assert (sizing.governing_regime, sizing.worst_outdoor_c) == ("season", 8.0)
    assert sizing.area_m2 == pytest.approx(53.972, abs=5e-4)
    assert sizing.nameplate_w == pytest.approx(812_740, abs=5)
    assert sizing.season["outdoor_c"].iloc[[0, -1]].tolist() == [-15, 19.9]


def test_a_table_in_other_units_and_another_order(swept):
    table = (
        "Load [%];Outdoor (°F);hot_in (°F);cold_in (°F);remark\n"
        "34,2875;46,4;158;109,4;a\n100;5;302;158;b\n"
    )
    sizing = swept(FROM_FILE, table=table)
    assert sizing.area_m2 == pytest.approx(53.972, abs=5e-4)
    assert 'not used: "remark"' in sizing.warnings[0]


def test_the_worst_point_need_not_be_a_row_or_8_degrees(swept):
    rows = "outdoor [degC],hot_in [degC]\n-15,150\n15,50\n"
    sizing = swept(f"{CURVE}\n{FROM_FILE}", table=rows)

    outdoor = np.linspace(-15, 15, 3001)
    load, hot_in = (20 - outdoor) / 35, np.interp(outdoor, [-15, 15], [150, 50])
    returned = 20 + 60 * load ** (1 / 1.33) - 10 * load
    ends = zip(hot_in, hot_in - 75 * load, returned, returned + 20 * load, strict=True)
    areas = 800e3 * load / (0.95 * FOULED_K * np.array([ht.LMTD(*each) for each in ends]))
    assert -14 < outdoor[areas.argmax()] < 5
    assert sizing.worst_outdoor_c == pytest.approx(outdoor[areas.argmax()], abs=0.06)
    assert sizing.area_m2 == pytest.approx(areas.max(), rel=1e-5)


def test_with_no_supply_given_it_slides_with_the_load(swept):
    sizing = swept(CURVE)
    assert sizing.season["area_fouled_m2"].to_numpy() == pytest.approx(48.724, abs=5e-4)
    assert sizing.governing_regime == "design"
    assert "no hot_in" in sizing.warnings[0]


def test_outlets_in_the_rows_set_the_flows(swept):
    table = (
        "outdoor,hot_in,hot_out,cold_in,duty\ndegC,degC,degC,degC,kW\n"
        "-15,150,75,70,800\n8,70,45,43,280\n"
    )
    last = swept(FROM_FILE, table=table).season.iloc[-1]
    assert (last.hot_flow_kg_s, last.cold_flow_kg_s) == pytest.approx((280 / 4.2 / 25, 40 / 4.2))


def test_an_exchanger_that_heats_air_is_the_curves_heater(swept):
    sizing = swept('curve = "plant.toml"\nheater = "reheater"', case=COIL)
    mild = sizing.season.set_index("outdoor_c").loc[13.0]
    radiators = 20 + 60 * 0.2 ** (1 / 1.33) + 2
    # The coil's φ is 15/75, and it must heat the air from 15 to 22 °C.
    assert radiators < mild.hot_in_c == pytest.approx(15 + 7 * 5)
    assert (mild.duty_w, mild.cold_flow_kg_s) == pytest.approx((70e3, 10))
    assert mild.area_fouled_m2 == pytest.approx(sizing.area_m2)


def test_a_curve_for_other_design_temperatures_is_pointed_out(swept):
    sizing = swept(CURVE, case=DESIGN.replace('"90 degC"', '"95 degC"'))
    assert any("25 % above the first regime's" in warning for warning in sizing.warnings)


def test_a_check_says_between_which_temperatures_the_unit_fails(swept):
    sizing = swept(POINTS, area=50.0)
    short = sizing.season.query("area_fouled_m2 > 50.05")["outdoor_c"]
    assert not sizing.season.set_index("outdoor_c").loc[short, "passes"].any()
    assert "falls short in the season from -" in sizing.failures[0]
    assert "to 8 °C outdoors" in sizing.failures[0]


def test_a_supply_too_cool_for_any_area(swept):
    with pytest.raises(UnreachableError, match=r"season at 8 °C outdoors, 274.3 kW .* 234.67 kW"):
        swept(FROM_FILE, table=TABLE.replace("8,70", "8,65"))


def test_from_and_to_narrow_the_sweep(swept):
    season = swept(f'{POINTS}\nfrom = "-2.05 degC"\nto = "5 degC"').season
    assert season["outdoor_c"].iloc[[0, 1, -1]].tolist() == [-2.05, -2.0, 5.0]


@pytest.mark.parametrize(
    ("season", "table", "told"),
    [
        ("", TABLE, "has no curves"),
        (f"{POINTS}\n{FROM_FILE}", TABLE, "Keep one of them"),
        ("points = []", TABLE, "two or more rows"),
        (f'{POINTS}\nto = "25 degC"', TABLE, "is given from -15 to 20"),
        (f'{POINTS}\nfrom = "30 degC"', TABLE, "would run from 30 to 20"),
        (POINTS.replace("load = 0", 'duty = "0 kW"'), TABLE, "both a duty and a load"),
        (f'{POINTS}\nheater = "a"', TABLE, "Add curve"),
        (f"{CURVE}\n{POINTS}", TABLE, "the curve case gives cold_in"),
        ('curve = "plant.toml"', TABLE, 'Add heater = "radiators" or "reheater"'),
        ('curve = "plant.toml"\nheater = "reheat"', TABLE, 'Did you mean "reheater"'),
        ('curve = "radiator.toml"', TABLE, 'Did you mean "radiators.toml"'),
        (FROM_FILE, TABLE.replace("\n8,", "\n-15,"), "two rows are at -15"),
        (FROM_FILE, TABLE.replace("\n8,", "\n,"), "rows.csv, line 3.*empty"),
        (FROM_FILE, TABLE.replace("43", "4x"), "rows.csv, line 3"),
        (FROM_FILE, TABLE.replace("274.3", "-274.3"), "line 3.*negative"),
        (FROM_FILE, TABLE.replace(" [kW]", ""), '"duty" has no unit'),
        (FROM_FILE, TABLE.replace("duty [kW]", "load"), r'"load \[%\]"'),
        (FROM_FILE, TABLE.replace("[kW]", "[kg/s]"), "not a unit of duty"),
        (FROM_FILE, TABLE.replace("duty", "heat"), "no row gives a duty or a load"),
        (FROM_FILE, TABLE.replace("hot_in", "hot_out"), "no row gives hot_in"),
        (FROM_FILE, TABLE.replace("outdoor", "outside"), 'no column "outdoor"'),
        (FROM_FILE, TABLE.replace("hot_in [degC],cold", "cold_in [degC],hot"), "swapped"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_bad_seasons(swept, season, table, told):
    with pytest.raises(InputError, match=f"case.toml.*season.*{told}"):
        swept(season, table=table)
