"""The `[hot]` and `[cold]` sections of rig and case files: a fluid and its state."""

import re
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from ..errors import InputError
from ..thermal.arrangements import Side
from ..thermal.fluids import ATMOSPHERE, Air, ConstantFluid, Fluid, Glycol, Oil, Water
from ..thermal.medium import PhaseChange
from ..thermal.refrigerants import Refrigerant, known_refrigerant
from ..thermal.steam import Steam
from .settings import Conductivity, Density, Section, SettingError, Share, SpecificHeat
from .units import AS_FIRST_READ, Kind, parse_measure, parse_quantity

LEAST_GAS_PRESSURE = 10e3
"""Below this, in Pa, a gas's pressure is a duct's gauge pressure that was taken for absolute."""

REFRIGERANTS: dict[Side, str] = {"hot": "condensing", "cold": "evaporating"}
"""The fluid that stands for a refrigerant at one temperature, on each side."""

_KEYS = {
    None: {"cp", "density", "viscosity", "conductivity", "gas"},
    "steam": {"name", "dryness"},
    **{name: {"name", "refrigerant"} for name in REFRIGERANTS.values()},
}
_BY_VOLUME = re.compile(r"(?i)ppm|/ ?(?:k?mol|l\b|lit|m\^?[3³]|[hk]?pa|m?bar)")
_GLYCOL_KEYS = {"name", "mass_fraction", "volume_fraction"}
_DENSITIES_AT_20_C: dict[str | None, float] = {
    "water": 998.2,
    "ethylene-glycol": 1113.4,
    "propylene-glycol": 1036.2,
}


@dataclass(frozen=True)
class LinePressure:
    """A pressure in Pa that was written as absolute (`"4 bar"`) or gauge (`"3 barg"`)."""

    value: float
    gauge: bool

    def absolute(self, barometer: Any = ATMOSPHERE) -> Any:
        return self.value + barometer if self.gauge else self.value


def _line_pressure(text: object) -> LinePressure:
    value, convert = parse_measure(text, Kind.PRESSURE)
    pressure = LinePressure(value, convert.gauge)
    if pressure.absolute() <= 0:
        raise InputError(f'"{text}" is not above a vacuum. Check its sign and unit.')
    return pressure


def check_humidity_unit(text: object) -> object:
    """Keep other measures of moisture from being read as a humidity ratio.

    A relative humidity would be some fifty times too high, and a share by volume 1.6 times.
    """
    if _BY_VOLUME.search(str(text)) and not str(text).endswith(AS_FIRST_READ):
        raise InputError(
            f'"{text}" may be a share by volume, and humidity is vapour per dry air by mass. '
            'Write "g/kg" or "mg/kg" if it is by mass; 1 ppm by volume is 0.622 mg/kg.'
        )
    if "%" in str(text):
        raise InputError(
            'humidity is vapour per dry air, as in "12 g/kg". A rig takes a percentage as the '
            "channel relative_humidity."
        )
    return text


Viscosities = tuple[tuple[float, float], ...]


def _viscosity(given: object) -> float | Viscosities:
    """Read one viscosity, or a table of them by temperature."""
    table = given if isinstance(given, dict) else {"0 degC": given}
    pairs = sorted(
        (parse_quantity(t, Kind.TEMPERATURE), parse_quantity(viscosity, Kind.VISCOSITY))
        for t, viscosity in table.items()
    )
    if any(viscosity <= 0 for _, viscosity in pairs):
        raise InputError("a viscosity must be above zero. Check its sign.")
    if not isinstance(given, dict):
        return pairs[0][1]
    if len(pairs) < 2 or any(a[0] == b[0] or a[1] <= b[1] for a, b in pairwise(pairs)):
        raise InputError(
            "a liquid's viscosity falls as it warms. Give it at two temperatures or more, as in "
            '{ "40 degC" = "28 mPa*s", "100 degC" = "4.4 mPa*s" }.'
        )
    return tuple(pairs)


def _refrigerant(name: str) -> str:
    # An archive whose rig file names one must still open where CoolProp is not installed.
    if find_spec("CoolProp"):
        known_refrigerant(name)
    return name


_FluidName = Literal[
    "water", "air", "steam", "ethylene-glycol", "propylene-glycol", "evaporating", "condensing"
]


