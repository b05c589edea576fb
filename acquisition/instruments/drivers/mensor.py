"""Mensor CPT6010 and CPT61xx pressure transducers."""

import re
from typing import Annotated

from pydantic import Field

from ..driver import Driver, Reading
from ..line import BadReplyError, Line
from .text import NUMBER


class Mensor(Driver):
    """`#1?` asks transducer 1, and `1 14.6959` answers, in whatever unit it is set to."""

    address: Annotated[str, Field(pattern="^[0-9A-Z]$", coerce_numbers_to_str=True)] = "1"
    channels: Annotated[int, Field(ge=1, le=1)] = 1

    def read(self, line: Line) -> list[Reading]:
        reply = line.ask(f"#{self.address}?\r")
        if not (match := re.fullmatch(rf"{self.address} +({NUMBER})", reply)):
            raise BadReplyError(f"it is not a pressure from address {self.address}", reply)
        return [float(match[1])]
