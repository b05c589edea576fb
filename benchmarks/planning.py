"""Planned set points against as many random ones. Target: a narrower worst-case interval.

Both are run on the simulated rigs, reduced and fitted. The worst case is the law's widest 95 %
confidence interval, sensors included, over a grid that spans the ranges of flow.
"""

import argparse
import sys
from dataclasses import replace

import numpy as np
from simulated_series import BENCHES, UNSTEADINESS, Bench, simulate

from hxlab.errors import NoResultError
from hxlab.fitting import plan
from hxlab.thermal.arrays import FloatArray


def worst_intervals(
    bench: Bench, hot: FloatArray, cold: FloatArray, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return each series' widest half-interval, %, and that of its scatter alone."""
    grid = np.meshgrid(np.geomspace(*bench.hot_range, 9), np.geomspace(*bench.cold_range, 9))
    widths = []
    for series in simulate(bench, hot, cold, random).series():
        try:
            estimate = series.fit().estimate(*grid)
        except NoResultError:
            widths.append((np.inf, np.inf))
        else:
            bare = replace(estimate, sensors=None)
            widths.append((estimate.relative_u95.max(), bare.relative_u95.max()))
    whole, scatter = 100 * np.transpose(widths)
    return whole, scatter


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000, help="test series for each design")
    parser.add_argument("--points", type=int, default=8, help="points in a series")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random, shape = np.random.default_rng(options.seed), (options.series, options.points)
    verdicts = []
    for bench in BENCHES:
        tests = plan(
            bench.hot_range, bench.cold_range, count=options.points, scatter=UNSTEADINESS
        ).tests
        flows = (np.broadcast_to(tests[f"{side}_flow_kg_s"], shape) for side in ("hot", "cold"))
        planned, scatter = worst_intervals(bench, *flows, random)
        drawn, _ = worst_intervals(bench, *bench.random_flows(random, shape), random)
        ours, theirs = np.median(planned), np.median(drawn)
        ratio = ours / theirs
        verdicts.append(ratio < 1)
        print(f"{bench.name}, {options.series} series of {options.points} points")
        print(f"  median worst interval: planned ±{ours:.2f} %, random ±{theirs:.2f} %")
        print(f"  ratio {ratio:.2f}: {'holds' if verdicts[-1] else 'MISSED'}")
        print(f"  the plan is the narrower in {100 * np.mean(planned < drawn):.1f} % of the pairs")
        expected, got = tests["worst_interval_pct"].iloc[-1], np.sqrt(np.mean(scatter**2))
        print(f"  scatter's part: the plan expected ±{expected:.2f} %, the fits gave ±{got:.2f} %")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
