import numpy as np
import pandas as pd


def test_the_raw_log_yields_its_authors_points(hxlab, shared):
    case = shared / "cases" / "wind-tunnel"
    authors = pd.read_csv(case / "authors-steady-values.csv")
    outcome = hxlab("reduce", case / "log.csv", "--rig", case / "rig.toml", "--format", "json")
    points = pd.DataFrame(outcome.json)
    assert len(points) == len(authors) == 15
    assert (points["status"] != "rejected").all()
    misses = np.abs(points["q_hot_w"] / points["dt_mean_k"] / authors["ua_hot_w_k"] - 1)
    assert misses.median() < 0.02
    assert misses.max() < 0.06
