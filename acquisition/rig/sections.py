"""A rig file's sections: the exchanger, its fluids, its channels and how to judge them."""

import datetime
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ...config.exchanger import ExchangerKeys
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
    blame,
)
from ...config.streams import REFRIGERANTS, StreamSettings
from ...config.units import Kind, ask_for_unit
from ...errors import InputError, suggest
from ...thermal.arrangements import SIDES, Arrangement, Side, parse_arrangement
from ..instruments.settings import InstrumentSettings
from ..tables.settings import TableSettings
from .channels import KINDS, LABELS, OUTLET_HUMIDITIES, Channel, Terms
from .exchangers import Chosen, Exchangers
from .geometry import PassageSettings, WallSettings
from .signals import Accuracy, Signal, column_kinds, make_signal
from .steady import SteadySettings, TimeRange


class Exchanger(ExchangerKeys):
    """The unit under test. With no `area`, results stop at UA."""

    id: Name
    arrangement: str
    area_u: Terms | None = None
    hot_area: Area | None = None
    cold_area: Area | None = None
    wall: WallSettings | None = None
    description: str | None = None
    manufacturer: str | None = None
    serial: str | None = None

    @model_validator(mode="after")
    def _parts_parse(self) -> Self:
        with blame("arrangement"):
            _ = self.flow_arrangement
        with blame("area_u"):
            _ = self.area_accuracy
        if self.wall and not (self.wall.area or (self.hot_area and self.cold_area)):
            raise SettingError(
                "its area is not known. Add area, or hot_area and cold_area.", "wall"
            )
        return self

    @cached_property
    def flow_arrangement(self) -> Arrangement:
        return parse_arrangement(self.arrangement, **self.tube_options)

    def side_area(self, side: Side) -> float | None:
        """Return a side's own area, m², fins included."""
        return self.hot_area if side == "hot" else self.cold_area

    @property
    def wall_resistance(self) -> float | None:
        """That of the whole wall, in K/W, if it is described."""
        if (wall := self.wall) is None:
            return None
        area = wall.area or min(self.hot_area or 0.0, self.cold_area or 0.0)
        return wall.thickness / (wall.conductivity * area)

    @property
    def area_accuracy(self) -> Accuracy | None:
        return Accuracy.parse(self.area_u, Kind.AREA) if self.area_u else None


class RigStream(StreamSettings):
    """A stream under test. `cp_u` is the relative standard uncertainty of its heat capacity."""

    cp_u: Share | None = None
    geometry: PassageSettings | None = None


def _undescribed(side: Side) -> RigStream:
    return RigStream.model_validate({"fluid": REFRIGERANTS[side]})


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
    """Where a point earns a warning, and where it is rejected as impossible or as idle."""

    balance: Share = 0.05
    moisture_balance: Share = 0.1
    impossible_balance: Share = 0.5
    # A meter seldom reads exactly zero at rest, and seldom spans more than 50 to 1 at work.
    idle_flow: Share = 0.02
    temperature_change: TemperatureDifference = 1.0


def _as_moment(value: Any) -> Any:
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, int | float):
        raise InputError("write a date such as 2024-03-01.")
    return value


class RunDetails(Section):
    """When the test was run and by whom, and which side's `duty` counts.

    A date in the data file comes first.
    """

    date: Annotated[datetime.datetime, BeforeValidator(_as_moment)] | None = None
    operator: str | None = None
    tags: Names = ()
    duty: Literal["mean", "weighted", "hot", "cold"] = "mean"


class ZeroCheck(Section):
    """A point of the file at which all four stream thermometers stood at one temperature."""

    point: Annotated[str, Field(coerce_numbers_to_str=True)]
    correct: bool = False


