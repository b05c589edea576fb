"""One look for every figure, drawn without pyplot so that a caller's state is left alone."""

import io
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...config.files import write_atomically
from ...errors import InputError

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers do so in print.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
COLD, HOT = PALETTE[:2]
GREY = "#6b7280"

_FORMATS = (".png", ".svg", ".pdf")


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


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a figure in the format that the file's ending names."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    with write_atomically(path) as draft:
        figure.savefig(draft, dpi=150)


def svg(figure: Figure) -> str:
    """Return a figure as one `<svg>` element, the same bytes for the same figure."""
    buffer = io.StringIO()
    blank = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    with matplotlib.rc_context({"svg.hashsalt": "hxlab"}):
        figure.savefig(buffer, format="svg", metadata=blank)
    text = buffer.getvalue()
    return text[text.index("<svg") :]
