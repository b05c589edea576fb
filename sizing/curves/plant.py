"""Several heaters on one supply, each behind a three-way valve [Rikalović, control]."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...notes import Note
from ...thermal.arrays import FloatArray, floats
from .heaters import Demand, Heater, Radiators

_SEARCH_POINTS = 1001
_FROST_MARGIN = 5.0  # °C, the usual setting of a coil's frost thermostat


@dataclass(frozen=True, eq=False)
class SupplyCurve:
    """A plant at each of the `outdoor` temperatures, °C.

    `supply` is the upper envelope of the heaters' needs, and `governing` names the heater that
    sets it. Where every heater is off, they are NaN and None.
    """

    outdoor: FloatArray
    demands: Mapping[str, Demand]
    supply: FloatArray
    governing: list[str | None]
    radiator_supply: FloatArray

    @property
    def shortfall(self) -> FloatArray:
        """How far, in K, the radiator curve lies below the envelope; 0 where it is enough."""
        return np.fmax(self.supply - self.radiator_supply, 0.0)

    def mixing_share(self, name: str) -> FloatArray:
        """Return the share of a heater's flow drawn from the supply; the rest is its own return."""
        demand = self.demands[name]
        drop, reach = demand.supply - demand.returned, self.supply - demand.returned
        return np.divide(drop, reach, out=np.zeros_like(drop), where=drop > 0)


@dataclass(frozen=True)
class Reign:
    """Outdoor temperatures, °C, between which a heater sets the supply (None: all are off)."""

    heater: str | None
    coldest: float
    warmest: float


@dataclass(frozen=True)
class Plant:
    """Heaters that share one supply. Its methods take outdoor temperatures in °C.

    Args:
        heaters: the heaters, by name.
        radiator_curve: the conventional curve to compare their needs with.

    >>> radiators = Radiators(design_outdoor=-18.0)
    >>> Plant({"offices": radiators}, radiators).curve([-18.0, 25.0]).governing
    ['offices', None]
    """

    heaters: Mapping[str, Heater]
    radiator_curve: Radiators

    def curve(self, outdoor: ArrayLike) -> SupplyCurve:
        """Return what each heater needs, and what the shared supply must be."""
        outdoor = np.atleast_1d(floats(outdoor))
        demands = {name: heater.demand(outdoor) for name, heater in self.heaters.items()}
        needs = np.array([np.where(d.load > 0, d.supply, -np.inf) for d in demands.values()])
        highest = needs.max(axis=0)
        running = np.isfinite(highest)
        names = list(demands)
        return SupplyCurve(
            outdoor,
            demands,
            np.where(running, highest, np.nan),
            [names[at] if on else None for at, on in zip(needs.argmax(0), running, strict=True)],
            self.radiator_curve.demand(outdoor).supply,
        )

    def survey(self, coldest: float, warmest: float) -> SupplyCurve:
        """Return the curve in steps fine enough to draw it and to find its extremes."""
        return self.curve(np.linspace(coldest, warmest, _SEARCH_POINTS))

    def cautions(self, coldest: float, warmest: float) -> list[Note]:
        """Return where a heater needs more than its design supply, or its return could freeze."""
        curve = self.survey(coldest, warmest)
        notes = []
        for name, demand in curve.demands.items():
            design = self.heaters[name].design_supply
            if (hottest := demand.supply.max()) > design + 0.05:
                message = (
                    f'"{name}" needs {hottest:.1f} °C, above its design supply of {design:g} °C, '
                    f"at {curve.outdoor[demand.supply.argmax()]:.1f} °C outdoors."
                )
                notes.append(Note("above_design_supply", message))
            returned = np.where(demand.load > 0, demand.returned, np.inf)
            if returned.min() < _FROST_MARGIN:
                message = (
                    f'the water of "{name}" returns at {returned.min():.1f} °C at '
                    f"{curve.outdoor[returned.argmin()]:.1f} °C outdoors, and may freeze."
                )
                notes.append(Note("may_freeze", message))
        return notes

    def reigns(self, coldest: float, warmest: float) -> list[Reign]:
        """Return which heater governs where, with the changeovers to a thousandth of a kelvin."""
        curve = self.survey(coldest, warmest)
        names, outdoor = curve.governing, curve.outdoor
        changes = [at for at in range(1, len(names)) if names[at] != names[at - 1]]
        edges = [coldest, *(self._changeover(outdoor[at - 1], outdoor[at]) for at in changes)]
        reigns = map(Reign, [names[at] for at in (0, *changes)], edges, [*edges[1:], warmest])
        # Heaters rated for the same water tie at the design point, which is no reign of either.
        return [reign for reign in reigns if reign.warmest > reign.coldest or not changes]

    def _changeover(self, colder: float, warmer: float) -> float:
        curve = self.survey(colder, warmer)
        at = next(at for at, name in enumerate(curve.governing) if name != curve.governing[0])
        return round(float(curve.outdoor[at]), 3)
