"""A side's h, Nu and j at each point, and its correlation of Nu."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import NoResultError
from ...thermal.arrays import FloatArray, floats
from ..estimate import Estimate
from ..films import WALL_EXPONENT
from ..model_base import Values
from ..parameters import Parameter
from ..sample import Variables
from .split import FinnedFilms, Split
from .surface import Correlation, SideSurface, ends

MOST_DOUBT = 0.25
"""A film is given only if the split alone leaves ln h within this, at the median point."""
_POOR_FIT_PCT = 1.5


@dataclass(frozen=True, eq=False)
class FilmReduction:
    """One `surface`'s film, by a `split` of the points' resistance."""

    surface: SideSurface
    split: Split

    def result(self) -> tuple[pd.DataFrame, Correlation]:
        """Return the points and the correlation, or raise `NoResultError` if h is not pinned."""
        surface, split = self.surface, self.split
        with np.errstate(all="ignore"):
            h = split.estimate(self._h)
            doubt = np.nan_to_num(replace(h, sensors=None, unknowns={}).relative_u95, nan=np.inf)
            if (median := float(np.median(doubt))) > MOST_DOUBT:
                by = f": h could be {math.exp(median):.1f} times as large" if median < 3 else ""
                if (rms := split.law.rms_pct) > _POOR_FIT_PCT:
                    by += f". Two films fit them only to {rms:.1f} % RMS, as in transition"
                raise NoResultError(f"The points do not pin how 1/UA is split{by}.")
            # Where the rest is nearly all of a point's resistance, what remains of it is noise.
            is_known = doubt <= 2 * MOST_DOUBT
            nusselt = split.estimate(lambda *of: surface.nusselt(self._h(*of), of[-1]))
            colburn = split.estimate(lambda *of: surface.colburn(self._h(*of), of[-1]))
            fitted = split.estimate(self._fitted_nusselt)
        columns: dict[str, FloatArray] = {}
        for name, estimate in (("h_w_m2k", h), ("nusselt", nusselt), ("colburn_j", colburn)):
            width = estimate.value * np.sinh(estimate.relative_u95)
            columns |= {name: estimate.value}
            columns |= {f"{name}_u95": width * (np.nan if estimate.sensors is None else 1.0)}
        columns |= {"h_interval_pct": 100 * np.sinh(h.relative_u95), **self._basis(h.value)}
        columns = {name: np.where(is_known, values, np.nan) for name, values in columns.items()}
        sample, at = split.law.sample, split.points
        columns |= {"nusselt_fitted": fitted.value, "viscosity_factor": self._viscosity(fitted)}
        misses = np.log(nusselt.value / fitted.value)[is_known]
        return pd.DataFrame({"run": sample.runs, "point": sample.points, **columns}), Correlation(
            parameters=self._parameters(),
            reynolds=ends(surface.reynolds(at)),
            prandtl=ends(surface.prandtl(at)),
            rms_pct=float(100 * np.sqrt(np.mean(misses**2))),
            interval_pct=float(100 * np.sinh(fitted.relative_u95.max())),
        )

    def _others(self, model: FinnedFilms, values: Values, at: Variables) -> FloatArray:
        """Return the resistance of the wall and the other side, in K/W."""
        parts = model.resistances(values, at)
        return floats(sum(part for name, part in parts.items() if name != self.surface.side))

    def _h(self, model: FinnedFilms, values: Values, at: Variables) -> FloatArray:
        remainder = 1 / at["value"] - self._others(model, values, at)
        return self._behind_fins(np.where(remainder > 0, remainder, np.nan))

    def _behind_fins(self, resistance: FloatArray) -> FloatArray:
        apparent, fins = 1 / (resistance * self.surface.area), self.surface.fins
        return fins.film_behind(apparent) if fins else apparent

    def _fitted_nusselt(self, model: FinnedFilms, values: Values, at: Variables) -> FloatArray:
        film = model.bare_films(values, at)[self.surface.side]
        return self.surface.nusselt(1 / (film * self.surface.area), at)

    def _factor(self, model: FinnedFilms, values: Values, _: Variables) -> FloatArray:
        """Return c, from the film's own constant and the sizes that turn ṁ/μ into Re."""
        surface, geometry = self.surface, self.surface.geometry
        scale = np.exp(values["level"]) / model.film_scale(values, surface.side) / surface.area
        per_reynolds = geometry.flow_area / geometry.hydraulic_diameter
        return floats(
            scale * geometry.hydraulic_diameter * per_reynolds ** values[f"{surface.side}_m"]
        )

    def _viscosity(self, fitted: Estimate) -> FloatArray:
        """Return (μ/μ_wall)^w as the law has it."""
        surface, at, values = self.surface, self.split.points, self.split.law.curve.values
        plain = self.split.value(self._factor) * surface.reynolds(at) ** values[f"{surface.side}_m"]
        return fitted.value / (plain * surface.prandtl(at) ** values["prandtl_n"])

    def _basis(self, h: FloatArray) -> dict[str, FloatArray]:
        """Say how much of each h rests on the rest of the resistance, and on the fins."""
        whole, others = 1 / self.split.law.sample.values, self.split.value(self._others)
        with np.errstate(all="ignore"):
            moved = self._behind_fins(whole - 1.0001 * others)
        fins, none = self.surface.fins, np.full_like(h, np.nan)
        return {
            "other_share_pct": 100 * others / whole,
            "h_sensitivity": np.log(moved / h) / 1e-4,
            "fin_efficiency": fins.efficiency(h) if fins else none,
            "surface_efficiency": fins.surface_efficiency(h) if fins else none,
        }

    def _parameters(self) -> dict[str, Parameter]:
        factor, terms = self.split.estimate(self._factor), self.split.law.parameters
        value, (low, high) = float(factor.value), map(float, factor.confidence)
        sensor_u = None if factor.sensors is None else value * float(factor.sensor_part)
        return {
            "c": Parameter(value, "fitted", value * float(factor.scatter), sensor_u, low, high),
            "m": terms[f"{self.surface.side}_m"],
            "n": terms["prandtl_n"],
            "w": Parameter(0.0 if self.surface.fluid.is_gas else WALL_EXPONENT, "fixed"),
        }
