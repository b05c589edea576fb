"""A journal's file, which is written again whole if another program takes it away or changes it."""

import errno
import os
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import FileIO
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import IO

from ..config.operating_system import is_locked, take_lock
from ..errors import InputError

_PIECE_BYTES = 2**18
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_GONE = (errno.ENOENT, errno.ENOTDIR, errno.ESTALE, errno.ENODEV)
# A program that takes the name this often would fill the disk with copies, so it is left the name.
_MOST_RESCUES_A_MINUTE = 30


@dataclass(frozen=True)
class Rescue:
    """What befell a journal, and what was done about it."""

    text: str
    is_whole: bool
    """If not, the new file is empty."""


class GuardedFile:
    """A locked file to append to, with a nameless spare copy in the folder for temporary files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        """Where the journal is. It changes only if its own place cannot be had back."""
        try:
            self._absolute = Path(os.path.realpath(path))
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = FileIO(path, "a+")
        except OSError as error:
            raise cannot_write(path, error) from None
        if not take_lock(self._file.fileno()):
            self._file.close()
            raise already_logged(path)
        self._is_link = path.is_symlink()
        self.size = os.fstat(self._file.fileno()).st_size
        self._spare: IO[bytes] | None = None
        self._compared = 0
        self._rescued_at: deque[float] = deque(maxlen=_MOST_RESCUES_A_MINUTE)
        # Some network file systems number a file anew each time that they are asked.
        self._has_identity = self._is_at(path)

    def start(self, length: int) -> bytes:
        return _read(self._file, 0, length)

    def keep(self, size: int) -> None:
        """Take the first `size` bytes for the journal so far, and drop any that follow."""
        if size < self.size:
            self._file.truncate(size)
        self.size = size
        with suppress(OSError):
            self._spare = TemporaryFile(prefix="hxlab-", buffering=0)  # noqa: SIM115
        for at in range(0, size, _PIECE_BYTES):
            self._add_to_spare(_read(self._file, at, min(_PIECE_BYTES, size - at)))
        _sync_folder(self.path.parent)

    def append(self, data: bytes) -> None:
        _append(self._file, data)
        self.size += len(data)
        self._add_to_spare(data)

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()
        self._drop_spare()

    def rescue(self, *, thorough: bool = False) -> Rescue | None:
        """Write the journal again if it is no longer in its place as it was written.

        Its place and size are checked at each call, and its bytes a piece a call unless `thorough`.
        """
        if not (harm := self._harm(thorough)):
            return None
        was, old = self.path, self._file
        is_intact = False
        with suppress(OSError):
            is_intact = os.fstat(old.fileno()).st_size == self.size
        source = self._spare or (old if is_intact else None)
        if source is not old:
            with suppress(OSError):
                old.close()  # Windows renames no open file
        self.size = self.size if source else 0
        if self._is_link:
            # The link is the user's own, and the journal is what it led to.
            self.path, self._is_link = self._absolute, False
        aside = self._free_the_name()
        try:
            self.path, self._file = self._write_again(source, f"{was} was {harm}")
        finally:
            old.close()
        self._absolute = self._absolute if self.path == was else Path(os.path.realpath(self.path))
        self._has_identity, self._compared = self._is_at(self.path), 0
        place = "" if self.path == was else f" as {self.path}"
        done = (
            f"It has been written again{place}, with every scan."
            if source
            else f"No spare copy could be kept, so its scans are lost. It starts anew{place}."
        )
        kept = f" What stood in its place is now {aside.name}." if aside else ""
        return Rescue(f"{was} was {harm}. {done}{kept}", source is not None)

    def _harm(self, thorough: bool) -> str | None:
        try:
            status = self.path.stat()
            if self._has_identity and not os.path.samestat(status, os.fstat(self._file.fileno())):
                return "replaced by another program"
            size = os.fstat(self._file.fileno()).st_size
            if size != self.size or not self._matches_spare(thorough):
                return f"{'cut short' if size < self.size else 'changed'} by another program"
        except OSError as error:
            if error.errno in _GONE:
                return "moved or deleted"
        return None

    def _matches_spare(self, thorough: bool) -> bool:
        if (spare := self._spare) is None:
            return True
        places = range(0, self.size, _PIECE_BYTES)
        self._compared += 1
        if places and not thorough:
            places = [places[self._compared % len(places)]]
        return all(
            _read(self._file, at, _PIECE_BYTES) == _read(spare, at, _PIECE_BYTES) for at in places
        )

    def _is_at(self, path: Path) -> bool:
        try:
            return os.path.samestat(path.stat(), os.fstat(self._file.fileno()))
        except OSError:
            return False

    def _free_the_name(self) -> Path | None:
        """Rename what has the journal's name. A program that is still writing it loses nothing."""
        now, earlier = time.monotonic(), self._rescued_at
        is_contested = len(earlier) == earlier.maxlen and now - earlier[0] < 60
        earlier.append(now)
        if is_contested or _is_another_loggers(self.path):
            return None
        # Its name does not end as a table's does, or ingesting the folder would count it too.
        aside = _unused(self.path.parent, self.path.name + ".other-", "")
        try:
            return self.path.rename(aside)
        except OSError:
            return None

    def _write_again(self, source: IO[bytes] | None, harm: str) -> tuple[Path, FileIO]:
        cause = None
        for path in self._places():
            try:
                return path, _new_copy(path, source, self.size)
            except OSError as error:
                cause = error.strerror
        raise InputError(
            f"{harm} and cannot be written again anywhere ({cause}), SO LOGGING HAS STOPPED. "
            "Look for a copy of it, and check the disks."
        )

    def _places(self) -> Iterator[Path]:
        yield self.path
        yield self._absolute  # the working folder itself may have gone
        folders = [self._absolute.parent]
        with suppress(RuntimeError, OSError):
            folders.append(Path.home())
            folders.append(Path(gettempdir()))
        for folder in folders:
            yield _unused(folder, f"{self.path.stem}-rescued-", self.path.suffix)

    def _add_to_spare(self, data: bytes) -> None:
        try:
            if self._spare:
                self._spare.seek(0, os.SEEK_END)
                _append(self._spare, data)
        except OSError:
            self._drop_spare()

    def _drop_spare(self) -> None:
        spare, self._spare = self._spare, None
        if spare:
            spare.close()


