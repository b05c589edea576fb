"""Units as engineers write them, converted to SI (with temperatures in °C) through pint."""

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from ..errors import InputError, suggest
from ..thermal.arrays import FloatArray

if TYPE_CHECKING:
    import pint

_Values = TypeVar("_Values", float, FloatArray)


class Kind(Enum):
    """A physical quantity: its name in messages, its unit inside hxlab, and usual spellings."""

    TEMPERATURE = ("temperature", "degC", "degC degF K")
    TEMPERATURE_DIFFERENCE = ("temperature difference", "K", "K degC degF")
    MASS_FLOW = ("mass flow", "kg/s", "kg/s kg/min kg/h t/h g/s lb/h lb/min lb/s")
    VOLUME_FLOW = ("volume flow", "m^3/s", "m3/h m3/s L/s L/min L/h GPM CFM")
    PRESSURE = ("pressure", "Pa", "Pa hPa kPa MPa bar mbar mmHg inHg mmH2O inH2O psi psig barg")
    LENGTH = ("length", "m", "mm cm m in ft")
    AREA = ("area", "m^2", "m2 cm2 mm2 ft2 in2")
    DURATION = ("time", "s", "s ms min h d")
    POWER = ("duty", "W", "kW W MW kcal/h Btu/h")
    CONDUCTANCE = ("conductance", "W/K", "kW/K W/K kcal/(h*K) Btu/(h*degF)")
    COEFFICIENT = ("coefficient", "W/m^2/K", "W/(m2*K) kW/(m2*K) kcal/(m2*h*K) Btu/(h*ft2*degF)")
    RESISTANCE = ("fouling resistance", "m^2*K/W", "m2*K/kW m2*K/W h*ft2*degF/Btu")
    CONDUCTIVITY = ("conductivity", "W/m/K", "W/(m*K) Btu/(h*ft*degF)")
    SPECIFIC_HEAT = ("specific heat", "J/kg/K", "kJ/(kg*K) J/(kg*K) kcal/(kg*K) Btu/(lb*degF)")
    ENTHALPY = ("specific enthalpy", "J/kg", "kJ/kg J/kg kcal/kg Btu/lb")
    DENSITY = ("density", "kg/m^3", "kg/m3 g/cm3 lb/ft3")
    VISCOSITY = ("viscosity", "Pa*s", "mPa*s Pa*s cP")
    VELOCITY = ("velocity", "m/s", "m/s ft/s ft/min")
    VOLTAGE = ("voltage", "V", "mV V uV")
    CURRENT = ("current", "A", "mA A")
    FREQUENCY = ("frequency", "Hz", "Hz kHz")
    ANGLE = ("angle", "rad", "deg rad")
    FRACTION = ("share", "dimensionless", "% g/kg kg/kg")

    def __init__(self, label: str, si: str, usual: str) -> None:
        self.label = label
        self.si = si
        self.usual = usual.split()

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


