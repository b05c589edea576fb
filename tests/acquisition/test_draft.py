import tomllib

import pandas as pd
import pytest

from hxlab.acquisition.drafting.draft import draft_rig, rig_template
from hxlab.acquisition.rig import parse_rig

TEMPERATURES = ["hot_in", "hot_out", "cold_in", "cold_out"]


@pytest.fixture
def draft(tmp_path):
    def run(text):
        (tmp_path / "Bench 2.csv").write_text(text, encoding="utf-8")
        return draft_rig(tmp_path / "Bench 2.csv")

    return run


def sources(draft):
    return {name: c["from"] for name, c in tomllib.loads(draft.text)["channels"].items()}


def test_the_template_is_a_valid_rig_even_with_its_options_switched_on():
    text = rig_template().text
    assert parse_rig(text).from_balance is None
    options = ("# area", "# barometer", "# time", "# [st", "# window", "# flow_", "# hot_mean")
    lines = [line[2:] if line.startswith(options) else line for line in text.splitlines()]
    assert parse_rig("\n".join(lines)).standard.hot_mean == 80


@pytest.mark.parametrize(
    ("header", "cold_fluid"),
    [
        ("Thi,Tho,Tci,Tco,mh [kg/s],mc [kg/s]", "water"),
        ("hot_in_c,hot_out_c,cold_in_c,cold_out_c,hot_flow_kg_s,cold_flow_kg_s", "water"),
        ("EWT (F),LWT (F),EAT (F),LAT (F),Flow (GPM),Airflow (CFM)", "air"),
        ("WaterInTemp,WaterOutTemp,AirInTemp,AirOutTemp,WaterFlow_lpm,AirFlow_kg_h", "air"),
        ("T_tube_in,T_tube_out,T_shell_in,T_shell_out,V_tube [L/h],V_shell [L/h]", "water"),
        ("Vorlauf °C,Rücklauf °C,Luft ein °C,Luft aus °C,Wasser [l/h],Luft [m³/h]", "air"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_common_names_in_any_order(draft, header, cold_fluid, step):
    names, values = header.split(","), ["90.5", "70.5", "10.5", "30.5", "1.5", "2.5"]
    result = draft(f"{','.join(names[::step])}\n{','.join(values[::step])}\n")
    assert sources(result) == dict(
        zip([*TEMPERATURES, "hot_flow", "cold_flow"], names, strict=True)
    )
    assert (parse_rig(result.text).cold.fluid.name, result.missing) == (cold_fluid, ())


def test_the_warmer_stream_is_the_hot_one(draft):
    result = draft("tw_in,tw_out,ta_in,ta_out,water flow [L/h]\n7,12,30,20,500\n")
    assert (sources(result)["hot_in"], sources(result)["cold_flow"]) == (
        "ta_in",
        "water flow [L/h]",
    )
    assert parse_rig(result.text).hot.fluid.name == "air"


@pytest.mark.parametrize(
    ("steam", "channel"), [("P_steam (barg)", "hot_pressure"), ("T steam (C)", "hot_in")]
)
def test_a_steam_heater(draft, steam, channel):
    others = ["Condensate (kg/h)", "Water in (C)", "Water out (C)", "Water flow (m3/h)"]
    result = draft(f"{steam},{','.join(others)}\n120,150,20,60,1.95\n")
    names = [channel, "hot_flow", "cold_in", "cold_out", "cold_flow"]
    assert sources(result) == dict(zip(names, [steam, *others], strict=True))
    assert (parse_rig(result.text).hot.condenses, result.missing) == (True, ())


def test_oil_is_not_taken_for_water(draft):
    result = draft("oil in,oil out,water in,water out,oil flow [L/min]\n90,70,20,30,50\n")
    assert (tomllib.loads(result.text)["hot"], result.missing) == ({}, ("the oil's data",))


def test_guesses_are_marked_and_a_flows_unit_is_never_one(coil):
    result = draft_rig(coil / "points.csv")
    published = tomllib.loads((coil / "rig.toml").read_text(encoding="utf-8"))["channels"]
    del published["hot_flow"]["unit"]
    assert tomllib.loads(result.text)["channels"] == published
    assert result.missing == ('the unit of hot_flow ("Gw")',)
    settings = [line for line in result.text.splitlines() if line[:1].isalpha()]
    assert [line for line in settings if "# GUESS" not in line] == ["version = 1"]
    assert '# Columns left out:\n#   "tL_out_std"  25.05 to 30.4' in result.text


def test_grids_and_the_psychrometer(coil):
    found = sources(draft_rig(coil / "run5-readings.csv"))
    assert found["cold_out"] == ["tL_out_1", "tL_out_2", "tL_out_3"]
    assert (found["wet_bulb"], found["dry_bulb"]) == ("t_wet", "t_dry")


def test_a_duty_or_a_difference_is_not_taken_for_a_reading(draft):
    result = draft("Thi,Tho,Tci,Tco,Q hot [kW],dT hot in [K],T hot in set\n90,70,10,30,5,1,90\n")
    assert list(sources(result)) == TEMPERATURES
    assert result.missing == ("hot_flow",)


@pytest.mark.parametrize(
    ("minutes", "rows_alike", "why_a_table"),
    [
        (1, 1, None),
        (15, 8, None),
        (15, 1, "the readings do not hold for five rows at a time"),
        (24 * 60, 8, "its rows are 24 hours apart"),
    ],
)
def test_a_log_ticks_quickly_or_holds_its_conditions(draft, minutes, rows_alike, why_a_table):
    times = pd.date_range("2024-04-03", periods=40, freq=f"{minutes}min")
    rows = (
        f"{t:%d/%m/%Y %H:%M},90,70,10,30,{1.1 ** (n // rows_alike)}\n" for n, t in enumerate(times)
    )
    result = draft(f"Time,Thi,Tho,Tci,Tco,mh [kg/s]\n{''.join(rows)}")
    assert sources(result)["date" if why_a_table else "time"] == "Time"
    told = [note.partition("because ")[2] for note in result.assumed if note.level == "info"]
    assert told == ([f"{why_a_table}."] if why_a_table else [])


def test_a_date_order_that_the_file_leaves_open_is_marked(draft):
    rows = "".join(f"03/04/2024 9:{minute:02},90,70,10,30,1.5\n" for minute in range(40))
    result = draft(f"Time,Thi,Tho,Tci,Tco,mh [kg/s]\n{rows}")
    assert 'date_order = "day-first"  # GUESS' in result.text
    assert "date_order" in result.assumed[0]


BALANCED = "70,43,12,30,0.2,0.3\n70,43.4,12,28,0.3,0.5\n70,54.5,12,39.9,0.45,0.25\n"


@pytest.mark.parametrize(
    "header",
    [
        "Primär VL,Primär RL,Sekundär RL,Sekundär VL,m prim [kg/s],m sek [kg/s]",
        "CH flow temp,CH return temp,Pool return temp,Pool flow temp,CH [kg/s],Pool [kg/s]",
        "T1_in,T1_out,T2_in,T2_out,F1 [kg/s],F2 [kg/s]",
        "T2_in,T2_out,T1_in,T1_out,F1 [kg/s],F2 [kg/s]",
        "T_hot_2,T_hot_1,T_cold_1,T_cold_2,m_hot [kg/s],m_cold [kg/s]",
        "TT4 [°C],TT2 [°C],TT1 [°C],TT3 [°C],FT2 [kg/s],FT1 [kg/s]",
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_readings_settle_what_the_names_leave_open(draft, header, step):
    result = draft(
        "".join(
            ",".join(line.split(",")[::step]) + "\n"
            for line in f"{header}\n{BALANCED}".split("\n")[:-1]
        )
    )
    assert sources(result) == dict(
        zip([*TEMPERATURES, "hot_flow", "cold_flow"], header.split(","), strict=True)
    )


def test_what_the_readings_contradict_or_cannot_settle_stays_blank(draft):
    swapped = draft(f"Tho,Thi,Tci,Tco,mh [kg/s],mc [kg/s]\n{BALANCED}")
    assert list(sources(swapped)) == ["cold_in", "cold_out", "hot_flow", "cold_flow"]
    no_balance = draft(f"T1 [°C],T2 [°C],T3 [°C],T4 [°C],F [kg/s],x\n{BALANCED}")
    assert sources(no_balance) == {}
    equal_flows = draft("Thi,Tho,Tci,Tco,F1 [kg/s],F2 [kg/s]\n70,50,10,30,0.3,0.301\n")
    assert list(sources(equal_flows)) == TEMPERATURES


def test_a_temperature_on_the_saturation_line_is_steams(draft):
    # Water boils at 133.5 °C under 3 bar.
    result = draft(
        "Shell P [bar],Shell T [°C],Tube in [°C],Tube out [°C],Tube [kg/s]\n3,133.4,20,60,1\n"
    )
    assert (sources(result)["hot_pressure"], parse_rig(result.text).hot.condenses) == (
        "Shell P [bar]",
        True,
    )


def test_a_recuperator(draft):
    result = draft("Outdoor [°C],Supply [°C],Extract [°C],Exhaust [°C]\n1,17,21,5\n")
    assert [sources(result)[name][:7] for name in TEMPERATURES] == [
        "Extract",
        "Exhaust",
        "Outdoor",
        "Supply ",
    ]


def test_names_stay_text(draft):
    result = draft('"Thi ""a"" \\\\ \x7f","x\n[evil]\ny = 1"\n90,1\n')
    assert set(tomllib.loads(result.text)) == {"version", "exchanger", "hot", "cold", "channels"}
    assert sources(result) == {"hot_in": 'Thi "a" \\\\ \x7f'}


def test_two_exchangers_side_by_side_are_no_grid(draft):
    names = [f"HX{n} {name}" for n in (1, 2) for name in ("Thi", "Tho", "Tci", "Tco", "mh [kg/s]")]
    result = draft(f"{','.join(names)}\n70,43,12,30,0.2,70,47,12,27,0.2\n")
    assert list(sources(result).values()) == names[:5]


def test_a_steam_gauge_that_is_not_marked_as_one(draft):
    others = "Water in [°C],Water out [°C],Water [kg/s]"
    both = draft(f"Steam P [bar],Steam T [°C],{others}\n1.99,133.5,20,60,1\n")
    assert parse_rig(both.text).signal("hot_pressure").to_si.gauge
    alone = draft(f"Steam P [bar],{others}\n1.99,20,60,1\n")
    assert "pressure_datum" in [note.code for note in alone.assumed]


def test_a_refrigerant_is_not_taken_for_water(draft):
    water = "water in [degC],water out [degC],water flow [m3/h]"
    result = draft(f"{water},refrigerant in [degC],refrigerant out [degC]\n30,35,17,72,37\n")
    assert tomllib.loads(result.text)["hot"]["fluid"] == "condensing"
    assert set(sources(result)) == {"cold_in", "cold_out", "cold_flow"}


def test_air_on_and_off_a_coil_with_its_dew_points(draft):
    air = "Air on [°C],Air off [°C],Tdp_in [°C],Tdp_out [°C],Luftmenge [m3/h]"
    result = draft(f"{air},CHW in [°C],CHW out [°C]\n27,13,15.5,11.4,3127,7,12.6\n")
    names = "hot_in", "hot_out", "dew_point", "dew_point_out", "hot_flow"
    assert [sources(result)[name] for name in names] == air.split(",")