class FluidSettings(Section):
    """A fluid by `name`, or by its constant properties."""

    name: _FluidName | None = None
    refrigerant: Annotated[str, AfterValidator(_refrigerant)] | None = None
    mass_fraction: Share | None = None
    volume_fraction: Annotated[Share, Field(le=1)] | None = None
    dryness: Annotated[Share, Field(gt=0, le=1)] = 1.0
    cp: SpecificHeat | None = None
    density: Density | None = None
    viscosity: Annotated[float | Viscosities, PlainValidator(_viscosity)] | None = None
    conductivity: Conductivity | None = None
    gas: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, fluid: Any) -> Any:
        return {"name": fluid.strip().lower()} if isinstance(fluid, str) else fluid

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        glycol = self.name in ("ethylene-glycol", "propylene-glycol")
        if self.name is None and self.cp is None:
            raise SettingError('give the fluid a name, such as "water", or its cp.')
        if glycol and (self.mass_fraction is None) == (self.volume_fraction is None):
            raise SettingError(
                f'write {{ name = "{self.name}", mass_fraction = … }}, or volume_fraction in its '
                "place if the mixture is known by volume."
            )
        if self.gas and isinstance(self.viscosity, tuple):
            text = "only a liquid takes a table of viscosities. Give a gas a single value."
            raise SettingError(text, "viscosity")
        allowed = _GLYCOL_KEYS if glycol else _KEYS.get(self.name, {"name"})
        for key in sorted(self.model_fields_set - allowed):
            raise SettingError(f"{self.name or 'a constant fluid'} takes no {key}. Remove it.", key)
        return self

    @property
    def share_by_mass(self) -> float:
        """A glycol's mass fraction. Volumes are those before mixing, at 20 °C."""
        if (by_volume := self.volume_fraction) is None:
            return self.mass_fraction or 0.0
        glycol = by_volume * _DENSITIES_AT_20_C[self.name]
        return glycol / (glycol + (1 - by_volume) * _DENSITIES_AT_20_C["water"])


class StreamSettings(Section):
    """One stream. `humidity` is kg of vapour per kg of dry air."""

    fluid: FluidSettings
    pressure: Annotated[LinePressure, PlainValidator(_line_pressure)] | None = None
    humidity: Annotated[Share, Field(le=1), BeforeValidator(check_humidity_unit)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.humidity is not None and self.fluid.name != "air":
            raise SettingError("only air has a humidity. Remove it.", "humidity")
        if self.is_gas and self.pressure and self.pressure.absolute() < LEAST_GAS_PRESSURE:
            raise SettingError(
                'this is nearly a vacuum. Write a gauge pressure like "250 Pa(g)".', "pressure"
            )
        self.make_fluid()
        return self

    def require_side(self, side: Side) -> None:
        """Refuse a stream that can only give heat as the cold one, or the other way round."""
        name = self.fluid.name
        own = (
            "hot" if name in ("steam", "condensing") else "cold" if name == "evaporating" else side
        )
        if own != side:
            raise SettingError(
                f"{name} can only be the {own} stream. For one that keeps its temperature on this "
                f'side, write "{REFRIGERANTS[side]}".',
                *(side, "fluid"),
            )

    @property
    def is_gas(self) -> bool:
        return self.fluid.name == "air" or self.fluid.gas

    @property
    def condenses(self) -> bool:
        """Whether this is steam. For what holds of any such medium, ask `changes_phase`."""
        return self.fluid.name == "steam"

    @property
    def changes_phase(self) -> bool:
        """Whether the stream stays at one temperature, so that the duty sets its flow."""
        return self.condenses or not self.has_duty

    @property
    def has_duty(self) -> bool:
        """Whether its flow and its temperatures tell its heat, as a refrigerant's do not."""
        return self.fluid.name not in REFRIGERANTS.values()

    def metered_fluid(self) -> Fluid:
        """Return what a flow meter or a manometer's leg holds: of steam, the condensate."""
        return fluid if isinstance(fluid := self.make_fluid(), Fluid) else Water()

    def make_fluid(self) -> Fluid | PhaseChange:
        """Return the fluid. A gauge pressure is taken over the standard atmosphere."""
        fluid = self.fluid
        pressure = self.pressure.absolute() if self.pressure else None
        match fluid.name:
            case "water":
                return Water(pressure)
            case "air":
                return Air(pressure or ATMOSPHERE, self.humidity or 0.0)
            case "steam":
                return Steam(pressure, fluid.dryness)
            case "evaporating" | "condensing":
                return Refrigerant(fluid.name == "evaporating", fluid.refrigerant, pressure)
            case None:
                assert fluid.cp is not None
                if isinstance(table := fluid.viscosity, tuple):
                    return Oil(fluid.cp, fluid.density, None, fluid.conductivity, viscosities=table)
                return ConstantFluid(fluid.cp, fluid.density, table, fluid.conductivity, fluid.gas)
            case glycol:
                return Glycol(glycol, fluid.share_by_mass)
