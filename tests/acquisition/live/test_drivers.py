"""Each driver against the frames of its manual, as bytes sent and bytes received."""

from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxlab.acquisition.instruments import BadReplyError, Fault, Line
from hxlab.acquisition.instruments.drivers.dcon import checksum
from hxlab.acquisition.instruments.line import InstrumentError
from hxlab.acquisition.instruments.settings import find_driver

IDENTITY = b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n"
ADAM = b">+05.123+04.153+07.234-02.356+10.000-05.133+02.345+08.234\r"
REGISTERS = bytes.fromhex("01 04 08 00FD 7FFF 8000 FF9C 7F40")


class Script:
    """A wire that answers each write with the next reply, one byte at a time or all at once."""

    def __init__(self, replies, trickle=False):
        self.replies, self.sent, self.waiting, self.trickle = list(replies), [], b"", trickle

    def write(self, data):
        self.sent.append(data)
        self.waiting += self.replies.pop(0)

    def read(self, *, wait):
        size = 1 if self.trickle else len(self.waiting)
        data, self.waiting = self.waiting[:size], self.waiting[size:]
        return data


def converse(driver, *replies, start=False, trickle=False, **keys):
    instrument = find_driver(driver).model_validate({"driver": driver, "port": "COM1", **keys})
    wire = Script(replies, trickle)
    line = Line(wire)
    with line.turn(5.0 if trickle else 0.002):
        if start:
            instrument.start(line)
        readings = instrument.measure(line)
    return wire.sent, [None if isinstance(each, Fault) else each for each in readings]


def rtu(text):
    """Append the CRC by the bitwise rule of the Modbus specification."""
    body, crc = bytes.fromhex(text), 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return body + crc.to_bytes(2, "little")


DOCUMENTED = [
    ("scpi", {"channels": 2}, b"READ?\n", b"+2.47150000E+01,+3.12130000E+01\r\n", [24.715, 31.213]),
    (
        *("dcon", {"address": 4}, b"#04\r", ADAM),
        [5.123, 4.153, 7.234, -2.356, 10.0, -5.133, 2.345, 8.234],
    ),
    (
        "dcon",
        {"address": 5, "channels": 1, "checksum": True},
        b"#0588\r",
        b">+3.56719D\r",
        [3.5671],
    ),
    (
        *("modbus", {"channels": 4}, bytes.fromhex("01 04 0000 0004 F1C9"), REGISTERS),
        [253, None, None, -100],
    ),
    ("vaisala", {}, b"SEND\r", b"SEND\r\n1020.30 hPa\r\n", [1020.3]),
    ("mensor", {}, b"#1?\r", b"1 14.6959\r\n", [14.6959]),
    ("lines", {"command": "R", "channels": 2}, b"R\n", b"23.50,-1.25\r\n", [23.5, -1.25]),
]


@pytest.mark.parametrize("trickle", [False, True])
@pytest.mark.parametrize(("driver", "keys", "request_", "reply", "values"), DOCUMENTED)
def test_documented_frames(driver, keys, request_, reply, values, trickle):
    assert converse(driver, reply, trickle=trickle, **keys) == ([request_], values)


@pytest.mark.parametrize(("driver", "keys", "_request", "reply", "_values"), DOCUMENTED)
def test_a_reply_cut_at_any_byte_gives_nothing(driver, keys, _request, reply, _values):
    for length in range(len(reply)):
        with pytest.raises(InstrumentError):
            converse(driver, reply[:length], **keys)


@pytest.mark.parametrize(("driver", "keys", "_request", "reply", "_values"), DOCUMENTED)
def test_a_garbled_byte_anywhere_gives_nothing(driver, keys, _request, reply, _values):
    for at in range(len(reply)):
        with pytest.raises(InstrumentError):
            converse(driver, reply[:at] + b"\xfe" + reply[at + 1 :], **keys)


@given(st.sampled_from(DOCUMENTED), st.binary(max_size=40), st.sampled_from([b"\r", b"\r\n"]))
def test_noise_is_refused_and_never_crashes_a_driver(case, noise, end):
    with pytest.raises(InstrumentError):
        converse(case[0], b"\x81" + noise + end, **case[1])


