"""The `[file]` section of a rig file: what a data file's own content may leave open."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ...config.settings import Section
from ...errors import InputError

DecimalMark = Literal[".", ","]
DateOrder = Literal["day-first", "month-first", "year-first"]
ShortTime = Literal["hours:minutes", "minutes:seconds"]

_SEPARATOR_NAMES = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class AmbiguityError(InputError):
    """The file can be read in two ways. `setting` decides, and `likely` is the usual answer."""

    def __init__(self, message: str, setting: str = "", likely: str = "") -> None:
        super().__init__(message)
        self.setting = setting
        self.likely = likely


def how_to_set(setting: str, *values: str) -> str:
    """Return the words that tell the user to give a setting one of `values`."""
    choices = " or ".join(f'"{value}"' for value in values)
    return f"set {setting} = {choices} under [file] in the rig file"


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


class TableSettings(Section):
    """How to read the data file. What is left out is found from the file's content."""

    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    decimal: DecimalMark | None = None
    header_line: Annotated[int, Field(ge=0)] | None = None
    date_order: DateOrder | None = None
    short_time: ShortTime | None = None
    sheet: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    fault_values: tuple[float, ...] = ()
