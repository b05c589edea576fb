"""How another process finds a running logger, and asks it for a mark, a note or a stop.

The logger holds a lock on a hidden file beside its journal, which the system lifts however the
logger ends. Each request is one line of JSON, appended to that file.
"""

import json
import os
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Literal, get_args

from ..config.operating_system import is_locked, take_lock
from ..errors import InputError

RequestKind = Literal["mark", "note", "stop"]

_LONGEST_TEXT = 10_000


def is_being_logged(journal: Path) -> bool:
    """Tell whether a living logger is writing this journal."""
    try:
        with FileIO(_link_path(journal)) as link:
            return is_locked(link.fileno())
    except OSError:
        return False


def ask_logger(journal: Path, kind: RequestKind, text: str = "") -> None:
    """Have the logger of a journal mark a point, take a note or stop, within a tenth of a second.

    `text` is the note, or a name for the point in place of the next number.
    """
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"The {kind} is longer than {_LONGEST_TEXT:,} characters. Shorten it.")
    try:
        # It is asked and written through one descriptor, so no later run can get the request.
        with FileIO(os.open(_link_path(journal), os.O_RDWR | os.O_APPEND), "r+") as link:
            if is_locked(link.fileno()):
                link.write(f"\n{json.dumps([kind, text])}\n".encode())
                return
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(
            f"The logger of {journal} cannot be reached: {error.strerror}. "
            "Use the terminal that it runs in."
        ) from None
    raise InputError(f"No logger is writing {journal}. Start one with hxlab log.")


class LoggerLink:
    """The logger's end. Where the hidden file cannot be made, logging goes on without it."""

    def __init__(self, journal: Path) -> None:
        self._journal = journal
        self._held: tuple[Path, FileIO] | None = None
        self._unread = b""

    def requests(self) -> list[tuple[RequestKind, str]]:
        """Return what has been asked since the last call. The first call makes the logger known."""
        with suppress(OSError):
            if self._held:
                self._unread += self._held[1].read()
            if not self._is_in_place():
                self.close()
                self._held = _claim(_link_path(self._journal))
        *lines, self._unread = self._unread.split(b"\n")
        return list(filter(None, map(_parse_request, lines)))

    def close(self) -> None:
        if self._held:
            (path, file), is_ours, self._held = self._held, self._is_in_place(), None
            file.close()  # Windows deletes no open file
            if is_ours:
                with suppress(OSError):
                    path.unlink()

    def _is_in_place(self) -> bool:
        if self._held is None:
            return False
        try:
            return os.path.samestat(os.fstat(self._held[1].fileno()), self._held[0].stat())
        except OSError:
            return False


def _claim(path: Path) -> tuple[Path, FileIO] | None:
    with suppress(FileNotFoundError), FileIO(path) as left:
        if is_locked(left.fileno()):
            return None
    with suppress(OSError):
        path.unlink()
    # If a killed logger's file could not be deleted, its requests lie before the place of opening.
    file = FileIO(path, "a+")
    if take_lock(file.fileno()):
        return path, file
    file.close()
    return None


def _link_path(journal: Path) -> Path:
    real = Path(os.path.realpath(journal))
    return real.parent / f".{real.name}.logger"


def _parse_request(line: bytes) -> tuple[RequestKind, str] | None:
    with suppress(ValueError, TypeError, RecursionError):
        kind, text = json.loads(line)
        if kind in get_args(RequestKind) and isinstance(text, str):
            return kind, text
    return None
