"""A two-wire RS-485 line on a pseudo-terminal: it echoes, and gives noise as it turns round."""

import pytest

from hxlab.acquisition.instruments.probing import probe

MODBUS_REQUEST = bytes.fromhex("01 04 0000 0004 F1C9")
MODBUS_REPLY = bytes.fromhex("01 04 08 00FD 7FFF 8000 FF9C 7F40")
SCANNER = {
    b"*IDN?\n": b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n",
    b"SYST:ERR?\n": b'+0,"No error"\r\n',
    b"READ?\n": b"+2.47150000E+01\r\n",
}


@pytest.mark.parametrize(
    ("keys", "replies", "value"),
    [
        ({"driver": "mensor"}, {b"#1?\r": b"1 14.6959\r\n"}, 14.6959),
        ({"driver": "vaisala"}, {b"SEND\r": b"1020.30 hPa\r\n"}, 1020.3),
        ({"driver": "vaisala"}, {b"SEND\r": b"SEND\r\n1020.30 hPa\r\n>"}, 1020.3),
        ({"driver": "lines", "command": "R\r"}, {b"R\r": b"23.50\r\n"}, 23.5),
        ({"driver": "scpi", "channels": 1}, SCANNER, 24.715),
        ({"driver": "dcon", "channels": 1}, {b"#01\r": b">+05.123\r"}, 5.123),
        ({"driver": "modbus", "channels": 4}, {MODBUS_REQUEST: MODBUS_REPLY}, 253),
    ],
)
def test_every_driver_reads_through_an_echo(peer, rig_of, log, keys, replies, value):
    device = peer(lambda _, request, __: request + replies.get(request, b""))
    rig = rig_of(a={**keys, "port": device.port, "timeout": "5 s"})
    journal = log(rig, lambda journal: len(journal.rows) > 3)
    assert {row["a.0"] for row in journal.rows} == {str(value)}


@pytest.mark.parametrize("driver", ["mensor", "dcon", "modbus"])
def test_an_echo_alone_is_no_answer(peer, rig_of, monkeypatch, driver):
    monkeypatch.setattr("hxlab.acquisition.instruments.bus._START_UP_S", 0.0)
    device = peer(lambda _, request, __: request)
    rig = rig_of(a={"driver": driver, "port": device.port, "timeout": "0.05 s"})
    [failure] = probe(rig).failures
    assert "no answer" in failure


@pytest.mark.parametrize("pause", [0, 0.015])
def test_stray_bytes_around_a_modbus_frame_cost_no_scan(peer, rig_of, log, pause):
    def module(device, _request, _number):
        device.send(b"\xff" + MODBUS_REPLY)
        device.pause(pause)
        return b"\xfe"

    rig = rig_of(a={"driver": "modbus", "port": peer(module).port, "channels": 4, "timeout": "5 s"})
    journal = log(rig, lambda journal: len(journal.rows) > 3)
    assert {row["a.0"] for row in journal.rows} == {"253"}
