"""Derive a certificate's result again from its bundle alone, and say what differs.

Three things are compared, so that covering up one change leaves another showing: each file with
its listed hash, each recorded figure with the figure derived again, and the files' fingerprint
with the one that the PDF carries. A signature on the PDF then vouches for all of it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from ... import __version__
from ...acquisition.rig import parse_rig
from ...acquisition.rig.stored import misreadings, parse_stored_rig
from ...config.files import unreadable
from ...config.records import read_pdf
from ...errors import HxlabError, InputError
from ...fitting.series import Series
from ...notes import Note
from ...pipeline.method import CURRENT, Method
from .assessment import assess
from .bundle import (
    CLAIM,
    MANIFEST,
    MOST_DOCUMENT_BYTES,
    MOST_READINGS_BYTES,
    PDF,
    SUMS,
    EvidenceBundle,
    fingerprint_of,
    open_bundle,
    readings_name,
    rig_name,
)
from .claim import Claim, parse_claim
from .decision import is_accepted
from .evidence import NoRoomError, reduce_again
from .first_method import FIRST, first_result
from .manifest import WINDOW, Manifest, parse_manifest, point_records
from .signature import Signature, load_trusted, read_signature
from .signing import Signer

TOLERANCE = 1e-6
"""Far above the rounding between machines, and far below a certificate's last printed digit."""

_ROUNDING_AT_ZERO = 1e-9
_WORTH = {
    "consistent": (
        "no_signature",
        "This is a check of consistency. It is no signature: it shows neither who made the "
        "certificate, nor that the PDF prints these figures.",
    ),
    "signed": (
        "signer_not_trusted",
        "The signature is intact, but anyone can make a key under any name. To know who signed, "
        "get the certificate of its key from the laboratory itself, and give it with --trust.",
    ),
    "trusted": ("signer_trusted", "The signature is intact, and made with the key that you trust."),
}

Assurance = Literal["consistent", "signed", "trusted"]


@dataclass(frozen=True)
class Difference:
    """One thing that is not as the bundle records it."""

    place: str
    item: str
    recorded: object
    found: object


@dataclass(frozen=True)
class Verification:
    """What a bundle records of its certificate, and every difference from that.

    Attributes:
        number: the certificate's number.
        exchanger: the id of the item.
        decision: the recorded decision, such as "pass".
        hxlab_version: the version that issued it.
        fingerprint: the hash of the bundle's files, which the PDF prints.
        tolerance: the share by which a figure was allowed to differ.
        differences: all that is not as recorded; empty if the bundle `matches`.
        decision_today: what this hxlab's own method decides from the same files, or "refused".
            It is None unless the bundle matches.
        reason_today: why, where that is not an acceptance.
        misread_units: the units of its rig files that were read wrongly, or may have been.
        assurance: "consistent" if the files agree with each other, "signed" if the PDF has an
            intact signature too, and "trusted" if that is of a signer whom you named. It is None
            if anything but the signer differs.
        signer: whom an intact signature names.
        signed_at: when that was made, by the signer's own clock, in ISO 8601.
        other_copy: a PDF beside an unsigned bundle that is not the one in it.
    """

    number: str
    exchanger: str
    decision: str
    hxlab_version: str
    fingerprint: str
    tolerance: float
    differences: tuple[Difference, ...]
    decision_today: str | None = None
    reason_today: str | None = None
    misread_units: tuple[str, ...] = ()
    assurance: Assurance | None = None
    signer: Signer | None = None
    signed_at: str | None = None
    other_copy: str | None = None

    @property
    def matches(self) -> bool:
        return not self.differences

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the outcome is worth, and what to do next."""
        told = {}
        if self.assurance == "consistent" and self.matches:
            told["compare_with_signed"] = (
                "Compare the fingerprint and the figures with those on the signed certificate."
            )
        elif not self.assurance and self.hxlab_version != __version__ and not self.misread_units:
            told["other_version"] = (
                f"The bundle was made by hxlab {self.hxlab_version}, and this is {__version__}. "
                "If no file differs, verify it with that version too."
            )
        told |= [_WORTH[self.assurance]] if self.assurance and self.matches else []
        notes = tuple(Note(code, text, "info") for code, text in told.items())
        if self.other_copy:
            text = f"{self.other_copy} is not the PDF in the bundle, so it was not checked."
            notes = (Note("other_copy", text), *notes)
        if not self.reason_today:
            lead = "The certificate's figures may be wrong:"
            return *(Note("unit_misread", f"{lead} {why}") for why in self.misread_units), *notes
        lead = "The certificate is as it was issued, but this hxlab would not issue it."
        return Note("not_accepted_today", f"{lead} {self.reason_today}"), *notes

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab verify --format json` prints."""
        return {"matches": self.matches, **asdict(self)}


