import numpy as np
import pandas as pd
import pytest

from hxlab.acquisition import load_rig
from hxlab.fitting import fit
from hxlab.fitting.solver import solve_nonlinear
from hxlab.pipeline import reduce_file


@pytest.mark.parametrize("start", [(1, 5), (0.7, 4)])
def test_danwood_to_six_digits(shared, start):
    y, x = np.loadtxt(shared / "cases/theory/nist-danwood.dat", skiprows=60).T
    found = solve_nonlinear(lambda b: y - b[0] * x ** b[1], start, [(-np.inf, np.inf)] * 2)
    assert found == pytest.approx([0.76886226176, 3.8604055871], rel=1e-7)


def test_the_double_pipe_gives_its_authors_wilson_fit(hxlab, shared):
    case = shared / "cases/double-pipe"
    source = case / "readings.csv", "--rig", case / "rig.toml"
    result = hxlab("fit", *source, "--model", "wilson", "--format", "json").json
    found = {name: parameter["value"] for name, parameter in result["parameters"].items()}
    assert found == pytest.approx(
        {"r0": 1.4171e-4, "r_hot": 1.6472e-4, "r_cold": 2.6624e-4}, rel=1e-3
    )
    # Its 24 rows are 8 points. Counted as 24, they would give ±0.67e-4.
    r0 = result["parameters"]["r0"]
    assert r0["high"] - r0["value"] == pytest.approx(1.68e-4, abs=0.01e-4)
    assert (result["target"], r0["status"]) == ("ua", "not pinned")


@pytest.mark.parametrize("level", [70, 80])
def test_films_carries_measured_points_from_one_inlet_to_the_other(shared, level):
    case = shared / "cases/two-levels"
    rig = load_rig(case / "rig.toml")
    points = reduce_file(case / "points.csv", rig).points
    fitted = pd.read_csv(case / "points.csv")["level"] == level
    law, other = fit(points[fitted], model="films", rig=rig), points[~fitted]
    means = {f"{s}_mean": (other[f"{s}_in_c"] + other[f"{s}_out_c"]) / 2 for s in ("hot", "cold")}
    ua = law.evaluate(other["hot_flow_kg_s"], other["cold_flow_kg_s"], **means)
    misses = np.log(ua / other["ua_w_k"].to_numpy())
    assert np.sqrt(np.mean(misses**2)) < 0.013
    assert abs(misses.mean()) < 0.007
