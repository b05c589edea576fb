"""What is expected of a point as a whole: that an exchanger could have given these readings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...acquisition.rig import Rig
from ...acquisition.rig.flow_meters import OrificeMeter
from ...thermal import parse_arrangement
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import ATMOSPHERE, Water
from ...thermal.steam import Steam, saturation_temperature
from ..reduction import driving_temperatures
from ..streams import Values, meter_reynolds
from .channel_labels import called, celsius, reading
from .moisture_checks import may_be_wet, moisture_checks
from .suite import Check, follow_up

# The two "mean-" relations are approximations, and sound tests pass counterflow by a little.
_APPROXIMATION_SLACK = 1.01
_SATURATION_SLACK = 2.0
_IMPOSSIBLE_EFFECTIVENESS = 1.2
_GREATEST_GAS_DROP = 0.25  # of the upstream pressure, in ISO 5167


def physics_checks(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Yield the checks on the reduced `values`, causes before their consequences."""
    streams = [_Stream(side, inputs, values, rig) for side in SIDES]
    yield from moisture_checks(inputs, values, rig)
    yield _inlets_in_order(values, rig)
    for stream in streams:
        yield from stream.direction()
    for stream in streams:
        yield from stream.phase()
    yield from _reachable(values, rig)
    yield from _possible(inputs, values, rig)
    yield from _plausible(values, rig)
    for stream in streams:
        yield from stream.resolution()
        yield from stream.meter_limits()


@dataclass(frozen=True)
class _Stream:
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
        if flow in self.inputs:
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
        if f"{side}_out" in self.inputs:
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

    def _gauge_unmarked(self) -> Iterator[Check]:
        line = self.rig.hot.pressure
        if "hot_pressure" in self.inputs:
            line = self.rig.signal("hot_pressure").to_si
        if line is None or line.gauge or "hot_in" not in self.inputs:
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


def _inlets_in_order(values: Values, rig: Rig) -> Check:
    """Where the hot inlet is the colder and heat flows back, no pair of sensors is swapped."""
    hot_in, hot_out, cold_in, cold_out = driving_temperatures(values)
    flows_back = (hot_in < cold_in) & ~(hot_out < hot_in) & ~(cold_out > cold_in)
    return follow_up(
        "inlets_reversed",
        "rejected",
        "inlet_difference_k",
        np.where(flows_back, hot_in - cold_in, 0),
        lambda row: (
            f"The inlets have changed places: {called(rig, 'cold_in')} ({celsius(cold_in[row])}) "
            f"is warmer than {called(rig, 'hot_in')} ({celsius(hot_in[row])}), so heat flows the "
            "other way. Reduce such points with a rig file that has hot and cold exchanged."
        ),
        low=0,
    )


