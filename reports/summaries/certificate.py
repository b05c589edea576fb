"""A decision as facts and tables."""

import math
from collections.abc import Iterator

from ...sizing.certification.assessment import Assessment
from ...sizing.certification.decision import is_accepted
from ...workflows.certification import Certification
from ..documents.certificate_content import decision_table, distance_table, specification
from ..documents.description import counted
from ..units import UnitSystem, decimals_for, display_unit
from .parts import FactList, Listing, Part


def decision_summary(done: Certification, units: UnitSystem) -> Iterator[Part]:
    """Give the decision in each regime, and what was written."""
    assessment = done.assessment
    regimes, titles = decision_table(assessment)
    law = assessment.rated_by
    basis = f"{law.model} law of measured {law.symbol}, {counted(len(law.sample), 'point')}"
    terms = [("Limit", specification(assessment, units)), ("Rule", assessment.claim.terms.rule)]
    yield FactList([*terms, ("From", basis)], title=f"{law.exchanger}: {assessment.decision}")
    yield Listing(regimes, columns=titles)
    yield Listing(distance_table(assessment, units), title="Distance from the tests")
    labels = ("Number", "Certificate", "Evidence", "Fingerprint", "Signed by")
    values = done.number, done.pdf, done.bundle, done.fingerprint, done.signer and done.signer.name
    facts = zip(labels, values, strict=True)
    if done.pdf:
        yield FactList((label, str(value)) for label, value in facts if value)


def failure(assessment: Assessment, units: UnitSystem) -> str:
    """Say which regimes failed, and the most that each could claim."""
    unit, parts = display_unit("_w", units), []
    for regime in assessment.regimes:
        if not is_accepted(regime.outcome):
            most = max(unit(regime.claimable), 0.0)
            places = decimals_for(most)
            # Rounded down, so that a claim of the printed figure does pass.
            shown = math.floor(most * 10**places) / 10**places
            parts.append(f'{shown:.{places}f} {unit.label} in regime "{regime.claimed.name}"')
    supported = " and ".join(parts)
    return f"Not certified. At these flows, the tests support a claim of at most {supported}."
