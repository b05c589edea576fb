"""Every arrangement against textbook forms in 80-digit arithmetic, and against the papers."""

import csv
from pathlib import Path

import ht
import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.errors import InputError
from hxlab.thermal import parse_arrangement
from hxlab.thermal.arrangements import common_arrangements, parse_arrangements

NTUS = [1e-6, 1e-3, 0.3, 1.0, 2.7, 15.9, 16.1, 40.0, 100.0]
RATIOS = [0.0, 1e-9, 0.01, 0.5, 1 - 1e-8, 1 - 1e-15, 1.0, 1 + 1e-15, 2.0, 100.0]


def counterflow(n, r):
    return (1 - mp.exp(-n * (1 - r))) / (1 - r * mp.exp(-n * (1 - r)))


def parallel(n, r):
    return (1 - mp.exp(-n * (1 + r))) / (1 + r)


def crossflow(n, r):
    total, terms, tails = 0, [mp.exp(-n), mp.exp(-n * r)], [1, 1]
    for k in range(1, int(2 * min(n, n * r)) + 60):
        tails = [tails[0] - terms[0], tails[1] - terms[1]]
        terms = [terms[0] * n / k, terms[1] * n * r / k]
        total += tails[0] * tails[1]
    return total / (n * r)


def shells(count):
    def relation(n, r):
        root = mp.sqrt(1 + r * r)
        one = 2 / (1 + r + root * mp.coth(n / count * root / 2))
        growth = ((1 - one * r) / (1 - one)) ** count
        return (growth - 1) / (growth - r)

    return relation


def sections(count):
    flows = [parallel if index % 2 else counterflow for index in range(count)]
    return lambda n, r: 1 - mp.fprod(1 - flow(n / count, r * count) for flow in flows)


def exchanged(relation):
    return lambda n, r: relation(n * r, 1 / r) / r


def own_mixed(n, r):
    return 1 - mp.exp(-(1 - mp.exp(-n * r)) / r)


def field_tube(n, r):
    root = mp.sqrt(1 + 4 * mp.mpf(0.7))
    return (1 - mp.exp(-r * 2 / (1 + root * mp.coth(n * root / 2)))) / r


TEXTBOOK = [
    (parse_arrangement("counterflow"), counterflow),
    (parse_arrangement("parallel"), parallel),
    (parse_arrangement("crossflow"), crossflow),
    (parse_arrangement("crossflow-hot-mixed"), own_mixed),
    (parse_arrangement("crossflow-cold-mixed"), exchanged(own_mixed)),
    (
        parse_arrangement("crossflow-mixed"),
        lambda n, r: 1 / (1 / (1 - mp.exp(-n)) + r / (1 - mp.exp(-n * r)) - 1 / n),
    ),
    *((parse_arrangement(f"shells-{count}"), shells(count)) for count in (1, 2, 7)),
    *((parse_arrangement(f"sections-{count}"), sections(count)) for count in (1, 2, 3, 4, 9)),
    (parse_arrangement("sections-3", tube_side="cold"), exchanged(sections(3))),
    (parse_arrangement("field", conductance_ratio=0.7), field_tube),
    (parse_arrangement("loop", conductance_ratio=3), exchanged(own_mixed)),
]
TUBES = [
    parse_arrangement(name, tube_side=side, conductance_ratio=ratio, outer_mixed=mixed)
    for name, side, ratio in [("field", "hot", 0.05), ("field", "cold", 8), ("loop", "hot", 0.3)]
    for mixed in (True, False)
]
ALL = [*common_arrangements(), *TUBES]
EXACT = [arrangement for arrangement in ALL if not arrangement.approximate]


def label(value):
    return getattr(value, "name", "")


def exactly(relation, ntu, ratio):
    """The textbook forms are 0/0 at ratios 0 and 1, so they are taken 1e-30 to one side."""
    with mp.workdps(80):
        return float(relation(mp.mpf(ntu), mp.mpf(ratio) + mp.mpf(10) ** -30))


