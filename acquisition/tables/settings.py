"""The `[file]` section of a rig file: what a data file's own content may leave open."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ...errors import InputError
from ..settings import Section

DecimalMark = Literal[".", ","]
DateOrder = Literal["day-first", "month-first", "year-first"]

_SEPARATOR_NAMES = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f'"{name}" is not an encoding. Try "utf-8" or "cp1252".') from None
    return name


def _separator(text: str) -> str:
    separator = _SEPARATOR_NAMES.get(text.lower(), text)
    if len(separator) != 1 or not separator.isascii() or separator.isalnum() or text in '".-\r\n':
        raise InputError(f'"{text}" cannot part cells. Write ",", ";", "|", "tab" or "space".')
    return separator


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value,)


class TableSettings(Section):
    """How to read the data file. What is left out is found from the file's content."""

    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    decimal: DecimalMark | None = None
    header_line: Annotated[int, Field(ge=0)] | None = None
    date_order: DateOrder | None = None
    sheet: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    fault_values: Annotated[tuple[float, ...], BeforeValidator(_listed)] = ()