class RigSections(SettingsFile):
    """The sections of a rig file, each sound in itself. A `Rig` holds them against each other."""

    is_finished: ClassVar[bool] = True

    exchanger: Exchanger
    # A stream that the file leaves out is one at a temperature that is not known.
    hot: RigStream = Field(default_factory=lambda: _undescribed("hot"))
    cold: RigStream = Field(default_factory=lambda: _undescribed("cold"))
    channels: dict[str, Channel]
    standard: Standard | None = None
    limits: Limits = Field(default_factory=Limits)
    steady: SteadySettings = Field(default_factory=SteadySettings)
    file: TableSettings = Field(default_factory=TableSettings)
    test: RunDetails = Field(default_factory=RunDetails)
    zero_check: ZeroCheck | None = None
    instruments: dict[str, InstrumentSettings] = Field(default_factory=dict)
    exchangers: Exchangers | None = None
    chosen: Chosen | None = None
    windows: dict[Name, TimeRange] | None = None

    @model_validator(mode="before")
    @classmethod
    def _apply_choice(cls, table: Any) -> Any:
        """The chosen exchanger's keys replace the common ones. Any fault is left to its field."""
        try:
            several = Exchangers.model_validate(table["exchangers"])
            label = Chosen.model_validate(table["chosen"]).label
            return {**table, "exchanger": several.keys_of(label, table["exchanger"])}
        except (KeyError, TypeError, AttributeError, ValueError):
            return table

    @model_validator(mode="before")
    @classmethod
    def _one_stream_needs_no_arrangement(cls, table: Any) -> Any:
        is_alone = isinstance(table, Mapping) and sum(side in table for side in SIDES) == 1
        if is_alone and isinstance(exchanger := table.get("exchanger"), Mapping):
            return {**table, "exchanger": {"arrangement": "counterflow", **exchanger}}
        return table

    @model_validator(mode="after")
    def _geometry_has_its_area(self) -> Self:
        for side in SIDES:
            if (geometry := self.stream(side).geometry) is None:
                continue
            if self.stream(side).changes_phase:
                message = "a stream that changes phase has no Reynolds number. Remove this."
                raise SettingError(message, side, "geometry")
            # `area` will not do, since the two sides of a finned tube differ twentyfold.
            if (area := self.exchanger.side_area(side)) is None:
                message = f"it needs this side's own surface. Add {side}_area under [exchanger]."
                raise SettingError(message, side, "geometry")
            if geometry.fins and geometry.fins.area >= area:
                message = f"the fins are part of {side}_area, so theirs must be less. Check both."
                raise SettingError(message, side, "geometry", "fins", "area")
        return self

    @property
    def sides(self) -> tuple[Side, ...]:
        """The streams that the file describes. With one, there is a duty and no k."""
        return tuple(side for side in SIDES if side in self.model_fields_set)

    @property
    def is_of_several(self) -> bool:
        """Whether a column names the exchanger, and none has been chosen yet."""
        return self.exchangers is not None and self.chosen is None

    @property
    def file_settings(self) -> TableSettings:
        """`[file]`, with the chosen exchanger among the labels that a row must have."""
        if not (self.exchangers and self.chosen):
            return self.file
        rows = {**self.file.rows, self.exchangers.column: (self.chosen.label,)}
        return self.file.model_copy(update={"rows": rows})

    @field_validator("channels", mode="before")
    @classmethod
    def _known_channels(cls, channels: Any) -> Any:
        known = [*KINDS, *LABELS]
        for name in channels if isinstance(channels, Mapping) else ():
            if name not in known:
                raise SettingError(f'unknown channel "{name}". {suggest(name, known, 30)}', name)
        return channels

    @property
    def measured(self) -> dict[str, Channel]:
        """The channels that hold a quantity, as opposed to a label or a time."""
        return {name: channel for name, channel in self.channels.items() if name in KINDS}

    @property
    def unmeasured(self) -> list[str]:
        """The terms of the heat balance that no channel gives."""
        flows = [f"{side}_flow" for side in SIDES if self.stream(side).has_duty]
        # After a change of phase, a stream whose outlet is not measured is taken to be saturated.
        outlets = [f"{side}_out" for side in SIDES if not self.stream(side).changes_phase]
        return [name for name in (*flows, *outlets) if name not in self.channels]

    @property
    def checks_balance(self) -> bool:
        """Whether both streams' duties are measured."""
        return self.hot.has_duty and self.cold.has_duty and not self.unmeasured

    @property
    def outlet_humidity(self) -> str | None:
        """The channel that tells how moist the hot air leaves, without which no point is wet."""
        return next((name for name in OUTLET_HUMIDITIES if name in self.channels), None)

    @property
    def from_balance(self) -> str | None:
        """The flow or outlet that is not measured, and so comes from the heat balance."""
        return next(iter(self.unmeasured), None)

    def stream(self, side: Side) -> RigStream:
        """Return the section `[hot]` or `[cold]`."""
        return self.hot if side == "hot" else self.cold

    def stream_of(self, channel: str) -> RigStream | None:
        """Return the stream that a channel such as `hot_dp` measures."""
        return {"hot": self.hot, "cold": self.cold}.get(channel.partition("_")[0])

    def meter_place(self, side: Side) -> str:
        """Return the channel that gives the temperature at a stream's flow meter."""
        flow, own = self.channels[f"{side}_flow"], f"{side}_meter_temperature"
        if stated := flow.at or (flow.meter and flow.meter.at):
            return stated
        if own in self.channels:
            return own
        return f"{side}_out" if self.stream(side).condenses else f"{side}_in"

    def sensors(self, channel: str) -> list[str]:
        """Return the columns of a readings frame that make up a channel."""
        count = self.channels[channel].sensor_count
        return [channel] if count == 1 else [f"{channel}.{n}" for n in range(1, count + 1)]

    def signal(self, name: str) -> Signal:
        """Return a channel ready to read, which needs its unit to be known."""
        channel = self.channels[name]
        try:
            if (unit := channel.stated_unit) is None:
                raise InputError(
                    f'neither the rig file nor the header of "{channel.columns[0]}" gives a unit. '
                    + ask_for_unit(*column_kinds(name, channel))
                )
            return make_signal(name, channel, unit, self.stream_of(name))
        except InputError as error:
            raise self.fault(str(error), "channels", name, *getattr(error, "key", ())) from None

    def with_units(self, units: Mapping[str, str]) -> Self:
        """Return the rig with some channels' units filled in, as from a file's header."""
        filled = {
            name: self.channels[name].model_copy(update={"unit": unit})
            for name, unit in units.items()
        }
        return self.model_copy(update={"channels": self.channels | filled})
