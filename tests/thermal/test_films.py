import ht
import numpy as np
import pytest
from fluids import Colebrook
from hypothesis import given
from hypothesis import strategies as st

from hxlab.thermal.films import gnielinski, hausen, tube_nusselt

prandtls = st.floats(0.6, 500)
slendernesses = st.floats(10, 2000)


def test_library_check_values():
    assert hausen(1000, 5, 2 / 0.016) == pytest.approx(5.4804, abs=5e-5)
    assert gnielinski(1e5, 1.2, 0.0185) == pytest.approx(254.627, abs=5e-4)


@given(st.floats(1, 2300), prandtls, slendernesses)
def test_laminar_flow_is_hausens(reynolds, prandtl, slenderness):
    expected = ht.laminar_entry_thermal_Hausen(reynolds, prandtl, L=slenderness, Di=1)
    assert tube_nusselt(reynolds, prandtl, slenderness) == pytest.approx(expected, rel=1e-12)


@given(st.floats(1e4, 5e6), prandtls, slendernesses)
def test_turbulent_flow_is_gnielinskis(reynolds, prandtl, slenderness):
    expected = ht.turbulent_Gnielinski(reynolds, prandtl, Colebrook(reynolds, 0))
    assert tube_nusselt(reynolds, prandtl, slenderness) == pytest.approx(expected, rel=0.01)


@given(prandtls, st.floats(50, 2000))
def test_the_film_rises_with_the_flow_and_never_jumps(prandtl, slenderness):
    steps = np.diff(np.log(tube_nusselt(np.geomspace(100, 1e5, 20_000), prandtl, slenderness)))
    assert steps.min() > 0
    assert steps.max() < 0.005
