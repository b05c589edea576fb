"""TOML settings files: typed fields with units, and errors that name the line and the fix."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from operator import getitem
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    model_validator,
)

from ..errors import InputError, suggest
from .files import read_text
from .settings_limits import check_limits
from .units import Kind, parse_quantity, split_quantity

_LONGEST_MESSAGE = 1500


class SettingError(InputError):
    """A fault in one setting, raised by a validator. `key` leads to it from that section."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def blame(*key: str | int) -> Iterator[None]:
    """Lay any bad input of the block on the setting at `key`, or on one inside it."""
    try:
        yield
    except InputError as error:
        raise SettingError(str(error), *key, *getattr(error, "key", ())) from None


class Section(BaseModel):
    """One table of a settings file: immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    shorthand: ClassVar[tuple[str, Any]] = ("", ())
    """The key whose value may stand for the whole table, and the types that are taken so."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            key, types = cls.shorthand
            return {key: table} if isinstance(table, types) else table
        if cls.model_config.get("extra") == "forbid":
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in table:
                if key not in keys:
                    raise SettingError(f'unknown key "{key}". {suggest(key, keys, 20)}', key)
        return table


class SettingsFile(Section):
    """The top level of a settings file, which may state the version of its format."""

    newest_version: ClassVar[int] = 1

    version: int = Field(default=1, ge=1)

    _text: str = PrivateAttr("")
    _name: str = PrivateAttr("the settings")

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer_format(cls, table: Any) -> Any:
        version = table.get("version") if isinstance(table, Mapping) else None
        if isinstance(version, int) and version > cls.newest_version:
            raise SettingError(
                f"this file has format version {version}, and this hxlab reads up to "
                f"{cls.newest_version}. Upgrade hxlab.",
                "version",
            )
        return table

    @property
    def text(self) -> str:
        """The file as it was written."""
        return self._text

    @property
    def name(self) -> str:
        """What the file is called in messages."""
        return self._name

    def fault(self, message: str, *key: str | int) -> InputError:
        """Return an error that points at a setting of this file."""
        return InputError(_abridged(f"{_place_of(key, self.text, self.name)}: {message}"))


def quantity(kind: Kind) -> BeforeValidator:
    """Return the annotation that reads a float field from text such as `"8 kg/min"`."""
    return BeforeValidator(partial(parse_quantity, kind=kind))


def _share(value: object) -> float:
    share = parse_quantity(value, Kind.FRACTION)
    # A bare 5 is far more often a forgotten per cent sign than 500 %.
    if share > 1 and not split_quantity(value, "%")[1]:
        raise InputError(f'{value} would be {share:.0%}. Write "{value} %" or {share / 100:g}.')
    return share


def one_or_more(value: Any) -> Any:
    """Let a single value stand where a list of them is asked for."""
    return value if isinstance(value, list | tuple) else (value,)


def _as_tuple(value: object) -> object:
    return (value,) if isinstance(value, str) else value


def _not_blank(text: str) -> str:
    if not text.strip():
        raise InputError("it is empty. Give it a value or leave the key out.")
    return text.strip()


Positive = Field(gt=0)
NonNegative = Field(ge=0)

Temperature = Annotated[float, quantity(Kind.TEMPERATURE)]
TemperatureDifference = Annotated[float, NonNegative, quantity(Kind.TEMPERATURE_DIFFERENCE)]
Pressure = Annotated[float, Positive, quantity(Kind.PRESSURE)]
Length = Annotated[float, Positive, quantity(Kind.LENGTH)]
Area = Annotated[float, Positive, quantity(Kind.AREA)]
Duration = Annotated[float, Positive, quantity(Kind.DURATION)]
Power = Annotated[float, Positive, quantity(Kind.POWER)]
Conductance = Annotated[float, Positive, quantity(Kind.CONDUCTANCE)]
Coefficient = Annotated[float, Positive, quantity(Kind.COEFFICIENT)]
Resistance = Annotated[float, NonNegative, quantity(Kind.RESISTANCE)]
Conductivity = Annotated[float, Positive, quantity(Kind.CONDUCTIVITY)]
SpecificHeat = Annotated[float, Positive, quantity(Kind.SPECIFIC_HEAT)]
Density = Annotated[float, Positive, quantity(Kind.DENSITY)]
Share = Annotated[float, NonNegative, BeforeValidator(_share)]
"""A fraction, written as 0.05 or "5 %"."""
Name = Annotated[str, AfterValidator(_not_blank)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_as_tuple)]
"""One name or a list of them."""

_Model = TypeVar("_Model", bound=SettingsFile)


