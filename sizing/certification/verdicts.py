"""One regime of a claim: the duty that the tests support there, and the decision on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...acquisition.rig import Rig
from ...errors import HxlabError
from ...fitting import Fit
from ...fitting.departure import Departure
from ...fitting.performance import Performance
from ...fitting.sample import Variables, is_one_setting
from ...fitting.tested_exchanger import TestedExchanger
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import floats
from ...thermal.medium import Medium
from ...thermal.wet_coil import CoilRating, may_drip, most_duty
from .claim import Claim
from .decision import Outcome, decide, highest_limit, refusal


@dataclass(frozen=True)
class ClaimedRegime:
    """A regime as it is claimed, in W, °C and kg/s. A side that changes phase has no flow.

    `ceiling` is the duty that an endless area would give there. `hot_fluid` has the regime's own
    moisture, and `states_hot_out` tells that its duty or a flow came from that outlet.
    """

    name: str
    duty: float
    inlets: Mapping[Side, float]
    flows: Mapping[Side, float]
    ceiling: float
    hot_fluid: Medium
    states_hot_out: bool

    @property
    def variables(self) -> Variables:
        inlets = {f"{side}_in": floats(inlet) for side, inlet in self.inlets.items()}
        return inlets | {f"{side}_flow": floats(flow) for side, flow in self.flows.items()}


@dataclass(frozen=True)
class Duty:
    """A rated duty, W. `parts` has the standard uncertainty that each source gives it."""

    value: float
    u95: float
    parts: Mapping[str, float]
    hot_out: float
    cold_out: float
    coil: CoilRating | None

    @classmethod
    def of(cls, rated: Performance) -> Self:
        duty, value = rated.duty, float(rated.duty.value)
        sizes = {name: float(u) for name, u in duty.budget.items()}
        hot_out, cold_out = map(float, rated.outlets(value))
        return cls(value, value * float(duty.relative_u95), sizes, hot_out, cold_out, rated.coil)

    @property
    def u(self) -> float:
        return math.hypot(*self.parts.values())


@dataclass(frozen=True)
class RegimeVerdict:
    """One regime, decided on its fouled duty. `claimable` is the most that would be accepted.

    `departure` is that of the clean unit, as the tests were made with it.
    """

    claimed: ClaimedRegime
    clean: Duty
    fouled: Duty
    limit: float
    claimable: float
    outcome: Outcome
    pressure_drops: Mapping[Side, float]
    departure: Departure

    def to_dict(self) -> dict[str, Any]:
        """Return the regime as `hxlab certify --format json` prints it and a bundle records it."""
        flows = self.claimed.flows.items()
        return {
            "regime": self.claimed.name,
            **{f"{side}_in_c": inlet for side, inlet in self.claimed.inlets.items()},
            **{f"{side}_flow_kg_s": None if math.isnan(g) else g for side, g in flows},
            "claimed_w": self.claimed.duty,
            "limit_w": self.limit,
            "clean_w": self.clean.value,
            "clean_w_u95": self.clean.u95,
            "fouled_w": self.fouled.value,
            "fouled_w_u95": self.fouled.u95,
            "hot_out_c": self.fouled.hot_out,
            "cold_out_c": self.fouled.cold_out,
            **{f"{side}_dp_pa": self.pressure_drops.get(side) for side in SIDES},
            **self._moisture(),
            "claimable_w": self.claimable,
            "decision": self.outcome,
            "fouled_budget_w": dict(self.fouled.parts),
            "from_tests": self.departure.to_dict(),
        }

    def _moisture(self) -> dict[str, float]:
        if (coil := self.fouled.coil) is None:
            return {}
        entering = {"humidity_kg_kg": self.claimed.hot_fluid.moisture[0]}
        return {name: float(value) for name, value in (entering | coil.columns()).items()}


def claimed_regimes(claim: Claim, rig: Rig) -> list[ClaimedRegime]:
    """Return a claim's regimes in SI, for the unit and the fluids of a rig file."""
    if len(rig.sides) < 2:
        reason = "The rig file describes one stream, so no law can rate a regime. Add the other."
        raise refusal([reason])
    if claim.terms.fouling and rig.exchanger.area is None:
        raise claim.fault(
            f"fouling is a resistance per area, and {rig.name} gives no area. Add one there.",
            *("claim", "fouling"),
        )
    asked = claim.operation(rig)
    arrangement = rig.exchanger.flow_arrangement
    ceilings = asked.limit(arrangement)
    if (may_be_wet := may_drip(*asked.streams)).any():
        ceilings = np.where(may_be_wet, most_duty(*asked.streams, arrangement), ceilings)
    return [
        ClaimedRegime(
            regime.name,
            float(asked.duty[at]),
            {"hot": float(asked.hot_in[at]), "cold": float(asked.cold_in[at])},
            {"hot": float(asked.hot_flow[at]), "cold": float(asked.cold_flow[at])},
            float(ceilings[at]),
            asked.take([at]).hot_fluid,
            regime.hot_out is not None,
        )
        for at, regime in enumerate(claim.regimes)
    ]


def judge(claim: Claim, unit: TestedExchanger, regime: ClaimedRegime) -> RegimeVerdict:
    """Rate a regime clean and fouled, and decide it by the claim's rule."""
    law, terms, flows = unit.law, claim.terms, regime.flows.values()
    derating = _held_flow_factor(law, regime.flows)
    try:
        rated = [
            unit.with_hot(regime.hot_fluid).rate(
                regime.variables, fouling=fouling, derating=derating
            )
            for fouling in (0.0, terms.fouling)
        ]
    except HxlabError as error:
        raise refusal([f'In regime "{regime.name}", {error}']) from None
    clean, fouled = map(Duty.of, rated)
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
            if side in law.flow_sides and drop.covers(*flows) and not (side == "hot" and clean.coil)
        },
        departure=rated[0].departure,
    )


def held_sides(law: Fit) -> list[Side]:
    """Return the sides whose flow the tests never varied."""
    return [side for side in law.flow_sides if is_one_setting(law.sample.flow(side))]


def _held_flow_factor(law: Fit, flows: Mapping[Side, float]) -> float:
    """Allow for a flow that the tests never varied, and whose effect is therefore unknown.

    k grows with a flow, but less than in proportion. So it is taken to fall in proportion below
    the tested flow and not to grow above it, which errs on the safe side both ways.
    """
    return math.prod(min(1.0, flows[s] / law.sample.flow(s).mean()) for s in held_sides(law))
