"""Scripted instruments on pseudo-terminals, and a logger to point at them."""

import json
import re
import threading
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import count

import pytest

from hxlab.acquisition.instruments import bus
from hxlab.acquisition.recording import LogPlan, record
from hxlab.acquisition.rig import parse_rig
from hxlab.acquisition.simulator.endpoints import PseudoTerminal
from hxlab.config.operating_system import has_pseudo_terminals

FIXED_RIG = """
[exchanger]
id = "bench"
arrangement = "counterflow"
[hot]
fluid = "water"
[cold]
fluid = "water"
[channels]
hot_in = { value = "80 degC" }
hot_out = { value = "70 degC" }
cold_in = { value = "20 degC" }
cold_out = { value = "30 degC" }
hot_flow = { value = "1 kg/s" }
[instruments]
"""


class Peer(PseudoTerminal):
    """Calls `script(peer, request, number)` for each request, and sends what it returns."""

    def __init__(self, link, script):
        super().__init__(link)
        self.requests = []
        self.ended = threading.Event()
        self._cable, self._steady = threading.Lock(), threading.Event()
        self._steady.set()
        self._thread = threading.Thread(target=self._serve, args=[script])
        self._thread.start()

    def pause(self, seconds):
        self.ended.wait(seconds)

    def pull(self):
        """Unplug it from another thread than the script's."""
        self._steady.clear()
        with self._cable:
            self.unplug()
        self._steady.set()

    def _serve(self, script):
        pending = b""
        while not self.ended.is_set():
            self._steady.wait()
            with self._cable:
                pending += self.receive(0.01)
                while match := re.match(rb"[\x01-\x08].{7}|[ -~]*(\r\n?|\n)", pending, re.DOTALL):
                    pending = pending[match.end() :]
                    self.requests.append(match[0])
                    if reply := script(self, match[0], len(self.requests)):
                        self.send(reply)

    def close(self):
        self.ended.set()
        self._thread.join()
        super().close()


@pytest.fixture(autouse=True)
def short_start_up(monkeypatch):
    monkeypatch.setattr(bus, "_START_UP_S", 0.3)


@pytest.fixture
def peer(tmp_path):
    if not has_pseudo_terminals():
        pytest.skip("there are no pseudo-terminals")
    numbers = count()
    with ExitStack() as stack:
        yield lambda script: stack.enter_context(
            closing(Peer(tmp_path / f"tty{next(numbers)}", script))
        )


@pytest.fixture
def rig_of():
    """Return a rig with the instruments given as `name=dict(keys)`."""

    def value(item):
        return json.dumps(item)

    def make(**instruments):
        sections = (
            f"{name} = {{ {', '.join(f'{key} = {value(item)}' for key, item in keys.items())} }}\n"
            for name, keys in instruments.items()
        )
        return parse_rig(FIXED_RIG + "".join(sections), "rig.toml")

    return make


@dataclass
class Written:
    """A journal, read with no help from the code that wrote it."""

    text: str

    @property
    def rows(self):
        lines = self.text.split("\n")[:-1]
        header, *rows = [line.split(",") for line in lines if not line.startswith("#")] or [[]]
        return [dict(zip(header, row, strict=True)) for row in rows]

    @property
    def events(self):
        return re.findall(r"^# event \S+ \S+ (.*)", self.text, re.MULTILINE)

    def values(self, column):
        return [float(row[column]) for row in self.rows if row[column]]

    def tells(self, start):
        return any(event.startswith(start) for event in self.events)


@pytest.fixture
def log(tmp_path):
    """Log a rig until `until(journal)` holds, and return the journal."""
    path = tmp_path / "journal.csv"

    def run(rig, until, interval=0.01, clock=None, **plan):
        with record(rig, LogPlan(path, interval, **{"duration": 20, **plan}), clock) as recording:
            while not until(Written(path.read_text())):
                if recording.has_ended(within=0.01):
                    assert "duration" in plan, f"it never happened:\n{path.read_text()[:2000]}"
                    break
        return Written(path.read_text())

    return run
