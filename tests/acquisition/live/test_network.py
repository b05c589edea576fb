"""Ports on the loopback address: pyserial's RFC 2217 server, pymodbus's TCP server, and scripts."""

import asyncio
import socket
import struct
import threading
import time
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import pytest
import serial
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice
from serial.rfc2217 import PortManager

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.instruments.probing import probe
from hxlab.acquisition.instruments.wiring import check_wiring, open_buses, share_ports
from hxlab.acquisition.simulator import simulate
from hxlab.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning")


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    """pyserial sleeps for 0.3 s whenever it closes a socket, and 0.05 s for each option."""
    hasty = SimpleNamespace(sleep=lambda _: time.sleep(0.002))
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", hasty)
    monkeypatch.setattr("serial.rfc2217.time", hasty)


class Server:
    """Runs `script(connection, number)` for each client in turn, and then hangs up."""

    def __init__(self, script):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.01)
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.clients, self.hung_up, self._ended = 0, threading.Semaphore(0), threading.Event()
        self._thread = threading.Thread(target=self._serve, args=[script])
        self._thread.start()

    def _serve(self, script):
        while not self._ended.is_set():
            with suppress(OSError):
                with self._listener.accept()[0] as connection:
                    connection.settimeout(30)
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.clients += 1
                    script(connection, self.clients)
                self.hung_up.release()

    def close(self):
        self._ended.set()
        self._thread.join()
        self._listener.close()


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda script: stack.enter_context(closing(Server(script)))


def read_by(rig):
    found = probe(rig)
    return {each.column: each.raw for each in found.findings if not each.problem}, found.failures


def rfc_2217(far_port, exchanges, most=lambda _client: 10**9):
    def script(connection, client):
        manager = PortManager(far_port, SimpleNamespace(write=connection.sendall))
        pending, answered = b"", 0
        while answered < most(client) and (data := connection.recv(1024)):
            pending += b"".join(manager.filter(data))
            for request, reply in exchanges.items():
                if pending.endswith(request):
                    connection.sendall(b"".join(manager.escape(reply)))
                    pending, answered = b"", answered + 1

    return script


def test_rfc_2217_sets_the_far_port_and_carries_every_byte(serve, rig_of):
    # 0xFF is also telnet's escape, so −100 tests the way back.
    reply = bytes.fromhex("01 04 08 00FD 7FFF 8000 FF9C 7F40")
    with serial.serial_for_url("loop://") as far:
        server = serve(rfc_2217(far, {bytes.fromhex("01 04 0000 0004 F1C9"): reply}))
        keys = {"port": f"rfc2217://{server.address}", "baudrate": 19200, "parity": "E"}
        rig = rig_of(a={"driver": "modbus", "channels": 4, "timeout": "5 s", **keys})
        assert read_by(rig) == ({"a.0": 253, "a.3": -100}, [])
        assert (far.baudrate, far.parity) == (19200, "E")


def test_rfc_2217_calls_again_after_the_server_hangs_up(serve, rig_of, log):
    with serial.serial_for_url("loop://") as far:
        server = serve(rfc_2217(far, {b"#1?\r": b"1 14.5\r\n"}, lambda n: 4 if n == 1 else 10**9))
        rig = rig_of(
            p={"driver": "mensor", "port": f"rfc2217://{server.address}", "timeout": "0.2 s"}
        )
        journal = log(rig, lambda journal: server.clients > 1 and journal.tells("p: reads again"))
    assert journal.tells("p: port lost")
    assert set(journal.values("p.0")) == {14.5}


@pytest.mark.parametrize("scheme", ["tcp", "socket", "rfc2217"])
def test_a_server_that_is_off_is_named(rig_of, scheme):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"{scheme}://127.0.0.1:{deaf.getsockname()[1]}"
        [failure] = probe(rig_of(a={"driver": "modbus", "port": url})).failures
    assert f"{url}: no connection" in failure


def test_a_connection_that_has_died_in_silence_is_replaced(serve, rig_of, log):
    def stream(connection, client):
        while client > 1:
            connection.sendall(b"23.5\n")
            time.sleep(0.005)
        connection.recv(1)

    keys = {"driver": "lines", "port": f"socket://{serve(stream).address}", "timeout": "0.1 s"}
    journal = log(rig_of(a=keys), lambda journal: journal.values("a.0"), allow_missing=True)
    assert set(journal.values("a.0")) == {23.5}


@pytest.fixture
def pymodbus_server():
    devices = [
        SimDevice(1, [SimData(0, values=[253, 0x7FFF, 0xFF9C], datatype=DataType.REGISTERS)]),
        SimDevice(247, [SimData(10, values=[-123.45, 0.5], datatype=DataType.FLOAT32)]),
    ]
    loop, servers = asyncio.new_event_loop(), []

    async def start(framer):
        servers.append(ModbusTcpServer(devices, framer=framer, address=("127.0.0.1", 0)))
        await servers[-1].serve_forever(background=True)
        return servers[-1].transport.sockets[0].getsockname()[1]

    (thread := threading.Thread(target=loop.run_forever)).start()
    yield lambda framer: asyncio.run_coroutine_threadsafe(start(framer), loop).result(30)
    for server in servers:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.mark.parametrize(("scheme", "framer"), [("tcp", "socket"), ("socket", "rtu")])
