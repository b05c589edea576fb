"""The operator's keys: `m` starts the next point, and `n` takes a note."""

import re
from collections.abc import Iterator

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
