"""Reading points, budgets, rigs, reductions and sources back."""

from dataclasses import dataclass, fields

import pandas as pd

from ..reduction_frames import POINT_COLUMNS, Reduction
from .connection import Database, reading
from .selection import (
    EVERYTHING,
    Revision,
    Selection,
    check_runs,
    find_exchanger,
    find_run,
    revisions,
)
from .sources import Content, load_content
from .sql import Connection, identifier

PLAIN_TABLES = [f.name for f in fields(Reduction) if f.name not in ("points", "readings")]
"""The frames of a reduction that are stored as they are, in tables of the same names."""


@dataclass(frozen=True)
class RunSource:
    """All that a run is derived from."""

    revision: Revision
    content: Content
    rig_text: str


def load_points(
    db: Database,
    exchanger: str | None = None,
    *,
    select: Selection = EVERYTHING,
    excluded: bool = False,
) -> pd.DataFrame:
    """Return the current points of one exchanger, or of all, with the columns of the view `points`.

    Rejected points are among them.

    Args:
        db: the database file.
        exchanger: the exchanger's id; by default all.
        select: the runs and dates to keep to.
        excluded: whether to return the excluded points too.
    """
    with reading(db) as connection:
        return _points(connection, *checked_where(connection, exchanger, select), excluded)


def _points(
    connection: Connection, where: str, parameters: list[object], excluded: bool = False
) -> pd.DataFrame:
    sql = f"FROM points WHERE {where} AND (? OR NOT excluded)"
    return connection.frame(sql, *parameters, excluded)


def load_budget(
    db: Database, exchanger: str | None = None, *, select: Selection = EVERYTHING
) -> pd.DataFrame:
    """Return the uncertainty budget of an exchanger's usable points, as a reduction has it.

    Args:
        db: the database file.
        exchanger: the exchanger's id; not needed while there is only one.
        select: the runs and dates to keep to.
    """
    with reading(db) as connection:
        exchanger = find_exchanger(connection, exchanger)
        return _budget(connection, *checked_where(connection, exchanger, select))


def _budget(connection: Connection, where: str, parameters: list[object]) -> pd.DataFrame:
    return connection.long_frame(
        "SELECT run, b.* EXCLUDE (revision_id) FROM private.budget b "
        "JOIN private.all_points USING (revision_id, point) "
        f"WHERE usable AND {where} ORDER BY b.rowid",
        *parameters,
    )


def checked_where(
    connection: Connection, exchanger: str | None, select: Selection
) -> tuple[str, list[object]]:
    """Return a selection as SQL, once the exchanger and runs that it names are known to exist."""
    if exchanger is not None:
        find_exchanger(connection, exchanger)
    check_runs(connection, exchanger, select.runs)
    return select.where(exchanger)


def load_tests(
    db: Database, exchanger: str | None = None, *, select: Selection = EVERYTHING
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, tuple[str, str]], pd.DataFrame]:
    """Return the selected points, their budget, each run's rig text and name, and its problems.

    They are read under one lock, so that no correction can come between them.
    """
    with reading(db) as connection:
        exchanger = find_exchanger(connection, exchanger)
        where, parameters = checked_where(connection, exchanger, select)
        points = _points(connection, where, parameters, excluded=True)
        of_runs = "WHERE exchanger = ? AND list_contains(?::VARCHAR[], run)"
        chosen = exchanger, list(points["run"].unique())
        files = connection.rows(
            "SELECT run, rig_text, rig_file FROM runs JOIN rig_files USING (rig_sha256) "
            f"{of_runs} ORDER BY tested_at, stored_at, run",
            *chosen,
        )
        return (
            points,
            _budget(connection, where, parameters),
            {run: (text, name) for run, text, name in files},
            connection.frame(f"FROM problems {of_runs} ORDER BY run, line", *chosen),
        )


def load_sources(
    db: Database, exchanger: str | None = None, *, select: Selection = EVERYTHING
) -> list[RunSource]:
    """Return the source file and rig text of each selected run of an exchanger."""
    with reading(db) as connection:
        exchanger = find_exchanger(connection, exchanger)
        chosen = selected_runs(connection, exchanger, select)
        return [load_source(connection, revision) for revision in chosen]


def load_source(connection: Connection, revision: Revision) -> RunSource:
    """Return what one revision was derived from."""
    content = load_content(connection, revision.source_sha256)
    text = connection.scalar("SELECT text FROM private.rigs WHERE sha256 = ?", revision.rig_sha256)
    return RunSource(revision, content, text)


def selected_runs(
    connection: Connection, exchanger: str | None, select: Selection
) -> list[Revision]:
    """Return the current revisions of the selected runs, in the order of storing."""
    where, parameters = checked_where(connection, exchanger, select)
    chosen = f"SELECT (exchanger, run, revision) FROM runs WHERE {where}"
    return revisions(connection, f"(exchanger, run, revision) IN ({chosen})", *parameters)[::-1]


def load_reduction(db: Database, exchanger: str | None, run: str) -> Reduction:
    """Return a run as it was reduced, its excluded points too."""
    with reading(db) as connection:
        found = find_run(connection, exchanger, run)
        sql = "SELECT * EXCLUDE (revision_id) FROM private.{} WHERE revision_id = ?"
        plain = {}
        for name in PLAIN_TABLES:
            fetch = connection.long_frame if name == "budget" else connection.frame
            plain[name] = fetch(sql.format(name), found.revision_id)
        plain["budget"].insert(0, "run", found.run)
        points = revision_points(connection, found)
        return Reduction(points=points, readings=revision_readings(connection, found), **plain)


def revision_points(connection: Connection, revision: Revision) -> pd.DataFrame:
    """Return a revision's points as its reduction had them."""
    return connection.frame(
        f"SELECT {', '.join(POINT_COLUMNS)} FROM private.all_points "
        "WHERE revision_id = ? ORDER BY position",
        revision.revision_id,
    )


def revision_readings(
    connection: Connection, revision: Revision, point: str | None = None
) -> pd.DataFrame:
    """Return a revision's readings, or those of one point, with a column for each sensor."""
    sensors = [f"readout[{n}] AS {identifier(name)}" for n, name in enumerate(revision.sensors, 1)]
    readings = connection.frame(
        f"SELECT line, point, time_s, time, {', '.join(sensors)} FROM private.readings "
        "WHERE revision_id = $1 AND ($2::VARCHAR IS NULL OR point = $2)",
        *(revision.revision_id, point),
    )
    absent = [name for name in ("time_s", "time") if readings[name].dropna().empty]
    return readings.drop(columns=absent)
