"""Units as rigs write them. The factors are definitions, as NIST SP 811 lists them."""

import math
import re
from contextlib import suppress
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.drafting.draft import draft_rig
from hxlab.acquisition.rig import parse_rig
from hxlab.config.units import (
    Kind,
    _choices,
    _choices_in_pint,
    conversion,
    find_conversion,
    first_reading,
    parse_quantity,
)
from hxlab.config.usual_units import SAME_AS
from hxlab.errors import InputError
from hxlab.pipeline import reduce_file

POUND, FOOT, GRAVITY = 0.45359237, 0.3048, 9.80665
GALLON, IMPERIAL_GALLON = 231 * 0.0254**3, 4.54609e-3
CALORIE, BTU = 4.1868, 1055.05585262
FLOWS = (Kind.MASS_FLOW, Kind.VOLUME_FLOW)

MEANINGS = {
    Kind.MASS_FLOW: {
        "gr/s|grs/s|Gr/s|GR/SEC|gm/s|г/с": 1e-3,
        "kgr/h|kg/hs|KG/HR|kg/u|kg/Std|kgs/hr": 1 / 3600,
        "t/h|T/H|tph|Mg/h|tonnes/hour": 1 / 3.6,
        "mg/s": 1e-6,
        "lb/min|LBS/MIN|lb/m": POUND / 60,
        "oz/s": POUND / 16,
        "grain/s": POUND / 7000,
    },
    Kind.VOLUME_FLOW: {
        "ML/min|Ml/min|ML/MIN|ml/min|CC/MIN|ccm/min|мл/мин": 1e-6 / 60,
        "ML/d": 1e3 / 86400,
        "M3/S|am3/s|cbm/s": 1,
        "gal/min|Gal/Min|US gal/min": GALLON / 60,
        "IGPM|UK gal/min": IMPERIAL_GALLON / 60,
        "cft/min|cu ft/min": FOOT**3 / 60,
    },
    Kind.PRESSURE: {
        "mbar|Mbar|MBAR|Mbars": 100,
        "mPa|MPa|MPA|МПа|N/MM2|MN/m^2": 1e6,
        "kg/cm^2|kg / cm²|кгс/см2|ata": 1e4 * GRAVITY,
        "lb/in2": POUND * GRAVITY / 0.0254**2,
        "mmCE|mm c.a.|mmAq|kg/m2": GRAVITY,
        "in.w.c.|in. H2O": 25.4 * GRAVITY,
    },
    Kind.FREQUENCY: {
        "rpm|RPM|1/min|min-1|U/min|rev/min|об/мин": 1 / 60,
        "rps|cycles/s|HZ|counts/s|cts/s": 1,
        "rad/s": 1 / math.tau,
    },
    Kind.POWER: {
        "kilocalorie/hour|kcals/h|KCAL/H": 1e3 * CALORIE / 3600,
        "hp|HP": 550 * FOOT * POUND * GRAVITY,
        "PS|CV": 75 * GRAVITY,
        "TR": 12_000 * BTU / 3600,
        "mW": 1e-3,
        "MW": 1e6,
    },
    Kind.FRACTION: {"gr/lb|grains/lb|gr/lbm|GR/LB": 1 / 7000, "gr/kg|G/KG": 1e-3},
    Kind.DENSITY: {"gr/cm3|gr/cc": 1e3, "gr/ft3": POUND / 7000 / FOOT**3},
    Kind.CURRENT: {"MA|Ma|ma|mA|mAmps": 1e-3, "mcA": 1e-6},
    Kind.VOLTAGE: {"MV|Mvolts|mVDC": 1e-3, "UV": 1e-6},
    Kind.LENGTH: {"Mm|MM": 1e-3, "m|M|mts": 1},
    Kind.DURATION: {"Ms|MS": 1e-3, "hs|Hrs": 3600, "ps": 1e-12},
    Kind.TEMPERATURE_DIFFERENCE: {"degrees K|deg Celsius|Grad C": 1, "degrees Fahrenheit": 5 / 9},
    Kind.COEFFICIENT: {"W/m2-°C|W/m2.degC|W/(m2 deg K)|W/m2°K|W/M2K|Вт/(м2·К)": 1},
    Kind.CONDUCTIVITY: {"W/mK": 1, "kcal/mh°C": 1e3 * CALORIE / 3600},
    Kind.SPECIFIC_HEAT: {"cal/gr°C": 1e3 * CALORIE},
    Kind.VISCOSITY: {"MPa*s|MPA.S|mPas|cp|cps": 1e-3, "kg/ms": 1},
}


@pytest.mark.parametrize("kind", MEANINGS, ids=lambda kind: kind.label)
def test_a_unit_means_what_a_rig_means(kind):
    expected = {unit: si for units, si in MEANINGS[kind].items() for unit in units.split("|")}
    found = {unit: conversion(unit, kind).scale for unit in expected}
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("unit", "kinds", "choices"),
    [
        ("ML/h", FLOWS, [1e-6 / 3600, 1e3 / 3600]),
        ("MG/H", FLOWS, [1e-6 / 3600, 1e3 / 3600]),
        ("G/MIN", FLOWS, [1e-3 / 60, GALLON / 60]),
        ("oz/min", FLOWS, [POUND / 16 / 60, GALLON / 128 / 60]),
        ("bbl/h", FLOWS, [42 * GALLON / 3600, 31 * GALLON / 3600]),
        ("mgal/h", FLOWS, [1e3 * GALLON / 3600, 1e6 * GALLON / 3600]),
        ("mton/h", FLOWS, [1 / 3.6, POUND / 3600]),
        ("kton/h", FLOWS, [1e6 / 3600, 2e6 * POUND / 3600]),
        ("mil", [Kind.LENGTH], [25.4e-6, 1e-3]),
        ("m", [Kind.DURATION], [60, 1e-3]),
        ("mw", [Kind.POWER], [1e-3, 1e6]),
        ("Cal/s", [Kind.POWER], [CALORIE, 1e3 * CALORIE]),
        ("mcal/s", [Kind.POWER], [1e-3 * CALORIE, 1e6 * CALORIE]),
        ("deg", [Kind.TEMPERATURE], [1, 5 / 9, 1]),
    ],
)
def test_a_unit_of_two_meanings_is_asked_about_with_choices_that_work(unit, kinds, choices):
    with pytest.raises(InputError) as question:
        conversion(unit, *kinds)
    _, *offered = re.findall(r'"(.+?)"', str(question.value))
    assert [conversion(each, *kinds).scale for each in offered] == pytest.approx(choices)


