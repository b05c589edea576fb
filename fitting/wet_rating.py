"""A tested coil where it is wet: its duty, how well that is known, and what to say of it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..notes import Doubt, Note
from ..thermal.arrays import BoolArray, FloatArray
from ..thermal.rating import Stream
from ..thermal.wet_coil import MOST_OVERSTATED, CoilRating, may_drip
from .estimate import Estimate, Interval
from .law import Fit
from .performance import Performance
from .sample import Variables
from .unknowns import BALANCE, MEAN_PROPERTIES, RECTANGULAR
from .wet_factor import LOG_CONTACT, LOG_FACTOR, MODEL_U, WetFactor, rate_with_slopes

_UNTESTED = "wet fins, which no test has shown"
_SPLIT = "which side a resistance is on"
_FOR_A_TENTH_MISPLACED = 0.05
_SHAPE = "shape of the wet model"
# With φ from one wet test, simulated coils were within this in other regimes.
_FROM_ONE_TEST = 0.039
_ENOUGH_TESTS = 3
# Shares of the air's fall in temperature, as `benchmarks/wet_coverage.py` finds them.
_SENSIBLE_TESTED, _SENSIBLE_UNTESTED = 0.02, 0.055
_USUAL_FACTORS = (0.5, 1.3)


@dataclass(frozen=True, eq=False)
class WetCoil:
    """A law, as it is read with the fluids that are to flow, and the `factor` of its wet tests."""

    law: Fit
    factor: WetFactor | None

    @property
    def factors(self) -> tuple[float, float]:
        """The wet factor and the contact factor."""
        return (self.factor.value, self.factor.contact) if self.factor else (1.0, 1.0)

    def rate(self, dry: Performance, derating: float) -> Performance:
        """Return a dry coil's performance, but for the regimes in which it would be wet."""
        law, hot, cold = self.law, dry.hot, dry.cold
        if law.films is None or not may_drip(hot, cold).any():
            return dry
        names = tuple(dict.fromkeys((LOG_FACTOR, "level", *law.curve.free)))
        coil, slopes = rate_with_slopes(law, cold.fluid, self._state(hot, dry.at), names, derating)
        # Where the dry rating found a fluid out of its range, that stands.
        is_wet = coil.is_wet & np.isfinite(dry.duty.value)
        if not is_wet.any():
            return dry
        wet = self._estimate(dry, coil, slopes)
        # Wet fins are only ever worse than φ = 1 has them, so that term reaches one way.
        upward = replace(wet, unknowns={n: u for n, u in wet.unknowns.items() if n != _UNTESTED})

        def interval(name: str) -> Interval:
            low, high = getattr(dry, name)
            return np.where(is_wet, getattr(wet, name)[0], low), np.where(
                is_wet, getattr(upward, name)[1], high
            )

        sensible = _SENSIBLE_TESTED if self.factor else _SENSIBLE_UNTESTED
        intervals = {name: interval(name) for name in ("confidence", "prediction")}
        return replace(
            dry, duty=wet.where(is_wet, dry.duty), coil=coil, sensible_u95=sensible, **intervals
        )

    def duty(self, dry: FloatArray, hot: Stream, cold: Stream, at: Variables) -> FloatArray:
        """Do `rate` for the duty alone, given the `dry` one."""
        if self.law.films is None:
            return dry
        coil, _ = rate_with_slopes(self.law, cold.fluid, self._state(hot, at), (LOG_FACTOR,))
        return np.where(coil.is_wet, coil.duty, dry)

    def _state(self, hot: Stream, at: Variables) -> dict[str, FloatArray]:
        humidity, pressure = hot.fluid.moisture
        state = {name: at[name] for name in ("hot_in", "cold_in", "cold_flow", "fouling")}
        state |= {"dry_air": at["hot_flow"] / (1 + humidity), "humidity": humidity}
        logs = zip((LOG_FACTOR, LOG_CONTACT), np.log(self.factors), strict=True)
        return state | {"pressure": pressure, **dict(logs)}

    def _estimate(
        self, dry: Performance, coil: CoilRating, slopes: dict[str, FloatArray]
    ) -> Estimate:
        law, factor, by_factor = self.law, self.factor, slopes[LOG_FACTOR]
        gradient = np.stack([slopes[name] for name in law.curve.free], axis=-1)
        if factor:
            gradient = gradient + by_factor[..., None] * factor.by_terms
        estimate = law.propagate(coil.duty, gradient).for_duty()
        sensors, scatter = estimate.sensors, estimate.scatter
        if factor:
            scatter = np.hypot(scatter, by_factor * factor.scatter)
            if sensors is None or factor.by_sensors is None:
                sensors = None
            else:
                own = {name: by_factor * shift for name, shift in factor.by_sensors.items()}
                sensors = {n: sensors.get(n, 0.0) + own.get(n, 0.0) for n in {**sensors, **own}}
        unknowns = {name: slopes["level"] * part for name, part in dry.ua.unknowns.items()}
        unknowns |= {n: u for n, u in dry.duty.unknowns.items() if n in (BALANCE, MEAN_PROPERTIES)}
        wetness = coil.wetness
        unknowns |= {name: wetness * u for name, u in self._wet_terms(dry.hot, dry.cold).items()}
        return replace(
            estimate,
            scatter=scatter,
            sensors=sensors,
            unknowns=unknowns,
            point_scatter=np.maximum(
                dry.duty.point_scatter, wetness * (factor.rms if factor else 0)
            ),
        )

    def _wet_terms(self, hot: Stream, cold: Stream) -> Mapping[str, FloatArray | float]:
        if self.factor is None or self.law.wet_tests is None:
            untested = {_UNTESTED: math.log1p(MOST_OVERSTATED), _SPLIT: _FOR_A_TENTH_MISPLACED}
            return {_SHAPE: MODEL_U} | {n: RECTANGULAR * limit for n, limit in untested.items()}
        shape = max(MODEL_U, self.factor.rms)
        is_shown = ~self.beyond_tests(hot, cold) & (len(self.law.wet_tests) >= _ENOUGH_TESTS)
        return {_SHAPE: np.where(is_shown, shape, math.hypot(shape, RECTANGULAR * _FROM_ONE_TEST))}

    def beyond_tests(self, hot: Stream, cold: Stream) -> BoolArray:
        tests = self.law.wet_tests
        gaps = tests.gaps(hot, cold).values() if tests else [np.True_]
        return np.logical_or.reduce(np.broadcast_arrays(*gaps))

    def is_estimate(self, hot: Stream, cold: Stream, coil: CoilRating | None) -> BoolArray:
        """Tell which regimes are wet, or may be, with no wet test to speak for them."""
        if self.law.films is None:
            return may_drip(hot, cold)
        return np.asarray(coil is not None and self.factor is None and coil.is_wet)

    def doubts(self, hot: Stream, cold: Stream, coil: CoilRating | None) -> Iterator[Doubt]:
        """Yield what casts doubt on regimes that are wet or may be, as clauses."""
        if self.law.films is None and (where := may_drip(hot, cold)).any():
            text = (
                "the cold inlet is below the air's dew point, so the coil may be wet. Only the "
                "films law gives each side's own resistance, which a wet rating needs. This duty "
                "is that of a dry coil, and may be far too low."
            )
            yield Note("wet_surface", text), where
        if coil is None or not coil.is_wet.any():
            return
        if self.factor is None or (tests := self.law.wet_tests) is None:
            text = (
                "the coil is wet, and it has no wet tests, so the duty is an estimate. Wet fins "
                f"are less efficient, and it may be up to {100 * MOST_OVERSTATED:.0f} % too high."
            )
            yield Note("wet_estimate", text), coil.is_wet
            return
        for what, beyond in tests.gaps(hot, cold).items():
            if (where := coil.is_wet & beyond).any():
                text = f"the coil is wet, and its {what} lies beyond the wet tests."
                yield Note("outside_wet_tests", text), where

    def basis(self) -> Iterator[Note]:
        """Say what a wet rating rests on."""
        if self.factor is None or (tests := self.law.wet_tests) is None:
            return
        value, count = self.factor.value, len(tests)
        fitted = f"{count} wet tests, whose duties it gives to {100 * self.factor.rms:.1f} % RMS"
        text = (
            f"Where the coil is wet, the air's film counts {value:.2f} times. That factor is "
            f"fitted to {fitted if count > 1 else 'one wet test'}."
        )
        yield Note("wet_factor", text, "info")
        if not _USUAL_FACTORS[0] <= value <= _USUAL_FACTORS[1]:
            yield Note(
                "unusual_wet_factor",
                f"A wet factor of {value:.2f} is unlike a real coil's. Check the hygrometers, and "
                "test the coil dry over a wider range of both flows.",
            )