def load_settings(path: str | Path, model: type[_Model]) -> _Model:
    """Read and check a TOML file."""
    return parse_settings(read_text(path), str(path), model)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Return the table of TOML text that keeps within the limits of a settings file."""
    check_limits(text, name)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_abridged(_describe_syntax(error, text, name))) from None


def parse_settings(
    text: str,
    name: str,
    model: type[_Model],
    amend: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> _Model:
    """Check TOML text against `model`. `name` stands for the file in messages.

    `amend` may change the table before it is checked. The text is kept as it was written.
    """
    table = amend(parse_toml(text, name))
    if not table:
        raise InputError(f"{name} has no settings in it. Is it the right file?")
    try:
        settings = model.model_validate(table)
    except ValidationError as error:
        key, message = _describe_fault(error.errors()[0], table)
        raise InputError(_abridged(f"{_place_of(key, text, name)}: {message}")) from None
    settings._text, settings._name = text, name
    return settings


def toml_string(text: str) -> str:
    """Return text as a TOML string; TOML takes JSON's escapes, and wants DEL escaped too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _abridged(message: str) -> str:
    """Cut the middle out of a message that quotes a very long value. Its ends say where and why."""
    return message if len(message) <= _LONGEST_MESSAGE else f"{message[:250]} … {message[-250:]}"


def _place_of(key: Sequence[str | int], text: str, name: str) -> str:
    """Return where a setting stands, as in `rig.toml, line 7 (exchanger.area)`."""
    if not key:
        return name
    dotted = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
    line = _line_of(key, text)
    return f"{name}{f', line {line}' if line else ''} ({dotted.lstrip('.')})"


def _line_of(key: Sequence[str | int], text: str) -> int | None:
    """Find the line of a key, or of the nearest table around it; tomllib keeps no positions."""
    lines = [line.partition("#")[0] for line in text.split("\n")]
    found = None
    for part, following in zip(key, [*key[1:], None], strict=True):
        if isinstance(part, int):
            continue
        word = rf"[\"']?{re.escape(part)}[\"']?\s*"
        start = found or 0
        patterns = (rf"^\s*+\[++(?:[^\]]*\.)?\s*+{word}[\].]", rf"(?:^|[{{,.])\s*+{word}[=.]")
        header, assignment = (
            [at for at in range(start, len(lines)) if re.search(pattern, lines[at])]
            for pattern in patterns
        )
        if isinstance(following, int) and following < len(header):
            found = header[following]
        elif header or assignment:
            found = (header or assignment)[0] if found is None else min(header + assignment)
    return None if found is None else found + 1


def _describe_syntax(error: Exception, text: str, name: str) -> str:
    cause, _, position = str(error).partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    number = int(match[1]) if (match := re.match(r"line (\d+)", position)) else len(lines)
    line = lines[min(number, len(lines)) - 1].strip()
    if "overwrite" in cause or "twice" in cause:
        advice = "Give each key and section once."
    elif re.search("[“”„‘’]", line):
        advice = 'Use straight quotes (").'
    elif re.search("[\xa0\u202f]", line):
        advice = "It has a no-break space, as pasted text may. Type its spaces again."
    elif "\\" in line:
        advice = "Put text with backslashes in 'single quotes'."
    else:
        advice = 'Write key = "value", with text and quantities in quotes and a point for decimals.'
    return f"{name}, line {number}: {line[:60]!r} is not valid TOML ({cause.lower()}). {advice}"


def _describe_fault(fault: Mapping[str, Any], table: Any) -> tuple[list[str | int], str]:
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    cause = context.get("error")
    key = _written_part([*fault["loc"], *getattr(cause, "key", ())], table)
    if isinstance(cause, Exception):
        return key, str(cause)
    if kind == "missing":
        return key, f'"{fault["loc"][-1]}" is missing. Add it.'
    if kind in ("literal_error", "union_tag_invalid"):
        choices = re.findall(r"'([^']*)'", context.get("expected") or context["expected_tags"])
        given = context.get("tag", given)
        if choices:
            return key, f'"{given}" is not known. {suggest(str(given), choices)}'
    if kind == "union_tag_not_found":
        return key, f"{context['discriminator']} is missing. Add it.".replace("'", '"')
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return key, f"{given!r} is not a table. Write a [section], or {{ key = value }}."
    if kind in ("string_type", "tuple_type") and isinstance(given, int | float):
        return key, f"{given} is a number. Write text in quotes, and a list in [brackets]."
    # By now a quantity is in SI, and the user knows it as it was written.
    written = reduce(getitem, key, table)
    given = written if isinstance(written, str) else given
    return key, f"{fault['msg'].replace('Input', 'it', 1)}, and {given!r} was given."


def _written_part(location: Sequence[str | int], table: Any) -> list[str | int]:
    """Keep the steps of a pydantic location that are in the file; others name union members."""
    key: list[str | int] = []
    for step in location:
        members: Any = dict(enumerate(table)) if isinstance(table, list) else table
        if isinstance(members, dict) and step in members:
            key.append(step)
            table = members[step]
    return key
