"""What the rest of hxlab may ask of whatever flows on one side of the wall."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from . import moist_air
from .arrays import BoolArray, FloatArray, floats


class Medium(ABC):
    """A single-phase `Fluid`, or a `PhaseChange` that stays at one temperature.

    Flows are in kg/s, temperatures in °C and heat in W. Either kind may be hot or cold.
    """

    changes_phase: ClassVar[bool] = False

    @property
    def action(self) -> str:
        """What messages say that the medium does, where it `changes_phase`."""
        return "the stream changes phase"

    @property
    def is_gas(self) -> bool:
        """Whether a flow meter in this stream sees a gas."""
        return False

    @property
    def fixed_temperature(self) -> float | None:
        """The temperature, °C, at which the medium's own description holds it, if at any."""
        return None

    @property
    def moisture(self) -> tuple[FloatArray, FloatArray]:
        """The vapour that may drip out of it, in kg per kg of dry gas, and its pressure in Pa."""
        return floats(0.0), floats(np.nan)

    def with_humidity(self, humidity: FloatArray) -> "Medium":
        """Return the same medium with this much vapour, if it is one that holds any."""
        return self

    @property
    def dew_point(self) -> FloatArray:
        """The temperature, °C, below which a surface is wet; NaN where nothing can drip."""
        return moist_air.dew_point(*self.moisture)

    @property
    @abstractmethod
    def t_range(self) -> tuple[float, float]:
        """The temperatures, °C, between which the medium's data hold."""

    @abstractmethod
    def mean_cp(self, t1: ArrayLike, t2: ArrayLike) -> FloatArray:
        """Return Δh/Δt, J/(kg·K), between two temperatures."""

    @abstractmethod
    def gain_per_kg(
        self, inlet: ArrayLike, outlet: ArrayLike, saturation: ArrayLike | None = None
    ) -> FloatArray:
        """Return the heat, J/kg, taken up on the way to `outlet`; a loss is negative.

        A change of phase on that way is at `saturation`, or else at `inlet`.
        """

    def capacity_rate(self, flow: ArrayLike, inlet: ArrayLike, outlet: ArrayLike) -> FloatArray:
        """Return W, in W/K, between `inlet` and `outlet`."""
        return floats(flow) * self.mean_cp(inlet, outlet)

    @abstractmethod
    def outlet_after(self, flow: ArrayLike, inlet: ArrayLike, gain: ArrayLike) -> FloatArray:
        """Return the outlet once the flow has taken up `gain`; a loss is negative."""

    def flow_at(self, flow: ArrayLike, inlet: ArrayLike, duty: ArrayLike) -> FloatArray:
        """Return the flow at a duty: the one given, unless the duty sets it."""
        return floats(flow)

    def holds(self, t: ArrayLike) -> BoolArray:
        """Tell which temperatures are inside `t_range`."""
        low, high = self.t_range
        return (floats(t) >= low) & (floats(t) <= high)

    def describe_glide(self) -> str | None:
        """Return a sentence on which temperature a pressure is taken for, if it has several."""
        return None

    def describe_range(self) -> str:
        """Return `t_range` as the end of a sentence whose subject is the fluid."""
        low, high = self.t_range
        return f"keeps its phase and known properties only from {low:.1f} to {high:.1f} °C"

    def require(self, t: ArrayLike, what: str) -> None:
        """Raise if `what`, a temperature such as "hot_in", is outside `t_range`."""
        if (outside := floats(t)[~self.holds(t)]).size:
            raise InputError(
                f"{what} is {outside.flat[0]:.1f} °C, but this fluid {self.describe_range()}. "
                "Check the temperature, the fluid and its pressure."
            )


class PhaseChange(Medium):
    """A medium that condenses or boils at its inlet temperature, whatever heat it passes.

    Its capacity rate is infinite and the duty sets its flow, so a `flow` given for it is not used.
    """

    changes_phase: ClassVar[bool] = True

    @property
    def has_saturation_line(self) -> bool:
        """Whether a pressure tells the temperature."""
        return True

    def glide(self, pressure: ArrayLike) -> FloatArray:
        """Return how far, in K, the dew point lies above the bubble point."""
        return np.zeros(np.shape(pressure))

    @abstractmethod
    def saturation(self, pressure: ArrayLike) -> FloatArray:
        """Return where the phase changes, °C, at an absolute pressure in Pa; NaN off the line."""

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
