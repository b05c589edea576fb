"""The parts that a document is made of. They hold plain text, and each template sets them."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd
from matplotlib.figure import Figure

from ..plots.figures import svg
from ..plots.letters import replace_lacking_letters
from ..tables import ShownColumn, show_columns
from ..units import UnitSystem

_POWER_OF_TEN = re.compile(r"(?<=\d)e(?:\+|(-))0?(\d+)")
_PIECE = re.compile(r"([_^])(-?\[[^\]]*\]|[-+\w.]+)|([^_^]+)")
# A drawing of thousands of markers is slow to open, and larger than a fine bitmap of it.
_LARGEST_DRAWING = 600_000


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
    columns: Sequence[ShownColumn]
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
    format: str
    content: bytes


@dataclass(frozen=True)
class Plot:
    """One figure across the page, or two side by side."""

    images: Sequence[Image]
    caption: str
    lacking_letters: str = ""
    kind: str = field(default="plot", init=False)

    @classmethod
    def of(cls, *figures: Figure, caption: str) -> Self:
        if len(figures) > 1:
            for figure in figures:
                figure.set_size_inches(4.2, 3.3)
        lacking = "".join(map(replace_lacking_letters, figures))
        return cls([_image(figure) for figure in figures], caption, lacking)


def _image(figure: Figure) -> Image:
    if len(drawing := svg(figure).encode()) <= _LARGEST_DRAWING:
        return Image("svg", drawing)
    bitmap = io.BytesIO()
    figure.savefig(bitmap, format="png", dpi=200, metadata={"Software": None})
    return Image("png", bitmap.getvalue())


Block = Text | Bullets | Facts | TableBlock | Formula | Plot


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


def sections(by_title: Mapping[str, Iterable[Block]]) -> list[Chapter]:
    """Return the sections that have anything in them."""
    filled = (Chapter(title, list(blocks)) for title, blocks in by_title.items())
    return [section for section in filled if section.blocks]
