"""Simulated instruments served on ports of their own, one thread for each port."""

import math
import random
import re
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...config.operating_system import has_pseudo_terminals
from ...errors import InputError
from ..clock import Clock
from ..instruments.bus import columns_of
from ..instruments.driver import SIMULATOR_TAG, Driver
from ..instruments.drivers import Lines, Modbus
from ..instruments.drivers.modbus_frames import is_rtu_frame
from ..instruments.network import MODBUS_TCP
from ..instruments.wiring import check_wiring, share_ports
from ..rig import Rig
from .coil import Coil
from .devices import (
    RTU_REQUEST_BYTES,
    TCP_REQUEST_BYTES,
    Device,
    Trouble,
    make_device,
    parse_trouble,
)
from .endpoints import Endpoint, PseudoTerminal, Socket
from .rig_copy import with_ports

_TICK_S = 0.05
_UNPLUGGED_S = 0.5
_LATE_IN_TIMEOUTS = 1.5


@dataclass(frozen=True)
class Simulation:
    """`rig` is the rig file that was given, with the simulated ports in place of its own."""

    rig: Rig
    coil: Coil


@contextmanager
def simulate(
    rig: Rig,
    clock: Clock,
    *,
    troubles: Collection[str] = (),
    trouble_rate: float = 0.01,
    sockets: bool = False,
) -> Iterator[Simulation]:
    """Serve a rig's instruments until the block ends. A trouble hits `trouble_rate` of replies.

    The ports are pseudo-terminals, but with `sockets`, for Modbus TCP, or where there are none.
    """
    check_wiring(rig)
    coil, ports = Coil(rig), share_ports(rig)
    possible, stop = tuple(map(parse_trouble, troubles)), threading.Event()

    def reading(column: str, noise: float) -> float:
        return coil.read(column, clock.elapsed(), noise)

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=f"{SIMULATOR_TAG}-")))
        servers, new_ports = [], {}
        for instruments in ports:
            endpoint = _endpoint(instruments, folder, sockets=sockets)
            stack.enter_context(closing(endpoint))
            servers.append(_Server(rig, instruments, endpoint, reading, possible, trouble_rate))
            for each in instruments.values():
                new_ports[each.port or each.usb_serial] = endpoint.port
        threads = stack.enter_context(ThreadPoolExecutor(len(servers), "simulator"))
        stack.callback(stop.set)
        serving = [threads.submit(server.serve, stop) for server in servers]
        yield Simulation(with_ports(rig, new_ports), coil)
    for server in serving:
        server.result()


def _endpoint(instruments: Mapping[str, Driver], folder: Path, *, sockets: bool) -> Endpoint:
    if any(each.is_modbus_tcp for each in instruments.values()):
        return Socket(MODBUS_TCP)
    if sockets or not has_pseudo_terminals():
        return Socket()
    return PseudoTerminal(folder / "+".join(instruments))


class _Server:
    """The devices on one port."""

    def __init__(
        self,
        rig: Rig,
        instruments: Mapping[str, Driver],
        endpoint: Endpoint,
        reading: Callable[[str, float], float],
        troubles: tuple[Trouble, ...],
        trouble_rate: float,
    ) -> None:
        self._settings = list(instruments.values())
        self._endpoint = endpoint
        self._reading = reading
        self._troubles, self._trouble_rate = troubles, trouble_rate
        self._random = random.Random("+".join(instruments))
        self._trouble: Trouble | None = None
        self._devices: list[Device] = []
        for name, settings in instruments.items():
            sensors = partial(self._sense, columns_of({name: settings}))
            try:
                self._devices.append(make_device(settings, sensors))
            except InputError as error:
                raise rig.fault(str(error), "instruments", name) from None

    def serve(self, stop: threading.Event) -> None:
        streams = isinstance(first := self._settings[0], Lines) and not first.poll
        pending = b""
        while not stop.is_set():
            arrived = self._endpoint.receive(_TICK_S)
            # A pause ends a frame, so the remains of a bad one do not spoil the next.
            pending = pending + arrived if arrived else b""
            while length := self._request_length(pending):
                self._answer(pending[:length], stop)
                pending = pending[length:]
            if streams:
                self._answer(b"", stop)

    def _sense(self, columns: list[str]) -> list[float]:
        values = [self._reading(column, self._random.gauss()) for column in columns]
        if self._trouble is Trouble.OPEN:
            values[self._random.randrange(len(values))] = math.nan
        return values

    def _request_length(self, data: bytes) -> int:
        if self._settings[0].is_modbus_tcp:
            return TCP_REQUEST_BYTES if len(data) >= TCP_REQUEST_BYTES else 0
        frame = data[:RTU_REQUEST_BYTES]
        has_modbus = any(isinstance(each, Modbus) for each in self._settings)
        if has_modbus and len(frame) == RTU_REQUEST_BYTES and is_rtu_frame(frame):
            return RTU_REQUEST_BYTES
        polls = (
            each.poll.encode() for each in self._settings if isinstance(each, Lines) and each.poll
        )
        match = re.match(b"|".join([*map(re.escape, polls), rb"[^\r\n]*[\r\n]"]), data)
        return match.end() if match else 0

    def _answer(self, request: bytes, stop: threading.Event) -> None:
        strikes = self._troubles and self._random.random() < self._trouble_rate
        self._trouble = self._random.choice(self._troubles) if strikes else None
        if not (reply := next(filter(None, (device(request) for device in self._devices)), b"")):
            return
        if not self._endpoint.runs_at(self._settings[0].baudrate):
            reply = bytes(byte | 0x80 for byte in reply)
        late_s = _LATE_IN_TIMEOUTS * max(each.timeout for each in self._settings)
        middle = len(reply) // 2
        # TCP lets no noise through, so there it stands for a gateway that spoils its header.
        spoiled = 2 if self._settings[0].is_modbus_tcp else middle
        match self._trouble:
            case Trouble.SILENCE:
                pass
            case Trouble.LATE:
                stop.wait(late_s)
                self._endpoint.send(reply)
            case Trouble.TORN:
                self._endpoint.send(reply[:middle])
                stop.wait(late_s)
            case Trouble.NOISE:
                self._endpoint.send(reply[:spoiled] + b"\xfe" + reply[spoiled + 1 :])
            case Trouble.UNPLUG:
                self._endpoint.unplug()
                stop.wait(_UNPLUGGED_S)
                self._endpoint.plug_in()
            case _:
                self._endpoint.send(reply)
