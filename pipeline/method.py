"""The steps from readings to points that differ from one release of hxlab to another."""

from collections.abc import Callable
from dataclasses import dataclass

from ..thermal.arrays import FloatArray
from .uncertainty.wander import error_of_mean


@dataclass(frozen=True)
class Method:
    """An evidence bundle records the `number`, so that it is verified as it was issued.

    `error_of_mean` takes a channel's deviations from its mean in a window of a log, and returns
    that mean's standard uncertainty and degrees of freedom.
    """

    number: int
    error_of_mean: Callable[[FloatArray], tuple[float, float]]


CURRENT = Method(2, error_of_mean)
