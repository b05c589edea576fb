"""The duty that the tests support in each regime of a claim, and the decision on it.

The duty rests on the law of measured k against measured flows. The law at standard conditions
would flatter the exchanger.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...fitting import Fit
from ...fitting.ambient import Ambient
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...notes import Note
from ...thermal.refusals import ThermalWarning
from .claim import Claim
from .decision import Outcome, is_accepted, refusal, worst
from .requirements import certifiable_law, unsound_tests
from .support import contradictions, untested
from .verdicts import RegimeVerdict, claimed_regimes, held_sides, judge

_BALANCE_MISSED = "Used with a heat balance that misses by more than its uncertainty"
_CONTRADICTED = (
    "They differ by more than their uncertainties. Repeat that test, and add tests at higher and "
    "lower flows around it."
)


@dataclass(frozen=True, eq=False)
class Assessment:
    """A claim set against a test series. `notes` are what a reader must know beside the figures.

    `law` is that of the claim's model, by default the power law. The duties are those of `unit`.
    """

    claim: Claim
    series: Series
    law: Fit
    unit: TestedExchanger
    regimes: tuple[RegimeVerdict, ...]
    notes: tuple[Note, ...]

    @property
    def rated_by(self) -> Fit:
        """The law behind the duties."""
        return self.unit.law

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
            "law": law.summary(),
            "rated_by": self.rated_by.summary(),
            "regimes": [regime.to_dict() for regime in self.regimes],
        }


def assess(claim: Claim, series: Series) -> Assessment:
    """Decide a claim. Raises `NoResultError`, with what is missing, if the tests cannot."""
    regimes = claimed_regimes(claim, series.rig)
    law = certifiable_law(series, claim.terms.model)
    unit = TestedExchanger.of(law, Ambient().fluids(series.rig))
    reasons = [*unsound_tests(series, unit.law)]
    reasons += (why for regime in regimes for why in untested(claim, series, unit, regime))
    if reasons:
        raise refusal(reasons)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ThermalWarning)
        verdicts = tuple(judge(claim, unit, regime) for regime in regimes)
        thermal = [Note("thermal", str(w.message)) for w in caught if w.category is ThermalWarning]
        found = [why for each in regimes for why in contradictions(series.used, series, unit, each)]
        notes = (*_notes(verdicts, series, unit), *dict.fromkeys(thermal))
    if found:
        raise refusal([f"{why} {_CONTRADICTED}" for why in found])
    return Assessment(claim, series, law, unit, verdicts, notes)


def _notes(
    verdicts: tuple[RegimeVerdict, ...], series: Series, unit: TestedExchanger
) -> Iterator[Note]:
    if not (copies := series.copies).empty:
        yield Note(
            "counted_twice",
            "The same readings are in an earlier run, and so count twice, which understates the "
            f"uncertainty: {series.name_points(copies)}.",
        )
    yield from unit.air_notes()
    for side in held_sides(unit.law):
        yield Note(
            "flow_held",
            f"The {side} flow was not varied. Below the tested flow, {unit.law.symbol} is taken "
            "to fall in proportion; above it, no gain is counted.",
        )
    # An exclusion must not make a test of the very regime vanish from the certificate.
    excluded = series.points.loc[series.points["exclusion_reason"].notna()]
    for verdict in verdicts:
        for finding in contradictions(excluded, series, unit, verdict.claimed):
            yield Note("excluded_contradicts", f"{finding} The laboratory excluded that point.")
        for side, gap in verdict.departure.inlets.items():
            if gap > 1 and not verdict.departure.is_followed(side):
                yield Note(
                    "beyond_tested_inlets",
                    f'In regime "{verdict.claimed.name}" the {side} inlet is {gap:.1f} K outside '
                    "the tested inlets. The law does not follow that, and the uncertainty allows "
                    "for it.",
                )
