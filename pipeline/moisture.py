"""The air through a cooling coil: what it loses in water, and what follows from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..thermal import moist_air
from ..thermal.arrangements.elementary import log_mean
from ..thermal.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class CooledAir:
    """Temperatures in °C and humidities in kg per kg of dry air, as measured.

    A point that is not `wet` is reduced as if its air left as moist as it came.
    """

    inlet: FloatArray
    outlet: FloatArray
    humidity_in: FloatArray
    measured_out: FloatArray
    pressure: FloatArray
    drain_temperature: FloatArray
    is_metered_after: BoolArray
    wet: BoolArray

    @cached_property
    def humidity_out(self) -> FloatArray:
        return np.where(self.wet, self.measured_out, self.humidity_in)

    @property
    def humidity_at_meter(self) -> FloatArray:
        return np.where(self.is_metered_after, self.humidity_out, self.humidity_in)

    @property
    def _enthalpies(self) -> tuple[FloatArray, FloatArray]:
        entering = moist_air.enthalpy(self.inlet, self.humidity_in)
        return entering, moist_air.enthalpy(self.outlet, self.humidity_out)

    @cached_property
    def loss_per_kg(self) -> FloatArray:
        """The heat, J, that the coil takes from each kg of metered air. The drain keeps its own."""
        entering, leaving = self._enthalpies
        bulb = moist_air.wet_bulb(self.outlet, self.humidity_out, self.pressure)
        drain = np.where(np.isnan(self.drain_temperature), bulb, self.drain_temperature)
        drained = moist_air.CONDENSATE_CP * (self.humidity_in - self.humidity_out) * drain
        return (entering - leaving - drained) / (1 + self.humidity_at_meter)

    def results(
        self, flow: FloatArray, duty: FloatArray, weighed: FloatArray
    ) -> dict[str, FloatArray]:
        """Return what follows from the metered `flow` and the air's own `duty`."""
        dry_air, (t_in, t_out) = flow / (1 + self.humidity_at_meter), (self.inlet, self.outlet)
        cooling = moist_air.specific_heat(self.humidity_out) * (t_in - t_out)
        ratio = np.where(self.wet, cooling / (self.loss_per_kg * (1 + self.humidity_at_meter)), 1.0)
        condensate = dry_air * (self.humidity_in - self.humidity_out)
        ends = (t_in, self.humidity_in), (t_out, self.humidity_out)
        apparatus = self._if_wet(moist_air.apparatus_dew_point(*ends, self.pressure))
        weighed = self._if_wet(np.where(weighed > 0, weighed, np.nan))
        return {
            "dry_air_flow_kg_s": dry_air,
            "q_sensible_w": ratio * duty,
            "q_latent_w": (1 - ratio) * duty,
            "sensible_ratio": ratio,
            "condensate_kg_s": condensate,
            "moisture_balance_pct": 100 * (condensate - weighed) / weighed,
            "apparatus_dew_point_c": apparatus,
            "bypass_factor": (t_out - apparatus) / (t_in - apparatus),
        }

    def enthalpy_difference(self, cold_in: FloatArray, cold_out: FloatArray) -> FloatArray:
        """Return the log mean, J/kg, of the air's enthalpy less h_s at the cold stream."""
        entering, leaving = self._enthalpies
        one = entering - moist_air.saturated_enthalpy(cold_out, self.pressure)
        other = leaving - moist_air.saturated_enthalpy(cold_in, self.pressure)
        return self._if_wet(log_mean(np.minimum(one, other), np.abs(one - other)))

    def _if_wet(self, values: FloatArray) -> FloatArray:
        return np.where(self.wet, values, np.nan)
