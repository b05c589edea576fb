import numpy as np
import pytest

from hxlab.fitting.solver import solve_nonlinear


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
