"""Advantech ADAM-4018 and ICP DAS I-7018 modules, set to report in engineering units."""

import re
from typing import Annotated

from pydantic import Field

from ....config.settings import Duration
from ..driver import Count, Driver, Fault, Reading
from ..line import BadReplyError, Line

_FIELD_WIDTH = 7
_FAULTS = {
    **dict.fromkeys(("+999999", "+9999.9", "+9999"), Fault("over range")),
    **dict.fromkeys(("-999999", "-9999.9", "-9999", "-0000"), Fault("under range")),
    "+888888": Fault("open sensor"),
}


def checksum(frame: str) -> str:
    """Return the sum of a frame's bytes modulo 256, as two hex digits."""
    return f"{sum(map(ord, frame)) % 256:02X}"


class Dcon(Driver):
    """`#04` asks module 4 for all its channels, and `>+05.123+04.153…` answers."""

    address: Annotated[int, Field(ge=0, le=255)] = 1
    checksum: bool = False
    channels: Count = 8
    timeout: Duration = 0.5

    def read(self, line: Line) -> list[Reading]:
        command = f"#{self.address:02X}"
        reply = line.ask(f"{command}{checksum(command) if self.checksum else ''}\r", end="\r")
        if self.checksum:
            if reply[-2:].upper() != checksum(reply[:-2]):
                raise BadReplyError("its checksum is wrong", reply)
            reply = reply[:-2]
        if reply.startswith("?"):
            raise BadReplyError("the module refused the command", reply)
        if not re.fullmatch(r">([+-][0-9.]+)+", reply):
            raise BadReplyError("it is not a list of values", reply)
        return [_reading(field) for field in re.findall(r"[+-][0-9.]+", reply)]


def _reading(field: str) -> Reading:
    if field in _FAULTS:
        return _FAULTS[field]
    if len(field) != _FIELD_WIDTH or field.count(".") != 1:
        raise BadReplyError("a field is not seven characters with a decimal point", field)
    return float(field)
