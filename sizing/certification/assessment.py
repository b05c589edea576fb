"""The duty that the tests support in each regime of a claim, and the decision on it.

The duty rests on the law of measured k against measured flows. The law at standard conditions
would flatter the exchanger.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...acquisition.rig import Rig
from ...errors import HxlabError
from ...fitting import Fit
from ...fitting.sample import is_one_setting
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Air
from ...thermal.rating import Stream
from ...thermal.refusals import ThermalWarning
from .campaign import Campaign, certifiable_law, refusal
from .claim import Claim
from .claimed_duty import Duty, predict_duty
from .decision import Outcome, decide, highest_limit, is_accepted, worst


@dataclass(frozen=True)
class ClaimedRegime:
    """A regime as it is claimed, in W, °C and kg/s. The flow of condensing steam is NaN."""

    name: str
    duty: float
    inlets: Mapping[Side, float]
    flows: Mapping[Side, float]

    def streams(self, rig: Rig) -> list[Stream]:
        """Return the hot and the cold stream, of the fluids that were tested."""
        return [Stream(getattr(rig, s).make_fluid(), self.flows[s], self.inlets[s]) for s in SIDES]


@dataclass(frozen=True)
class RegimeVerdict:
    """One regime, decided on its fouled duty. `claimable` is the most that would be accepted."""

    claimed: ClaimedRegime
    clean: Duty
    fouled: Duty
    limit: float
    claimable: float
    outcome: Outcome
    pressure_drops: Mapping[Side, float]

    def to_dict(self) -> dict[str, Any]:
        """Return the regime as `hxlab certify --format json` prints it and a bundle records it."""
        return {
            "regime": self.claimed.name,
            **{f"{side}_in_c": inlet for side, inlet in self.claimed.inlets.items()},
            **{
                f"{s}_flow_kg_s": None if math.isnan(g) else g
                for s, g in self.claimed.flows.items()
            },
            "claimed_w": self.claimed.duty,
            "limit_w": self.limit,
            "clean_w": self.clean.value,
            "clean_w_u95": self.clean.u95,
            "fouled_w": self.fouled.value,
            "fouled_w_u95": self.fouled.u95,
            "hot_out_c": self.fouled.hot_out,
            "cold_out_c": self.fouled.cold_out,
            **{f"{side}_dp_pa": self.pressure_drops.get(side) for side in SIDES},
            "claimable_w": self.claimable,
            "decision": self.outcome,
        }


@dataclass(frozen=True, eq=False)
class Assessment:
    """A claim set against a test series. `notes` are what a reader must know beside the figures."""

    claim: Claim
    campaign: Campaign
    law: Fit
    regimes: tuple[RegimeVerdict, ...]
    notes: tuple[str, ...]

    @property
    def decision(self) -> Outcome:
        return worst(regime.outcome for regime in self.regimes)

    @property
    def accepted(self) -> bool:
        return is_accepted(self.decision)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in SI, as `hxlab certify --format json` prints it."""
        terms, law = self.claim.terms, self.law
        return {
            "exchanger": law.exchanger,
            "decision": self.decision,
            "rule": terms.rule,
            "share_pct": 100 * terms.share,
            "fouling_m2k_w": terms.fouling,
            "law": {
                "model": law.model,
                "target": law.target,
                "parameters": {name: p.value for name, p in law.listed_parameters.items()},
                "rms_pct": law.rms_pct,
            },
            "regimes": [regime.to_dict() for regime in self.regimes],
        }


def assess(claim: Claim, campaign: Campaign) -> Assessment:
    """Decide a claim. Raises `NoResultError`, with what is missing, if the tests cannot."""
    rig = campaign.rig
    if claim.terms.fouling and rig.exchanger.area is None:
        raise claim.fault(
            f"fouling is a resistance per area, and {rig.name} gives no area. Add one there.",
            *("claim", "fouling"),
        )
    regimes, ceilings = _conditions(claim, rig)
    law = certifiable_law(campaign, claim.terms.model)
    reasons = [why for regime in regimes for why in _untested(claim, campaign, law, regime)]
    # With a share under 100 %, an impossible claim could otherwise pass.
    reasons += [
        f'Regime "{regime.name}" claims {regime.duty / 1e3:.5g} kW, and no area could give more '
        f"than {ceiling / 1e3:.5g} kW at its flows and inlets. Lower the claim."
        for regime, ceiling in zip(regimes, ceilings, strict=True)
        if regime.duty > ceiling
    ]
    if reasons:
        raise refusal(reasons)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ThermalWarning)
        verdicts = tuple(_judge(claim, rig, law, regime) for regime in regimes)
    cautions = (str(w.message) for w in caught if issubclass(w.category, ThermalWarning))
    notes = (*_notes(regimes, campaign, law), *dict.fromkeys(cautions))
    return Assessment(claim, campaign, law, verdicts, notes)


