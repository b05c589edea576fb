"""Modbus RTU modules and transmitters. pymodbus builds and checks the frames."""

import struct
import time
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ....config.settings import Duration, SettingError
from ..driver import Driver, Fault, Reading
from ..line import WRONG_BAUD_RATE, BadReplyError, Line

_Register = Annotated[int, Field(ge=0, le=0xFFFF)]
_MOST_REGISTERS = 125
_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_USUAL_FAULTS = {
    "int16": (0x7FFF, 0x8000),
    "uint16": (0xFFFF,),
    "int32": (0x7FFF_FFFF, 0x8000_0000),
    "uint32": (0xFFFF_FFFF,),
}
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal register",
    3: "illegal value",
    4: "device failure",
}


class Modbus(Driver):
    """`channels` values of one `type`, in consecutive registers from `first_register`."""

    address: Annotated[int, Field(ge=1, le=247)] = 1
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
            raise SettingError("one request cannot reach so many. Split the section.", "channels")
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
        from pymodbus.framer import FramerRTU
        from pymodbus.pdu import DecodePDU
        from pymodbus.pdu import register_message as messages

        kinds = {
            "input": messages.ReadInputRegistersRequest,
            "holding": messages.ReadHoldingRegistersRequest,
        }
        request = kinds[self.register_kind](address=first, count=count, dev_id=self.address)
        framer = FramerRTU(DecodePDU(is_server=False))
        # Frames are told apart by a pause of 3.5 characters, and of 1.75 ms at the least.
        time.sleep(max(3.5 * 11 / self.baudrate, 0.00175))
        line.request(sent := framer.buildFrame(request))
        # Some two-wire adapters hear themselves, so the request comes back before the reply.
        while (frame := line.read_frame(partial(_frame_length, sent))) == sent:
            pass
        if not framer.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
            raise BadReplyError("its CRC is wrong", advice=WRONG_BAUD_RATE)
        if frame[:2] == bytes([self.address, request.function_code | 0x80]):
            raise BadReplyError(
                f"exception {frame[2]}, {_EXCEPTIONS.get(frame[2], 'see its manual')}",
                advice="Check register (counted from 0), register_kind and channels.",
            )
        if frame[:3] != bytes([self.address, request.function_code, 2 * count]):
            raise BadReplyError(f"it answers another request: {frame[:3].hex(' ')}")
        return list(framer.decoder.decode(frame[1:-2]).registers)


def _frame_length(sent: bytes, data: bytes) -> int | None:
    """Address, function and a byte count or exception code come first; two CRC bytes last."""
    if sent.startswith(data[: len(sent)]):
        return len(sent)
    if len(data) < 3:
        return None
    return 5 if data[1] & 0x80 else 5 + data[2]
