"""What every driver has: the keys of its section, and a way to turn a reply into readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...config.settings import Duration, Name, Section, SettingError
from .line import BadReplyError, Line
from .network import MODBUS_TCP, scheme_of


@dataclass(frozen=True)
class Fault:
    """A channel that gave no measurement.

    Args:
        reason: a few words for the journal, such as "open sensor".
    """

    reason: str


SIMULATOR_TAG = "hxlab-simulator"
"""What the name of every simulated port holds."""

Reading = float | Fault
Count = Annotated[int, Field(ge=1, le=512, strict=True)]


class Driver(Section):
    """One instrument. A subclass adds its own keys as fields, and implements `read`.

    The fields are the keys of its `[instruments.NAME]` section.

    Args:
        driver: the name that the driver is registered under.
        port: the serial port, such as "/dev/ttyUSB0" or "COM3", or any pyserial URL. For
            Modbus TCP it is "tcp://host:502".
        usb_serial: the serial number of a USB adapter, in place of `port`.
        baudrate: the line's speed, in bit/s.
        bytesize, stopbits: the data bits and the stop bits of a character.
        parity: "N" for none, "E" for even or "O" for odd.
        xonxoff, rtscts: whether to use software and hardware flow control.
        timeout: the longest wait for a reply: written as "0.5 s", and held in s.
        channels: how many readings `read` returns.
        fault_values: numbers that the instrument sends in place of a measurement.
        model, serial: the instrument's type and serial number, for the documents.
        calibrated, calibration_due: the dates of its last calibration and of its next.
    """

    driver: str
    port: Name | None = None
    usb_serial: Name | None = None
    baudrate: Annotated[int, Field(ge=50, le=12_000_000)] = 9600
    bytesize: Literal[7, 8] = 8
    parity: Literal["N", "E", "O"] = "N"
    stopbits: Literal[1, 2] = 1
    xonxoff: bool = False
    rtscts: bool = False
    timeout: Duration = 1.0
    channels: Count = 1
    fault_values: tuple[float, ...] = ()

    model: str | None = None
    serial: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    calibrated: date | None = None
    calibration_due: date | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.port is None) == (self.usb_serial is None):
            raise SettingError('give either port, such as "/dev/ttyUSB0" or "COM3", or usb_serial.')
        return self

    @property
    def place(self) -> str:
        """Where the instrument is plugged in, as the rig file says it."""
        return self.port or f"USB adapter {self.usb_serial}"

    @property
    def is_simulated(self) -> bool:
        """Whether the port is the simulator's, whichever process serves it."""
        return SIMULATOR_TAG in self.place

    @property
    def is_modbus_tcp(self) -> bool:
        """Whether the port speaks Modbus TCP, and so has no line settings."""
        return scheme_of(self.port) == MODBUS_TCP

    @property
    def framing(self) -> str:
        """The line settings in their usual short form, such as `9600 8N1`."""
        handshakes = " XON/XOFF" * self.xonxoff + " RTS/CTS" * self.rtscts
        return f"{self.baudrate} {self.bytesize}{self.parity}{self.stopbits}{handshakes}"

    def expecting(self, units: Mapping[int, str]) -> Self:
        """Return the driver told the rig file's unit of each channel, if its replies name one."""
        return self

    def start(self, line: Line) -> None:
        """Set the instrument up: before the first reading, and again after any failure."""

    def read(self, line: Line) -> list[Reading]:
        """Return one number or `Fault` for each channel, or raise `BadReplyError`."""
        raise NotImplementedError

    def measure(self, line: Line) -> list[Reading]:
        """Return what `read` gives, counted and with fault values picked out."""
        readings = self.read(line)
        if len(readings) != self.channels:
            raise BadReplyError(
                f"{len(readings)} values came where {self.channels} were expected",
                advice="Check channels, and that none is disabled in the instrument.",
            )
        return [self._screen(reading) for reading in readings]

    def _screen(self, reading: Reading) -> Reading:
        if isinstance(reading, Fault):
            return reading
        if not math.isfinite(reading) or reading in self.fault_values:
            return Fault(f"fault value {reading:.10g}")
        return float(reading)