@pytest.mark.parametrize(
    ("units", "kind"),
    [
        ("nm^3/h Nm³/h NL/MIN sft^3/min mls/min km^3/h", Kind.VOLUME_FLOW),
        ("kg/ms mlb/h", Kind.MASS_FLOW),
        ("mil dB pi turn", Kind.FRACTION),
        ("slm dBm mBtu/h mhp MWATT", Kind.POWER),
        ("W/mK", Kind.CONDUCTANCE),
        ("delta_degC", Kind.TEMPERATURE),
    ],
)
def test_an_accident_of_pints_dictionary_is_no_unit(units, kind):
    assert [unit for unit in units.split() if find_conversion(unit, kind)] == []


def test_every_si_prefix_on_a_metric_symbol_keeps_its_factor():
    powers = dict(zip("nuµmcdhkMG", (-9, -6, -6, -3, -2, -1, 2, 3, 6, 9), strict=True))
    symbols = {
        "g/s": (Kind.MASS_FLOW, 1e-3),
        "L/s": (Kind.VOLUME_FLOW, 1e-3),
        "bar": (Kind.PRESSURE, 1e5),
        "Pa": (Kind.PRESSURE, 1),
        "m": (Kind.LENGTH, 1),
        "W": (Kind.POWER, 1),
        "J/s": (Kind.POWER, 1),
        "V": (Kind.VOLTAGE, 1),
        "A": (Kind.CURRENT, 1),
        "Hz": (Kind.FREQUENCY, 1),
    }
    otherwise = set()
    for (prefix, power), (symbol, (kind, si)) in product(powers.items(), symbols.items()):
        found = find_conversion(prefix + symbol, kind)
        if not (found and math.isclose(found.scale, si * 10.0**power)):
            otherwise.add(prefix + symbol)
    # hbar is Planck's constant, and was never read.
    assert otherwise == {"hbar", "nL/s", "ML/s", "Mbar", "mPa", "Mm", "MV", "MA"}


def test_the_usual_units_are_read_as_they_always_were():
    for kind in set(Kind) - {Kind.TEMPERATURE_DIFFERENCE}:
        for unit in kind.usual:
            assert line_of(conversion(unit, kind)) == pytest.approx(
                line_of(first_reading(unit)), 1e-14
            )


@given(st.lists(st.sampled_from([*"/*()^9 mMGKC3", "gr", "deg", "decade", "dB", "°", "ton"])))
def test_any_words_are_a_unit_or_get_a_sentence(words):
    with suppress(InputError):
        assert 0 < conversion("".join(words), *Kind).scale < math.inf


@pytest.mark.parametrize("humidity", ["9000 ppm", "15 mmol/mol"])
def test_a_share_by_volume_is_no_humidity_ratio(coil, humidity):
    text = (coil / "rig.toml").read_text("utf-8")
    with pytest.raises(InputError, match=r"cold\.humidity.*by volume"):
        parse_rig(text.replace('fluid = "air"', f'fluid = "air"\nhumidity = "{humidity}"'))


def test_a_header_in_gr_per_second_is_read_in_grams(coil, tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "run,Gw [gr/s],tw_in,tw_out,tL_in,tL_out,p\n1,60,90,72,24,36,756\n"
    )
    rig = parse_rig((coil / "rig.toml").read_text("utf-8").replace(', unit = "kg/min"', ""))
    assert reduce_file(log, rig).points["hot_flow_kg_s"].tolist() == pytest.approx([0.06])


def test_rpm_and_hertz_agree():
    assert parse_quantity("3000 rpm", Kind.FREQUENCY) == pytest.approx(50)


def test_a_draft_keeps_a_flow_of_two_meanings_and_asks(tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "hot flow [bbl/h],cold flow [kg/s],hot in [C],hot out [C],cold in [C],cold out [C]\n"
        "20,1.0,80,60,20,37\n25,1.1,80,62,20,38\n"
    )
    draft = draft_rig(log)
    assert draft.missing == ('the unit of hot_flow ("hot flow [bbl/h]")',)
    assert '"oil_barrel/h" or "beer_barrel/h"' in draft.text


def line_of(found):
    return list(Kind).index(found.kind), found.scale, found.offset, float(found.gauge)


def test_the_table_of_usual_units_gives_what_pint_gives():
    for unit in [*SAME_AS, *(unit for kind in Kind for unit in kind.usual)]:
        for kind in Kind:
            ours, pints = (
                list(map(line_of, way(unit, kind))) for way in (_choices, _choices_in_pint)
            )
            assert ours == [pytest.approx(each, rel=1e-14) for each in pints], (unit, kind)
