"""How often each decision rule accepts a claim that is false by a hair.

Every simulated test series has its own sensor errors, drawn from the example rig's stated
uncertainties, and its own scatter. It goes through the real reduction, fit and decision. The
limit is set 0.01 % above the true fouled duty, so every acceptance is a wrong one.
"""

import argparse
import math

import numpy as np
import pandas as pd

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import parse_rig
from hxlab.data import example_folder
from hxlab.fitting.series import Series
from hxlab.pipeline.readings_to_points import analyse
from hxlab.sizing.certification.assessment import assess
from hxlab.sizing.certification.claim import Claim, parse_claim
from hxlab.sizing.certification.decision import decide
from hxlab.thermal.fluids import Water
from hxlab.thermal.rating import Rating, Stream, rate_streams

TARGET = 0.025
AREA, FOULING = 1.8, 1e-4
HOT_FLOWS, COLD_FLOWS = (
    grid.ravel() for grid in np.meshgrid([0.7, 1.1, 1.5, 2.0], [1.0, 1.6, 2.3])
)
POINTS = len(HOT_FLOWS)
RATED = 1.5, 1.8


def true_k(hot: np.ndarray, cold: np.ndarray) -> np.ndarray:
    return 5200 * hot**0.34 * cold**0.31


def rate(ua: np.ndarray, hot: np.ndarray, cold: np.ndarray) -> Rating:
    return rate_streams(ua, Stream(Water(), hot, 80.0), Stream(Water(), cold, 50.0), "counterflow")


def simulate(rng: np.random.Generator, series: int, scatter: float) -> pd.DataFrame:
    """Return the readings of all the series, one after another."""
    hot, cold = np.tile(HOT_FLOWS, series), np.tile(COLD_FLOWS, series)
    truth = rate(AREA * true_k(hot, cold) * rng.lognormal(0, scatter, hot.size), hot, cold)

    def thermometer(true: np.ndarray | float) -> np.ndarray:
        return true + rng.normal(0, 0.04, series).repeat(POINTS) + rng.normal(0, 0.01, hot.size)

    return pd.DataFrame(
        {
            "point": np.arange(hot.size).astype(str),
            "hot_flow [kg/s]": hot * rng.normal(1, 0.003, series).repeat(POINTS),
            "cold_flow [kg/s]": cold * rng.uniform(0.99, 1.01, series).repeat(POINTS),
            "hot_in [degC]": thermometer(80.0),
            "hot_out [degC]": thermometer(truth.hot_out),
            "cold_in [degC]": thermometer(50.0),
            "cold_out [degC]": thermometer(truth.cold_out),
            "hot_dp [kPa]": 10.0,
            "cold_dp [kPa]": 10.0,
        }
    )


def false_claim() -> Claim:
    hot, cold = np.array(RATED)
    duty = rate(AREA / (1 / true_k(hot, cold) + FOULING), hot, cold).duty
    return parse_claim(f"""
        claim = {{ share = "100 %", fouling = "{FOULING} m2*K/W" }}
        certificate = {{ laboratory = "none", customer = "none", signatory = "none" }}
        [[regime]]
        name = "design"
        duty = "{1.0001 * duty} W"
        hot_in = "80 degC"
        cold_in = "50 degC"
        hot_flow = "{hot} kg/s"
        cold_flow = "{cold} kg/s"
    """)


def false_acceptances(series: int, scatter: float, seed: int) -> dict[str, float]:
    """Return the share of the series that each rule accepts."""
    text = (example_folder("certificate") / "rig.toml").read_text(encoding="utf-8")
    # The area is exact here, and an uncertainty with no error behind it would flatter the rule.
    rig, claim = parse_rig(text.replace('area_u = "0.5 %"', "")), false_claim()
    readings = simulate(np.random.default_rng(seed), series, scatter)
    reduction = analyse(frame_readings(readings, rig)).reduction("simulated")
    points = reduction.points.assign(exclusion_reason=None, hot_dp_pa=np.nan, cold_dp_pa=np.nan)
    groups = (
        frame.groupby(frame["point"].astype(int) // POINTS) for frame in (points, reduction.budget)
    )
    accepted = {"guarded": 0, "simple": 0}
    for (_, own_points), (_, own_budget) in zip(*groups, strict=True):
        assessment = assess(claim, Series(own_points, own_budget, {"simulated": rig}))
        (regime,) = assessment.regimes
        accepted["guarded"] += assessment.accepted
        accepted["simple"] += decide(regime.fouled.value, 0.0, regime.limit, "simple") == "pass"
    return {rule: count / series for rule, count in accepted.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000, help="test series in each case")
    series = parser.parse_args().series
    allowance = 2 * math.sqrt(TARGET * (1 - TARGET) / series)
    print(
        f"{series} series of {POINTS} points; target {TARGET:.1%}, sampling error ±{allowance:.1%}"
    )
    for seed, (case, scatter) in enumerate({"sensors": 0.003, "scatter": 0.03}.items()):
        shares = false_acceptances(series, scatter, seed)
        verdict = "holds" if shares["guarded"] <= TARGET + allowance else "MISSED"
        print(
            f"mostly {case} (k scatters by {scatter:.1%}): simple accepts {shares['simple']:.1%}, "
            f"guarded {shares['guarded']:.2%}: {verdict}"
        )


if __name__ == "__main__":
    main()