@pytest.mark.parametrize(("arrangement", "relation"), TEXTBOOK, ids=label)
def test_effectiveness_agrees_with_mpmath(arrangement, relation):
    expected = [[exactly(relation, ntu, ratio) for ratio in RATIOS] for ntu in NTUS]
    found = arrangement.effectiveness(np.array(NTUS)[:, None], RATIOS)
    np.testing.assert_allclose(found, expected, rtol=1e-13)


@pytest.mark.parametrize(("arrangement", "relation"), TEXTBOOK, ids=label)
def test_ntu_agrees_with_mpmath(arrangement, relation):
    # Near its limit an effectiveness no longer tells the NTU, so the larger NTU is kept modest.
    cases = [(ntu / max(ratio, 1), ratio) for ntu in (1e-6, 1e-3, 0.3, 2.5) for ratio in RATIOS]
    ntus, ratios = np.transpose(cases)
    found = arrangement.ntu([exactly(relation, *case) for case in cases], ratios)
    np.testing.assert_allclose(found, ntus, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "ntu", "ratio"),
    [("field", 1e-6, 100), ("field", 100, 1), ("loop", 100, 0.01), ("loop", 30, 1 - 1e-15)],
)
def test_unmixed_tubes_agree_with_mpmath(name, ntu, ratio):
    """Invert the transformed tube equations, solved by a plain matrix exponential."""
    n, a = mp.mpf(ntu), mp.mpf(ntu) * ratio
    outward, back, wall = (0, 1, 0.5) if name == "field" else (mp.mpf(2) / 3, mp.mpf(1) / 3, 0)

    def drop(p):
        one, two = a * outward / (p + a), a * back / (p + a)
        system = n * mp.matrix(
            [
                [outward * (one - 1) - wall, outward * two + wall],
                [-back * one - wall, back * (1 - two) + wall],
            ]
        )
        inlet, outlet = mp.expm(-system) * mp.matrix([1, 1])
        return (1 - outlet / inlet) / p**2

    arrangement = parse_arrangement(name, conductance_ratio=0.5, outer_mixed=False)
    expected = float(mp.invertlaplace(drop, 1, method="talbot", degree=40))
    assert arrangement.effectiveness(ntu, ratio) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("name", "ntu", "ratio", "expected", "tolerance"),
    [
        ("parallel", 2.7, 0.502, 0.6542, 5e-5),
        ("counterflow", 2.7, 0.502, 0.8507, 5e-5),
        ("mean-cold", 2.7, 0.502, 0.7558, 5e-5),
        ("crossflow", 2.7, 0.502, 0.7983, 5e-5),
        ("counterflow", 0.5, 1 - 1e-15, 1 / 3, 1e-15),
        ("shells-2", 2, 1, 0.632639, 5e-7),
        ("crossflow", 400, 1, 0.971795, 5e-7),
        ("crossflow", 2, 0, 0.864665, 5e-7),
        ("crossflow", 1e12, 1, 1 - (np.pi * 1e12) ** -0.5, 1e-15),
        ("mean-cold", 2, 0, 0.864665, 5e-7),
    ],
)
def test_published_and_hard_cases(name, ntu, ratio, expected, tolerance):
    found = parse_arrangement(name).effectiveness(ntu, ratio)
    assert found == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "subtype", "options"),
    [
        ("crossflow", "crossflow", {}),
        ("crossflow-hot-mixed", "crossflow, mixed Cmin", {}),
        ("crossflow-cold-mixed", "crossflow, mixed Cmax", {}),
        ("shells-3", "S&T", {"n_shell_tube": 3}),
    ],
)
def test_agrees_with_ht_away_from_its_weak_spots(name, subtype, options):
    expected = ht.effectiveness_from_NTU(1.7, 0.6, subtype, **options)
    assert parse_arrangement(name).effectiveness(1.7, 0.6) == pytest.approx(expected, rel=1e-9)


