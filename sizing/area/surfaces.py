"""The three sources of a clean k: a given value, a fitted law, and shell-and-tube geometry."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...notes import Doubt, Note
from ...thermal.arrangements import Side
from ...thermal.arrangements.base import ordered
from ...thermal.arrays import BoolArray, FloatArray, floats
from ...thermal.films import KERN_RANGE, LAMINAR_BELOW, TURBULENT_FROM
from ...thermal.shell_and_tube import Bulk, TubeBundle
from ..operation import Operation

if TYPE_CHECKING:
    from ...fitting.tested_exchanger import TestedExchanger

Columns = dict[str, FloatArray | BoolArray]


class Surface(ABC):
    """A heat-transfer surface of a fixed cross-section, whose area grows with its length."""

    source: ClassVar[str]

    @abstractmethod
    def k_clean(self, points: Operation, area: FloatArray, fouling: float) -> FloatArray:
        """Return k, W/(m²·K), of a clean unit of `area` m² that passes the points' duties.

        The `fouling` is not added. It may move the wall's temperatures, and with them the films.
        """

    def length(self, area: float) -> float | None:
        """Return the tube length, m, that gives an area, if the geometry is known."""
        return None

    def details(self, points: Operation, area: FloatArray, plugged: float) -> Columns:
        """Return what else this source knows of each point, by output name."""
        return {}

    def cautions(self, points: Operation, area: FloatArray) -> Iterator[Doubt]:
        """Yield the reasons to doubt k."""
        yield from ()


@dataclass(frozen=True)
class GivenSurface(Surface):
    """One k at all flows and temperatures, but where a regime states its own."""

    source: ClassVar[str] = "given"

    k: float

    def k_clean(self, points: Operation, area: FloatArray, fouling: float) -> FloatArray:
        return np.where(np.isnan(points.k_clean), self.k, points.k_clean)


@dataclass(frozen=True)
class FittedSurface(Surface):
    """A tested unit, at each point's flows and temperatures. A law of UA needs `tested_area`."""

    source: ClassVar[str] = "fit"

    unit: "TestedExchanger"
    tested_area: float | None

    @property
    def _per_area(self) -> float:
        return 1 / self.tested_area if self.unit.law.target == "ua" and self.tested_area else 1.0

    def k_clean(self, points: Operation, area: FloatArray, fouling: float) -> FloatArray:
        return self._per_area * self.unit.value(
            points.variables | {"fouling": floats(fouling * self._per_area)}
        )

    def sides(
        self, at: Mapping[str, FloatArray], fouling: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the clean 1/k, m²·K/W, of a films law: that of the hot film, and the rest."""
        law = self.unit.law
        assert law.films is not None
        film, rest = law.films.sides(law.curve.values, {**at, "fouling": fouling * self._per_area})
        return film / self._per_area, rest / self._per_area

    def details(self, points: Operation, area: FloatArray, plugged: float) -> Columns:
        low, high = self.unit.estimate(points.variables).confidence
        return {
            "k_clean_low_w_m2k": self._per_area * low,
            "k_clean_high_w_m2k": self._per_area * high,
            "in_tested_region": self.unit.departure(points.variables).inside,
        }

    def cautions(self, points: Operation, area: FloatArray) -> Iterator[Doubt]:
        return self.unit.departure(points.variables).doubts()


@dataclass(frozen=True)
class TubularSurface(Surface):
    """A shell-and-tube bundle, with each fluid's properties at its mean temperature."""

    source: ClassVar[str] = "geometry"

    bundle: TubeBundle
    tube_side: Side

    def k_clean(self, points: Operation, area: FloatArray, fouling: float) -> FloatArray:
        return self.bundle.transfer(*self._bulks(points), area / self.bundle.area_per_length).k

    def length(self, area: float) -> float:
        return area / self.bundle.area_per_length

    def details(self, points: Operation, area: FloatArray, plugged: float) -> Columns:
        bundle, (tube, shell) = self.bundle, self._bulks(points)
        length = area / bundle.area_per_length
        transfer = bundle.transfer(tube, shell, length)
        columns: Columns = {}
        for side, passage, film in (
            ("tube", bundle.in_tubes(tube, length), transfer.tube_film),
            ("shell", bundle.in_shell(shell, length), transfer.shell_film),
        ):
            columns[f"{side}_velocity_m_s"] = passage.velocity
            columns[f"{side}_reynolds"] = passage.reynolds
            columns[f"{side}_film_w_m2k"] = film
            columns[f"{side}_dp_pa"] = passage.pressure_drop
        columns["tube_dp_plugged_pa"] = bundle.in_tubes(tube, length, plugged).pressure_drop
        return columns

    def cautions(self, points: Operation, area: FloatArray) -> Iterator[Doubt]:
        bundle, (tube, shell) = self.bundle, self._bulks(points)
        length = area / bundle.area_per_length
        inside = bundle.in_tubes(tube, length).reynolds
        outside = bundle.in_shell(shell, length).reynolds
        yield _on_reynolds(
            "laminar_tubes",
            inside,
            inside < LAMINAR_BELOW,
            "the flow in the tubes is laminar ({}), and k is poor. More passes or fewer tubes "
            "would speed it up.",
        )
        yield _on_reynolds(
            "transitional_tubes",
            inside,
            (inside >= LAMINAR_BELOW) & (inside < TURBULENT_FROM) & (bundle.tube_film is None),
            "the flow in the tubes is in transition ({}), where the film is least certain.",
        )
        yield _on_reynolds(
            "laminar_shell",
            outside,
            outside < KERN_RANGE[0],
            "the shell flow is laminar or nearly so ({}), below the range of Kern's method. "
            "Closer baffles would speed it up.",
        )
        yield _on_reynolds(
            "fast_shell",
            outside,
            outside > KERN_RANGE[1],
            "the shell flow ({}) is above the range of Kern's method.",
        )

    def _bulks(self, points: Operation) -> tuple[Bulk, Bulk]:
        """Return the tube stream and the shell stream."""
        hot = Bulk(points.hot_fluid, points.hot_flow, points.variables["hot_mean"])
        cold = Bulk(points.cold_fluid, points.cold_flow, points.variables["cold_mean"])
        return ordered(self.tube_side, hot, cold)


def _on_reynolds(code: str, reynolds: FloatArray, where: BoolArray, cause: str) -> Doubt:
    """Return a doubt whose `cause` has a gap for the Reynolds numbers concerned."""
    found = reynolds[where]
    ends = dict.fromkeys(f"{end:.0f}" for end in (found.min(), found.max())) if found.size else ()
    return Note(code, cause.format(f"Re {' to '.join(ends)}")), where
