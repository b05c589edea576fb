"""Which run a file is. A run is known by its content, so that no reading is ever counted twice."""

import os
from collections.abc import Container
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Literal

import pandas as pd

from ...acquisition.journal import SIGNATURE
from .selection import Revision, current_revisions
from .sources import Content, common_start, load_content
from .sql import Connection

Kinship = Literal["same", "grown", "edited", "earlier"]

_READINGS = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "hot_flow_kg_s", "cold_flow_kg_s")
SAME_READINGS = " AND ".join(
    [
        "old.cold_in_c IS NOT NULL",
        *(f"round(old.{name}, 9) IS NOT DISTINCT FROM round(new.{name}, 9)" for name in _READINGS),
    ]
)
"""Joins the points `old` and `new` where they are one measurement."""

# Each sheet of a workbook is a run of its own, if the rig files name them.
_SIBLINGS = "exchanger = $1 AND coalesce(sheet = $2, true)"
_STARTS_ALIKE = (
    "source_sha256 IN (SELECT sha256 FROM private.sources "
    "WHERE starts_with(hex(head), $3) OR starts_with($3, hex(head)))"
)


@dataclass(frozen=True)
class Arrival:
    """A file on its way in."""

    exchanger: str
    path: str
    sheet: str | None
    content: Content
    points: pd.DataFrame


@dataclass(frozen=True)
class Kin:
    """A stored run that a file belongs to, and how the file differs from its current source."""

    revision: Revision
    kinship: Kinship


def identify(connection: Connection, arrival: Arrival) -> Kin | None:
    """Return the run that a file belongs to, or None if it is a new one."""
    if not _may_have_kin(connection, arrival):
        return None
    kin = _by_hash(connection, arrival) or _by_start(connection, arrival)
    if kin is None:
        return _by_points(connection, arrival)
    # A file that was cut back where it lies has been edited. Elsewhere, it is an old copy.
    if kin.kinship == "earlier" and kin.revision.path == arrival.path:
        return Kin(kin.revision, "edited")
    return kin


def _may_have_kin(connection: Connection, arrival: Arrival) -> bool:
    """Rule most new files out by one plain query, where each kind of kinship takes a slow one."""
    sql = f"SELECT 1 FROM private.revisions WHERE exchanger = $1 AND (file = $2 OR {_STARTS_ALIKE})"
    values = arrival.exchanger, Path(arrival.path).name, arrival.content.head.hex().upper()
    return bool(connection.rows(sql, *values))


def _current(connection: Connection, arrival: Arrival, where: str, value: object) -> list[Revision]:
    condition = f"{_SIBLINGS} AND {where}"
    return current_revisions(connection, condition, arrival.exchanger, arrival.sheet, value)


def _by_hash(connection: Connection, arrival: Arrival) -> Kin | None:
    sha256 = arrival.content.sha256
    if same := _current(connection, arrival, "source_sha256 = $3", sha256):
        return Kin(same[0], "same")
    once_was = (
        "run IN (SELECT run FROM private.revisions WHERE exchanger = $1 AND source_sha256 = $3)"
    )
    later = _current(connection, arrival, once_was, sha256)
    return Kin(later[0], "earlier") if later else None


def _by_start(connection: Connection, arrival: Arrival) -> Kin | None:
    new = arrival.content
    for revision in _current(connection, arrival, _STARTS_ALIKE, new.head.hex().upper()):
        old = load_content(connection, revision.source_sha256)
        common = common_start(old, new)
        if _ends_at(old, common):
            return Kin(revision, "grown")
        if _ends_at(new, common):
            return Kin(revision, "earlier")
    return None


def continues(longer: Content, shorter: Content) -> bool:
    """Tell whether one file is the other, grown."""
    return _ends_at(shorter, common_start(longer, shorter))


def _ends_at(content: Content, position: int) -> bool:
    """Tell whether nothing follows `position` but a journal's torn line, which a restart drops."""
    if position == content.size_bytes or not content.head.startswith(SIGNATURE.encode()):
        return position == content.size_bytes
    for block in content.blocks():
        if b"\n" in block[max(position, 0) :]:
            return False
        position -= len(block)
    return True


def _by_points(connection: Connection, arrival: Arrival) -> Kin | None:
    """Tell an edited file, which keeps most of its points, from a new test saved over it."""
    namesakes = in_its_place(connection, arrival)
    shared = shared_points(connection, arrival) if namesakes else {}
    for revision in namesakes:
        stored = connection.scalar(
            "SELECT count(*) FROM private.points WHERE revision_id = ?", revision.revision_id
        )
        if 2 * shared.get(revision.run, 0) >= min(stored, len(arrival.points)):
            return Kin(revision, "edited")
    return None


def in_its_place(connection: Connection, arrival: Arrival) -> list[Revision]:
    """Return the runs that were read from the file's path, or from a namesake that has moved."""
    name = Path(arrival.path).name
    if not connection.rows("SELECT 1 FROM private.revisions WHERE file = ?", name):
        return []
    return [
        revision
        for revision in _current(connection, arrival, "file = $3", name)
        if revision.path == arrival.path or not os.access(revision.path, os.F_OK)
    ]


def shared_points(connection: Connection, arrival: Arrival) -> dict[str, int]:
    """Count, for each stored run, the file's points that it has too."""
    counts = connection.reading_frame(
        arrival.points.loc[:, ["point", *_READINGS]],
        "SELECT run, count(DISTINCT new.point) FROM private.current_revisions "
        f"JOIN private.points old USING (revision_id) JOIN incoming new ON {SAME_READINGS} "
        "WHERE exchanger = ? GROUP BY run ORDER BY 2 DESC, run",
        arrival.exchanger,
    )
    return dict(counts)


def free_name(connection: Connection, arrival: Arrival) -> str:
    """Return a name for a new run: its file's, numbered if that is taken."""
    name = Path(arrival.path).name
    sql = "SELECT run FROM private.revisions WHERE exchanger = ?"
    taken = set(connection.column(sql, arrival.exchanger))
    return first_free(name, taken)


def first_free(name: str, taken: Container[str]) -> str:
    """Return `name`, or if that is taken, the first of `name#2`, `name#3` and so on that is not."""
    numbered = (f"{name}#{number}" for number in count(2))
    return next(run for run in chain([name], numbered) if run not in taken)