def test_scpi_configures_first_and_turns_the_open_sensor_check_on():
    replies = [
        b"",
        IDENTITY,
        *[b""] * 4,
        b'+0,"No error"\r\n',
        b"+2.00000000E+01," * 7 + b"+9.9E+37\n",
    ]
    sent, values = converse("scpi", *replies, start=True, channels="101:108")
    assert b"".join(sent).decode().splitlines() == [
        "ABOR",
        "*CLS",
        "*IDN?",
        "CONF:TEMP TC,K,(@101:108)",
        "SENS:TEMP:TRAN:TC:RJUN:TYPE INT,(@101:108)",
        "SENS:TEMP:TRAN:TC:CHEC ON,(@101:108)",
        "ROUT:SCAN (@101:108)",
        "SYST:ERR?",
        "READ?",
    ]
    assert values == [20.0] * 7 + [None]


def test_scpi_reports_a_refused_setup():
    with pytest.raises(BadReplyError, match="Undefined header"):
        converse("scpi", b"", IDENTITY, *[b""] * 4, b'-113,"Undefined header"\n', start=True)


def test_scpi_columns_follow_the_rig_file_and_not_the_ascending_reply():
    reply = b"+1.01000000E+02,+1.05000000E+02,+2.01000000E+02\n"
    assert converse("scpi", reply, channels=[201, 101, 105])[1] == [201, 101, 105]


@pytest.mark.parametrize("reply", [b"+2.4715\n", b"+2.47150000E+0\n", b"7150000E+01\n"])
def test_scpi_refuses_part_of_a_number_even_with_a_line_end(reply):
    with pytest.raises(BadReplyError):
        converse("scpi", reply, channels=1)


def test_dcon_checksums_of_the_manual():
    assert [checksum(frame) for frame in ("$012", "!01200600", "#05")] == ["B7", "AA", "88"]


def test_dcon_addresses_are_hexadecimal():
    assert converse("dcon", b">+05.123\r", address=26, channels=1)[0] == [b"#1A\r"]


def test_dcon_fault_values():
    reply = b">+999999-999999+888888+9999+9999.9-9999.9-0000+023.50\r"
    assert converse("dcon", reply)[1] == [None] * 7 + [23.5]


def test_dcon_passes_over_an_adapters_echo():
    assert converse("dcon", b"#01\r>+05.123\r", channels=1)[1] == [5.123]


@pytest.mark.parametrize(
    ("reply", "keys", "cause"),
    [
        (b"?01\r", {}, "refused"),
        (ADAM[:-8] + b"\r", {}, "7 values came where 8"),
        (ADAM.replace(b"+10.000", b"+1.000"), {}, "seven characters"),
        (b">+3.56729D\r", {"checksum": True, "channels": 1}, "checksum"),
        (b">+3.567130\r", {"channels": 1}, "seven characters"),
    ],
)
def test_dcon_bad_replies(reply, keys, cause):
    with pytest.raises(BadReplyError, match=cause):
        converse("dcon", reply, **keys)


@pytest.mark.parametrize(
    ("keys", "data", "value"),
    [
        ({"type": "float32"}, "C2F6 E666", -123.45),
        ({"type": "float32", "word_order": "little"}, "E666 C2F6", -123.45),
        ({"type": "float32"}, "7FC0 0000", None),
        ({"type": "int32"}, "FFFE 7960", -100_000),
        ({"type": "uint16"}, "8000", 32768),
        ({"scale": 0.1}, "00FD", 25.3),
        ({"scale": 0.1, "fault_values": [-9999]}, "D8F1", None),
        ({"fault_values": [0xD8F1]}, "D8F1", None),
    ],
)
def test_modbus_types(keys, data, value):
    reply = rtu(f"01 04 {len(bytes.fromhex(data)):02X} {data}")
    assert converse("modbus", reply, **keys)[1] == [value and pytest.approx(value, rel=1e-12)]


def test_modbus_error_bits_void_the_reading():
    keys = {"register": 4, "error_register": 26}
    sent, values = converse("modbus", rtu("01 04 02 00FD"), rtu("01 04 02 0001"), **keys)
    assert (sent, values) == ([rtu("01 04 0004 0001"), rtu("01 04 001A 0001")], [None])


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (bytes.fromhex("01 84 02 C2 C1"), "exception 2, illegal register"),
        (rtu("02 04 02 00FD"), "another request"),
        (rtu("01 03 02 00FD"), "another request"),
        (REGISTERS, "another request"),
    ],
)
def test_modbus_bad_replies(reply, cause):
    with pytest.raises(BadReplyError, match=cause):
        converse("modbus", reply)


