"""Parting 1/UA into the wall and the two films, so that a film's own coefficient remains."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ..ambient import Ambient
from ..estimate import Estimate
from ..films import Films, continued
from ..identify import prepare_curve
from ..imbalance import Imbalance
from ..law import Fit
from ..model_base import Values
from ..regression import fit_curve, flow_sides
from ..sample import TARGETS, ErrorSources, Numbers, Variables, find_error_sources, take_sample
from ..unknowns import BALANCE, MEAN_PROPERTIES, MEAN_PROPERTIES_U, RECTANGULAR, SHAPE
from .surface import SideSurface

WALL_U = 0.15
"""The standard uncertainty of a stated wall's resistance, as a share of it."""

_STEP = 1e-5


@dataclass(frozen=True)
class FinnedFilms(Films):
    """The films law of UA, in which a film acts through the fins of its `surfaces`.

    `films` alone would count most of the fins' own resistance as wall, and so overstate h. `wall`
    is the resistance that the rig file states, in K/W.
    """

    surfaces: Mapping[Side, SideSurface] = field(default_factory=dict)
    wall: float = 0.0

    def response(self, values: Values, at: Variables) -> Numbers:
        return -np.log(sum(self.resistances(values, at).values()))

    def bare_films(self, values: Values, at: Variables) -> dict[Side, Numbers]:
        """Return each side's 1/(h·A), in K/W."""
        shares = self.film_shares(values, {**at, "fouling": floats(self.wall)})
        return {side: share / np.exp(values["level"]) for side, share in shares.items()}

    def resistances(self, values: Values, at: Variables) -> dict[str, Numbers]:
        """Return that of the "wall" and each side's 1/(η_o·h·A), in K/W."""
        parts: dict[str, Numbers] = {
            "wall": self.wall + values["wall_share"] / np.exp(values["level"])
        }
        for side, film in self.bare_films(values, at).items():
            parts[side] = film
            if (surface := self.surfaces.get(side)) and (fins := surface.fins):
                parts[side] = film / continued(fins.surface_efficiency, 1 / (film * surface.area))
        return parts


Reading = Callable[[FinnedFilms, Values, Variables], FloatArray]
"""A quantity above zero, from the model, its terms and the points, whose UA is their `value`."""


@dataclass(frozen=True, eq=False)
class Split:
    """A `law` of `FinnedFilms`, and the same fitted with a stated wall that is thicker by its u."""

    law: Fit
    with_thicker_wall: Fit | None
    sources: ErrorSources
    imbalance: float

    @classmethod
    def of(
        cls,
        points: pd.DataFrame,
        budget: pd.DataFrame | None,
        rig: Rig,
        surfaces: Mapping[Side, SideSurface],
    ) -> Self:
        """Fit dry points, or raise `NoResultError` with what they lack."""
        target, wall = TARGETS["ua"], rig.exchanger.wall_resistance
        sides = flow_sides(target, rig)
        sample = take_sample(points, target, sides, rig)
        sources = find_error_sources(budget, sample, target, sides)
        # A film that condenses or boils is part of the wall, and no rig file states that.
        fixed = {"wall_share": 0.0} if wall and sides == SIDES else {}
        curve = prepare_curve(FinnedFilms, sample, sides, Ambient.of(points).fluids(rig), fixed, ())

        def fitted(resistance: float) -> Fit:
            model = replace(curve.model, surfaces=surfaces, wall=resistance)
            return fit_curve(replace(curve, model=model), sample, sources, target)

        thicker = fitted(wall * (1 + WALL_U)) if wall else None
        return cls(fitted(wall or 0.0), thicker, sources, Imbalance.of(points, rig).limit)

    @property
    def points(self) -> Variables:
        return {**self.law.sample.variables, "value": self.law.sample.values}

    def value(self, reading: Reading, law: Fit | None = None) -> FloatArray:
        curve = (law or self.law).curve
        assert isinstance(curve.model, FinnedFilms)
        return reading(curve.model, curve.values, self.points)

    def estimate(self, reading: Reading) -> Estimate:
        """Return a quantity with its uncertainty.

        A sensor's error moves a point and the law together, so its two effects are added first.
        """
        law, value = self.law, self.value(reading)
        by_terms = [self._change(reading, {name: 1.0}, {}) for name in law.curve.free]
        estimate = law.propagate(value, np.stack(by_terms, axis=-1))
        sensors = estimate.sensors and {
            name: part + self._change(reading, {}, self.sources.sensors[name])
            for name, part in estimate.sensors.items()
        }
        own = self._change(reading, {}, {"value": law.sample.values})
        # What is common to all points moves the law's level with them.
        common = own + self._change(reading, {"level": 1.0}, {})
        unknowns = {
            SHAPE: common * law.rms_pct / 100,
            MEAN_PROPERTIES: common * MEAN_PROPERTIES_U,
            BALANCE: common * RECTANGULAR * self.imbalance,
        }
        if self.with_thicker_wall:
            unknowns["wall"] = np.log(self.value(reading, self.with_thicker_wall) / value)
        scatter = np.hypot(estimate.scatter, own * law.point_scatter)
        return replace(estimate, scatter=scatter, sensors=sensors, unknowns=unknowns)

    def _change(
        self, reading: Reading, terms: Mapping[str, float], shifts: Variables
    ) -> FloatArray:
        """Return the first-order change of a quantity's logarithm."""
        curve = self.law.curve
        model = curve.model
        assert isinstance(model, FinnedFilms)

        def moved(step: float) -> FloatArray:
            values = {name: x + step * terms.get(name, 0.0) for name, x in curve.values.items()}
            at = {name: x + step * shifts.get(name, 0.0) for name, x in self.points.items()}
            return np.log(reading(model, values, at))

        return (moved(_STEP) - moved(-_STEP)) / (2 * _STEP)
