"""A fouling trend on the terminal."""

from ...fitting.trend.forecast import Trend
from ..summaries.trend import trend_summary
from ..tables import print_parts
from ..units import UnitSystem


def print_trend(trend: Trend, units: UnitSystem) -> None:
    print_parts(trend_summary(trend, units), units)
