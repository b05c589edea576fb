"""Units as engineers write them, converted to SI (with temperatures in °C) through pint."""

import math
import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, TypeVar

from ..errors import InputError, suggest
from ..thermal.arrays import FloatArray
from .settings_limits import LARGEST
from .unit_notation import as_product
from .unit_notation import plain_spelling as plain_spelling
from .unit_words import open_question, possible_meanings, registry, trap
from .usual_units import SAME_AS, SIZES, ZEROS

if TYPE_CHECKING:
    import pint

_Values = TypeVar("_Values", float, FloatArray)


class Kind(Enum):
    """A physical quantity: its name in messages and its unit inside hxlab."""

    TEMPERATURE = ("temperature", "degC")
    TEMPERATURE_DIFFERENCE = ("temperature difference", "K")
    MASS_FLOW = ("mass flow", "kg/s")
    VOLUME_FLOW = ("volume flow", "m^3/s")
    PRESSURE = ("pressure", "Pa")
    LENGTH = ("length", "m")
    AREA = ("area", "m^2")
    DURATION = ("time", "s")
    POWER = ("duty", "W")
    CONDUCTANCE = ("conductance", "W/K")
    COEFFICIENT = ("coefficient", "W/m^2/K")
    RESISTANCE = ("fouling resistance", "m^2*K/W")
    CONDUCTIVITY = ("conductivity", "W/m/K")
    SPECIFIC_HEAT = ("specific heat", "J/kg/K")
    ENTHALPY = ("specific enthalpy", "J/kg")
    DENSITY = ("density", "kg/m^3")
    VISCOSITY = ("viscosity", "Pa*s")
    VELOCITY = ("velocity", "m/s")
    VOLTAGE = ("voltage", "V")
    CURRENT = ("current", "A")
    FREQUENCY = ("frequency", "Hz")
    ANGLE = ("angle", "rad")
    FRACTION = ("share", "dimensionless")

    def __init__(self, label: str, si: str) -> None:
        self.label = label
        self.si = si

    @property
    def usual(self) -> list[str]:
        return list(SIZES[self.name])

    @property
    def symbol(self) -> str:
        """The unit inside hxlab, as it is printed."""
        written = {"degC": "°C", "dimensionless": ""}.get(self.si, self.si)
        return written.replace("^2", "²").replace("^3", "³").replace("*", "·")


@dataclass(frozen=True)
class Conversion:
    """The straight line from a unit to SI. A `gauge` pressure still lacks the barometer's."""

    kind: Kind
    scale: float
    offset: float = 0.0
    gauge: bool = False

    def __call__(self, values: _Values) -> _Values:
        return values * self.scale + self.offset


PRESSURE_WITH_DATUM = re.compile(
    r"(psi|at|m?bar|[hkM]?Pa|(?:mm|in) ?(?:H2O|Hg)|k[gp]f?/cm[2²])\s*"
    r"\(?(a|abs|absolute|g|gauge|gage|ü|rel)\.?\)?",
    re.IGNORECASE,
)
AS_FIRST_READ = " (as first read)"
"""After a unit in a stored rig file, this has it read as it was when the run was stored."""

_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_MOST_QUANTITY_CHARACTERS = 200
_HIGHEST_POWER = 9
# To pint an angle, a byte and a decibel are plain numbers, so "Grad C" would be 0.0157 °C.
_PLAIN_NUMBERS = {
    Kind.FRACTION: {"percent", "permille", "ppm", "count", "strain"},
    Kind.ANGLE: {"degree", "radian"},
    Kind.FREQUENCY: {"degree", "radian", "turn", "count"},
}


def ask_for_unit(*kinds: Kind) -> str:
    """Return the advice to state a unit, with no line to paste that might be the wrong one."""
    usual = ", ".join(name for kind in kinds for name in kind.usual)
    return f'Add unit = "…" with the one that the readings are in. The usual ones are {usual}.'


def _parse(product: str | None) -> "pint.Unit | None":
    import pint

    if product is None:
        return None
    try:
        parsed = registry().parse_units(product)
    except (pint.PintError, ValueError, TypeError):
        return None
    # Nested brackets raise powers to powers, and pint would work out the whole number.
    return parsed if all(abs(n) <= _HIGHEST_POWER for n in _powers(parsed).values()) else None


