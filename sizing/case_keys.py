"""What rating, sizing and claim files have in common, so that a key means the same in each."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, Field, PlainValidator

from ..config.settings import Area, Coefficient, Resistance, Section, SettingError
from ..config.units import Kind, parse_measure
from ..errors import InputError
from ..thermal.arrangements import Side
from ..thermal.fluids import Fluid
from ..thermal.steam import Steam, saturation_temperature

# Decades beyond a chip's cooler and a power station's condenser, and far short of overflow.
_PLAUSIBLE = {
    Kind.POWER: (1e-6, 1e12),
    Kind.MASS_FLOW: (1e-12, 1e7),
    Kind.VOLUME_FLOW: (1e-15, 1e7),
    Kind.AREA: (1e-8, 1e8),
    Kind.COEFFICIENT: (1e-4, 1e10),
    Kind.LENGTH: (1e-4, 1e3),
}
# A steam table's rounding.
_SATURATION_SLACK_K = 0.5


def require_plausible(value: float, kind: Kind) -> float:
    """Return a value in SI, unless no exchanger could have it."""
    low, high = _PLAUSIBLE[kind]
    if not low <= value <= high:
        raise InputError(
            f"{value:g} {kind.symbol} is no {kind.label} of an exchanger. Check its unit."
        )
    return value


def plausible(kind: Kind) -> AfterValidator:
    """Return the annotation that holds a field to `require_plausible`."""
    return AfterValidator(lambda value: require_plausible(value, kind))


CleanCoefficient = Annotated[Coefficient, plausible(Kind.COEFFICIENT)]


@dataclass(frozen=True)
class StatedFlow:
    """A flow in kg/s, or in m³/s at the inlet temperature."""

    value: float
    by_volume: bool

    def mass(self, fluid: Fluid, inlet: float) -> float:
        return self.value * (float(fluid.density(inlet)) if self.by_volume else 1.0)


def _stated_flow(text: object) -> StatedFlow:
    value, convert = parse_measure(text, Kind.MASS_FLOW, Kind.VOLUME_FLOW)
    if value <= 0:
        raise InputError(f'"{text}" is no flow. Give one above zero.')
    return StatedFlow(require_plausible(value, convert.kind), convert.kind is Kind.VOLUME_FLOW)


Flow = Annotated[StatedFlow, PlainValidator(_stated_flow)]


class ExchangerKeys(Section):
    """The keys of `[exchanger]` that a rating case and a sizing case share."""

    correction: Annotated[float, Field(strict=True, gt=0, le=1)] = 1.0
    tube_side: Side = "hot"
    conductance_ratio: Annotated[float, Field(strict=True)] | None = None
    outer_mixed: bool = True
    area: Annotated[Area, plausible(Kind.AREA)] | None = None
    k_clean: CleanCoefficient | None = None
    fouling: Resistance = 0.0


def condensing_temperature(steam: Steam, stated: float | None, key: str) -> float:
    """Return where steam condenses, °C: as `stated` under `key`, or else at its pressure.

    A stated temperature may lie below saturation, as it does behind a control valve.
    """
    if steam.pressure is None:
        if stated is None:
            raise SettingError(
                f"give steam either its pressure or, as {key}, its condensing temperature."
            )
        return stated
    saturation = float(saturation_temperature(steam.pressure))
    if stated is not None and stated > saturation + _SATURATION_SLACK_K:
        raise SettingError(
            f"steam at this pressure condenses at {saturation:.1f} °C, and superheat adds next "
            f"to nothing. Leave {key} out, or correct the pressure.",
            key,
        )
    return saturation if stated is None else stated