def verify(
    path: str | Path,
    *,
    tolerance: float = TOLERANCE,
    trust: str | Path | Iterable[str | Path] | None = None,
) -> Verification:
    """Check a bundle, or its unpacked folder, with no database and no network.

    A match shows that the readings, the rig files, the claim and the result are consistent. Anyone
    can make such a bundle from invented readings, and sign it. Only `trust` shows who did.

    Args:
        path: the .zip that `certify` wrote, the folder that it was unpacked to, or the PDF, if
            the .zip of the same name lies beside it.
        tolerance: the share by which a figure may differ from the recorded one.
        trust: the certificate of the signer's key, or several. With any other signer, or none,
            the bundle does not match.
    """
    if not 0 <= tolerance <= 0.01:
        raise InputError(f"A tolerance of {tolerance:g} proves nothing. Give one from 0 to 0.01.")
    trusted = (
        None if trust is None else load_trusted([trust] if isinstance(trust, str | Path) else trust)
    )
    is_pdf_named = Path(path).suffix.lower() == ".pdf"
    with open_bundle(_bundle_beside(Path(path)) if is_pdf_named else path) as bundle:
        manifest = parse_manifest(bundle.read(MANIFEST, MOST_DOCUMENT_BYTES), bundle.name)
        listed, pdf = bundle.listed_sums(), bundle.read(PDF, MOST_DOCUMENT_BYTES)
        sums, signature = _hash_all(bundle, manifest), read_signature(pdf)
        differences = [
            *_compare_files(listed, sums),
            *_compare_figures(bundle, manifest, tolerance),
            *_compare_signature(manifest.signer, signature),
        ]
        found = fingerprint_of(sums)
        # The PDF has it among its keywords, which PDF/A keeps as plain text.
        if found.encode() not in (signature.covered if signature else pdf):
            differences.append(Difference(PDF, "fingerprint", "that of other files", found))
        # This is the copy that people read. An unsigned one may have been signed or scanned since.
        copy = Path(path) if is_pdf_named else Path(f"{str(Path(path)).removesuffix('.zip')}.pdf")
        is_other = (is_pdf_named or copy.is_file()) and _read_copy(copy) != pdf
        if is_other and (is_pdf_named or signature):
            differences.append(Difference(copy.name, "content", "the PDF in the bundle", "another"))
        decision, reason = (None, None) if differences else _decide_today(bundle, manifest)
        rigs = (bundle.text(rig_name(position)) for position in range(len(manifest.runs)))
        misread = [str(each) for rig in rigs for each in misreadings(rig, manifest.hxlab_version)]
    signed = signature if signature and not signature.fault else None
    signer = signed and signed.signer
    is_trusted = signer is not None and signer in (trusted or ())
    assurance = "trusted" if is_trusted else "signed" if signer else "consistent"
    is_sound = not differences
    if trusted is not None and not is_trusted:
        expected = " or ".join(map(_named, trusted))
        differences.append(Difference(PDF, "trusted signer", expected, signer and _named(signer)))
    return Verification(
        number=manifest.number,
        exchanger=str(manifest.result.get("exchanger")),
        decision=str(manifest.result.get("decision")),
        hxlab_version=manifest.hxlab_version,
        fingerprint=found,
        tolerance=tolerance,
        differences=tuple(differences),
        decision_today=None if differences else decision,
        reason_today=None if differences else reason,
        misread_units=tuple(dict.fromkeys(misread)),
        assurance=assurance if is_sound else None,
        signer=signer,
        signed_at=signed.signed_at.isoformat() if signed and signed.signed_at else None,
        other_copy=str(copy) if is_other and is_sound else None,
    )


def _bundle_beside(pdf: Path) -> Path:
    if not (bundle := pdf.with_suffix(".zip")).exists():
        raise InputError(
            f"{pdf} is not an evidence bundle, and {bundle.name} does not lie beside it. "
            "Name the .zip that certify wrote, or put it there."
        )
    return bundle


def _read_copy(path: Path) -> bytes:
    try:
        return read_pdf(path)
    except OSError as error:
        raise unreadable(path, error) from None


def _named(signer: Signer) -> str:
    return f"{signer.name} ({signer.sha256[:16]})"


def _compare_signature(recorded: Signer | None, found: Signature | None) -> Iterator[Difference]:
    signer = found and found.signer
    if found and found.fault:
        yield Difference(PDF, "signature", "intact", f"broken: {found.fault}")
    elif recorded and recorded != signer:
        yield Difference(PDF, "signer", _named(recorded), signer and _named(signer))