def test_table_of_sections():
    path = Path(__file__).parents[1] / "fixtures" / "theory" / "sections.csv"
    with path.open() as file:
        rows = [[float(cell or "nan") for cell in row] for row in list(csv.reader(file))[1:]]
    found = np.array(
        [parse_arrangement(f"sections-{row[4]:.0f}").mean_difference(*row[:4]) for row in rows]
    )
    published, exact = np.array(rows)[:, 5:].T
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-5, equal_nan=True)
    assert np.isfinite(found - published).sum() == 143
    assert (np.abs(found - published) <= 0.4).sum() == 139
    assert (np.isnan(found) & np.isfinite(published)).sum() == 3


@pytest.mark.parametrize(
    ("name", "ratio", "expected"),
    [
        ("counterflow", 1, 1),
        ("counterflow", 4, 0.25),
        ("parallel", 0.5, 2 / 3),
        ("crossflow", 1, 1),
        ("crossflow-hot-mixed", 2, 1 - np.exp(-0.5)),
        ("crossflow-cold-mixed", 2, (1 - np.exp(-2)) / 2),
        ("shells-1", 1, 2 - np.sqrt(2)),
        ("sections-2", 1, 2 / 3),
        ("mean-cold", 1, 2 / 3),
        ("mean-cold", 3, 1 / 3),
    ],
)
def test_limit_at_infinite_area(name, ratio, expected):
    assert parse_arrangement(name).limit(ratio) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("arrangement", ALL, ids=label)
def test_the_limit_divides_reachable_from_unreachable(arrangement):
    ratios = np.array([0.0, 0.2, 1.0, 5.0])
    limit = arrangement.limit(ratios)
    close = limit * (1 - np.array([[1e-7], [1e-9], [1e-11]]))
    reached = arrangement.effectiveness(arrangement.ntu(close, ratios), ratios)
    np.testing.assert_allclose(reached, close, rtol=1e-12)
    assert np.isnan(arrangement.ntu(limit * (1 + 1e-9), ratios)).all()


def test_the_limit_of_a_relation_that_peaks_is_its_peak():
    def balanced(n):
        return 1 / (2 / (1 - mp.exp(-n)) - 1 / n)

    expected = balanced(mp.findroot(lambda n: mp.diff(balanced, n), 3))
    assert parse_arrangement("crossflow-mixed").limit(1) == pytest.approx(
        float(expected), rel=1e-14
    )


def test_of_two_areas_the_smaller_is_taken():
    arrangement = parse_arrangement("crossflow-mixed")
    past_the_peak = arrangement.effectiveness(8.0, 1.0)
    expected = mp.findroot(lambda n: 1 / (2 / (1 - mp.exp(-n)) - 1 / n) - float(past_the_peak), 1)
    assert expected < 2
    assert arrangement.ntu(past_the_peak, 1.0) == pytest.approx(float(expected), rel=1e-13)
    assert arrangement.effectiveness(np.inf, 1.0) == pytest.approx(0.5)


@pytest.mark.parametrize("arrangement", ALL, ids=label)
def test_round_trip_through_temperatures(arrangement):
    random = np.random.default_rng(5)
    hot_ntu, cold_ntu = 10 ** random.uniform(-3, 1, (2, 400))
    theta = arrangement.theta(hot_ntu, cold_ntu)
    drop, rise = 80 * hot_ntu * theta, 80 * cold_ntu * theta
    mean = arrangement.mean_difference(100, 100 - drop, 20, 20 + rise)
    rising = arrangement.theta(1.01 * hot_ntu, 1.01 * cold_ntu) * 1.01 > theta * (1 + 1e-6)
    assert rising.sum() > 200
    np.testing.assert_allclose(mean[rising], 80 * theta[rising], rtol=1e-9)
    # Past a peak the smaller area is found, and it gives the same outlets.
    np.testing.assert_allclose(80 * arrangement.theta(drop / mean, rise / mean), mean, rtol=1e-9)


