import numpy as np
import psychrolib
import pytest

from hxlab.benchmarks.physical.wet import enthalpy, fine_coil, saturation
from hxlab.thermal import Air, ConstantFluid, Stream, moist_air, parse_arrangement, rate_streams
from hxlab.thermal.refrigerants import Refrigerant
from hxlab.thermal.wet_coil import rate_coil

ATMOSPHERE = 101_325.0


def streams(dry_air, t_in, humidity, rate, liquid_in, pressure=ATMOSPHERE):
    air = Stream(Air(pressure, humidity), dry_air * (1 + humidity), t_in)
    return air, Stream(ConstantFluid(1.0), rate, liquid_in)


def rated(hot, cold, ua_air, ua_liquid, wet_factor=1.0, arrangement="counterflow"):
    sides = 1 / np.asarray(ua_air), 1 / np.asarray(ua_liquid)
    return rate_coil(lambda *_: sides, hot, cold, parse_arrangement(arrangement), wet_factor)


def random_coils(seed, count):
    chance = np.random.default_rng(seed)
    dry_air, t_in = chance.uniform(0.3, 3, count), chance.uniform(22, 38, count)
    humidity = chance.uniform(0.35, 0.9, count) * saturation(ATMOSPHERE)(t_in)
    rate, liquid_in = 1030 * dry_air * chance.uniform(1.5, 8, count), chance.uniform(3, 12, count)
    ua_air = 1030 * dry_air * chance.uniform(0.7, 4, count)
    ua_liquid = ua_air * np.exp(chance.uniform(np.log(0.5), np.log(6), count))
    return (dry_air, t_in, humidity, rate, liquid_in), (ua_air, ua_liquid)


@pytest.mark.parametrize(
    ("humidity", "duty", "share", "t_out", "humidity_out"),
    [
        (0.0035, 45_348, 0, 9.740, 0.0035),
        (0.009057, 50_481, 0.641, 10.952, 0.007844),
        (0.018, 81_772, 1, 14.782, 0.010480),
    ],
)
def test_mitchell_and_brauns_coil(humidity, duty, share, t_out, humidity_out):
    coil = rated(*streams(2.646, 26.667, humidity, 15_874, 5.556), 9495.5, 9495.5)
    assert coil.duty == pytest.approx(duty, rel=0.002)
    assert coil.wet_share == pytest.approx(share, abs=0.005)
    assert coil.hot_out == pytest.approx(t_out, abs=0.03)
    assert coil.humidity_out == pytest.approx(humidity_out, abs=2e-5)


def test_thin_air_and_wet_fins():
    coil = rated(*streams(1, 32, 0.016, 1900, 4, 84e3), 3000, 5000, np.array([1, 0.8]))
    assert coil.duty == pytest.approx([26_086, 25_380], rel=0.002)
    assert coil.wet_share == pytest.approx([0.711, 0.734], abs=0.005)
    assert coil.hot_out == pytest.approx([15.287, 15.788], abs=0.03)


def test_it_agrees_with_a_fine_grid():
    inlets, sides = random_coils(1, 300)
    coil = rated(*streams(*inlets), *sides)
    duty, t_out, _ = fine_coil(inlets, sides[0], lambda *_: sides[1])
    errors = (coil.duty / duty - 1)[coil.is_wet]
    assert errors.size > 250
    assert np.sqrt(np.mean(errors**2)) < 0.01
    assert np.abs(errors).max() < 0.035
    assert np.sqrt(np.mean((coil.hot_out - t_out) ** 2)) < 0.4


def test_an_evaporator_agrees_with_a_fine_grid_in_any_arrangement():
    (dry_air, t_in, humidity, rate, boiling), sides = random_coils(2, 60)
    air, _ = streams(dry_air, t_in, humidity, rate, boiling)
    coil = rated(air, Stream(Refrigerant(True), np.nan, boiling), *sides, 1.0, "crossflow")
    duty, _, _ = fine_coil(
        (dry_air, t_in, humidity, np.inf, boiling), sides[0], lambda *_: sides[1]
    )
    assert np.sqrt(np.mean((coil.duty / duty - 1) ** 2)) < 0.01


