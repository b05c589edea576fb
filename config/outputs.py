"""The one guard before every file that hxlab writes for the user."""

import hashlib
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from .files import unwritable, write_atomically
from .records import record_in

_DESCRIPTOR_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))
_STDOUT, _STDERR = 1, 2


class OutputExistsError(InputError):
    """An output would replace a file that is not an earlier one of its kind."""


class RecordExistsError(OutputExistsError):
    """An output would replace a database, a certificate or an input, which not even `force` may."""


@dataclass(frozen=True)
class OutputKind:
    """What a command writes, and how to know an earlier one, from this release or the last."""

    name: str
    """As it reads after "is not": "a saved fit"."""
    recognises: Callable[[Path], bool]
    """It is given a plain file that is not empty, and may be of any content and size."""
    option: str | None = None
    """The option that names its place, where a user may not have typed one: "--out"."""


def copy_of(name: str, *sha256s: str, option: str | None = None) -> OutputKind:
    """Return the kind of an output that is known by its very bytes, through their SHA-256."""

    def recognises(path: Path) -> bool:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() in sha256s

    return OutputKind(name, recognises, option)


def require_free(
    path: str | Path,
    kind: OutputKind,
    *,
    force: bool = False,
    inputs: Iterable[str | Path | None] = (),
) -> None:
    """Refuse a path that cannot be written, or holds anything but an earlier output of this kind.

    An empty file is free, and a link is judged by the file that it leads to. `force` frees any
    file but a database, a certificate or one of the command's `inputs`.
    """
    path = Path(path)
    try:
        if _stream(path) is None:
            _require_file_or_nothing(path)
            if holds_anything(path):
                _require_replaceable(path, kind, force, inputs)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def write_output(path: str | Path, kind: OutputKind, *, force: bool = False) -> Iterator[Path]:
    """Yield a draft path to write, which replaces `path` if that is free and the block succeeds."""
    path = Path(path)
    require_free(path, kind, force=force)
    if (stream := _stream(path)) is not None:
        with _write_through(path, stream) as draft:
            yield draft
        return
    judged = _state(path)
    with write_atomically(path) as draft:
        yield draft
        if _state(path) != judged:  # another program has written there meanwhile
            require_free(path, kind, force=force)


def holds_anything(path: Path) -> bool:
    """Tell whether writing to a path would replace any bytes."""
    return path.is_file() and path.stat().st_size > 0 and _stream(path) is None


def is_same_file(one: str | Path, other: str | Path) -> bool:
    """Tell whether two names lead to one file, which need not exist yet."""
    try:
        return Path(one).samefile(other)
    except OSError:
        return len({os.path.normcase(os.path.realpath(name)) for name in (one, other)}) == 1


def _require_file_or_nothing(path: Path) -> None:
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"{path} is a folder. Name the file to write.")
        if not stat.S_ISREG(mode):
            raise InputError(f"{path} is a device or a pipe. Name a file to write.")
    folder = next(filter(Path.exists, Path(os.path.realpath(path)).parents), None)
    if folder and not os.access(folder, os.W_OK):
        raise InputError(f"{path} cannot be written: {folder} is read-only. Choose another place.")


def _require_replaceable(
    path: Path, kind: OutputKind, force: bool, inputs: Iterable[str | Path | None]
) -> None:
    is_input = any(is_same_file(path, name) for name in inputs if name)
    elsewhere = f"Name another place with {kind.option}" if kind.option else "Name another place"
    try:
        if not is_input and kind.recognises(path):
            return
        record = record_in(path)
    except PermissionError:
        raise OutputExistsError(
            f"{path} exists and cannot be read, so it was left alone. {elsewhere}."
        ) from None
    if record:
        raise RecordExistsError(
            f"{path} is {record}, so it was left alone, and --force does not replace it either. "
            f"{elsewhere}."
        )
    if is_input:
        raise RecordExistsError(
            f"{path} is an input of this command, so it was left alone. {elsewhere}."
        )
    if not force:
        raise OutputExistsError(
            f"{path} exists and is not {kind.name}, so it was left alone. {elsewhere}, or add "
            "--force to replace it."
        )


def _state(path: Path) -> tuple[int, int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _stream(path: Path) -> int | str | None:
    """Return what to open for a name such as /dev/stdout, which is written to and not replaced."""
    with suppress(OSError):
        status = path.stat()
        if stat.S_ISCHR(status.st_mode) and is_same_file(path, os.devnull):
            return os.devnull
        # The shell may have sent the output to a plain file. Under its own name, it is one.
        if not stat.S_ISREG(status.st_mode) or path.absolute().parent in _DESCRIPTOR_FOLDERS:
            for descriptor in (_STDOUT, _STDERR):
                if os.path.samestat(status, os.fstat(descriptor)):
                    return descriptor
    return None


@contextmanager
def _write_through(path: Path, stream: int | str) -> Iterator[Path]:
    try:
        with TemporaryDirectory(prefix="hxlab-") as folder:
            yield (draft := Path(folder, f"draft{path.suffix}"))
            sys.stdout.flush()
            with draft.open("rb") as whole, open(stream, "wb", closefd=stream == os.devnull) as to:
                shutil.copyfileobj(whole, to)
    except OSError as error:
        raise unwritable(path, error) from None
