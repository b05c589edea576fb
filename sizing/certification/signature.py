"""Checking the signature on a certificate, with nothing but the file and whom the user trusts."""

import io
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import cast

from ...errors import InputError
from .signing import Signer, on_own_thread, quiet_import, read_small


@dataclass(frozen=True)
class Signature:
    """The last signature on a PDF.

    Attributes:
        signer: who signed; None if the signature cannot be read.
        signed_at: when, by the signer's own clock.
        fault: why it is not valid for the whole file; None if it is.
        covered: the bytes that it vouches for. They leave out the signature's own place.
    """

    signer: Signer | None
    signed_at: datetime | None
    fault: str | None
    covered: bytes


def read_signature(pdf: bytes) -> Signature | None:
    """Check a PDF's last signature against its bytes, if it has one. Trust is not judged."""
    if b"/ByteRange" not in pdf:
        return None
    with quiet_import():
        from pyhanko.pdf_utils.reader import PdfFileReader
        from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
        from pyhanko_certvalidator import ValidationContext
    from cryptography.x509 import load_der_x509_certificate

    # They log each doubt with a traceback, and all that matters is in the result.
    for library in ("pyhanko", "pyhanko_certvalidator"):
        if not (logger := logging.getLogger(library)).handlers:
            logger.addHandler(logging.NullHandler())
    try:
        last = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures[-1]
        signer = Signer.of(load_der_x509_certificate(last.signer_cert.dump()))
        offline = ValidationContext(trust_roots=[last.signer_cert], allow_fetching=False)
        status = on_own_thread(
            lambda: validate_pdf_signature(last, offline, offline, skip_diff=True)
        )
        _, first, second, _ = cast(list[int], last.byte_range)
    except Exception:  # a damaged PDF can fail anywhere in the parsers, and in any way
        return Signature(None, None, "it cannot be read", pdf)
    fault = None
    if not (status.intact and status.valid):
        fault = "the file was changed after it was signed"
    elif status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        fault = "more was added to the file after it was signed"
    return Signature(signer, status.signer_reported_dt, fault, pdf[:first] + pdf[second:])


def load_trusted(paths: Iterable[str | Path]) -> list[Signer]:
    """Return the signers that files of certificates name, in PEM or DER.

    Only these very certificates count. An authority's does not stand for those that it issued.
    """
    from cryptography import x509

    trusted = []
    for path in map(Path, paths):
        content = read_small(path)
        # Windows' shell saves redirected text as UTF-16.
        text = content.replace(b"\0", b"")
        try:
            if b"-----BEGIN" in text:
                found = x509.load_pem_x509_certificates(text)
            else:
                found = [x509.load_der_x509_certificate(content)]
        except ValueError:
            raise InputError(
                f"{path} holds no certificate as PEM or DER. Ask the laboratory for the .pem or "
                ".cer file of the key that it signs with."
            ) from None
        trusted += map(Signer.of, found)
    return trusted
