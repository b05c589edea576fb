"""Three-stream crossflow against the paper, against collocation, and in its two-stream limits."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import legendre
from scipy.linalg import expm

from hxlab.errors import InputError
from hxlab.thermal import (
    Air,
    ConstantFluid,
    Steam,
    Stream,
    UnreachableError,
    Water,
    parse_arrangement,
)
from hxlab.thermal.three_stream import (
    LAYOUTS,
    Conductances,
    TemperatureField,
    ThreeStreamExchanger,
    identify,
    parse_layout,
    rate_three_streams,
)

sizes = st.floats(-2, 2).map(lambda exponent: 10**exponent)


def exchanger(name, mixed=True, ambient=0.0, **conductances):
    return ThreeStreamExchanger(parse_layout(name), Conductances(**conductances), mixed, ambient)


def plain(capacity_rate, inlet):
    return Stream(ConstantFluid(1.0), capacity_rate, inlet)


@pytest.mark.parametrize(
    ("code", "inlets", "mixed", "unmixed"),
    [
        ("I.1.n", (1, 0), [0.4116], [0.4149]),
        ("I.1.o", (1, 0), [0.4116], [0.4149]),
        ("I.2.w", (1, 0.2, 0), [0.4168, 0.2163], [0.4215, 0.2145]),
        ("I.2.p", (1, 0.2, 0), [0.4045, 0.2121], [0.4091, 0.2097]),
        ("II.1", (1, 0), [0.5788], [0.5766]),
        ("II.2.w", (1, 0, 0), [0.3588, 0.3588], [0.3663, 0.3663]),
        ("II.2.p", (1, 0, 0), [0.3588, 0.3588], [0.3587, 0.3587]),
    ],
)
def test_the_papers_table(code, inlets, mixed, unmixed):
    walls = dict.fromkeys(parse_layout(code).walls, 1.0)
    for is_mixed, printed, tolerance in ((True, mixed, 5e-5), (False, unmixed, 2e-4)):
        field = TemperatureField(exchanger(code, is_mixed, **walls), (1.0,) * len(inlets), inlets)
        assert field.outlets()[1:] == pytest.approx(printed, abs=tolerance)


def test_loss_to_ambient():
    lossy = exchanger("I.2.w", ambient=0.1, ua_12=1, ua_23=1, ua_ambient=0.3)
    outlets = TemperatureField(lossy, (1, 1, 1), (1, 0.2, 0)).outlets()
    assert outlets == pytest.approx((0.448555, 0.378304, 0.199411), abs=5e-7)


def collocation(field, x, count=24):
    """Return Gauss nodes in y, and t1, t2, t3 there at `x`, by a method that shares no code.

    The tube equations, in integral form, make t2 and t3 linear in t1 and a constant. That leaves
    linear equations in x for a matrix exponential.
    """
    nodes, weights = legendre.leggauss(count)
    basis = np.linalg.inv(legendre.legvander(nodes, count - 1))
    up = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T / 2
    whole = np.tile(weights / 2, (count, 1))
    ua, layout = field.exchanger.conductances, field.exchanger.layout
    one, nil = np.eye(count), np.zeros((count, count))
    # Heat gained per unit length, from the columns t2, t3, t1 and the constant.
    gain_2 = np.hstack([-(ua.ua_12 + ua.ua_23) * one, ua.ua_23 * one, ua.ua_12 * one, nil[:, :1]])
    gain_3 = np.hstack([ua.ua_23 * one, -(ua.ua_13 + ua.ua_23) * one, ua.ua_13 * one, nil[:, :1]])
    leading, other = gain_2 / field.rates[1], gain_3 / field.rates[-1]
    if layout.leading == 3:
        leading, other = other, leading
    rows = [up @ leading, (up if layout.other == "parallel" else whole - up) @ other]
    if layout.turns:
        rows[1] += whole @ leading
    rows[0][:, -1], rows[1][:, -1] = field.inlets[1], field.inlets[-1]
    system = np.vstack(rows if layout.leading == 2 else rows[::-1])
    tubes = np.linalg.solve(np.eye(2 * count) - system[:, : 2 * count], system[:, 2 * count :])
    seen = whole if field.exchanger.outer_mixed else one
    slope = seen @ (ua.ua_12 * tubes[:count] + ua.ua_13 * tubes[count:])
    slope[:, :-1] -= (ua.ua_12 + ua.ua_13 + ua.ua_ambient) * one
    slope[:, -1] += ua.ua_ambient * field.exchanger.ambient
    generator = np.vstack([slope / field.rates[0], np.zeros(count + 1)])
    state = expm(generator * x) @ np.append(np.full(count, field.inlets[0]), 1.0)
    return (nodes + 1) / 2, np.array([state[:-1], *np.split(tubes @ state, 2)])


@pytest.mark.parametrize("mixed", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.name)
def test_fields_agree_with_collocation(layout, mixed):
    random = np.random.default_rng(7)
    for _ in range(3):
        walls = dict(zip(layout.walls, random.uniform(0.1, 4, 2), strict=True))
        built = exchanger(layout.name, mixed, 15.0, **walls, ua_ambient=0.2)
        rates, inlets = random.uniform([[0.5], [0]], [[2], [300]], (2, len(layout.fluids)))
        field = TemperatureField(built, tuple(rates), tuple(inlets))
        for x in (0.0, 0.4, 1.0):
            y, expected = collocation(field, x)
            np.testing.assert_allclose(field.at(x, y)[..., 0], expected, rtol=0, atol=1e-9)


@given(st.sampled_from(LAYOUTS), st.booleans(), st.tuples(*[sizes] * 5))
def test_energy_balance_and_second_law(layout, mixed, values):
    walls = dict(zip(layout.walls, values, strict=False))
    built = exchanger(layout.name, mixed, 10.0, **walls, ua_ambient=values[2])
    count = len(layout.fluids)
    rates, inlets = (1.0, *values[3:])[:count], (200.0, 20.0, 60.0)[:count]
    field = TemperatureField(built, rates, inlets)
    taken = np.multiply(rates, np.subtract(field.outlets(), inlets))
    assert taken.sum() + field.loss() == pytest.approx(0, abs=1e-7)
    everywhere = field.at([0, 0.3, 1], [0, 0.5, 1])
    assert 10 - 1e-7 <= everywhere.min() <= everywhere.max() <= 200 + 1e-7


@given(st.sampled_from([each for each in LAYOUTS if not each.turns]), st.booleans(), sizes, sizes)
def test_three_streams_collapse_to_two(layout, mixed, ntu, ratio):
    built = exchanger(layout.name, mixed, ua_12=ntu)
    outlets = TemperatureField(built, (1, 1 / ratio, 1), (1, 0, 0.5)).outlets()
    two = parse_arrangement("crossflow-hot-mixed" if mixed else "crossflow")
    assert 1 - outlets[0] == pytest.approx(two.effectiveness(ntu, ratio), abs=1e-11)
    assert outlets[2] == pytest.approx(0.5, abs=1e-11)


@pytest.mark.parametrize(
    ("name", "two"), [("nested-parallel", "parallel"), ("nested-counter", "counterflow")]
)
@pytest.mark.parametrize("ratio", [0.5, 1.0])  # balanced counterflow is a repeated root
def test_insulated_nested_tubes_are_a_double_pipe(name, two, ratio):
    outlets = TemperatureField(exchanger(name, ua_23=2), (1, 1, 1 / ratio), (5, 1, 0)).outlets()
    assert 1 - outlets[1] == pytest.approx(
        parse_arrangement(two).effectiveness(2, ratio), abs=1e-13
    )


@given(st.sampled_from(["field", "field-reversed", "loop"]), st.booleans(), sizes, sizes, sizes)
def test_returning_tubes_match_their_arrangement(name, mixed, ntu, ratio, share):
    walls = {"ua_12": ntu, "ua_23": ntu * share}
    if name == "loop":
        walls = {"ua_12": ntu / (1 + share), "ua_13": ntu * share / (1 + share)}
    outlets = TemperatureField(exchanger(name, mixed, **walls), (1 / ratio, 1), (0, 1)).outlets()
    two = parse_arrangement(name, conductance_ratio=share, outer_mixed=mixed)
    assert 1 - outlets[1] == pytest.approx(two.effectiveness(ntu, ratio), abs=1e-9)


def test_turning_temperature_of_a_loop_in_steam():
    streams = [Stream(Steam(), math.nan, 120.0), plain(1e3, 20.0)]
    rating = rate_three_streams(exchanger("loop", ua_12=500, ua_13=1500), streams)
    assert rating.turn == pytest.approx(120 - 100 * math.exp(-0.5))
    assert rating.outlets == pytest.approx((120, 120 - 100 * math.exp(-2)))


def test_real_enthalpies_balance():
    streams = [Stream(Air(), 2.0, 500.0), Stream(Water(30e5), 0.8, 40.0), Stream(Air(), 0.5, 10.0)]
    built = exchanger("separate-counter", False, 20.0, ua_12=900, ua_13=400, ua_ambient=30)
    rating = rate_three_streams(built, streams)
    for stream, outlet, duty in zip(streams, rating.outlets, rating.duties, strict=True):
        change = stream.fluid.enthalpy(outlet) - stream.fluid.enthalpy(stream.inlet)
        assert stream.flow * change == pytest.approx(duty, rel=1e-9)


def test_a_change_of_phase_that_is_not_modelled_is_refused():
    built, gas = exchanger("loop", ua_12=2e3, ua_13=2e3), Stream(Air(), 5.0, 400.0)
    with pytest.raises(UnreachableError, match="tube stream would reach"):
        rate_three_streams(built, [gas, Stream(Water(1e5), 0.5, 60.0)])
    with pytest.raises(InputError, match="only the outer stream"):
        rate_three_streams(built, [gas, Stream(Steam(), 0.5, 120.0)])
    with pytest.raises(UnreachableError, match="would not condense"):
        rate_three_streams(built, [Stream(Steam(), 0.5, 120.0), gas])


@pytest.mark.parametrize(
    ("known", "shares"), [({"ua_23": 1.0}, {"ua_12": 1}), ({}, {"ua_12": 1, "ua_23": 1})]
)
def test_the_papers_outlet_gives_back_its_conductance(known, shares):
    streams = [plain(1, 1.0), plain(1, 0.0)]
    found = identify(exchanger("field", **known), streams, shares, "tube", 0.4116)
    assert found.ua == pytest.approx(1, abs=5e-4)
    assert found.rival is None


def test_identification_just_below_a_peak_finds_both_roots():
    outlet = float(parse_arrangement("loop", outer_mixed=False).limit(1)) - 1e-7
    shares = {"ua_12": 1, "ua_13": 1}
    found = identify(
        exchanger("loop", False), [plain(1, 1.0), plain(1, 0.0)], shares, "tube", outlet
    )
    assert found.rating.outlets[1] == pytest.approx(outlet, abs=1e-10)
    assert found.ua < found.rival < 1.01 * found.ua


def test_an_outlet_out_of_reach_gives_the_range():
    streams = [plain(1, 100.0), plain(1, 0.0)]
    with pytest.raises(UnreachableError, match=r"between -?0\.00 and 63\.21 °C"):
        identify(exchanger("loop"), streams, {"ua_12": 1, "ua_13": 1}, "tube", 70)


def test_an_outlet_that_the_unknown_does_not_move_is_refused():
    streams = [plain(1, 100.0), plain(1, 0.0), plain(1, 5.0)]
    with pytest.raises(UnreachableError, match="cannot tell"):
        identify(exchanger("separate-counter"), streams, {"ua_12": 1}, "third", 5)
