"""What is asked of an exchanger: duties at given inlets and flows, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..thermal.arrangements import Arrangement
from ..thermal.arrays import FloatArray, floats
from ..thermal.fluids import Fluid
from ..thermal.rating import Stream
from ..thermal.steam import Steam

_ARRAYS = ("duty", "hot_in", "cold_in", "hot_flow", "cold_flow", "k_clean")
# The limit depends on its own outlets only through the mean cp, so it settles this quickly.
_LIMIT_PASSES = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """Operating points, in W, °C and kg/s. The hot flow of condensing steam is NaN.

    `k_clean`, W/(m²·K), is NaN but where a point states its own.
    """

    hot_fluid: Fluid | Steam
    cold_fluid: Fluid
    duty: FloatArray
    hot_in: FloatArray
    cold_in: FloatArray
    hot_flow: FloatArray
    cold_flow: FloatArray
    k_clean: FloatArray

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the points of all the parts, in order."""
        arrays = {name: np.hstack([getattr(part, name) for part in parts]) for name in _ARRAYS}
        return replace(parts[0], **arrays)

    def take(self, positions: Sequence[int]) -> Self:
        """Return the points at these positions."""
        return replace(self, **{name: getattr(self, name)[list(positions)] for name in _ARRAYS})

    def with_duty(self, duty: FloatArray) -> Self:
        """Return the same inlets and flows with other duties."""
        return replace(self, duty=duty)

    def scaled(self, factor: float) -> Self:
        """Return the same temperatures with the duty and both flows multiplied."""
        names = ("duty", "hot_flow", "cold_flow")
        return replace(self, **{name: factor * getattr(self, name) for name in names})

    @cached_property
    def hot_out(self) -> FloatArray:
        if isinstance(self.hot_fluid, Steam):
            return self.hot_in + np.zeros_like(self.duty)
        return _after(self.hot_fluid, self.hot_in, -self.duty / self.hot_flow)

    @cached_property
    def cold_out(self) -> FloatArray:
        return _after(self.cold_fluid, self.cold_in, self.duty / self.cold_flow)

    @property
    def span(self) -> FloatArray:
        """The inlet difference, K; nil where the hot inlet is the colder."""
        return np.maximum(self.hot_in - self.cold_in, 0.0)

    @property
    def capacity_rates(self) -> tuple[FloatArray, FloatArray]:
        """The hot and the cold stream's W, in W/K, between their inlets and outlets."""
        return self._capacity_rates(self.hot_out, self.cold_out)

    @property
    def ceiling(self) -> FloatArray:
        """The duty, W, that takes the weaker stream to the other's inlet temperature."""
        hot, cold = self._capacity_rates(self.cold_in, self.hot_in)
        return np.minimum(hot, cold) * self.span

    def limit(self, arrangement: Arrangement) -> FloatArray:
        """Return the most duty, W, that any area of this arrangement gives."""
        duty = self.ceiling
        for _ in range(_LIMIT_PASSES):
            hot, cold = self.with_duty(duty).capacity_rates
            duty = arrangement.limit(cold / hot, "cold") * cold * self.span
        return duty

    def _capacity_rates(
        self, hot_out: FloatArray, cold_out: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return (
            Stream(self.hot_fluid, self.hot_flow, self.hot_in).capacity_rate(hot_out),
            Stream(self.cold_fluid, self.cold_flow, self.cold_in).capacity_rate(cold_out),
        )


def heat_per_kg(fluid: Fluid, inlet: ArrayLike, outlet: ArrayLike) -> FloatArray:
    """Return the heat, J/kg, that a fluid gives or takes between two temperatures."""
    return np.abs(fluid.enthalpy(outlet) - fluid.enthalpy(inlet))


def _after(fluid: Fluid, inlet: FloatArray, gain: FloatArray) -> FloatArray:
    return floats(fluid.temperature(fluid.enthalpy(inlet) + gain))
