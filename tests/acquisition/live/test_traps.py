"""The known ways in which a serial logger records a wrong number, through real pyserial."""

import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial

from hxlab.acquisition import clock
from hxlab.acquisition.instruments import port
from hxlab.errors import InputError

termios = pytest.importorskip("termios")

TIMEOUT = 0.1


def instrument(driver, device, **keys):
    return {"driver": driver, "port": device.port, "timeout": f"{TIMEOUT} s", "channels": 1, **keys}


def recovered(name):
    return lambda journal: journal.tells(f"{name}: reads again")


def test_a_timed_out_read_is_not_a_number_ten_times_too_small(peer, rig_of, log):
    def scanner(device, request, _number):
        if request == b"READ?\n" and device.requests.count(request) == 3:
            return b"+2.4715"
        return {
            b"*IDN?\n": b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n",
            b"SYST:ERR?\n": b'+0,"No error"\r\n',
            b"READ?\n": b"+2.47150000E+01\r\n",
        }.get(request)

    device = peer(scanner)
    journal = log(rig_of(tc=instrument("scpi", device)), recovered("tc"))
    assert set(journal.values("tc.0")) == {24.715}
    assert "" in [row["tc.0"] for row in journal.rows]
    assert device.requests.count(b"CONF:TEMP TC,K,(@101)\n") >= 2  # it may have lost power


@pytest.mark.parametrize("burst", [b"1", b"1" * 3000])
def test_bytes_with_no_line_end_do_not_hold_a_read_for_ever(peer, rig_of, log, burst):
    told = threading.Event()

    def babbler(device, _request, number):
        while number == 3 and not told.is_set():
            device.send(burst)
            device.pause(0.002)
        return b"1 14.5\r\n"

    def until(journal):
        if journal.tells("p: "):
            told.set()
        return recovered("p")(journal)

    try:
        journal = log(rig_of(p=instrument("mensor", peer(babbler))), until)
    finally:
        told.set()
    assert set(journal.values("p.0")) == {14.5}


def unasked(peer, script):
    """Set a script going with a request of the test's own."""
    device = peer(script)
    Path(device.port).write_bytes(b"\r")
    return device


def streaming(peer, chunk, pause):
    def stream(device, _request, _number):
        while not device.ended.is_set():
            device.send(chunk)
            device.pause(pause)

    return unasked(peer, stream)


def test_the_first_line_after_opening_is_the_tail_of_a_record(peer, rig_of, log):
    device = streaming(peer, b"3.5,24.5\r\n12", pause=0.01)
    rig = rig_of(a=instrument("lines", device, channels=2))
    journal = log(rig, lambda journal: len(journal.values("a.0")) > 5, allow_missing=True)
    assert set(journal.values("a.0")) == {123.5}


def test_a_backlog_that_overflowed_is_not_spliced_into_a_record(peer, rig_of, log):
    device = streaming(peer, b"3.5,24.5\r\n" + b"123.5,24.5\r\n" * 150 + b"12", pause=0.002)
    rig = rig_of(a=instrument("lines", device, channels=2))
    journal = log(rig, lambda journal: len(journal.values("a.0")) > 2, interval=0.08)
    assert set(journal.values("a.0")) == {123.5}


def test_a_stream_that_stops_is_not_repeated(peer, rig_of, log):
    def stream(device, _request, _number):
        while not device.ended.is_set():
            for _ in range(20):
                device.send(f"{time.monotonic()!r}\n".encode())
                device.pause(0.015)
            device.pause(3 * TIMEOUT)

    device = unasked(peer, stream)
    journal = log(rig_of(a=instrument("lines", device)), lambda j: j.tells("a: no answer"), 0.005)
    values = journal.values("a.0")
    assert values == sorted(set(values))


class Laggard:
    """Holds one reply back: until the timeout has been told, or until the next request."""

    def __init__(self, replies, late_number, waits_for):
        self.replies, self.late_number, self.waits_for = replies, late_number, waits_for
        self.told, self.held = threading.Event(), b""

    def __call__(self, device, request, number):
        reply = self.replies(request, number)
        if self.held:
            device.send(self.held)
            device.pause(0.01)
        self.held = b""
        if number == self.late_number and self.waits_for == "next request":
            self.held, reply = reply, None
        elif number == self.late_number:
            self.told.wait(5)
        return reply

    def until_recovered(self, journal):
        if journal.tells("a: no answer"):
            self.told.set()
        return recovered("a")(journal) and len(journal.rows) > 8


@pytest.mark.parametrize("waits_for", ["timeout", "next request"])
def test_a_late_reply_does_not_answer_the_next_request(peer, rig_of, log, waits_for):
    module = Laggard(lambda _, n: b">+666.00\r" if n == 3 else b">+020.00\r", 3, waits_for)
    journal = log(rig_of(a=instrument("dcon", peer(module))), module.until_recovered)
    assert set(journal.values("a.0")) == {20.0}


@pytest.mark.parametrize("waits_for", ["timeout", "next request"])
def test_a_late_reply_is_not_credited_to_another_module(peer, rig_of, log, waits_for):
    replies = {b"#01\r": b">+011.00\r", b"#02\r": b">+022.00\r"}
    device = peer(modules := Laggard(lambda request, _: replies[request], 5, waits_for))
    rig = rig_of(a=instrument("dcon", device, address=1), b=instrument("dcon", device, address=2))
    journal = log(rig, modules.until_recovered)
    assert (set(journal.values("a.0")), set(journal.values("b.0"))) == ({11.0}, {22.0})


