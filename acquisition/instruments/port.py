"""One serial port through pyserial: held exclusively, and found again after it is unplugged."""

import errno
import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial
from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from ...errors import suggest
from .driver import Driver
from .line import InstrumentError

# pyserial reconfigures the port whenever its timeout is set, so it keeps one short one.
_POLL_S = 0.02
_MOST_BYTES_A_READ = 8192
_LONGEST_RECONNECT_PAUSE_S = 2.0


class PortError(InstrumentError):
    """The port itself cannot be used, so no instrument on it can."""


class Backoff:
    """Pauses between attempts that double from a tenth of a second up to `longest`."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._pause = self._next_attempt = 0.0

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_attempt

    def failed(self, least: float = 0.1) -> None:
        self._pause = min(max(2 * self._pause, least), self._longest)
        self._next_attempt = time.monotonic() + self._pause

    def reset(self) -> None:
        self._pause = self._next_attempt = 0.0


@dataclass(frozen=True)
class _Adapter:
    """A USB adapter, by what stays the same when it comes back under another name."""

    serial_number: str
    location: str | None = None

    def find(self) -> str:
        ports = [port for port in comports() if port.serial_number == self.serial_number]
        if self.location:
            # The ports of one adapter share its number, and so do cheap copies of a chip.
            interface = _interface(self.location)
            ports = [port for port in ports if _interface(port.location) == interface]
            ports = [port for port in ports if port.location == self.location] or ports
        if len(ports) > 1:
            names = " and ".join(port.device for port in ports)
            raise PortError("several adapters", f"{names} share the number", "Name it by port.")
        if not ports:
            present = [port.serial_number for port in comports() if port.serial_number]
            advice = suggest(self.serial_number, present) if present else "Plug it in."
            raise PortError("no such port", f"no USB adapter is {self.serial_number}", advice)
        return ports[0].device


def _interface(location: str | None) -> str:
    return (location or "").partition(":")[2]


def list_ports() -> list[ListPortInfo]:
    """Return this computer's serial ports."""
    return sorted(comports())


def device_of(instrument: Driver) -> str:
    """Return a name that is the same for all instruments on one port, however they spell it."""
    if instrument.port is None:
        try:
            return _Adapter(instrument.usb_serial or "").find()
        except PortError:
            return instrument.place
    if "://" in instrument.port:
        return instrument.port
    return instrument.port.upper() if sys.platform == "win32" else os.path.realpath(instrument.port)


class Port:
    """The wire of a `Line`. Whatever pyserial raises comes out as a `PortError`."""

    def __init__(self, settings: Driver) -> None:
        self._settings = settings
        self._adapter = _Adapter(settings.usb_serial) if settings.usb_serial else None
        self._serial: serial.Serial | None = None
        self._backoff = Backoff(_LONGEST_RECONNECT_PAUSE_S)
        self._cancelled = threading.Event()
        self._trouble = PortError("port closed", "", "")

    def connect(self) -> None:
        """Open the port unless it is open. After a failure, attempts are spaced out."""
        if self._serial is not None:
            return
        if not self._backoff.is_due:
            raise self._trouble.with_traceback(None)
        try:
            device = self._adapter.find() if self._adapter else self._settings.place
            self._serial = _open(device, self._settings)
        except PortError as error:
            self._trouble = error
            self._backoff.failed()
            raise
        self._backoff.reset()
        self._adapter = _adapter_at(device) or self._adapter

    def read(self, *, wait: bool) -> bytes:
        with self._in_use() as port:
            data = port.read(1) if wait else b""
            while len(data) < _MOST_BYTES_A_READ and (waiting := port.in_waiting):
                data += port.read(waiting)
            return data

    def write(self, data: bytes) -> None:
        with self._in_use() as port:
            port.write(data)

    def cancel(self) -> None:
        """From another thread, make any wait on this port end."""
        self._cancelled.set()

    def close(self) -> None:
        port, self._serial = self._serial, None
        if port is not None:
            with suppress(Exception):  # a port that is gone may refuse even this
                port.close()

    @contextmanager
    def _in_use(self) -> Iterator[serial.Serial]:
        if self._serial is None or self._cancelled.is_set():
            raise PortError("port closed", "", "")
        try:
            yield self._serial
        except Exception as error:
            # An unplugged port claims to be open and raises SerialException, OSError or
            # termios.error. Holding on to it would make the adapter come back under a new name.
            self.close()
            raise PortError("port lost", str(error), "Check the cable.") from error


def _open(device: str, settings: Driver) -> serial.Serial:
    # A pseudo-terminal has no wire, and refuses to be opened twice with seven bits or a parity.
    wired = not re.match(r"/dev/(pts/|ttys\d)", os.path.realpath(device))
    try:
        port = serial.serial_for_url(
            device,
            baudrate=settings.baudrate,
            bytesize=settings.bytesize if wired else 8,
            parity=settings.parity if wired else "N",
            stopbits=settings.stopbits,
            xonxoff=settings.xonxoff,
            rtscts=settings.rtscts,
            timeout=_POLL_S,
            write_timeout=settings.timeout,
            exclusive=True,
        )
    except Exception as error:
        raise _explain(error, device) from error
    if wired and "://" not in device:
        _bar_other_programs(port)
    return port


def _bar_other_programs(port: serial.Serial) -> None:
    """pyserial's lock binds only programs that ask for it; this one binds all but root."""
    if sys.platform != "win32":
        import fcntl
        import termios

        with suppress(OSError):
            fcntl.ioctl(port.fileno(), termios.TIOCEXCL)


def _adapter_at(device: str) -> _Adapter | None:
    path = os.path.realpath(device)
    for port in comports():
        if port.serial_number and port.device in (device, path):
            return _Adapter(port.serial_number, port.location)
    return None


def _explain(error: Exception, device: str) -> PortError:
    code, text = getattr(error, "errno", None), str(error)
    # Windows has no permissions on ports: "access is denied" means that another program has it.
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in text:
        return PortError("port busy", "", "Close the other program that has it open.")
    if code in (errno.EACCES, errno.EPERM):
        advice = "Join the port's group (usually dialout), then log in again."
        return PortError("no permission", "", advice)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        present = ", ".join(port.device for port in list_ports()[:8]) or "none"
        return PortError("no such port", "", f"Plug it in, or correct port. Ports here: {present}.")
    return PortError("port cannot be opened", text, "Check that it is a serial port.")