@pytest.mark.parametrize(
    ("reply", "keys", "values"),
    [
        (b"1020.30 hPa\r\n", {}, [1020.3]),
        (b">SEND\r\n 998.05 hPa \r\n>", {}, [998.05]),
        (b"SEND\r\n****.** hPa\r\n>", {}, [None]),
        (b"P1= 1004.95 hPa P2= ****.** hPa 21.5 'C\r\n", {"channels": 3}, [1004.95, None, 21.5]),
        (b"12:00:01 p 1004.95\r\n", {"pattern": r"p (\S+)$"}, [1004.95]),
    ],
)
def test_vaisala_layouts(reply, keys, values):
    assert converse("vaisala", reply, **keys)[1] == values


def test_vaisala_stops_the_stream_and_drops_what_it_had_sent():
    sent, values = converse("vaisala", b"20.30 hPa\r\nS\r\n>", b"1020.31 hPa\r\n>", start=True)
    assert (sent, values) == ([b"S\r", b"SEND\r"], [1020.31])


@pytest.mark.parametrize("reply", [b"PTB330 / 1.00\r\n", b"1004.95 1004.96\r\n", b"10.20.30\r\n"])
def test_vaisala_takes_no_number_from_a_banner_or_an_unknown_layout(reply):
    with pytest.raises(BadReplyError):
        converse("vaisala", reply)


def test_a_long_backlog_of_a_stream_is_skipped_to_its_end():
    chunks = [b"", b"1\n2\n", *[b"3\n" * 4000] * 3, b"3", b"3\n44\n"]
    line = Line(SimpleNamespace(read=lambda wait: chunks.pop(0)))
    stream = find_driver("lines").model_validate({"driver": "lines", "port": "COM1"})
    with line.turn(5.0):
        assert stream.measure(line) == [2]
        assert stream.measure(line) == [44]


def test_mensor_refuses_another_address():
    with pytest.raises(BadReplyError, match="address 2"):
        converse("mensor", b"1 14.6959\r\n", address=2)


@pytest.mark.parametrize(
    ("reply", "keys", "values"),
    [
        (b"MAX31855 test\r\n\r\n1.5\t2.5\r\n", {"channels": 2}, [1.5, 2.5]),
        (b"nan, inf, ovf, ,4\n", {"channels": 5}, [None, None, None, None, 4]),
        (b"1;2;\n", {"channels": 2}, [1, 2]),
        (b"0.00 21.25\n", {"channels": 2, "fault_values": [0]}, [None, 21.25]),
        (b"T1=21.5 T2=nan\n", {"pattern": r"T1=(\S+) T2=(\S+)"}, [21.5, None]),
    ],
)
def test_lines_records(reply, keys, values):
    assert converse("lines", reply, command="R", **keys)[1] == values


def test_lines_does_not_take_the_echo_of_a_numeric_command_for_a_reading():
    assert converse("lines", b"1\r\n23.50\r\n", command="1")[1] == [23.5]


@pytest.mark.parametrize("trickle", [False, True])
def test_modbus_passes_over_an_adapters_echo(trickle):
    heard = rtu("01 04 0000 0001") + rtu("01 04 02 00FD")
    assert converse("modbus", heard, trickle=trickle)[1] == [253]


@pytest.mark.parametrize("trickle", [False, True])
@pytest.mark.parametrize(
    ("command", "terminator"),
    [("1\r", "\n"), ("1\n", "\r"), ("1\r\n", "\r"), ("1", ";"), ("2\r1\r", "\n")],
)
def test_lines_takes_no_part_of_an_echo_for_a_value(command, terminator, trickle):
    keys = {"command": command, "terminator": terminator, "trickle": trickle}
    echo = command if command[-1] in "\r\n" else command + terminator
    assert converse("lines", f"{echo}12.5{terminator}".encode(), **keys)[1] == [12.5]
    with pytest.raises(BadReplyError, match="1 values came"):
        converse("lines", f"{echo}12.5{terminator}".encode(), channels=2, **keys)


@settings(derandomize=True, deadline=None)
@given(
    address=st.sampled_from([1, 3, 4, 16, 247]),
    register=st.sampled_from([0, 0x0200]),  # with 0x0200 the request begins as its reply does
    before=st.binary(max_size=2),
    echoes=st.booleans(),
    trickle=st.booleans(),
)
def test_modbus_finds_its_frame_behind_stray_bytes(address, register, before, echoes, trickle):
    echo = rtu(f"{address:02X} 04 {register:04X} 0001") * echoes
    heard = before + echo + before + rtu(f"{address:02X} 04 02 00FD")
    keys = {"address": address, "register": register, "trickle": trickle}
    assert converse("modbus", heard, **keys)[1] == [253]