def _powers(unit: "pint.Unit") -> dict[str, float]:
    return {name: float(power.real) for name, power in registry().Quantity(1.0, unit).unit_items()}


def _line(unit: "pint.Unit", kind: Kind) -> Conversion | None:
    """Return the conversion that pint gives, if the unit has the dimensions of `kind`."""
    import pint

    if (kind is Kind.ANGLE) != (str(unit) in ("degree", "radian")):
        return None
    try:
        if unit.dimensionality != registry().parse_units(kind.si).dimensionality:
            return None
        zero, one = (registry().Quantity(value, unit) for value in (0.0, 1.0))
        if kind is Kind.TEMPERATURE:
            line = Conversion(kind, (one - zero).m_as("K"), zero.m_as("degC"))
        else:
            line = Conversion(kind, (one - zero).m_as(kind.si))
    except (pint.PintError, ArithmeticError):
        return None
    return line if 1 / LARGEST < line.scale < LARGEST else None


def _on_a_rig(unit: "pint.Unit", kind: Kind) -> Conversion | None:
    """Return `_line`, for a unit with no stray plain number in it and with Hz in turns a second."""
    if (line := _line(unit, kind)) is None:
        return None
    for name in _powers(unit):
        stem = registry().parse_unit_name(name)[0][1]
        is_level = stem.startswith("decibel") or stem == "sound_pressure_level"
        is_plain = not registry().get_dimensionality(name)
        if is_level or (is_plain and stem not in _PLAIN_NUMBERS.get(kind, ())):
            return None
    if kind is Kind.FREQUENCY and (
        angles := _powers(registry().get_root_units(unit)[1]).get("radian")
    ):
        return replace(line, scale=line.scale / math.tau**angles)
    return line


def _split_datum(unit: str) -> tuple[str, bool]:
    """Return a unit without its mark of gauge or absolute, and whether it is gauge."""
    datum = PRESSURE_WITH_DATUM.fullmatch(unit.strip())
    return (datum[1], not datum[2].lower().startswith("a")) if datum else (unit, False)


@lru_cache(maxsize=4096)
def first_reading(unit: str) -> Conversion | None:
    """Return what hxlab 0.1, which took each word as pint does, made of a unit."""
    bare, gauge = _split_datum(unit)
    if (parsed := _parse(as_product(bare))) is None:
        return None
    line = next(filter(None, (_line(parsed, kind) for kind in Kind)), None)
    return line and replace(line, gauge=gauge)


@lru_cache(maxsize=4096)
def _choices(unit: str, *kinds: Kind) -> dict[Conversion, str]:
    """Return each thing that a rig is equally likely to mean by a unit, and how it is spelled."""
    usual = SAME_AS.get(unit, unit)
    if not any(usual in sizes for sizes in SIZES.values()):
        return _choices_in_pint(unit, *kinds)
    for kind in (kind for kind in kinds if usual in SIZES[kind.name]):
        zero = ZEROS.get(usual, 0.0) if kind is Kind.TEMPERATURE else 0.0
        return {Conversion(kind, float(SIZES[kind.name][usual]), zero, _split_datum(unit)[1]): unit}
    return {}


def _choices_in_pint(unit: str, *kinds: Kind) -> dict[Conversion, str]:
    if len(unit) > _MOST_QUANTITY_CHARACTERS or trap(unit):
        return {}
    bare, gauge = _split_datum(unit)
    for _, equals in groupby(possible_meanings(bare), key=lambda meaning: meaning[0]):
        found: dict[Conversion, str] = {}
        for _, spelling in equals:
            if (parsed := _parse(spelling)) is None:
                continue
            if line := next(filter(None, (_on_a_rig(parsed, kind) for kind in kinds)), None):
                found.setdefault(replace(line, gauge=gauge), spelling)
        if found:
            return found
    return {}


def find_conversion(unit: str, *kinds: Kind) -> Conversion | None:
    """Return the conversion of `unit` to the first of `kinds` that it measures, if that is sure."""
    if unit.endswith(AS_FIRST_READ):
        first = first_reading(unit.removesuffix(AS_FIRST_READ))
        if first and first.kind is Kind.TEMPERATURE and Kind.TEMPERATURE not in kinds:
            first = Conversion(Kind.TEMPERATURE_DIFFERENCE, first.scale)
        return first if first and first.kind in kinds else None
    choices = _choices(unit, *kinds)
    return next(iter(choices)) if len(choices) == 1 else None


