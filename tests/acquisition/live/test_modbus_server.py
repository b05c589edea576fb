"""The modbus driver against pymodbus's own RTU server, over two joined pseudo-terminals."""

import asyncio
import threading
from contextlib import closing

import pytest
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from hxlab.acquisition.instruments.probing import probe
from hxlab.acquisition.simulator.endpoints import PseudoTerminal
from hxlab.config.operating_system import has_pseudo_terminals

pytestmark = pytest.mark.skipif(not has_pseudo_terminals(), reason="there are no pseudo-terminals")

DEVICES = [
    SimDevice(1, [SimData(0, values=[253, 0x7FFF, 0x8000, 0xFF9C], datatype=DataType.REGISTERS)]),
    SimDevice(7, [SimData(10, values=[-123.45, 0.5], datatype=DataType.FLOAT32)]),
]


@pytest.fixture
def server_port(tmp_path):
    ready, stop = threading.Event(), threading.Event()

    async def serve(ours, theirs):
        server = ModbusSerialServer(DEVICES, port=theirs.port, baudrate=9600)
        await server.serve_forever(background=True)
        ready.set()
        while not stop.is_set():
            theirs.send(ours.receive(0))
            ours.send(theirs.receive(0))
            await asyncio.sleep(0.002)
        await server.shutdown()

    with (
        closing(PseudoTerminal(tmp_path / "ours")) as ours,
        closing(PseudoTerminal(tmp_path / "theirs")) as theirs,
    ):
        thread = threading.Thread(target=asyncio.run, args=[serve(ours, theirs)])
        thread.start()
        ready.wait(30)
        yield ours.port
        stop.set()
        thread.join()


def test_two_devices_and_an_exception_on_one_line(server_port, rig_of):
    line = {"driver": "modbus", "port": server_port}
    floats = {"address": 7, "register": 10, "register_kind": "holding", "type": "float32"}
    found = probe(
        rig_of(
            tc={**line, "channels": 4, "scale": 0.1},
            flow={**line, **floats, "channels": 2},
            absent={**line, "register": 500, "timeout": "0.2 s"},
        )
    )
    read = {finding.column: finding.raw for finding in found.findings if not finding.problem}
    assert read == pytest.approx({"tc.0": 25.3, "tc.3": -10, "flow.0": -123.45, "flow.1": 0.5})
    [failure] = found.failures
    assert "exception 2, illegal register" in failure
