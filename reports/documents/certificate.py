"""Certifying with hxlab's own PDF as the document."""

from pathlib import Path

from ...pipeline.archive.connection import Database
from ...pipeline.archive.selection import EVERYTHING, Selection
from ...sizing.certification.assessment import Assessment
from ...sizing.certification.claim import Claim
from ...sizing.certification.manifest import Manifest
from ...sizing.certification.signing import SigningKey
from ...workflows import certification
from ..units import UnitSystem
from .certificate_content import compose
from .pdf import typeset


def certify(
    db: Database,
    claim: Claim | str | Path,
    *,
    exchanger: str | None = None,
    select: Selection = EVERYTHING,
    out: str | Path = ".",
    units: UnitSystem = "si",
    draft: bool = False,
    supersedes: int | None = None,
    reason: str | None = None,
    fingerprint: str | None = None,
    force: bool = False,
    sign: SigningKey | None = None,
) -> certification.Certification:
    """Decide a claim from stored tests and, if it is accepted, write its certificate.

    Args:
        db: the database file.
        claim: the claim file.
        exchanger: the exchanger's id; not needed while there is only one.
        select: the runs to certify on.
        out: the folder for the PDF and the evidence bundle.
        units: "si", "us" or "kcal", for the PDF.
        draft: whether to write only a PDF to proofread, which takes no number and is not stored.
        supersedes: the number of the certificate that this one corrects.
        reason: why it is corrected.
        fingerprint: the start of that certificate's fingerprint, if several have its number.
        force: whether to replace a file that is in the way. An issued certificate never is.
        sign: the laboratory's key, from `hxlab.sizing.load_key`, to sign the PDF with.

    Raises:
        NoResultError: with what is missing, if the tests cannot decide the claim.
    """

    def render(assessment: Assessment, manifest: Manifest, mark: str | None) -> bytes:
        written = {
            file.name: file.text for file in (assessment.claim, *assessment.series.rigs.values())
        }
        text = compose(assessment, manifest, mark, units)
        return typeset("certificate", text, manifest.issued_at, written)

    options = {"exchanger": exchanger, "select": select, "out": out, "draft": draft, "force": force}
    correction = {"supersedes": supersedes, "reason": reason, "fingerprint": fingerprint}
    return certification.certify(db, claim, render, **options, **correction, key=sign)
