"""The scan grid on a clock that the test drives, then real ports that are slow or dead."""

import math
import threading
from concurrent.futures import Future
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from hxlab.acquisition.instruments import scanning
from hxlab.acquisition.instruments.bus import Poll
from hxlab.acquisition.journal import Moment, Scan


class World:
    """A clock that moves only while the scanner waits, and always oversleeps a little."""

    speed = 1.0

    def __init__(self):
        self.time, self.due, self.written = 0.0, {}, []

    def elapsed(self):
        return self.time

    def now(self):
        return Moment(datetime.fromtimestamp(self.time, UTC), self.time)

    def follow_system_clock(self):
        return 0.0

    def wait(self, futures, seconds, _when):
        first = min([self.time + seconds, *(at for at, _ in self.due.values())])
        self.time = max(self.time, first) + 0.0007 * (seconds > 0)
        done = {future for future in futures if self.due.get(future, [math.inf])[0] <= self.time}
        for future in done:
            future.set_result(self.due.pop(future)[1])
        return done, None


class TimedBus:
    """Reads the time at which it was asked, `latency` seconds later."""

    def __init__(self, world, name, latency):
        self.world, self.instruments, self.latency = world, [name], latency

    def poll(self):
        future, now = Future(), self.world.time
        self.world.due[future] = now + self.latency, Poll({self.instruments[0]: now}, [])
        return future


@pytest.fixture
def scan(monkeypatch):
    def run(interval, duration, **latencies):
        world = World()
        monkeypatch.setattr(scanning, "wait", world.wait)
        journal = SimpleNamespace(columns=list(latencies), failure=None)
        journal.append = lambda entry: world.written.append((world.time, entry))
        buses = [TimedBus(world, name, latency) for name, latency in latencies.items()]
        scanner = scanning.Scanner(buses, journal, world, interval)
        scanner.run(threading.Event(), duration)
        rows = [(at, entry) for at, entry in world.written if isinstance(entry, Scan)]
        return SimpleNamespace(
            times=[row.at.elapsed_s for _, row in rows],
            values=[row.values for _, row in rows],
            delays=[at - row.at.elapsed_s for at, row in rows],
            skipped=scanner.skipped,
            events=[entry.text for _, entry in world.written if not isinstance(entry, Scan)],
        )

    return run


def test_scans_do_not_drift(scan):
    run = scan(0.1, 600, a=0.03)
    assert run.times == pytest.approx([slot / 10 for slot in range(6000)], abs=0.002)
    assert (run.skipped, run.events) == (0, [])


def test_a_scan_that_overruns_skips_its_slots_and_stays_on_the_grid(scan):
    run = scan(0.1, 6, a=0.25)
    assert run.times == pytest.approx([0.3 * n for n in range(20)], abs=0.002)
    assert [value for [value] in run.values] == run.times
    assert run.skipped == 40
    assert run.events == ["logger: reading a takes over an interval, so scans are skipped"]


def test_a_slow_port_delays_no_other_and_its_reading_joins_the_scan_that_asked(scan):
    run = scan(0.1, 3, fast=0.01, slow=0.25)
    assert [fast for fast, _ in run.values] == pytest.approx([n / 10 for n in range(30)], abs=0.002)
    assert [n for n, (fast, slow) in enumerate(run.values) if slow == fast] == list(range(0, 30, 3))
    assert sum(not math.isnan(slow) for _, slow in run.values) == 10


def test_a_very_slow_port_keeps_no_row_off_the_disk_and_is_never_repeated(scan):
    run = scan(0.1, 10, fast=0.01, slow=2.95)
    assert len(run.times) == 100
    assert max(run.delays) < 0.6
    assert [slow for _, slow in run.values if not math.isnan(slow)] == pytest.approx(
        [0, 3, 6], abs=0.002
    )


def test_a_dead_module_leaves_empty_cells_and_its_neighbour_goes_on(peer, rig_of, log):
    device = peer(lambda _, ask, number: b">+011.00\r" if ask == b"#01\r" or number < 5 else None)
    keys = {"driver": "dcon", "port": device.port, "channels": 1, "timeout": "0.05 s"}
    rig = rig_of(live={**keys, "address": 1, "timeout": "0.1 s"}, dead={**keys, "address": 2})
    journal = log(rig, lambda journal: len(journal.values("live.0")) > 20)
    assert [event for event in journal.events if "dead" in event] == [
        "dead: no answer (waited 0.05 s)"
    ]
    assert len(journal.values("dead.0")) == 1
    assert device.requests.count(b"#02\r") < device.requests.count(b"#01\r")


def test_a_fault_value_is_an_empty_cell_with_one_event_for_the_spell(peer, rig_of, log):
    device = peer(lambda _, __, n: b">+020.00+888888\r" if 3 <= n < 8 else b">+020.00+021.00\r")
    rig = rig_of(tc={"driver": "dcon", "port": device.port, "channels": 2})
    journal = log(rig, lambda journal: journal.tells("tc.1: reads again"))
    assert [e for e in journal.events if "tc" in e] == ["tc.1: open sensor", "tc.1: reads again"]
    assert [row["tc.1"] for row in journal.rows[:7]] == ["21", "", "", "", "", "", "21"]
    assert all(row["tc.0"] == "20" for row in journal.rows)
    assert "# simulated" not in journal.text
