"""What the rest of hxlab may ask of whatever flows on one side of the wall."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, floats


class Medium(ABC):
    """A single-phase `Fluid`, or a `PhaseChange` that stays at one temperature.

    Flows are in kg/s, temperatures in °C and heat in W. Either kind may be hot or cold.
    """

    changes_phase: ClassVar[bool] = False

    @property
    def is_gas(self) -> bool:
        """Whether a flow meter in this stream sees a gas."""
        return False

    @property
    def fixed_temperature(self) -> float | None:
        """The temperature, °C, at which the medium's own description holds it, if at any."""
        return None

    @property
    @abstractmethod
    def t_range(self) -> tuple[float, float]:
        """The temperatures, °C, between which the medium's data hold."""

    @abstractmethod
    def mean_cp(self, t1: ArrayLike, t2: ArrayLike) -> FloatArray:
        """Return Δh/Δt, J/(kg·K), between two temperatures."""

    def capacity_rate(self, flow: ArrayLike, inlet: ArrayLike, outlet: ArrayLike) -> FloatArray:
        """Return W, in W/K, between `inlet` and `outlet`."""
        return floats(flow) * self.mean_cp(inlet, outlet)

    @abstractmethod
    def outlet_after(self, flow: ArrayLike, inlet: ArrayLike, gain: ArrayLike) -> FloatArray:
        """Return the outlet once the flow has taken up `gain`; a loss is negative."""

    def flow_at(self, flow: ArrayLike, inlet: ArrayLike, duty: ArrayLike) -> FloatArray:
        """Return the flow at a duty: the one given, unless the duty sets it."""
        return floats(flow)


class PhaseChange(Medium):
    """A medium that condenses or boils at its inlet temperature, whatever heat it passes.

    Its capacity rate is infinite and the duty sets its flow, so a `flow` given for it is not used.
    """

    changes_phase: ClassVar[bool] = True

    @abstractmethod
    def latent_heat(self, t: ArrayLike) -> FloatArray:
        """Return the heat, J/kg and above zero, of the change of phase at `t` °C."""

    def mean_cp(self, t1: ArrayLike, t2: ArrayLike) -> FloatArray:
        return np.full(np.shape(t2), np.inf)

    def capacity_rate(self, flow: ArrayLike, inlet: ArrayLike, outlet: ArrayLike) -> FloatArray:
        return self.mean_cp(inlet, outlet)

    def outlet_after(self, flow: ArrayLike, inlet: ArrayLike, gain: ArrayLike) -> FloatArray:
        return floats(inlet) + np.zeros_like(gain)

    def flow_at(self, flow: ArrayLike, inlet: ArrayLike, duty: ArrayLike) -> FloatArray:
        return floats(duty) / self.latent_heat(inlet)
