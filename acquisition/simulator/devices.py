"""The instruments' side of each protocol."""

import math
import struct
from collections.abc import Callable
from enum import StrEnum
from functools import partial

from ...errors import InputError, suggest
from ..instruments.driver import Driver
from ..instruments.drivers import Dcon, Lines, Mensor, Modbus, Scpi, Vaisala
from ..instruments.drivers.dcon import checksum
from ..instruments.drivers.modbus_frames import TCP_HEADER, rtu_frame, tcp_frame

Sensors = Callable[[], list[float]]
"""Gives an instrument's channels at this moment; NaN for an open sensor."""
Device = Callable[[bytes], bytes]
"""Gives the reply to a request, which is empty if the request is for another device."""

RTU_REQUEST_BYTES = 8
TCP_REQUEST_BYTES = 12


class Trouble(StrEnum):
    """What can be made to go wrong."""

    SILENCE = "silence"
    LATE = "late"
    TORN = "torn"
    NOISE = "noise"
    OPEN = "open"
    UNPLUG = "unplug"


def parse_trouble(name: str) -> Trouble:
    if name not in list(Trouble):
        raise InputError(f'There is no fault "{name}". {suggest(name, Trouble)}')
    return Trouble(name)


def make_device(settings: Driver, sensors: Sensors) -> Device:
    """Return the simulated instrument of a section of the rig file."""
    match settings:
        case Lines(pattern=str()) | Vaisala(pattern=str()):
            raise InputError("the simulator cannot write lines to fit a pattern. Leave it out.")
        case Dcon():
            return partial(_dcon, settings, sensors)
        case Modbus():
            return partial(_modbus, settings, sensors)
        case Scpi():
            return partial(_scpi, settings, sensors)
        case Vaisala():
            return partial(_vaisala, settings, sensors)
        case Mensor():
            return partial(_mensor, settings, sensors)
        case Lines():
            return partial(_lines, settings, sensors)
    raise InputError(f'the simulator has no model of "{settings.driver}". Use a built-in driver.')


def _dcon(settings: Dcon, sensors: Sensors, request: bytes) -> bytes:
    def framed(text: str) -> bytes:
        return f"{text}{checksum(text) if settings.checksum else ''}\r".encode()

    if request != framed(f"#{settings.address:02X}"):
        return b""
    return framed(">" + "".join(map(_dcon_field, sensors())))


def _dcon_field(value: float) -> str:
    if math.isnan(value):
        return "+888888"
    fields = (f"{value:+07.{decimals}f}" for decimals in (3, 2, 1))
    return next((field for field in fields if len(field) == 7), "+999999")


def _modbus(settings: Modbus, sensors: Sensors, request: bytes) -> bytes:
    body = request[TCP_HEADER.size :] if settings.is_modbus_tcp else request[:-2]

    def framed(body: bytes) -> bytes:
        transaction = int.from_bytes(request[:2])
        return tcp_frame(body, transaction) if settings.is_modbus_tcp else rtu_frame(body)

    def asks_for(first: int, count: int) -> bool:
        return request == framed(settings.request_for(first, count))

    if asks_for(settings.first_register, settings.channels * settings.words):
        data = b"".join(_registers(settings, value / settings.scale) for value in sensors())
    elif settings.error_register is not None and asks_for(settings.error_register, 1):
        data = bytes(2)
    else:
        return b""
    return framed(body[:2] + bytes([len(data)]) + data)


def _registers(settings: Modbus, value: float) -> bytes:
    try:
        raw = settings.layout.pack(value if settings.type == "float32" else round(value))
    except (ValueError, struct.error):
        fault = int(settings.fault_values[0]) if settings.fault_values else -1
        raw = (fault % 256**settings.layout.size).to_bytes(settings.layout.size)
    return raw if settings.word_order == "big" else raw[2:] + raw[:2]


def _scpi(settings: Scpi, sensors: Sensors, request: bytes) -> bytes:
    match request.strip():
        case b"*IDN?":
            reply = "HEWLETT-PACKARD,34970A,0,13-2-2"
        case b"SYST:ERR?":
            reply = '+0,"No error"'
        case b"READ?":
            ascending = sorted(
                (number, value / 1000 if number in settings.current else value)  # mA, sent in A
                for number, value in zip(settings.scanned, sensors(), strict=True)
            )
            reply = ",".join(f"{9.9e37 if math.isnan(x) else x:+.8E}" for _, x in ascending)
        case _:
            return b""
    return f"{reply}\r\n".encode()


def _vaisala(settings: Vaisala, sensors: Sensors, request: bytes) -> bytes:
    match request.strip():
        case b"S":
            return b"S\r\n>"
        case b"UNIT":
            return f"UNIT\r\nP : {settings.expected_unit(0)}\r\n>".encode()
        case b"SEND":
            fields = ("****.**" if math.isnan(value) else f"{value:.2f}" for value in sensors())
            # With no unit, since the numbers are in whichever the rig file names.
            return f"SEND\r\n{' '.join(fields)}\r\n>".encode()
    return b""


def _mensor(settings: Mensor, sensors: Sensors, request: bytes) -> bytes:
    if request != f"#{settings.address}?\r".encode():
        return b""
    [value] = sensors()
    return b"" if math.isnan(value) else f"{settings.address} {value:.4f}\r\n".encode()


def _lines(settings: Lines, sensors: Sensors, request: bytes) -> bytes:
    """A streaming device is given an empty request whenever a record is due."""
    if request.strip() != (settings.poll or "").strip().encode():
        return b""
    record = (settings.delimiter or ",").join(f"{value:.4f}" for value in sensors())
    return f"{record}{settings.terminator}".encode()
