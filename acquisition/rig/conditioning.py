"""What stands between a column's numbers and the quantity: calibrations, couples and tubes."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...config.settings import Density, Name, Section, SettingError, Temperature, quantity
from ...config.units import Kind, conversion
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Water
from ...thermal.meters import GRAVITY, manometer_pressure, mercury_density
from ...thermal.thermocouples import ThermocoupleType

# NAMUR NE 43: a transmitter signals a failure, and a broken loop reads, outside these currents.
_LIVE_LOOP_MA = (3.6, 21.0)
# Each term is a pass over every reading, and no sensor needs nearly so many.
_Polynomial = Annotated[tuple[float, ...], Field(min_length=2, max_length=50)]

AIR_DENSITY = 1.2
"""Room air, kg/m³: close enough beside a gauge liquid that is hundreds of times as dense."""


class Calibration(Section):
    """A curve from the number in the file to the number in the channel's unit."""

    gain: float = 1.0
    offset: float = 0.0
    polynomial: _Polynomial | None = None
    input: tuple[float, float] | None = None
    output: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_fields_set
        if not (given <= {"gain", "offset"} or given in ({"polynomial"}, {"input", "output"})):
            raise SettingError("give gain and offset, or polynomial, or both input and output.")
        if self.input and self.input[0] == self.input[1]:
            raise SettingError("the two inputs are equal. Give the ends of the span.", "input")
        if not any(self._coefficients[1:]):
            raise SettingError("this gives one value whatever is read. Check its slope.")
        return self

    @property
    def _coefficients(self) -> tuple[float, ...]:
        if self.input and self.output:
            slope = (self.output[1] - self.output[0]) / (self.input[1] - self.input[0])
            return self.output[0] - slope * self.input[0], slope
        return self.polynomial or (self.offset, self.gain)

    def __call__(self, values: FloatArray) -> FloatArray:
        if self.input == (4, 20):
            live = (values > _LIVE_LOOP_MA[0]) & (values < _LIVE_LOOP_MA[1])
            values = np.where(live, values, np.nan)
        return floats(np.polynomial.polynomial.polyval(values, self._coefficients))


class Reference(Section):
    """A temperature that a correction needs: fixed, as in `"25 degC"`, or read from a column."""

    shorthand = ("value", object)

    value: Temperature | None = None
    column: Name | None = Field(default=None, alias="from")
    unit: str | None = None

    @model_validator(mode="after")
    def _fixed_or_read(self) -> Self:
        if (self.value is None) == (self.column is None) or (self.column and not self.unit):
            raise SettingError('write "25 degC", or { from = "its column", unit = "degC" }.')
        if self.unit:
            conversion(self.unit, Kind.TEMPERATURE)
        return self

    def celsius(self, columns: Mapping[str, FloatArray]) -> FloatArray | float:
        if self.column and self.unit:
            return conversion(self.unit, Kind.TEMPERATURE)(columns[self.column])
        assert self.value is not None
        return self.value


class Thermocouple(Section):
    """A thermocouple that is logged as a voltage."""

    type: ThermocoupleType
    cold_junction: Reference


class MercuryBarometer(Section):
    """A mercury column with a brass scale, not yet corrected for its temperature."""

    temperature: Reference
    gravity: Annotated[float, Field(gt=9.7, lt=9.9)] = GRAVITY


class Manometer(Section):
    """A U-tube, well or inclined manometer, read as one height or as two legs.

    With no gauge liquid the height stays a height, for a meter that was calibrated in heights.
    """

    liquid: Literal["water", "mercury", "air"] | None = None
    density: Density | None = None
    above: Literal["stream", "air"] = "stream"
    legs: Literal["difference", "sum"] = "difference"
    angle: Annotated[float, Field(gt=0, le=math.pi / 2 + 1e-9), quantity(Kind.ANGLE)] = math.pi / 2
    area_ratio: Annotated[float, Field(ge=0, le=1)] = 0.0
    temperature: Temperature = 20.0

    @model_validator(mode="after")
    def _one_liquid(self) -> Self:
        if self.liquid and self.density:
            raise SettingError("give the gauge liquid by name or by density, not both.")
        return self

    @property
    def reads_pressure(self) -> bool:
        return bool(self.liquid or self.density)

    def gain(self, leg_density: float) -> float:
        """Return the signal for one metre along the scale: Pa, or vertical metres."""
        rise = math.sin(self.angle) + self.area_ratio
        if not self.reads_pressure:
            return rise
        densities = {
            "water": float(Water().density(self.temperature)),
            "mercury": mercury_density(self.temperature),
            "air": AIR_DENSITY,
        }
        gauge = self.density or densities[self.liquid or ""]
        if abs(gauge - leg_density) < 0.02 * gauge:
            raise SettingError(
                "the gauge liquid is about as dense as the fluid over it. Name the liquid, or "
                'set above = "air" for open tubes.',
                "manometer",
            )
        return float(manometer_pressure(rise, gauge, leg_density))
