"""A side at one temperature may be the cold one, with no case of its own anywhere."""

import math

import numpy as np
import pytest

from hxlab.config.settings import SettingError
from hxlab.sizing.area.design import Design
from hxlab.sizing.area.surfaces import GivenSurface
from hxlab.sizing.regimes import RegimeSettings, settle_regimes
from hxlab.thermal import ConstantFluid, Steam, Stream, parse_arrangement, rate_streams
from hxlab.thermal.medium import PhaseChange

pytestmark = pytest.mark.filterwarnings("error")

LATENT_HEAT = 200e3
BRINE = ConstantFluid(4000.0)
ARRANGEMENTS = ["counterflow", "parallel", "crossflow", "crossflow-mixed", "shells-2"]


class Evaporating(PhaseChange):
    @property
    def t_range(self):
        return -50.0, 150.0

    def saturation(self, pressure):
        return np.full(np.shape(pressure), 4.0)

    def latent_heat(self, t):
        return np.full(np.shape(t), LATENT_HEAT)

    def gain_per_kg(self, inlet, outlet, saturation=None):
        return self.latent_heat(inlet)


def regime(**keys):
    return RegimeSettings.model_validate({"name": "design", "cold_in": "4 degC", **keys})


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_against_a_boiling_side_the_effectiveness_is_one_less_e_to_the_minus_ntu(arrangement):
    ntu = np.array([0.1, 1.0, 3.0])
    cold = Stream(Evaporating(), math.nan, 4.0)
    rating = rate_streams(8e3 * ntu, Stream(BRINE, 2.0, 12.0), cold, arrangement)
    np.testing.assert_allclose((12 - rating.hot_out) / 8, 1 - np.exp(-ntu))
    np.testing.assert_array_equal(rating.cold_out, 4.0)
    np.testing.assert_allclose(cold.flow_at(rating.duty), 64e3 * (1 - np.exp(-ntu)) / LATENT_HEAT)


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_an_evaporator_is_sized_and_checked_as_any_exchanger_is(arrangement):
    chilling = regime(hot_in="12 degC", hot_out="7 degC", hot_flow="2 kg/s")
    points = settle_regimes([chilling], BRINE, Evaporating())
    design = Design(surface=GivenSurface(1e3), arrangement=parse_arrangement(arrangement))
    assert (points.duty, points.cold_out) == (pytest.approx(40e3), 4.0)
    assert design.area_for(points) == pytest.approx(8 * math.log(8 / 3))
    assert design.duty_at(points, 8.0) == pytest.approx(64e3 * (1 - math.exp(-1)))
    assert points.limit(design.arrangement) == pytest.approx(64e3)


def test_between_two_changes_of_phase_the_duty_is_ua_times_their_difference():
    points = settle_regimes([regime(hot_in="104 degC", duty="50 kW")], Steam(), Evaporating())
    design = Design(surface=GivenSurface(1e3), arrangement=parse_arrangement("counterflow"))
    assert design.area_for(points) == pytest.approx(0.5)
    assert design.duty_at(points, 2.0) == pytest.approx(200e3)
    assert points.limit(design.arrangement) == math.inf


def test_a_boiling_side_takes_no_flow():
    stated = regime(hot_in="12 degC", hot_out="7 degC", duty="40 kW", cold_flow="1 kg/s")
    with pytest.raises(SettingError, match="the duty sets its flow") as refusal:
        settle_regimes([stated], BRINE, Evaporating())
    assert refusal.value.key == ("regime", 0, "cold_flow")


def test_only_a_stated_pressure_fixes_a_temperature():
    # IAPWS-IF97, table 35.
    assert Steam(1e6).fixed_temperature == pytest.approx(453.035632 - 273.15)
    assert (Steam().fixed_temperature, BRINE.fixed_temperature) == (None, None)
