"""One cycle of fouling, from a cleaning to the next, and when it reaches an allowance."""

from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from ...thermal.arrays import FloatArray
from .growth import Growth

# A forecast is sought this far ahead: so many times the span of the tests, but within a lifetime.
_SPANS_AHEAD = 20
_FURTHEST_S = 100 * 365.25 * 86_400


@dataclass(frozen=True)
class Forecast:
    """When the allowance is reached, with its 95 % interval. None is "not before `horizon`"."""

    date: pd.Timestamp | None
    earliest: pd.Timestamp | None
    latest: pd.Timestamp | None
    horizon: pd.Timestamp


@dataclass(frozen=True, eq=False)
class Cycle:
    """The tests between two cleanings. `curve` is None if they are too few to fit."""

    cleaned_at: pd.Timestamp | None
    dates: pd.DatetimeIndex
    curve: Growth | None = field(repr=False)

    @cached_property
    def growth(self) -> Literal["linear", "asymptotic"] | None:
        """The form of the growth, or None if none can be told from the uncertainty."""
        if self.curve is None or self.curve.rise()[0] <= self.curve.least_rise:
            return None
        return "linear" if self.curve.time_constant_s is None else "asymptotic"

    def forecast(self, allowance: float) -> Forecast | None:
        """Return when the resistance reaches `allowance`, m²·K/W, if it is seen to grow."""
        if self.curve is None or self.growth is None:
            return None
        span = self.curve.span_s
        horizon = span + min(_SPANS_AHEAD * span, _FURTHEST_S)
        times = np.append(np.linspace(0, span, 100)[:-1], np.geomspace(span, horizon, 200))
        low, high = self.curve.band(times)
        reached = (_reached(times, r, allowance) for r in (self.curve.value(times), high, low))
        date, earliest, latest = (None if t is None else self.date_of(t) for t in reached)
        return Forecast(date, earliest, latest, self.date_of(horizon))

    def date_of(self, time_s: float) -> pd.Timestamp:
        """Return the date at a time on the curve."""
        return cast(pd.Timestamp, self.dates[0]) + timedelta(seconds=round(time_s))

    def to_dict(self) -> dict[str, Any]:
        """Return the cycle's figures in SI, with None for those that it lacks."""
        first, last = self.dates[[0, -1]] if len(self.dates) else (None, None)
        last_value = low = high = rate = tau = asymptote = scatter = None
        if curve := self.curve:
            end = np.array([curve.span_s])
            last_value, low, high = (r.item() for r in (curve.value(end), *curve.band(end)))
            scatter = 100 * curve.scatter
            if self.growth:
                (start, rate), tau = curve.terms, curve.time_constant_s
                asymptote = None if tau is None else start + rate * tau
        return {
            "cleaned_at": self.cleaned_at,
            "first_test": first,
            "last_test": last,
            "tests": len(self.dates),
            "growth": self.growth,
            "resistance_m2k_w": last_value,
            "resistance_low_m2k_w": low,
            "resistance_high_m2k_w": high,
            "initial_rate_m2k_w_s": rate,
            "time_constant_s": tau,
            "asymptote_m2k_w": asymptote,
            "scatter_pct": scatter,
            "detectable_m2k_w": curve and curve.least_rise,
        }


def _reached(times: FloatArray, resistance: FloatArray, allowance: float) -> float | None:
    """Return the time from which `resistance` stays at the allowance or above."""
    under = np.flatnonzero(resistance < allowance)
    if len(under) == 0:
        return 0.0
    if under[-1] == len(times) - 1:
        return None
    pair = slice(under[-1], under[-1] + 2)
    return float(np.interp(allowance, resistance[pair], times[pair]))
