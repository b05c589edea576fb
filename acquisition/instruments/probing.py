"""One reading of each instrument, in the quantities that the rig file makes of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...config.units import Kind
from ...thermal.arrays import FloatArray
from ..rig import Rig
from .bus import columns_of
from .driver import Fault, Reading
from .drivers import Lines
from .line import InstrumentError
from .wiring import open_buses, read_once, refusal


@dataclass(frozen=True)
class Finding:
    """One instrument channel. `value` is in SI, as the quantity `kind`; NaN if there is none."""

    column: str
    raw: float = math.nan
    channel: str | None = None
    kind: Kind | None = None
    value: float = math.nan
    problem: str | None = None


@dataclass(frozen=True)
class Probe:
    """What a rig's instruments gave, and why the silent ones did not."""

    findings: list[Finding]
    failures: list[str]

    @property
    def is_sound(self) -> bool:
        """Whether all instruments answered, and every channel in use has a plausible value."""
        return not self.failures and not any(f.problem and f.channel for f in self.findings)


def probe(rig: Rig) -> Probe:
    """Read each instrument of a rig once."""
    with open_buses(rig) as buses:
        outcomes = read_once(buses)
    readings: dict[str, Reading] = {}
    failures = []
    for name, instrument in rig.instruments.items():
        if isinstance(outcome := outcomes[name], InstrumentError):
            failures.append(str(refusal(rig, name, outcome)))
            outcome = [Fault(outcome.cause)] * instrument.channels
        readings |= zip(columns_of({name: instrument}), outcome, strict=True)
    raw = {
        column: np.array([math.nan if isinstance(reading, Fault) else reading])
        for column, reading in readings.items()
    }
    return Probe([_finding(rig, column, readings[column], raw) for column in readings], failures)


def _finding(rig: Rig, column: str, reading: Reading, raw: Mapping[str, FloatArray]) -> Finding:
    name = next((name for name, each in rig.measured.items() if column in each.columns), None)
    if isinstance(reading, Fault):
        return Finding(column, channel=name, problem=reading.reason)
    if name is None:
        return Finding(column, reading)
    signal = rig.signal(name)
    sensors = signal.read(raw, 1)
    value = float(sensors[signal.channel.columns.index(column) % len(sensors)][0])
    problem = None
    if not signal.limits[0] <= value <= signal.limits[1]:
        problem = "out of range: check its unit and calibration"
    elif reading == 0 and signal.kind is Kind.TEMPERATURE and _prints_text(rig, column):
        problem = "exactly 0, as a missing chip reads: set fault_values = [0]"
    return Finding(column, reading, name, signal.kind, value, problem)


def _prints_text(rig: Rig, column: str) -> bool:
    return isinstance(rig.instruments[column.rpartition(".")[0]], Lines)
