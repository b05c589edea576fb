import numpy as np
import pytest
from fluids import Churchill_1977, Colebrook
from ht.conv_tube_bank import Kern_f_Re
from hypothesis import given
from hypothesis import strategies as st

from hxlab.thermal.friction import shell_friction, tube_friction


@given(st.floats(0.1, 1e8), st.floats(0, 0.05))
def test_tube_friction_is_churchills(reynolds, roughness):
    expected = Churchill_1977(reynolds, roughness)
    assert tube_friction(reynolds, roughness) == pytest.approx(expected, rel=1e-10)


def test_tube_friction_meets_poiseuille_and_colebrook():
    assert tube_friction(500) == pytest.approx(64 / 500)
    assert tube_friction(1e5, 1e-3) == pytest.approx(Colebrook(1e5, 1e-3), rel=0.01)


def test_shell_friction_follows_kerns_chart():
    reynolds = np.geomspace(10, 1e6, 200)
    assert shell_friction(reynolds) == pytest.approx([Kern_f_Re(r) for r in reynolds], rel=0.15)
