"""The lines of a block of text, examined all at once so that few need to be decoded."""

import re

import numpy as np
import numpy.typing as npt


class LineIndex:
    """Where each line of a block starts. The last of `starts` is the end of the block."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._bytes = np.frombuffer(text, np.uint8)
        inner_ends = np.flatnonzero(self._bytes[:-1] == ord("\n"))
        self.starts = np.concatenate([[0], inner_ends + 1, [len(text)]])
        self.count = len(self.starts) - 1

    def span(self, first: int, end: int) -> memoryview:
        """Return the lines from `first` up to `end`, with their line ends."""
        return memoryview(self._text)[self.starts[first] : self.starts[min(end, self.count)]]

    def texts(self, first: int, most: int) -> list[str]:
        """Return some lines as text, without their line ends."""
        return str(self.span(first, first + most), "utf-8").removesuffix("\n").split("\n")

    def is_open(self, end: int) -> bool:
        """Say whether the lines up to `end` stop without a line end."""
        return end == self.count and not self._text.endswith(b"\n")

    def counts(self, character: str) -> npt.NDArray[np.int32]:
        """Return how often each line has an ASCII character."""
        if character.encode() not in self._text:
            return np.zeros(self.count, dtype=np.int32)
        return np.add.reduceat(self._bytes == ord(character), self.starts[:-1], dtype=np.int32)

    def holding(self, text: str) -> npt.NDArray[np.intp]:
        """Return the lines that have `text` in them."""
        places = [match.start() for match in re.finditer(re.escape(text.encode()), self._text)]
        return np.searchsorted(self.starts, places, side="right") - 1

    def start_with_digit(self, after: str) -> npt.NDArray[np.bool_]:
        """Return which lines start with a digit, or with one character of `after` and a digit."""
        places = self.starts[:-1]
        places = places + np.isin(self._bytes[places], list(after.encode()))
        first = self._bytes.take(places, mode="clip")
        return (first >= ord("0")) & (first <= ord("9"))
