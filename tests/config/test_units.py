import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from hxlab.config.units import Kind, conversion, find_conversion, parse_quantity
from hxlab.errors import InputError

BTU_H = constants.Btu_IT / 3600


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        *((f"212 {unit}", Kind.TEMPERATURE, 100) for unit in ("degF", "°F", "F", "deg F", "℉")),
        *((f"20 {unit}", Kind.TEMPERATURE, 20) for unit in ("C", "°C", "ºC", "Deg C", "oC", "℃")),
        ("273.15 K", Kind.TEMPERATURE, 0),
        ("−18 degC", Kind.TEMPERATURE, -18),
        ("9 degF", Kind.TEMPERATURE_DIFFERENCE, 5),
        ("0,5 degC", Kind.TEMPERATURE_DIFFERENCE, 0.5),
        ("60 GPM", Kind.VOLUME_FLOW, constants.gallon),
        ("60 CFM", Kind.VOLUME_FLOW, constants.foot**3),
        ("3600 L/hr", Kind.VOLUME_FLOW, 1e-3),
        ("3600 m³/h", Kind.VOLUME_FLOW, 1),
        ("3600 m3/h", Kind.VOLUME_FLOW, 1),
        ("3600 lb/h", Kind.MASS_FLOW, constants.pound),
        ("3.6 t/h", Kind.MASS_FLOW, 1),
        ("1 kcal/h", Kind.POWER, 1.163),
        ("1 Btu/h", Kind.POWER, BTU_H),
        ("1 mmHg", Kind.PRESSURE, 133.322387),
        ("1 mm H2O", Kind.PRESSURE, constants.g),
        ("1 inH2O", Kind.PRESSURE, 25.4 * constants.g),
        ("1 psia", Kind.PRESSURE, constants.psi),
        ("1 MPa", Kind.PRESSURE, 1e6),
        ("1 ft2", Kind.AREA, constants.foot**2),
        *(
            (f"1 {unit}", Kind.COEFFICIENT, 1)
            for unit in ("W/(m2*K)", "W/m2K", "W/m²·K", "W/m2 K", "W/m^2/K", "W/(m2 degC)")
        ),
        *((f"1 {unit}", Kind.COEFFICIENT, 1) for unit in ("W/m2-K", "W/m2.K", "W/m2C")),
        ("1 Btu/hr-ft2-F", Kind.COEFFICIENT, BTU_H * 1.8 / constants.foot**2),
        ("1 MMBtu/h", Kind.POWER, 1e6 * BTU_H),
        ("1 kg/cm2", Kind.PRESSURE, 1e4 * constants.g),
        ("1 mpa", Kind.PRESSURE, 1e6),
        ("1 kcal/m2hK", Kind.COEFFICIENT, 1.163),
        ("1 Btu/(h*ft2*degF)", Kind.COEFFICIENT, BTU_H * 1.8 / constants.foot**2),
        ("0.5 m2*K/kW", Kind.RESISTANCE, 5e-4),
        ("0.5 m2K/kW", Kind.RESISTANCE, 5e-4),
        ("1 h*ft2*degF/Btu", Kind.RESISTANCE, constants.foot**2 / 1.8 / BTU_H),
        ("4.18 kJ/kgK", Kind.SPECIFIC_HEAT, 4180),
        ("1 Btu/(lb*F)", Kind.SPECIFIC_HEAT, 4186.8),
        ("1 mPa*s", Kind.VISCOSITY, 1e-3),
        ("1 cP", Kind.VISCOSITY, 1e-3),
        ("2 µV", Kind.VOLTAGE, 2e-6),
        ("12 g/kg", Kind.FRACTION, 0.012),
        ("5 %", Kind.FRACTION, 0.05),
        ("30 deg", Kind.ANGLE, constants.pi / 6),
    ],
)
def test_spellings(text, kind, si):
    assert parse_quantity(text, kind) == pytest.approx(si, rel=1e-7, abs=1e-10)


def test_gauge_pressure_is_never_taken_for_absolute():
    assert conversion("psig", Kind.PRESSURE).gauge
    assert conversion("bar(g)", Kind.PRESSURE).gauge
    assert conversion("inH2O(g)", Kind.PRESSURE).gauge
    assert not conversion("inHg", Kind.PRESSURE).gauge
    assert not conversion("bara", Kind.PRESSURE).gauge
    with pytest.raises(InputError, match="gauge"):
        parse_quantity("2 barg", Kind.PRESSURE)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("8 kg/mn", Kind.MASS_FLOW, 'Did you mean "kg/min"'),
        ("8 kg", Kind.MASS_FLOW, "not a unit of mass flow"),
        (5.76, Kind.AREA, "has no unit"),
        ("1,234 kW", Kind.POWER, "decimals or thousands"),
        ("1,234.5 kW", Kind.POWER, "no grouping"),
        ("1e999 kW", Kind.POWER, "not a number"),
        ("-300 degC", Kind.TEMPERATURE, "absolute zero"),
        ("1e300 degC", Kind.TEMPERATURE, "hotter"),
        ("1 m**9**9**9", Kind.AREA, "not a unit"),
        ("8 Nm3/h", Kind.VOLUME_FLOW, "normal conditions"),
        ("8 scfm", Kind.VOLUME_FLOW, "normal conditions"),
        ("8 ton/h", Kind.MASS_FLOW, "metric or US tons"),
        ("8 MBtu/h", Kind.POWER, "thousands or millions"),
    ],
)
def test_refusals(text, kind, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text, kind)


@given(st.text("mkgsKC°/*^()23 .-%µ", max_size=10), st.sampled_from(Kind))
def test_any_text_is_a_unit_or_not(unit, kind):
    found = find_conversion(unit, kind)
    assert found is None or found.scale > 0
