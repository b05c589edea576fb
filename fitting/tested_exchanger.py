"""The exchanger as its tests describe it. Every duty that hxlab promises is rated here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Air
from ..thermal.medium import Medium
from ..thermal.rating import Rating, Stream, rate_streams
from ..thermal.wet_coil import may_drip
from .choice import Choice, choose_law
from .departure import Departure
from .estimate import Estimate, Interval
from .law import Fit
from .performance import Performance
from .sample import Variables
from .unknowns import (
    BALANCE,
    MEAN_PROPERTIES,
    MEAN_PROPERTIES_U,
    Parts,
    is_same_fluid,
    temperature_limit,
    unknowns,
)
from .wet_factor import fit_wet_factor
from .wet_rating import WetCoil

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

_STEP = 1e-4
_MOST_DENSITY_GAP = 0.03
_NOTABLE_LIMIT = 0.05


@dataclass(frozen=True, eq=False)
class TestedExchanger:
    """The `choice` of a law of measured k or UA, with the `fluids` that are to flow."""

    choice: Choice
    fluids: Mapping[Side, Medium]

    @classmethod
    def of(
        cls, law: Fit, fluids: Mapping[Side, Medium] | None = None, *, as_given: bool = False
    ) -> Self:
        """Return the unit of a law. The `fluids` are those of the tests, air too, unless given.

        The plain default law gives way to `films` where that can be had, unless `as_given`.
        """
        law = law.for_duty()
        fluids = {**law.ambient.fluids(law.rig), **(fluids or {})}
        if law.films and not law.films.can_run(fluids):
            raise InputError(
                "The films law carries over only to a liquid for a liquid, or a gas for a gas, "
                "whose viscosity and conductivity are known. Correct the fluid, or add those."
            )
        return cls(Choice(law) if as_given else choose_law(law, fluids), fluids)

    @cached_property
    def law(self) -> Fit:
        """The law that rates, as it is read with the `fluids`."""
        return self.choice.law.run_with(self.fluids)

    def with_air(self, **state: ArrayLike) -> Self:
        """Return the unit with another `pressure`, Pa, or `humidity`, kg/kg, of its air."""
        airs = {s: replace(air, **state) for s, air in self.fluids.items() if isinstance(air, Air)}
        if state and not airs:
            raise InputError("Neither stream is air, so there is no air to set. Leave it out.")
        return replace(self, fluids={**self.fluids, **airs})

    def with_hot(self, medium: Medium) -> Self:
        """Return the unit with its hot stream in another state."""
        return replace(self, fluids={**self.fluids, "hot": medium})

    @property
    def rig(self) -> "Rig":
        if self.law.rig is None:
            raise InputError(
                "A duty needs the fluids and the arrangement. Fit the law with its rig."
            )
        return self.law.rig

    @property
    def area(self) -> float | None:
        return self.law.rig.exchanger.area if self.law.rig else None

    @property
    def other_fluids(self) -> list[Side]:
        """The sides whose fluid is not the one tested, which makes any result an estimate."""
        tested = self.law.ambient.fluids(self.law.rig)
        return [side for side in tested if not is_same_fluid(tested[side], self.fluids[side])]

    def departure(self, at: Variables) -> Departure:
        """Say how far regimes lie from the tests."""
        return Departure.of(self.law, at)

    def value(self, at: Variables) -> FloatArray:
        """Return the law's own target, k or UA, with no uncertainty."""
        return self.law.evaluate(**at)

    def estimate(self, at: Variables) -> Estimate:
        """Return the same with its uncertainty, in which is what the law does not know."""
        at = self.law.at(**at)
        return replace(self.law.estimate(**at), unknowns=self._unknowns(at))

    def _unknowns(self, at: Variables) -> Parts:
        return unknowns(self.law, self.fluids, at)

    def in_own_terms(self, fouling: float) -> float:
        """Return a resistance in m²·K/W as a part of the inverse of the law's target."""
        return fouling / (self.area or np.nan) if fouling and self.law.target == "ua" else fouling

    def coefficients(self, at: Variables) -> tuple[Estimate, Estimate]:
        """Return the clean unit's k and UA. The one that needs an unknown area is NaN."""
        estimate, area = self.estimate(at), self.area or np.nan
        if self.law.target == "k":
            return estimate, replace(estimate.for_duty(), value=estimate.value * area)
        sensors = estimate.sensors
        if sensors is not None and self.area and (accuracy := self.rig.exchanger.area_accuracy):
            sensors = {**sensors, "area": np.full_like(estimate.value, -accuracy.at(area) / area)}
        return replace(estimate, value=estimate.value / area, sensors=sensors), estimate

    def rate(self, at: Variables, *, fouling: float = 0.0, derating: float = 1.0) -> Performance:
        """Return the duty at `hot_flow`, `cold_flow`, `hot_in` and `cold_in`, with its uncertainty.

        `fouling`, m²·K/W, is added to 1/k, once k has been multiplied by `derating`. An
        impossible scalar regime raises; in an array it is NaN, with a warning.
        """
        dry = self.rate_dry(at, fouling=fouling, derating=derating)
        return self.coil.rate(dry, derating) if may_drip(dry.hot, dry.cold).any() else dry

    def duty(self, at: Variables, *, fouling: float = 0.0) -> FloatArray:
        """Return the duty of `rate` alone, for solvers: nothing is checked, raised or warned of."""
        hot, cold = (Stream(self.fluids[s], at[f"{s}_flow"], at[f"{s}_in"]) for s in SIDES)
        at = self._settled({**at, "fouling": floats(self.in_own_terms(fouling))}, 1.0)
        clean = self.law.curve(at)
        ua = np.where(clean > 0, self.law.size / (1 / clean + at["fouling"]), np.nan)
        dry = self._balance(ua, hot, cold).duty
        return self.coil.duty(dry, hot, cold, at) if may_drip(hot, cold).any() else dry

    @cached_property
    def coil(self) -> WetCoil:
        """The unit where its hot stream drips."""
        return WetCoil(self.law, fit_wet_factor(self.choice.law))

    def rate_dry(
        self, at: Variables, *, fouling: float = 0.0, derating: float = 1.0
    ) -> Performance:
        """Do `rate` as if no moisture could leave the air."""
        rig = self.rig
        hot, cold = (Stream(self.fluids[s], at[f"{s}_flow"], at[f"{s}_in"]) for s in SIDES)
        at = self._settled({**at, "fouling": floats(self.in_own_terms(fouling))}, derating)
        k, ua = self.coefficients(at)
        kept = 1 / (1 + fouling * derating * k.value) if fouling else 1.0
        effective = rig.exchanger.correction * derating * kept * ua.value
        duty = rate_streams(effective, hot, cold, rig.exchanger.flow_arrangement).duty

        def moved(ua_by: ArrayLike = 0.0, **flows_by: float) -> FloatArray:
            """Return the change in ln Q for changes in ln UA, and in a side's ln W."""
            streams = (
                replace(stream, flow=floats(stream.flow) * np.exp(flows_by.get(side, 0.0)))
                for side, stream in zip(SIDES, (hot, cold), strict=True)
            )
            with np.errstate(invalid="ignore", divide="ignore"):
                return np.log(self._balance(effective * np.exp(ua_by), *streams).duty / duty)

        by_ua = np.where(duty == 0, 0.0, (moved(_STEP) - moved(-_STEP)) / (2 * _STEP))
        # A change in the duty moves the mean temperatures, and through them k once more.
        swings = {f"{side}_mean": at[f"{side}_mean"] - at[f"{side}_in"] for side in SIDES}
        feedback = self.law.curve.change(at, swings) if self.law.films else 0.0
        passed = kept / (1 - by_ua * kept * feedback)
        through_ua = replace(ua.scaled(by_ua * passed), value=duty)
        sensors = None if through_ua.sensors is None else dict(through_ua.sensors)
        # These constants enter the rating as well as the tests, with the same error. The area's
        # cancels from a clean duty and remains only in the fouling term.
        if sensors is not None and "area" in (k.sensors or {}):
            sensors["area"] = by_ua * (kept - 1) * (k.sensors or {})["area"]
        for side in SIDES:
            if sensors is not None and (cp_u := rig.stream(side).cp_u):
                by_cp = (moved(**{side: _STEP}) - moved(**{side: -_STEP})) / (2 * _STEP)
                sensors[f"{side}_cp"] = sensors.get(f"{side}_cp", 0.0) + cp_u * by_cp
        # These two are errors of the duty itself, which a high effectiveness does not damp.
        direct = {name: part for name, part in ua.unknowns.items() if name == BALANCE}
        direct |= {MEAN_PROPERTIES: np.full_like(duty, MEAN_PROPERTIES_U)} if self.law.films else {}
        whole = replace(through_ua, sensors=sensors, unknowns={**through_ua.unknowns, **direct})

        def interval(width: str) -> Interval:
            """Rate at the ends of UA's interval, and add in squares what UA does not carry."""
            rest = getattr(whole, width) ** 2 - getattr(through_ua, width) ** 2
            low, high = (moved(sign * passed * getattr(ua, width)) for sign in (-1, 1))
            reach = [np.sqrt(np.maximum(np.nan_to_num(end) ** 2 + rest, 0)) for end in (low, high)]
            return duty * np.exp(-reach[0]), duty * np.exp(reach[1])

        intervals = interval("relative_u95"), interval("relative_prediction")
        return Performance(hot, cold, k, ua, whole, *intervals, self.departure(at), at)

    def _settled(self, at: Variables, derating: float) -> Variables:
        """Add the mean temperatures. Where there is no duty, the rating itself says why."""
        found = dict(self.law.settled(at, self.fluids, derating))
        for side in SIDES:
            mean = found[f"{side}_mean"]
            found[f"{side}_mean"] = np.where(np.isnan(mean), at[f"{side}_in"], mean)
        return self.law.at(**found)

    def _balance(self, ua: FloatArray, hot: Stream, cold: Stream) -> Rating:
        return rate_streams(ua, hot, cold, self.rig.exchanger.flow_arrangement, quiet=True)

    def law_notes(self, at: Variables) -> Iterator[Note]:
        """Say which law rates some regimes, and what it cannot know of them."""
        law = self.law
        for side in self.other_fluids:
            how = "allows for that by its properties" if law.films else "does not allow for that"
            text = f"The {side} fluid is not the one tested, and the law {how}."
            yield Note("other_fluid", f"{text} The result is an estimate.")
        if law.films:
            text = "Rated by the films law, which follows the fluids' properties with temperature."
            yield Note("rated_by", text, "info")
            return
        text, level = f"Rated by the {law.model} law, which takes no account of temperature", "info"
        limit = temperature_limit(law, self.fluids, at)
        if limit is not None and (most := np.expm1(np.abs(limit).max())) > _NOTABLE_LIMIT:
            text, level = f"{text}: at these, k may be up to {100 * most:.0f} % out", "warning"
        yield Note("rated_by", f"{text}. {self.choice.why}".strip(), level)

    def air_notes(self, *, compared: bool = False) -> Iterator[Note]:
        """Say which air is meant; if `compared`, also where it is unlike that of the tests."""
        for side, air in self.fluids.items():
            if not isinstance(air, Air):
                continue
            yield Note("air", f"The regimes take the {side} air {_state(air)}.", "info")
            rig = self.law.rig
            # A line pressure that a channel measured is not kept with the law.
            if not compared or rig is None or f"{side}_pressure" in rig.channels:
                continue
            if isinstance(tested := self.law.ambient.fluid(rig, side), Air):
                gap = float(np.mean(air.density(20.0)) / tested.density(20.0)) - 1
                if abs(gap) > _MOST_DENSITY_GAP:
                    yield Note(
                        "air_unlike_tests",
                        f"The {side} air is {100 * abs(gap):.0f} % "
                        f"{'denser' if gap > 0 else 'thinner'} than in the tests, which had it "
                        f"{_state(tested)}. If the unit is to work in that air, give its pressure "
                        f"and humidity under [{side}].",
                    )


def _state(air: Air) -> str:
    ends = dict.fromkeys(f"{1e3 * end(air.humidity):.3g}" for end in (np.min, np.max))
    return f"at {air.pressure / 1e3:.4g} kPa, with {' to '.join(ends)} g/kg of vapour"
