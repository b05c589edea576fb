"""How often the 95 % intervals of points and predictions hold the truth. Target: 93 to 97 %.

Each series has nine points on a grid of flows. Its readings go through validation, reduction,
the budget, the fit and `predict`, which is asked about one random pair of flows in the grid.
"""

import argparse
import sys

import numpy as np
import pandas as pd
from simulated_series import BENCHES, Bench, simulate

from hxlab.fitting import fit, predict
from hxlab.thermal.arrays import FloatArray

TARGET = (93.0, 97.0)


def coverage(bench: Bench, count: int, seed: int) -> tuple[dict[str, float], float]:
    """Return each interval's coverage, %, and that of k's if the sensors were left out."""
    random = np.random.default_rng(seed)
    grid = np.meshgrid(np.geomspace(*bench.hot_range, 3), np.geomspace(*bench.cold_range, 3))
    tests = simulate(bench, *(np.tile(flows.ravel(), (count, 1)) for flows in grid), random)
    hot, cold = (flows[:, 0] for flows in bench.random_flows(random, (count, 1)))
    one_more = simulate(bench, hot[:, None], cold[:, None], random, sensor_errors=False)

    inlets = dict(zip(("hot_in", "cold_in"), bench.inlets, strict=True))
    rows, bare = [], []
    for series, *flows in zip(tests.series(), hot, cold, strict=True):
        rows.append(predict(series.fit(), *flows, **inlets))
        bare.append(fit(series.points).estimate(*flows).confidence)
    predicted = pd.concat(rows)

    def within(truth: FloatArray, low: FloatArray, high: FloatArray) -> float:
        return 100 * np.mean((low <= truth) & (truth <= high))

    def of_points(name: str, truth: FloatArray) -> float:
        value, u95 = tests.measured(name), tests.measured(f"{name}_u95")
        return within(truth, value - u95, value + u95)

    def of_predictions(stem: str, unit: str, truth: FloatArray) -> float:
        return within(truth, *(predicted[f"{stem}_{end}_{unit}"] for end in ("low", "high")))

    k = bench.k(hot, cold)
    rating = bench.rate(k * tests.area[:, 0], hot, cold)
    shares = {
        "point, k": of_points("k_w_m2k", tests.k),
        "point, duty": of_points("q_w", tests.duty),
        "predicted k": of_predictions("k", "w_m2k", k),
        "predicted duty": of_predictions("q", "w", rating.duty),
        "predicted cold outlet": of_predictions("cold_out", "c", rating.cold_out),
        "k of one more test": of_predictions("k_pred", "w_m2k", one_more.measured("k_w_m2k")[:, 0]),
    }
    return shares, within(k, *np.transpose(bare))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000, help="test series for each rig")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    verdicts = []
    for bench in BENCHES:
        shares, without_sensors = coverage(bench, options.series, options.seed)
        print(f"{bench.name}, {options.series} series")
        for name, share in shares.items():
            verdicts.append(TARGET[0] <= share <= TARGET[1])
            print(f"  {name:<24}{share:5.1f} %  {'holds' if verdicts[-1] else 'MISSED'}")
        print(f"  predicted k would be covered {without_sensors:.1f} % by the scatter alone")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
