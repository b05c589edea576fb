"""What becomes of a point in a later revision of its run, where it may have another name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .identity import SAME_READINGS, continues
from .loading import revision_points
from .selection import Revision
from .sources import load_content
from .sql import Connection

# Wide enough for a corrected calibration, and narrower than the step between two set points.
_FLOW_SHARE = 0.05
_INLET_K = 3.0
_FLOWS = ("hot_flow_kg_s", "cold_flow_kg_s")
_INLETS = ("hot_in_c", "cold_in_c")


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
        if self.named and point in self._unlinked.index:
            return [point]
        return self._moves.get(point, [])

    def largest_change(self, name: str) -> float | None:
        """Return the largest relative change of a value from a point to an heir, with its sign."""
        pairs = [(point, heir) for point in self.old.index for heir in self.heirs(point)]
        old = self.old.loc[[point for point, _ in pairs], name].to_numpy(float)
        new = self.new.loc[[heir for _, heir in pairs], name].to_numpy(float)
        changes = new / old - 1
        return max(changes[np.isfinite(changes)].tolist(), key=abs, default=None)

    @cached_property
    def _unlinked(self) -> pd.DataFrame:
        return self.new.drop(index=list(set().union(*self.links.values())))

    @cached_property
    def _moves(self) -> dict[str, list[str]]:
        """Pair each unlinked point with the nearest old one, if both are at one condition."""
        moves: dict[str, list[str]] = {}
        old_lines = self.old["first_line"].to_numpy()
        for heir, new in self._unlinked.iterrows():
            old = self.old.iloc[np.abs(old_lines - new["first_line"]).argmin()]
            if _one_condition(old, new):
                moves.setdefault(str(old.name), []).append(str(heir))
        return moves


def _one_condition(old: pd.Series, new: pd.Series) -> bool:
    flows = (abs(new.at[name] - old.at[name]) <= _FLOW_SHARE * old.at[name] for name in _FLOWS)
    return all(flows) and all(abs(new.at[name] - old.at[name]) <= _INLET_K for name in _INLETS)


def succession(connection: Connection, old: Revision, new: Revision, named: bool) -> Succession:
    """Link two revisions' points by their lines or, if an edit may have moved those, by value."""
    edited = _lines_may_differ(connection, old, new)
    table, same = ("points", SAME_READINGS) if edited else ("readings", "old.line = new.line")
    pairs = connection.rows(
        "SELECT old.point, list(DISTINCT new.point ORDER BY new.point) "
        f"FROM private.{table} old JOIN private.{table} new ON {same} "
        "WHERE old.revision_id = ? AND new.revision_id = ? GROUP BY old.point",
        *(old.revision_id, new.revision_id),
    )
    # Rows that were typed twice have equal values, and only their names tell them apart.
    links = {point: [point] if edited and point in heirs else heirs for point, heirs in pairs}
    points = (revision_points(connection, revision).set_index("point") for revision in (old, new))
    return Succession(next(points), next(points), links, named)


def _lines_may_differ(connection: Connection, old: Revision, new: Revision) -> bool:
    if old.source_sha256 == new.source_sha256:
        return False
    edited, merged = connection.rows(
        "SELECT bool_or(cause = 'edited' AND revision > ? AND revision <= ?), "
        "bool_or(merged_from IS NOT NULL) FROM private.revisions WHERE exchanger = ? AND run = ?",
        *(old.revision, new.revision, new.exchanger, new.run),
    )[0]
    if not merged:
        return edited
    # A cause tells of the revision that came before on its own bench, so the files must be asked.
    one, other = (load_content(connection, each.source_sha256) for each in (old, new))
    return not (continues(one, other) or continues(other, one))
