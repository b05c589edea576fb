"""Modbus modules and transmitters, on a serial line or behind a Modbus TCP gateway."""

import struct
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ....config.settings import Duration, SettingError
from ..driver import Driver, Fault, Reading
from ..line import BadReplyError, Line
from .modbus_frames import ask_over_rtu, ask_over_tcp, reply_heads

_Register = Annotated[int, Field(ge=0, le=0xFFFF)]
_MOST_REGISTERS = 125
_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_USUAL_FAULTS = {
    "int16": (0x7FFF, 0x8000),
    "uint16": (0xFFFF,),
    "int32": (0x7FFF_FFFF, 0x8000_0000),
    "uint32": (0xFFFF_FFFF,),
}
_FUNCTIONS = {"holding": 3, "input": 4}
_CHECK_REGISTERS = "Check register (counted from 0), register_kind and channels."
_CHECK_BEHIND_GATEWAY = "Check address, the device's power and cable, and the gateway's settings."
_EXCEPTIONS = {
    1: ("illegal function", _CHECK_REGISTERS),
    2: ("illegal register", _CHECK_REGISTERS),
    3: ("illegal value", _CHECK_REGISTERS),
    4: ("device failure", _CHECK_REGISTERS),
    6: ("device busy", "Try again, or lengthen the interval."),
    10: ("the gateway has no path to it", _CHECK_BEHIND_GATEWAY),
    11: ("it does not answer the gateway", _CHECK_BEHIND_GATEWAY),
}


class Modbus(Driver):
    """`channels` values of one `type`, in consecutive registers from `first_register`."""

    address: Annotated[int, Field(ge=0, le=255)] = 1
    first_register: _Register = Field(default=0, alias="register")
    register_kind: Literal["input", "holding"] = "input"
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "int16"
    word_order: Literal["big", "little"] = "big"
    scale: float = 1.0
    error_register: _Register | None = None
    timeout: Duration = 0.5

    @model_validator(mode="before")
    @classmethod
    def _usual_fault_values(cls, section: Any) -> Any:
        if not isinstance(section, Mapping):
            return section
        return {"fault_values": _USUAL_FAULTS.get(str(section.get("type", "int16")), ()), **section}

    @model_validator(mode="after")
    def _readable(self) -> Self:
        count = self.channels * self.words
        if count > _MOST_REGISTERS or self.first_register + count > 0x10000:
            text = "one request cannot read so many registers. Split the section in two."
            raise SettingError(text, "channels")
        if not (self.is_modbus_tcp or 1 <= self.address <= 247):
            raise SettingError("on a serial line it must be 1 to 247. Check it.", "address")
        if self.scale == 0:
            raise SettingError("a scale of 0 would make every reading 0. Check it.", "scale")
        if self.xonxoff:
            raise SettingError("XON/XOFF would swallow bytes of a frame. Remove it.", "xonxoff")
        return self

    @property
    def layout(self) -> struct.Struct:
        """One value, with its high word first."""
        return struct.Struct(_FORMATS[self.type])

    @property
    def words(self) -> int:
        return self.layout.size // 2

    def request_for(self, first: int, count: int) -> bytes:
        """Return the request for so many registers, without the frame around it."""
        return struct.pack(">BBHH", self.address, _FUNCTIONS[self.register_kind], first, count)

    def read(self, line: Line) -> list[Reading]:
        registers = self._read_registers(line, self.first_register, self.channels * self.words)
        if self.error_register is not None:
            [bits] = self._read_registers(line, self.error_register, 1)
            if bits:
                return [Fault(f"error bits {bits:#06x}")] * self.channels
        starts = range(0, len(registers), self.words)
        return [self._decode(registers[at : at + self.words]) for at in starts]

    def measure(self, line: Line) -> list[Reading]:
        """Scale last, since fault values are given as the registers hold them."""
        return [
            reading if isinstance(reading, Fault) else reading * self.scale
            for reading in super().measure(line)
        ]

    def _decode(self, words: list[int]) -> Reading:
        ordered = words if self.word_order == "big" else words[::-1]
        raw = struct.pack(f">{len(words)}H", *ordered)
        [value] = self.layout.unpack(raw)
        if self.type == "float32":
            return float(f"{value:.7g}")  # further digits are an artefact of widening it
        # Manuals give a signed register's fault value as 0x8000 as often as −32768.
        if int.from_bytes(raw) in self.fault_values:
            return Fault(f"fault value 0x{raw.hex().upper()}")
        return value

    def _read_registers(self, line: Line, first: int, count: int) -> list[int]:
        request = self.request_for(first, count)
        if self.is_modbus_tcp:
            reply = ask_over_tcp(line, request)
        else:
            reply = ask_over_rtu(line, request, self.baudrate)
        answer, refusal = reply_heads(request)
        if reply.startswith(refusal):
            meaning, advice = _EXCEPTIONS.get(reply[2], ("see its manual", _CHECK_REGISTERS))
            raise BadReplyError(f"exception {reply[2]}, {meaning}", advice=advice)
        if not reply.startswith(answer) or len(reply) != len(answer) + 2 * count:
            raise BadReplyError(f"it answers another request: {reply[:3].hex(' ')}")
        return list(struct.unpack(f">{count}H", reply[len(answer) :]))
