import math
from dataclasses import replace

import ht
import numpy as np
import pytest
from fluids import Colebrook

from hxlab.thermal import ConstantFluid, Glycol
from hxlab.thermal.shell_and_tube import Bulk, TubeBundle

CP, DENSITY, VISCOSITY, CONDUCTIVITY = 4180.0, 995.0, 8e-4, 0.61
FLUID = ConstantFluid(CP, DENSITY, VISCOSITY, CONDUCTIVITY)
BUNDLE = TubeBundle(
    tubes=124,
    passes=2,
    outer_diameter=0.019,
    inner_diameter=0.016,
    pitch=0.0254,
    layout="square",
    shell_diameter=0.39,
    baffle_spacing=0.2,
    wall_conductivity=50.0,
)
LENGTH = 4.0


def bulk(flow, temperature=30.0, fluid=FLUID):
    return Bulk(fluid, np.array(flow), np.array(temperature))


def test_the_tube_side_by_hand():
    velocity = 20 / DENSITY / (62 * math.pi * 0.008**2)
    reynolds = DENSITY * velocity * 0.016 / VISCOSITY
    friction = Colebrook(reynolds, 0)
    nusselt = ht.turbulent_Gnielinski(reynolds, CP * VISCOSITY / CONDUCTIVITY, friction)

    tubes = BUNDLE.in_tubes(bulk(20.0), LENGTH)

    assert (tubes.velocity, tubes.reynolds) == pytest.approx((velocity, reynolds))
    assert tubes.film == pytest.approx(nusselt * CONDUCTIVITY / 0.016, rel=0.01)
    heads = 2 * (friction * LENGTH / 0.016 + 4)
    assert tubes.pressure_drop == pytest.approx(heads * DENSITY * velocity**2 / 2, rel=0.01)


def test_the_shell_pressure_drop_is_kerns():
    expected = ht.dP_Kern(15.0, DENSITY, VISCOSITY, 0.39, 0.2, 0.0254, 0.019, NBaffles=19)
    assert BUNDLE.in_shell(bulk(15.0), LENGTH).pressure_drop == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize(("layout", "inches"), [("square", 0.95), ("triangular", 0.73)])
def test_equivalent_diameters_of_three_quarter_inch_tubes_on_a_one_inch_pitch(layout, inches):
    bundle = replace(BUNDLE, layout=layout, outer_diameter=0.75 * 0.0254)
    assert bundle.equivalent_diameter / 0.0254 == pytest.approx(inches, abs=0.011)


def test_k_is_the_films_and_the_wall_in_series():
    bundle = replace(BUNDLE, tube_film=4000.0, shell_film=2500.0)
    wall = ht.R_cylinder(0.016, 0.019, 50.0, L=1) * math.pi * 0.019
    k = bundle.transfer(bulk(20.0, 80.0), bulk(15.0), LENGTH).k
    assert 1 / k == pytest.approx(19 / 16 / 4000 + wall + 1 / 2500)


def test_a_cold_wall_thins_the_film_of_a_hot_liquid_and_a_hot_wall_helps_a_cold_one():
    glycol = Glycol("propylene-glycol", 0.5)
    hot, cold = bulk(30.0, 90.0, glycol), bulk(15.0, 10.0, glycol)
    transfer = BUNDLE.transfer(hot, cold, LENGTH)
    assert 0.8 < transfer.tube_film / BUNDLE.in_tubes(hot, LENGTH).film < 1
    assert 1 < transfer.shell_film / BUNDLE.in_shell(cold, LENGTH).film < 1.4


def test_shells_in_series_add_area_and_pressure_drop():
    three = replace(BUNDLE, shells=3)
    assert three.area_per_length == pytest.approx(3 * 124 * math.pi * 0.019)
    for side in (TubeBundle.in_tubes, TubeBundle.in_shell):
        one, all_three = (side(each, bulk(20.0), LENGTH) for each in (BUNDLE, three))
        assert all_three.pressure_drop == pytest.approx(3 * one.pressure_drop)


def test_plugging_speeds_the_flow_in_the_other_tubes():
    plugged = BUNDLE.in_tubes(bulk(20.0), LENGTH, plugged=0.2)
    assert plugged.velocity == pytest.approx(BUNDLE.in_tubes(bulk(25.0), LENGTH).velocity)


@pytest.mark.parametrize(("layout", "angle"), [("triangular", 30), ("square", 90)])
@pytest.mark.parametrize("shell", [0.08, 0.15, 0.39, 1.2])
def test_no_real_layout_is_refused(layout, angle, shell):
    counted = ht.Ntubes_Phadkeb(shell, 0.019, 0.0254, Ntp=1, angle=angle)
    most = replace(BUNDLE, layout=layout, shell_diameter=shell).most_tubes
    assert counted <= most <= 2 * counted
