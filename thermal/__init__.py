"""Pure physics on arrays, in SI with temperatures in °C: arrangements, rating and fluids."""

from .arrangements import Arrangement, parse_arrangement
from .fluids import Air, ConstantFluid, Fluid, Glycol, Water
from .rating import Rating, Stream, rate_streams
from .refusals import ThermalWarning, UnreachableError
from .relations import effectiveness, lmtd, mean_temperature_difference, ntu
from .steam import Steam, saturation_temperature

__all__ = [
    "Air",
    "Arrangement",
    "ConstantFluid",
    "Fluid",
    "Glycol",
    "Rating",
    "Steam",
    "Stream",
    "ThermalWarning",
    "UnreachableError",
    "Water",
    "effectiveness",
    "lmtd",
    "mean_temperature_difference",
    "ntu",
    "parse_arrangement",
    "rate_streams",
    "saturation_temperature",
]
