"""What the logging benchmarks share: 32 simulated channels on four ports, and the real command."""

import gc
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.rig import parse_rig
from hxlab.acquisition.simulator import simulate

CHANNELS = 32

_RIG = """
exchanger = { id = "benchmark", area = "5 m2", arrangement = "crossflow" }
hot = { fluid = "water" }
cold = { fluid = "air" }
steady = { window = "30 s" }

[instruments]
a = { driver = "dcon", port = "A", checksum = true }
b = { driver = "scpi", port = "B" }
c = { driver = "modbus", port = "C", channels = 8, type = "float32" }
d = { driver = "lines", port = "D", channels = 8, command = "R" }

[channels]
hot_in = { from = ["a.0", "a.1", "a.2", "a.3"], unit = "degC" }
hot_out = { from = ["a.4", "a.5", "a.6", "a.7"], unit = "degC" }
cold_in = { from = ["b.0", "b.1", "b.2", "b.3", "b.4", "b.5", "b.6", "b.7"], unit = "degC" }
cold_out = { from = ["d.0", "d.1", "d.2", "d.3", "d.4", "d.5", "d.6", "d.7"], unit = "degC" }
hot_flow = { from = "c.0", unit = "kg/min" }
cold_flow = { from = "c.1", unit = "kg/h" }
barometer = { from = "c.2", unit = "hPa" }
"""


@contextmanager
def served_rig() -> Iterator[Path]:
    """Serve the instruments, and yield their rig file in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder, simulate(parse_rig(_RIG), Clock()) as simulation:
        path = Path(folder) / "rig.toml"
        path.write_text(simulation.rig.text, encoding="utf-8")
        gc.freeze()  # or a full collection here would make every instrument answer late at once
        yield path


def log_command(rig: Path, journal: Path, *options: str) -> list[str]:
    hxlab = str(Path(sys.executable).with_name("hxlab"))
    return [hxlab, "log", "--rig", str(rig), "--journal", str(journal), *options]


def verdict(holds: bool) -> str:
    return "holds" if holds else "MISSED"
