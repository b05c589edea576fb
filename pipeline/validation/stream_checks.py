"""What is expected of each stream by itself: its direction, its phase and its meter."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...acquisition.rig import Rig
from ...acquisition.rig.assumptions import is_gauge, takes_saturation_from_pressure
from ...acquisition.rig.flow_meters import OrificeMeter
from ...thermal.arrangements import Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import ATMOSPHERE, Water
from ...thermal.medium import PhaseChange
from ...thermal.steam import Steam, saturation_temperature
from ..streams import Values, meter_reynolds
from .channel_labels import called, celsius, reading
from .suite import Check, follow_up

_SATURATION_SLACK = 2.0
_GREATEST_GAS_DROP = 0.25  # of the upstream pressure, in ISO 5167


@dataclass(frozen=True)
class StreamChecks:
    """The checks on one `side` of the reduced `values`."""

    side: Side
    inputs: Values
    values: Values
    rig: Rig

    @property
    def ends(self) -> tuple[FloatArray, FloatArray]:
        return self.values[f"{self.side}_in_c"], self.values[f"{self.side}_out_c"]

    @property
    def change(self) -> FloatArray:
        """The change of temperature, positive in the direction that it should go."""
        inlet, outlet = self.ends
        return inlet - outlet if self.side == "hot" else outlet - inlet

    @property
    def changes_phase(self) -> bool:
        return self.rig.stream(self.side).changes_phase

    def direction(self) -> Iterator[Check]:
        side, rig, flow = self.side, self.rig, f"{self.side}_flow"
        if flow in self.inputs and rig.stream(side).has_duty:
            yield Check(
                "flow_not_positive",
                "rejected",
                flow,
                rig.channels[flow].flow_proxy(self.inputs[flow]),
                lambda row: (
                    f"{called(rig, flow)} is {reading(rig, flow, self.inputs[flow][row])}, so there"
                    " is no flow. Was the pump or fan off, or the meter reversed?"
                ),
                low=0,
                strict=True,
            )
        if f"{side}_out" in self.inputs and rig.stream(side).has_duty:
            inlet, outlet = self.ends
            yield follow_up(
                "hot_warms" if side == "hot" else "cold_cools",
                "rejected",
                f"{side}_change_k",
                self.change,
                lambda row: (
                    f"{called(rig, f'{side}_out')} ({celsius(outlet[row])}) is "
                    f"{'above' if side == 'hot' else 'below'} {called(rig, f'{side}_in')} "
                    f"({celsius(inlet[row])}). Are the two sensors swapped in the rig file?"
                ),
                low=-_SATURATION_SLACK if self.changes_phase else 0,
            )

    def phase(self) -> Iterator[Check]:
        side, fluid = self.side, self.rig.stream(self.side).make_fluid()
        if isinstance(fluid, Steam):
            yield self._saturated()
            yield from self._gauge_unmarked()
        elif isinstance(fluid, PhaseChange) and takes_saturation_from_pressure(self.rig, side):
            yield from self._on_saturation_line(fluid)
        if fluid.changes_phase:
            return
        coolest, hottest = np.fmin(*self.ends), np.fmax(*self.ends)
        if isinstance(fluid, Water):
            yield self._liquid(hottest)
        low, high = fluid.t_range
        extreme = np.where(coolest < low, coolest, hottest)
        yield follow_up(
            "fluid_range",
            "rejected",
            f"{side}_extreme_c",
            extreme,
            lambda row: (
                f"The {side} stream reaches {celsius(extreme[row])}, but its fluid "
                f"{fluid.describe_range()}. Check the fluid, the flows and the units."
            ),
            low=low,
            high=high,
        )

    def _liquid(self, hottest: FloatArray) -> Check:
        side, pressure = self.side, self.values[f"{self.side}_pressure_pa"]
        known = not np.isnan(pressure).all()
        boiling = saturation_temperature(np.nan_to_num(pressure, nan=ATMOSPHERE))

        def explain(row: int) -> str:
            if known:
                return (
                    f"The {side} water reaches {celsius(hottest[row])}, but at "
                    f"{pressure[row] / 1e5:.3g} bar it boils at {boiling[row]:.1f} °C and is "
                    'steam. Check the line pressure; a gauge pressure is written "3 barg".'
                )
            return (
                f"The {side} water reaches {celsius(hottest[row])}, which is steam at one "
                f"atmosphere. It is taken to be liquid under pressure; give pressure in [{side}]."
            )

        flag, severity = ("boiling", "rejected") if known else ("pressure_assumed", "warning")
        margin = boiling - hottest
        return follow_up(flag, severity, f"{side}_subcooling_k", margin, explain, low=0)

    def _saturated(self) -> Check:
        inlet, condensing = self.values["hot_in_c"], self.values["hot_saturation_c"]
        return follow_up(
            "not_saturated",
            "warning",
            "hot_superheat_k",
            inlet - condensing,
            lambda row: (
                f"The steam enters at {celsius(inlet[row])}, but its pressure makes it condense at "
                f"{celsius(condensing[row])}. Is the pressure gauge or absolute, or is air in it?"
            ),
            low=-_SATURATION_SLACK,
        )

    def _on_saturation_line(self, fluid: PhaseChange) -> Iterator[Check]:
        side, pressure = self.side, self.values[f"{self.side}_pressure_pa"]
        inlet, saturation = self.ends[0], self.values[f"{side}_saturation_c"]
        yield follow_up(
            "no_saturation",
            "rejected",
            f"{side}_saturation_c",
            saturation,
            lambda row: (
                f"The refrigerant does not change phase at {pressure[row] / 1e5:.4g} bar absolute. "
                "Check its name, and the pressure's unit."
            ),
        )
        # Vapour may come to a condenser superheated. Nothing enters an evaporator so.
        gap = saturation - inlet if side == "hot" else np.abs(saturation - inlet)
        yield follow_up(
            "not_saturated",
            "warning",
            f"{side}_off_saturation_k",
            gap - fluid.glide(pressure) / 2,
            lambda row: (
                f"The refrigerant enters at {celsius(inlet[row])}, but its pressure gives "
                f"{celsius(saturation[row])}, which is taken. "
                'If the gauge reads 0 in the open air, write its unit as "barg" or the like.'
            ),
            high=_SATURATION_SLACK,
        )

    def _gauge_unmarked(self) -> Iterator[Check]:
        if is_gauge(self.rig, "hot") is not False or "hot_in" not in self.inputs:
            return
        inlet = self.values["hot_in_c"]
        as_gauge = saturation_temperature(self.values["hot_pressure_pa"] + ATMOSPHERE)
        superheat = inlet - self.values["hot_saturation_c"]
        yield follow_up(
            "gauge_pressure",
            "warning",
            "hot_superheat_if_gauge_k",
            np.where(np.abs(inlet - as_gauge) < _SATURATION_SLACK, superheat, 0),
            lambda row: (
                f"The steam's {celsius(inlet[row])} is where it boils if its pressure is gauge. "
                "That is read as absolute, which makes UA too high. Unless the steam is "
                'superheated, write the unit as "barg" or the like.'
            ),
            high=2 * _SATURATION_SLACK,
        )

    def resolution(self) -> Iterator[Check]:
        if self.changes_phase or f"{self.side}_out" not in self.inputs:
            return
        change, least = self.change, self.rig.limits.temperature_change
        yield follow_up(
            "small_change",
            "warning",
            f"{self.side}_change_k",
            change,
            lambda row: (
                f"The {self.side} stream changes by only {change[row]:.2f} K, under the "
                f"{least:g} K of limits.temperature_change, so sensor errors weigh heavily."
            ),
            low=least - 1e-9,
        )

    def meter_limits(self) -> Iterator[Check]:
        flow = f"{self.side}_flow"
        meter = self.rig.channels[flow].meter if flow in self.inputs else None
        if not isinstance(meter, OrificeMeter):
            return
        plate = meter.plate
        reynolds = meter_reynolds(self.inputs, self.values, self.rig, self.side)
        gas = self.rig.stream(self.side).is_gas
        drop = self.inputs[flow] / (self.values[f"{self.side}_pressure_pa"] if gas else np.inf)
        slow, steep = reynolds < plate.least_reynolds, drop > _GREATEST_GAS_DROP

        def explain(row: int) -> str:
            faults = plate.geometry_faults()
            if slow[row]:
                faults.append(f"Re is {reynolds[row]:.0f}, under {plate.least_reynolds:.0f}")
            if steep[row]:
                faults.append(f"the drop is {drop[row]:.0%} of the pressure, over 25%")
            return f"The {flow} orifice is outside ISO 5167: {'; '.join(faults)}. Calibrate it."

        broken = len(plate.geometry_faults()) + floats(slow) + steep
        yield follow_up("meter_limits", "warning", f"{flow}_limits", broken, explain, high=0)