@given(st.sampled_from(EXACT), st.floats(0, 300), st.floats(1e-3, 1e3))
def test_energy_balance_and_second_law(arrangement, ntu, ratio):
    hot = arrangement.effectiveness(ntu, ratio, "hot")
    cold = arrangement.effectiveness(ntu * ratio, 1 / ratio, "cold")
    assert cold == pytest.approx(hot * ratio, rel=1e-11, abs=1e-300)
    assert 0 <= hot <= parse_arrangement("counterflow").effectiveness(ntu, ratio) * (1 + 1e-12)


@pytest.mark.parametrize(
    ("name", "mirror"),
    [
        *((name, name) for name in ("counterflow", "parallel", "crossflow", "crossflow-mixed")),
        *((name, name) for name in ("shells-2", "sections-3", "loop")),
        ("crossflow-hot-mixed", "crossflow-cold-mixed"),
        ("mean-hot", "mean-cold"),
    ],
)
def test_exchanging_the_streams(name, mirror):
    ntu, ratio = np.random.default_rng(6).uniform(0, 4, (2, 200))
    np.testing.assert_allclose(
        parse_arrangement(name).effectiveness(ntu, ratio, "hot"),
        parse_arrangement(mirror, tube_side="cold").effectiveness(ntu, ratio, "cold"),
        rtol=1e-14,
    )


@pytest.mark.parametrize("name", [each.name for each in common_arrangements()])
def test_a_condensing_stream_makes_the_arrangement_irrelevant(name):
    expected = 60 / np.log(100 / 40)
    if name == "mean-cold":
        expected = 120 - 50
    assert parse_arrangement(name).mean_difference(120, 120, 20, 80) == pytest.approx(expected)


@pytest.mark.parametrize("arrangement", ALL, ids=label)
def test_no_duty_and_bad_elements(arrangement):
    assert arrangement.mean_difference(90, 90, 20, 20) == pytest.approx(70, rel=1e-14)
    assert arrangement.ntu(0.0, 0.5) == 0
    found = arrangement.effectiveness([1.0, -1.0, np.nan, 1.0, 0.0], [1, 1, 1, -1, 1])
    assert np.isnan(found).tolist() == [False, True, True, True, False]
    assert arrangement.effectiveness([], []).shape == (0,)


@pytest.mark.parametrize("arrangement", ALL, ids=label)
def test_mean_difference_is_smooth_enough_to_differentiate(arrangement):
    outlets = 70 + 1e-6 * np.arange(9)
    means = arrangement.mean_difference(100, outlets, 20, 35)
    assert np.abs(np.diff(means, 2)).max() < 1e-11


def test_blocks_of_a_long_array_keep_their_places():
    ntu = np.linspace(0, 5, 20_000).reshape(4, -1).T
    found = parse_arrangement("counterflow").effectiveness(ntu, 1.0)
    np.testing.assert_allclose(found, ntu / (1 + ntu), rtol=1e-14)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("counterflw", {}, 'Did you mean "counterflow"'),
        ("shells-N", {}, "number of shells"),
        ("sections-0", {}, "from 1 to 100"),
        ("field", {}, "needs conductance_ratio"),
        ("loop", {"conductance_ratio": -1}, "outside"),
        ("parallel", {"conductance_ratio": 1}, "for Field and loop tubes"),
        ("sections-2", {"tube_side": "warm"}, '"hot" or "cold"'),
    ],
)
def test_bad_names_and_options(name, options, message):
    with pytest.raises(InputError, match=message):
        parse_arrangement(name, **options)


def test_names_are_forgiving_and_options_go_to_the_tubes():
    assert parse_arrangement(" Shells_2 ").name == "shells-2"
    names = [each.name for each in parse_arrangements(["all"], conductance_ratio=0.5)]
    assert names == [*(each.name for each in common_arrangements()), "field", "loop"]
