"""A fouling trend as facts and tables."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...fitting.trend.cycle import Cycle, Forecast
from ...fitting.trend.forecast import Trend
from ...fitting.trend.notes import why_no_trend
from ..units import DisplayUnit, UnitSystem, decimals_for, display_unit, format_number
from .parts import FactList, Listing, Part

_DAY_S = 86_400
_YEAR_S = 365.25 * _DAY_S
_CYCLES = {
    "first_test": "first test",
    "last_test": "last test",
    "tests": "tests",
    "growth": "growth",
    "resistance_m2k_w": "resistance",
    "asymptote_m2k_w": "asymptote",
}


def trend_summary(trend: Trend, units: UnitSystem) -> Iterator[Part]:
    """Give the last cycle in full, and then all cycles if there are several."""
    yield FactList(_facts(trend, units), title=f"{trend.clean.exchanger}: fouling")
    if len(trend.cycles) > 1:
        yield Listing(_cycle_table(trend), columns=_CYCLES, title="Cycles")


def date_text(moment: pd.Timestamp, cycle: Cycle) -> str:
    """Return a date, with its time only if the cycle's tests are hours apart."""
    hourly = cycle.dates.normalize().has_duplicates
    return moment.strftime("%Y-%m-%d %H:%M" if hourly else "%Y-%m-%d")


def _facts(trend: Trend, units: UnitSystem) -> Iterator[tuple[str, str]]:
    law, cycle = trend.rated_by or trend.clean, trend.cycles[-1]
    clean_dates = trend.points.loc[trend.points["role"] == "clean", "tested_at"]
    when = " to ".join(dict.fromkeys(date_text(d, cycle) for d in clean_dates.iloc[[0, -1]]))
    yield "Clean fit", f"{law.model} law, {len(law.sample)} points, {when}, RMS {law.rms_pct:.2f} %"
    if cycle.cleaned_at:
        yield "Last cleaned", date_text(cycle.cleaned_at, cycle)

    figures, unit = cycle.to_dict(), display_unit("_m2k_w", units)
    if cycle.curve:
        value, low, high = (figures[f"resistance{end}_m2k_w"] for end in ("", "_low", "_high"))
        fine = replace(unit, decimals=decimals_for(unit(high - low), digits=2))
        ends = " to ".join(format_number(unit(end), fine.decimals) for end in (low, high))
        on = date_text(figures["last_test"], cycle)
        yield "Resistance", f"{fine.text(value)} on {on} (95 %: {ends})"
        yield "Detectable", f"{fine.text(figures['detectable_m2k_w'])}; less growth would not show"
    if cycle.growth is None:
        yield "Growth", why_no_trend(cycle)
    elif cycle.growth == "linear":
        yield "Growth", f"linear, {_rate(cycle, figures['initial_rate_m2k_w_s'], unit)}"
    else:
        tau = _rough(figures["time_constant_s"], DisplayUnit("days", _DAY_S))
        toward = _rough(figures["asymptote_m2k_w"], unit)
        yield "Growth", f"asymptotic, toward {toward}, time constant {tau}"
    if trend.allowance:
        yield "Allowance", _rough(trend.allowance, unit)
        if trend.forecast:
            yield from _forecast_facts(trend.forecast, cycle)
        elif cycle.curve and figures["resistance_high_m2k_w"] >= trend.allowance:
            surely = figures["resistance_low_m2k_w"] >= trend.allowance
            yield "Reached", f"It {'is' if surely else 'may be'} exceeded already."
        else:
            yield "Reached", "There is no growth to forecast from."
    elif cycle.growth:
        yield "Reached", "Give --allowance for a forecast."


def _rough(value: float, unit: DisplayUnit) -> str:
    return replace(unit, decimals=decimals_for(unit(value), digits=3)).text(value)


def _rate(cycle: Cycle, per_second: float, unit: DisplayUnit) -> str:
    assert cycle.curve is not None
    seconds, period = (_YEAR_S, "year") if cycle.curve.span_s > 60 * _DAY_S else (_DAY_S, "day")
    return f"{_rough(per_second * seconds, unit)} a {period}"


def _forecast_facts(forecast: Forecast, cycle: Cycle) -> Iterator[tuple[str, str]]:
    never = f"not before {date_text(forecast.horizon, cycle)}, if ever"

    def text(moment: pd.Timestamp | None) -> str:
        if moment is None:
            return never
        return date_text(moment, cycle) + (" or before" if moment == cycle.dates[0] else "")

    passed = forecast.date is not None and bool((cycle.dates >= forecast.date).any())
    yield "Reached", text(forecast.date) + (", so it is exceeded already" if passed else "")
    if forecast.earliest is not None:
        later = f"to {text(forecast.latest)}" if forecast.latest else "or later, perhaps never"
        yield "95 % interval", f"{text(forecast.earliest)} {later}"


def _cycle_table(trend: Trend) -> pd.DataFrame:
    rows = [
        cycle.to_dict()
        | dict(zip(_CYCLES, (date_text(d, cycle) for d in cycle.dates[[0, -1]]), strict=False))
        for cycle in trend.cycles
        if len(cycle.dates)
    ]
    return pd.DataFrame(rows).astype({"resistance_m2k_w": float, "asymptote_m2k_w": float})
