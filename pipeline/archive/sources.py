"""Source files, kept byte for byte: hashed, compressed and moved in pieces, never held whole."""

import hashlib
import weakref
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile, gettempdir
from threading import Event
from typing import Any, Self

import numpy as np
import zstandard

from ...errors import HxlabError, InputError
from .sql import Connection

_BLOCK_BYTES = 4 * 2**20
_HEAD_BYTES = 4096
# DuckDB loads 2048 rows at a time, so the rows must be small.
_CHUNK_BYTES = 8192
_CHUNKS_AT_ONCE = 2048


class Spool:
    """Compressed bytes in a nameless temporary file, of which a crash leaves nothing behind."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._file = TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._file.writelines(pieces)

    def pieces(self, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
        """Read the bytes from the start."""
        self._file.seek(0)
        return iter(partial(self._file.read, size), b"")

    def unpacked(self) -> Iterator[bytes]:
        """Decompress the bytes, in blocks of one size."""
        self._file.seek(0)
        reader = zstandard.ZstdDecompressor().stream_reader(self._file, closefd=False)
        return iter(partial(reader.read, _BLOCK_BYTES), b"")

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), (list(self.pieces()),)


@dataclass(frozen=True)
class Content:
    """The bytes of a source file."""

    sha256: str
    size_bytes: int
    head: bytes
    spool: Spool

    def blocks(self) -> Iterator[bytes]:
        """Yield the file's bytes, and raise at the end if they are not what was stored."""
        digest = hashlib.sha256()
        try:
            for block in self.spool.unpacked():
                digest.update(block)
                yield block
        except zstandard.ZstdError:
            digest.update(b"damaged")
        if digest.hexdigest() != self.sha256:
            raise InputError(
                f"The stored copy of the file with SHA-256 {self.sha256[:12]}… is damaged. "
                "Restore the database from a backup."
            )

    @contextmanager
    def as_file(self, name: str) -> Iterator[Path]:
        """Lend the bytes as a temporary file. Errors about it call it `name`."""
        with TemporaryDirectory(prefix="hxlab-") as folder:
            path = Path(folder, Path(name).name)
            try:
                self.write_to(path)
                yield path
            except OSError as error:
                raise InputError(
                    f"{name} cannot be copied to {gettempdir()}: {error.strerror}. "
                    "Make room there, or set TMPDIR."
                ) from None
            except HxlabError as error:
                error.args = (str(error).replace(str(path), name),)
                raise

    def write_to(self, path: Path) -> None:
        """Write the file out again."""
        with path.open("wb") as file:
            file.writelines(self.blocks())


def common_start(one: Content, other: Content) -> int:
    """Return how many bytes two files have in common at their start."""
    common = 0
    for ours, theirs in zip(one.blocks(), other.blocks(), strict=False):
        size = min(len(ours), len(theirs))
        if ours[:size] != theirs[:size]:
            differs = np.frombuffer(ours, np.uint8, size) != np.frombuffer(theirs, np.uint8, size)
            return common + int(differs.argmax())
        common += size
    return common


def pack(path: Path, stop: Event | None = None) -> Content:
    """Read a file once, as far as it reaches at this moment. Setting `stop` abandons the work."""
    digest, size, head = hashlib.sha256(), 0, b""

    def compressed() -> Iterator[bytes]:
        nonlocal size, head
        compressor = zstandard.ZstdCompressor(level=1).compressobj()
        end = path.stat().st_size
        with path.open("rb") as file:
            while block := file.read(min(_BLOCK_BYTES, end - size)):
                if stop is not None and stop.is_set():
                    raise CancelledError
                digest.update(block)
                size += len(block)
                head = head or block[:_HEAD_BYTES]
                yield compressor.compress(block)
        yield compressor.flush()

    spool = Spool(compressed())
    # Whole lines only, since a journal's torn last line does not survive a restart.
    return Content(digest.hexdigest(), size, head[: head.rfind(b"\n") + 1] or head, spool)


def save_content(connection: Connection, content: Content) -> None:
    """Store a file's bytes, unless they are there already."""
    if connection.scalar("SELECT true FROM private.sources WHERE sha256 = ?", content.sha256):
        return
    connection.insert(
        "private.sources", sha256=content.sha256, size_bytes=content.size_bytes, head=content.head
    )
    # Parameters, not DataFrames: a transaction holds on to every frame that it has read.
    for number, batch in enumerate(content.spool.pieces(_CHUNK_BYTES * _CHUNKS_AT_ONCE)):
        chunks = [batch[at : at + _CHUNK_BYTES] for at in range(0, len(batch), _CHUNK_BYTES)]
        connection.execute(
            "INSERT INTO private.source_chunks SELECT ?, ? + place - 1, bytes "
            "FROM unnest(?::BLOB[]) WITH ORDINALITY AS batch(bytes, place)",
            [content.sha256, number * _CHUNKS_AT_ONCE, chunks],
        )


def load_content(connection: Connection, sha256: str) -> Content:
    """Copy a stored file out, so that it can be read after the connection is closed."""
    size, head = connection.rows(
        "SELECT size_bytes, head FROM private.sources WHERE sha256 = ?", sha256
    )[0]
    return Content(sha256, size, head, Spool(_stored_chunks(connection, sha256)))


def _stored_chunks(connection: Connection, sha256: str) -> Iterator[bytes]:
    for first in count(0, _CHUNKS_AT_ONCE):
        chunks = connection.column(
            "SELECT bytes FROM private.source_chunks "
            "WHERE sha256 = ? AND position >= ? AND position < ? ORDER BY position",
            *(sha256, first, first + _CHUNKS_AT_ONCE),
        )
        yield from chunks
        if len(chunks) < _CHUNKS_AT_ONCE:
            return
