"""Certificates: numbered without gaps, and never changed. A correction is a new one."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from ... import __version__
from ...errors import InputError
from .connection import Database, reading, writing
from .dependents import link_points
from .selection import find_exchanger
from .sql import Connection, utc_now


@dataclass(frozen=True)
class CertificateContent:
    """What is kept of a certificate."""

    decision: str
    document: Mapping[str, Any]
    pdf: bytes


@dataclass(frozen=True)
class StoredCertificate:
    """A row of the view `certificates`, with its PDF."""

    certificate: int
    exchanger: str
    issued_at: datetime
    decision: str
    changed_points: int
    supersedes: int | None
    superseded_by: int | None
    document: dict[str, Any]
    pdf: bytes


def issue_certificate(
    db: Database,
    exchanger: str,
    *,
    points: pd.DataFrame,
    compose: Callable[[int, datetime], CertificateContent],
    supersedes: int | None = None,
) -> StoredCertificate:
    """Allot the next number, have `compose(number, issued_at)` write the certificate, and store it.

    All of it is one transaction, so if `compose` raises, no number is used. The database is locked
    meanwhile, and `compose` cannot read it.
    """
    with writing(db) as connection:
        find_exchanger(connection, exchanger)
        if supersedes is not None:
            _check_correctable(_load(connection, supersedes), exchanger)
        number = connection.next_number("private.certificates", "certificate")
        link_points(connection, "certificate", number, exchanger, points)
        issued_at = utc_now()
        content = compose(number, issued_at)
        connection.insert(
            "private.certificates",
            certificate=number,
            exchanger=exchanger,
            issued_at=issued_at,
            decision=content.decision,
            supersedes=supersedes,
            hxlab_version=__version__,
            document=json.dumps(content.document, ensure_ascii=False, allow_nan=False),
            pdf=content.pdf,
        )
        return _load(connection, number)


def load_certificate(db: Database, number: int) -> StoredCertificate:
    """Return an issued certificate."""
    with reading(db) as connection:
        return _load(connection, number)


def _check_correctable(old: StoredCertificate, exchanger: str) -> None:
    if old.exchanger != exchanger:
        raise InputError(
            f'Certificate {old.certificate} is for "{old.exchanger}", not "{exchanger}". '
            "See `hxlab list certificates`."
        )
    if old.superseded_by is not None:
        raise InputError(
            f"Certificate {old.certificate} was already corrected by {old.superseded_by}. "
            "Supersede that one."
        )


def _load(connection: Connection, number: int) -> StoredCertificate:
    pdfs = "(SELECT certificate, pdf FROM private.certificates)"
    source = f"certificates JOIN {pdfs} USING (certificate) WHERE certificate = ?"
    rows = connection.records(StoredCertificate, source, number)
    if not rows:
        raise InputError(
            f"{connection.db} has no certificate {number}. See `hxlab list certificates`."
        )
    return rows[0]
