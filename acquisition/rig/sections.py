"""The rig file: the exchanger under test, its fluids, its channels and how to judge them."""

import datetime
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ...config.settings import (
    Area,
    Name,
    Names,
    Pressure,
    Section,
    SettingError,
    SettingsFile,
    Share,
    Temperature,
    TemperatureDifference,
    load_settings,
    parse_settings,
)
from ...config.streams import StreamSettings
from ...config.units import Kind, split_quantity
from ...errors import InputError, suggest
from ...thermal import Arrangement, parse_arrangement
from ..instruments.settings import InstrumentSettings
from ..tables.settings import TableSettings
from .channels import KINDS, LABELS, Channel, Terms
from .rules import check_channels, stream_of, unmeasured
from .signals import Accuracy, Signal, check_parts, column_kinds, make_signal
from .steady import SteadySettings


class Exchanger(Section):
    """The unit under test. With no `area`, results stop at UA."""

    id: Name
    arrangement: str
    area: Area | None = None
    area_u: Terms | None = None
    hot_area: Area | None = None
    cold_area: Area | None = None
    correction: Annotated[float, Field(gt=0, le=1)] = 1.0
    tube_side: Literal["hot", "cold"] = "hot"
    conductance_ratio: Annotated[float, Field(ge=0)] | None = None
    outer_mixed: bool = True
    description: str | None = None
    manufacturer: str | None = None
    serial: str | None = None

    @model_validator(mode="after")
    def _parts_parse(self) -> Self:
        for key, attribute in (("arrangement", "flow_arrangement"), ("area_u", "area_accuracy")):
            try:
                getattr(self, attribute)
            except InputError as error:
                raise SettingError(str(error), key) from None
        return self

    @cached_property
    def flow_arrangement(self) -> Arrangement:
        keys = {"tube_side", "conductance_ratio", "outer_mixed"} & self.model_fields_set
        return parse_arrangement(self.arrangement, **{key: getattr(self, key) for key in keys})

    @property
    def area_accuracy(self) -> Accuracy | None:
        return Accuracy.parse(self.area_u, Kind.AREA) if self.area_u else None


class RigStream(StreamSettings):
    """A stream under test. `cp_u` is the relative standard uncertainty of its heat capacity."""

    cp_u: Share | None = None


class Standard(Section):
    """The conditions that results are reduced to; the defaults are Volokhov's."""

    hot_mean: Temperature = 80.0
    cold_in: Temperature = 15.0
    pressure: Pressure = 101_325.0
    hold: Literal["volume", "mass"] = "volume"

    @model_validator(mode="after")
    def _heats(self) -> Self:
        if self.hot_mean <= self.cold_in:
            raise SettingError("hot_mean must be above cold_in. Are the two swapped?")
        return self


class Limits(Section):
    """Where a point earns a warning."""

    balance: Share = 0.05
    temperature_change: TemperatureDifference = 1.0


def _as_moment(value: Any) -> Any:
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, int | float):
        raise InputError("write a date such as 2024-03-01.")
    return value


class RunDetails(Section):
    """When the test was run and by whom. A date in the data file comes first."""

    date: Annotated[datetime.datetime, BeforeValidator(_as_moment)] | None = None
    operator: str | None = None
    tags: Names = ()


class ZeroCheck(Section):
    """A point of the file at which all four stream thermometers stood at one temperature."""

    point: Annotated[str, Field(coerce_numbers_to_str=True)]
    correct: bool = False


class Rig(SettingsFile):
    """A checked rig file. Get one from `load_rig` or `parse_rig`."""

    is_finished: ClassVar[bool] = True

    exchanger: Exchanger
    hot: RigStream
    cold: RigStream
    channels: dict[str, Channel]
    standard: Standard | None = None
    limits: Limits = Field(default_factory=Limits)
    steady: SteadySettings = Field(default_factory=SteadySettings)
    file: TableSettings = Field(default_factory=TableSettings)
    test: RunDetails = Field(default_factory=RunDetails)
    zero_check: ZeroCheck | None = None
    instruments: dict[str, InstrumentSettings] = Field(default_factory=dict)

    @field_validator("channels", mode="before")
    @classmethod
    def _known_channels(cls, channels: Any) -> Any:
        known = [*KINDS, *LABELS]
        for name in channels if isinstance(channels, Mapping) else ():
            if name not in known:
                raise SettingError(f'unknown channel "{name}". {suggest(name, known, 30)}', name)
        return channels

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_channels(self)
        for name, channel in self.measured.items():
            try:
                check_parts(name, channel)
                kinds = column_kinds(name, channel)
                # Where the header will give the unit, any unit of the right kind checks the rest.
                if unit := _stated_unit(channel) or (len(kinds) == 1 and kinds[0].usual[0]):
                    make_signal(name, channel, unit, stream_of(self, name))
            except InputError as error:
                raise SettingError(
                    str(error), "channels", name, *getattr(error, "key", ())
                ) from None
        return self

    @property
    def measured(self) -> dict[str, Channel]:
        """The channels that hold a quantity, as opposed to a label or a time."""
        return {name: channel for name, channel in self.channels.items() if name in KINDS}

    @property
    def from_balance(self) -> str | None:
        """The flow or outlet that is not measured, and so comes from the heat balance."""
        return next(iter(unmeasured(self)), None)

    def stream(self, side: Literal["hot", "cold"]) -> RigStream:
        """Return the section `[hot]` or `[cold]`."""
        return self.hot if side == "hot" else self.cold

    def sensors(self, channel: str) -> list[str]:
        """Return the columns of a readings frame that make up a channel."""
        count = self.channels[channel].sensor_count
        return [channel] if count == 1 else [f"{channel}.{n}" for n in range(1, count + 1)]

    def signal(self, name: str) -> Signal:
        """Return a channel ready to read, which needs its unit to be known."""
        channel = self.channels[name]
        try:
            unit = _stated_unit(channel)
            if unit is None:
                usual = column_kinds(name, channel)[0].usual[0]
                raise InputError(
                    f'neither the rig file nor the header of "{channel.columns[0]}" gives a unit. '
                    f'Add one, such as unit = "{usual}".'
                )
            return make_signal(name, channel, unit, stream_of(self, name))
        except InputError as error:
            raise self.fault(str(error), "channels", name, *getattr(error, "key", ())) from None

    def with_units(self, units: Mapping[str, str]) -> Self:
        """Return the rig with some channels' units filled in, as from a file's header."""
        filled = {
            name: self.channels[name].model_copy(update={"unit": unit})
            for name, unit in units.items()
        }
        return self.model_copy(update={"channels": self.channels | filled})


def _stated_unit(channel: Channel) -> str | None:
    return channel.unit if channel.value is None else split_quantity(channel.value, "kg/min")[1]


def parse_rig(text: str, name: str = "the rig file") -> Rig:
    """Check the text of a rig file. `name` stands for it in messages."""
    return parse_settings(text, name, Rig)


def load_rig(path: str | Path) -> Rig:
    """Read and check a rig file."""
    return load_settings(path, Rig)
