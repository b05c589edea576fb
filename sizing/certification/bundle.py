"""The evidence bundle as a file: a ZIP archive of fixed names, with their SHA-256 sums.

A bundle may come from anyone. So it is only ever asked for the names below, each within a limit
on its size, and nothing is unpacked under a name that the bundle chose.
"""

import hashlib
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Self

from ...config.files import unreadable
from ...config.records import ZIP_ERRORS
from ...errors import InputError

MANIFEST, CLAIM, PDF, SUMS = "manifest.json", "claim.toml", "certificate.pdf", "SHA256SUMS"
MOST_TEXT_BYTES = 16 * 2**20
MOST_DOCUMENT_BYTES = 256 * 2**20
MOST_READINGS_BYTES = 64 * 2**30

_BLOCK_BYTES = 2**20
_SUM_LINE = re.compile(r"^([0-9a-fA-F]{64}) [ *](?:\./)?(.+?)\r?$", re.MULTILINE)
# Python unpacks the other methods without a bound on the memory that one read may take.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def rig_name(position: int) -> str:
    """Return the name of a run's rig file; `position` counts from zero."""
    return f"runs/{position + 1}/rig.toml"


def readings_name(position: int, suffix: str) -> str:
    """Return the name of a run's source file."""
    return f"runs/{position + 1}/readings{suffix}"


@dataclass(frozen=True)
class Member:
    """A file to go into a bundle."""

    sha256: str
    size_bytes: int
    blocks: Callable[[], Iterable[bytes]]

    @classmethod
    def of(cls, content: bytes) -> Self:
        return cls(hashlib.sha256(content).hexdigest(), len(content), lambda: [content])


def _sums_text(sums: Mapping[str, str]) -> bytes:
    return "".join(f"{sums[name]}  {name}\n" for name in sorted(sums)).encode()


def fingerprint_of(sums: Mapping[str, str]) -> str:
    """Return the one hash that the PDF prints: that of the sorted sums of every other file."""
    return hashlib.sha256(_sums_text({n: s for n, s in sums.items() if n != PDF})).hexdigest()


def write_bundle(path: Path, members: Mapping[str, Member], issued_at: datetime) -> None:
    """Write the members and their sums, in the form that `sha256sum -c` checks."""
    sums = Member.of(_sums_text({name: member.sha256 for name, member in members.items()}))
    with zipfile.ZipFile(path, "w") as archive:
        for name, member in {**members, SUMS: sums}.items():
            entry = zipfile.ZipInfo(name, issued_at.timetuple()[:6])
            entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, member.size_bytes
            entry.external_attr = 0o100644 << 16
            with archive.open(entry, "w") as file:
                file.writelines(member.blocks())


class EvidenceBundle:
    """A bundle open for reading. `sums` gathers the hash of each file that has been read."""

    def __init__(
        self, name: str, sizes: Mapping[str, int], opener: Callable[[str], IO[bytes]]
    ) -> None:
        self.name, self.sizes, self._open = name, sizes, opener
        self.sums: dict[str, str] = {}

    def blocks(self, member: str, most: int) -> Iterator[bytes]:
        """Yield a file's bytes, unless it is absent or larger than `most`."""
        if member not in self.sizes:
            raise InputError(f"{self.name} lacks {member}. Ask for a complete copy.")
        if self.sizes[member] > most:
            raise InputError(
                f"{self.name}: {member} is over the limit of {most // 2**20} MB for such a file. "
                "Ask for a fresh copy."
            )
        digest = hashlib.sha256()
        try:
            # zipfile stops at the size that the archive declares, so the limit holds.
            with self._open(member) as file:
                while block := file.read(_BLOCK_BYTES):
                    digest.update(block)
                    yield block
        except (*ZIP_ERRORS, OSError) as error:
            raise InputError(
                f"{self.name}: {member} cannot be read ({error}). Ask for a fresh copy."
            ) from None
        self.sums[member] = digest.hexdigest()

    def read(self, member: str, most: int = MOST_TEXT_BYTES) -> bytes:
        return b"".join(self.blocks(member, most))

    def text(self, member: str) -> str:
        return self.read(member).decode("utf-8-sig", errors="replace")

    def listed_sums(self) -> dict[str, str]:
        """Return the sums that the bundle states for its files."""
        return {name: sha256.lower() for sha256, name in _SUM_LINE.findall(self.text(SUMS))}


@contextmanager
def open_bundle(path: str | Path) -> Iterator[EvidenceBundle]:
    """Open a bundle, or the folder into which one was unpacked."""
    path = Path(path)
    if (path / MANIFEST).is_file():
        files = (file for pattern in ("*", "runs/*/*") for file in path.glob(pattern))
        plain = (file for file in files if file.is_file() and not file.is_symlink())
        sizes = {file.relative_to(path).as_posix(): file.stat().st_size for file in plain}
        yield EvidenceBundle(str(path), sizes, lambda member: (path / member).open("rb"))
        return
    try:
        archive = zipfile.ZipFile(path)
    except (*ZIP_ERRORS, IsADirectoryError):
        raise InputError(
            f"{path} is not an evidence bundle, or not a whole one. "
            "Name the .zip that certify wrote."
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None
    with archive:
        entries = _entries(archive, path)
        sizes = {name: entry.file_size for name, entry in entries.items()}
        yield EvidenceBundle(str(path), sizes, lambda member: archive.open(entries[member]))


def is_bundle_of(path: Path, members: Mapping[str, Member]) -> bool:
    """Tell whether a file is a bundle that lists just these members, and holds nothing else."""
    try:
        with open_bundle(path) as bundle:
            sums = {name: member.sha256 for name, member in members.items()}
            return bundle.sizes.keys() <= {*members, SUMS} and bundle.listed_sums() == sums
    except InputError:
        return False


def _entries(archive: zipfile.ZipFile, path: Path) -> dict[str, zipfile.ZipInfo]:
    """List the files by their names in the format. Packing a folder again may add its name."""
    files = [entry for entry in archive.infolist() if not entry.is_dir()]
    manifests = [e.filename for e in files if e.filename.rpartition("/")[2] == MANIFEST]
    if not manifests:
        raise InputError(f"{path} is not an evidence bundle. Name the .zip that certify wrote.")
    folder = min(manifests, key=len).removesuffix(MANIFEST)
    entries = {entry.filename.removeprefix(folder): entry for entry in files}
    if len(entries) < len(files):
        # Another program might show the copy that was not checked.
        raise InputError(f"{path} holds two files of one name. Ask for a fresh copy.")
    if any(entry.compress_type not in _METHODS for entry in files):
        raise InputError(f"{path} uses an unusual compression. Unpack it, and verify the folder.")
    return entries
