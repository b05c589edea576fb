"""An exchanger of any length: the area that a duty needs, and the duty that an area gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...notes import Doubt, Note
from ...thermal.arrangements import Arrangement
from ...thermal.arrays import FloatArray, floats
from ...thermal.rating import MOST_PASSES
from ...thermal.wet_coil import may_drip
from ..operation import Operation
from .surfaces import Columns, Surface

_HALVINGS = 44
_SETTLED = 1e-12


@dataclass(frozen=True, kw_only=True)
class Design:
    """duty = correction · k · (1 − plugged) · area · Δt_mean, with 1/k = 1/k_clean + fouling.

    Plugging takes area away. The faster flow in the other tubes earns no credit, or else a unit
    might meet its duty only once its tubes had failed.
    """

    surface: Surface
    arrangement: Arrangement
    correction: float = 1.0
    fouling: float = 0.0
    plugged: float = 0.0

    @property
    def clean(self) -> Self:
        """The same unit when new: no fouling, and no tube plugged."""
        return replace(self, fouling=0.0, plugged=0.0)

    def settled(self, points: Operation, area: FloatArray) -> Operation:
        """Return the points with their latent shares, where each has the `area` that it needs."""
        return points

    def limit(self, points: Operation) -> FloatArray:
        """Return the most duty, W, that any area gives."""
        return points.limit(self.arrangement)

    def details(self, points: Operation, area: FloatArray) -> Columns:
        """Return what else is known of each point, by output name."""
        return self.surface.details(points, area, self.plugged)

    def moisture_doubts(self, points: Operation, area: FloatArray) -> Iterator[Doubt]:
        """Yield what the hot stream's moisture makes doubtful."""
        text = (
            "the cold inlet is below the air's dew point, so the coil may be wet. It is sized as "
            "dry, since a wet coil needs its two sides' conductances, which a films law gives."
        )
        yield Note("condensation", text), may_drip(*points.streams)

    def mean_difference(self, points: Operation) -> FloatArray:
        """Return the corrected mean difference, K; NaN where no area gives the duty."""
        temperatures = points.hot_in, points.hot_out, points.cold_in, points.cold_out
        mean = self.correction * self.arrangement.mean_difference(*temperatures)
        return np.where(mean > 0, mean, np.nan)

    def k(self, points: Operation, area: ArrayLike) -> FloatArray:
        """Return k, W/(m²·K), with the fouling."""
        return 1 / (1 / self.surface.k_clean(points, floats(area), self.fouling) + self.fouling)

    def area_for(self, points: Operation) -> FloatArray:
        """Return the area, m², that each point needs; NaN where none is enough."""
        needed = self._conductance_for(points)
        area = np.ones_like(needed)
        # k falls with the length no faster than its cube root, so substitution always converges.
        for _ in range(MOST_PASSES):
            area, before = needed / self.k(points, area), area
            if not (np.abs(area - before) > _SETTLED * area).any():
                break
        return area

    def duty_at(self, points: Operation, area: ArrayLike) -> FloatArray:
        """Return the duty, W, that an area gives at the points' inlets and flows.

        k follows the outlets, steeply so in transitional flow, where substitution can oscillate.
        So the duty is found by bisection. It is NaN where an approximate arrangement breaks down.
        """
        area = floats(area)
        low, high = np.zeros_like(area * points.duty), points.ceiling
        # Viscous flow can have two steady states. A first cut just under the duty asked for
        # keeps the answer on the same side of it as `area_for` says.
        trial = np.minimum(points.duty * (1 - 1e-9), high) + low
        for _ in range(_HALVINGS):
            too_high = self._transferred(points.with_duty(trial), area) < trial
            low, high = np.where(too_high, low, trial), np.where(too_high, trial, high)
            trial = (low + high) / 2
        return self._transferred(points.with_duty(trial), area)

    def bearable_fouling(self, points: Operation, area: float) -> FloatArray:
        """Return the fouling, m²·K/W, that just leaves each duty; negative if none can be borne."""
        clean = self.surface.k_clean(points, floats(area), self.fouling)
        return area / self._conductance_for(points) - 1 / clean

    def _conductance_for(self, points: Operation) -> FloatArray:
        """Return k·area, W/K, plugged tubes included."""
        return points.duty / (self.mean_difference(points) * (1 - self.plugged))

    def _transferred(self, points: Operation, area: FloatArray) -> FloatArray:
        """Return the duty with k and both W taken at the points' own outlets."""
        ua = self.correction * (1 - self.plugged) * area * self.k(points, area)
        hot, cold = points.capacity_rates
        return ua * points.span * self.arrangement.theta(ua / hot, ua / cold)