def _conditions(claim: Claim, rig: Rig) -> tuple[list[ClaimedRegime], FloatArray]:
    """Return the regimes, and the most duty that any area could give in each."""
    asked = claim.operation(rig)
    regimes = [
        ClaimedRegime(
            regime.name,
            float(asked.duty[at]),
            {"hot": float(asked.hot_in[at]), "cold": float(asked.cold_in[at])},
            {"hot": float(asked.hot_flow[at]), "cold": float(asked.cold_flow[at])},
        )
        for at, regime in enumerate(claim.regimes)
    ]
    return regimes, asked.limit(rig.exchanger.flow_arrangement)


def _untested(claim: Claim, campaign: Campaign, law: Fit, regime: ClaimedRegime) -> Iterator[str]:
    outside = f'Regime "{regime.name}" is outside the tested region'
    if not law.covers(*regime.flows.values()):
        asked = " with ".join(f"{regime.flows[side]:.4g} kg/s {side}" for side in law.flow_sides)
        tested = ", ".join(f"{s} {low:.4g} to {high:.4g}" for s, (low, high) in law.range.items())
        yield (
            f"{outside}: the points ({tested} kg/s) do not surround {asked}. "
            f"Add a test at those flows.{campaign.left_out()}"
        )
    for side, gap, tested in _inlet_gaps(campaign, regime):
        if gap > claim.terms.temperature_margin:
            yield (
                f"{outside}: its {side}_in is {gap:.1f} K from the tested {tested}, and k changes "
                "with temperature. Test nearer to it, or widen temperature_margin under [claim], "
                "which the certificate will state."
            )


def _inlet_gaps(campaign: Campaign, regime: ClaimedRegime) -> Iterator[tuple[Side, float, str]]:
    """Yield each inlet that lies outside those tested, with how far, and the tested range."""
    for side, inlet in regime.inlets.items():
        tested = floats(campaign.used[f"{side}_in_c"])
        if (gap := max(tested.min() - inlet, inlet - tested.max())) > 0:
            yield side, float(gap), f"{tested.min():.1f} to {tested.max():.1f} °C"


def _judge(claim: Claim, rig: Rig, law: Fit, regime: ClaimedRegime) -> RegimeVerdict:
    terms, flows = claim.terms, regime.flows.values()
    k = law.estimate(*flows)
    k = replace(k, value=k.value * _held_flow_factor(law, regime.flows))
    try:
        clean, fouled = (
            predict_duty(k, rig, *regime.streams(rig), fouling=r) for r in (0.0, terms.fouling)
        )
    except HxlabError as error:
        raise refusal([f'In regime "{regime.name}", {error}']) from None
    limit = terms.share * regime.duty
    return RegimeVerdict(
        claimed=regime,
        clean=clean,
        fouled=fouled,
        limit=limit,
        claimable=highest_limit(fouled.value, fouled.u95, terms.rule) / terms.share,
        outcome=decide(fouled.value, fouled.u95, limit, terms.rule),
        pressure_drops={
            side: float(drop.evaluate(*flows))
            for side, drop in law.pressure_drops.items()
            if side in law.flow_sides and drop.covers(*flows)
        },
    )


def _held_sides(law: Fit) -> list[Side]:
    return [side for side in law.flow_sides if is_one_setting(law.sample.flow(side))]


def _held_flow_factor(law: Fit, flows: Mapping[Side, float]) -> float:
    """Allow for a flow that the tests never varied, and whose effect is therefore unknown.

    k grows with a flow, but less than in proportion. So it is taken to fall in proportion below
    the tested flow and not to grow above it, which errs on the safe side both ways.
    """
    return math.prod(min(1.0, flows[s] / law.sample.flow(s).mean()) for s in _held_sides(law))


def _notes(regimes: list[ClaimedRegime], campaign: Campaign, law: Fit) -> Iterator[str]:
    if not (copies := campaign.copies).empty:
        yield (
            "The same readings are in an earlier run, and so count twice, which understates the "
            f"uncertainty: {campaign.name_points(copies)}."
        )
    for side in SIDES:
        if isinstance(air := getattr(campaign.rig, side).make_fluid(), Air):
            yield (
                f"The regimes take the {side} air at {air.pressure / 1e3:.4g} kPa, with "
                f"{1e3 * air.humidity:g} g/kg of vapour."
            )
    for side in _held_sides(law):
        yield (
            f"The {side} flow was not varied. Below the tested flow, {law.symbol} is taken to fall "
            "in proportion; above it, no gain is counted."
        )
    for regime in regimes:
        for side, gap, _ in _inlet_gaps(campaign, regime):
            if gap > 1:
                yield (
                    f'In regime "{regime.name}" the {side} inlet is {gap:.1f} K outside the tested '
                    "inlets. The change of k with temperature is not in the uncertainty."
                )
