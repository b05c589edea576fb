import errno
import re
import sys
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial

from hxlab.acquisition.instruments import BadReplyError, port
from hxlab.acquisition.instruments.probing import probe
from hxlab.acquisition.instruments.wiring import check_wiring, share_ports
from hxlab.acquisition.rig import parse_rig
from hxlab.errors import InputError

DCON = {"driver": "dcon", "port": "COM3"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({**DCON, "adress": 2}, r'line 16 \(instruments.tc.adress\).*Did you mean "address"'),
        ({**DCON, "driver": "dcom"}, 'Did you mean "dcon"'),
        ({"port": "COM3"}, '"driver" is missing'),
        ({"driver": "dcon"}, "either port"),
        ({**DCON, "timeout": 5}, "has no unit"),
        ({**DCON, "address": 256}, "255"),
        ({**DCON, "driver": "scpi", "channels": "108:101"}, "not a range"),
        ({**DCON, "driver": "scpi", "channels": [101, 101]}, "once"),
        ({**DCON, "driver": "scpi", "current": "121"}, 'tc.current.*channels = "101:108,121"'),
        ({**DCON, "driver": "scpi", "rtd": 101, "voltage": [101]}, "in voltage too"),
        ({**DCON, "driver": "scpi", "rtd": "all"}, "tc.rtd.*not a range"),
        ({**DCON, "driver": "modbus", "channels": 70, "type": "float32"}, "Split"),
        ({**DCON, "driver": "lines", "pattern": "(a"}, "not a regular expression"),
        ({**DCON, "driver": "lines", "pattern": "(a)", "channels": 2}, "2 group"),
    ],
)
def test_bad_sections(rig_of, keys, message):
    with pytest.raises(InputError, match=message):
        rig_of(tc=keys)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({**DCON, "address": 2, "baudrate": 19200}, "19200 8N1 against 9600 8N1"),
        (DCON, "its own address"),
        ({**DCON, "driver": "lines"}, "port to itself"),
    ],
)
def test_instruments_that_cannot_share_a_port(rig_of, other, message):
    with pytest.raises(InputError, match=message):
        share_ports(rig_of(a=DCON, b=other))


def test_two_names_of_one_port_share_it(rig_of, peer, tmp_path):
    device = peer(print)
    (alias := tmp_path / "alias").symlink_to(device.port)
    rig = rig_of(a={**DCON, "port": device.port}, b={**DCON, "port": str(alias), "address": 2})
    assert [list(shared) for shared in share_ports(rig)] == [["a", "b"]]


def test_a_channel_that_no_instrument_gives_is_found_before_logging(rig_of):
    text = rig_of(tc=DCON).text.replace('value = "80 degC"', 'from = "tc.8", unit = "degC"')
    with pytest.raises(InputError, match=r'channels.hot_in.*"tc.8".*tc.0 to tc.7'):
        check_wiring(parse_rig(text))


@pytest.mark.parametrize(
    ("driver", "framing"),
    [("vaisala", (4800, 7, "E", 1, False)), ("scpi", (57600, 8, "N", 1, True))],
)
def test_line_settings_reach_pyserial(rig_of, driver, framing):
    wire = port.Port(rig_of(a={"driver": driver, "port": "loop://"}).instruments["a"])
    wire.connect()
    opened = wire._serial
    wire.close()
    assert (opened.baudrate, opened.bytesize, opened.parity, opened.stopbits) == framing[:4]
    assert (opened.xonxoff, opened.exclusive) == (framing[4], True)


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "no permission"),
        (serial.SerialException(errno.EBUSY, "could not open port"), "port busy"),
        (serial.SerialException("could not open port 'COM3': PermissionError(13)"), "port busy"),
        (
            serial.SerialException("could not open port 'COM3': FileNotFoundError(2)"),
            "no such port",
        ),
    ],
)
def test_why_a_port_does_not_open_and_that_attempts_back_off(rig_of, monkeypatch, error, cause):
    attempts = []

    def refuse(*_arguments, **_settings):
        attempts.append(1)
        raise error

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    wire = port.Port(rig_of(tc=DCON).instruments["tc"])
    for _ in range(100):
        with pytest.raises(port.PortError, match=cause):
            wire.connect()
    assert len(attempts) < 20


