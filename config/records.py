"""Knowing from its content a file that cannot be made again: an archive, or a certificate."""

import re
import zipfile
import zlib
from pathlib import Path

from .files import first_bytes

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError)

_MOST_PDF_BYTES = 256 * 2**20
# PDF/A keeps its title as plain text, and a signature is appended, so a signed copy has it too.
_CERTIFICATE_TITLE = re.compile(rb'"x-default">Test certificate ([^<]*)</rdf:li>')
_EVIDENCE = b'"hxlab-evidence"'


def record_in(path: Path) -> str | None:
    """Say what record a file holds, as in "an issued certificate", or None if it holds none."""
    start = first_bytes(path, 12)
    if start[8:] == b"DUCK":
        return "a database"
    if start.startswith(b"%PDF") and _certificate_number(read_pdf(path)) not in (None, b"draft"):
        return "an issued certificate"
    if start.startswith(b"PK") and _is_bundle(path):
        return "a certificate's evidence bundle"
    return None


def read_pdf(path: Path) -> bytes:
    """Return a PDF's bytes, or none if it is another kind of file."""
    return first_bytes(path, _MOST_PDF_BYTES) if first_bytes(path, 4) == b"%PDF" else b""


def is_unmarked(pdf: bytes) -> bool:
    """Tell whether nothing was appended to a PDF, as a viewer appends comments and signatures."""
    return pdf.count(b"%%EOF") == 1


def is_draft_certificate(path: Path) -> bool:
    """Tell whether a file is a draft of a certificate, with no proofreader's comments on it."""
    pdf = read_pdf(path)
    return _certificate_number(pdf) == b"draft" and is_unmarked(pdf)


def _certificate_number(pdf: bytes) -> bytes | None:
    title = _CERTIFICATE_TITLE.search(pdf)
    return title[1] if title else None


def _is_bundle(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if name.rpartition("/")[2] == "manifest.json":
                    with archive.open(name) as manifest:
                        if _EVIDENCE in manifest.read(256):
                            return True
    except ZIP_ERRORS:
        return False
    return False
