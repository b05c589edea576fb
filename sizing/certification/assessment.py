"""The duty that the tests support in each regime of a claim, and the decision on it.

The duty rests on the law of measured k against measured flows. The law at standard conditions
would flatter the exchanger.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...fitting import Fit
from ...fitting.ambient import Ambient
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...notes import Note
from ...thermal.refusals import cautions_kept
from . import remarks
from .claim import Claim
from .decision import Outcome, is_accepted, refusal, worst
from .requirements import certifiable_law, unsound_tests
from .support import contradictions, untested, untested_wet
from .verdicts import RegimeVerdict, claimed_regimes, judge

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

    def basis(self) -> tuple[Note, Note]:
        """Return the sentences on which law rated, and on the heat balance."""
        law = remarks.on_law(self.unit, self.claim.terms)
        return law, remarks.on_balance(self.series, self.rated_by)

    def findings(self) -> Iterator[Note]:
        """Yield what a reader must know of the claim and the tests, and then the `notes`."""
        yield from remarks.on_terms(self.claim.terms)
        yield from remarks.on_sensors(self.series)
        yield from remarks.on_points(self.series)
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
    with cautions_kept() as cautions:
        verdicts = tuple(judge(claim, unit, regime) for regime in regimes)
        if wet := [why for verdict in verdicts for why in untested_wet(unit, verdict)]:
            raise refusal(wet)
        thermal = [Note("thermal", caution) for caution in cautions]
        found = [why for each in regimes for why in contradictions(series.used, series, unit, each)]
        notes = (*remarks.on_ratings(verdicts, series, unit), *dict.fromkeys(thermal))
    if found:
        raise refusal([f"{why} {_CONTRADICTED}" for why in found])
    return Assessment(claim, series, law, unit, verdicts, notes)
