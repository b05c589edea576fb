"""What is expected of a point as a whole: that an exchanger could have given these readings."""

from collections.abc import Iterator

import numpy as np

from ...acquisition.rig import Rig
from ...thermal import parse_arrangement
from ..reduction import driving_temperatures
from ..streams import WET, Values
from .channel_labels import called, celsius
from .moisture_checks import may_be_wet
from .stream_checks import StreamChecks
from .suite import Check, follow_up

# The two "mean-" relations are approximations, and sound tests pass counterflow by a little.
_APPROXIMATION_SLACK = 1.01
_IMPOSSIBLE_EFFECTIVENESS = 1.2


def physics_checks(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    """Yield the checks on the reduced `values`, causes before their consequences."""
    streams = [StreamChecks(side, inputs, values, rig) for side in rig.sides]
    yield _inlets_in_order(values, rig)
    for stream in streams:
        yield from stream.direction()
    for stream in streams:
        yield from stream.phase()
    yield from _reachable(inputs, values, rig)
    yield from _possible(inputs, values, rig)
    yield from _plausible(values, rig)
    for stream in streams:
        yield from stream.resolution()
        yield from stream.meter_limits()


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
    if not rig.checks_balance:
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


def _reachable(inputs: Values, values: Values, rig: Rig) -> Iterator[Check]:
    ends = driving_temperatures(values)

    def temperatures(row: int) -> str:
        pairs = {"hot": ends[:2], "cold": ends[2:]}
        return ", ".join(
            f"{side} {pairs[side][0][row]:.2f} → {pairs[side][1][row]:.2f} °C" for side in rig.sides
        )

    def explain(row: int) -> str:
        if rig.from_balance in ("hot_out", "cold_out"):
            suspects = f"the flows, since {rig.from_balance} comes from the balance"
        else:
            suspects = "the sensors and the arrangement"
        name = rig.exchanger.arrangement
        return f'No "{name}" exchanger can reach {temperatures(row)}. Check {suspects}.'

    flows = np.array([values[f"{s}_flow_kg_s"] for s in rig.sides if rig.stream(s).has_duty])
    finite = np.isfinite(values["q_w"] + flows.sum(axis=0))
    yield follow_up(
        "no_duty",
        "rejected",
        "duty_w",
        np.where(finite & (flows > 0).all(axis=0), values["q_w"], 0),
        lambda row: f"No duty and flows follow from {temperatures(row)}. Was the rig heating?",
        low=0,
        strict=True,
    )
    if len(rig.sides) < 2:
        return
    dt_mean = values["dt_mean_k"]
    if WET in inputs:
        # A wet point has no mean difference, but neither temperatures nor enthalpies may cross.
        counterflow = parse_arrangement("counterflow").mean_difference(*ends)
        dt_mean = np.where(values["ua_enthalpy_kg_s"] > 0, counterflow, dt_mean)
    dt_mean = np.where(dt_mean > 0, dt_mean, np.nan)
    yield follow_up("unreachable", "rejected", "dt_mean_k", dt_mean, explain)


def _plausible(values: Values, rig: Rig) -> Iterator[Check]:
    if rig.checks_balance:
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
    if rig.checks_balance:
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
            np.where(np.isnan(values["ua_w_k"]), 0, doubt),
            lambda row: (
                f"The streams come within {gaps[ends, row].min():.2f} K, less than the uncertainty "
                "of that gap, so k may be far higher than its interval says. "
                "See hxlab budget --monte-carlo."
            ),
            high=1,
        )