def test_the_driver_in_the_manual_works_through_an_entry_point(
    rig_of, peer, log, tmp_path, monkeypatch
):
    manual = (Path(__file__).parents[3] / "docs" / "instruments.md").read_text(encoding="utf-8")
    (tmp_path / "scale_driver.py").write_text(re.search("```python\n(.*?)```", manual, re.S)[1])
    (metadata := tmp_path / "scale_driver-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: scale-driver\nVersion: 1\n")
    points = """
        [hxlab.drivers]
        scale = scale_driver:Scale
        broken = scale_driver:Missing
    """
    (metadata / "entry_points.txt").write_text(textwrap.dedent(points))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "scale_driver", raising=False)

    replies = {3: b"S +\r\n", 5: b"S S oops g\r\n"}
    device = peer(lambda _, __, number: replies.get(number, b"S S 100.25 g\r\n"))
    rig = rig_of(tank={"driver": "scale", "port": device.port, "timeout": "0.1 s"})
    journal = log(rig, lambda journal: journal.tells("tank: reads again"))
    assert set(journal.values("tank.0")) == {100.25}
    assert journal.tells("tank.0: out of range")
    assert journal.tells("tank: bad reply (the driver raised ValueError")
    with pytest.raises(InputError, match="cannot be loaded"):
        rig_of(tank={"driver": "broken", "port": device.port})


def test_a_barometer_in_another_unit_than_the_rig_files_is_refused(rig_of):
    text = rig_of(baro={"driver": "vaisala", "port": "COM1"}).text

    def read(message, unit):
        channel = f'[channels]\nbarometer = {{ from = "baro.0", unit = "{unit}" }}'
        [shared] = share_ports(parse_rig(text.replace("[channels]", channel)))
        return shared["baro"].read(SimpleNamespace(ask=lambda _: message))

    with pytest.raises(BadReplyError, match="reads in mmHg, and the rig file says hPa"):
        read("765.28 mmHg", "hPa")
    with pytest.raises(BadReplyError, match="reads in mmHg"):
        read("765.28 765.29 mmHg", "hPa")
    assert read("765.28 mmHg", "mmHg") == read("765.28", "hPa") == [765.28]
    assert read("1020.30 hPa", "mbar") == [1020.3]


@pytest.mark.parametrize(
    ("listing", "is_sound"),
    [
        (b"P    : mmHg\r\nP3h  : hPa\r\n>", False),
        (b"P : mbar\r\nQNH : psi\r\n>", True),
        (b"", True),
    ],
)
def test_a_barometer_whose_message_has_no_unit_is_asked_for_it(
    rig_of, peer, monkeypatch, listing, is_sound
):
    monkeypatch.setattr("hxlab.acquisition.instruments.drivers.vaisala._QUIET_S", 0.02)
    replies = {b"SEND\r": b"765.28 765.29 770.12\r\n>", b"UNIT\r": listing}
    device = peer(lambda _, request, __: request + b"\n" + replies.get(request, b">"))
    text = rig_of(baro={"driver": "vaisala", "port": device.port, "timeout": "0.4 s"}).text
    channel = '[channels]\nbarometer = { from = "baro.0", unit = "hPa" }'
    found = probe(parse_rig(text.replace("[channels]", channel)))
    assert found.is_sound == is_sound
    assert all("reads in mmHg, and the rig file says hPa" in each for each in found.failures)


def test_two_instruments_with_no_address_cannot_share_a_port(rig_of):
    barometer = {"driver": "vaisala", "port": "COM1"}
    with pytest.raises(InputError, match="neither has an address"):
        share_ports(rig_of(a=barometer, b=barometer))
