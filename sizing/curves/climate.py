"""The `[outdoor]` and `[room]` sections of a curve case. Humidity is kg per kg of dry air."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from ...config.settings import (
    Pressure,
    Section,
    SettingError,
    Share,
    Temperature,
    TemperatureDifference,
)
from ...errors import InputError
from ...thermal.arrays import FloatArray
from ...thermal.fluids import ATMOSPHERE
from ...thermal.psychrometrics import humidity_from_relative

OUTDOOR_RANGE = (-90.0, 60.0)
"""The outdoor temperatures, °C, that the weather has ever reached."""
_HEATING_LIMIT = 15.0


def _plausible_humidity(humidity: float) -> float:
    if humidity > 0.05:
        raise InputError(
            f"{1e3 * humidity:g} g of vapour per kg is more than such air holds. Write it like "
            '"0.6 g/kg", or use relative_humidity for a percentage.'
        )
    return humidity


def _plausible_air(temperature: float) -> float:
    low, high = OUTDOOR_RANGE
    if not low <= temperature <= high:
        raise InputError(
            f"air at {temperature:g} °C is outside {low:g} to {high:g} °C. Check the unit."
        )
    # Conversion from °F leaves rounding, and a table's end must equal the same design value.
    return round(temperature, 9)


_AirTemperature = Annotated[Temperature, AfterValidator(_plausible_air)]


class _Humid(Section):
    humidity: Annotated[Share, AfterValidator(_plausible_humidity)] | None = None
    relative_humidity: Annotated[Share, Field(le=1)] | None = None

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.humidity is not None and self.relative_humidity is not None:
            raise SettingError("give humidity or relative_humidity, not both.")
        return self

    @property
    def given(self) -> float | None:
        """The humidity, in whichever measure it was written."""
        return self.relative_humidity if self.humidity is None else self.humidity


class AirState(_Humid):
    """The state of the air in a room, or in one row of the outdoor table."""

    temperature: _AirTemperature

    def humidity_at(self, pressure: float) -> float | None:
        if self.relative_humidity is None:
            return self.humidity
        return float(humidity_from_relative(self.temperature, self.relative_humidity, pressure))


class Outdoors(_Humid):
    """The design temperature, the humidity (fixed, or a `table`), and the range to tabulate."""

    design: _AirTemperature
    pressure: Annotated[Pressure, Field(ge=4e4, le=1.2e5)] = ATMOSPHERE
    table: tuple[AirState, ...] = ()
    start: _AirTemperature | None = Field(default=None, alias="from")
    stop: _AirTemperature | None = Field(default=None, alias="to")
    step: Annotated[TemperatureDifference, Field(ge=0.01)] = 2.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.table:
            self._check_table()
        if self.coldest >= self.warmest:
            raise SettingError(
                f"the curve would run from {self.coldest:g} to {self.warmest:g} °C. Check the "
                'sign of "design", or set "from" and "to".'
            )
        return self

    def _check_table(self) -> None:
        if self.given is not None:
            raise SettingError("give one fixed humidity or a table, not both.", "table")
        measures = {row.humidity is None for row in self.table}
        if len(measures) > 1 or any(row.given is None for row in self.table):
            raise SettingError(
                "give every row a humidity, or every row a relative_humidity.", "table"
            )
        if len({row.temperature for row in self.table}) < max(len(self.table), 2):
            raise SettingError("give two or more rows, each at its own temperature.", "table")
        self.humidity_at(np.array([self.design, self.coldest, self.warmest]))

    @property
    def coldest(self) -> float:
        return self.design if self.start is None else self.start

    @property
    def warmest(self) -> float:
        if self.stop is not None:
            return self.stop
        return min(_HEATING_LIMIT, max((row.temperature for row in self.table), default=np.inf))

    @property
    def has_humidity(self) -> bool:
        return bool(self.table) or self.given is not None

    def humidity_at(self, outdoor: FloatArray) -> FloatArray:
        """Return the humidity at `outdoor` °C. A table is interpolated in its own measure."""
        if not self.table:
            values, relative = np.full(outdoor.shape, self.given), self.humidity is None
        else:
            known, given = np.array(sorted((row.temperature, row.given) for row in self.table)).T
            if (outside := outdoor[(outdoor < known[0]) | (outdoor > known[-1])]).size:
                raise InputError(
                    f"the humidity table covers {known[0]:g} to {known[-1]:g} °C, and "
                    f"{outside[0]:g} °C is needed. Add a row to it."
                )
            values, relative = np.interp(outdoor, known, given), self.table[0].humidity is None
        return humidity_from_relative(outdoor, values, self.pressure) if relative else values
