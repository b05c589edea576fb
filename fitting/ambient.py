"""The barometer and the humidity of the tests, which a rig file may leave to its channels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..thermal.arrangements import SIDES, Side
from ..thermal.fluids import ATMOSPHERE, Air
from ..thermal.medium import Medium
from .sample import accepted

if TYPE_CHECKING:
    from ..acquisition.rig import Rig


@dataclass(frozen=True)
class Ambient:
    """Means over the points, in Pa and in kg of vapour per kg of dry air."""

    barometer: float = ATMOSPHERE
    humidity: float = 0.0

    @classmethod
    def of(cls, points: pd.DataFrame) -> "Ambient":
        """Return what the points measured, and the dry standard atmosphere for the rest."""
        names = {"barometer_pa": "barometer", "humidity_kg_kg": "humidity"}
        measured = accepted(points).reindex(columns=list(names)).astype(float)
        means = measured.rename(columns=names).agg("mean").dropna()
        return cls(**means.to_dict())

    def fluids(self, rig: "Rig | None") -> dict[Side, Medium]:
        return {side: self.fluid(rig, side) for side in SIDES} if rig else {}

    def fluid(self, rig: "Rig", side: Side) -> Medium:
        """Return a side's fluid as it was tested. What the rig file states for it comes first."""
        stream = rig.stream(side)
        if stream.fluid.name != "air":
            return stream.make_fluid()
        pressure = stream.pressure.absolute(self.barometer) if stream.pressure else self.barometer
        return Air(pressure, self.humidity if stream.humidity is None else stream.humidity)
