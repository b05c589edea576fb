"""From a claim and stored tests to a numbered certificate and its evidence bundle."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from .. import __version__
from ..config.outputs import OutputKind, require_free, write_output
from ..config.records import is_draft_certificate, read_pdf
from ..errors import InputError
from ..fitting.series import Series
from ..notes import Note
from ..pipeline.archive.certificates import (
    CertificateContent,
    StoredCertificate,
    certificates_numbered,
    cited_sources,
    issue_certificate,
    load_certificate,
    load_correctable,
)
from ..pipeline.archive.connection import Database, exists
from ..pipeline.archive.file_intake import Receipt
from ..pipeline.archive.listing import load_view
from ..pipeline.archive.selection import EVERYTHING, Selection
from ..pipeline.archive.sql import utc_now
from ..pipeline.method import CURRENT
from ..plain_values import plain
from ..sizing.certification.assessment import Assessment, assess
from ..sizing.certification.bundle import PDF, Member, fingerprint_of, is_bundle_of, write_bundle
from ..sizing.certification.claim import Claim, load_claim
from ..sizing.certification.evidence import Evidence, gather_evidence, members_of
from ..sizing.certification.manifest import Correction, Manifest, RunRecord, point_records
from ..sizing.certification.remarks import on_reprocessing
from ..sizing.certification.signing import Signer, SigningKey
from ..sizing.certification.verification import TOLERANCE, compare_points
from .results import Done

_DRAFT = "certificate-draft.pdf"
_DRAFT_KIND = OutputKind("a draft as certify wrote it", is_draft_certificate, "--out")
# A number is used once, so whatever bears it already came from elsewhere.
_NEW_KIND = OutputKind("from this database", lambda _: False, "--out")

Renderer = Callable[[Assessment, Manifest, str | None], bytes]
"""Makes the PDF of a decided claim, given its fingerprint, or None for a draft."""


@dataclass(frozen=True)
class Certification:
    """A decided claim, on the stored `runs`.

    One that is not accepted has no `number` and no files. A draft has only a `pdf`.
    """

    assessment: Assessment
    number: str | None = None
    pdf: Path | None = None
    bundle: Path | None = None
    fingerprint: str | None = None
    runs: Sequence[RunRecord] = ()
    signer: Signer | None = None

    @property
    def notes(self) -> tuple[Note, ...]:
        assessment = self.assessment
        disclosed = (*assessment.basis(), *on_reprocessing(self.runs), *assessment.findings())
        return tuple(dict.fromkeys((*disclosed, *assessment.rated_by.notes)))

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab certify --format json` prints."""
        written = {name: getattr(self, name) for name in ("number", "pdf", "bundle", "fingerprint")}
        written["signer"] = self.signer and asdict(self.signer)
        return plain({**self.assessment.to_dict(), "notes": self.notes, **written})


def certify(
    db: Database,
    claim: Claim | str | Path,
    render: Renderer,
    *,
    exchanger: str | None = None,
    select: Selection = EVERYTHING,
    out: str | Path = ".",
    draft: bool = False,
    supersedes: int | None = None,
    reason: str | None = None,
    fingerprint: str | None = None,
    force: bool = False,
    key: SigningKey | None = None,
) -> Certification:
    """Decide a claim from stored tests and, if it is accepted, issue its certificate."""
    claim = claim if isinstance(claim, Claim) else load_claim(claim)
    if (supersedes, reason, fingerprint) == (None, None, None):
        old = None
    elif supersedes is not None and reason and reason.strip():
        old = load_correctable(db, supersedes, exchanger, fingerprint)
    else:
        raise InputError('A correction needs both --supersedes NUMBER and --reason "what changed".')
    require_unsigned_draft(draft, key is not None)
    require_room(db, out, draft=draft, force=force)
    evidence = _up_to_date(gather_evidence(db, exchanger, select))
    assessment = assess(claim, evidence.series)
    if not assessment.accepted:
        return Certification(assessment, runs=evidence.runs)
    issue = _Issue(assessment, evidence, old, (reason or "").strip(), render, key)
    if draft:
        content = render(assessment, issue.manifest("draft", utc_now()), None)
        with write_output(pdf := Path(out, _DRAFT), _DRAFT_KIND, force=force) as temporary:
            temporary.write_bytes(content)
        return Certification(assessment, pdf=pdf, runs=evidence.runs)
    _check_reproducible(evidence.series, evidence.derived_again())
    return issue.store(db, Path(out), force)


def decide(db: Database, claim: Claim, exchanger: str | None = None) -> Certification:
    """Decide a claim as `certify` would, and write nothing."""
    evidence = _up_to_date(gather_evidence(db, exchanger, EVERYTHING))
    return Certification(assess(claim, evidence.series), runs=evidence.runs)


def require_unsigned_draft(draft: bool, signed: bool) -> None:
    if draft and signed:
        raise InputError("A draft is only for proofreading, and is not signed. Drop --sign.")


def require_room(db: Database, out: str | Path, *, draft: bool, force: bool = False) -> None:
    """Refuse a folder in which the next certificate, or a draft, would replace another file."""
    if draft:
        require_free(Path(out, _DRAFT), _DRAFT_KIND, force=force)
        return
    issued = load_view("certificates", db)["certificate"].tolist() if exists(db) else []
    for path in _paths(Path(out), max(issued, default=0) + 1):
        require_free(path, _NEW_KIND, force=force)


