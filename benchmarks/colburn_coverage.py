"""How well j comes back from simulated finned coils, whose air side has a published correlation.

The coils are solved cell by cell with local properties, and share no code with hxlab.
"""

import numpy as np
import pandas as pd
from physical.designs import FinnedCoil
from physical.laboratory import Laboratory, parser_for
from physical.substances import WATER

from hxlab.fitting import dimensionless
from hxlab.thermal.arrangements import SIDES


def trial(seed: list[int], *, wall: bool, exact_sensors: bool) -> pd.DataFrame:
    """Test a coil at three air flows and four water flows, and set its films against the truth."""
    random = np.random.default_rng(seed)
    coil = FinnedCoil.draw(random)
    laboratory = Laboratory.set_up(coil.on_rig(random, WATER), random)
    if exact_sensors:
        laboratory.errors.update(dict.fromkeys(laboratory.errors, 0.0))
    grid = laboratory.grid()
    faster = grid.loc[grid["hot_flow"] == grid["hot_flow"].max()]
    grid = pd.concat([grid, faster.assign(hot_flow=1.7 * faster["hot_flow"])], ignore_index=True)
    series = laboratory.test(grid, coil.rig_keys(wall=wall))
    found, points = dimensionless(series.used, series.rig, budget=series.budget), series.used
    flows = {
        s: points[f"{s}_flow_kg_s"].to_numpy() / (1 + laboratory.errors[f"{s}_flow"]) for s in SIDES
    }
    water, air = ((points[f"{s}_in_c"] + points[f"{s}_out_c"]).to_numpy() / 2 for s in SIDES)
    film = laboratory.unit.hot.film
    wall_t = water - points["q_w"].to_numpy() / film(flows["hot"], water, water)
    truths = {
        "air, j": ("cold", "colburn_j", coil.colburn(flows["cold"], air)),
        "water, h": ("hot", "h_w_m2k", film(flows["hot"], water, wall_t) / coil.inner_area),
    }
    parts = []
    for what, (side, name, truth) in truths.items():
        value, u95 = found.of_side(side)[[name, f"{name}_u95"]].to_numpy(float).T
        figures = {"error_pct": 100 * (value / truth - 1), "u95_pct": 100 * u95 / truth}
        parts.append(pd.DataFrame({"what": what, **figures}))
    return pd.concat(parts)


def main() -> None:
    options = parser_for(__doc__, 40).parse_args()
    for wall, exact in ((True, False), (True, True), (False, False)):
        seeds = ([options.seed, number] for number in range(options.series))
        rows = pd.concat(trial(seed, wall=wall, exact_sensors=exact) for seed in seeds)
        print(f"wall {'stated' if wall else 'fitted'}{', sensors with no lasting error' * exact}:")
        for what, own in rows.groupby("what"):
            given = own.dropna()
            errors = given["error_pct"].abs()
            print(
                f"  {what}: given for {len(given) / len(own):.0%} of {len(own)} points; "
                f"RMS {np.sqrt((errors**2).mean()):.1f} %, {(errors < 3).mean():.0%} within 3 %, "
                f"worst {errors.max():.1f} %; held {(errors <= given['u95_pct']).mean():.1%}, "
                f"median U {given['u95_pct'].median():.1f} %"
            )


if __name__ == "__main__":
    main()
