"""What rating, sizing and claim files have in common, so that a key means the same in each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, field_validator

from ..config.exchanger import ExchangerKeys
from ..config.settings import Area, Coefficient, Resistance, SettingError
from ..config.units import Kind, parse_measure
from ..errors import InputError
from ..notes import Note
from ..thermal.fluids import Fluid
from ..thermal.medium import Medium
from ..thermal.refrigerants import Refrigerant
from ..thermal.steam import Steam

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


def stated_flow(text: object) -> StatedFlow:
    value, convert = parse_measure(text, Kind.MASS_FLOW, Kind.VOLUME_FLOW)
    if value <= 0:
        raise InputError(f'"{text}" is no flow. Give one above zero.')
    return StatedFlow(require_plausible(value, convert.kind), convert.kind is Kind.VOLUME_FLOW)


Flow = Annotated[StatedFlow, PlainValidator(stated_flow)]


class CaseExchanger(ExchangerKeys):
    """The keys of `[exchanger]` that a rating case and a sizing case share."""

    area: Annotated[Area, plausible(Kind.AREA)] | None = None
    k_clean: CleanCoefficient | None = None
    fouling: Resistance = 0.0

    @field_validator("correction", "conductance_ratio", mode="before")
    @classmethod
    def _plain_number(cls, value: Any) -> Any:
        if isinstance(value, str | bool):
            raise InputError(f"it should be a valid number, and {value!r} was given.")
        return value


def inlet_temperature(medium: Medium, stated: float | None, key: str) -> float:
    """Return a stream's inlet, °C: as `stated` under `key`, or else the medium's fixed one.

    Steam's stated temperature may lie below saturation, as it does behind a control valve.
    """
    fixed, steam = medium.fixed_temperature, isinstance(medium, Steam)
    if (inlet := fixed if stated is None else stated) is None:
        either = f"give steam either its pressure or, as {key}, its condensing temperature."
        raise SettingError(either if steam else f'"{key}" is missing. Add it.')
    if steam and fixed is not None and inlet > fixed + _SATURATION_SLACK_K:
        raise SettingError(
            f"steam at this pressure condenses at {fixed:.1f} °C, and superheat adds next "
            f"to nothing. Leave {key} out, or correct the pressure.",
            key,
        )
    if isinstance(medium, Refrigerant) and fixed is not None:
        assert medium.pressure is not None
        if abs(inlet - fixed) > _SATURATION_SLACK_K + float(medium.glide(medium.pressure)) / 2:
            raise SettingError(
                f"at this pressure {medium.action} at {fixed:.1f} °C, and superheat and subcooling "
                f"are not modelled. Leave {key} out, or correct the pressure.",
                key,
            )
    return inlet


def glide_notes(*media: Medium) -> Iterator[Note]:
    """Say which temperature was taken from a blend's pressure."""
    for medium in media:
        if medium.fixed_temperature is not None and (text := medium.describe_glide()):
            yield Note("glide", text, "info")
