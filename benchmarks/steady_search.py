"""Time the search for steady points beside pandas' rolling quantiles, and watch its memory.

The log is synthetic: 24 sensors read once a second, a new set point every 2,000 rows, thermal
lag, noise and spikes. It is made block by block, and making it is not timed.
"""

import argparse
import time
import tracemalloc
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from hxlab.acquisition.rig import Rig, parse_rig
from hxlab.pipeline.steady import find_steady

GRIDS = {"hot_in": 2, "hot_out": 2, "cold_in": 6, "cold_out": 12}
BLOCK_ROWS = 100_000
POINTS = 500


def make_rig() -> Rig:
    grids = "\n".join(
        f'{name} = {{ from = {[f"{name}{n}" for n in range(count)]}, unit = "degC" }}'
        for name, count in GRIDS.items()
    )
    return parse_rig(
        f"""
        exchanger = {{ id = "coil", arrangement = "crossflow" }}
        hot.fluid = "water"
        cold.fluid = "air"
        [channels]
        hot_flow = {{ from = "water", unit = "kg/s" }}
        cold_flow = {{ from = "air", unit = "kg/s" }}
        {grids}
        """
    )


def make_log(rows: int, rig: Rig) -> Iterator[pd.DataFrame]:
    random = np.random.default_rng(1)
    for first in range(0, rows, BLOCK_ROWS):
        row = np.arange(first, min(first + BLOCK_ROWS, rows))
        point, since = np.divmod(row, rows // POINTS)
        lag = 5 * np.exp(-since / 60)
        levels = {"hot_in": 80, "hot_out": 60 + lag, "cold_in": 15, "cold_out": 35 - lag}
        columns = {"line": row + 2, "time_s": row.astype(float)}
        for name, level in levels.items():
            for sensor in rig.sensors(name):
                spikes = 40 * (random.random(len(row)) < 1e-4)
                columns[sensor] = level + random.normal(0, 0.05, len(row)) + spikes
        for name, level in (("hot_flow", 1 + point % 5), ("cold_flow", 2 + point % 3)):
            columns[name] = level * random.normal(0.1, 3e-4, len(row))
        yield pd.DataFrame(columns)


def search(blocks: Iterable[pd.DataFrame], rig: Rig) -> tuple[float, int]:
    """Return the seconds spent in the search itself, and the steady points that it found."""
    making = 0.0

    def timed() -> Iterator[pd.DataFrame]:
        nonlocal making
        resumed = time.process_time()
        for block in blocks:
            making += time.process_time() - resumed
            yield block
            resumed = time.process_time()

    start = time.process_time()
    steady = find_steady(timed(), rig).windows["steady"].sum()
    return time.process_time() - start - making, int(steady)


def rolling_quantiles(rows: int, rig: Rig) -> float:
    """Return the seconds that pandas needs for only the spreads of the six channels."""
    spent = 0.0
    for block in make_log(rows, rig):
        window = block[[rig.sensors(name)[0] for name in rig.measured]].rolling(300)
        start = time.process_time()
        for share in (0.05, 0.95):
            window.quantile(share)
        spent += time.process_time() - start
    return spent


def peak_megabytes(rows: int, rig: Rig) -> float:
    tracemalloc.start()
    find_steady(make_log(rows, rig), rig)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="at least 400,000")
    parser.add_argument("--quick", action="store_true", help="skip the log ten times as long")
    options = parser.parse_args()
    rig = make_rig()
    peaks = []
    for rows in (options.rows,) if options.quick else (options.rows, 10 * options.rows):
        seconds, steady = search(make_log(rows, rig), rig)
        peaks.append(peak_megabytes(rows, rig))
        print(f"{rows:,} rows: {seconds:.2f} s, {steady} of {POINTS} points, {peaks[-1]:.0f} MB")
        if rows == options.rows:
            ratio = seconds / rolling_quantiles(rows, rig)
            print(f"  {ratio:.2f} times pandas' rolling quantiles; under 1: {ratio < 1}")
    if not options.quick:
        growth = peaks[1] / peaks[0]
        print(f"  memory grew {growth:.2f} times; under 1.2: {growth < 1.2}")


if __name__ == "__main__":
    main()
