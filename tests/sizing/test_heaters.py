"""Heaters and plants against Rikalović's paper on control, and against their own heat balances."""

from dataclasses import replace

import numpy as np
import pytest

from hxlab.data import example_folder
from hxlab.errors import InputError
from hxlab.sizing.curves.case import load_curve_case
from hxlab.sizing.curves.heaters import Radiators, Reheater
from hxlab.sizing.curves.plant import Plant
from hxlab.thermal.psychrometrics import humidity_from_relative

OUTDOOR = np.arange(-18.0, 15.5)


def plant(name):
    return load_curve_case(example_folder("curves") / f"{name}.toml").plant


def test_radiators_follow_the_papers_curve():
    load = (20 - OUTDOOR) / 38
    demand = Radiators(design_outdoor=-18).demand(OUTDOOR)
    np.testing.assert_allclose(demand.supply, 20 + 60 * load ** (1 / 1.33) + 10 * load)
    np.testing.assert_allclose(demand.returned, 20 + 60 * load ** (1 / 1.33) - 10 * load)


def test_other_radiators_meet_their_design_point_and_stop_at_the_room():
    floor = Radiators(design_outdoor=-10, room=22, design_supply=40, design_return=30, exponent=1)
    demand = floor.demand([-10, 6, 25])
    assert demand.supply.tolist() == [40, 31, 22]
    assert demand.load.tolist() == [1, 0.5, 0]


@pytest.mark.parametrize(
    ("name", "heater", "intercept", "slope", "coldest"),
    [
        ("plant-1", "preheater", 67.3, 1.2, -18),
        ("plant-1", "reheater", 64.5, 1.4, -18),
        ("plant-2", "preheater", 65.84, 1.343, -5),
        ("plant-2", "reheater", 67.6, 1.247, -18),
    ],
)
def test_the_printed_supply_lines(name, heater, intercept, slope, coldest):
    outdoor = np.arange(coldest, 15.5)
    supply = plant(name).heaters[heater].demand(outdoor).supply
    np.testing.assert_allclose(supply, intercept - slope * outdoor, rtol=0, atol=1)


def test_the_printed_constants():
    first, second = plant("plant-1").heaters, plant("plant-2").heaters
    assert first["preheater"].effectiveness == pytest.approx(0.4537, abs=5e-5)
    assert second["preheater"].effectiveness == pytest.approx(0.364, abs=5e-4)
    assert first["reheater"].air(-18)[1] == pytest.approx(25.2, abs=0.05)
    assert second["reheater"].air(-18)[1] == pytest.approx(32.8, abs=0.05)


def test_one_coil_keeps_one_phi_where_the_paper_rates_it_afresh():
    preheater = plant("plant-2").heaters["preheater"]
    assert preheater.demand(-18).supply == pytest.approx(42.9, abs=0.06)
    rated_afresh = replace(preheater, recirculation=1.6, recirculation_below=())
    assert rated_afresh.effectiveness == pytest.approx(0.157, abs=2e-3)
    frost = np.arange(-18.0, -5)
    np.testing.assert_allclose(rated_afresh.demand(frost).supply, 52.8 - 2.07 * frost, atol=1)


def test_real_humidity_lowers_the_preheaters_need():
    def humidity(outdoor):
        return np.where(outdoor > 0, humidity_from_relative(outdoor, 0.8, 101_325), 0.0006)

    dry = plant("plant-1").heaters["preheater"]
    assert dry.demand(5).supply == pytest.approx(61, abs=0.5)
    assert replace(dry, outdoor_humidity=humidity).demand(5).supply == pytest.approx(40.5, abs=0.15)


def test_the_water_gives_what_the_air_takes():
    reheater = plant("plant-2").heaters["reheater"]
    demand, (inlet, outlet) = reheater.demand(OUTDOOR), reheater.air(OUTDOOR)
    water_rate = 5720 * (outlet[0] - inlet[0]) / 20
    np.testing.assert_allclose(
        water_rate * (demand.supply - demand.returned), 5720 * (outlet - inlet)
    )


def test_each_valve_mixes_the_envelope_down_to_its_heaters_need():
    curve = plant("plant-1").curve(OUTDOOR)
    needs = [demand.supply for demand in curve.demands.values()]
    np.testing.assert_array_equal(curve.supply, np.max(needs, axis=0))
    for name, demand in curve.demands.items():
        share = curve.mixing_share(name)
        np.testing.assert_allclose(
            share * curve.supply + (1 - share) * demand.returned, demand.supply
        )
    radiators = 20 + 60 * (5 / 38) ** (1 / 1.33) + 10 * 5 / 38
    assert curve.shortfall[-1] == pytest.approx(67.3 - 1.2 * 15 - radiators, abs=0.1)


def test_who_governs_where():
    # Straight lines: 55 − 1.75θ until 20 °C, and 42 − 0.75θ until 24 °C. They cross at 13 °C.
    steep = Radiators(design_outdoor=-20, exponent=1)
    flat = replace(steep, room=24, design_supply=57, design_return=50)
    reigns = Plant({"steep": steep, "flat": flat}, steep).reigns(-20, 30)
    assert [reign.heater for reign in reigns] == ["steep", "flat", None]
    assert [reign.warmest for reign in reigns] == pytest.approx([13, 24, 30], abs=1e-3)


def test_a_supply_above_design_is_pointed_out():
    assert plant("plant-2").cautions(-18, 15) == []
    assert "above its design supply of 90 °C" in plant("plant-2").cautions(-25, 15)[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"design_outdoor": 25}, "minus sign"),
        ({"design_return": 95}, "swapped"),
        ({"internal_gains": 1e6}, "nothing to heat"),
        ({"air_capacity_rate": 100}, "cannot heat air"),
    ],
)
def test_impossible_design_points(changes, message):
    sound = {"design_outdoor": -18, "inlet": 12, "air_capacity_rate": 5e3, "transmission_loss": 7e4}
    with pytest.raises(InputError, match=message):
        Reheater(**sound | changes)
