"""Fin efficiency and Fanning's f, by their check values and against ht."""

import ht
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.thermal.fins import PlateFins, RoundFins
from hxlab.thermal.friction import drop_beside_friction, fanning_factor

PLATES = PlateFins(0.95, 0.12e-3, 204, 10.2e-3, 25.4e-3, 22e-3)
DISCS = RoundFins(0.9, 0.38e-3, 200, 25.4e-3, 57.15e-3)


def test_the_check_values_of_fins():
    assert (PLATES.radius_ratio, PLATES.efficiency(60)) == pytest.approx((2.6462, 0.8341), abs=5e-5)
    assert DISCS.efficiency(58) == pytest.approx(0.84126, abs=5e-6)


@given(st.floats(0.5, 1e4))
def test_round_fins_agree_with_ht_and_the_film_comes_back(h):
    expected = ht.fin_efficiency_Kern_Kraus(25.4e-3, 57.15e-3, 0.38e-3, 200, h)
    assert DISCS.efficiency(h) == pytest.approx(expected, rel=1e-9)
    for fins in (PLATES, DISCS):
        assert fins.film_behind(h * fins.surface_efficiency(h)) == pytest.approx(h, rel=1e-9)


@pytest.mark.parametrize(("losses", "f"), [((0.4, 0.2), 0.02), ((0, 0), 0.025818)])
def test_the_check_values_of_fannings_factor(losses, f):
    friction = 32.297 - drop_beside_friction(5, (1.2, 1.0), 0.55, losses)
    assert fanning_factor(friction, 5, (1.2, 1.0), 100) == pytest.approx(f, abs=1e-6)
