"""One reading of each instrument, on the terminal."""

import math

import pandas as pd

from ...acquisition.instruments.probing import Finding
from ...acquisition.rig import Rig
from ...workflows.probing import ProbedRig
from ..sensor_units import sensor_unit
from ..tables import print_frame
from ..units import display_unit


def print_probe(probed: ProbedRig) -> None:
    """Print each column as it was read and as its channel's quantity."""
    rig, flows = probed.rig, probed.mass_flows()
    shown = [
        (f.column, _as_read(f.raw), f.channel or "", _value(f, rig, flows), f.problem or "")
        for f in probed.findings
    ]
    frame = pd.DataFrame(shown, columns=probed.table.columns.drop("unit"))
    print_frame(frame if any(frame["problem"]) else frame.drop(columns="problem"))


def _as_read(raw: float) -> str:
    return "–" if math.isnan(raw) else f"{raw:.10g}"


def _value(finding: Finding, rig: Rig, flows: dict[str, float]) -> str:
    if finding.channel is None:
        return ""
    text = sensor_unit(rig, finding.channel).text(finding.value)
    flow = flows.get(finding.channel, math.nan)
    if math.isfinite(flow) and not text.endswith("kg/s"):
        return f"{text} = {display_unit('flow_kg_s').text(flow)}"
    return text
