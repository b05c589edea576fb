"""The water temperatures that a heater at constant flows needs [Rikalović, control].

Temperatures are in °C, and humidity is kg of vapour per kg of dry air.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...thermal.arrays import FloatArray, floats


@dataclass(frozen=True, eq=False)
class Demand:
    """What a heater needs. `load` is its duty over its rated duty, and 0 where it is off."""

    load: FloatArray
    supply: FloatArray
    returned: FloatArray


@dataclass(frozen=True, kw_only=True)
class Heater(ABC):
    """A heater chosen for `design_supply` and `design_return` water at `design_outdoor`."""

    design_outdoor: float
    room: float = 20.0
    design_supply: float = 90.0
    design_return: float = 70.0

    def __post_init__(self) -> None:
        if self.design_outdoor >= self.room:
            raise InputError(
                f"the design outdoor temperature ({self.design_outdoor:g} °C) is not below the "
                f"room's ({self.room:g} °C). Is its minus sign missing?"
            )
        if self.design_return >= self.design_supply:
            raise InputError(
                f"the return ({self.design_return:g} °C) is not below the supply "
                f"({self.design_supply:g} °C). Are they swapped?"
            )

    @abstractmethod
    def demand(self, outdoor: ArrayLike) -> Demand:
        """Return the load and the water temperatures at these outdoor temperatures."""

    def _building_load(self, outdoor: ArrayLike) -> FloatArray:
        """Return Ψ, the transmission loss over that at the design point [eq. 3]."""
        return (self.room - floats(outdoor)) / (self.room - self.design_outdoor)


@dataclass(frozen=True, kw_only=True)
class Radiators(Heater):
    """Supply and return = room + Δt_design·Ψ^(1/exponent) ± Ψ·(design drop)/2 [eqs. 1 and 2].

    Δt_design is the mean water temperature over the room's. Far beyond the design load that
    arithmetic mean would put the return below the room; it is held at the room's there.

    Args:
        design_outdoor: the outdoor temperature of the design point, in °C.
        room: the room's temperature, in °C.
        design_supply, design_return: the water's temperatures at the design point, in °C.
        exponent: the power of the mean excess temperature that the radiators' duty follows.

    >>> print(Radiators(design_outdoor=-18.0).demand(1.0).load)
    0.5
    """

    exponent: float = 1.33

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.design_return <= self.room:
            raise InputError(
                f"water that returns at {self.design_return:g} °C cannot heat a room at "
                f"{self.room:g} °C. Check both temperatures."
            )

    def demand(self, outdoor: ArrayLike) -> Demand:
        load = np.maximum(self._building_load(outdoor), 0.0)
        excess = (self.design_supply + self.design_return) / 2 - self.room
        drop = (self.design_supply - self.design_return) * load
        returned = self.room + np.maximum(excess * load ** (1 / self.exponent) - drop / 2, 0.0)
        return Demand(load, returned + drop, returned)


@dataclass(frozen=True, kw_only=True)
class AirHeater(Heater):
    """A coil, whose φ = air rise / (supply − air inlet) is one constant at constant flows.

    So supply = air inlet + rise/φ, and the water's drop is in proportion to the rise [eq. 12].
    `rated_outlet` is the air outlet that the coil gives at the design point, where that differs
    from what the plant needs.
    """

    rated_outlet: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        inlet, outlet = self._rated_air()
        if outlet <= inlet:
            raise InputError(
                f"at the design point the air enters at {inlet:.1f} °C and is to leave at "
                f"{outlet:.1f} °C, so there is nothing to heat. Check this heater's data."
            )
        if outlet >= self.design_supply or inlet >= self.design_return:
            raise InputError(
                f"water at {self.design_supply:g}/{self.design_return:g} °C cannot heat air from "
                f"{inlet:.1f} to {outlet:.1f} °C, as the design point asks. Check this heater's "
                "data, or raise the water temperatures."
            )

    @abstractmethod
    def air(self, outdoor: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Return the air's inlet temperature, and the outlet temperature that it needs."""

    @property
    def effectiveness(self) -> float:
        """φ, from the design point."""
        inlet, outlet = self._rated_air()
        return (outlet - inlet) / (self.design_supply - inlet)

    def demand(self, outdoor: ArrayLike) -> Demand:
        rated_inlet, rated_outlet = self._rated_air()
        inlet, outlet = self.air(outdoor)
        rise = np.maximum(outlet - inlet, 0.0)
        load = rise / (rated_outlet - rated_inlet)
        supply = inlet + rise / self.effectiveness
        return Demand(load, supply, supply - load * (self.design_supply - self.design_return))

    def _design_air(self) -> tuple[FloatArray, FloatArray]:
        return self.air(self.design_outdoor)

    def _rated_air(self) -> tuple[float, float]:
        inlet, outlet = self._design_air()
        return float(inlet), float(outlet) if self.rated_outlet is None else self.rated_outlet


