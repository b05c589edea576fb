"""The case file of a plant's sliding supply curve."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...config.settings import (
    Conductance,
    Name,
    NonNegative,
    Section,
    SettingError,
    SettingsFile,
    Temperature,
    blame,
    load_settings,
    quantity,
)
from ...config.units import Kind
from ...errors import InputError
from ...thermal.arrays import FloatArray
from .climate import AirState, Outdoors
from .heaters import Heater, Preheater, Radiators, Reheater
from .plant import Plant

_Parts = Annotated[float, Field(ge=0, le=100, strict=True)]
_Heat = Annotated[float, NonNegative, quantity(Kind.POWER)]


class WaterSettings(Section):
    """Design water temperatures. A heater's own replace those of `[water]`."""

    supply: Temperature | None = None
    returned: Temperature | None = Field(default=None, alias="return")

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.supply is None) != (self.returned is None):
            raise SettingError("give both supply and return.")
        return self


class _HeaterSettings(WaterSettings, ABC):
    @abstractmethod
    def make_heater(self, case: "CurveCase") -> Heater: ...

    def _design(self, case: "CurveCase") -> dict[str, Any]:
        water = case.water if self.supply is None else self
        if water.supply is None:
            raise InputError('the design water is missing. Add [water] with "supply" and "return".')
        return {
            "design_outdoor": case.outdoor.design,
            "room": case.room.temperature,
            "design_supply": water.supply,
            "design_return": water.returned,
        }


class RadiatorCurveSettings(_HeaterSettings):
    """A radiator curve. `room` replaces the plant's room temperature."""

    room: Temperature | None = None
    exponent: Annotated[float, Field(ge=1, le=2, strict=True)] = Radiators.exponent

    def make_heater(self, case: "CurveCase") -> Radiators:
        own_room = {} if self.room is None else {"room": self.room}
        return Radiators(**(self._design(case) | own_room), exponent=self.exponent)


class RadiatorSettings(RadiatorCurveSettings):
    kind: Literal["radiators"]
    name: Name = "radiators"


class RecirculationStep(Section):
    """The recirculation below an outdoor temperature."""

    outdoor: Temperature
    recirculation: _Parts


class PreheaterSettings(_HeaterSettings):
    kind: Literal["preheater"]
    name: Name = "preheater"
    humidifier_enthalpy: Annotated[float, quantity(Kind.ENTHALPY)]
    recirculation: _Parts = 0.0
    below: tuple[RecirculationStep, ...] = ()
    rated_outlet: Temperature | None = None

    def make_heater(self, case: "CurveCase") -> Preheater:
        steps = {round(step.outdoor, 9): step.recirculation for step in self.below}
        if len(steps) < len(self.below):
            raise InputError("two steps of recirculation are at one temperature. Remove one.")
        room_humidity = case.room.humidity_at(case.outdoor.pressure)
        if room_humidity is None and (self.recirculation or steps):
            raise InputError("recirculation needs the room's humidity. Add it to [room].")
        if not case.outdoor.has_humidity:
            raise InputError("a preheater needs the outdoor humidity. Add it to [outdoor].")
        return Preheater(
            **self._design(case),
            enthalpy=self.humidifier_enthalpy,
            outdoor_humidity=case.outdoor.humidity_at,
            room_humidity=room_humidity or 0.0,
            recirculation=self.recirculation,
            recirculation_below=tuple(steps.items()),
            rated_outlet=self.rated_outlet,
        )


class ReheaterSettings(_HeaterSettings):
    kind: Literal["reheater"]
    name: Name = "reheater"
    inlet: Temperature
    air_capacity_rate: Conductance
    transmission_loss: _Heat
    internal_gains: _Heat = 0.0
    rated_outlet: Temperature | None = None

    def make_heater(self, case: "CurveCase") -> Reheater:
        air_side = self.model_dump(exclude={"kind", "name", "supply", "returned"})
        return Reheater(**self._design(case), **air_side)


_AnyHeater = Annotated[
    RadiatorSettings | PreheaterSettings | ReheaterSettings, Field(discriminator="kind")
]


class CurveCase(SettingsFile):
    """A plant, its climate, and the outdoor temperatures to tabulate."""

    outdoor: Outdoors
    room: AirState
    water: WaterSettings = Field(default_factory=WaterSettings)
    radiator_curve: RadiatorCurveSettings | None = None
    heater: Annotated[list[_AnyHeater], Field(min_length=1)]

    @model_validator(mode="after")
    def _builds(self) -> Self:
        _ = self.plant
        return self

    @cached_property
    def plant(self) -> Plant:
        """The heaters. With no `[radiator_curve]`, the plant's first radiators stand for it."""
        heaters: dict[str, Heater] = {}
        for at, settings in enumerate(self.heater):
            if settings.name in heaters:
                raise SettingError(
                    f'two heaters are called "{settings.name}". Give each a name.', "heater", at
                )
            with blame("heater", at):
                heaters[settings.name] = settings.make_heater(self)
        if self.radiator_curve is None:
            return Plant(heaters, _conventional_curve(list(heaters.values())))
        with blame("radiator_curve"):
            return Plant(heaters, self.radiator_curve.make_heater(self))

    @property
    def temperatures(self) -> FloatArray:
        """The outdoor temperatures of the table, °C: ends, round steps and switching points."""
        coldest, warmest, step = self.outdoor.coldest, self.outdoor.warmest, self.outdoor.step
        steps = step * np.arange(math.ceil(coldest / step), math.floor(warmest / step) + 1)
        preheaters = [heater for heater in self.heater if isinstance(heater, PreheaterSettings)]
        switches = [change.outdoor for heater in preheaters for change in heater.below]
        return np.unique(np.round([coldest, *steps, *switches, warmest], 9).clip(coldest, warmest))


def _conventional_curve(heaters: list[Heater]) -> Radiators:
    if radiators := [heater for heater in heaters if isinstance(heater, Radiators)]:
        return radiators[0]
    hottest = max(heaters, key=lambda heater: heater.design_supply)
    return Radiators(
        design_outdoor=hottest.design_outdoor,
        room=hottest.room,
        design_supply=hottest.design_supply,
        design_return=hottest.design_return,
    )


def load_curve_case(path: str | Path) -> CurveCase:
    """Read a curve case. `case.plant.curve(case.temperatures)` gives its table.

    Args:
        path: the case's TOML file.

    >>> from hxlab.data import example_folder
    >>> case = load_curve_case(example_folder("curves") / "plant-2.toml")
    >>> print(f"{case.plant.curve(case.outdoor.design).supply[0]:.1f}")
    90.0
    """
    return load_settings(path, CurveCase)
