"""The operator's keys: `m` starts the next point, and `n` takes a note."""

import codecs
import os
import re
import select
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...workflows.live import Request

_ESCAPE_SEQUENCE = re.compile(r"\x1b(?:\[[0-9;]*[@-~]|O.)")
_LONGEST_NOTE = 500


class Keys:
    """Turns typed characters into requests. `draft` is the note being typed, if there is one."""

    def __init__(self) -> None:
        self.draft: str | None = None

    def press(self, typed: str) -> Iterator[Request]:
        for key in _ESCAPE_SEQUENCE.sub("", typed):  # arrows and function keys mean nothing here
            if self.draft is None:
                if key in "mM":
                    yield "mark", ""
                elif key in "nN":
                    self.draft = ""
            elif key in "\r\n":
                note, self.draft = self.draft.strip(), None
                if note:
                    yield "note", note
            elif key == "\x1b":
                self.draft = None
            elif key in "\b\x7f":
                self.draft = self.draft[:-1]
            elif key.isprintable():
                self.draft = (self.draft + key)[:_LONGEST_NOTE]


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[Callable[[float], str]]:
        """Yield a function that returns what is typed within so many seconds."""

        def typed(seconds: float) -> str:
            time.sleep(0 if msvcrt.kbhit() else min(seconds, 0.05))
            key = msvcrt.getwch() if msvcrt.kbhit() else ""
            if key in ("\x00", "\xe0"):  # the first half of an arrow or function key
                msvcrt.getwch()
                return ""
            return key

        yield typed

else:
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[Callable[[float], str]]:
        """Yield a function that returns what is typed within so many seconds."""
        decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")

        def typed(seconds: float) -> str:
            if not select.select([0], [], [], seconds)[0]:
                return ""
            if not (data := os.read(0, 1024)):
                time.sleep(seconds)  # the terminal has gone, and would be ready for ever
            return decoder.decode(data)

        before = termios.tcgetattr(0)
        tty.setcbreak(0)
        try:
            yield typed
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSAFLUSH, before)
