"""What a result has to tell its reader beside the figures."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, Self

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Level = Literal["warning", "info"]


class Note(str):
    """A sentence for the user, with a `code` that stays the same when the wording changes.

    It is a string, so a list of notes is printed, stored and compared as a list of strings. A
    `level` of "warning" casts doubt on the result; "info" says what was done or assumed.
    """

    code: str
    level: Level

    def __new__(cls, code: str, text: str, level: Level = "warning") -> Self:
        note = super().__new__(cls, text)
        note.code, note.level = code, level
        return note

    def __getnewargs__(self) -> tuple[str, str, Level]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self.code, str(self), self.level

    def after(self, opening: str) -> "Note":
        """Return the same note with some words before it, such as the file that it concerns."""
        return Note(self.code, f"{opening}{self}", self.level)


Doubt = tuple[Note, "NDArray[np.bool_]"]
"""A note on some of many regimes, and which ones it concerns."""


class HxlabWarning(UserWarning):
    """A note on a result that has no place for one, as a DataFrame has not. `code` is its code."""

    @property
    def code(self) -> str:
        return self.args[0].code


def warn_caller(notes: Iterable[Note]) -> None:
    """Give the notes that cast doubt, as warnings, to whoever called the calling function."""
    for note in notes:
        if note.level == "warning":
            warnings.warn(HxlabWarning(note), stacklevel=3)
