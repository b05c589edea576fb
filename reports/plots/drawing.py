"""A finished figure as SVG."""

import hashlib
import io
import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from .figures import new_figure
from .letters import replace_lacking_letters

_MOST_SHAPES = 2500
_CROWD_DOTS_PER_INCH = 200
_RANDOM_ID = re.compile(
    r"""(?:(?<= id=")|(?<=href="#)|(?<=url\(#))"""
    r"(?:[hmp]|image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10}\b"
)


def draw(figure: Figure) -> tuple[bytes, str]:
    """Return a figure's `svg`, and the letters that had to be replaced in it."""
    lacking = replace_lacking_letters(figure)
    return svg(figure).encode(), lacking


def warm_up() -> None:
    """Load the fonts and all else that the first drawing would wait for."""
    draw(new_figure()[0])


def svg(figure: Figure) -> str:
    """Return a figure as one `<svg>` element, the same bytes for the same figure.

    Call `replace_lacking_letters` first, if it shows a user's text.
    """
    for axes in figure.axes:
        _rasterize_crowds(axes)
    figure.set_dpi(_CROWD_DOTS_PER_INCH)
    buffer, blank = io.StringIO(), dict.fromkeys(["Creator", "Date", "Format", "Type"])
    # `savefig` would go through the whole drawing twice.
    FigureCanvasSVG(figure).print_svg(buffer, metadata=blank)
    text = buffer.getvalue()
    return _with_steady_ids(text[text.index("<svg") :])


def _rasterize_crowds(axes: Axes) -> None:
    """Make one bitmap of thousands of marks, which as shapes are large and slow to open."""
    marks = [line for line in axes.lines if line.get_marker() != "None"]
    counts = [np.size(line.get_xdata()) for line in marks]
    counts += [max(np.size(c.get_offsets()) // 2, len(c.get_paths())) for c in axes.collections]
    if sum(counts) > _MOST_SHAPES:
        for artist in (*marks, *axes.collections):
            # Side by side in the order of drawing, they share a bitmap, under the curves.
            artist.set(rasterized=True, zorder=1.9)


def _with_steady_ids(drawing: str) -> str:
    """Rename matplotlib's random ids. Its own setting for that is shared by all threads."""
    # Drawings on one page share their ids, so each drawing's are marked with its own digest.
    mark = hashlib.sha256(_RANDOM_ID.sub("", drawing).encode()).hexdigest()[:8]
    names: dict[str, str] = {}
    return _RANDOM_ID.sub(lambda old: names.setdefault(old[0], f"d{mark}-{len(names)}"), drawing)
