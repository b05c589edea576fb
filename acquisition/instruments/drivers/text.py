"""What the drivers of free-form text share: numbers, commands and the user's own patterns."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from ....config.settings import SettingError
from ....errors import InputError
from ..driver import Driver, Fault, Reading

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NO_VALUE = r"[+-]?(?:nan|inf|ovf|[*.]*\*[*.]*)"


def parse_field(field: str) -> Reading | None:
    """Return a number, the fault that stands in its place, or None if it is neither."""
    field = field.strip()
    if re.fullmatch(NUMBER, field):
        return float(field)
    if not field or re.fullmatch(_NO_VALUE, field, re.IGNORECASE):
        return Fault(f"no value ({field or 'empty'})")
    return None


def parse_fields(fields: list[str]) -> list[Reading] | None:
    """Return the readings of a record, or None if any field is something else."""
    readings = [reading for field in fields if (reading := parse_field(field)) is not None]
    return readings if fields and len(readings) == len(fields) else None


def _sendable(text: str) -> str:
    if not text or not text.isascii():
        raise InputError("it must be plain ASCII text, and not empty.")
    return text


Command = Annotated[str, AfterValidator(_sendable)]


def _compile(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except re.error as error:
        message = f"this is not a regular expression: {error}. Put it in 'single quotes'."
        raise SettingError(message, "pattern") from None


class PatternDriver(Driver):
    """A driver whose messages the user may describe by a `pattern` with a group per channel."""

    pattern: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _count_groups(cls, section: Any) -> Any:
        if isinstance(section, Mapping) and isinstance(section.get("pattern"), str):
            return {"channels": _compile(section["pattern"]).groups or 1, **section}
        return section

    @model_validator(mode="after")
    def _one_group_a_channel(self) -> Self:
        if self.pattern is not None and _compile(self.pattern).groups != self.channels:
            message = f"it needs {self.channels} group(s) in parentheses, one for each channel."
            raise SettingError(message, "pattern")
        return self

    def parse(self, message: str) -> list[Reading] | None:
        """Return the readings in a message, or None if it is not a record."""
        if self.pattern is None:
            return parse_fields(self.split(message))
        match = re.search(self.pattern, message)
        return parse_fields(list(match.groups(""))) if match else None

    def split(self, message: str) -> list[str]:
        """Return the fields of a message in the instrument's usual layout."""
        raise NotImplementedError
