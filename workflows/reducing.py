"""From a data file to its points, with no archive."""

from pathlib import Path

from ..acquisition.rig import load_rig
from ..errors import NoResultError
from ..pipeline.findings import reduction_notes
from ..pipeline.readings_to_points import reduce_file
from .results import TableResult


def reduce_data(file: Path, rig: Path) -> TableResult:
    """Return the points of a data file, and store nothing. With no usable point, it fails."""
    reduction = reduce_file(file, load_rig(rig))
    usable = any(reduction.points["status"] != "rejected")
    failure = None if usable else NoResultError(f"{file} has no usable point.")
    return TableResult(reduction.points, reduction_notes(reduction, str(file)), failure)
