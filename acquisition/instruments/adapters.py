"""Which USB adapter is which, when names are handed out anew and serial numbers repeat.

A name says nothing once an adapter has been unplugged. A serial number is believed only while no
second adapter has shown it. Adapters that look the same are told apart by their USB sockets.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from serial.tools.list_ports_common import ListPortInfo

from ...config.operating_system import port_identity
from ...errors import suggest
from .driver import Driver
from .line import PortError


@dataclass(frozen=True)
class Adapter:
    """One port of a USB adapter. `interface` tells the ports of one adapter apart."""

    device: str
    product: tuple[int | None, int | None]
    serial_number: str
    socket: str
    interface: str

    @property
    def has_own_number(self) -> bool:
        """Whether its number is more than what a chip is made with, such as 0001 or 12345678."""
        digits = self.serial_number.upper().lstrip("0")
        return not (re.fullmatch(r"\d{0,2}", digits) or "123456789ABCDEF".startswith(digits))

    def looks_like(self, other: "Adapter") -> bool:
        marks = (self.product, self.serial_number, self.interface)
        return marks == (other.product, other.serial_number, other.interface)


def adapters_among(ports: Iterable[ListPortInfo]) -> list[Adapter]:
    """Return those of a computer's ports that are on USB."""
    ports = list(ports)
    at_location = Counter(port.location for port in ports if port.location)
    adapters = []
    for port in ports:
        socket, _, interface = (port.location or "").partition(":")
        if at_location[port.location or ""] > 1:  # macOS does not number an adapter's ports
            interface = port.device
        product = getattr(port, "vid", None), getattr(port, "pid", None)
        if port.serial_number or socket or any(product):
            number = port.serial_number or ""
            adapters.append(Adapter(port.device, product, number, socket, interface))
    return adapters


def adapter_at(name: str, present: Iterable[Adapter]) -> Adapter | None:
    """Return the adapter that has this port name at present, if one has."""
    # macOS gives each port two names, and lists only the second.
    wanted = port_identity(name).replace("/dev/tty.", "/dev/cu.")
    return next((each for each in present if port_identity(each.device) == wanted), None)


def adapter_numbered(serial_number: str, present: Sequence[Adapter]) -> Adapter:
    """Return the one adapter that has this serial number."""
    found = [each for each in present if each.serial_number == serial_number]
    if len(found) > 1:
        raise PortError("several adapters", f"{_names(found)} share the number", "Name it by port.")
    if not found:
        numbers = [each.serial_number for each in present if each.serial_number]
        advice = suggest(serial_number, numbers) if numbers else "Plug it in."
        raise PortError("no such port", f"no USB adapter is {serial_number}", advice)
    return found[0]


def _names(adapters: Iterable[Adapter]) -> str:
    return " and ".join(each.device for each in adapters)


class AdapterTracker:
    """Follows the adapter that a port was first opened on, and takes no other for it.

    Args:
        settings: an instrument on the port.
        rig: the trackers of all the rig's ports, which this one joins.
    """

    def __init__(self, settings: Driver, rig: list["AdapterTracker"]) -> None:
        self.own: Adapter | None = None
        self._settings = settings
        self._rig = rig
        self._has_twin = False
        self._sockets_of_twins: set[str] | None = None
        """Where its twins were when it was first missed; None while it has not been."""
        rig.append(self)

    def find(self, present: Sequence[Adapter]) -> str:
        """Return the name to open, or raise a `PortError` that says why there is none."""
        if self.own is None:
            return self._first_name(present)
        self.notice(present)
        if found := self._recognise(present):
            return found.device
        twins = self._alike(present)
        if self._sockets_of_twins is None:
            self._sockets_of_twins = {each.socket for each in twins} - {self.own.socket}
        raise self._doubt(self.own, twins) if twins else _absence(self.own, present)

    def opened(self, name: str, before: Sequence[Adapter], after: Sequence[Adapter]) -> None:
        """Adopt the adapter just opened, given those present before and after the opening."""
        adapter = adapter_at(name, after)
        if adapter_at(name, before) not in (adapter, None):
            raise PortError("port lost", f"{name} changed as it was opened", "Check the cable.")
        self.own, self._sockets_of_twins = adapter, None
        self.notice(after)

    def notice(self, present: Sequence[Adapter]) -> None:
        """Remember it for good if two adapters look like this one."""
        self._has_twin |= len(self._alike(present)) > 1

    def _alike(self, present: Sequence[Adapter]) -> list[Adapter]:
        return [each for each in present if self.own and each.looks_like(self.own)]

    def _recognise(self, present: Sequence[Adapter]) -> Adapter | None:
        own, alike = self.own, self._alike(present)
        if own is None or not alike:
            return None
        if len(alike) == 1 and not self._has_twin and (own.has_own_number or not own.socket):
            return alike[0]
        by_socket = {each.socket: each for each in alike if each.socket}
        # A twin that has left its socket since this one went may be what is in this one's now.
        twins_stayed = (self._sockets_of_twins or set()) <= by_socket.keys()
        return by_socket.get(own.socket) if twins_stayed else None

    def _first_name(self, present: Sequence[Adapter]) -> str:
        name = self._settings.port or self._name_by_number(present)
        # With a port missing from the start, another port's adapter may come back under its name.
        if adapter := adapter_at(name, present):
            for other in self._rig:
                if other._may_own(adapter, present):
                    detail = f"{name} may be the one that was {other._settings.place}"
                    raise PortError("adapter in doubt", detail, "Plug both in, and start again.")
        return name

    def _may_own(self, adapter: Adapter, present: Sequence[Adapter]) -> bool:
        is_in_place = self.own in present and self._sockets_of_twins is None
        own = self.own if is_in_place else self._recognise(present)
        return bool(self._alike([adapter])) and own in (adapter, None)

    def _name_by_number(self, present: Sequence[Adapter]) -> str:
        number = self._settings.usb_serial or ""
        self._has_twin |= sum(each.serial_number == number for each in present) > 1
        adapter = adapter_numbered(number, present)
        if self._has_twin:
            raise PortError("several adapters", f"two have had {number}", "Name it by port.")
        return adapter.device

    def _doubt(self, own: Adapter, twins: Sequence[Adapter]) -> PortError:
        # An event holds no advice, and here the operator cannot guess what to do.
        sockets = sorted({own.socket, *(self._sockets_of_twins or ())})
        if not own.socket:
            remedy = "check the cables and start the logger again"
        elif any(each.socket == own.socket for each in twins):
            remedy = f"plug each back into its own USB socket, {' and '.join(sockets)}"
        else:
            remedy = f"plug this one back into USB socket {own.socket}"
        detail = f"{_names(twins)} may be another of the same kind: {remedy}"
        return PortError("adapter in doubt", detail, "")


def _absence(own: Adapter, present: Sequence[Adapter]) -> PortError:
    if adapter_at(own.device, present):
        detail = f"{own.device} is now a different one: to use that, start the logger again"
        return PortError("another adapter", detail, "")
    return PortError("no such port", f"the adapter that was {own.device} is unplugged", "")
