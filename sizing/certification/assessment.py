"""The duty that the tests support in each regime of a claim, and the decision on it.

The duty rests on the law of measured k against measured flows. The law at standard conditions
would flatter the exchanger.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from ...errors import HxlabError
from ...fitting import Fit
from ...fitting.sample import Variables, is_one_setting
from ...fitting.series import Series
from ...fitting.tested_exchanger import Performance, TestedExchanger
from ...notes import Note
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import floats
from ...thermal.refusals import ThermalWarning
from .claim import Claim
from .decision import Outcome, decide, highest_limit, is_accepted, worst
from .requirements import certifiable_law, refusal

_BALANCE_MISSED = "Used with a heat balance that misses by more than its uncertainty"


@dataclass(frozen=True)
class ClaimedRegime:
    """A regime as it is claimed, in W, °C and kg/s. The flow of condensing steam is NaN."""

    name: str
    duty: float
    inlets: Mapping[Side, float]
    flows: Mapping[Side, float]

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

    @classmethod
    def of(cls, rated: Performance) -> Self:
        duty, value = rated.duty, float(rated.duty.value)
        parts = {**(duty.sensors or {}), "scatter about the law": duty.scatter}
        sizes = {name: abs(value * float(part)) for name, part in parts.items()}
        outlets = map(float, rated.outlets(value))
        return cls(value, value * float(duty.relative_u95), sizes, *outlets)

    @property
    def u(self) -> float:
        return math.hypot(*self.parts.values())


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
            "claimable_w": self.claimable,
            "decision": self.outcome,
        }


@dataclass(frozen=True, eq=False)
class Assessment:
    """A claim set against a test series. `notes` are what a reader must know beside the figures."""

    claim: Claim
    series: Series
    law: Fit
    regimes: tuple[RegimeVerdict, ...]
    notes: tuple[Note, ...]

    @property
    def campaign(self) -> Series:
        """`series`, by the name under which it was first released."""
        return self.series

    @property
    def decision(self) -> Outcome:
        return worst(regime.outcome for regime in self.regimes)

    @property
    def accepted(self) -> bool:
        return is_accepted(self.decision)

    def findings(self) -> Iterator[Note]:
        """Yield what the tests themselves show that a reader must know, and then the `notes`."""
        series, points = self.series, self.series.points
        yield from series.assumptions()
        yield from series.expired_calibrations()
        excluded, used = points["exclusion_reason"].notna(), series.is_used
        misses = points["balance_pct"].abs() > points["balance_pct_u95"]
        for code, what, chosen in (
            ("points_warned", "Used with a warning", used & (points["status"] == "warning")),
            ("balance_missed", _BALANCE_MISSED, used & misses),
            ("points_rejected", "Rejected by validation and not used", ~used & ~excluded),
            ("points_excluded", "Excluded by the laboratory and not used", excluded),
        ):
            if any(chosen):
                yield Note(code, f"{what}: {series.name_points(points.loc[chosen])}.")
        yield from self.notes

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


def assess(claim: Claim, series: Series) -> Assessment:
    """Decide a claim. Raises `NoResultError`, with what is missing, if the tests cannot."""
    rig = series.rig
    if claim.terms.fouling and rig.exchanger.area is None:
        raise claim.fault(
            f"fouling is a resistance per area, and {rig.name} gives no area. Add one there.",
            *("claim", "fouling"),
        )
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
    law = certifiable_law(series, claim.terms.model)
    unit = TestedExchanger.of(law, {"hot": asked.hot_fluid, "cold": asked.cold_fluid})
    reasons = [why for regime in regimes for why in _untested(claim, series, unit, regime)]
    # With a share under 100 %, an impossible claim could otherwise pass.
    ceilings = asked.limit(rig.exchanger.flow_arrangement)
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
        verdicts = tuple(_judge(claim, unit, regime) for regime in regimes)
    thermal = (Note("thermal", str(w.message)) for w in caught if w.category is ThermalWarning)
    notes = (*_notes(regimes, series, unit), *dict.fromkeys(thermal))
    return Assessment(claim, series, law, verdicts, notes)


def _untested(
    claim: Claim, series: Series, unit: TestedExchanger, regime: ClaimedRegime
) -> Iterator[str]:
    outside = f'Regime "{regime.name}" is outside the tested region'
    departure = unit.departure(regime.variables)
    if not departure.inside:
        asked = " with ".join(f"{regime.flows[s]:.4g} kg/s {s}" for s in unit.law.flow_sides)
        yield (
            f"{outside}: the points ({departure.tested_flows}) do not surround {asked}. "
            f"Add a test at those flows.{series.left_out()}"
        )
    for side, gap in departure.inlets.items():
        if gap > claim.terms.temperature_margin:
            yield (
                f"{outside}: its {side}_in is {gap:.1f} K from the tested "
                f"{departure.tested_inlets(side)}, and k changes with temperature. Test nearer to "
                "it, or widen temperature_margin under [claim], which the certificate will state."
            )


def _judge(claim: Claim, unit: TestedExchanger, regime: ClaimedRegime) -> RegimeVerdict:
    law, terms, flows = unit.law, claim.terms, regime.flows.values()
    derating = _held_flow_factor(law, regime.flows)
    try:
        clean, fouled = (
            Duty.of(unit.rate(regime.variables, fouling=fouling, derating=derating))
            for fouling in (0.0, terms.fouling)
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


def _notes(regimes: list[ClaimedRegime], series: Series, unit: TestedExchanger) -> Iterator[Note]:
    if not (copies := series.copies).empty:
        yield Note(
            "counted_twice",
            "The same readings are in an earlier run, and so count twice, which understates the "
            f"uncertainty: {series.name_points(copies)}.",
        )
    yield from unit.air_notes()
    for side in _held_sides(unit.law):
        yield Note(
            "flow_held",
            f"The {side} flow was not varied. Below the tested flow, {unit.law.symbol} is taken "
            "to fall in proportion; above it, no gain is counted.",
        )
    for regime in regimes:
        for side, gap in unit.departure(regime.variables).inlets.items():
            if gap > 1:
                yield Note(
                    "beyond_tested_inlets",
                    f'In regime "{regime.name}" the {side} inlet is {gap:.1f} K outside the tested '
                    "inlets. The change of k with temperature is not in the uncertainty.",
                )
