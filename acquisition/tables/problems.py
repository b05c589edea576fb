"""What a file held that could not be used, kept with its line."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import numpy.typing as npt

from .settings import how_to_set

Lines = npt.NDArray[np.int64]
Code = Literal["bad_cell", "fault_value", "bad_row", "dates_back", "assumed"]

MOST_OF_A_KIND = 1000
_PLURALS = {"bad_cell": "bad cells", "fault_value": "faulty readings", "bad_row": "bad rows"}


@dataclass(frozen=True)
class Problem:
    """A cell or row that was left out, or (`assumed`) a choice that the file did not settle."""

    line: int
    column: str | None
    code: Code
    message: str
    point: str | None = None
    """The point that the line belongs to, where each has a sheet and so its own lines."""


class ProblemLog:
    """Problems in bounded memory: past the first of each code and column, they are counted."""

    def __init__(self) -> None:
        self._kept: list[Problem] = []
        self._counts: Counter[tuple[Code, str | None]] = Counter()
        self._first_unlisted: dict[tuple[Code, str | None], int] = {}

    def add(self, line: int, code: Code, message: str, column: str | None = None) -> None:
        self.add_each(np.array([line]), code, [message], column)

    def add_each(
        self, lines: Lines, code: Code, messages: Iterable[str], column: str | None = None
    ) -> None:
        """Add one problem a line. Of `messages`, only those that are kept are drawn."""
        room = max(MOST_OF_A_KIND - self._counts[code, column], 0)
        for line, message in zip(lines[:room].tolist(), messages, strict=False):
            self._kept.append(Problem(line, column, code, message))
        if len(lines) > room:
            self._first_unlisted.setdefault((code, column), int(lines[room]))
        self._counts[code, column] += len(lines)

    def listed(self) -> list[Problem]:
        """Return the problems in the order of their lines."""
        problems = list(self._kept)
        for (code, column), line in self._first_unlisted.items():
            count = self._counts[code, column] - MOST_OF_A_KIND
            where = f' in "{column}"' if column else ""
            message = f"{count:,} more {_PLURALS.get(code, code)}{where} from here on are left out."
            problems.append(Problem(line, column, code, message))
        return sorted(problems, key=lambda problem: problem.line)


def first_of_several(names: Sequence[str], part: str) -> Iterator[Problem]:
    """Say so if only the first of a file's sheets, or of its groups, is read."""
    if len(names) > 1:
        message = (
            f'several {part}s hold numbers, and the first, "{names[0]}", was read. For another, '
            f'{how_to_set("sheet", names[1])}. If each is one point, set point_per = "sheet".'
        )
        yield Problem(1, None, "assumed", message)


def quoted(text: str, most: int = 40) -> str:
    """Return a cell's text as a message shows it: short, and with nothing unprintable."""
    shown = "".join(char if char.isprintable() else "\ufffd" for char in text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'
