"""Crossflow over tubes in which one stream goes out and comes back [Składzień and Prus].

Of their three streams, the two in the tubes are then one fluid, and the exchanger has four
terminal temperatures like any other.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import FloatArray
from ..laplace import ComplexArray, invert
from .base import Arrangement, Side, ordered
from .crossflow import mixed_stream_theta
from .elementary import inverse_mean_decay


@dataclass(frozen=True)
class ReturningTubes(Arrangement):
    """Two legs joined at the far end. UA is that between the outer stream and the tubes.

    In surroundings at one temperature, a tube of NTU b has 1/θ = b/2 + δ·coth δ, with
    δ² = (b/2)·(b/2 + 2β) and β the NTU between its legs. That serves a mixed outer stream as it
    is. For an unmixed one, of NTU a, it holds for the Laplace transform along that stream, with
    b·p/(p + a) for b.
    """

    conductance_ratio: float
    tube_side: Side = "hot"
    outer_mixed: bool = True
    largest_ntu: ClassVar[float] = 1e4

    @property
    def peaks(self) -> bool:
        return not self.outer_mixed

    @property
    @abstractmethod
    def _leg_coupling(self) -> tuple[float, float]:
        """How the legs are linked through the wall, and through an unmixed outer stream.

        The first is the conductance directly between them, over UA. The second is the product of
        their shares of UA.
        """

    def _theta(self, hot: FloatArray, cold: FloatArray) -> FloatArray:
        tube, outer = ordered(self.tube_side, hot, cold)
        through_wall, through_outer = self._leg_coupling
        if self.outer_mixed:
            root = tube * np.sqrt(1 + 4 * through_wall)
            return mixed_stream_theta(outer, 1 / (inverse_mean_decay(root) + (tube - root) / 2))

        def transform(p: ComplexArray) -> ComplexArray:
            response = 1 / (p + outer)
            half = tube / 2 * p * response
            between = tube * (through_wall + through_outer * outer * response)
            delta = np.sqrt(half * (half + 2 * between)) + 1e-100
            return response / (p * (half + delta / np.tanh(delta)))

        return invert(transform, outer)


@dataclass(frozen=True)
class FieldTubes(ReturningTubes):
    """Field (bayonet) tubes. `conductance_ratio` is the inner wall's UA over the outer wall's.

    The stream enters by the inner tube or, if `reversed`, by the annulus. The duty is the same.
    """

    reversed: bool = False

    @property
    def name(self) -> str:
        return "field-reversed" if self.reversed else "field"

    @property
    def _leg_coupling(self) -> tuple[float, float]:
        return self.conductance_ratio, 0.0


@dataclass(frozen=True)
class LoopTubes(ReturningTubes):
    """Loop (hairpin) tubes. `conductance_ratio` is the return leg's UA over the first leg's."""

    @property
    def name(self) -> str:
        return "loop"

    @property
    def _leg_coupling(self) -> tuple[float, float]:
        return 0.0, self.conductance_ratio / (1 + self.conductance_ratio) ** 2
