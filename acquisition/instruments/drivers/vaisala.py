"""Vaisala PTB330 and PTB220 barometers. The PTB210 speaks another language."""

import re
from typing import Annotated, Literal

from pydantic import Field

from ..driver import Reading
from ..line import BadReplyError, Line
from .text import PatternDriver

_UNITS = "hPa|kPa|Pa|mbar|bar|mmHg|inHg|torr|mmH2O|inH2O|psia?|'[CF]"
_QUANTITY = re.compile(
    rf"(?:[A-Z]\w*\s*=\s*)?([+-]?[0-9]+(?:\.[0-9]+)?|[*.]+)(?:\s*(?:{_UNITS}))?(?:[\s,;]+|$)",
    re.IGNORECASE,
)


class Vaisala(PatternDriver):
    """`SEND` gives one message, such as `1020.30 hPa`, in a layout that the owner may change."""

    baudrate: Annotated[int, Field(ge=50, le=115_200)] = 4800
    bytesize: Literal[7, 8] = 7
    parity: Literal["N", "E", "O"] = "E"

    def start(self, line: Line) -> None:
        """Stop a barometer that is streaming, and let its banner and prompt go by."""
        line.send("S\r")
        line.drain(0.25)

    def read(self, line: Line) -> list[Reading]:
        message = line.ask("SEND\r").lstrip("> ")
        if (readings := self.parse(message)) is None:
            raise BadReplyError("it is not a measurement in a known layout", message)
        return readings

    def split(self, message: str) -> list[str]:
        # All of it must be quantities, or the version in "PTB330 / 1.00" would be a pressure.
        return [] if _QUANTITY.sub("", message) else _QUANTITY.findall(message)