# Whole spellings that pint would refuse or, worse, take for something else (C is a coulomb).
_SPELLINGS = {
    **dict.fromkeys(["k", "kelvin", "degk"], "K"),
    **dict.fromkeys(["%", "%rh", "rh%", "pct"], "percent"),
    **dict.fromkeys(["gpm", "usgpm"], "gallon/min"),
    **dict.fromkeys(["cfm", "acfm"], "ft^3/min"),
    **dict.fromkeys(["lpm", "l/m"], "L/min"),
    **dict.fromkeys(["mmh2o", "mmwc", "mmwg", "mmws", "mmvs"], "mmH2O"),
    **dict.fromkeys(["inh2o", "inwc", "inwg", "iwc", "in.wc", "in.w.c."], "inH2O"),
    **dict.fromkeys(["mh2o", "mwc", "mws"], "meter_H2O"),
    **dict.fromkeys(["", "-", "1"], "dimensionless"),
    "lph": "L/h",
    "gph": "gallon/h",
    "cmh": "m^3/h",
    "mbh": "kBtu_it/h",
    "btuh": "Btu_it/h",
    "volts": "V",
    "mb": "mbar",
    "psid": "psi",
    "°": "deg",
    "ft": "ft",
    "°k": "K",
    "mmbtu/h": "MBtu_it/h",
    # Gauges of the technical system are marked in kilograms, and mean kilograms of force.
    **dict.fromkeys(["kg/cm2", "kp/cm2"], "at"),
    **dict.fromkeys(["sqft", "sq.ft"], "ft^2"),
    **dict.fromkeys(["m3/h", "m3/hr"], "m^3/h"),
    **{name.lower(): name for name in ["kg/hr", "lb/h", "lb/hr", "t/h", "torr", "sec", "min"]},
    # No rig reads millipascals or megavolts.
    **{name.lower(): name for name in ["MPa", "mV"]},
    **{name.lower(): name for name in ["Pa", "hPa", "kPa", "mmHg", "inHg", "kW", "psi", "bar"]},
    **{name.lower(): name for name in ["mbar", "kg/s", "kg/min", "kg/h", "L/s", "L/min", "L/h"]},
}
_LOCAL_SPELLINGS = {
    **dict.fromkeys(["mc/h", "m3/u", "м3/ч"], "m3/h"),
    **dict.fromkeys(["lt/min", "lt/dk", "l/dk", "л/мин"], "L/min"),
    **dict.fromkeys(["lt/h", "l/u", "л/ч"], "L/h"),
    "°с": "°C",
    "т/ч": "t/h",
    "кг/ч": "kg/h",
    "кг/с": "kg/s",
    "кпа": "kPa",
    "бар": "bar",
}
_DEGREES = re.compile(
    r"(?:°|\bdeg(?:rees?)?[ _.]?|\bo)\s*([CF])\b|\b([CF])\b|\b(celsius|fahrenheit)\b", re.IGNORECASE
)
PRESSURE_WITH_DATUM = re.compile(
    r"(psi|m?bar|[hkM]?Pa|(?:mm|in) ?(?:H2O|Hg)|k[gp]f?/cm[2²])\s*"
    r"\(?(a|abs|absolute|g|gauge|gage|ü|rel)\.?\)?",
    re.IGNORECASE,
)
# Units whose nearest spelling, or pint's reading, would give a plausible wrong number.
_TRAPS = {
    r"(?i:[ns]m[3³]|[ns]l)/.*|(?i:scf[mh]|slpm|sccm)": (
        "is a volume at normal conditions, and hxlab's volumes are actual ones. Give the mass "
        'flow; for a column, set unit = "kg/h" or the like and a calibration whose gain is the '
        "standard density."
    ),
    r"(?i:tons?|mt)/.*": 'may mean metric or US tons. Write "t/h" for metric ones, or use "lb/h".',
    r"M(?i:btu|lbs?)/.*": 'may mean thousands or millions. Write "kBtu/h", "MMBtu/h" or "klb/h".',
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Only names, products, quotients and small powers reach pint, which evaluates what it is given.
_FACTOR = r"\(*[^\W\d]\w*+(?:\^-?\d)?(?:\)(?:\^-?\d)?)*"
_UNIT_EXPRESSION = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")


@cache
def _registry() -> "pint.UnitRegistry":
    import pint

    registry = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("mmH2O = 9.80665 * Pa")
    registry.define("inH2O = 25.4 * mmH2O")
    return registry


def plain_spelling(unit: str) -> str:
    """Return a unit with one kind of degree sign, and with a stroke for `kg·s⁻¹`."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚ﾟ゜∘]", "°", unit)).replace("−", "-").strip()
    text = _LOCAL_SPELLINGS.get(text.casefold(), text)
    return re.sub(r"^(\w+(?:\^3)?)[ .·⋅*]+(s|min|h)\^?-1$", r"\1/\2", text)


def ask_for_unit(*kinds: Kind) -> str:
    """Return the advice to state a unit, with no line to paste that might be the wrong one."""
    usual = ", ".join(name for kind in kinds for name in kind.usual)
    return f'Add unit = "…" with the one that the readings are in. The usual ones are {usual}.'


def _pint_spelling(unit: str) -> str:
    text = plain_spelling(unit)
    if known := _SPELLINGS.get(text.replace(" ", "").lower()):
        return known
    text = re.sub(r"(?<=\w)[-.](?=[^\W\d]|°)", " ", text)
    text = re.sub(r"(m2|kg|lb|h)([CF])\b", r"\1 \2", text)
    text = _DEGREES.sub(lambda match: " deg" + "".join(match.groups(""))[0].upper(), text)
    # Heat engineers mean the International Table calorie: 1 kcal/h = 1.163 W.
    text = re.sub(r"\b([kMG]?)cal\b", r"\1cal_it", text.replace("Kcal", "kcal"))
    text = re.sub(r"\blbm\b", "lb", text)
    text = re.sub(r"\b(k?)(?:BTU|Btu|btu)\b", r"\1Btu_it", text)
    text = re.sub(r"\b(mm|cm|dm|m|in|ft)([23])(?![\d^])", r"\1^\2 ", text.replace("**", "^"))
    text = re.sub(r"\s*([/^])\s*", r"\1", text.replace("⋅", "·"))
    text = re.sub(r"\s*\)", ")", re.sub(r"\(\s*", "(", text)).strip()
    # "W/m2 K" and "W/m2·K" have all of what follows the stroke below it.
    if re.fullmatch(r"[^/()]+/[^/()]+", text):
        text = text.replace("/", "/(") + ")"
    text = re.sub(r"\b(h|kg)(K)\b", r"\1 \2", text)
    return re.sub(r"\s*[*·]\s*|\s+", "*", text)


def _parse(unit: str) -> "pint.Unit | None":
    import pint

    spelling = _pint_spelling(unit) if len(unit) < 60 else ""
    if not _UNIT_EXPRESSION.fullmatch(spelling) or spelling.count("(") != spelling.count(")"):
        return None
    try:
        return _registry().parse_units(spelling)
    except (pint.PintError, ValueError, TypeError):
        return None


def _trap(unit: str) -> str | None:
    return next((why for form, why in _TRAPS.items() if re.fullmatch(form, unit.strip())), None)


@cache
def find_conversion(unit: str, *kinds: Kind) -> Conversion | None:
    """Return the conversion of `unit` to the first of `kinds` that it measures, if any."""
    datum = PRESSURE_WITH_DATUM.fullmatch(unit.strip())
    parsed = _parse(datum[1] if datum else unit)
    if parsed is None or _trap(unit):
        return None
    registry = _registry()
    for kind in kinds:
        if parsed.dimensionality != registry.parse_units(kind.si).dimensionality:
            continue
        if (kind is Kind.ANGLE) != (str(parsed) in ("degree", "radian")):
            continue
        zero, one = (registry.Quantity(value, parsed) for value in (0.0, 1.0))
        if kind is Kind.TEMPERATURE:
            return Conversion(kind, (one - zero).m_as("K"), zero.m_as("degC"))
        gauge = datum is not None and not datum[2].lower().startswith("a")
        return Conversion(kind, (one - zero).m_as(kind.si), gauge=gauge)
    return None


def conversion(unit: str, *kinds: Kind) -> Conversion:
    """Return the conversion of `unit` to the first of `kinds` that it measures."""
    if found := find_conversion(unit, *kinds):
        return found
    if why := _trap(unit):
        raise InputError(f'"{unit}" {why}')
    wanted = " or ".join(kind.label for kind in kinds)
    # One letter may be a factor of ten, so only a near twin is offered.
    advice = suggest(unit, [name for kind in kinds for name in kind.usual], 16, likeness=0.85)
    raise InputError(f'"{unit}" is not a unit of {wanted}. {advice}')


def split_quantity(text: object, example: str) -> tuple[float, str]:
    """Split `"8 kg/min"` into its number and unit. `example` is a unit to show in errors."""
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
    return value, convert


def parse_quantity(text: object, kind: Kind) -> float:
    """Return a quantity such as `"8 kg/min"` in SI, or a temperature in °C."""
    value, convert = parse_measure(text, kind)
    if convert.gauge:
        raise InputError(f'"{text}" is a gauge pressure. Give the absolute one, as in "2 bar".')
    return value
