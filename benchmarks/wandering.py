"""How often a logged temperature's scatter interval holds, where the readings wander.

Each log holds one condition for 20 minutes. Every thermometer has 0.02 K of noise, and wanders by
0.08 K with a first-order memory. hxlab picks the steadiest 300 s, as it would of any log.
"""

import argparse

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import parse_rig
from hxlab.pipeline.readings_to_points import analyse

TEMPERATURES = {"hot_in": 80.0, "hot_out": 60.0, "cold_in": 20.0, "cold_out": 40.0}
HELD_S, NOISE, WANDER = 1200, 0.02, 0.08
RIG = """
exchanger = { id = "unit", arrangement = "counterflow" }
hot.fluid = "water"
cold.fluid = "water"
[channels]
point = { from = "point" }
time = { from = "time", unit = "s" }
hot_flow = { value = "1 kg/s" }
cold_flow = { value = "1 kg/s" }
""" + "".join(f'{t} = {{ from = "{t}", unit = "degC", u = "0 K" }}\n' for t in TEMPERATURES)


def errors(logs: int, step_s: int, memory_s: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each mean's error and its `_u95`. A `memory_s` of zero means noise alone."""
    random, rows = np.random.default_rng(1), logs * HELD_S // step_s
    time = step_s * np.arange(rows)
    log = {"time": time, "point": time // HELD_S}
    for name, true in TEMPERATURES.items():
        log[name] = random.normal(true, NOISE, rows)
        if memory_s:
            kept = np.exp(-step_s / memory_s)
            log[name] += lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(0, WANDER, rows))
    points = analyse(frame_readings(pd.DataFrame(log), parse_rig(RIG))).points("log")
    misses = [points[f"{name}_c"] - true for name, true in TEMPERATURES.items()]
    return np.ravel(misses), np.ravel([points[f"{name}_c_u95"] for name in TEMPERATURES])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=200)
    logs = parser.parse_args().logs
    print(f"{'step':>6}{'memory':>8}{'held':>8}{'median U':>10}{'twice the RMS error':>21}")
    for step_s in (1, 10):
        for memory_s in (0, 30, 60, 120, 300):
            miss, u95 = errors(logs, step_s, memory_s)
            held, rms = np.mean(np.abs(miss) < u95), np.sqrt(np.mean(miss**2))
            print(f"{step_s:4} s{memory_s:6} s{held:8.1%}{np.median(u95):8.3f} K{2 * rms:19.3f} K")


if __name__ == "__main__":
    main()
