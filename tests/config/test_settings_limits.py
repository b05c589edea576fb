import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.rig import parse_rig
from hxlab.config.settings import parse_toml, toml_string
from hxlab.config.units import Kind, parse_quantity
from hxlab.errors import InputError

EXCESSES = {
    "long integer": ("x = " + "9" * 5000, "more than 200 characters"),
    "long hexadecimal": ("x = [0x" + "f" * 100 + "]", "more than 18 digits"),
    "large exponent": ("x = { y = 1e308 }", "Check its exponent"),
    "small exponent": ("x = 1e-999", "Check its exponent"),
    "dotted key": ("a." * 40_000 + "a = 1", "more than 20 dotted parts"),
    "spaced key": ('"a" . ' * 40_000 + "a = 1", "more than 20 dotted parts"),
    "dotted section": ("[[" + "a." * 40_000 + "a]]", "more than 20 dotted parts"),
    "dotted inline key": ("x = [{ b = 1.5, " + "a." * 99 + "a = 1 }]", "20 dotted parts"),
    "arrays": ("x = " + "[" * 5000 + "]" * 5000, "more than 20 deep"),
    "inline tables": ("x = " + "{a=" * 5000 + "1" + "}" * 5000, "more than 20 deep"),
    "after quotes": ("x = ['''a''''', \"\"\"\\\"\"\"\"\", " + "[" * 99, "more than 20 deep"),
    "text": ('x = "' + "a" * 100_001 + '"', "more than 100,000 characters"),
    "list": ("x = [" + "''," * 100_001 + "]", "more than 100,000 entries"),
}


@pytest.mark.parametrize("excess", EXCESSES)
def test_an_excess_is_refused_with_its_line(excess):
    text, message = EXCESSES[excess]
    with pytest.raises(InputError, match=rf"^rig\.toml, line 2: .*{message}") as error:
        parse_rig(f"version = 1\n{text}\n", "rig.toml")
    assert len(str(error.value)) < 150


@pytest.mark.parametrize("command", ["size", "rate", "curve"])
def test_case_files_have_the_same_limits(hxlab, command):
    Path("case.toml").write_text("\n" * 200_001)
    done = hxlab(command, "case.toml")
    assert (done.code, "line 200001: the file has more than 200,000 lines" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 " + "(" * 10 + "min/s" + ")^9" * 10, "not a unit"),
        ("1 Ym^9/ym^9", "not a unit"),
        ("1e300 %", "its exponent"),
        ("9" * 5000, "5,000 characters"),
        ("1 a" + " " * 90_000 + "b", "90,004 characters"),
    ],
    ids=range(5),
)
def test_a_quantity_has_limits_too(text, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text, Kind.FRACTION)


def test_a_long_value_is_not_quoted_whole(coil):
    text = (coil / "rig.toml").read_text("utf-8").replace('"water"', f'"{"w" * 50_000}"')
    with pytest.raises(InputError, match=r"line 12 .*is not known") as error:
        parse_rig(text)
    assert len(str(error.value)) < 600


def test_a_long_calibration_table_and_a_wide_grid_are_read(coil):
    points = ",\n".join(f'["{n} Hz", "{n / 100} kg/min"]' for n in range(1, 5001))
    meter = f'unit = "Hz", meter = {{ kind = "table", points = [{points}] }}'
    text = (coil / "rig.toml").read_text("utf-8").replace('unit = "kg/min"', meter)
    rig = parse_rig(text.replace('"tL_out"', str([f"tc.{n}" for n in range(900)])))
    assert (rig.signal("hot_flow").limits, len(rig.sensors("cold_out"))) == ((1, 5000), 900)


@given(st.text("\"'\\#[]{}.,=\n 9e", max_size=12))
def test_what_texts_and_comments_hold_is_not_counted(marks):
    held = marks * 30 + "[" * 30 + "9" * 300
    quoted, line = toml_string(held), held.replace("\n", "")
    literal = held.replace("'", "'x")
    text = f"# {line}\n{quoted} = {quoted}\nb = \"\"{quoted}\"\"\nc = ['''{literal}'''] # {line}\n"
    assert parse_toml(text, "rig.toml") == tomllib.loads(text)
