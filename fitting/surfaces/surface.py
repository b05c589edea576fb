"""One side of a tested exchanger, and the correlations that are fitted to it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ...acquisition.rig import Rig
from ...acquisition.rig.geometry import PassageSettings
from ...thermal.arrangements import Side
from ...thermal.arrays import FloatArray
from ...thermal.fins import Fins
from ...thermal.fluids import Fluid
from ..ambient import Ambient
from ..parameters import Parameter
from ..sample import Variables


@dataclass(frozen=True)
class SideSurface:
    """A side whose `geometry` the rig file gives, with its `area` in m², fins included."""

    side: Side
    fluid: Fluid
    area: float
    geometry: PassageSettings

    @classmethod
    def of(cls, rig: Rig, side: Side, ambient: Ambient) -> "SideSurface | None":
        geometry, area = rig.stream(side).geometry, rig.exchanger.side_area(side)
        fluid = ambient.fluid(rig, side)
        return (
            cls(side, fluid, area, geometry)
            if geometry and area and isinstance(fluid, Fluid)
            else None
        )

    @property
    def fins(self) -> Fins | None:
        return self.geometry.fins.on(self.area) if self.geometry.fins else None

    def flux(self, at: Variables) -> FloatArray:
        """Return G, in kg/(m²·s)."""
        return at[f"{self.side}_flow"] / self.geometry.flow_area

    def reynolds(self, at: Variables) -> FloatArray:
        viscosity = self.fluid.viscosity(at[f"{self.side}_mean"])
        return self.flux(at) * self.geometry.hydraulic_diameter / viscosity

    def prandtl(self, at: Variables) -> FloatArray:
        fluid, t = self.fluid, at[f"{self.side}_mean"]
        return fluid.cp(t) * fluid.viscosity(t) / fluid.conductivity(t)

    def nusselt(self, h: FloatArray, at: Variables) -> FloatArray:
        conductivity = self.fluid.conductivity(at[f"{self.side}_mean"])
        return h * self.geometry.hydraulic_diameter / conductivity

    def colburn(self, h: FloatArray, at: Variables) -> FloatArray:
        """Return j = h·Pr^⅔/(G·c_p)."""
        cp = self.fluid.cp(at[f"{self.side}_mean"])
        return h * self.prandtl(at) ** (2 / 3) / (self.flux(at) * cp)

    def to_dict(self) -> dict[str, Any]:
        """Return the sizes and coefficients that the numbers rest on."""
        geometry = self.geometry
        return {
            "area_m2": self.area,
            "flow_area_m2": geometry.flow_area,
            "hydraulic_diameter_m": geometry.hydraulic_diameter,
            "contraction": geometry.contraction,
            "entrance_loss": geometry.entrance_loss,
            "exit_loss": geometry.exit_loss,
            "fins": geometry.fins and geometry.fins.kind,
            "fin_area_m2": geometry.fins and geometry.fins.area,
        }


@dataclass(frozen=True)
class Correlation:
    """Nu = c·Re^m·Pr^n·(μ/μ_wall)^w, or Fanning's f = a·Re^b, as fitted to one side's points.

    Attributes:
        parameters: by those letters. The factor before Re is far less certain than the
            correlation, since its error and the exponent's cancel within the range.
        reynolds: the lowest and the highest Re of the points.
        prandtl: the same of Pr; None for f.
        rms_pct: how far the points lie from it, as a root mean square, %.
        interval_pct: the widest half-width of its 95 % interval at those points, %.
    """

    parameters: Mapping[str, Parameter]
    reynolds: tuple[float, float]
    prandtl: tuple[float, float] | None
    rms_pct: float
    interval_pct: float

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def ends(values: FloatArray) -> tuple[float, float]:
    return float(values.min()), float(values.max())
