"""One serial port through pyserial: held exclusively, and found again after it is unplugged."""

import errno
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from ...config.operating_system import hold_port_exclusively, port_identity
from .adapters import Adapter, AdapterTracker, adapter_numbered, adapters_among
from .driver import Driver
from .line import PortError
from .network import NETWORK_SCHEMES, RFC_2217, address_of, scheme_of

# pyserial reconfigures the port whenever its timeout is set, so it keeps one short one.
_POLL_S = 0.02
_MOST_BYTES_A_READ = 8192
_LONGEST_RECONNECT_PAUSE_S = 2.0
# Listing the ports is quick on one system and slow on another, so it gets a share of the time.
_LISTING_SHARE = 0.01
_LONGEST_LISTING_PAUSE_S = 5.0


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


def list_ports() -> list[ListPortInfo]:
    """Return this computer's serial ports."""
    return sorted(comports())


def _adapters() -> list[Adapter]:
    try:
        return adapters_among(comports())
    except Exception as error:  # pyserial trips over an adapter that goes while it is listed
        raise PortError("ports cannot be listed", repr(error), "Try again.") from error


def device_of(instrument: Driver) -> str:
    """Return a name that is the same for all instruments on one port, however they spell it."""
    if instrument.port is None:
        try:
            return port_identity(adapter_numbered(instrument.usb_serial or "", _adapters()).device)
        except PortError:
            return instrument.place
    if (scheme := scheme_of(instrument.port)) in NETWORK_SCHEMES:
        return f"{scheme}://{address_of(instrument.port)}"
    return port_identity(instrument.port)


class Port:
    """The wire of a `Line`. Whatever pyserial raises comes out as a `PortError`.

    Args:
        settings: an instrument on the port.
        trackers: one list for all the ports of a rig, so that none takes another's adapter.
    """

    def __init__(self, settings: Driver, trackers: list[AdapterTracker] | None = None) -> None:
        self._settings = settings
        self._tracker = AdapterTracker(settings, [] if trackers is None else trackers)
        self._serial: serial.Serial | None = None
        self._unread = b""
        self._backoff = Backoff(_LONGEST_RECONNECT_PAUSE_S)
        self._next_listing = 0.0
        self._cancelled = threading.Event()
        self._trouble = PortError("port closed", "", "")

    def connect(self) -> None:
        """Open the port unless it is open. After a failure, attempts are spaced out."""
        if self._settings.is_modbus_tcp:
            # A gateway hangs up on a client that is idle. That need not cost a scan.
            with suppress(PortError):
                self._unread = self.read(wait=False)
        if self._serial is not None:
            return
        if not self._backoff.is_due:
            raise self._trouble.with_traceback(None)
        try:
            self._open_own_device()
        except PortError as error:
            self.close()
            self._trouble = error
            self._backoff.failed()
            raise
        self._backoff.reset()

    def look_for_twins(self) -> None:
        """Now and then, see whether an adapter like this one has been plugged in beside it."""
        if self._tracker.own and (began := time.monotonic()) >= self._next_listing:
            with suppress(PortError):
                self._tracker.notice(_adapters())
            pause = (time.monotonic() - began) / _LISTING_SHARE
            self._next_listing = began + min(pause, _LONGEST_LISTING_PAUSE_S)

    def hang_up(self) -> None:
        """End a network connection, which stays open and silent if its far end has restarted."""
        if scheme_of(self._settings.port) in NETWORK_SCHEMES:
            self.close()

    def read(self, *, wait: bool) -> bytes:
        with self._in_use() as port:
            data, self._unread = self._unread or (port.read(1) if wait else b""), b""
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
        port, self._serial, self._unread = self._serial, None, b""
        if port is not None:
            with suppress(Exception):  # a port that is gone may refuse even this
                port.close()

    def _open_own_device(self) -> None:
        if scheme_of(self._settings.port) in NETWORK_SCHEMES:
            self._serial = _open(self._settings.place, self._settings)
            return
        device = self._tracker.find(before := _adapters())
        self._serial = _open(device, self._settings)
        # A URL such as hwgrep:// chooses a device, and could choose another the next time.
        self._tracker.opened(self._serial.port or device, before, _adapters())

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
    scheme = scheme_of(device)
    # A pseudo-terminal has no wire, and refuses to be opened twice with seven bits or a parity.
    wired = not re.match(r"/dev/(pts/|ttys\d)", os.path.realpath(device))
    try:
        port = serial.serial_for_url(
            f"socket://{address_of(device)}" if settings.is_modbus_tcp else device,
            baudrate=settings.baudrate,
            bytesize=settings.bytesize if wired else 8,
            parity=settings.parity if wired else "N",
            stopbits=settings.stopbits,
            xonxoff=settings.xonxoff,
            rtscts=settings.rtscts,
            timeout=_POLL_S,
            # pyserial refuses one for RFC 2217, where its socket has a timeout of its own.
            write_timeout=None if scheme == RFC_2217 else settings.timeout,
            exclusive=True,
        )
    except Exception as error:
        raise _explain(error, device) from error
    if wired and not scheme:
        hold_port_exclusively(port.fileno)  # pyserial's own lock binds only those who ask for it
    return port


def _explain(error: Exception, device: str) -> PortError:
    code, text = getattr(error, "errno", None), str(error)
    if scheme_of(device) in NETWORK_SCHEMES:
        return _explain_network(error)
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


def _explain_network(error: Exception) -> PortError:
    if isinstance(cause := error.__context__, OSError):
        advice = "Check the address, and that the server is on and has no other client."
        return PortError("no connection", cause.strerror or str(cause), advice)
    # pyserial goes on to list its telnet options.
    detail = re.sub(r":? (?:\[|dict_values).*", "", str(error))
    advice = (
        "Check the URL and the line settings. A server that only passes bytes on takes socket://, "
        "and some RFC 2217 servers need ?ign_set_control after the port number."
    )
    return PortError("port cannot be opened", detail, advice)