def _possible(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Reject what no error of a working sensor explains. Condensation can, and is let pass."""
    if rig.from_balance:
        return
    balance, limit = values["balance_pct"], 100 * rig.limits.impossible_balance
    dry = ~(may_be_wet(inputs, values, rig) & (balance < 0))
    yield follow_up(
        "impossible_balance",
        "rejected",
        "dry_balance_pct",
        np.where(dry, balance, 0),
        lambda row: (
            f"{_duties(values, row)}, past the {limit:g} % of limits.impossible_balance. "
            "Is a meter dead, or a unit wrong?"
        ),
        low=-limit,
        high=limit,
    )
    yield follow_up(
        "impossible_effectiveness",
        "rejected",
        "dry_effectiveness",
        np.where(dry, values["effectiveness"], 0),
        lambda row: (
            f"The duty gives an effectiveness of {values['effectiveness'][row]:.2f}, far more "
            "than the smaller stream can carry. Check the flows."
        ),
        high=_IMPOSSIBLE_EFFECTIVENESS,
    )


def _duties(values: Values, row: int) -> str:
    return (
        f"The hot side gives {values['q_hot_w'][row] / 1e3:.4g} kW and the cold side takes "
        f"{values['q_cold_w'][row] / 1e3:.4g} kW: {values['balance_pct'][row]:+.1f} %"
    )


def _reachable(values: Values, rig: Rig) -> Iterator[Check]:
    ends = driving_temperatures(values)

    def temperatures(row: int) -> str:
        hot_in, hot_out, cold_in, cold_out = (f"{end[row]:.2f}" for end in ends)
        return f"hot {hot_in} → {hot_out} °C, cold {cold_in} → {cold_out} °C"

    def explain(row: int) -> str:
        if rig.from_balance in ("hot_out", "cold_out"):
            suspects = f"the flows, since {rig.from_balance} comes from the balance"
        else:
            suspects = "the sensors and the arrangement"
        name = rig.exchanger.arrangement
        return f'No "{name}" exchanger can reach {temperatures(row)}. Check {suspects}.'

    flows = np.minimum(values["hot_flow_kg_s"], values["cold_flow_kg_s"])
    finite = np.isfinite(values["q_w"] + values["hot_flow_kg_s"] + values["cold_flow_kg_s"])
    yield follow_up(
        "no_duty",
        "rejected",
        "duty_w",
        np.where(finite & (flows > 0), values["q_w"], 0),
        lambda row: f"No duty and flows follow from {temperatures(row)}. Was the rig heating?",
        low=0,
        strict=True,
    )
    dt_mean = np.where(values["dt_mean_k"] > 0, values["dt_mean_k"], np.nan)
    yield follow_up("unreachable", "rejected", "dt_mean_k", dt_mean, explain)


def _plausible(values: Values, rig: Rig) -> Iterator[Check]:
    if rig.from_balance is None:
        yield follow_up(
            "effectiveness_above_one",
            "warning",
            "effectiveness",
            values["effectiveness"],
            lambda row: (
                f"The duty gives an effectiveness of {values['effectiveness'][row]:.3f}, "
                "which only the imbalance can explain. Check the flows."
            ),
            high=1,
        )
    arrangement = rig.exchanger.flow_arrangement
    if arrangement.approximate:
        best = parse_arrangement("counterflow").mean_difference(*driving_temperatures(values))
        gain = values["dt_mean_k"] / rig.exchanger.correction / best
        yield follow_up(
            "beats_counterflow",
            "warning",
            "over_counterflow",
            gain,
            lambda row: (
                f'"{arrangement.name}" gives a mean difference {gain[row] - 1:.1%} above '
                "counterflow's, which no exchanger can, so k is too low. Use an exact arrangement."
            ),
            high=_APPROXIMATION_SLACK,
        )


def _balance(values: Values, rig: Rig) -> Check:
    balance, u95, limit = values["balance_pct"], values["balance_pct_u95"], 100 * rig.limits.balance

    def explain(row: int) -> str:
        beyond = f" and its uncertainty of {u95[row]:.1f} %" if np.isfinite(u95[row]) else ""
        return f"{_duties(values, row)}, past the {limit:g} % of limits.balance{beyond}."

    unexplained = np.where(np.abs(balance) <= u95, 0, balance)
    return follow_up(
        "balance", "warning", "balance_pct", unexplained, explain, low=-limit, high=limit
    )


def result_checks(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Yield the checks that need the standard values and the uncertainties."""
    if rig.from_balance is None:
        yield _balance(values, rig)
    if rig.standard:
        yield follow_up(
            "standard_unreachable",
            "warning",
            "eta",
            values["eta"],
            lambda _: (
                f'No "{rig.exchanger.arrangement}" exchanger reaches the standard outlet '
                "temperature, so the standard values are left empty. Check [standard]"
                f"{' and cold_out_std' if 'cold_out_std' in inputs else ''}."
            ),
        )
    hot_in, hot_out, cold_in, cold_out = driving_temperatures(values)
    gaps = np.stack([hot_in - cold_out, hot_out - cold_in, np.abs(hot_out - cold_out)])
    u = {name: values[f"{name}_c_u95"] for name in ("hot_in", "hot_out", "cold_in", "cold_out")}
    pairs = (("hot_in", "cold_out"), ("hot_out", "cold_in"), ("hot_out", "cold_out"))
    # The outlets may pass each other in any arrangement but parallel flow.
    ends = slice(None) if rig.exchanger.flow_arrangement.name == "parallel" else slice(2)
    spreads = np.stack([np.hypot(u[hot], u[cold]) for hot, cold in pairs])[ends]
    if np.isfinite(spreads).any():
        doubt = np.fmax.reduce(spreads / np.maximum(gaps[ends], 1e-12))
        yield follow_up(
            "pinch",
            "warning",
            "approach_doubt",
            doubt,
            lambda row: (
                f"The streams come within {gaps[ends, row].min():.2f} K, less than the uncertainty "
                "of that gap, so k may be far higher than its interval says. "
                "See hxlab budget --monte-carlo."
            ),
            high=1,
        )
