"""What is expected of a journal's points: that they were logged with the rig file in hand."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...acquisition.rig_history import OtherRigFile
from ...thermal.arrays import floats
from ..measurements import Measurements
from .suite import Check, Severity


def journal_checks(measured: Measurements) -> Iterator[Check]:
    """Yield the checks on points that have scans logged with another rig file."""
    others = measured.other_rig_files
    if doubted := [other for other in others if other.in_doubt]:
        yield _outside(doubted, measured, "rig_changed", "rejected")
    if corrected := [other for other in others if not other.in_doubt]:
        yield _outside(corrected, measured, "rig_corrected", "note")


def _outside(
    others: Sequence[OtherRigFile], measured: Measurements, flag: str, severity: Severity
) -> Check:
    under = np.full(len(measured.means), -1)
    for number, other in enumerate(others):
        inside = measured.readings["line"].between(other.first_line, other.last_line)
        under[measured.rows[inside.to_numpy()]] = number
    return Check(
        flag, severity, flag, floats(under >= 0), lambda row: others[under[row]].message, high=0
    )