def already_logged(path: Path) -> InputError:
    """Return the error for a journal that has a logger."""
    return InputError(f"{path} is being written by another hxlab log. Name another journal.")


def cannot_write(path: Path, error: OSError) -> InputError:
    """Return the error for a journal that takes no more."""
    if error.errno in _DISK_FULL:
        return InputError(
            f"THE DISK IS FULL, AND LOGGING HAS STOPPED. {path} cannot grow ({error.strerror}); "
            "the scans in it are safe. Free some space, then run the same command to go on."
        )
    return InputError(
        f"{path} cannot be written ({error.strerror}), so nothing is being logged. "
        "Check the disk, or name another file with --journal."
    )


def _read(file: IO[bytes], at: int, length: int) -> bytes:
    file.seek(at)
    return file.read(length)


def _append(file: IO[bytes], data: bytes) -> None:
    """Append all of `data`, or none of it."""
    done = 0
    try:
        while done < len(data):
            done += file.write(data[done:])
    except OSError:
        with suppress(OSError):
            file.truncate(os.fstat(file.fileno()).st_size - done)
        raise


def _new_copy(path: Path, source: IO[bytes] | None, size: int) -> FileIO:
    """Return a locked file that did not exist before, with `size` bytes of `source`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = FileIO(path, "a+", opener=lambda name, flags: os.open(name, flags | os.O_EXCL, 0o666))
    if not take_lock(file.fileno()):
        file.close()
        raise FileExistsError(errno.EEXIST, "another logger has it")
    try:
        for at in range(0, size, _PIECE_BYTES):
            _append(file, _read(source, at, _PIECE_BYTES) if source else b"")
        os.fsync(file.fileno())
    except OSError:
        file.close()
        path.unlink(missing_ok=True)
        raise
    _sync_folder(path.parent)
    return file


def _unused(folder: Path, before: str, after: str) -> Path:
    names = (folder / f"{before}{number}{after}" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _is_another_loggers(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with FileIO(path) as file:
                return is_locked(file.fileno())
    return False


def _sync_folder(folder: Path) -> None:
    """Make a new file's name outlast a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