@dataclass(frozen=True, kw_only=True)
class Preheater(AirHeater):
    """Heats outdoor air, mixed with room air, for a humidifier.

    The coil is rated with `recirculation` itself, and keeps that one φ throughout.

    Args:
        design_outdoor: the outdoor temperature of the design point, in °C.
        room: the room's temperature, in °C.
        design_supply, design_return: the water's temperatures at the design point, in °C.
        rated_outlet: the air outlet, in °C, that the coil gives at the design point, where that
            differs from what the plant needs.
        enthalpy: what the humidifier needs of the air, in J per kg of dry air.
        outdoor_humidity: gives kg of vapour per kg of dry air at outdoor temperatures in °C.
        room_humidity: the room air's, in kg/kg.
        recirculation: the parts of room air to one of outdoor air.
        recirculation_below: pairs of an outdoor temperature, in °C, and the parts that replace
            `recirculation` below it.
    """

    enthalpy: float
    outdoor_humidity: Callable[[FloatArray], FloatArray]
    room_humidity: float = 0.0
    recirculation: float = 0.0
    recirculation_below: tuple[tuple[float, float], ...] = ()

    def air(self, outdoor: ArrayLike) -> tuple[FloatArray, FloatArray]:
        outdoor = floats(outdoor)
        parts = np.full(outdoor.shape, self.recirculation)
        for threshold, changed in sorted(self.recirculation_below, reverse=True):
            parts[outdoor < threshold] = changed
        return self._air_with(outdoor, parts)

    def _design_air(self) -> tuple[FloatArray, FloatArray]:
        return self._air_with(floats(self.design_outdoor), floats(self.recirculation))

    def _air_with(self, outdoor: FloatArray, parts: FloatArray) -> tuple[FloatArray, FloatArray]:
        inlet = (parts * self.room + outdoor) / (1 + parts)
        humidity = (parts * self.room_humidity + self.outdoor_humidity(outdoor)) / (1 + parts)
        # The paper's enthalpy of moist air, i = t + x·(2493 + 1.97·t) in kJ/kg [eq. 13].
        return inlet, (self.enthalpy / 1e3 - 2493 * humidity) / (1 + 1.97 * humidity)


@dataclass(frozen=True, kw_only=True)
class Reheater(AirHeater):
    """Heats air from the humidifier's outlet, `inlet`, until it covers the room's net loss.

    outlet = room + (transmission_loss·Ψ − internal_gains) / W_air, in W and W/K [eqs. 20 to 22].

    Args:
        design_outdoor: the outdoor temperature of the design point, in °C.
        room: the room's temperature, in °C.
        design_supply, design_return: the water's temperatures at the design point, in °C.
        rated_outlet: the air outlet, in °C, that the coil gives at the design point, where that
            differs from what the plant needs.
        inlet: the air's temperature after the humidifier, in °C.
        air_capacity_rate: W_air, the air's flow times its cp, in W/K.
        transmission_loss: the room's loss at the design point, in W.
        internal_gains: the heat from people, lights and machines, in W.
    """

    inlet: float
    air_capacity_rate: float
    transmission_loss: float
    internal_gains: float = 0.0

    def air(self, outdoor: ArrayLike) -> tuple[FloatArray, FloatArray]:
        net_loss = self.transmission_loss * self._building_load(outdoor) - self.internal_gains
        return np.full(net_loss.shape, self.inlet), self.room + net_loss / self.air_capacity_rate
