"""A side that evaporates or condenses at one temperature, with or without a known refrigerant."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggest
from .arrays import ZERO_CELSIUS, FloatArray, floats
from .medium import PhaseChange

_NOTABLE_GLIDE_K = 0.05
_USUAL_PRESSURE = 5e5


@dataclass(frozen=True)
class Refrigerant(PhaseChange):
    """Only its temperature is known, since its state at the inlet and the outlet is not.

    So it has no duty and no flow of its own. With a `name`, a pressure gives the temperature: for
    a blend with glide, the mean of its bubble point and its dew point.
    """

    evaporates: bool
    name: str | None = None
    pressure: float | None = None

    @property
    def action(self) -> str:
        return "the refrigerant evaporates" if self.evaporates else "the refrigerant condenses"

    @property
    def has_saturation_line(self) -> bool:
        return self.name is not None

    @property
    def fixed_temperature(self) -> float | None:
        if self.name is None or self.pressure is None:
            return None
        if math.isnan(t := float(self.saturation(self.pressure))):
            raise InputError(
                f"{self.name} does not change phase at {self.pressure / 1e5:.4g} bar absolute. "
                "Check the pressure and its unit."
            )
        return t

    @property
    def t_range(self) -> tuple[float, float]:
        return -273.15, 2000.0

    def saturation(self, pressure: ArrayLike) -> FloatArray:
        return self._ends(pressure).mean(axis=-1)

    def glide(self, pressure: ArrayLike) -> FloatArray:
        return np.diff(self._ends(pressure))[..., 0]

    def describe_glide(self) -> str | None:
        pressure = self.pressure or _USUAL_PRESSURE
        if not (glide := float(self.glide(pressure))) > _NOTABLE_GLIDE_K:
            return None
        size = f" of {glide:.1f} K at {pressure / 1e5:.3g} bar" if self.pressure else ""
        return (
            f"{self.name} has a glide{size}. Its temperature is taken as the mean of its bubble "
            "point and its dew point."
        )

    def _ends(self, pressure: ArrayLike) -> FloatArray:
        at, name = floats(pressure), self.name
        if name is None:
            return np.full((*at.shape, 2), np.nan)
        ends = [_bubble_and_dew(known_refrigerant(name), each) for each in at.ravel().tolist()]
        return floats(ends).reshape(*at.shape, 2)

    def latent_heat(self, t: ArrayLike) -> FloatArray:
        return np.full(np.shape(t), np.nan)

    def gain_per_kg(
        self, inlet: ArrayLike, outlet: ArrayLike, saturation: ArrayLike | None = None
    ) -> FloatArray:
        return self.latent_heat(inlet)


def _coolprop() -> Any:
    try:
        return import_module("CoolProp.CoolProp")
    except ImportError:
        raise InputError(
            "a named refrigerant needs CoolProp. In hxlab's folder run: pip install "
            '".[refrigerants]". Or leave the name out, and give the saturation temperature.'
        ) from None


@cache
def known_refrigerant(name: str) -> str:
    """Return CoolProp's name for a refrigerant that may be written as R-410A or r134a."""
    library = _coolprop()

    def listed(kind: str) -> list[str]:
        return library.get_global_param_string(kind).split(",")

    def plain(text: str) -> str:
        return text.lower().removesuffix(".mix").replace("-", "").replace(" ", "")

    known = {plain(blend): blend for blend in listed("predefined_mixtures")}
    for fluid in listed("fluids_list"):
        aliases = library.get_fluid_param_string(fluid, "aliases").split(",")
        known |= {plain(alias): fluid for alias in (*aliases, fluid) if alias}
    if plain(name) not in known:
        usual = sorted({fluid.removesuffix(".mix") for fluid in known.values() if fluid[0] == "R"})
        raise InputError(f'"{name}" is not a known refrigerant. {suggest(name, usual)}')
    return known[plain(name)]


@lru_cache(maxsize=4096)
def _bubble_and_dew(fluid: str, pressure: float) -> tuple[float, float]:
    try:
        bubble, dew = (_coolprop().PropsSI("T", "P", pressure, "Q", q, fluid) for q in (0, 1))
    except ValueError:  # off the saturation line
        return math.nan, math.nan
    return bubble - ZERO_CELSIUS, dew - ZERO_CELSIUS
