"""Writing one revision of a run: its source, its rig file and all that was derived from them."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal, Self

import pandas as pd

from ... import __version__
from ...acquisition.rig import Rig
from ...acquisition.rig.windows import keeping_windows
from ...notes import Note
from ..reduction_frames import Reduction
from .dependents import NO_DEPENDENTS, Dependents, resting_on
from .exclusions import carry_exclusions
from .loading import PLAIN_TABLES
from .selection import Revision, parse_moment, revisions
from .sources import Content, save_content
from .sql import Connection, identifier, utc_now

Cause = Literal["new", "rig", "details", "grown", "edited", "reprocessed"]

_ROW_COLUMNS = ("line", "point", "time_s", "time")
_HEADING_COLUMNS = ("exchanger", "run")
_LIST_COLUMNS = ("flags", "missing_u")


@dataclass(frozen=True)
class Details:
    """What is known of a test beside its data."""

    stated_date: datetime | None
    operator: str | None
    tags: list[str]

    @classmethod
    def of(cls, revision: Revision) -> Self:
        return cls(revision.stated_date, revision.operator, revision.tags)

    @classmethod
    def stated_in(cls, rig: Rig) -> Self:
        test = rig.test
        return cls(test.date and parse_moment(test.date), test.operator, list(test.tags))

    def updated(self, newer: Self) -> Self:
        """Return these details, overruled by whatever `newer` states."""
        return replace(self, **{name: value for name, value in vars(newer).items() if value})


@dataclass(frozen=True, kw_only=True)
class RevisionDraft:
    """A revision that is yet to be stored."""

    run: str
    previous: Revision | None
    cause: Cause
    path: str
    content: Content
    rig: Rig
    details: Details
    reduction: Reduction


@dataclass(frozen=True)
class Saved:
    """A stored revision, and its consequences."""

    revision: Revision
    dependents: Dependents
    """What rested on the points that it supersedes."""
    notes: list[Note]


def rig_hash(rig: Rig) -> str:
    """Return the key under which a rig file is stored."""
    return hashlib.sha256(rig.text.encode()).hexdigest()


def rig_for_run(connection: Connection, rig: Rig, current: Revision) -> Rig:
    """Return the rig by which to derive a stored run again: with the windows chosen for it."""
    text = connection.scalar("SELECT text FROM private.rigs WHERE sha256 = ?", current.rig_sha256)
    return keeping_windows(rig, text)


def save_revision(connection: Connection, draft: RevisionDraft) -> Saved:
    """Store a revision inside the caller's transaction."""
    dependents = resting_on(connection, draft.previous) if draft.previous else NO_DEPENDENTS
    save_content(connection, draft.content)
    connection.execute(
        "INSERT OR IGNORE INTO private.rigs VALUES (?, ?)", [rig_hash(draft.rig), draft.rig.text]
    )
    revision = _save_heading(connection, draft)
    _save_points(connection, revision, draft.reduction.points)
    _save_readings(connection, revision, draft.reduction.readings)
    for table in PLAIN_TABLES:
        _save_frame(connection, revision, table, getattr(draft.reduction, table))
    named = "point" in draft.rig.channels
    notes = carry_exclusions(connection, revision, named=named) if draft.previous else []
    return Saved(revision, dependents, notes)


def _save_heading(connection: Connection, draft: RevisionDraft) -> Revision:
    number = connection.next_number("private.revisions", "revision_id")
    exchanger = draft.rig.exchanger
    connection.insert(
        "private.revisions",
        revision_id=number,
        exchanger=exchanger.id,
        run=draft.run,
        revision=draft.previous.revision + 1 if draft.previous else 1,
        cause=draft.cause,
        stored_at=utc_now(),
        hxlab_version=__version__,
        file=Path(draft.path).name,
        path=draft.path,
        sheet=draft.rig.file.sheet,
        source_sha256=draft.content.sha256,
        rig_file=Path(draft.rig.name).name,
        rig_sha256=rig_hash(draft.rig),
        arrangement=exchanger.arrangement,
        area_m2=exchanger.area,
        description=exchanger.description,
        manufacturer=exchanger.manufacturer,
        serial=exchanger.serial,
        sensors=[name for name in draft.reduction.readings if name not in _ROW_COLUMNS],
        **vars(draft.details),
    )
    return revisions(connection, "revision_id = ?", number)[0]


def _save_points(connection: Connection, revision: Revision, points: pd.DataFrame) -> None:
    # DuckDB guesses the type of a column of lists from a sample, and most of these are empty.
    lists = {name: [json.dumps(list(cell)) for cell in points[name]] for name in _LIST_COLUMNS}
    rows = points.assign(**lists, position=range(len(points)))
    if revision.stated_date is not None:
        rows["tested_at"] = rows["tested_at"].fillna(revision.stated_date)
    casts = {name: f"{name}::JSON::VARCHAR[]" for name in _LIST_COLUMNS}
    _save_frame(connection, revision, "points", rows, casts)


def _save_readings(connection: Connection, revision: Revision, readings: pd.DataFrame) -> None:
    readout = f"[{', '.join(map(identifier, revision.sensors))}]::DOUBLE[]"
    _save_frame(connection, revision, "readings", readings, {"readout": readout}, revision.sensors)


def _save_frame(
    connection: Connection,
    revision: Revision,
    table: str,
    rows: pd.DataFrame,
    expressions: dict[str, str] | None = None,
    kept_elsewhere: Sequence[str] = _HEADING_COLUMNS,
) -> None:
    """Insert `rows`, each of whose columns must be in the table or be `kept_elsewhere`."""
    if rows.empty:
        return
    columns = {name: identifier(name) for name in rows if name not in kept_elsewhere}
    if unknown := sorted(columns.keys() - connection.stored_columns(table)):
        raise RuntimeError(
            f"The table private.{table} has no column for {', '.join(unknown)}. "
            "Add a migration to pipeline/archive/migrations/."
        )
    columns |= expressions or {}
    selected = ", ".join(f"{value} AS {identifier(name)}" for name, value in columns.items())
    sql = f"INSERT INTO private.{table} BY NAME SELECT ? AS revision_id, {selected} FROM incoming"
    connection.reading_frame(rows, sql, revision.revision_id)