def test_after_a_timeout_nothing_is_asked_until_the_line_has_been_quiet(peer, rig_of, log):
    times = {}

    def module(_device, _request, number):
        times[number] = time.monotonic()
        return None if number == 3 else b">+020.00\r"

    log(rig_of(tc=instrument("dcon", peer(module))), recovered("tc"))
    assert times[4] - times[2] >= 2 * TIMEOUT


def test_an_unplugged_port_is_opened_again(peer, rig_of, log):
    def module(device, _request, number):
        if number != 3:
            return b">+020.00\r"
        device.send(b">+02")
        device.unplug()
        device.pause(0.15)
        device.plug_in()
        return None

    steady = peer(lambda *_: b"1 14.5\r\n")
    rig = rig_of(tc=instrument("dcon", peer(module)), p=instrument("mensor", steady))
    journal = log(rig, recovered("tc"))
    assert journal.tells("tc: port lost")
    assert set(journal.values("tc.0")) == {20.0}
    assert any(row["p.0"] and not row["tc.0"] for row in journal.rows)


@pytest.mark.parametrize("error", [serial.SerialException(), OSError(5, "I/O"), termios.error(5)])
def test_each_kind_of_exception_from_a_lost_port(peer, rig_of, log, monkeypatch, error):
    device, write = peer(lambda *_: b">+020.00\r"), serial.Serial.write
    errors = [None, None, error]

    def failing(self, data):
        if errors and (due := errors.pop(0)):
            raise due
        return write(self, data)

    monkeypatch.setattr(serial.Serial, "write", failing)
    assert log(rig_of(tc=instrument("dcon", device)), recovered("tc")).tells("tc: port lost")


@pytest.mark.parametrize("named_by", ["port", "usb_serial"])
def test_an_adapter_is_followed_to_its_new_name_and_its_old_one_is_left(
    peer, rig_of, log, monkeypatch, named_by
):
    def first_plug(device, _request, number):
        if number == 3:
            serials.update({device.port: "STRANGER", second.port: "A50285BI"})
            device.unplug()
            device.plug_in()
            return None
        return b">+020.00\r" if number < 3 else b">+666.00\r"

    first, second = peer(first_plug), peer(lambda *_: b">+021.00\r")
    serials = {first.port: "A50285BI"}

    def ports():
        found = list(serials.items())
        return [SimpleNamespace(device=d, serial_number=n, location=None) for d, n in found]

    monkeypatch.setattr(port, "comports", ports)
    keys = instrument("dcon", first)
    if named_by == "usb_serial":
        keys["usb_serial"] = serials[keys.pop("port")]
    assert set(log(rig_of(tc=keys), recovered("tc")).values("tc.0")) == {20.0, 21.0}


def test_a_second_process_cannot_take_the_port(peer, rig_of, log):
    device, outcomes = peer(lambda *_: b">+020.00\r"), []

    def until(_journal):
        thief = f"import serial; serial.Serial({device.port!r}, exclusive=True)"
        outcomes.append(subprocess.run([sys.executable, "-c", thief], capture_output=True))
        return True

    journal = log(rig_of(tc=instrument("dcon", device)), until)
    assert b"exclusively lock" in outcomes[0].stderr
    assert set(journal.values("tc.0")) == {20.0}


def test_a_port_that_another_program_holds_is_refused(peer, rig_of, log, tmp_path):
    device = peer(lambda *_: b">+020.00\r")
    with serial.Serial(device.port, exclusive=True), pytest.raises(InputError, match="port busy"):
        log(rig_of(tc=instrument("dcon", device)), bool)
    assert not (tmp_path / "journal.csv").exists()


@pytest.mark.parametrize("step", [-3600, 3600])
def test_a_step_of_the_wall_clock_leaves_both_times_in_order(peer, rig_of, log, monkeypatch, step):
    device = peer(lambda *_: b">+020.00\r")
    stepping = SimpleNamespace(**vars(time))
    stepping.time = lambda: time.time() + step * (len(device.requests) > 3)
    monkeypatch.setattr(clock, "time", stepping)
    journal = log(rig_of(tc=instrument("dcon", device)), lambda journal: len(journal.rows) > 6)
    dates, elapsed = [row["time"] for row in journal.rows], journal.values("elapsed_s")
    assert (dates, elapsed) == (sorted(dates), sorted(elapsed))
    assert elapsed[-1] < 3000
    assert journal.tells(f"logger: the computer's clock stepped by {step:+.1f} s")


def test_a_board_that_is_deaf_while_it_starts_up_is_waited_for(peer, rig_of, log):
    asked = []

    def board(_device, _request, _number):
        asked.append(time.monotonic())
        return b"23.50\r\n" if asked[-1] - asked[0] > 2.5 * TIMEOUT else None

    rig = rig_of(a=instrument("lines", peer(board), command="R"))
    assert set(log(rig, lambda journal: journal.values("a.0")).values("a.0")) == {23.5}


def test_an_instrument_slower_than_its_timeout_is_named_at_the_start(
    peer, rig_of, log, monkeypatch
):
    device = peer(lambda *_: None)

    def reply_during_the_pause(_seconds):
        device.send(b">+020.00\r")
        time.sleep(TIMEOUT)

    pausing = SimpleNamespace(sleep=reply_during_the_pause)
    monkeypatch.setattr("hxlab.acquisition.instruments.bus.time", pausing)
    with pytest.raises(InputError, match="too late: lengthen the timeout"):
        log(rig_of(tc=instrument("dcon", device)), bool)
