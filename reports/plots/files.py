"""A figure as a file, and how to know a file that hxlab drew."""

import re
import struct
import zlib
from pathlib import Path

from matplotlib import colormaps
from matplotlib.figure import Figure

from ... import __version__
from ...config.files import first_bytes
from ...config.outputs import OutputKind, require_free, write_output
from ...config.records import is_unmarked, read_pdf
from ...errors import InputError
from ...notes import Note
from .letters import lacking_letters_notes, replace_lacking_letters

_DOTS_PER_INCH, _POINTS_PER_INCH = 150, 72
_MAKER_KEYS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
_HEAD_BYTES = 2**16

_PNG = re.compile(
    rb"\x89PNG.{8}IHDR(?P<size>.{8}).{13}tEXtSoftware\0(?P<maker>hxlab|Matplotlib) ", re.DOTALL
)
_SVG = re.compile(
    rb'<\?xml [^>]*>\s*<!DOCTYPE [^>]*>\s*<svg xmlns:xlink="[^"]*" width="(?P<width>[\d.]+)pt" '
    rb'height="(?P<height>[\d.]+)pt".{0,800}?<dc:title>(?P<maker>hxlab|Matplotlib) ',
    re.DOTALL,
)
_PDF_MAKER = re.compile(rb"/Creator \((hxlab|Matplotlib) [^)]*\)\s*/Producer \(Matplotlib ")
_PDF_PAGE = re.compile(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \].*?stream\n", re.DOTALL)

# Release 0.1.0 left matplotlib's name on its plots, as a user's own script does. They are known by
# their size in inches, together with the colour of their grid.
_FIRST_SIZES = {
    *((width, height) for width in (5.2, 10.4) for height in (6.4, 10.2, 13.6, 17.0)),
    *((7.0, 4.2), (7.0, 6.4), (8.0, 4.6), (8.5, 4.5), (8.5, 6.8)),
    *((10.0, 4.4), (12.0, 4.2), (12.0, 4.4)),
}
_FIRST_FIELDS_PIXELS = (1800, 630)
_FIRST_GRID_RGB = (0xE5, 0xE7, 0xEB)
_FIRST_GRID_SVG = b"stroke: #e5e7eb; stroke-width: 0.6"
_FIRST_GRID_PDF = re.compile(rb"0\.898\d*\s+0\.905\d*\s+0\.921\d*\s+RG")


def require_free_for_plot(path: str | Path, *, force: bool = False) -> None:
    """Refuse a name that no plot can be saved under, before the work that leads to the plot."""
    if Path(path).suffix.lower() not in _MAKER_KEYS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    require_free(path, _PLOT, force=force)


def save_figure(figure: Figure, path: str | Path, *, force: bool = False) -> tuple[Note, ...]:
    """Write a figure in the format that the file's ending names, and return any warning on it."""
    require_free_for_plot(path, force=force)
    suffix, lacking = Path(path).suffix.lower(), replace_lacking_letters(figure)
    maker = {_MAKER_KEYS[suffix]: f"hxlab {__version__}"}
    with write_output(path, _PLOT, force=force) as draft:
        figure.savefig(draft, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=maker)
    return lacking_letters_notes(lacking)


def _is_png_plot(path: Path) -> bool:
    from PIL import Image

    if not (head := _PNG.match(first_bytes(path, _HEAD_BYTES))):
        return False
    if head["maker"] == b"hxlab":
        return True
    if not _has_first_size(*struct.unpack(">II", head["size"]), per_inch=_DOTS_PER_INCH):
        return False
    with Image.open(path) as image:
        marks = {_FIRST_GRID_RGB}
        if image.size == _FIRST_FIELDS_PIXELS:  # filled contours hide their grid
            marks = {tuple(round(255 * c) for c in colormaps["inferno"](n)[:3]) for n in range(256)}
        colours = image.convert("RGB").getcolors(image.width * image.height) or ()
        return any(rgb in marks and count > image.height for count, rgb in colours)


def _is_svg_plot(path: Path) -> bool:
    if not (head := _SVG.match(start := first_bytes(path, _HEAD_BYTES))):
        return False
    return head["maker"] == b"hxlab" or (
        _has_first_size(float(head["width"]), float(head["height"]), per_inch=_POINTS_PER_INCH)
        and _FIRST_GRID_SVG in start
    )


def _is_pdf_plot(path: Path) -> bool:
    if not ((maker := _PDF_MAKER.search(pdf := read_pdf(path))) and is_unmarked(pdf)):
        return False
    if maker[1] == b"hxlab":
        return True
    page = _PDF_PAGE.search(pdf)
    if not (page and _has_first_size(*map(float, page.groups()), per_inch=_POINTS_PER_INCH)):
        return False
    drawing = zlib.decompressobj().decompress(pdf[page.end() :], _HEAD_BYTES)
    return _FIRST_GRID_PDF.search(drawing) is not None


def _has_first_size(width: float, height: float, *, per_inch: int) -> bool:
    return (round(width / per_inch, 1), round(height / per_inch, 1)) in _FIRST_SIZES


def _is_plot(path: Path) -> bool:
    try:
        return _is_png_plot(path) or _is_svg_plot(path) or _is_pdf_plot(path)
    except (OSError, SyntaxError, ValueError, zlib.error):  # Pillow raises the first two
        return False


_PLOT = OutputKind("a plot that hxlab drew", _is_plot)
