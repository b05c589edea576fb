"""From a data file to its points, with no archive."""

from pathlib import Path

import pandas as pd

from ..acquisition.readings import rigs_in
from ..acquisition.rig import Rig, load_rig
from ..errors import NoResultError
from ..pipeline.findings import reduction_notes
from ..pipeline.readings_to_points import reduce_file
from .results import TableResult


def reduce_data(file: Path, rig: Rig | Path) -> TableResult:
    """Return the points of a data file, and store nothing. With no usable point, it fails."""
    rigs = rigs_in(file, rig if isinstance(rig, Rig) else load_rig(rig))
    reductions = {each.exchanger.id: reduce_file(file, each) for each in rigs}
    points = pd.concat([each.points for each in reductions.values()], ignore_index=True)
    notes = (
        note
        for exchanger, reduction in reductions.items()
        for note in reduction_notes(reduction, f"{file} ({exchanger})" if rigs[1:] else str(file))
    )
    usable = any(points["status"] != "rejected")
    failure = None if usable else NoResultError(f"{file} has no usable point.")
    return TableResult(points, tuple(dict.fromkeys(notes)), failure)
