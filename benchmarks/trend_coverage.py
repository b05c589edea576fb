"""Plant fouling curves in synthetic tests, and count how often the forecast's interval holds the
true date. It should be about 95 % of the time; with no fouling, a trend should seldom be seen.
"""

import argparse
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hxlab.fitting import fouling_trend

START = pd.Timestamp("2022-01-03")
ALLOWANCE = 2e-4
CLEAN_FLOWS = [(hot, cold) for hot in (0.5, 1.0, 2.0) for cold in (0.6, 1.2, 2.4)]


@dataclass(frozen=True)
class Plant:
    """Tests every 30 days on an exchanger that reaches the allowance on `day` of its cycle."""

    day: float = 540.0
    tau_days: float = math.inf
    tests: int = 12
    points: int = 3
    scatter: float = 0.015
    daily_scatter: float = 0.0
    cleaned_on_day: int = 0

    def resistance(self, days: np.ndarray) -> np.ndarray:
        if math.isinf(self.tau_days):
            return ALLOWANCE * days / self.day
        return ALLOWANCE * np.expm1(-days / self.tau_days) / math.expm1(-self.day / self.tau_days)

    def measure(self, random: np.random.Generator) -> pd.DataFrame:
        later = np.repeat(self.cleaned_on_day + 30 * np.arange(1, self.tests + 1), self.points)
        days = np.concatenate([np.zeros(len(CLEAN_FLOWS), int), later])
        flows = np.vstack([CLEAN_FLOWS, random.uniform((0.5, 0.6), (2, 2.4), (len(later), 2))])
        clean = 2000 * flows[:, 0] ** 0.3 * flows[:, 1] ** 0.35
        fouled = 1 / (1 / clean + self.resistance(np.maximum(days - self.cleaned_on_day, 0)))
        luck = random.normal(0, self.daily_scatter, days.max() + 1)[days]
        return pd.DataFrame(
            {
                "tested_at": START + pd.to_timedelta(days, "D"),
                "hot_flow_kg_s": flows[:, 0],
                "cold_flow_kg_s": flows[:, 1],
                "k_w_m2k": fouled * np.exp(luck + random.normal(0, self.scatter, len(days))),
            }
        )


ASYMPTOTIC = Plant(day=450, tau_days=250)
CASES = {
    "linear": (Plant(), "auto"),
    "linear, fitted as linear": (Plant(), "linear"),
    "linear, 4 tests": (Plant(tests=4, day=200), "auto"),
    "linear, one point a test": (Plant(points=1), "auto"),
    "asymptotic": (ASYMPTOTIC, "auto"),
    "asymptotic, barely bent": (Plant(tau_days=1500), "auto"),
    "asymptotic, date passed": (Plant(day=200, tau_days=150), "auto"),
    "asymptotic, after a cleaning": (replace(ASYMPTOTIC, cleaned_on_day=100), "auto"),
    "asymptotic, errors of the day": (replace(ASYMPTOTIC, daily_scatter=0.015), "auto"),
    "many points, after a cleaning": (Plant(day=300, points=40, cleaned_on_day=100), "linear"),
}


def holds_true_date(plant: Plant, growth: str, random: np.random.Generator) -> bool:
    cleaning = START + pd.Timedelta(days=plant.cleaned_on_day)
    trend = fouling_trend(
        plant.measure(random), allowance=ALLOWANCE, cleanings=[cleaning], growth=growth
    )
    true, forecast = cleaning + pd.Timedelta(days=plant.day), trend.forecast
    if forecast is None or forecast.earliest is None:
        return False
    return forecast.earliest <= true <= (forecast.latest or true)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = parser.parse_args().trials
    random = np.random.default_rng(1)
    chance = 2 * math.sqrt(0.95 * 0.05 / trials)
    print(f"{trials} trials each, so ±{chance:.1%} by chance; the target is 93 to 98 %")
    for name, (plant, growth) in CASES.items():
        share = np.mean([holds_true_date(plant, growth, random) for _ in range(trials)])
        verdict = "holds" if 0.93 - chance <= share <= 0.98 + chance else "MISSED"
        print(f"{name:32}{share:7.1%}  {verdict}")
    unfouled = (fouling_trend(Plant(day=math.inf).measure(random)) for _ in range(trials))
    share = np.mean([trend.cycles[-1].growth is not None for trend in unfouled])
    verdict = "holds" if share <= 0.05 + chance else "MISSED"
    print(f"{'growth seen where there is none':32}{share:7.1%}  {verdict} (at most 5 %)")


if __name__ == "__main__":
    main()
