"""What a tested exchanger does in some regimes."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..thermal.arrangements import Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.rating import Stream
from ..thermal.wet_coil import CoilRating
from .departure import Departure
from .estimate import Estimate, Interval
from .sample import Variables


@dataclass(frozen=True, eq=False)
class Performance:
    """`k` and `ua` are those of the clean unit when dry.

    `duty`, in W, has the uncertainty of each source, and `confidence` and `prediction` are its
    95 % intervals, which follow the duty's curvature. `at` has the mean temperatures reached.
    `coil` has the air's moisture, if any of the regimes is wet. The air's fall in temperature
    is then in doubt by the share `sensible_u95`, beside the duty's own doubt. On the sides
    whose flow was `found`, the outlet is given, and the flow is in doubt in its place.
    """

    hot: Stream
    cold: Stream
    k: Estimate
    ua: Estimate
    duty: Estimate
    confidence: Interval
    prediction: Interval
    departure: Departure
    at: Variables
    coil: CoilRating | None = None
    sensible_u95: float = 0.0
    found: tuple[Side, ...] = ()

    def stream(self, side: Side, duty: ArrayLike | None = None) -> Stream:
        """Return a side's stream as rated, or as it would be at another duty."""
        stream = self.hot if side == "hot" else self.cold
        if duty is None or side not in self.found:
            return stream
        return replace(stream, flow=floats(stream.flow) * floats(duty) / self.duty.value)

    def outlet_ends(self, duties: Interval) -> tuple[Interval, Interval]:
        """Return the hot and the cold outlet at the ends of an interval of the duty."""
        (warm, cool), cold = self.outlets(np.stack(duties))
        if coil := self.coil:
            doubt = self.sensible_u95 * coil.wetness * (floats(self.hot.inlet) - coil.hot_out)
            middle = self.outlets(self.duty.value)[0]
            warm = middle + np.hypot(warm - middle, doubt)
            cool = np.maximum(middle - np.hypot(cool - middle, doubt), self.cold.inlet)
        return (warm, cool), (cold[0], cold[1])

    def outlets(self, duty: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Return the hot and the cold outlet, °C, at a duty. A wet one keeps its sensible ratio."""
        hot = self.stream("hot", duty).outlet_after(-floats(duty))
        if coil := self.coil:
            inlet = floats(self.hot.inlet)
            hot = np.where(
                coil.is_wet, inlet - (inlet - coil.hot_out) * floats(duty) / coil.duty, hot
            )
        return hot, self.stream("cold", duty).outlet_after(duty)
