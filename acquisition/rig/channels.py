"""The `[channels]` section: which columns feed which quantity, and what is known of the sensor."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ...config.settings import Names, Section, SettingError, one_or_more
from ...config.units import Kind, split_quantity
from ...thermal.arrays import FloatArray
from .conditioning import Calibration, Manometer, MercuryBarometer, Reference, Thermocouple
from .flow_meters import FLOW_KINDS, Meter, MeterPlace

LABELS = ("point", "time", "date")
"""Channels that say which point a row belongs to, or when it was read."""

STREAM_TEMPERATURES = ("hot_in", "hot_out", "cold_in", "cold_out")
FLOWS = ("hot_flow", "cold_flow")
PRESSURE_DROPS = ("hot_dp", "cold_dp")
LINE_PRESSURES = ("hot_pressure", "cold_pressure")
HUMIDITIES = ("wet_bulb", "dew_point", "relative_humidity", "humidity")
OUTLET_HUMIDITIES = tuple(f"{name}_out" for name in HUMIDITIES)
DRAIN = ("condensate", "condensate_temperature")

KINDS: Mapping[str, tuple[Kind, ...]] = {
    **dict.fromkeys(STREAM_TEMPERATURES, (Kind.TEMPERATURE,)),
    **dict.fromkeys(FLOWS, FLOW_KINDS),
    **dict.fromkeys(("hot_meter_temperature", "cold_meter_temperature"), (Kind.TEMPERATURE,)),
    **dict.fromkeys(("barometer", *LINE_PRESSURES), (Kind.PRESSURE,)),
    **dict.fromkeys(PRESSURE_DROPS, (Kind.PRESSURE,)),
    **dict.fromkeys(("dry_bulb", "wet_bulb", "dew_point", "cold_out_std"), (Kind.TEMPERATURE,)),
    **dict.fromkeys(("relative_humidity", "humidity"), (Kind.FRACTION,)),
    **dict.fromkeys(("wet_bulb_out", "dew_point_out"), (Kind.TEMPERATURE,)),
    **dict.fromkeys(("relative_humidity_out", "humidity_out"), (Kind.FRACTION,)),
    "condensate": FLOW_KINDS,
    "condensate_temperature": (Kind.TEMPERATURE,),
}
"""Every measured channel, with the kinds of quantity that it may be."""


def spoken(channel: str) -> str:
    """Return a channel's name as words, as in `hot flow`."""
    return channel.replace("_dp", " Δp").replace("_", " ")


Terms = Annotated[tuple[str | float, ...], BeforeValidator(one_or_more)]
"""An accuracy as data sheets give it: `"0.1 K"`, `"1 %"`, or a list of terms that add up."""


class Channel(Section):
    """One quantity, read from one or more columns or fixed at a `value`."""

    shorthand = ("from", str | list)

    columns: Names = Field(default=(), alias="from")
    value: str | None = None
    unit: str | None = None
    range: tuple[str, str] | None = None
    u: Terms | None = None
    tolerance: Terms | None = None
    independent: bool = False

    calibration: Annotated[tuple[Calibration, ...], BeforeValidator(one_or_more)] = ()
    thermocouple: Thermocouple | None = None
    manometer: Manometer | None = None
    mercury: MercuryBarometer | None = None
    meter: Meter | None = None
    at: MeterPlace | None = None

    sensor: str | None = None
    serial: str | None = None
    calibrated: date | None = None
    calibration_due: date | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.columns) == (self.value is not None):
            raise SettingError('give either from = "its column", or a fixed value.')
        if self.value is not None:
            corrections = {"unit", "calibration", "thermocouple", "manometer", "mercury"}
            for key in sorted(corrections & self.model_fields_set):
                raise SettingError(f'a fixed value takes no {key}. Write it like "8 kg/min".', key)
        if len(set(self.columns)) < len(self.columns):
            raise SettingError("a column is listed twice. List each once.", "from")
        if len(self.calibration) not in (0, 1, len(self.columns)):
            raise SettingError("give one calibration, or one for each column.", "calibration")
        if self.manometer and len(self.columns) > 2:
            raise SettingError("a manometer has one height or two legs, not more.", "from")
        if self.at and self.meter and self.meter.at:
            raise SettingError("at is given twice. Keep the one in the meter.", "at")
        return self

    @property
    def sensor_count(self) -> int:
        """How many sensors are averaged; a manometer's two legs make one."""
        return 1 if self.manometer else max(len(self.columns), 1)

    @property
    def stated_unit(self) -> str | None:
        """The unit of the columns or of the fixed value, unless a header must give it."""
        return self.unit if self.value is None else split_quantity(self.value, "kg/min")[1]

    @property
    def references(self) -> list[Reference]:
        """The temperatures that the channel's corrections need."""
        junction = [self.thermocouple.cold_junction] if self.thermocouple else []
        return [*junction, self.mercury.temperature] if self.mercury else junction

    @property
    def reference_columns(self) -> tuple[str, ...]:
        """The columns that a correction reads beside the channel's own."""
        return tuple(item.column for item in self.references if item.column)

    def flow_proxy(self, values: FloatArray) -> FloatArray:
        """Return a flow channel's readings as a figure that is proportional to the flow."""
        return self.meter.proportional(values) if self.meter else values
