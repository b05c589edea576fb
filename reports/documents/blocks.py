"""The parts that a document is made of. They hold plain text, and each template sets them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd
from matplotlib.figure import Figure

from ..plots import drawing_process
from ..plots.drawing import draw
from ..tables import ShownColumn, show_columns
from ..units import UnitSystem

_POWER_OF_TEN = re.compile(r"(?<=\d)e(?:\+|(-))0?(\d+)")
_PIECE = re.compile(r"([_^])(-?\[[^\]]*\]|[-+\w.]+)|([^_^]+)")


@dataclass(frozen=True)
class Text:
    """A paragraph. Other styles: a "heading", a small "note", a "lead" kept with what follows."""

    text: str
    style: str = "body"
    kind: str = field(default="text", init=False)


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    kind: str = field(default="bullets", init=False)


@dataclass(frozen=True)
class Facts:
    """Labelled lines."""

    rows: Sequence[tuple[str, str]]
    kind: str = field(default="facts", init=False)

    @classmethod
    def known(cls, rows: Mapping[str, object]) -> Self:
        """Leave out the lines that have no value."""
        return cls([(label, str(value)) for label, value in rows.items() if value])


@dataclass(frozen=True)
class TableBlock:
    """The rows that are `muted`, counted from zero, are set so that they are not read as firm."""

    columns: Sequence[ShownColumn]
    muted: Sequence[int] = ()
    kind: str = field(default="table", init=False)

    @classmethod
    def of(cls, frame: pd.DataFrame, titles: Mapping[str, str], units: UnitSystem) -> Self:
        """Show the columns named in `titles`, converted and rounded."""
        return cls(show_columns(frame, titles, units))

    @classmethod
    def of_text(cls, frame: pd.DataFrame, numeric: Iterable[str] = ()) -> Self:
        """Show a frame of finished text without its blank columns; `numeric` ones align right."""
        right = set(numeric)
        columns = (ShownColumn(c.title, "", c.cells, c.title in right) for c in show_columns(frame))
        return cls([column for column in columns if set(column.cells) - {"", "–"}])


@dataclass(frozen=True)
class Formula:
    """An equation as pieces of text, each on the line (""), below it ("_") or above it ("^")."""

    pieces: Sequence[tuple[str, str]]
    note: str
    kind: str = field(default="formula", init=False)

    @classmethod
    def of(cls, equation: str, note: str) -> Self:
        """Split an equation such as `k = 33 · G_hot^0.13`."""
        pieces = _PIECE.findall(_POWER_OF_TEN.sub(r"×10^\1\2", equation))
        return cls(
            [(level, (script or line).replace("-", "−")) for level, script, line in pieces], note
        )


@dataclass(frozen=True)
class Image:
    svg: bytes


@dataclass(frozen=True)
class Plot:
    """One figure across the page, or two side by side."""

    images: Sequence[Image]
    caption: str
    lacking_letters: str = ""
    kind: str = field(default="plot", init=False)


@dataclass(frozen=True)
class Sketch:
    """A `Plot` whose figures may still be with the drawing process."""

    drawings: Sequence[Callable[[], tuple[bytes, str]]]
    caption: str

    @classmethod
    def of(cls, *figures: Figure, caption: str) -> Self:
        if len(figures) > 1:
            for figure in figures:
                figure.set_size_inches(4.2, 3.3)
        return cls([drawing_process.begin(draw, figure) for figure in figures], caption)

    def finished(self) -> Plot:
        drawn = [finish() for finish in reversed(self.drawings)][::-1]
        lacking = "".join(letters for _, letters in drawn)
        return Plot([Image(svg) for svg, _ in drawn], self.caption, lacking)


Block = Text | Bullets | Facts | TableBlock | Formula | Plot | Sketch


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


def sections(by_title: Mapping[str, Iterable[Block]]) -> list[Chapter]:
    """Return the sections that have anything in them, with each sketch finished."""
    filled = [(title, list(blocks)) for title, blocks in by_title.items()]
    # From the last one back, so as to meet the drawing process halfway.
    for _, blocks in reversed(filled):
        for at, block in reversed(list(enumerate(blocks))):
            blocks[at] = block.finished() if isinstance(block, Sketch) else block
    return [Chapter(title, blocks) for title, blocks in filled if blocks]
