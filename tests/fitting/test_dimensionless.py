"""Nu, j and f of a finned coil that is solved cell by cell, with published correlations."""

import numpy as np
import pytest

from hxlab.acquisition import parse_rig
from hxlab.benchmarks.physical.designs import FinnedCoil
from hxlab.benchmarks.physical.laboratory import Laboratory
from hxlab.benchmarks.physical.substances import AIR, WATER
from hxlab.data import example_folder
from hxlab.errors import InputError
from hxlab.fitting import dimensionless
from hxlab.pipeline import reduce_file

EXAMPLE = example_folder("heater")
TEXT = (EXAMPLE / "rig-4-rows.toml").read_text("utf-8")


@pytest.fixture(scope="module")
def tests():
    return reduce_file(EXAMPLE / "4-rows.csv", parse_rig(TEXT))


@pytest.fixture(scope="module")
def found(tests):
    return dimensionless(tests.points, parse_rig(TEXT), budget=tests.budget)


@pytest.mark.parametrize("seed", range(3))
def test_j_comes_back_within_3_per_cent_and_inside_its_interval(seed):
    # The sensors scatter, and have no lasting error: that alone could move j by 3 %.
    coil = FinnedCoil.draw(random := np.random.default_rng(seed))
    laboratory = Laboratory.set_up(coil.on_rig(random, WATER), random)
    laboratory.errors.update(dict.fromkeys(laboratory.errors, 0.0))
    series = laboratory.test(laboratory.grid(), coil.rig_keys())
    points = series.used
    air = dimensionless(points, series.rig, budget=series.budget).of_side("cold")
    mean = (points["cold_in_c"] + points["cold_out_c"]).to_numpy() / 2
    flow = points["cold_flow_kg_s"].to_numpy()
    truth, j = coil.colburn(flow, mean), air["colburn_j"].to_numpy()
    assert j == pytest.approx(truth, rel=0.03)
    assert (np.abs(j - truth) < air["colburn_j_u95"]).all()
    reynolds = flow / coil.geometry.A_min * coil.hydraulic_diameter / AIR("viscosity", mean)
    assert air["reynolds"].to_numpy() == pytest.approx(reynolds, rel=0.005)


def test_the_correlations_hold_the_true_constants_and_give_the_points(found):
    (c, m, n, _), (a, b) = (
        each["cold"].parameters.values() for each in (found.nusselt, found.friction)
    )
    assert m.value == pytest.approx(0.681, abs=0.015)
    assert (a.low < 0.11 < a.high, b.low < -0.25 < b.high) == (True, True)
    air = found.of_side("cold")
    given = c.value * air["reynolds"] ** m.value * air["prandtl"] ** n.value
    assert list(air["nusselt"]) == pytest.approx(list(given), rel=0.01)


def test_the_tubes_film_agrees_with_gnielinski_and_says_what_it_rests_on(found):
    water, air = found.of_side("hot"), found.of_side("cold")
    expected = water["nusselt_gnielinski"] * water["viscosity_factor"]
    assert ((water["nusselt"] - expected).abs() < water["nusselt_u95"]).all()
    # With no fins, h·A is one over the remainder.
    share = water["other_share_pct"] / 100
    assert list(water["h_sensitivity"]) == pytest.approx(list(share / (1 - share)), rel=0.01)
    assert air["other_share_pct"].max() < 50 < water["other_share_pct"].min()


@pytest.mark.parametrize(
    ("chosen", "said"),
    [([1, 5, 9], "hot flow was not varied"), ([0, 1, 4, 5], "do not pin how 1/UA is split")],
)
def test_a_split_that_is_not_pinned_gives_no_h(tests, chosen, said):
    rig = parse_rig(TEXT.replace("wall = ", "# "))
    found = dimensionless(tests.points.iloc[chosen], rig, budget=tests.budget)
    water = found.of_side("hot")
    assert water[["h_w_m2k", "nusselt", "colburn_j"]].isna().all(axis=None)
    assert water[["reynolds", "prandtl", "fanning_f"]].notna().all(axis=None)
    assert "hot" not in found.nusselt
    assert any(said in note for note in found.notes)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('cold_area = "', '# "', "its area is not known"),
        ('"3.574 mm"', '"3.574 m"', "no passage this wide"),
        ('"0.576 m2"', '"0.1 m2"', "less than flow_area"),
        ('"27.76 m2"', '"31 m2"', "theirs must be less"),
        ('"round"', '"plate"', "plate fins need"),
        ('"34 mm"', '"9 mm"', "above root_diameter"),
    ],
)
def test_a_geometry_that_cannot_be_is_refused(old, new, said):
    with pytest.raises(InputError, match=said):
        parse_rig(TEXT.replace(old, new, 1))


def test_the_command_states_its_sizes_and_draws(hxlab, coil):
    files = EXAMPLE / "4-rows.csv", "--rig", EXAMPLE / "rig-4-rows.toml"
    done = hxlab("dimensionless", *files, "--plot", "nu.svg")
    for said in ("3.574 mm", "29.88 m²", "K_c = 0.5, K_e = 1", "Nu = ", "sensitivity"):
        assert said in done.out
    assert "Wrote nu.svg" in done.err
    bare = hxlab("dimensionless", coil / "points.csv", "--rig", coil / "rig.toml")
    assert (bare.code, "Add [hot.geometry]" in bare.err) == (2, True)