def test_several_units_behind_one_gateway(pymodbus_server, rig_of, scheme, framer):
    url = f"{scheme}://127.0.0.1:{pymodbus_server(FramerType(framer))}"
    line = {"driver": "modbus", "port": url, "timeout": "5 s"}
    floats = {"address": 247, "register": 10, "register_kind": "holding", "type": "float32"}
    read, [failure] = read_by(
        rig_of(
            tc={**line, "channels": 3, "scale": 0.1},
            flow={**line, **floats, "channels": 2},
            absent={**line, "register": 500, "timeout": "0.3 s"},
        )
    )
    assert read == pytest.approx({"tc.0": 25.3, "tc.2": -10, "flow.0": -123.45, "flow.1": 0.5})
    assert "exception 2, illegal register" in failure


def mbap(request, pdu, unit=None):
    """Frame a reply as the Modbus TCP guide has it: the request's number, 0, length and unit."""
    return request[:2] + struct.pack(">HHB", 0, len(pdu) + 1, unit or request[6]) + pdu


def register(value):
    return struct.pack(">BBH", 4, 2, value)


def gateway(answer):
    """Return a script that sends `answer(request, number)`, and hangs up if that is None."""
    requests = []

    def script(connection, _client):
        while request := connection.recv(12):
            requests.append(request)
            if (reply := answer(request, len(requests))) is None:
                return
            connection.sendall(reply)

    return script


def unit(server, **keys):
    return {"driver": "modbus", "port": f"tcp://{server.address}", "timeout": "0.1 s", **keys}


@pytest.mark.parametrize("cut", [0, 4, 9])
def test_a_late_reply_is_known_by_its_number(serve, rig_of, log, cut):
    held = []

    def answer(request, number):
        if number == 3:
            held.append((late := mbap(request, register(666)))[cut:])
            return late[:cut]
        return (held.pop() if held else b"") + mbap(request, register(20))

    server = serve(gateway(answer))
    journal = log(rig_of(a=unit(server)), lambda j: j.tells("a: reads") and len(j.rows) > 6)
    assert set(journal.values("a.0")) == {20}


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda ask: mbap(ask, register(6), unit=9), "answers another request"),
        (lambda ask: mbap(ask, b"\x03\x02\x00\x06"), "answers another request"),
        (lambda ask: mbap(ask, register(6) + b"\x00"), "answers another request"),
        (lambda ask: mbap(b"\0\0" + ask[2:], register(6)), "only replies to other requests"),
        (lambda ask: mbap(ask, b"\x84\x0b"), "exception 11, it does not answer the gateway"),
        (lambda _: bytes.fromhex("01 04 02 00FD 78B1"), "write socket:// for tcp://"),
    ],
)
def test_replies_over_tcp_that_are_refused(serve, rig_of, monkeypatch, answer, message):
    monkeypatch.setattr("hxlab.acquisition.instruments.bus._START_UP_S", 0.0)
    server = serve(gateway(lambda request, _: answer(request)))
    timeout = "0.3 s" if message.startswith("only") else "5 s"
    read, [failure] = read_by(rig_of(a=unit(server, timeout=timeout)))
    assert not read
    assert message in failure


def test_a_gateway_that_drops_a_request_is_called_again(serve, rig_of, log):
    server = serve(gateway(lambda ask, n: None if n == 5 else mbap(ask, register(ask[6]))))
    rig = rig_of(a=unit(server, timeout="5 s"), b=unit(server, address=255, timeout="5 s"))
    journal = log(rig, lambda journal: journal.tells("a: reads again"))
    assert (set(journal.values("a.0")), set(journal.values("b.0"))) == ({1}, {255})
    assert journal.tells("a: port lost")
    assert server.clients == 2


def test_a_gateway_that_hangs_up_between_scans_costs_none(serve, rig_of):
    scanned = threading.Semaphore(0)

    def script(connection, client):
        connection.sendall(mbap(connection.recv(12), register(client)))
        scanned.acquire(timeout=30)

    server = serve(script)
    with open_buses(rig_of(a=unit(server, timeout="5 s"))) as [bus]:
        for client in (1, 2, 3):
            poll = bus.poll().result()
            scanned.release()
            assert (poll.values, poll.events) == ({"a.0": client}, [])
            assert server.hung_up.acquire(timeout=30)


def test_spellings_of_one_gateway_share_a_connection_whatever_their_line_settings(rig_of):
    one = {"driver": "modbus", "port": "tcp://localhost"}
    other = {"driver": "modbus", "port": "TCP://LocalHost:502/", "baudrate": 19200, "address": 0}
    assert [list(shared) for shared in share_ports(rig_of(a=one, b=other))] == [["a", "b"]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"driver": "dcon", "port": "tcp://localhost:4001"}, "a.port.*write .socket://"),
        ({"driver": "dcon", "port": "rfc2217://localhost"}, "a.port.*not a host and a port"),
        ({"driver": "modbus", "port": "tcp://localhost:modbus"}, "not a host and a port"),
        ({"driver": "modbus", "port": "tcp://:502"}, "not a host and a port"),
        ({"driver": "modbus", "port": "COM1", "address": 255}, "a.address.*1 to 247"),
    ],
)
def test_bad_addresses(rig_of, keys, message):
    with pytest.raises(InputError, match=message):  # noqa: PT012
        check_wiring(rig := rig_of(a=keys))
        share_ports(rig)


def test_the_simulator_speaks_modbus_tcp(rig_of):
    keys = {"driver": "modbus", "port": "tcp://localhost", "timeout": "5 s"}
    with simulate(rig_of(a=keys, b={**keys, "address": 255}), Clock()) as simulation:
        assert all(each.is_modbus_tcp for each in simulation.rig.instruments.values())
        assert read_by(simulation.rig) == ({"a.0": 23, "b.0": 23}, [])  # the room's temperature
