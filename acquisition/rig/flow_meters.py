"""A flow channel's `meter`: how its signal becomes a flow."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...config.settings import Area, Length, Section, SettingError, Share
from ...config.units import Kind, parse_measure
from ...errors import InputError
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Fluid
from ...thermal.meters import Orifice, nozzle_flow, signed_power

FLOW_KINDS = (Kind.MASS_FLOW, Kind.VOLUME_FLOW)
_SIGNAL_KINDS = (
    *(Kind.PRESSURE, Kind.LENGTH, Kind.VOLTAGE, Kind.CURRENT, Kind.FREQUENCY),
    *(Kind.VELOCITY, Kind.FRACTION, *FLOW_KINDS),
)

MeterPlace = Literal["hot_in", "hot_out", "cold_in", "cold_out"]


class _Meter(Section):
    at: MeterPlace | None = None
    u: Share | None = None
    """The relative standard uncertainty of the meter's own coefficient or curve."""

    @property
    def signal_kind(self) -> Kind:
        return Kind.PRESSURE

    def proportional(self, signal: FloatArray) -> FloatArray:
        """Return a figure that is proportional to the flow at a fixed temperature."""
        return signed_power(signal, 0.5)


class OrificeMeter(_Meter):
    """An ISO 5167-2 orifice plate."""

    kind: Literal["orifice"]
    pipe_diameter: Length
    bore: Length
    taps: Literal["corner", "flange", "D-D/2"] = "corner"

    @model_validator(mode="after")
    def _bore_fits(self) -> Self:
        if self.bore >= self.pipe_diameter:
            raise SettingError("the bore is no smaller than the pipe. Are the two swapped?", "bore")
        return self

    @property
    def plate(self) -> Orifice:
        return Orifice(self.pipe_diameter, self.bore, self.taps)

    def mass_flow(
        self, signal: FloatArray, fluid: Fluid, t: FloatArray, gas_at: FloatArray | None
    ) -> FloatArray:
        return self.plate.mass_flow(signal, fluid.density(t), fluid.viscosity(t), gas_at)


class NozzleMeter(_Meter):
    """A nozzle or venturi of known discharge coefficient, fed from a plenum or a pipe."""

    kind: Literal["nozzle"]
    coefficient: Annotated[float, Field(gt=0, le=1.5)]
    area: Area | None = None
    bore: Length | None = None
    pipe_diameter: Length | None = None

    @model_validator(mode="after")
    def _one_throat(self) -> Self:
        if (self.area is None) == (self.bore is None):
            raise SettingError("give the throat as either area or bore.")
        if self._beta >= 1:
            raise SettingError("the throat is no smaller than the pipe. Check both sizes.")
        return self

    @property
    def _throat(self) -> float:
        return self.area or math.pi / 4 * (self.bore or 0) ** 2

    @property
    def _beta(self) -> float:
        return math.sqrt(4 * self._throat / math.pi) / (self.pipe_diameter or math.inf)

    def mass_flow(
        self, signal: FloatArray, fluid: Fluid, t: FloatArray, gas_at: FloatArray | None
    ) -> FloatArray:
        density = fluid.density(t)
        return nozzle_flow(signal, density, self._throat, self.coefficient, self._beta, gas_at)


class _CalibratedMeter(_Meter):
    """A meter known by pairs of signal and flow, each written with its unit."""

    def _pairs(self) -> tuple[tuple[str | float, str], ...]:
        raise NotImplementedError

    @cached_property
    def _signals(self) -> tuple[list[float], Kind]:
        return _of_one_kind([signal for signal, _ in self._pairs()], _SIGNAL_KINDS)

    @cached_property
    def _flows(self) -> tuple[list[float], Kind]:
        return _of_one_kind([flow for _, flow in self._pairs()], FLOW_KINDS)

    @property
    def signal_kind(self) -> Kind:
        return self._signals[1]

    @property
    def flow_kind(self) -> Kind:
        return self._flows[1]

    def mass_flow(
        self, signal: FloatArray, fluid: Fluid, t: FloatArray, gas_at: FloatArray | None
    ) -> FloatArray:
        flow = self.proportional(signal)
        return flow if self.flow_kind is Kind.MASS_FLOW else flow * fluid.density(t)


def _of_one_kind(texts: list[str | float], kinds: tuple[Kind, ...]) -> tuple[list[float], Kind]:
    kind = parse_measure(texts[0], *kinds)[1].kind
    return [parse_measure(text, kind)[0] for text in texts], kind


class PowerMeter(_CalibratedMeter):
    """flow · (reading / signal)^exponent, through one calibrated point."""

    kind: Literal["power"]
    signal: str | float
    flow: str
    exponent: Annotated[float, Field(gt=0, le=5)] = 0.5

    def _pairs(self) -> tuple[tuple[str | float, str], ...]:
        return ((self.signal, self.flow),)

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if min(self._signals[0] + self._flows[0]) <= 0:
            raise InputError("the calibrated signal and flow must both be above zero.")
        return self

    def proportional(self, signal: FloatArray) -> FloatArray:
        return self._flows[0][0] * signed_power(signal / self._signals[0][0], self.exponent)


class TableMeter(_CalibratedMeter):
    """A calibration table, joined by straight lines on log paper if all of it is positive."""

    kind: Literal["table"]
    points: Annotated[tuple[tuple[str | float, str], ...], Field(min_length=2)]

    def _pairs(self) -> tuple[tuple[str | float, str], ...]:
        return self.points

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if (np.diff([self._signals[0], self._flows[0]]) <= 0).any():
            raise SettingError("both signal and flow must rise from row to row.", "points")
        return self

    @property
    def span(self) -> tuple[float, float]:
        return self._signals[0][0], self._signals[0][-1]

    def proportional(self, signal: FloatArray) -> FloatArray:
        """Follow the end segments past the table, so that its ends have a slope on both sides."""
        from scipy.interpolate import make_interp_spline

        signals, flows = floats(self._signals[0]), floats(self._flows[0])
        if min(signals[0], flows[0]) <= 0:
            return floats(make_interp_spline(signals, flows, k=1)(signal))
        curve = make_interp_spline(np.log(signals), np.log(flows), k=1)
        return np.sign(signal) * np.exp(curve(np.log(np.maximum(np.abs(signal), 1e-300))))


Meter = Annotated[OrificeMeter | NozzleMeter | PowerMeter | TableMeter, Field(discriminator="kind")]
