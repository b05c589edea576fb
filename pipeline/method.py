"""The steps from a file to its points that differ from one release of hxlab to another."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..acquisition.readings import Readings, open_readings
from ..acquisition.rig import Rig
from ..thermal.arrays import FloatArray
from .uncertainty.wander import error_of_mean


@dataclass(frozen=True)
class Method:
    """An evidence bundle records the `number`, so that it is verified as it was issued.

    `error_of_mean` takes a channel's deviations from its mean in a window of a log, and returns
    that mean's standard uncertainty and degrees of freedom. `judges_means` lets a window be steady
    in spite of white noise, or of being all that a short log has. The checks with the
    `unknown_flags` are not made.
    """

    number: int
    open_readings: Callable[[Path, Rig], Readings] = open_readings
    error_of_mean: Callable[[FloatArray], tuple[float, float]] = error_of_mean
    judges_means: bool = True
    unknown_flags: frozenset[str] = frozenset()


CURRENT = Method(2)
