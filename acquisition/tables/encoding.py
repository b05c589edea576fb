"""From a file's bytes to whole lines of UTF-8 with LF ends, whatever wrote it."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...config.files import unreadable, wide_encoding_marked
from ...errors import InputError
from . import limits
from .data_file import DataFile
from .settings import how_to_set

CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256"),
    *("cp932", "gbk", "cp949", "cp950"),
)

_NOT_TEXT = {
    b"\x1f\x8b": "is compressed twice. Unpack it first.",
    b"\x28\xb5\x2f\xfd": "is compressed (zstd). Unpack it first.",
    b"%PDF": "is a PDF document. Export its table as CSV.",
    (b"<?xml", b"<html", b"<!DOC", b"<table"): "is a web page or XML. Save it as xlsx or CSV.",
    b"TDSh": "is the index of a TDMS file. Name the .tdms file itself.",
    b'"TOB': "is a binary Campbell file. Convert it to TOA5.",
}
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")
_DEGREES = re.compile("°[CF]|℃")
# In Shift JIS, loggers write a degree as this half-width sound mark. In cp1252 it would be "ßC".
_JAPANESE_DEGREES = re.compile(rb"(?<![A-Za-z])\xdfC\b")
_CENTRAL_EUROPEAN = re.compile(rb"[\x8d\x8f\x9d\x9f\xa5\xb9]|\xb3[a-z]")
_UNDECODED = re.compile("[\udc80-\udcff]")
# The code pages agree on these, save that the byte of ³ is also the Polish ł.
_UNIT_SIGNS = re.compile("[°µ·±\xa0]|(?<=[mtn])[²³](?![a-z])".encode("cp1252"))


@dataclass(frozen=True)
class Encoding:
    """A codec's name. It is `guessed` where other code pages would give other letters."""

    name: str
    guessed: bool = False


def detect_encoding(data: DataFile, stated: str | None) -> Encoding:
    """Return the encoding of a file, from its first bytes."""
    start = data.start
    if marked := "utf-8" if start.startswith(codecs.BOM_UTF8) else wide_encoding_marked(start):
        return Encoding(marked)
    if stated:
        return Encoding(_wide_encoding(start) or codecs.lookup(stated).name.removesuffix("-sig"))
    for signature, advice in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"{data} {advice}")
    if wide := _wide_encoding(start):
        return Encoding(wide)
    if len(_CONTROL_BYTES.findall(start[:4096])) > len(start[:4096]) / 50:
        raise InputError(f"{data} is neither text nor a workbook. Export it as CSV.")
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(start)
    strays = len(_UNDECODED.findall(text))
    letters = len(text) - len(text.encode("ascii", "ignore")) - strays
    if strays <= letters:
        return Encoding("utf-8")
    if _UNIT_SIGNS.sub(b"", start).isascii():
        return Encoding("cp1252")
    return Encoding(_likeliest_code_page(start), guessed=True)


def _wide_encoding(start: bytes) -> str | None:
    """Tell UTF-16 with no byte-order mark by the zero half of its digits."""
    even, odd = start[:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > 4 * odd.count(0) else None


def _likeliest_code_page(start: bytes) -> str:
    from charset_normalizer import from_bytes

    if _JAPANESE_DEGREES.search(start):
        return "cp932"
    words = b"\n".join([line for line in start.splitlines() if not line.isascii()][:100])
    pages = [page for page in CODE_PAGES if _DEGREES.search(words.decode(page, "replace"))]
    pages = pages or list(CODE_PAGES)
    # Latin text has its accented letters singly, which is too little for statistics to go on.
    if "cp1252" in pages and not re.search(rb"[\x80-\xff]{3}", words):
        return "cp1250" if _CENTRAL_EUROPEAN.search(words) else "cp1252"
    best = from_bytes(words, cp_isolation=pages).best()
    return best.encoding if best else pages[0]


def other_readings(text: str, encoding: str) -> tuple[str, ...]:
    """Return what `text`, decoded as `encoding`, would have been in the other code pages."""
    if text.isascii():
        return ()
    raw = text.encode(encoding, "replace")
    return tuple(raw.decode(page, "replace") for page in CODE_PAGES)


def read_chunks(data: DataFile, encoding: str, size: int) -> Iterator[bytes]:
    """Yield about `size` bytes of whole lines at a time. Only the last may lack its line end."""
    wide = encoding.startswith(("utf-16", "utf-32"))
    rest, position = b"", 0
    for piece in _pieces(data, encoding if wide else None, size):
        # A CR at the very end may be half of a CR LF.
        end = piece.rfind(b"\n") + 1
        end = max(end, piece.rfind(b"\r", end, -1) + 1)
        chunk = _with_line_feeds(b"".join([rest, memoryview(piece)[:end]])) if end else b""
        rest = piece[end:] if end else rest + piece
        if chunk:
            yield chunk if wide else _as_utf8(chunk, encoding)
        if len(rest) > limits.LINE_BYTES:
            if len(rest.rstrip(b"\0")) > limits.LINE_BYTES:
                raise line_too_long(data, f"after byte {position:,}")
            rest = rest.rstrip(b"\0") + b"\0"
        position += len(chunk)
    # A power cut leaves a tail of zeros, and DOS programs end a file with Ctrl-Z.
    if rest := _with_line_feeds(rest.rstrip(b"\0\x1a")):
        yield rest if wide else _as_utf8(rest, encoding)


def line_too_long(data: DataFile, place: str) -> InputError:
    """Return the error for a line past the limit."""
    return InputError(
        f"{data}, {place}: a line is longer than the limit of "
        f"{limits.size_text(limits.LINE_BYTES)}. Is this a table with one row a line?"
    )


def _pieces(data: DataFile, wide_encoding: str | None, size: int) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(wide_encoding)("replace") if wide_encoding else None
    try:
        with data.open() as file:
            if file.read(len(codecs.BOM_UTF8)) != codecs.BOM_UTF8:
                file.seek(0)
            while piece := file.read(size):
                yield decoder.decode(piece).encode() if decoder else piece
    except OSError as error:
        raise unreadable(data.path, error) from None
    except UnicodeError:
        advice = how_to_set("encoding", "utf-8", "cp1252")
        raise InputError(f"{data} is not {wide_encoding} text; {advice}.") from None


def _with_line_feeds(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _as_utf8(chunk: bytes, encoding: str) -> bytes:
    if chunk.isascii():
        return chunk
    if encoding != "utf-8":
        return chunk.decode(encoding, "replace").encode()
    # A stray byte in UTF-8 is a letter or a degree sign that a Windows editor added.
    text = chunk.decode("utf-8", "surrogateescape")
    return _UNDECODED.sub(
        lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text
    ).encode()
