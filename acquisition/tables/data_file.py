"""A data file's bytes, out of the gzip or zip that it may come in."""

import gzip
import io
import weakref
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from shutil import rmtree
from stat import S_ISDIR, S_ISREG
from tempfile import mkdtemp
from typing import IO

from ...config.files import unreadable
from ...errors import InputError
from . import limits

ZIP_SIGNATURE = b"PK\x03\x04"

_GZIP_SIGNATURE = b"\x1f\x8b"
_START_BYTES = 2**18
_PARTS_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_UNPACKING_FAULTS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


class DataFile:
    """`path` holds the bytes, which begin with `start`. As text, it is the name that the user gave.

    A packed table is unpacked to a temporary file, since some are read more than once.
    """

    def __init__(self, path: Path) -> None:
        self._name, self.path = str(path), path
        self._readers: list[IO[bytes]] = []
        self.start = self._read_start()
        try:
            if packed := self._packed_table():
                with packed:
                    self._unpack(packed)
        except _UNPACKING_FAULTS:
            raise InputError(
                f"{self} cannot be unpacked: it is damaged, cut short or locked with a password. "
                "Copy it again, or unpack it yourself."
            ) from None

    def __str__(self) -> str:
        return self._name

    def open(self) -> IO[bytes]:
        """Open the bytes for a reader that may be given up halfway."""
        self._readers[:] = [
            *(file for file in self._readers if not file.closed),
            self.path.open("rb"),
        ]
        return self._readers[-1]

    def _read_start(self) -> bytes:
        try:
            status = self.path.stat()
            if not (S_ISREG(status.st_mode) or S_ISDIR(status.st_mode)):
                raise InputError(f"{self} is a pipe or a device. Save the data to a file first.")
            self._check_size(status.st_size)
            with self.path.open("rb") as file:
                return file.read(_START_BYTES)
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _check_size(self, size: int) -> None:
        if size > limits.FILE_BYTES:
            raise InputError(
                f"{self} is {limits.size_text(size)}, and the limit is "
                f"{limits.size_text(limits.FILE_BYTES)}. Split it into several files."
            )

    def _packed_table(self) -> IO[bytes] | io.BufferedIOBase | None:
        if self.start.startswith(_GZIP_SIGNATURE):
            return gzip.open(self.path)
        if not (self.start.startswith(ZIP_SIGNATURE) and zipfile.is_zipfile(self.path)):
            return None
        with zipfile.ZipFile(self.path) as archive:
            names = archive.namelist()
            if _PARTS_OF_A_WORKBOOK.intersection(names):
                return None
            tables = [name for name in names if not _is_litter(name)]
            if len(tables) != 1:
                raise InputError(
                    f"{self} is an archive of {len(tables)} files, and only one of a single table "
                    "is read. Unpack it, and name the files or their folder."
                )
            self._check_size(archive.getinfo(tables[0]).file_size)
            return archive.open(tables[0])

    def _unpack(self, packed: IO[bytes] | io.BufferedIOBase) -> None:
        folder = mkdtemp(prefix="hxlab-")
        weakref.finalize(self, _discard, folder, self._readers)
        self.path = Path(folder, "unpacked")
        try:
            with self.path.open("wb") as file:
                while piece := packed.read(2**22):
                    file.write(piece)
                    self._check_size(file.tell())
        except gzip.BadGzipFile:
            raise
        except OSError as error:
            raise InputError(
                f"{self} cannot be unpacked to {Path(folder).parent}: {error.strerror}. "
                "Make room there, or set TMPDIR."
            ) from None
        self.start = self._read_start()


def _discard(folder: str, readers: list[IO[bytes]]) -> None:
    for file in readers:
        file.close()  # Windows deletes no open file
    rmtree(folder, ignore_errors=True)


def is_archive_of_many(path: Path) -> bool:
    """Say whether a file is a .zip of several files, as an evidence bundle is, and so no table."""
    if path.suffix.lower() != ".zip":
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return sum(not _is_litter(name) for name in archive.namelist()) > 1
    except (zipfile.BadZipFile, OSError):
        return False


def _is_litter(member: str) -> bool:
    """Say whether a member of a zip is a folder, or what a desktop adds to one."""
    hidden = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(member).parts)
    return hidden or member.endswith(("/", "Thumbs.db"))
