"""Vaisala PTB330 and PTB220 barometers. The PTB210 speaks another language."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr

from ....config.units import Kind, find_conversion
from ..driver import Reading
from ..line import BadReplyError, Line
from .text import PatternDriver

_UNITS = "hPa|kPa|Pa|mbar|bar|mmHg|inHg|torr|mmH2O|inH2O|psia?|'[CF]"
_QUANTITY = re.compile(
    rf"(?:[A-Z]\w*\s*=\s*)?([+-]?[0-9]+(?:\.[0-9]+)?|[*.]+)(?:\s*({_UNITS}))?(?:[\s,;]+|$)",
    re.IGNORECASE,
)


class Vaisala(PatternDriver):
    """`SEND` gives one message, such as `1020.30 hPa`, in a layout that the owner may change."""

    baudrate: Annotated[int, Field(ge=50, le=115_200)] = 4800
    bytesize: Literal[7, 8] = 7
    parity: Literal["N", "E", "O"] = "E"

    _units: Mapping[int, str] = PrivateAttr({})

    def expecting(self, units: Mapping[int, str]) -> Self:
        told = self.model_copy()
        told._units = units
        return told

    def start(self, line: Line) -> None:
        """Stop a barometer that is streaming, and let its banner and prompt go by."""
        line.send("S\r")
        line.drain(0.25)

    def read(self, line: Line) -> list[Reading]:
        message = line.ask("SEND\r").lstrip("> ")
        if (readings := self.parse(message)) is None:
            raise BadReplyError("it is not a measurement in a known layout", message)
        for number, (_, unit) in enumerate([] if self.pattern else _QUANTITY.findall(message)):
            # 765 mmHg taken for hPa is a plausible pressure, so no later check would catch it.
            if _differ(unit, expected := self._units.get(number, "")):
                raise BadReplyError(
                    f"it reads in {unit}, and the rig file says {expected}",
                    advice=f'Give its channel unit = "{unit}".',
                )
        return readings

    def split(self, message: str) -> list[str]:
        # All of it must be quantities, or the version in "PTB330 / 1.00" would be a pressure.
        return [] if _QUANTITY.sub("", message) else [v for v, _ in _QUANTITY.findall(message)]


def _differ(*units: str) -> bool:
    one, other = (find_conversion(unit, Kind.PRESSURE) for unit in units)
    return bool(one and other and not math.isclose(one.scale, other.scale, rel_tol=1e-4))
