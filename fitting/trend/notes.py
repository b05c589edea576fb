"""What a reader of a fouling trend has to be told."""

from collections.abc import Iterator

from ...notes import Note
from .cycle import Cycle, Forecast
from .growth import FEWEST_TESTS, FEWEST_TESTS_TO_BEND, Form, Growth

_FAR_IN_SPANS = 2


def cycle_notes(cycle: Cycle, forecast: Forecast | None, form: Form) -> Iterator[Note]:
    """Say where the latest cycle's curve, and the forecast from it, are not to be trusted."""
    if (curve := cycle.curve) is None:
        return
    if (test := curve.sudden_fall) is not None:
        before, after = cycle.dates[test : test + 2].strftime("%Y-%m-%d")
        yield Note(
            "sudden_fall",
            f"The resistance drops between {before} and {after}. If the unit was cleaned then, "
            "give that date to --record-cleaning or --cleaned; until then this trend is wrong.",
        )
    elif curve.rise()[0] < -curve.least_rise:
        yield Note(
            "falling",
            "The resistance falls with time. A cleaning may not be recorded, or a sensor may "
            "have drifted.",
        )
    if curve.correlation and not curve.speeds_up:
        yield Note(
            "serial_correlation",
            "Successive tests miss the curve on the same side, as they would with the seasons. "
            "The intervals are widened for it.",
        )
    if cycle.growth:
        yield from _shape_notes(curve, form)
    far = cycle.date_of((1 + _FAR_IN_SPANS) * curve.span_s)
    if forecast and forecast.date and forecast.date > far:
        yield Note(
            "far_forecast",
            f"The forecast looks over {_FAR_IN_SPANS} times as far ahead as the tests go back. "
            "It holds only while the fluids and the duty stay as they were.",
        )


def _shape_notes(curve: Growth, form: Form) -> Iterator[Note]:
    if curve.speeds_up:
        yield Note(
            "speeding_up",
            "The fouling is speeding up, which neither linear nor asymptotic growth describes. "
            "An allowance may be reached sooner than forecast.",
        )
    if form != "linear" and not curve.may_bend:
        yield Note(
            "too_few_to_bend",
            f"It takes {FEWEST_TESTS_TO_BEND} tests to see whether growth levels off, "
            "so it is taken as linear.",
        )


def why_no_trend(cycle: Cycle) -> str:
    """Return the reason that a cycle has no growth."""
    if cycle.curve:
        return "No growth can be told from the uncertainty."
    since = " since the cleaning" if cycle.cleaned_at else ""
    count = {0: "are none", 1: "is one"}.get(len(cycle.dates), f"are {len(cycle.dates)}")
    return f"A trend needs tests on {FEWEST_TESTS} dates, and there {count}{since}."
