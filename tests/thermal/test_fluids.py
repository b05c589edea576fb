import numpy as np
import psychrolib
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from hypothesis import given
from hypothesis import strategies as st

from hxlab.errors import InputError
from hxlab.thermal import psychrometrics
from hxlab.thermal.fluids import Air, ConstantFluid, Glycol, Water
from hxlab.thermal.steam import Steam, saturation_temperature

PROPERTIES = {"cp": "C", "density": "D", "viscosity": "V", "conductivity": "L"}


def coolprop(key, t, pressure, fluid):
    return PropsSI(key, "T", np.add(t, 273.15), "P", pressure, fluid)


@pytest.mark.parametrize(("name", "key"), PROPERTIES.items())
@pytest.mark.parametrize(
    ("fluid", "reference", "pressure", "span", "tolerance"),
    [
        (Water(), "Water", 101325, (0.1, 99), 1e-3),
        (Water(16e5), "Water", 16e5, (5, 195), 2e-3),
        (Glycol("ethylene-glycol", 0.33), "INCOMP::MEG-33%", 2e5, (-10, 95), 1e-3),
        (Glycol("propylene-glycol", 0.4), "INCOMP::MPG-40%", 2e5, (-10, 95), 1e-3),
    ],
)
def test_liquids_match_coolprop(name, key, fluid, reference, pressure, span, tolerance):
    t = np.linspace(*span, 23)
    expected = coolprop(key, t, pressure, reference)
    assert getattr(fluid, name)(t) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("cp", 5e-4), ("density", 2e-3), ("viscosity", 0.015), ("conductivity", 0.015)],
)
def test_dry_air_matches_coolprop(name, tolerance):
    t = np.linspace(-40, 200, 25)
    expected = coolprop(PROPERTIES[name], t, 9e4, "Air")
    assert getattr(Air(9e4), name)(t) == pytest.approx(expected, rel=tolerance)


def test_moist_air_is_per_kilogram_of_mixture():
    def humid(key, t):
        return HAPropsSI(key, "T", t + 273.15, "P", 101325, "W", 0.015)

    air = Air(humidity=0.015)
    assert air.density(30) == pytest.approx(1 / humid("Vha", 30), rel=1e-3)
    assert air.mean_cp(25, 60) * 35 == pytest.approx(humid("Hha", 60) - humid("Hha", 25), rel=1e-3)


def test_hot_water_stays_liquid_unless_its_pressure_is_too_low():
    liquid = coolprop("H", 130, 5e5, "Water") - coolprop("H", 90, 5e5, "Water")
    assert Water().enthalpy(130) - Water().enthalpy(90) == pytest.approx(liquid, rel=1e-3)
    with pytest.raises(InputError, match=r"hot_in is 130.0 °C.* to 100.0 °C"):
        Water(101325).require([80, 130], "hot_in")


@given(
    st.sampled_from([Water(), Glycol("ethylene-glycol", 0.3), Air(1e5, 0.02), ConstantFluid(2e3)]),
    st.floats(-60, 600),
)
def test_temperature_inverts_enthalpy(fluid, t):
    assert fluid.temperature(fluid.enthalpy(t)) == pytest.approx(t, abs=1e-8)


def test_a_property_that_was_not_given_is_asked_for():
    with pytest.raises(InputError, match="Add density"):
        ConstantFluid(4180).density(20)


def test_steam_matches_coolprop():
    boiling = PropsSI("T", "P", 3e5, "Q", 0, "Water") - 273.15
    vapour, liquid = (PropsSI("H", "P", 3e5, "Q", dryness, "Water") for dryness in (1, 0))
    assert saturation_temperature(3e5) == pytest.approx(boiling, abs=0.01)
    assert Steam(dryness=0.9).latent_heat(boiling) == pytest.approx(
        0.9 * (vapour - liquid), rel=1e-4
    )
    cooled = coolprop("H", 160, 3e5, "Water") - coolprop("H", 90, 3e5, "Water")
    assert Steam().heat_released(boiling, 160, 90) == pytest.approx(cooled, rel=3e-4)
    assert np.isnan(saturation_temperature([-1, 3e7])).all()


def test_humidity_from_each_instrument_matches_coolprop():
    def humid(key):
        return HAPropsSI(key, "T", 303.15, "P", 95e3, "W", 0.012)

    wet, dew = humid("B") - 273.15, humid("D") - 273.15
    found = [
        psychrometrics.humidity_from_wet_bulb(30, wet, 95e3),
        psychrometrics.humidity_from_dew_point(dew, 95e3),
        psychrometrics.humidity_from_relative(30, humid("R"), 95e3),
    ]
    assert found == pytest.approx([0.012] * 3, rel=7e-3)
    assert psychrometrics.dew_point(0.012, 95e3) == pytest.approx(dew, abs=0.1)


def test_impossible_humidity_is_not_clamped():
    assert np.isnan(psychrometrics.humidity_from_wet_bulb([20, 40], [25, 5], 101325)).all()
    assert np.isnan(psychrometrics.dew_point(0, 101325))


def test_a_callers_unit_switch_is_left_alone():
    psychrolib.SetUnitSystem(psychrolib.IP)
    try:
        humidity = psychrometrics.humidity_from_dew_point(20, 101325)
        assert psychrolib.GetUnitSystem() is psychrolib.IP
    finally:
        psychrolib.SetUnitSystem(psychrolib.SI)
    assert humidity == pytest.approx(0.014695, rel=1e-3)