@pytest.mark.parametrize("after", [b"\xff", b"\x01", b"\xfe\x00\x7f"])
def test_modbus_lets_stray_bytes_follow_its_frame(after):
    assert converse("modbus", rtu("01 04 02 00FD") + after)[1] == [253]


@pytest.mark.parametrize("trickle", [False, True])
def test_modbus_takes_no_frame_from_among_the_registers_of_another(trickle):
    with pytest.raises(BadReplyError, match="another request"):
        converse("modbus", rtu(f"02 04 08 {rtu('01 04 02 029A').hex()} 00"), trickle=trickle)
    refusal = rtu("01 04 06 0184 02C2 C100")
    assert converse("modbus", refusal, channels=3, trickle=trickle)[1] == [0x0184, 0x02C2, -0x3F00]


@pytest.mark.parametrize(
    "second", [rtu("01 04 02 00FD"), b"\xff" + rtu("02 04 02 00FD"), b"\1\4\2"]
)
def test_modbus_takes_a_second_frame_for_no_noise(second):
    with pytest.raises(BadReplyError, match="two replies"):
        converse("modbus", rtu("01 04 02 029A") + second)


@pytest.mark.parametrize(
    ("heard", "advice"),
    [
        (REGISTERS[:6], "cable and the timeout"),
        (REGISTERS[:-1] + b"\x41", "termination"),
        (bytes(byte | 0x80 for byte in REGISTERS), "baud rate"),
        (b"\xff", "power and cable"),
    ],
)
def test_modbus_blames_the_baud_rate_only_for_bytes_that_are_no_frame(heard, advice):
    with pytest.raises(InstrumentError) as raised:
        converse("modbus", heard, channels=4)
    assert advice in raised.value.advice


def scanner_setup(commands, error=b'+0,"No error"\n', readings=b"", **keys):
    replies = [b"", IDENTITY, *[b""] * commands, error, readings]
    sent, values = converse("scpi", *replies, start=True, **keys)
    return b"".join(sent).decode().splitlines()[3:-2], values


def test_scpi_sets_each_kind_of_input_up_and_gives_currents_in_milliamperes():
    kinds = {"rtd": 102, "rtd_4wire": [103], "voltage": "104", "current": "121:122"}
    readings = b"+2.10000000E+01," * 3 + b"+1.50000000E+00,+1.20010000E-02,+9.90000000E+37\n"
    commands, values = scanner_setup(
        10, readings=readings, channels="121,122,101:104", rtd_ohms=1000, **kinds
    )
    assert commands == [
        "CONF:TEMP TC,K,(@101)",
        "SENS:TEMP:TRAN:TC:RJUN:TYPE INT,(@101)",
        "SENS:TEMP:TRAN:TC:CHEC ON,(@101)",
        "CONF:TEMP RTD,85,(@102)",
        "SENS:TEMP:TRAN:RTD:RES 1000,(@102)",
        "CONF:TEMP FRTD,85,(@103)",
        "SENS:TEMP:TRAN:FRTD:RES 1000,(@103)",
        "CONF:VOLT:DC (@104)",
        "CONF:CURR:DC (@121:122)",
        "ROUT:SCAN (@101:104,121:122)",
    ]
    assert values == [12.001, None, 21, 21, 21, 1.5]


@pytest.mark.parametrize("command", ["CONF:CURR:DC (@121)", ":configure:curr:dc 0.1,(@121:122)"])
def test_scpi_makes_no_thermocouple_of_an_input_that_setup_configures(command):
    found = scanner_setup(2, readings=b"+1.20000000E-02\n", channels="121", setup=[command])
    assert found == ([command, "ROUT:SCAN (@121)"], [0.012])


def test_scpi_names_the_key_that_a_refused_current_input_needs():
    with pytest.raises(BadReplyError) as raised:
        scanner_setup(4, b'+308,"Channel not able to perform"\n', channels="101,121:122")
    assert 'current = "121:122"' in raised.value.advice


@pytest.mark.parametrize(
    ("reply", "channels", "values"),
    [
        (b"1004.95 1004.96 1012.40\r\n", 1, [1004.95]),
        (b"SEND\r\n 998.05  998.06 1005.40\r\n>", 3, [998.05, 998.06, 1005.4]),
        (b"****.** 1004.96 ****.**\r\n", 1, [None]),
    ],
)
def test_vaisala_reads_the_three_bare_pressures_of_a_ptb330(reply, channels, values):
    assert converse("vaisala", reply, channels=channels)[1] == values
