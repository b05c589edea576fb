"""The wet points of a series. They enter no law of k, and show what a wet surface is worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from ..thermal import moist_air
from ..thermal.arrays import BoolArray, FloatArray, floats
from ..thermal.fluids import ATMOSPHERE
from ..thermal.rating import Stream
from .sample import accepted, is_wet

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

MEASURED = ("duty", "dry_air", "cold_flow", "hot_in", "cold_in", "humidity", "hot_out")
"""What a wet test has a value of, and an error in."""

# A regime this near the wet tests counts as among them.
_NEAR_FLOW, _NEAR_AIR_K, _NEAR_WETNESS_K = 0.10, 5.0, 1.0


@dataclass(frozen=True, eq=False)
class WetTests:
    """`values` has each of `MEASURED` in SI, and the air's `pressure`.

    `sensors` has their shifts for one standard uncertainty of each sensor, unless one states none.
    """

    values: Mapping[str, FloatArray]
    sensors: Mapping[str, Mapping[str, FloatArray]] | None

    @classmethod
    def of(
        cls, points: pd.DataFrame, budget: pd.DataFrame | None, rig: "Rig | None"
    ) -> Self | None:
        """Return the usable wet points that are free of frost, if there are any."""
        rows = accepted(points.loc[is_wet(points)])
        if rig is None or rows.empty:
            return None
        if (rows := rows.loc[["frost" not in flags for flags in rows["flags"]]]).empty:
            return None
        # With no outlet channel, that column holds the saturation which a pressure gave.
        is_held = rig.cold.changes_phase and "cold_out" not in rig.channels
        columns = "q_w", "dry_air_flow_kg_s", "cold_flow_kg_s", "hot_in_c"
        columns += ("cold_out_c" if is_held else "cold_in_c", "humidity_kg_kg", "hot_out_c")

        def read(frame: pd.DataFrame) -> dict[str, FloatArray]:
            return {name: floats(frame[at]) for name, at in zip(MEASURED, columns, strict=True)}

        barometer, stated = floats(rows["barometer_pa"].fillna(ATMOSPHERE)), rig.hot.pressure
        pressure = stated.absolute(barometer) + 0 * barometer if stated else barometer
        values = read(rows) | {"pressure": pressure}
        if budget is None:
            return cls(values, None)
        keys = rows.loc[:, ["run", "point"]]
        effects = budget.loc[budget["kind"] == "sensor"].merge(keys)
        if effects.empty or effects["q_w"].isna().to_numpy().any():
            return cls(values, None)
        by_source = effects.groupby("source", sort=False)
        return cls(
            values, {str(n): read(keys.merge(own, "left").fillna(0)) for n, own in by_source}
        )

    def __len__(self) -> int:
        return len(self.values["duty"])

    def gaps(self, hot: Stream, cold: Stream) -> dict[str, BoolArray]:
        """Tell in which ways regimes lie beyond the tests. Dry tests cover what is less wet."""
        tested = self.values
        wetness = moist_air.dew_point(tested["humidity"], tested["pressure"]) - tested["cold_in"]

        def outside(value: FloatArray, known: FloatArray, margin: float) -> BoolArray:
            return (value < known.min() - margin) | (value > known.max() + margin)

        near, dry_air = np.log1p(_NEAR_FLOW), floats(hot.flow) / (1 + hot.fluid.moisture[0])
        with np.errstate(all="ignore"):
            return {
                "air flow": outside(np.log(dry_air), np.log(tested["dry_air"]), near),
                "cold flow": outside(np.log(floats(cold.flow)), np.log(tested["cold_flow"]), near),
                "air inlet": outside(floats(hot.inlet), tested["hot_in"], _NEAR_AIR_K),
                "dew point's excess over the cold inlet": (
                    hot.fluid.dew_point - floats(cold.inlet) > wetness.max() + _NEAR_WETNESS_K
                ),
            }
