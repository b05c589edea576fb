"""Reading small text files, and writing files whole or not at all."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, suggest

DEFAULT_DB = Path("hxlab.duckdb")

_MOST_TEXT_BYTES = 16 * 2**20


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error to raise for a file that could not be opened."""
    if path.is_dir():
        return InputError(f"{path} is a folder. Name a file in it.")
    if not isinstance(error, FileNotFoundError):
        return InputError(f"{path} cannot be read: {error.strerror}. Check the file's permissions.")
    neighbours = [other.name for other in path.parent.glob(f"*{path.suffix}")]
    advice = suggest(path.name, sorted(neighbours), most=5) if neighbours else "Check the path."
    return InputError(f"{path}: there is no such file. {advice}")


def unwritable(path: Path, error: OSError) -> InputError:
    """Return the error to raise for a file that could not be written."""
    return InputError(f"{path} cannot be written: {error.strerror or error}. Choose another place.")


def first_bytes(path: Path, count: int) -> bytes:
    """Return the start of a file, however large the file is."""
    with path.open("rb") as file:
        return file.read(min(count, os.fstat(file.fileno()).st_size))


def last_bytes(path: Path, count: int) -> bytes:
    """Return the end of a file, however large the file is."""
    with path.open("rb") as file:
        file.seek(max(os.fstat(file.fileno()).st_size - count, 0))
        return file.read(count)


def wide_encoding_marked(start: bytes) -> str | None:
    """Return UTF-16 or UTF-32, if a file starts with the byte-order mark of either."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    return "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else None


def read_text(path: str | Path) -> str:
    """Return the text of a settings file, however an editor saved it, with LF line ends."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_TEXT_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(raw) > _MOST_TEXT_BYTES:
        raise InputError(f"{path} is over 16 MB, too large for settings. Is it a data file?")
    return _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n")


def _decode(raw: bytes, path: Path) -> str:
    encoding = wide_encoding_marked(raw)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding is None and (text := _decode_code_page(raw)) is not None:
            return text
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the text is not UTF-8, and its letters differ between "
            "Windows code pages. Save the file as UTF-8."
        ) from None


def _decode_code_page(raw: bytes) -> str | None:
    """Decode 8-bit text only where the choice of code page cannot change a setting."""
    for line in raw.splitlines():
        comment = line.lstrip().startswith(b"#")
        if not comment and not line.translate(None, "°µ²³·".encode("cp1252")).isascii():
            return None
    return raw.decode("cp1252", errors="replace")


@contextmanager
def write_atomically(path: str | Path) -> Iterator[Path]:
    """Yield a draft path to write, which replaces `path` only if the block succeeds.

    A link stays, and the file that it leads to is replaced. This asks nothing about what is there:
    a file for the user is written with `outputs.write_output`.
    """
    path = Path(path)
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"{path} is a folder. Name the file to write.")
    # The name is cut, since the draft's must fit the file system wherever the file's own does.
    draft = target.with_name(f".{target.stem[:40]}.{os.urandom(4).hex()}.draft{path.suffix[:16]}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            # Or a power cut could leave the new name on a file whose bytes never reached the disk.
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None
