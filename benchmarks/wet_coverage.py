"""How well simulated cooling coils are rated wet, from their dry tests and any wet ones.

The coils are solved cell by cell, with fins that lose efficiency as they grow wet. They share no
code with hxlab, and have no wet factor.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from physical.wet import CoolingCoil, saturation

from hxlab.acquisition import parse_rig
from hxlab.data import example_folder
from hxlab.fitting import fit, predict
from hxlab.pipeline.readings_to_points import analyse, frame_readings
from hxlab.thermal import Air

REGIMES = 20
WET_TESTS = {"none": [], "one": [10], "six": list(range(9, 15))}


def rig_text() -> str:
    """Return the example's rig file, for columns that are named by their channels, in SI."""
    lines = []
    for line in (example_folder("cooling") / "rig.toml").read_text("utf-8").splitlines():
        name, _, rest = line.partition(" = { from = ")
        unit = "kg/s" if name.endswith(("flow", "condensate")) else "degC"
        lines.append(
            f'{name} = {{ from = "{name}", unit = "{unit}",{rest.partition(",")[2]}'
            if rest
            else line
        )
    return "\n".join(line for line in lines if not line.startswith("point"))


def trial(random: np.random.Generator) -> pd.DataFrame:
    coil = CoolingCoil(
        area=random.uniform(25, 70),
        exponent=random.uniform(0.45, 0.7),
        fin=random.uniform(0.4, 1.1),
        circuits=int(random.integers(4, 7)),
        tube_length=random.uniform(7, 16),
    )
    air, water = random.uniform(0.6, 1.5, REGIMES), random.uniform(0.7, 1.3, REGIMES)
    t_in, water_in = random.uniform(24, 33, REGIMES), random.uniform(5, 9, REGIMES)
    humidity = random.uniform(0.4, 0.65, REGIMES) * saturation()(t_in)
    true, read, rig = (
        coil.run(air, t_in, humidity, water, water_in),
        coil.tests(random),
        parse_rig(rig_text()),
    )
    rows = []
    for name, wet in WET_TESTS.items():
        reduction = analyse(frame_readings(read.iloc[[*range(9), *wet]], rig)).reduction("tests")
        law = fit(reduction.points, budget=reduction.budget, rig=rig)
        inlets = {"hot_in": t_in, "cold_in": water_in, "air": Air(humidity=humidity)}
        rated = predict(law, true["hot_flow"], water, **inlets)
        found = {
            "error_pct": 100 * (rated["q_w"] / true["duty"] - 1),
            "held": true["duty"].between(rated["q_low_w"], rated["q_high_w"]),
            "u95_pct": 100 * rated["q_w_u95"] / rated["q_w"],
            "outlet_k": rated["hot_out_c"] - true["hot_out"],
            "outlet_held": true["hot_out"].between(rated["hot_out_low_c"], rated["hot_out_high_c"]),
            "condensate_pct": 100 * (rated["condensate_kg_s"] / true["condensate"] - 1),
        }
        rows.append(pd.DataFrame(found).assign(wet_tests=name).loc[rated["wet_share"] > 0])
    return pd.concat(rows)


def spread(errors: pd.Series, held: pd.Series) -> str:
    rms = np.sqrt((errors**2).mean())
    return f"{errors.min():+.2f} to {errors.max():+.2f}, RMS {rms:.2f}; held {held.mean():.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coils", type=int, default=20)
    random = np.random.default_rng(7)
    warnings.simplefilter("ignore")
    rows = pd.concat(trial(random) for _ in range(parser.parse_args().coils))
    for name, own in rows.groupby("wet_tests", sort=False):
        print(f"wet tests: {name}; {len(own)} wet regimes")
        print(f"  duty, %    {spread(own['error_pct'], own['held'])}", end="")
        print(f", median U {own['u95_pct'].median():.1f}")
        print(f"  outlet, K  {spread(own['outlet_k'], own['outlet_held'])}")
        print(f"  condensate: median miss {own['condensate_pct'].abs().median():.0f} %")


if __name__ == "__main__":
    main()
