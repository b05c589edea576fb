"""A cooling coil of any depth that may be wet, from the two sides of a tested one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...notes import Doubt
from ...thermal.arrays import FloatArray, floats
from ...thermal.wet_coil import CoilRating, may_drip, most_duty, rate_coil
from ..operation import Operation
from .design import Design
from .surfaces import Columns, FittedSurface

_MOST_STEPS = 40
_SETTLED = 1e-8
_LONGEST_STEP = 1.0


@dataclass(frozen=True, kw_only=True)
class WetDesign(Design):
    """All of the fouling is taken to lie on the cold side, where the wall is counted too."""

    surface: FittedSurface

    def rate(
        self, points: Operation, area: ArrayLike, fouling: ArrayLike | None = None
    ) -> CoilRating:
        """Return what an area does at the points' inlets and flows."""
        size = self.correction * (1 - self.plugged) * floats(area)
        deposit = floats(self.fouling if fouling is None else fouling)

        def resistances(hot: FloatArray, cold: FloatArray) -> tuple[FloatArray, FloatArray]:
            at = points.variables | {"hot_mean": hot, "cold_mean": cold}
            film, rest = self.surface.sides(at, deposit)
            return film / size, (rest + deposit) / size

        factors = self.surface.unit.coil.factors
        return rate_coil(resistances, *points.streams, self.arrangement, *factors)

    def settled(self, points: Operation, area: FloatArray) -> Operation:
        coil = self.rate(points, area)
        sensible = -floats(points.hot_flow) * points.hot_fluid.gain_per_kg(
            points.hot_in, coil.hot_out
        )
        # A duty that no area gives is taken to be as latent as the most that there is.
        share = np.where(np.isnan(area), self._latent_beyond(points), 1 - sensible / coil.duty)
        return replace(points, latent_share=np.where(coil.is_wet | np.isnan(area), share, 0.0))

    def _latent_beyond(self, points: Operation) -> FloatArray:
        return np.maximum(1 - points.ceiling / self.limit(points), 0.0)

    def limit(self, points: Operation) -> FloatArray:
        dry = points.limit(self.arrangement)
        return np.where(
            may_drip(*points.streams), most_duty(*points.streams, self.arrangement), dry
        )

    def mean_difference(self, points: Operation) -> FloatArray:
        return np.where(points.latent_share != 0, np.nan, super().mean_difference(points))

    def area_for(self, points: Operation) -> FloatArray:
        goal = np.where(points.duty < self.limit(points), points.duty, np.nan)
        start = goal / (self.k(points, 1.0) * points.span)
        return np.exp(
            _root(lambda x: np.log(self.duty_at(points, np.exp(x)) / goal), np.log(start))
        )

    def duty_at(self, points: Operation, area: ArrayLike) -> FloatArray:
        return self.rate(points, area).duty

    def bearable_fouling(self, points: Operation, area: float) -> FloatArray:
        clean = 1 / self.clean.k(points, area)
        can_bear = self.rate(points, area, 0.0).duty >= points.duty

        def shortfall(x: FloatArray) -> FloatArray:
            fouling = clean * np.expm1(np.maximum(x, 0))
            return np.log(points.duty / self.rate(points, area, fouling).duty) + np.minimum(x, 0)

        found = _root(shortfall, np.where(can_bear, 0.1, np.nan))
        return np.where(can_bear, clean * np.expm1(np.maximum(found, 0)), -clean)

    def details(self, points: Operation, area: FloatArray) -> Columns:
        return super().details(points, area) | self.rate(points, area).columns()

    def moisture_doubts(self, points: Operation, area: FloatArray) -> Iterator[Doubt]:
        coil = self.rate(points, area)
        yield from self.surface.unit.coil.doubts(*points.streams, coil)
        yield from coil.doubts(self.arrangement, points.stream("cold"))


def _root(rising: Callable[[FloatArray], FloatArray], start: FloatArray) -> FloatArray:
    """Return where each of some smooth, rising curves is nil, by secant steps of limited length."""
    x, value = start, rising(start)
    step = np.where(value > 0, -0.3, 0.3)
    for _ in range(_MOST_STEPS):
        x, before = x + step, value
        value = rising(x)
        with np.errstate(all="ignore"):
            slope = (value - before) / step
            step = np.where(slope > 0, -value / slope, -np.sign(value) * _LONGEST_STEP)
        step = np.where(np.abs(value) > _SETTLED, step.clip(-_LONGEST_STEP, _LONGEST_STEP), 0.0)
        if not step.any():
            break
    return np.where(np.abs(value) <= 100 * _SETTLED, x, np.nan)
