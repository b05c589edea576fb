import math
import pickle

import pytest
from scipy.constants import g

from hxlab.acquisition.readings import convert_frame, frame_readings
from hxlab.acquisition.rig import load_rig, parse_rig
from hxlab.errors import InputError
from hxlab.pipeline.readings_to_points import reduce_points


@pytest.fixture
def text(coil):
    return (coil / "rig.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("area = ", "area =\xa0", "It has a no-break space"),
        ("area =", "aera =", 'unknown key "aera". Did you mean "area"?'),
        ("[standard]", "[standart]", 'Did you mean "standard"?'),
        ("hot_in =", "hot_inn =", 'Did you mean "hot_in"?'),
        ('"kg/min"', '"kg/mn"', 'Did you mean "kg/min"?'),
        ('"mean-hot"', '"mean-hoot"', 'Did you mean "mean-hot"?'),
        ('"water"', '"watter"', 'Did you mean "water"?'),
        ('"5.76 m2"', "5.76", 'has no unit. Write "5.76 UNIT", with its own, such as m2'),
        ('"5.76 m2"', '"-5.76 m2"', "greater than 0"),
        ('"5.76 m2"', '"-62 ft2"', "'-62 ft2' was given"),
        ('fluid = "air"', 'humidity = "50 %"\nfluid = "air"', "relative_humidity"),
        ('fluid = "air"', 'pressure = "250 Pa"\nfluid = "air"', "nearly a vacuum"),
        ("[standard]", 'cp_u = "2"\n[standard]', 'Write "2 %"'),
        ("hot_mean =", "hot =", 'Did you mean "hot_mean"?'),
        ('"5.76 m2"', "5.76 m2", "not valid TOML"),
        ('"mmHg" }', '"mmHg", u = "-1 mmHg" }', "is negative"),
        ('"mmHg" }', '"mmHg", u = "1 K" }', "not a unit of pressure"),
        ('"mmHg" }', '"mmHg", u = "1 % FS" }', "share of full scale as a size"),
        ('"tw_out"', "3", "text in quotes"),
        ('"mmHg" }', '"psig" }', "absolute"),
        ('"tw_out"', '"tw_in"', "feeds hot_in too"),
        ('"air"', '"steam"', "only be the hot stream"),
        ('"air"', '"ethylene-glycol"', "mass_fraction"),
        ("version = 1", "version = 2", "Upgrade hxlab"),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_fix(text, old, new, message):
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError) as error:
        parse_rig(text.replace(old, new, 1), "rig.toml")
    assert str(error.value).startswith(f"rig.toml, line {line}")
    assert message in str(error.value)


def test_an_accuracy_as_a_data_sheet_words_it(water_rig):
    rig = water_rig(hot_flow='unit = "kg/s", tolerance = ["±0.5 % of reading", "+/-36 kg/h"]')
    assert rig.signal("hot_flow").tolerance.at(2) == pytest.approx(0.02)


def test_a_volume_flow_asks_for_the_density_of_a_fluid_given_by_its_cp(water_rig):
    with pytest.raises(InputError, match=r"rig.toml, line \d+ .channels.hot_flow.*Add density"):
        water_rig(hot='fluid = { cp = "2 kJ/kgK" }', hot_flow='unit = "L/s"')


