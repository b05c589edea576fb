"""A rig file's instruments, checked against its channels and sorted by port."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ...errors import InputError, suggest
from ..journal import TIME_COLUMNS
from ..rig import Rig
from ..rig.channels import LABELS
from .adapters import AdapterTracker
from .bus import Bus, Outcome, columns_of
from .driver import Driver
from .drivers import Dcon, Lines, Mensor, Modbus, Scpi, Vaisala
from .line import InstrumentError, PortError
from .network import MODBUS_TCP_PORT
from .port import device_of


def check_wiring(rig: Rig) -> None:
    """Refuse a rig file whose journal could not be reduced with it afterwards."""
    if not rig.instruments:
        raise InputError(
            f"{rig.name} names no instruments. Add an [instruments.NAME] section for each; "
            "`hxlab example live` writes a rig file to start from."
        )
    for name, instrument in rig.instruments.items():
        if not re.fullmatch(r"\w[\w-]*", name):
            message = "an instrument's name takes only letters, digits, _ and -. Rename it."
            raise rig.fault(message, "instruments", name)
        if instrument.is_modbus_tcp and not isinstance(instrument, Modbus):
            message = 'tcp:// is Modbus TCP. For a serial server, write "socket://host:port".'
            raise rig.fault(message, "instruments", name, "port")
    columns = columns_of(rig.instruments)
    for name, channel in rig.channels.items():
        known = TIME_COLUMNS if name in ("time", "date") else columns
        for column in (*channel.columns, *channel.reference_columns):
            if column not in known:
                advice = f"The journal's columns here are {_spans(rig)}. {suggest(column, known)}"
                raise rig.fault(f'no instrument gives "{column}". {advice}', "channels", name)
        if name not in LABELS:
            rig.signal(name)


def _spans(rig: Rig) -> str:
    return ", ".join(
        f"{name}.0" + (f" to {name}.{driver.channels - 1}" if driver.channels > 1 else "")
        for name, driver in rig.instruments.items()
    )


def share_ports(rig: Rig) -> list[dict[str, Driver]]:
    """Return the instruments of each port."""
    ports: dict[str, dict[str, Driver]] = {}
    for name, instrument in rig.instruments.items():
        try:
            neighbours = ports.setdefault(device_of(instrument), {})
        except InputError as error:
            raise rig.fault(str(error), "instruments", name, "port") from None
        for other_name, other in neighbours.items():
            if clash := _clash(instrument, other):
                message = f'it shares {other.place} with "{other_name}", {clash}'
                raise rig.fault(message, "instruments", name)
        neighbours[name] = instrument.expecting(_units_of(rig, name))
    return list(ports.values())


def _units_of(rig: Rig, instrument: str) -> dict[int, str]:
    """Return the unit of each of an instrument's channels that the rig file takes as it comes."""
    return {
        number: channel.unit
        for number, column in enumerate(columns_of({instrument: rig.instruments[instrument]}))
        for channel in rig.measured.values()
        if column in channel.columns and channel.unit and not channel.calibration
    }


def _clash(one: Driver, other: Driver) -> str | None:
    if one.framing != other.framing and not one.is_modbus_tcp:
        return f"but at {one.framing} against {other.framing}. Give both the same settings."
    if any(isinstance(each, Lines) and not each.poll for each in (one, other)):
        return "but a device that streams needs a port to itself. Check both ports."
    if one.driver == other.driver and isinstance(one, Scpi | Vaisala):
        return "but neither has an address, so both would read the same. Check both ports."
    for addressed in (Dcon, Mensor):
        if isinstance(one, addressed) and isinstance(other, addressed):
            same = one.address == other.address
            return "and its address too. Give each its own address." if same else None
    return None


@contextmanager
def open_buses(rig: Rig) -> Iterator[list[Bus]]:
    """Yield a bus for each port, and free the ports afterwards."""
    check_wiring(rig)
    with ExitStack() as stack:
        trackers: list[AdapterTracker] = []
        buses = [Bus(instruments, trackers) for instruments in share_ports(rig)]
        for bus in buses:
            stack.callback(bus.close)
        yield buses


def read_once(buses: list[Bus]) -> dict[str, Outcome]:
    """Return each instrument's readings, or what kept it from giving any."""
    checks = [bus.check() for bus in buses]
    return {name: outcome for check in checks for name, outcome in check.result().items()}


def require_answers(rig: Rig, buses: list[Bus]) -> None:
    """Raise unless every port opens and every instrument answers."""
    for bus in buses:  # a missing port is told at once, without waiting on the others' timeouts
        try:
            bus.port.connect()
        except PortError as error:
            raise refusal(rig, next(iter(bus.instruments)), error) from None
    for name, outcome in read_once(buses).items():
        if isinstance(outcome, InstrumentError):
            raise refusal(rig, name, outcome)


def refusal(rig: Rig, name: str, error: InstrumentError) -> InputError:
    """Return the error that tells why an instrument cannot be read, and what to check."""
    instrument = rig.instruments[name]
    has_line = not (isinstance(error, PortError) or instrument.is_modbus_tcp)
    place = f"{instrument.place} at {instrument.framing}" if has_line else instrument.place
    advice = error.advice
    if has_line and re.fullmatch(f"socket://.*:{MODBUS_TCP_PORT}", instrument.place):
        advice = "That port number is Modbus TCP's: for that, write tcp:// in place of socket://."
    return rig.fault(f"{place}: {error}. {advice}".strip(), "instruments", name)
