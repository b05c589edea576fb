"""What `hxlab probe` prints: the computer's ports, or one reading of each instrument."""

import math
from collections.abc import Sequence

import pandas as pd
from serial.tools.list_ports_common import ListPortInfo

from ...acquisition.instruments.probing import Finding, Probe
from ...acquisition.readings import convert_frame
from ...acquisition.rig import Rig
from ...pipeline.live import reduce_so_far
from ..sensor_units import sensor_unit
from ..tables import OutputFormat, inform, print_frame
from ..units import display_unit


def print_ports(ports: Sequence[ListPortInfo], output: OutputFormat) -> None:
    """Print each port with the serial number that `usb_serial` can name it by."""
    if not ports and output == "table":
        inform("This computer shows no serial port. Is the adapter plugged in?")
        return
    rows = [(port.device, port.serial_number, port.description) for port in ports]
    print_frame(pd.DataFrame(rows, columns=["port", "usb_serial", "description"]), output)


def print_probe(probe: Probe, rig: Rig, output: OutputFormat) -> None:
    """Print each column as it was read and as its channel's quantity; JSON and CSV are in SI."""
    titles = ["column", "raw", "channel", "value", "unit", "problem"]
    if output != "table":
        rows = [
            (f.column, f.raw, f.channel, f.value, f.kind and f.kind.si, f.problem)
            for f in probe.findings
        ]
        print_frame(pd.DataFrame(rows, columns=titles), output)
        return
    flows = _mass_flows(probe, rig) if rig.is_finished else {}
    shown = [
        (f.column, _as_read(f.raw), f.channel or "", _value(f, rig, flows), f.problem or "")
        for f in probe.findings
    ]
    frame = pd.DataFrame(shown, columns=[title for title in titles if title != "unit"])
    print_frame(frame if any(frame["problem"]) else frame.drop(columns="problem"))


def _as_read(raw: float) -> str:
    return "–" if math.isnan(raw) else f"{raw:.10g}"


def _mass_flows(probe: Probe, rig: Rig) -> dict[str, float]:
    raw = pd.DataFrame([{finding.column: finding.raw for finding in probe.findings}])
    results = reduce_so_far(convert_frame(raw, rig), rig)
    return {name: results[f"{name}_kg_s"] for name in ("hot_flow", "cold_flow")}


def _value(finding: Finding, rig: Rig, flows: dict[str, float]) -> str:
    if finding.channel is None:
        return ""
    text = sensor_unit(rig, finding.channel).text(finding.value)
    flow = flows.get(finding.channel, math.nan)
    if math.isfinite(flow) and not text.endswith("kg/s"):
        return f"{text} = {display_unit('flow_kg_s').text(flow)}"
    return text
