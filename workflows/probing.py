"""Checking the wiring: the computer's serial ports, and one reading of each instrument."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..acquisition.instruments.adapters import adapters_among
from ..acquisition.instruments.port import list_ports
from ..acquisition.instruments.probing import Finding, probe
from ..acquisition.readings import convert_frame
from ..acquisition.rig import Rig
from ..errors import InputError, NoResultError
from ..notes import Note
from ..pipeline.live import reduce_so_far
from .live import load_live_rig
from .results import TableResult


@dataclass(frozen=True, kw_only=True)
class ProbedRig(TableResult):
    """A row for each column of each instrument: as it was read, and as its channel's quantity."""

    rig: Rig
    findings: list[Finding]

    def mass_flows(self) -> dict[str, float]:
        """Return the flows that the readings give, in kg/s; none if the rig file is unfinished."""
        if not self.rig.is_finished:
            return {}
        raw = pd.DataFrame([{finding.column: finding.raw for finding in self.findings}])
        results = reduce_so_far(convert_frame(raw, self.rig), self.rig)
        return {name: results[f"{name}_kg_s"] for name in ("hot_flow", "cold_flow")}


def find_ports() -> TableResult:
    """Return each port, with the serial number that `usb_serial` can name it by, and its socket."""
    ports = list_ports()
    rows = [(port.device, port.serial_number, port.description, port.location) for port in ports]
    table = pd.DataFrame(rows, columns=["port", "usb_serial", "description", "usb_socket"])
    if not rows:
        none = "This computer shows no serial port. Is the adapter plugged in?"
        return TableResult(table, (Note("no_ports", none, "info"),))
    adapters = adapters_among(ports)
    twins = [one.device for one in adapters if sum(map(one.looks_like, adapters)) > 1]
    alike = (
        f"{', '.join(twins)} have no serial numbers of their own, so their names can change "
        "places. Keep each in its USB socket, and check the readings before a test."
    )
    return TableResult(table, (Note("adapters_alike", alike),) if twins else ())


def probe_rig(path: Path) -> ProbedRig:
    """Read each instrument of a rig file once. It fails unless every channel in use is sound."""
    rig, notes = load_live_rig(path, whole=False)
    found, failure = probe(rig), None
    if found.failures:
        failure = InputError("\n".join(found.failures))
    elif not found.is_sound:
        failure = NoResultError("A channel that the rig file uses has no sound reading. Check it.")
    rows = [
        (f.column, f.raw, f.channel, f.value, f.kind and f.kind.si, f.problem)
        for f in found.findings
    ]
    table = pd.DataFrame(rows, columns=["column", "raw", "channel", "value", "unit", "problem"])
    return ProbedRig(table, notes, failure, rig=rig, findings=found.findings)