def test_the_balance_stands_in_for_one_channel_only(water_rig):
    with pytest.raises(InputError, match="cold_flow and cold_out are missing"):
        water_rig(cold_flow=None, cold_out=None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_rig_file_saved_on_windows(text, tmp_path, encoding):
    (tmp_path / "rig.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_rig(tmp_path / "rig.toml").text == text


def test_a_code_page_is_read_only_where_it_cannot_change_a_setting(text, tmp_path):
    path = tmp_path / "rig.toml"
    path.write_bytes(text.replace("degC", "°C").encode("cp1250"))
    assert load_rig(path).standard.hot_mean == 80
    path.write_bytes(text.replace("volokhov-2x6", "grejač").encode("cp1250"))
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        load_rig(path)


def test_a_rig_crosses_to_another_process(text):
    assert pickle.loads(pickle.dumps(parse_rig(text))).text == text


def test_units_come_from_the_header_or_are_asked_for(water_rig, table):
    rig = water_rig(hot_in="")
    headed = table(hot_in=176).rename(columns={"hot_in": "hot_in [°F]"})
    assert convert_frame(headed, rig).hot_in[0] == pytest.approx(80)
    with pytest.raises(InputError, match=r"channels.hot_in.*gives a unit"):
        convert_frame(table(), rig)


def test_a_normal_volume_in_a_header_is_not_passed_off_as_an_actual_one(water_rig, table):
    headed = table().rename(columns={"cold_flow": "cold_flow [Nm3/h]"})
    with pytest.raises(InputError, match="normal conditions"):
        convert_frame(headed, water_rig(cold_flow=""))


def test_a_manometer_on_a_duct_reads_above_the_barometer(water_rig, table):
    rig = water_rig(
        cold='fluid = "air"',
        cold_flow='unit = "m3/s"',
        cold_pressure='unit = "mm", manometer = { density = "1001.2 kg/m3" }',
        barometer='value = "900 hPa"',
    )
    means = convert_frame(table(cold_pressure=100), rig)
    density = (90e3 + 100 * g) / (287.05 * 293.15)
    assert reduce_points(means, rig).cold_flow_kg_s[0] == pytest.approx(2 * density, rel=2e-4)


def test_a_header_that_contradicts_the_rig_file_is_reported(water_rig, table):
    readings = frame_readings(table().rename(columns={"hot_in": "hot_in [F]"}), water_rig())
    [message] = readings.problems().message
    assert "is headed F, but is read as degC" in message


@pytest.mark.parametrize(
    ("channel", "keys", "columns", "expected"),
    [
        (
            "hot_in",
            'unit = "mV", thermocouple = { type = "K", cold_junction = "25 degC" }',
            {"hot_in": 2.68164},
            90,
        ),
        (
            "hot_in",
            'unit = "mV", thermocouple = { type = "K", cold_junction = { from="j", unit="F" } }',
            {"hot_in": 2.68164, "j": 77},
            90,
        ),
        ("hot_in", 'unit = "degC", calibration = { offset = -0.3 }', {}, 79.7),
        ("hot_in", 'unit = "degC", calibration = { polynomial = [1, 2, 3] }', {"hot_in": 2}, 17),
        (
            "hot_dp",
            'unit = "kPa", calibration = { input = [4, 20], output = [0, 50] }',
            {"hot_dp": 8},
            12.5e3,
        ),
        (
            "hot_dp",
            'unit = "kPa", calibration = { input = [4, 20], output = [0, 50] }',
            {"hot_dp": 0},
            math.nan,
        ),
        (
            "hot_dp",
            'unit = "mm", manometer = { liquid = "mercury" }',
            {"hot_dp": 100},
            12545.9 * g / 10,
        ),
        (
            "hot_dp",
            'from = ["a", "b"], unit = "mm", manometer = { liquid = "air", legs = "sum" }',
            {"a": 60, "b": 40},
            998.8 * g / 10,
        ),
        (
            "hot_dp",
            'unit = "mm", manometer = { density = "801.2 kg/m3", above = "air", angle = "30 deg" }',
            {"hot_dp": 100},
            800 * g / 20,
        ),
        (
            "barometer",
            'unit = "mmHg", mercury = { temperature = "20 degC" }',
            {"barometer": 760},
            757.53 * 133.322,
        ),
    ],
)
def test_conditioning(water_rig, table, channel, keys, columns, expected):
    found = convert_frame(table(**columns), water_rig(**{channel: keys}))[channel][0]
    assert found == pytest.approx(expected, rel=5e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ('[["100 Pa", "1 L/s"], ["900 Pa", "3 L/s"]]', 2),
        ('[["0 Pa", "0 kg/s"], ["800 Pa", "3 kg/s"]]', 1.5),
    ],
)
def test_a_calibration_table(water_rig, table, points, expected):
    rig = water_rig(hot_flow=f'unit = "hPa", meter = {{ kind = "table", points = {points} }}')
    means = convert_frame(table(hot_flow=4), rig)
    assert reduce_points(means, rig).hot_flow_kg_s[0] == pytest.approx(expected)
    assert rig.signal("hot_flow").limits[1] in (800, 900)
