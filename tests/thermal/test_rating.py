import math

import numpy as np
import pytest
import seuif97

from hxlab.errors import InputError
from hxlab.thermal import (
    Air,
    ConstantFluid,
    Steam,
    Stream,
    ThermalWarning,
    UnreachableError,
    Water,
    mean_temperature_difference,
    rate_streams,
)

pytestmark = pytest.mark.filterwarnings("error")


def plain(capacity_rate, inlet):
    return Stream(ConstantFluid(1.0), capacity_rate, inlet)


@pytest.mark.parametrize(
    ("name", "duty"), [("parallel", 581e3), ("mean-cold", 671e3), ("counterflow", 755e3)]
)
def test_the_papers_example(name, duty):
    rating = rate_streams(30e3, plain(11.1e3, 150), plain(22.1e3, 70), name)
    assert rating.duty == pytest.approx(duty, abs=1e3)


def test_enthalpies_balance_and_the_outlets_give_back_ua():
    flows = np.array([0.5, 2.0, 6.0])
    hot, cold = Stream(Water(20e5), flows, 190.0), Stream(Air(), 4.0, -10.0)
    rating = rate_streams(5e3, hot, cold, "crossflow")
    released = [seuif97.pt2h(2.0, 190.0) - seuif97.pt2h(2.0, t) for t in rating.hot_out]
    np.testing.assert_allclose(1e3 * flows * released, rating.duty, rtol=1e-6)
    taken = 4.0 * (Air().enthalpy(rating.cold_out) - Air().enthalpy(-10.0))
    np.testing.assert_allclose(taken, rating.duty, rtol=1e-12)
    mean = mean_temperature_difference(190, rating.hot_out, -10, rating.cold_out, "crossflow")
    np.testing.assert_allclose(rating.duty / mean, 5e3, rtol=1e-11)


def test_steam_keeps_its_temperature():
    rating = rate_streams(2e3, Stream(Steam(), math.nan, 120.0), plain(1e3, 20.0), "shells-2")
    assert rating.hot_out == 120
    assert rating.cold_out == pytest.approx(120 - 100 * math.exp(-2))


def test_endless_area_and_none():
    rating = rate_streams([np.inf, 0], plain(1e3, 90.0), plain(3e3, 10.0), "parallel")
    np.testing.assert_allclose(rating.hot_out, [30, 90])


@pytest.mark.parametrize(
    ("ua", "hot", "cold", "error", "message"),
    [
        (-1, plain(1, 90), plain(1, 20), InputError, "ua is -1"),
        (1, plain(0, 90), plain(1, 20), InputError, "hot stream has no flow"),
        (1, plain(1, 20), plain(1, 90), InputError, "swapped"),
        (1, Stream(Water(1e5), 1, 130), plain(1, 20), InputError, "enters at 130"),
        (1e5, plain(1e5, 150), Stream(Water(1e5), 1, 20), UnreachableError, "would reach 150.0"),
    ],
)
def test_impossible_scalars_say_why(ua, hot, cold, error, message):
    with pytest.raises(error, match=message):
        rate_streams(ua, hot, cold, "counterflow")


def test_an_array_marks_only_the_bad_element():
    with pytest.warns(ThermalWarning, match="cold stream has no flow"):
        rating = rate_streams(1.0, plain(1, 90.0), plain([1, 0], 10.0), "counterflow")
    np.testing.assert_allclose(rating.duty, [40, np.nan])


def test_an_approximation_is_watched():
    with pytest.warns(ThermalWarning, match="beats counterflow"):
        rate_streams(0.7, plain(1, 90), plain(1 / 3, 10), "mean-cold")
    with pytest.raises(UnreachableError, match="second law"):
        rate_streams(2, plain(1, 90), plain(1 / 3, 10), "mean-cold")


def test_quiet_rating_lets_a_solver_overshoot():
    rating = rate_streams(1.0, plain(1, 10.0), plain(1, 90.0), "counterflow", quiet=True)
    assert rating.duty == pytest.approx(-40)
