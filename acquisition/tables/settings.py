"""The `[file]` section of a rig file: what a data file's own content may leave open."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ...config.settings import Duration, Name, Section
from ...errors import InputError
from ..journal import Moment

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
        raise InputError(f'"{text}" is no separator. Write ",", ";", "|", "tab" or "space".')
    return separator


def _labels(given: object) -> object:
    listed = given if isinstance(given, list | tuple) else [given]
    return [str(label) if isinstance(label, int | float) else label for label in listed]


def _stamps(given: object) -> object:
    """Spell times as the journal does, whether TOML gave them as text or as times."""
    stamps = []
    for each in given if isinstance(given, list | tuple) else [given]:
        try:
            time = datetime.fromisoformat(str(each))
        except ValueError:
            raise InputError(
                f'"{each}" is not a time. Copy it from the journal\'s "# rig" line.'
            ) from None
        stamps.append(Moment(time.replace(tzinfo=time.tzinfo or UTC), 0.0).stamp)
    return stamps


class LongColumns(Section):
    """The columns of a log that has one reading a row."""

    tag: Name
    value: Name
    unit: Name | None = None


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
    step: Duration | None = None
    """The time between the rows of a log that has no clock."""
    blank: Literal["missing", "unchanged"] | None = None
    long: LongColumns | None = None
    point_per: Literal["column", "sheet", "file"] | None = None
    rows: dict[str, Annotated[tuple[Name, ...], BeforeValidator(_labels)]] = Field(
        default_factory=dict
    )
    """Only the rows are read that have one of these labels in each of these columns."""
    corrects: Annotated[tuple[str, ...], BeforeValidator(_stamps)] = ()
    """The times of a journal's recorded rig files, whose place this one knowingly takes."""
