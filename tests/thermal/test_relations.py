import doctest
import math

import numpy as np
import pytest

from hxlab.errors import InputError
from hxlab.thermal import (
    ThermalWarning,
    UnreachableError,
    effectiveness,
    lmtd,
    mean_temperature_difference,
    ntu,
    relations,
)

pytestmark = pytest.mark.filterwarnings("error")


def test_docstring_examples():
    assert doctest.testmod(relations) == (0, 4)


def test_log_mean_at_balanced_flow_is_a_float():
    found = lmtd(70.1, 50.3, 20.2, 40.0)
    assert isinstance(found, float)
    assert found == pytest.approx(30.1, rel=1e-14)


@pytest.mark.parametrize(
    ("temperatures", "name", "correction"),
    [((70.1, 50.3, 20.2, 40.0), "shells-1", 0.923171), ((100, 40, 20, 80), "shells-3", 0.802278)],
)
def test_correction_factors(temperatures, name, correction):
    found = mean_temperature_difference(*temperatures, name) / lmtd(*temperatures)
    assert found == pytest.approx(correction, abs=5e-7)


def test_mean_hot_is_volokhovs_relation():
    water, air_in, air_out = (92.25 + 71.9) / 2, 24.0, 34.475
    expected = (air_out - air_in) / math.log((water - air_in) / (water - air_out))
    found = mean_temperature_difference(92.25, 71.9, air_in, air_out, "mean-hot")
    assert found == pytest.approx(expected, rel=1e-14)


def test_crossing_temperatures_are_refused():
    with pytest.raises(ValueError, match="temperatures cross"):
        lmtd(100, 60, 70, 90)


def test_equal_outlets_in_parallel_flow_are_unreachable_despite_rounding():
    for outlet in np.arange(70.1, 110, 0.7):
        with pytest.raises(UnreachableError):
            mean_temperature_difference(110.3, outlet, 70.0, outlet, "parallel")


@pytest.mark.parametrize(("name", "limit"), [("shells-1", "53.14"), ("shells-2", "40.90")])
def test_an_unreachable_set_names_the_limit_and_the_alternatives(name, limit):
    # At balanced flow one shell reaches P = 2 − √2, and two reach 2P / (1 + P).
    with pytest.raises(UnreachableError) as refusal:
        mean_temperature_difference(100, 40, 20, 80, name)
    assert f"hot_out {limit} °C" in str(refusal.value)
    assert str(refusal.value).endswith("counterflow, crossflow, shells-3 or more.")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lmtd(20, 40, 90, 70), "streams swapped"),
        (lambda: lmtd(70, 90, 20, 40), "hot stream warms"),
        (lambda: lmtd(90, 70, 40, 20), "cold stream cools"),
        (lambda: lmtd(90, math.nan, 20, 40), "hot_out is nan"),
        (lambda: lmtd(math.inf, 70, 20, 40), "hot_in is inf"),
        (lambda: lmtd(90, 70, -300, 40), "cold_in is -300"),
        (lambda: effectiveness(-1, 0.5, "parallel"), "ntu is -1"),
        (lambda: effectiveness(1, -0.5, "parallel"), "ratio is -0.5"),
        (lambda: effectiveness(1, 0.5, "parallel", "warm"), "not a stream"),
        (lambda: ntu(-0.1, 0.5, "parallel"), "effectiveness is -0.1"),
    ],
)
def test_bad_scalars_say_why(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_array_marks_only_the_bad_element_and_says_why():
    with pytest.warns(ThermalWarning, match=r"1 of 3 .* \[1\]: .*temperatures cross") as caught:
        found = lmtd(100, [80, 60, 90], 70, [90, 90, 80])
    np.testing.assert_allclose(found, [10, np.nan, 20])
    assert caught[0].filename == __file__


def test_an_unreachable_effectiveness_names_the_limit():
    with pytest.raises(UnreachableError, match=r"at infinite area, is 0\.5\."):
        ntu(0.6, 1, "parallel")


def test_an_approximation_that_beats_counterflow_warns():
    share = 1 - math.exp(-0.7)
    with pytest.warns(ThermalWarning, match="mean-cold beats counterflow"):
        found = effectiveness(0.7, 3, "mean-cold")
    assert found == pytest.approx(2 * share / (2 + 3 * share))
    with pytest.warns(ThermalWarning, match="mean-hot beats counterflow"):
        mean_temperature_difference(150, 80, 70, 90, "mean-hot")
    with pytest.warns(ThermalWarning, match="mean-hot beats counterflow"):
        ntu(0.8, 0.2, "mean-hot")


def test_an_effectiveness_above_one_is_refused():
    with pytest.raises(UnreachableError, match="second law"):
        effectiveness(2, 3, "mean-cold")
