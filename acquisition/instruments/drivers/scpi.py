"""The Keysight 34970A scanner, reading thermocouples against its own reference junction."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ....config.settings import Duration, SettingError
from ..driver import Count, Driver, Fault, Reading
from ..line import BadReplyError, Line
from .text import Command

_OVERLOAD = 9.9e37
# The exponent is required: without it, a reply cut short is a valid number of the wrong size.
_NUMBER = re.compile(r"[+-]?[0-9]\.[0-9]+E[+-][0-9]{2,3}", re.IGNORECASE)
_INPUT_RANGE = re.compile(r"\s*([1-9][0-9]{2})\s*(?::\s*([1-9][0-9]{2})\s*)?")


class Scpi(Driver):
    """`channels` is a count from input 101, or the inputs themselves, as in `"101:104,201"`."""

    baudrate: Annotated[int, Field(ge=50, le=115_200)] = 57_600
    xonxoff: bool = True
    timeout: Duration = 5.0
    channels: Count = 8
    inputs: tuple[int, ...] = ()
    thermocouple: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = "K"
    setup: tuple[Command, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _count_inputs(cls, section: Any) -> Any:
        if isinstance(section, Mapping) and isinstance(section.get("channels"), str | list):
            inputs = _parse_inputs(section["channels"])
            return {**section, "inputs": inputs, "channels": len(inputs)}
        return section

    @model_validator(mode="after")
    def _inputs_agree(self) -> Self:
        if len(set(self.scanned)) != self.channels or len(self.scanned) != self.channels:
            raise SettingError("name each input once, in channels.", "channels")
        return self

    @property
    def scanned(self) -> tuple[int, ...]:
        """The scanner's inputs, in the order of the journal's columns."""
        return self.inputs or tuple(range(101, 101 + self.channels))

    def start(self, line: Line) -> None:
        inputs = _channel_list(sorted(self.scanned))
        line.send("*CLS\n")
        if (identity := line.ask("*IDN?\n")).count(",") != 3 or _NUMBER.match(identity):
            raise BadReplyError("it does not name a SCPI instrument", identity)
        for command in (
            f"CONF:TEMP TC,{self.thermocouple},{inputs}",  # first, as it resets the rest
            f"SENS:TEMP:TRAN:TC:RJUN:TYPE INT,{inputs}",
            f"SENS:TEMP:TRAN:TC:CHEC ON,{inputs}",  # or an open couple reads plausible noise
            *self.setup,
            f"ROUT:SCAN {inputs}",
        ):
            line.send(f"{command}\n")
        if not re.match(r"\+?0,", error := line.ask("SYST:ERR?\n")):
            advice = "Check channels and setup against the cards that are fitted."
            raise BadReplyError("the scanner refused its setup", error, advice=advice)

    def read(self, line: Line) -> list[Reading]:
        readings = [_reading(field.strip()) for field in line.ask("READ?\n").split(",")]
        if len(readings) != self.channels:
            return readings
        # The scanner answers in ascending order, whatever order it was given.
        by_input = dict(zip(sorted(self.scanned), readings, strict=True))
        return [by_input[number] for number in self.scanned]


def _reading(field: str) -> Reading:
    if not _NUMBER.fullmatch(field):
        raise BadReplyError("a field is not a whole reading", field)
    return Fault("overload or open sensor") if abs(float(field)) >= _OVERLOAD else float(field)


def _parse_inputs(given: str | list[Any]) -> tuple[int, ...]:
    parts = given.strip("(@) ").split(",") if isinstance(given, str) else map(str, given)
    inputs: list[int] = []
    for part in parts:
        match = _INPUT_RANGE.fullmatch(part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span[0] // 100 != span[-1] // 100:
            raise SettingError(
                f'"{part}" is not a range of inputs on one card. Write it like "101:104,201".',
                "channels",
            )
        inputs.extend(span)
    return tuple(inputs)


def _channel_list(inputs: list[int]) -> str:
    firsts = [number for number in inputs if number - 1 not in inputs]
    lasts = [number for number in inputs if number + 1 not in inputs]
    spans = (f"{a}:{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True))
    return f"(@{','.join(spans)})"