def _hash_all(bundle: EvidenceBundle, manifest: Manifest) -> dict[str, str]:
    bundle.read(CLAIM)
    for position, run in enumerate(manifest.runs):
        bundle.read(rig_name(position))
        for _ in bundle.blocks(readings_name(position, run.suffix), MOST_READINGS_BYTES):
            pass
    return {name: sha256 for name, sha256 in bundle.sums.items() if name != SUMS}


def _compare_files(listed: Mapping[str, str], sums: Mapping[str, str]) -> Iterator[Difference]:
    for name in sorted((listed.keys() | sums.keys()) - {SUMS}):
        if listed.get(name) != sums.get(name):
            yield Difference(name, "SHA-256", listed.get(name), sums.get(name))


def _compare_figures(
    bundle: EvidenceBundle, manifest: Manifest, tolerance: float
) -> Iterator[Difference]:
    is_first = manifest.method == FIRST.number
    try:
        series = _series(bundle, manifest, FIRST if is_first else CURRENT)
        points = point_records(series)
        if is_first:
            points = [{k: v for k, v in point.items() if k not in WINDOW} for point in points]
        yield from compare_points(manifest.points, points, tolerance)
        claim = _claim(bundle)
        result = first_result(claim, series) if is_first else assess(claim, series).to_dict()
    except NoRoomError:
        raise
    except HxlabError as error:
        yield Difference("result", "decision", manifest.result.get("decision"), f"none. {error}")
    else:
        yield from _compare_result(manifest.result, result, tolerance)


def _series(bundle: EvidenceBundle, manifest: Manifest, method: Method) -> Series:
    runs, parse = [], parse_stored_rig if method is FIRST else parse_rig
    for position, run in enumerate(manifest.runs):
        rig = parse(bundle.text(rig_name(position)), rig_name(position))
        name = readings_name(position, run.suffix)
        blocks = bundle.blocks(name, MOST_READINGS_BYTES)
        runs.append((reduce_again(run, rig, blocks, bundle.sizes[name], method), rig, run.excluded))
    return Series.of(*runs)


def _claim(bundle: EvidenceBundle) -> Claim:
    return parse_claim(bundle.text(CLAIM), CLAIM)


def _decide_today(bundle: EvidenceBundle, manifest: Manifest) -> tuple[str, str | None]:
    """Return what the current method makes of a bundle that matches, and why if it says no."""
    if manifest.method == CURRENT.number:
        return str(manifest.result["decision"]), None
    try:
        assessment = assess(_claim(bundle), _series(bundle, manifest, CURRENT))
    except NoRoomError:
        raise
    except HxlabError as refusal:
        return "refused", str(refusal)
    short = [
        f'In regime "{each.claimed.name}" it finds {each.fouled.value / 1e3:.4g} ± '
        f"{each.fouled.u95 / 1e3:.2g} kW against a limit of {each.limit / 1e3:.4g} kW."
        for each in assessment.regimes
        if not is_accepted(each.outcome)
    ]
    return assessment.decision, " ".join(short) or None


def compare_points(
    recorded: Sequence[Mapping[str, Any]], found: Sequence[Mapping[str, Any]], tolerance: float
) -> Iterator[Difference]:
    """Compare two lists of points as a manifest records them."""
    old, new = (
        {f"point {point.get('point')} of {point.get('run')}": point for point in points}
        for points in (recorded, found)
    )
    yield from _compare_named(old, new, tolerance)


def _compare_result(
    recorded: Mapping[str, Any], found: Mapping[str, Any], tolerance: float
) -> Iterator[Difference]:
    def parts(result: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
        law, listed = _table(result.get("law")), result.get("regimes")
        regimes = map(_table, listed if isinstance(listed, list) else ())
        rated_by = _table(result.get("rated_by"))
        return {
            "law": {**law, **_table(law.get("parameters"))},
            # The points may leave its parameters loose. The regimes show all that they do.
            **({"rated_by": rated_by} if rated_by else {}),
            **{f'regime "{regime.get("regime")}"': regime for regime in regimes},
            "result": result,
        }

    yield from _compare_named(parts(recorded), parts(found), tolerance)


def _table(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def _compare_named(
    recorded: Mapping[str, Mapping[str, Any]],
    found: Mapping[str, Mapping[str, Any]],
    tolerance: float,
) -> Iterator[Difference]:
    for place in {**recorded, **found}:
        if (place in recorded) != (place in found):
            yield Difference(place, "present", place in recorded, place in found)
            continue
        for item, value in found[place].items():
            stated = recorded[place].get(item)
            if not isinstance(value, dict | list) and not _agree(stated, value, tolerance):
                yield Difference(place, item, stated, value)


def _agree(recorded: object, found: object, tolerance: float) -> bool:
    if isinstance(recorded, float) and isinstance(found, float):
        return math.isclose(recorded, found, rel_tol=tolerance, abs_tol=_ROUNDING_AT_ZERO)
    return recorded == found
