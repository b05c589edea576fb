"""What is asked of an exchanger: duties at given inlets and flows, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..thermal.arrangements import Arrangement, Side
from ..thermal.arrangements.base import ordered
from ..thermal.arrays import FloatArray, floats
from ..thermal.rating import Medium, Stream

_ARRAYS = ("duty", "hot_in", "cold_in", "hot_flow", "cold_flow", "k_clean")
_ARRAYS += ("latent_share", "states_hot_out")
# The limit depends on its own outlets only through the mean cp, so it settles this quickly.
_LIMIT_PASSES = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """Operating points, in W, °C and kg/s. The flow of a medium that changes phase is NaN.

    `k_clean`, W/(m²·K), is NaN but where a point states its own. `latent_share` is the part of
    the duty that dries the hot stream and does not cool it. `states_hot_out` is 1 where a duty or a
    flow was worked out from that outlet, as if that share were nil.
    """

    hot_fluid: Medium
    cold_fluid: Medium
    duty: FloatArray
    hot_in: FloatArray
    cold_in: FloatArray
    hot_flow: FloatArray
    cold_flow: FloatArray
    k_clean: FloatArray
    latent_share: FloatArray | float = 0.0
    states_hot_out: FloatArray | float = 0.0

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the points of all the parts, in order."""
        columns = [part._columns() for part in parts]
        return parts[0]._with({name: np.hstack([c[name] for c in columns]) for name in columns[0]})

    def take(self, positions: Sequence[int]) -> Self:
        """Return the points at these positions."""
        return self._with({name: each[list(positions)] for name, each in self._columns().items()})

    def _columns(self) -> dict[str, FloatArray]:
        given = {name: getattr(self, name) for name in _ARRAYS}
        given["humidity"] = self.hot_fluid.moisture[0]
        return {name: np.broadcast_to(each, self.duty.shape) for name, each in given.items()}

    def _with(self, columns: dict[str, FloatArray]) -> Self:
        humidity = columns.pop("humidity")
        alike = humidity if np.ptp(humidity) else floats(humidity[0])
        return replace(self, hot_fluid=self.hot_fluid.with_humidity(alike), **columns)

    def with_duty(self, duty: FloatArray) -> Self:
        """Return the same inlets and flows with other duties."""
        return replace(self, duty=duty)

    def scaled(self, factor: float) -> Self:
        """Return the same temperatures with the duty and both flows multiplied."""
        names = ("duty", "hot_flow", "cold_flow")
        return replace(self, **{name: factor * getattr(self, name) for name in names})

    def stream(self, side: Side) -> Stream:
        """Return one side's medium with its flows and inlets."""
        if side == "hot":
            return Stream(self.hot_fluid, self.hot_flow, self.hot_in)
        return Stream(self.cold_fluid, self.cold_flow, self.cold_in)

    @cached_property
    def hot_out(self) -> FloatArray:
        return self.stream("hot").outlet_after(-self.duty * (1 - self.latent_share))

    @cached_property
    def cold_out(self) -> FloatArray:
        return self.stream("cold").outlet_after(self.duty)

    @cached_property
    def variables(self) -> dict[str, FloatArray]:
        """Each side's `_flow`, `_in` and arithmetic `_mean`, as a law is read at them."""
        # A duty past the ceiling would put the outlets where the fluids can never be.
        means = {
            "hot_mean": (self.hot_in + np.maximum(self.hot_out, self.cold_in)) / 2,
            "cold_mean": (self.cold_in + np.minimum(self.cold_out, self.hot_in)) / 2,
        }
        return {n: getattr(self, n) for n in ("hot_flow", "cold_flow", "hot_in", "cold_in")} | means

    @property
    def streams(self) -> tuple[Stream, Stream]:
        return self.stream("hot"), self.stream("cold")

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
        # An effectiveness says nothing of a stream that keeps its temperature.
        side = "hot" if self.cold_fluid.changes_phase else "cold"
        if self.stream(side).fluid.changes_phase:
            return duty
        for _ in range(_LIMIT_PASSES):
            own, other = ordered(side, *self.with_duty(duty).capacity_rates)
            duty = arrangement.limit(own / other, side) * own * self.span
        return duty

    def _capacity_rates(self, hot: FloatArray, cold: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each stream's W as far as these outlets, °C."""
        return self.stream("hot").capacity_rate(hot), self.stream("cold").capacity_rate(cold)
