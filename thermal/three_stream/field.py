"""The temperatures throughout a three-stream exchanger with constant heat capacity rates.

With K_ij = UA_ij / W_i, and s along each tube stream's own path [Składzień and Prus, eq. 8]:

    ∂t1/∂x = K12·(t2 − t1) + K13·(t3 − t1) + K1o·(t_ambient − t1)
    ∂t2/∂s = K21·(t1 − t2) + K23·(t3 − t2)
    ∂t3/∂s = K31·(t1 − t3) + K32·(t2 − t3)

A mixed outer stream sees the means of t2 and t3 over y. The Laplace transform along x leaves two
ordinary equations in y, which `TubePair` solves for all seven layouts, mixed or not.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray, floats
from ..laplace import ComplexArray, invert
from .exchanger import ThreeStreamExchanger
from .tubes import Amplitude, TubePair

_Pair = tuple[Amplitude, Amplitude]
_TUBE_ENDS = np.array([0.0, 1.0]).reshape(2, 1, 1)


@dataclass(frozen=True)
class TemperatureField:
    """The solution for these capacity rates, W/K, and inlets, °C, one of each for each fluid.

    The outer stream's rate may be infinite. Inside, temperatures are counted from its inlet.
    """

    exchanger: ThreeStreamExchanger
    rates: tuple[float, ...]
    inlets: tuple[float, ...]

    def at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Return t1, t2 and t3, °C, with shape (3, len(y), len(x)); x and y run from 0 to 1."""
        heights = floats(y).reshape(-1, 1, 1)

        def transform(p: ComplexArray) -> ComplexArray:
            level, entering = self._level(p)
            tubes = self._tubes(p, entering, heights)
            second, third = tubes if self.exchanger.layout.leading == 2 else tubes[::-1]
            pull_2, pull_3 = self._pulls(p)
            return level + np.stack([pull_2 * second + pull_3 * third, second, third])

        return self._invert(transform, floats(x).reshape(-1))

    def outlets(self) -> tuple[float, ...]:
        """Return each fluid's mean outlet temperature, °C."""

        def transform(p: ComplexArray) -> ComplexArray:
            level, entering = self._level(p)
            tubes = [(level + leaving) / p for leaving in self._leaving(p, entering)]
            return np.stack([self._outer_mean(p, entering), *tubes])

        return tuple(self._invert(transform, np.ones(1))[:, 0].tolist())

    def turning_temperature(self) -> float:
        """Return the mean over the tubes of the temperature, °C, at which their stream turns."""

        def transform(p: ComplexArray) -> ComplexArray:
            level, entering = self._level(p)
            return (level + self._pair(p).at_turn(entering[0])) / p

        return self._invert(transform, np.ones(1)).item()

    def loss(self) -> float:
        """Return the heat, W, that the outer stream loses to the ambient."""

        def transform(p: ComplexArray) -> ComplexArray:
            return self._outer_mean(p, self._level(p)[1]) / p

        mean = self._invert(transform, np.ones(1)).item()
        return self.exchanger.conductances.ua_ambient * (mean - self.exchanger.ambient)

    @property
    def _outer_ntu(self) -> float:
        ua = self.exchanger.conductances
        return (ua.ua_12 + ua.ua_13 + ua.ua_ambient) / self.rates[0]

    @property
    def _loss_ntu(self) -> float:
        return self.exchanger.conductances.ua_ambient / self.rates[0]

    @property
    def _ambient_pull(self) -> float:
        return self._loss_ntu * (self.exchanger.ambient - self.inlets[0])

    def _invert(
        self, transform: Callable[[ComplexArray], ComplexArray], x: FloatArray
    ) -> FloatArray:
        x = np.maximum(x, 1e-30)
        return self.inlets[0] + invert(lambda p: transform(p / x) / x, self._outer_ntu * x)

    def _pulls(self, p: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Return how far the outer stream follows streams 2 and 3 at its own y."""
        ua = self.exchanger.conductances
        follows = (not self.exchanger.outer_mixed) / self.rates[0] / (p + self._outer_ntu)
        return ua.ua_12 * follows, ua.ua_13 * follows

    def _pair(self, p: ComplexArray) -> TubePair:
        ua = self.exchanger.conductances
        pull_2, pull_3 = self._pulls(p)
        rate_2, rate_3 = self.rates[1], self.rates[-1]
        second = (
            (ua.ua_12 * (1 - pull_2) + ua.ua_23) / rate_2,
            (ua.ua_12 * pull_3 + ua.ua_23) / rate_2,
        )
        third = (
            (ua.ua_13 * (1 - pull_3) + ua.ua_23) / rate_3,
            (ua.ua_13 * pull_2 + ua.ua_23) / rate_3,
        )
        if self.exchanger.layout.leading == 2:
            return TubePair(*second, *third)
        return TubePair(*third, *second)

    def _tubes(
        self, p: ComplexArray, entering: _Pair, y: ArrayLike
    ) -> tuple[ComplexArray, ComplexArray]:
        """Return the leading and the other stream at `y`, counted from the level."""
        pair, (leading, other) = self._pair(p), entering
        match self.exchanger.layout.other:
            case "parallel":
                return pair.parallel(leading, other, y)
            case "counter":
                return pair.counter(leading, other, y)
            case "return":
                return pair.counter(leading, pair.at_turn(leading), y)

    def _leaving(self, p: ComplexArray, entering: _Pair) -> list[ComplexArray]:
        """Return each tube fluid's outlet, counted from the level."""
        layout = self.exchanger.layout
        leading, other = self._tubes(p, entering, _TUBE_ENDS)
        other_out = other[1 if layout.other == "parallel" else 0]
        return [other_out] if layout.turns else [leading[1], other_out]

    def _uptake(self, p: ComplexArray, entering: _Pair) -> ComplexArray:
        """Return the heat that the tubes take up, over the outer stream's capacity rate."""
        fluids = zip(self.rates[1:], self._leaving(p, entering), entering, strict=False)
        gains = [rate * (leaving - inlet) for rate, leaving, inlet in fluids]
        return np.sum(gains, axis=0) / self.rates[0]

    def _level(self, p: ComplexArray) -> tuple[ComplexArray, _Pair]:
        """Return the temperature that the tubes tend to, and their inlets counted from it.

        That is the outer stream's own if it is mixed, and else what it would be with no tubes.
        """
        inlets = self.inlets[1] - self.inlets[0], self.inlets[-1] - self.inlets[0]
        pull, resistance = self._ambient_pull, p + self._loss_ntu
        if self.exchanger.outer_mixed:
            pull = pull - self._uptake(p, inlets)
            resistance = resistance - self._uptake(p, (1.0, 1.0))
        level = pull / (p * resistance)
        return level, (inlets[0] / p - level, inlets[1] / p - level)

    def _outer_mean(self, p: ComplexArray, entering: _Pair) -> ComplexArray:
        """Return the outer stream's mean over y, from its heat balance."""
        return (self._ambient_pull / p - self._uptake(p, entering)) / (p + self._loss_ntu)
