"""Typesetting a document with typst, in its built-in fonts alone, as PDF/A for the archive."""

import json
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import typst

from ...errors import InputError
from .blocks import Image

_TEMPLATES = Path(__file__).parent / "templates"
_UNPRINTABLE = re.compile(r'the text `"(.+?)"`|codepoint `"(.+?)"`')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")


def typeset(template: str, text: object, issued_at: datetime, sources: Mapping[str, str]) -> bytes:
    """Return the PDF of `text`, which is a dataclass of strings and blocks.

    `sources` has the user's files by name, to place a letter that is lacking. The text reaches
    the template as JSON data, so that nothing in it is read as markup.
    """
    project = {"main.typ": (_TEMPLATES / f"{template}.typ").read_bytes()}
    project["blocks.typ"] = (_TEMPLATES / "blocks.typ").read_bytes()

    def encode(part: Any) -> object:
        if isinstance(part, Image):
            project[name := f"{len(project)}.svg"] = part.svg
            return name
        return {field.name: getattr(part, field.name) for field in fields(part)}

    data = unicodedata.normalize("NFC", json.dumps(text, default=encode, ensure_ascii=False))
    project["text.json"] = data.encode()
    try:
        return typst.compile(
            project,  # pyright: ignore[reportArgumentType, reportCallIssue]
            ignore_system_fonts=True,
            # Unlike plain PDF, this refuses a letter that it would have to print as a box.
            pdf_standards=["a-2b"],
            timestamp=issued_at.replace(tzinfo=UTC, microsecond=0),
        )
    except typst.TypstError as error:
        if not (found := _UNPRINTABLE.search(error.message)):
            raise
        letter = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), found[1] or found[2])[0]
        raise _unprintable(letter, sources) from None


def _unprintable(letter: str, sources: Mapping[str, str]) -> InputError:
    places = (
        f"{name}, line {number}"
        for name, text in sources.items()
        for number, line in enumerate(text.split("\n"), 1)
        if letter in line and not line.lstrip().startswith("#")
    )
    return InputError(
        f"{next(places, 'A name or a reason in the stored runs')}: the document's fonts lack "
        f"{letter!r} (U+{ord(letter):04X}). Write it in Latin, Cyrillic or Greek letters."
    )