def doubt(unit: str, *kinds: Kind) -> str | None:
    """Say why a unit that looks like one of `kinds` is not read, and what to write instead."""
    if find_conversion(unit, *kinds):
        return None
    if choices := _choices(unit, *kinds).values():
        *others, last = (re.sub(r"\((\w+)\)|_it\b", r"\1", f'"{each}"') for each in choices)
        return f'"{unit}" may mean {", ".join(others)} or {last}. Write the one that is meant.'
    asked = (open_question(unit, kind.name) for kind in kinds)
    why = trap(unit) or next(filter(None, asked), None)
    return why and f'"{unit}" {why}'


def has_two_meanings(unit: str, *kinds: Kind) -> bool:
    """Say whether a unit is one of `kinds`, though only its writer knows which."""
    first = trap(unit) and first_reading(unit)
    fits = _choices(unit, *kinds) or (first and first.kind in kinds)
    return bool(fits) and find_conversion(unit, *kinds) is None


def conversion(unit: str, *kinds: Kind) -> Conversion:
    """Return the conversion of `unit` to the first of `kinds` that it measures."""
    if found := find_conversion(unit, *kinds):
        return found
    _check_length(unit)
    if why := doubt(unit, *kinds):
        raise InputError(why)
    wanted = " or ".join(kind.label for kind in kinds)
    # One letter may be a factor of ten, so only a near twin is offered.
    advice = suggest(unit, [name for kind in kinds for name in kind.usual], 16, likeness=0.85)
    raise InputError(f'"{unit}" is not a unit of {wanted}. {advice}')


def _check_length(text: str) -> None:
    if len(text) > _MOST_QUANTITY_CHARACTERS:
        raise InputError(
            f'"{text[:20]}…" has {len(text):,} characters, and a quantity or a unit may have '
            f"{_MOST_QUANTITY_CHARACTERS}. Shorten it."
        )


def split_quantity(text: object, example: str) -> tuple[float, str]:
    """Split `"8 kg/min"` into its number and unit. `example` is a unit to show in errors."""
    _check_length(str(text))
    match = _QUANTITY.fullmatch(str(text).replace("−", "-"))
    if match is None or isinstance(text, bool):
        raise InputError(f'"{text}" is not a number with a unit. Write it like "8 {example}".')
    digits, unit = match.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f'the comma in "{text}" may mark decimals or thousands. '
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'"{digits}" is not a number. Write it like 1234.5, with no grouping.')
    return number, unit


def parse_measure(text: object, *kinds: Kind) -> tuple[float, Conversion]:
    """Return the SI value of a quantity that may be of several kinds, and which one it was."""
    example = kinds[0].usual[0]
    number, unit = split_quantity(text, example)
    if not unit and Kind.FRACTION not in kinds:
        # Not their number with our unit, which they might paste and be a thousand times off.
        usual = " or ".join(kinds[0].usual[:2])
        raise InputError(f'{text} has no unit. Write "{text} UNIT", with its own, such as {usual}.')
    convert = conversion(unit, *kinds)
    value = convert(number)
    if convert.kind is Kind.TEMPERATURE and value <= -273.15:
        raise InputError(f'"{text}" is not above absolute zero. Check its sign and unit.')
    if convert.kind is Kind.TEMPERATURE and value > 5000:
        raise InputError(f'"{text}" is hotter than any exchanger. Check its digits and unit.')
    if number and not 1 / LARGEST <= abs(number) <= LARGEST:
        raise InputError(
            f'"{text}" is no {convert.kind.label} of an exchanger. Check its unit and its exponent.'
        )
    return value, convert


def parse_quantity(text: object, kind: Kind) -> float:
    """Return a quantity such as `"8 kg/min"` in SI, or a temperature in °C."""
    value, convert = parse_measure(text, kind)
    if convert.gauge:
        raise InputError(f'"{text}" is a gauge pressure. Give the absolute one, as in "2 bar".')
    return value
