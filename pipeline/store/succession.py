"""What becomes of a point in a later revision of its run, where it may have another name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .identity import SAME_READINGS
from .loading import revision_points
from .selection import Revision
from .sql import Connection, scalar

# Wide enough for a corrected calibration, and narrower than the step between two set points.
_FLOW_SHARE = 0.05
_INLET_K = 3.0


@dataclass(frozen=True)
class Succession:
    """The points of two revisions, and which of them rest on the same readings."""

    old: pd.DataFrame
    new: pd.DataFrame
    links: dict[str, list[str]]
    named: bool
    """The file names its points, so that a name stands for a measurement, not for a place."""

    def heirs(self, point: str) -> list[str]:
        """Return the new points that stand for an old one; none, if it is gone."""
        if point in self.links:
            return self.links[point]
        linked = [heir for heirs in self.links.values() for heir in heirs]
        free = self.new.loc[~self.new.index.isin(linked)]
        if self.named and point in free.index:
            return [point]
        return [str(heir) for heir in free.index if self._moved(point, str(heir))]

    def _moved(self, point: str, heir: str) -> bool:
        """Tell whether a window has only moved within one operating condition."""
        old, new = self.old.loc[point], self.new.loc[heir]
        flows, inlets = ["hot_flow_kg_s", "cold_flow_kg_s"], ["hot_in_c", "cold_in_c"]
        return bool(
            (self.old["first_line"] - new["first_line"]).abs().idxmin() == point
            and np.allclose(_numbers(old, flows), _numbers(new, flows), rtol=_FLOW_SHARE)
            and np.allclose(_numbers(old, inlets), _numbers(new, inlets), atol=_INLET_K)
        )


def _numbers(point: pd.Series, names: list[str]) -> np.ndarray:
    return np.array([point[name] for name in names], dtype=float)


def succession(connection: Connection, old: Revision, new: Revision, named: bool) -> Succession:
    """Link two revisions' points by their lines or, if an edit may have moved those, by value."""
    edited = scalar(
        connection,
        "SELECT bool_or(cause = 'edited') FROM private.revisions "
        "WHERE exchanger = ? AND run = ? AND revision > ? AND revision <= ?",
        *(new.exchanger, new.run, old.revision, new.revision),
    )
    table, same = ("points", SAME_READINGS) if edited else ("readings", "old.line = new.line")
    pairs = connection.execute(
        "SELECT old.point, list(DISTINCT new.point ORDER BY new.point) "
        f"FROM private.{table} old JOIN private.{table} new ON {same} "
        "WHERE old.revision_id = ? AND new.revision_id = ? GROUP BY old.point",
        [old.revision_id, new.revision_id],
    ).fetchall()
    # Rows that were typed twice have equal values, and only their names tell them apart.
    links = {point: [point] if edited and point in heirs else heirs for point, heirs in pairs}
    points = (revision_points(connection, revision).set_index("point") for revision in (old, new))
    return Succession(next(points), next(points), links, named)
