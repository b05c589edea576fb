"""One look for every figure, drawn without pyplot so that a caller's state is left alone."""

import hashlib
import io
import re

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .letters import replace_lacking_letters

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers do so in print.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
COLD, HOT = PALETTE[:2]
GREY = "#6b7280"

_RANDOM_ID = re.compile(
    r"""(?:(?<= id=")|(?<=href="#)|(?<=url\(#))"""
    r"(?:[hmp]|image|C[0-9a-f]+_[0-9a-f]+_)[0-9a-f]{10}\b"
)


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7.0, 4.2), sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a figure of `size` inches and its axes, row by row."""
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for plot in axes:
        plot.set_prop_cycle(color=PALETTE)
        plot.set_axisbelow(True)
        plot.grid(color="#e5e7eb", linewidth=0.6)
        plot.spines[["top", "right"]].set_visible(False)
        plot.tick_params(which="both", labelsize=9)
    return figure, axes


def literal(text: str) -> str:
    """Return users' text so that matplotlib neither reads it as mathematics nor hides it."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def svg(figure: Figure) -> str:
    """Return a figure as one `<svg>` element, the same bytes for the same figure.

    To learn which letters it cannot draw, call `replace_lacking_letters` first.
    """
    replace_lacking_letters(figure)
    buffer = io.StringIO()
    blank = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    figure.savefig(buffer, format="svg", metadata=blank)
    text = buffer.getvalue()
    return _with_steady_ids(text[text.index("<svg") :])


def _with_steady_ids(drawing: str) -> str:
    """Rename matplotlib's random ids. Its own setting for that is shared by all threads."""
    # Drawings on one page share their ids, so each drawing's are marked with its own digest.
    mark = hashlib.sha256(_RANDOM_ID.sub("", drawing).encode()).hexdigest()[:8]
    names: dict[str, str] = {}
    return _RANDOM_ID.sub(lambda old: names.setdefault(old[0], f"d{mark}-{len(names)}"), drawing)
