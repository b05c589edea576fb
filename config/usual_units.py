"""The units that hxlab suggests for each quantity, with the size of each in SI.

pint takes most of a second to load. Nearly every file keeps to these units, and so need not wait
for it. A test holds every size against pint's.
"""

import math

_HOUR, _INCH, _FOOT, _POUND, _DEGREE_F = 3600, 0.0254, 0.3048, 0.45359237, 5 / 9
_KCAL, _BTU, _MM_WATER, _MM_MERCURY = 4186.8, 1055.05585262, 9.80665, 133.322387415
_PSI, _BTU_H_F = _POUND * _MM_WATER / _INCH**2, _BTU / _HOUR / _DEGREE_F

SIZES: dict[str, dict[str, float]] = {
    "TEMPERATURE": {"degC": 1, "degF": _DEGREE_F, "K": 1},
    "TEMPERATURE_DIFFERENCE": {"K": 1, "degC": 1, "degF": _DEGREE_F},
    "MASS_FLOW": {
        "kg/s": 1,
        "kg/min": 1 / 60,
        "kg/h": 1 / _HOUR,
        "t/h": 1e3 / _HOUR,
        "g/s": 1e-3,
        "lb/h": _POUND / _HOUR,
        "lb/min": _POUND / 60,
        "lb/s": _POUND,
    },
    "VOLUME_FLOW": {
        "m3/h": 1 / _HOUR,
        "m3/s": 1,
        "L/s": 1e-3,
        "L/min": 1e-3 / 60,
        "L/h": 1e-3 / _HOUR,
        "GPM": 231 * _INCH**3 / 60,
        "CFM": _FOOT**3 / 60,
    },
    "PRESSURE": {
        "Pa": 1,
        "hPa": 100,
        "kPa": 1e3,
        "MPa": 1e6,
        "bar": 1e5,
        "mbar": 100,
        "mmHg": _MM_MERCURY,
        "inHg": 25.4 * _MM_MERCURY,
        "mmH2O": _MM_WATER,
        "inH2O": 25.4 * _MM_WATER,
        "psi": _PSI,
        "psig": _PSI,
        "barg": 1e5,
    },
    "LENGTH": {"mm": 1e-3, "cm": 1e-2, "m": 1, "in": _INCH, "ft": _FOOT},
    "AREA": {"m2": 1, "cm2": 1e-4, "mm2": 1e-6, "ft2": _FOOT**2, "in2": _INCH**2},
    "DURATION": {"s": 1, "ms": 1e-3, "min": 60, "h": _HOUR, "d": 24 * _HOUR},
    "POWER": {"kW": 1e3, "W": 1, "MW": 1e6, "kcal/h": _KCAL / _HOUR, "Btu/h": _BTU / _HOUR},
    "CONDUCTANCE": {"kW/K": 1e3, "W/K": 1, "kcal/(h*K)": _KCAL / _HOUR, "Btu/(h*degF)": _BTU_H_F},
    "COEFFICIENT": {
        "W/(m2*K)": 1,
        "kW/(m2*K)": 1e3,
        "kcal/(m2*h*K)": _KCAL / _HOUR,
        "Btu/(h*ft2*degF)": _BTU_H_F / _FOOT**2,
    },
    "RESISTANCE": {"m2*K/kW": 1e-3, "m2*K/W": 1, "h*ft2*degF/Btu": _FOOT**2 / _BTU_H_F},
    "CONDUCTIVITY": {"W/(m*K)": 1, "Btu/(h*ft*degF)": _BTU_H_F / _FOOT},
    "SPECIFIC_HEAT": {
        "kJ/(kg*K)": 1e3,
        "J/(kg*K)": 1,
        "kcal/(kg*K)": _KCAL,
        "Btu/(lb*degF)": _KCAL,
    },
    "ENTHALPY": {"kJ/kg": 1e3, "J/kg": 1, "kcal/kg": _KCAL, "Btu/lb": _BTU / _POUND},
    "DENSITY": {"kg/m3": 1, "g/cm3": 1e3, "lb/ft3": _POUND / _FOOT**3},
    "VISCOSITY": {"mPa*s": 1e-3, "Pa*s": 1, "cP": 1e-3},
    "VELOCITY": {"m/s": 1, "ft/s": _FOOT, "ft/min": _FOOT / 60},
    "VOLTAGE": {"mV": 1e-3, "V": 1, "uV": 1e-6},
    "CURRENT": {"mA": 1e-3, "A": 1},
    "FREQUENCY": {"Hz": 1, "kHz": 1e3},
    "ANGLE": {"deg": math.pi / 180, "rad": 1},
    "FRACTION": {"%": 0.01, "g/kg": 1e-3, "kg/kg": 1},
}
"""By the name of a `Kind`. The first unit of each is the one that messages show."""

ZEROS = {"degF": -32 * _DEGREE_F, "K": -273.15}
"""Where a scale of temperature starts, in °C."""

SAME_AS = {
    "°C": "degC",
    "°F": "degF",
    "m²": "m2",
    "m³/h": "m3/h",
    "": "kg/kg",
    "l/s": "L/s",
    "l/min": "L/min",
    "l/h": "L/h",
}
"""Other spellings that are as common. A number with no unit is a plain share."""