@pytest.mark.parametrize("arrangement", ["counterflow", "crossflow", "parallel"])
@pytest.mark.parametrize("size", [0.01, 1, 30])
def test_energy_and_water_are_conserved(arrangement, size):
    (dry_air, t_in, humidity, rate, liquid_in), sides = random_coils(3, 80)
    hot, cold = streams(dry_air, t_in, humidity, rate, liquid_in)
    coil = rated(hot, cold, *(size * side for side in sides), 0.85, arrangement)
    psychrolib.SetUnitSystem(psychrolib.SI)
    bulb = np.vectorize(psychrolib.GetTWetBulbFromHumRatio)(
        coil.hot_out, coil.humidity_out, ATMOSPHERE
    )
    given = dry_air * (enthalpy(t_in, humidity) - enthalpy(coil.hot_out, coil.humidity_out))
    assert given - 4186 * coil.condensate * bulb == pytest.approx(coil.duty, rel=5e-4)
    assert rate * (coil.cold_out - liquid_in) == pytest.approx(coil.duty)
    assert dry_air * coil.humidity_out + coil.condensate == pytest.approx(dry_air * humidity)
    assert (coil.condensate >= 0).all()
    assert (coil.humidity_out <= saturation(ATMOSPHERE)(coil.hot_out) * (1 + 1e-5)).all()
    assert ((coil.hot_out >= liquid_in - 1e-6) & (coil.cold_out <= t_in)).all()
    assert (coil.sensible <= coil.duty * (1 + 5e-4)).all()


@pytest.mark.parametrize("arrangement", ["counterflow", "crossflow"])
@pytest.mark.parametrize("t_in", [27, 180])
def test_the_duty_has_no_step_from_dry_to_wet(arrangement, t_in):
    hot, cold = streams(1, t_in, np.linspace(0.004, 0.02, 801), 9000, 6)
    coil = rated(hot, cold, 3000, 9000, 0.8, arrangement)
    dry = rate_streams(2250, hot, cold, arrangement).duty
    assert 0 < coil.is_wet.sum() < 801
    assert coil.duty[~coil.is_wet] == pytest.approx(dry[~coil.is_wet], rel=1e-12)
    assert np.abs(np.diff(coil.duty) / coil.duty[1:]).max() < 0.002
    assert np.abs(np.diff(coil.hot_out)).max() < 0.03


def test_moist_air_is_psychrolibs_above_freezing():
    psychrolib.SetUnitSystem(psychrolib.SI)
    for t, humidity, pressure in [(13.5, 0.009, 101_325), (35, 0.02, 84e3), (95, 0.2, 1e5)]:
        bulb = psychrolib.GetTWetBulbFromHumRatio(t, humidity, pressure)
        dew = psychrolib.GetTDewPointFromHumRatio(t, humidity, pressure)
        assert moist_air.wet_bulb(t, humidity, pressure) == pytest.approx(bulb, abs=2e-3)
        assert moist_air.dew_point(humidity, pressure) == pytest.approx(dew, abs=2e-3)
        h = psychrolib.GetSatAirEnthalpy(t, pressure)
        assert moist_air.saturated_at(h, pressure) == pytest.approx(t, abs=1e-6)


def test_a_steep_line_has_no_apparatus_dew_point():
    inlet, outlet = np.array([[27.0], [0.018]]), np.array([[20.0], [0.008]])
    assert np.isnan(moist_air.apparatus_dew_point(tuple(inlet), tuple(outlet), ATMOSPHERE))


@pytest.mark.parametrize(
    ("name", "bar", "t"),
    # As in refrigerant tables. R407C's bubble point there is −3.8 °C, and its dew point 2.4.
    [("R-134a", 2.928, 0.0), ("r717", 4.294, 0.0), ("R407C", 5.0, -0.7)],
)
def test_a_refrigerants_pressure_gives_its_mean_temperature(name, bar, t):
    assert Refrigerant(True, name, bar * 1e5).fixed_temperature == pytest.approx(t, abs=0.1)


def test_very_humid_air_against_little_water_agrees_with_a_fine_grid():
    chance, count = np.random.default_rng(5), 60
    dew, rate = chance.uniform(35, 65, count), 300 * 40 ** chance.uniform(0, 1, count)
    inlets = 1.0, dew + chance.uniform(2, 90, count), saturation()(dew), rate, 10.0
    coil = rated(*streams(*inlets), 2000, 5000)
    assert coil.duty == pytest.approx(fine_coil(inlets, 2000, lambda *_: 5000)[0], rel=0.03)
