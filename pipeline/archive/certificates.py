"""Certificates: numbered without gaps, and never changed. A correction is a new one."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from typing import Any

import pandas as pd

from ... import __version__
from ...errors import InputError
from .connection import Database, reading, writing
from .dependents import link_points
from .loading import RunSource, load_source
from .selection import find_exchanger, revisions
from .sql import Connection, utc_now

SHORT_FINGERPRINT = 8
"""How many characters of a fingerprint are shown where it tells certificates apart."""
_SEE_LIST = "See `hxlab list certificates`."


@dataclass(frozen=True)
class CertificateContent:
    """What is kept of a certificate."""

    decision: str
    document: Mapping[str, Any]
    pdf: bytes


@dataclass(frozen=True)
class StoredCertificate:
    """A row of the view `certificates`, with its PDF and its key in this archive."""

    certificate: int
    exchanger: str
    issued_at: datetime
    decision: str
    changed_points: int
    supersedes: int | None
    superseded_by: int | None
    document: dict[str, Any]
    pdf: bytes
    fingerprint: str
    merged_from: str | None
    certificate_id: int

    @property
    def description(self) -> str:
        """What tells it from another of its number."""
        origin = f"merged from {self.merged_from}" if self.merged_from else "issued here"
        return (
            f'{self.fingerprint[:SHORT_FINGERPRINT]} ("{self.exchanger}", '
            f"{self.issued_at:%Y-%m-%d}, {origin})"
        )


def issue_certificate(
    db: Database,
    exchanger: str,
    *,
    points: pd.DataFrame,
    compose: Callable[[int, datetime], CertificateContent],
    supersedes: int | None = None,
    fingerprint: str | None = None,
) -> StoredCertificate:
    """Allot the next number, have `compose(number, issued_at)` write the certificate, and store it.

    All of it is one transaction, so if `compose` raises, no number is used. The database is locked
    meanwhile, and `compose` cannot read it. `fingerprint` says which certificate is superseded, if
    several have that number.
    """
    with writing(db) as connection:
        find_exchanger(connection, exchanger)
        old = None
        if supersedes is not None:
            old = _correctable(connection, supersedes, exchanger, fingerprint)
        key = connection.next_number("private.certificates", "certificate_id")
        number = connection.next_number("private.certificates", "certificate")
        link_points(connection, "certificate", key, exchanger, points)
        issued_at = utc_now()
        content = compose(number, issued_at)
        text = json.dumps(content.document, ensure_ascii=False, allow_nan=False)
        connection.insert(
            "private.certificates",
            certificate_id=key,
            certificate=number,
            fingerprint=content.document.get("fingerprint") or sha256(text.encode()).hexdigest(),
            exchanger=exchanger,
            issued_at=issued_at,
            decision=content.decision,
            supersedes_id=old and old.certificate_id,
            hxlab_version=__version__,
            document=text,
            pdf=content.pdf,
        )
        _link_runs(connection, key, exchanger, content.document.get("runs", ()))
        return _numbered(connection, number)[0]


def load_certificate(
    db: Database, number: int, *, exchanger: str | None = None, fingerprint: str | None = None
) -> StoredCertificate:
    """Return an issued certificate.

    After a merge, several may have one number. Then `exchanger`, or the start of a `fingerprint`,
    says which is meant. Failing that, it is the one that was issued in this archive.
    """
    with reading(db) as connection:
        found = _matching(connection, number, exchanger, fingerprint)
    return _only(db, [each for each in found if each.merged_from is None] or found)


def certificates_numbered(db: Database, number: int) -> list[StoredCertificate]:
    """Return every certificate that has this number."""
    with reading(db) as connection:
        return _numbered(connection, number)


def load_correctable(
    db: Database, number: int, exchanger: str | None, fingerprint: str | None
) -> StoredCertificate:
    """Return the certificate that `issue_certificate` would supersede, or refuse as it would."""
    with reading(db) as connection:
        return _correctable(connection, number, find_exchanger(connection, exchanger), fingerprint)


def cited_sources(db: Database, certificate: StoredCertificate) -> list[RunSource]:
    """Return the files of the runs that a certificate lists, whatever those are called now."""
    with reading(db) as connection:
        cited = connection.column(
            "SELECT revision_id FROM private.certificate_runs WHERE certificate_id = ? "
            "ORDER BY position",
            certificate.certificate_id,
        )
        found = (revisions(connection, "revision_id = ?", key)[0] for key in cited)
        return [load_source(connection, revision) for revision in found]


def _link_runs(
    connection: Connection, key: int, exchanger: str, runs: Sequence[Mapping[str, Any]]
) -> None:
    connection.execute(
        "INSERT INTO private.certificate_runs SELECT $1, position, revision_id FROM "
        "(SELECT unnest($2::VARCHAR[]) AS run, unnest($3::INTEGER[]) AS revision, "
        "unnest(range(len($2))) AS position) JOIN private.revisions USING (run, revision) "
        "WHERE exchanger = $4",
        [key, [run["run"] for run in runs], [run["revision"] for run in runs], exchanger],
    )


def _correctable(
    connection: Connection, number: int, exchanger: str, fingerprint: str | None
) -> StoredCertificate:
    # A correction is for good, so here the archive's own certificate has no preference.
    old = _only(connection.db, _matching(connection, number, exchanger, fingerprint))
    if old.superseded_by is not None:
        raise InputError(
            f"Certificate {old.certificate} was already corrected by {old.superseded_by}. "
            "Supersede that one."
        )
    return old


def _numbered(connection: Connection, number: int) -> list[StoredCertificate]:
    source = "private.all_certificates WHERE certificate = ? ORDER BY certificate_id"
    return connection.records(StoredCertificate, source, number)


def _matching(
    connection: Connection, number: int, exchanger: str | None, fingerprint: str | None
) -> list[StoredCertificate]:
    numbered, start = _numbered(connection, number), (fingerprint or "").strip().lower()
    found = [each for each in numbered if each.fingerprint.startswith(start)]
    if not found:
        which = f' whose fingerprint starts with "{start}"' if numbered else ""
        raise InputError(f"{connection.db} has no certificate {number}{which}. {_SEE_LIST}")
    if not (fitting := [each for each in found if exchanger in (None, each.exchanger)]):
        owners = " and ".join(dict.fromkeys(f'"{each.exchanger}"' for each in found))
        raise InputError(f'Certificate {number} is for {owners}, not "{exchanger}". {_SEE_LIST}')
    return fitting


def _only(db: Database, found: list[StoredCertificate]) -> StoredCertificate:
    if found[1:]:
        raise InputError(
            f"{db} has {len(found)} certificates numbered {found[0].certificate}: "
            f"{' and '.join(each.description for each in found)}. Name one with --fingerprint."
        )
    return found[0]
