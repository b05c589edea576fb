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
# As it leaves the factory, a PTB330 may send the pressure and two more, with no label and no unit.
_THREE_PRESSURES = re.compile(" +".join([r"(?:[0-9]+\.[0-9]+|[*.]+)"] * 3))
_UNIT_OF_PRESSURE = re.compile(r"^\W*P *: *(\S+)", re.MULTILINE)
_QUIET_S = 0.25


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

    def expected_unit(self, channel: int) -> str:
        """Return the unit that the rig file takes a channel in, if it takes it as it comes."""
        return self._units.get(channel, "")

    def start(self, line: Line) -> None:
        """Stop a barometer that is streaming, and ask for its unit if its message names none."""
        line.send("S\r")
        line.drain(_QUIET_S)
        if self.pattern or not self.expected_unit(0) or any(_units_in(self._message(line))):
            return
        if match := _UNIT_OF_PRESSURE.search(line.ask_for_text("UNIT\r", quiet=_QUIET_S)):
            self._require_unit(0, match[1])

    def read(self, line: Line) -> list[Reading]:
        message = self._message(line)
        if (readings := self.parse(message)) is None:
            raise BadReplyError("it is not a measurement in a known layout", message)
        if self.pattern:
            return readings
        for channel, unit in enumerate(_units_in(message)):
            self._require_unit(channel, unit)
        return readings[: self.channels] if _THREE_PRESSURES.fullmatch(message) else readings

    def _message(self, line: Line) -> str:
        return line.ask("SEND\r").lstrip("> ")

    def _require_unit(self, channel: int, unit: str) -> None:
        # 765 mmHg taken for hPa is a plausible pressure, so no later check would catch it.
        if _differ(unit, expected := self.expected_unit(channel)):
            raise BadReplyError(
                f"it reads in {unit}, and the rig file says {expected}",
                advice=f'Give its channel unit = "{unit}".',
            )

    def split(self, message: str) -> list[str]:
        # All of it must be quantities, or the version in "PTB330 / 1.00" would be a pressure.
        return [] if _QUANTITY.sub("", message) else [v for v, _ in _QUANTITY.findall(message)]


def _units_in(message: str) -> list[str]:
    """Return each value's unit. One that follows several values is the unit of them all."""
    units = [unit for _, unit in _QUANTITY.findall(message)]
    return [next(filter(None, units[at:]), "") for at in range(len(units))]


def _differ(*units: str) -> bool:
    one, other = (find_conversion(unit, Kind.PRESSURE) for unit in units)
    return bool(one and other and not math.isclose(one.scale, other.scale, rel_tol=1e-4))
