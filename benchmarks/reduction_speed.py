"""Time the reduction of many points, their uncertainties, and the start of two commands."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import ht
import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

from hxlab.acquisition.rig import Rig, parse_rig
from hxlab.data import example_folder
from hxlab.pipeline.readings_to_points import reduce_points, reduce_readings
from hxlab.pipeline.reduction import reduce_arrays
from hxlab.pipeline.standard import find_partners, standard_values
from hxlab.pipeline.uncertainty.propagation import expanded, measurement_model, propagate

RIG = """
[exchanger]
id = "speed"
area = "5.76 m2"
arrangement = "counterflow"
[hot]
fluid = "water"
[cold]
fluid = "air"
[standard]
[channels]
hot_flow = { from = "hot_flow", unit = "kg/s", u = "0.5 %" }
cold_flow = { from = "cold_flow", unit = "kg/s", u = "1 %" }
hot_in = { from = "hot_in", unit = "degC", u = "0.05 K" }
hot_out = { from = "hot_out", unit = "degC", u = "0.05 K" }
cold_in = { from = "cold_in", unit = "degC", u = "0.1 K" }
cold_out = { from = "cold_out", unit = "degC", u = "0.1 K" }
barometer = { from = "barometer", unit = "Pa", u = "50 Pa" }
"""


def coil_points(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    hot_flow, cold_flow = rng.uniform(0.05, 0.25, count), rng.uniform(0.3, 0.7, count)
    hot_in, cold_in = rng.uniform(60, 95, count), rng.uniform(10, 28, count)
    duty = 0.15 * 1006 * cold_flow * (hot_in - cold_in)
    return pd.DataFrame(
        {
            "hot_flow": hot_flow,
            "cold_flow": cold_flow,
            "hot_in": hot_in,
            "hot_out": hot_in - duty / (4190 * hot_flow),
            "cold_in": cold_in,
            "cold_out": cold_in + duty / (1006 * cold_flow),
            "barometer": rng.uniform(98e3, 103e3, count),
        }
    )


def row_loop(points: pd.DataFrame) -> list[float]:
    """Find k as a script would: four enthalpies and a log mean for each row."""

    def enthalpy(t: float, fluid: str) -> float:
        return PropsSI("H", "T", t + 273.15, "P", 101325, fluid)

    ks = []
    for row in points.itertuples():
        q_hot = row.hot_flow * (enthalpy(row.hot_in, "Water") - enthalpy(row.hot_out, "Water"))
        q_cold = row.cold_flow * (enthalpy(row.cold_out, "Air") - enthalpy(row.cold_in, "Air"))
        dt_mean = ht.LMTD(row.hot_in, row.hot_out, row.cold_in, row.cold_out)
        ks.append((q_hot + q_cold) / 2 / dt_mean / 5.76)
    return ks


def with_uncertainty(points: pd.DataFrame, rig: Rig) -> None:
    inputs = {name: points[name].to_numpy() for name in rig.measured}
    values = reduce_arrays(inputs, rig)
    partners = find_partners(values, rig, values["ua_w_k"] > 0)
    values |= standard_values(inputs, values, rig, partners)
    model = measurement_model(points, values, rig, partners)
    expanded(model, propagate(model, values))


def best_times(*jobs: Callable[[], object], repeats: int) -> list[float]:
    """Run the jobs in turn, so that a busy moment slows all alike, and keep each one's best."""
    times = np.empty((repeats, len(jobs)))
    for repeat in range(repeats):
        for position, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[repeat, position] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def process(*arguments: str | Path) -> Callable[[], object]:
    return lambda: subprocess.run(arguments, check=True, capture_output=True)


def show(work: str, seconds: float, beside: float, target: float | None) -> None:
    ratio = seconds / beside
    verdict = (
        ""
        if target is None
        else f"at most {target:.3g}: {'holds' if ratio <= target else 'MISSED'}"
    )
    print(f"{work:<52}{seconds:7.3f} s {beside:8.3f} s {ratio:8.4f}  {verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    points, repeats = coil_points(options.points), options.repeats
    rig, bare = parse_rig(RIG), parse_rig(RIG.replace("[standard]", ""))
    sample = points.head(2000)
    np.testing.assert_allclose(reduce_points(sample, rig).k_w_m2k, row_loop(sample), rtol=1e-3)

    loop, plain, standard, plain_u, standard_u, whole = best_times(
        lambda: row_loop(sample),
        lambda: reduce_points(points, bare),
        lambda: reduce_points(points, rig),
        lambda: with_uncertainty(points, bare),
        lambda: with_uncertainty(points, rig),
        lambda: reduce_readings(points, rig),
        repeats=repeats,
    )
    loop *= len(points) / len(sample)
    show("reduction to k / row loop", plain, loop, 1 / 30)
    show("with standard conditions / row loop", standard, loop, 1 / 30)
    show("and with validation and uncertainties / row loop", whole, loop, 1 / 30)
    show("with uncertainties / reduction to k", plain_u, plain, 30)
    show("the same with standard conditions", standard_u, standard, 30)

    hxlab, coil = Path(sys.executable).with_name("hxlab"), example_folder("coil")
    reduce, expectations, usage, pandas = best_times(
        process(hxlab, "reduce", coil / "points.csv", "--rig", coil / "rig.toml"),
        process(sys.executable, "-c", "import great_expectations"),
        process(hxlab, "--help"),
        process(sys.executable, "-c", "import pandas"),
        repeats=repeats,
    )
    show("reduce of nine runs / import great_expectations", reduce, expectations, 1.4)
    show("hxlab --help / import pandas", usage, pandas, 1)


if __name__ == "__main__":
    main()