def runs_of(receipts: Sequence[Receipt], exchanger: str | None = None) -> tuple[str, list[str]]:
    """Return the exchanger and the runs of files that were stored in order to be certified on."""
    if lost := [receipt.file for receipt in receipts if receipt.run is None]:
        raise InputError(
            f"{lost[0]} gave no run, so nothing is certified. Mend it, or leave it out."
        )
    held = list(dict.fromkeys(receipt.exchanger for receipt in receipts))
    if (exchanger or held[1:]) and exchanger not in held:
        raise InputError(f"The readings are of {', '.join(held)}. Name one with --exchanger.")
    exchanger = exchanger or held[0]
    return exchanger, [each.run for each in receipts if each.run and each.exchanger == exchanger]


def reprint(
    db: Database,
    number: int,
    *,
    fingerprint: str | None = None,
    out: str | Path = ".",
    force: bool = False,
) -> Done:
    """Write a stored certificate's PDF and bundle again, as they were issued, as its `files`."""
    stored = load_certificate(db, number, fingerprint=fingerprint)
    manifest = Manifest.model_validate(stored.document)
    members = members_of(manifest, stored.document["claim"], cited_sources(db, stored))
    paths = _paths(Path(out), number)
    with ExitStack() as files:
        _write(files, paths, members, stored.pdf, manifest.issued_at, force)
    notes = tuple(
        Note(
            "number_shared",
            f"This is {stored.description}. {other.description} has the number {number} too; "
            "--fingerprint chooses it.",
        )
        for other in ([] if fingerprint else certificates_numbered(db, number))
        if other.fingerprint != stored.fingerprint
    )
    return Done({"files": list(map(str, paths))}, notes)


def _up_to_date(evidence: Evidence) -> Evidence:
    """Give points that an earlier hxlab stored the uncertainties that this one finds for them."""
    if all(source.revision.hxlab_version == __version__ for source in evidence.sources):
        return evidence
    stored, fresh = evidence.series, evidence.derived_again()
    key = ["run", "point"]
    judged = [*fresh.points.filter(regex="_u95$"), "status", "flags", "notes"]
    points = stored.points.drop(columns=judged).merge(fresh.points[key + judged], "left", key)
    series = replace(stored, points=points, budget=fresh.budget)
    _check_reproducible(series, fresh)
    return replace(evidence, series=series)


def _check_reproducible(stored: Series, fresh: Series) -> None:
    """Refuse stored points that this hxlab would not derive, whose bundle would not verify."""
    for difference in compare_points(point_records(stored), point_records(fresh), TOLERANCE / 100):
        raise InputError(
            f"The stored {difference.place} is not what hxlab {__version__} derives from its "
            f"source ({difference.item}: {difference.recorded} against {difference.found}). "
            "Run `hxlab reprocess` first."
        )


@dataclass(frozen=True)
class _Issue:
    assessment: Assessment
    evidence: Evidence
    superseded: StoredCertificate | None
    reason: str
    render: Renderer
    key: SigningKey | None

    def manifest(self, number: str, issued_at: datetime) -> Manifest:
        old = self.superseded
        manifest = Manifest(
            hxlab_version=__version__,
            method=CURRENT.number,
            number=number,
            issued_at=issued_at,
            supersedes=old and Correction(number=old.document["number"], reason=self.reason),
            runs=self.evidence.runs,
            other_runs=self.evidence.other_runs,
            result=self.assessment.to_dict(),
            points=point_records(self.evidence.series),
        )
        return manifest.model_copy(update={"signer": self.key.signer}) if self.key else manifest

    def store(self, db: Database, out: Path, force: bool) -> Certification:
        """Draft the files inside the transaction that allots the number, and name them after it."""
        claim, evidence, old = self.assessment.claim, self.evidence, self.superseded

        def write(number: int, issued_at: datetime) -> CertificateContent:
            manifest = self.manifest(f"{claim.certificate.prefix}{number:04d}", issued_at)
            members = members_of(manifest, claim.text, evidence.sources)
            mark = fingerprint_of({name: member.sha256 for name, member in members.items()})
            pdf = self.render(self.assessment, manifest, mark)
            pdf = self.key.sign(pdf) if self.key else pdf
            _write(files, _paths(out, number), members, pdf, issued_at, force)
            document = manifest.to_document() | {"claim": claim.text, "fingerprint": mark}
            return CertificateContent(self.assessment.decision, document, pdf)

        with ExitStack() as files:
            stored = issue_certificate(
                db,
                evidence.exchanger,
                points=evidence.series.used,
                compose=write,
                supersedes=old and old.certificate,
                fingerprint=old and old.fingerprint,
            )
        number, mark = stored.document["number"], stored.document["fingerprint"]
        paths = _paths(out, stored.certificate)
        signer = self.key and self.key.signer
        return Certification(self.assessment, number, *paths, mark, evidence.runs, signer)


def _paths(out: Path, number: int) -> tuple[Path, Path]:
    stem = f"certificate-{number:04d}"
    return out / f"{stem}.pdf", out / f"{stem}.zip"


def _write(
    files: ExitStack,
    paths: tuple[Path, Path],
    members: dict[str, Member],
    pdf: bytes,
    at: datetime,
    force: bool,
) -> None:
    """Write the PDF and the bundle as drafts, which take their names when `files` closes."""
    members = members | {PDF: Member.of(pdf)}
    same_pdf = OutputKind("this certificate as issued", lambda path: read_pdf(path) == pdf, "--out")
    same_bundle = OutputKind(
        "this certificate's bundle", lambda path: is_bundle_of(path, members), "--out"
    )
    files.enter_context(write_output(paths[0], same_pdf, force=force)).write_bytes(pdf)
    write_bundle(files.enter_context(write_output(paths[1], same_bundle, force=force)), members, at)
