"""Units and digits for people. A value's unit is read from the end of its name."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from ..config.usual_units import SIZES

UnitSystem = Literal["si", "us", "kcal"]

_BTU_H, _KCAL_H = SIZES["POWER"]["Btu/h"], SIZES["POWER"]["kcal/h"]
_FOOT, _POUND = SIZES["LENGTH"]["ft"], SIZES["MASS_FLOW"]["lb/s"]
_PSI, _INCH_WATER, _MM_WATER = (SIZES["PRESSURE"][unit] for unit in ("psi", "inH2O", "mmH2O"))
_GALLON = 3.785411784e-3


@dataclass(frozen=True)
class DisplayUnit:
    """A unit to show: `size` is one of it in SI, and `decimals` fixes the digits if set."""

    label: str
    size: float = 1.0
    offset: float = 0.0
    decimals: int | None = None

    def __call__(self, si: Any) -> Any:
        """Convert a number, array or column from SI."""
        return si / self.size + self.offset

    def text(self, si: float | None) -> str:
        """Return an SI value converted, rounded and labelled, as in `4.473 kW`."""
        if si is None or not math.isfinite(si):
            return "–"
        return f"{format_number(self(si), self.decimals)} {self.label}".strip()

    def titled(self, name: str) -> str:
        """Return an axis title, as in `k, W/(m²·K)`."""
        return f"{name}, {self.label}" if self.label else name


_U = DisplayUnit
_CELSIUS, _KELVIN = _U("°C", decimals=2), _U("K", decimals=2)
# Longer endings come first, since "_w_k" also ends in "_k". The order within is si, us, kcal.
_BY_ENDING = {
    "condensate_kg_s": (_U("kg/h", 1 / 3600), _U("lb/h", _POUND / 3600), _U("kg/h", 1 / 3600)),
    "_w_m2k": (
        _U("W/(m²·K)"),
        _U("Btu/(h·ft²·°F)", _BTU_H * 1.8 / _FOOT**2),
        _U("kcal/(m²·h·K)", _KCAL_H),
    ),
    "_m2k_w": (
        _U("m²·K/kW", 1e-3),
        _U("h·ft²·°F/Btu", _FOOT**2 / (_BTU_H * 1.8)),
        _U("m²·h·K/kcal", 1 / _KCAL_H),
    ),
    "_gas_m3_s": (_U("m³/h", 1 / 3600), _U("ft³/min", _FOOT**3 / 60), _U("m³/h", 1 / 3600)),
    "_gas_pa": (_U("Pa"), _U("inH₂O", _INCH_WATER), _U("mmH₂O", _MM_WATER)),
    "_kg_kg": (_U("g/kg", 1e-3), _U("gr/lb", 1 / 7000), _U("g/kg", 1e-3)),
    "_kg_s": (_U("kg/s"), _U("lb/h", _POUND / 3600), _U("kg/h", 1 / 3600)),
    "_w_k": (_U("W/K"), _U("Btu/(h·°F)", _BTU_H * 1.8), _U("kcal/(h·K)", _KCAL_H)),
    "_m3_s": (_U("m³/h", 1 / 3600), _U("US gal/min", _GALLON / 60), _U("m³/h", 1 / 3600)),
    "_m_s": (_U("m/s"), _U("ft/s", _FOOT), _U("m/s")),
    "_pct": (_U("%", decimals=1),) * 3,
    "_m2": (_U("m²"), _U("ft²", _FOOT**2), _U("m²")),
    "_pa": (_U("kPa", 1e3), _U("psi", _PSI), _U("mmH₂O", _MM_WATER)),
    "_c": (_CELSIUS, _U("°F", 1 / 1.8, 32.0, decimals=2), _CELSIUS),
    "_k": (_KELVIN, _U("°F", 1 / 1.8, decimals=2), _KELVIN),
    "_w": (_U("kW", 1e3), _U("Btu/h", _BTU_H), _U("kcal/h", _KCAL_H)),
    "diameter_m": (_U("mm", 1e-3), _U("in", _FOOT / 12), _U("mm", 1e-3)),
    "_m": (_U("m"), _U("ft", _FOOT), _U("m")),
    "_s": (_U("s"),) * 3,
}


def display_unit(name: str, units: UnitSystem = "si") -> DisplayUnit:
    """Return the unit in which to show the value called `name`, such as `q_w` or `q_w_u95`."""
    base = name.removesuffix("_u95")
    choices = next((row for ending, row in _BY_ENDING.items() if base.endswith(ending)), None)
    if choices is None:
        return DisplayUnit("")
    unit = choices[("si", "us", "kcal").index(units)]
    # An uncertainty is a difference, so 0.1 K is 0.18 °F and not 32.18.
    return unit if base == name else DisplayUnit(unit.label, unit.size, decimals=unit.decimals)


def decimals_for(magnitude: float, digits: int = 4) -> int:
    """Return the decimal places that show `digits` significant figures of `magnitude`."""
    if magnitude == 0 or not math.isfinite(magnitude):
        return 0
    return max(0, digits - 1 - math.floor(math.log10(abs(magnitude))))


def format_number(value: float | None, decimals: int | None = None) -> str:
    """Round to `decimals` places, or to four significant figures. A missing value is a dash."""
    if value is None or not math.isfinite(value):
        return "–"
    places = decimals_for(value) if decimals is None else decimals
    if places > 7 or abs(value) >= 1e10:
        return f"{value:.3e}"
    return f"{value:z.{places}f}"


def stated(value: float, name: str, units: UnitSystem) -> str:
    """Return a value that the user set, without the trailing zeros of a measured one."""
    unit = display_unit(name, units)
    number = f"{unit(value):z.{decimals_for(unit(value), 5)}f}"
    return f"{number.rstrip('0').rstrip('.') if '.' in number else number} {unit.label}"
