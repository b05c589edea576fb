"""A laboratory's key, and the PAdES signature that it puts on a certificate.

The key and its password stay in this module's objects, and nothing here uses the network: no time
stamp and no revocation list is fetched.
"""

import hashlib
import io
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ...config.files import first_bytes, unreadable
from ...errors import InputError

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

_Result = TypeVar("_Result")

_MOST_KEY_BYTES = 2**20
_LEAST_RSA_BITS = 2048


@dataclass(frozen=True)
class Signer:
    """Whom a key's certificate names. Anyone can make a key under any `name`.

    Attributes:
        name: the certificate's subject.
        sha256: the certificate's fingerprint, which is what identifies the signer.
    """

    name: str
    sha256: str

    @classmethod
    def of(cls, certificate: "Certificate") -> Self:
        from cryptography.hazmat.primitives.serialization import Encoding
        from cryptography.x509.oid import NameOID

        subject = certificate.subject
        kinds = NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME
        parts = [str(part.value) for kind in kinds for part in subject.get_attributes_for_oid(kind)]
        digest = hashlib.sha256(certificate.public_bytes(Encoding.DER)).hexdigest()
        return cls(", ".join(dict.fromkeys(parts)) or subject.rfc4514_string(), digest)


@dataclass(frozen=True)
class SigningKey:
    """An opened key, and the `signer` whom it names. Get one from `load_key`."""

    signer: Signer
    _key: Any = field(repr=False, compare=False)

    def sign(self, pdf: bytes) -> bytes:
        """Return a PDF with a signature appended. It is not drawn, so PDF/A needs no more fonts."""
        with quiet_import():
            from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
            from pyhanko.sign import PdfSignatureMetadata, sign_pdf
            from pyhanko.sign.fields import SigSeedSubFilter

        terms = PdfSignatureMetadata(field_name="Laboratory", subfilter=SigSeedSubFilter.PADES)
        # PDF/A wants each object to start a line, and typst ends its last line with no break.
        unsigned, signed = io.BytesIO(pdf + b"\n"), io.BytesIO()
        writer = IncrementalPdfFileWriter(unsigned)
        on_own_thread(lambda: sign_pdf(writer, terms, self._key, output=signed))
        return signed.getvalue()


def on_own_thread(work: Callable[[], _Result]) -> _Result:
    """Call pyHanko. It starts an event loop, which it cannot where one runs, as in a notebook."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


@contextmanager
def quiet_import() -> Iterator[None]:
    """Keep from the user what pyHanko's imports say of algorithms that hxlab does not use."""
    from cryptography.utils import CryptographyDeprecationWarning

    with warnings.catch_warnings(action="ignore", category=CryptographyDeprecationWarning):
        yield


def read_small(path: Path) -> bytes:
    """Return the bytes of a file of keys or certificates."""
    try:
        return first_bytes(path, _MOST_KEY_BYTES)
    except OSError as error:
        raise unreadable(path, error) from None


def load_key(path: str | Path, password: str | Callable[[], str] | None = None) -> SigningKey:
    """Open a PKCS #12 file, and refuse a key whose signature a PDF reader would reject.

    Args:
        path: the .p12 or .pfx file, with the private key and its certificate.
        password: the file's password, or a function that is asked for it only if there is one.
    """
    from cryptography.hazmat.primitives.serialization import pkcs12

    with quiet_import():
        from pyhanko.sign import SimpleSigner

    content = read_small(path := Path(path))
    _require_pkcs12(content, path)

    def opened(secret: bytes | None) -> tuple[Any, "Certificate | None", bytes | None] | None:
        try:
            return *pkcs12.load_key_and_certificates(content, secret)[:2], secret
        except ValueError:
            return None

    if (found := opened(None)) is None:
        if (typed := password() if callable(password) else password) is None:
            raise InputError(f"{path} needs its password, and none was given.")
        if (found := opened(typed.encode(errors="surrogateescape"))) is None:
            raise InputError(f"{path}: the password is wrong, or the file is damaged. Try again.")
    key, certificate, secret = found
    if key is None or certificate is None:
        lacking = "private key" if key is None else "certificate of its key"
        raise InputError(f"{path} holds no {lacking}. Export it again, with both.")
    if fault := next(_faults(certificate), None):
        raise InputError(f"{path}: {fault}. Sign with another key.")
    return SigningKey(Signer.of(certificate), SimpleSigner.load_pkcs12_data(content, (), secret))


def _require_pkcs12(content: bytes, path: Path) -> None:
    # Such a file is an ASN.1 sequence that opens with its version, 3.
    if not (content.startswith(b"\x30") and b"\x02\x01\x03" in content[:9]):
        raise InputError(
            f"{path} is not a PKCS #12 file (.p12 or .pfx). To make one from a key and its "
            "certificate: openssl pkcs12 -export -inkey lab.key -in lab.pem -out lab.p12"
        )


def _faults(certificate: "Certificate") -> Iterator[str]:
    from cryptography.hazmat.primitives.asymmetric import ec, rsa
    from cryptography.x509 import KeyUsage

    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not start <= datetime.now(UTC) <= end:
        yield f"its certificate is valid only from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    key = certificate.public_key()
    if not isinstance(key, rsa.RSAPublicKey | ec.EllipticCurvePublicKey):
        yield "PDF readers check only RSA and ECDSA signatures, and this key is of another kind"
    elif isinstance(key, rsa.RSAPublicKey) and key.key_size < _LEAST_RSA_BITS:
        yield f"an RSA key of {key.key_size} bits can be forged; it needs {_LEAST_RSA_BITS} or more"
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, KeyUsage) and not (
            usage.digital_signature or usage.content_commitment
        ):
            yield "its certificate does not allow the key to sign documents"
