import math

import fluids
import numpy as np
import pytest
import thermocouple_its90
from hypothesis import given
from hypothesis import strategies as st

from hxlab.thermal.meters import Orifice, barometer_at_zero, manometer_pressure, nozzle_flow
from hxlab.thermal.thermocouples import thermocouple_temperature


def test_orifice_in_water():
    plate = Orifice(0.1, 0.05)
    flow = plate.mass_flow(25e3, 998.2, 1.002e-3)
    assert flow == pytest.approx(8.691136, abs=1e-6)
    assert plate.coefficient(plate.reynolds(flow, 1.002e-3)) == pytest.approx(0.606650, abs=1e-6)


def test_orifice_in_air():
    flow = Orifice(0.2, 0.1).mass_flow(500, 1.2, 18.1e-6, gas_at=101325)
    assert flow == pytest.approx(0.170687, abs=1e-6)


@given(st.floats(0.2, 0.75), st.floats(50, 2e4), st.sampled_from(["corner", "flange", "D-D/2"]))
def test_orifice_matches_the_scalar_solver(beta, dp, taps):
    beta = round(beta, 1)
    expected = fluids.differential_pressure_meter_solver(
        D=0.2,
        D2=0.2 * beta,
        P1=2e5,
        P2=2e5 - dp,
        rho=2.3,
        mu=1.8e-5,
        k=1.4,
        taps=taps.removesuffix("-D/2"),
    )
    flow = Orifice(0.2, 0.2 * beta, taps).mass_flow(dp, 2.3, 1.8e-5, gas_at=2e5)
    assert flow == pytest.approx(expected, rel=1e-5)


def test_orifice_limits():
    assert Orifice(0.1, 0.05).geometry_faults() == []
    assert len(Orifice(0.012, 0.01).geometry_faults()) == 3
    assert Orifice(0.1, 0.05).least_reynolds == 5000
    assert Orifice(0.1, 0.07).least_reynolds == pytest.approx(16000 * 0.49)


def test_nozzle():
    liquid = 0.98 * 0.01 * math.sqrt(2 * 1.2 * 3000 / (1 - 0.5**4))
    assert nozzle_flow(3000, 1.2, 0.01, 0.98, 0.5) == pytest.approx(liquid)
    expansibility = fluids.nozzle_expansibility(1, 0.5, 1e5, 1e5 - 3000, 1.4)
    assert nozzle_flow(3000, 1.2, 0.01, 0.98, 0.5, 1e5) == pytest.approx(liquid * expansibility)
    assert nozzle_flow(-3000, 1.2, 0.01, 0.98, 0.5) == pytest.approx(-liquid)


def test_leaving_out_the_water_leg_overstates_the_flow():
    bare, under_water = (manometer_pressure(0.2, 13546, leg) for leg in (0, 998.2))
    assert math.sqrt(bare / under_water) == pytest.approx(1.039, abs=5e-4)


def test_mercury_barometer():
    # The usual tables take 2.47 mm off 760 mm at 20 °C on a brass scale.
    assert barometer_at_zero(760, 20) == pytest.approx(760 - 2.47, abs=0.01)


def test_cold_junction_adds_in_voltage():
    assert thermocouple_temperature("K", 2.68164e-3, 25) == pytest.approx(90, abs=0.005)


@pytest.mark.parametrize("letter", "BEJKNRST")
def test_every_type_inverts_the_reference_function(letter):
    couple = thermocouple_its90.get(letter)
    volts = (couple.emf(351.3) - couple.emf(21.7)) / 1e3
    assert thermocouple_temperature(letter, volts, 21.7) == pytest.approx(351.3, abs=1e-3)
    assert np.isnan(thermocouple_temperature(letter, 0.1, 20))
