"""Taking points and runs out of fits, with a reason, and putting them back."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from ...errors import InputError
from ...notes import Note
from .connection import Database, writing
from .dependents import Dependents, resting_on
from .point_matching import Succession, succession
from .selection import Revision, check_point, find_run, revisions
from .sql import Connection, utc_now

_ACTIVE = "exchanger = ? AND run = ? AND undone_at IS NULL"


@dataclass(frozen=True)
class Exclusion:
    """What an exclusion, or its undoing, did to a run."""

    exchanger: str
    run: str
    points: list[str]
    """The points that it concerns; none for the whole run."""
    usable_points: int
    """How many of the run's points a fit would take now."""
    dependents: Dependents
    """What rests on those points."""
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"notes": list(self.notes)}


def exclude(
    db: Database, run: str, points: Sequence[str] = (), *, reason: str, exchanger: str | None = None
) -> Exclusion:
    """Take points of a run, or with none named the whole run, out of fits and certificates.

    Args:
        db: the database file.
        run: the run's name, as `hxlab list runs` gives it.
        points: the points' labels; none for the whole run.
        reason: why. It is kept on record, and may not be empty.
        exchanger: the exchanger's id, needed only if several have a run of that name.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> exclude("lab.duckdb", "points.csv", ["3"], reason="fan stalled").usable_points
    8
    >>> undo_exclusion("lab.duckdb", "points.csv", ["3"]).usable_points
    9
    """
    if not reason.strip():
        raise InputError('An exclusion needs a reason. Add one, as in --reason "fan stalled".')
    names = _names(points)
    with writing(db) as connection:
        revision = find_run(connection, exchanger, run)
        for point in names or [None]:
            if point is not None:
                check_point(connection, revision, point)
            _add(connection, revision, point, reason.strip())
        return _outcome(connection, revision, names)


def undo_exclusion(
    db: Database, run: str, points: Sequence[str] = (), *, exchanger: str | None = None
) -> Exclusion:
    """Put back what `exclude` took out with the same arguments. The record of both remains.

    Args:
        db: the database file.
        run: the run's name, as `hxlab list runs` gives it.
        points: the points' labels; none for a run that was excluded as a whole.
        exchanger: the exchanger's id, needed only if several have a run of that name.
    """
    with writing(db) as connection:
        revision = find_run(connection, exchanger, run)
        numbers = []
        for point in _names(points) or [None]:
            if not (found := _in_force(connection, revision, point)):
                what = "as a whole" if point is None else f'at point "{point}"'
                raise InputError(
                    f'Run "{run}" is not excluded {what}. See `hxlab list exclusions`.'
                )
            numbers += found
        connection.execute(
            "UPDATE private.exclusions SET undone_at = ? WHERE list_contains(?, exclusion_id)",
            [utc_now(), numbers],
        )
        restored = connection.column(
            "SELECT point FROM private.excluded_points "
            "WHERE revision_id = ? AND list_contains(?, exclusion_id)",
            *(revision.revision_id, numbers),
        )
        return replace(_outcome(connection, revision, _names([*points, *restored])), notes=())


def _names(points: Sequence[str]) -> list[str]:
    return [points] if isinstance(points, str) else list(dict.fromkeys(map(str, points)))


def _add(connection: Connection, revision: Revision, point: str | None, reason: str) -> None:
    repeated = connection.scalar(
        "SELECT true FROM exclusions WHERE exchanger = ? AND run = ? "
        "AND point IS NOT DISTINCT FROM ? AND reason = ? AND state = 'active'",
        *(revision.exchanger, revision.run, point, reason),
    )
    if repeated:
        return
    number = connection.next_number("private.exclusions", "exclusion_id")
    connection.insert(
        "private.exclusions",
        exclusion_id=number,
        exchanger=revision.exchanger,
        run=revision.run,
        point=point,
        reason=reason,
        excluded_at=utc_now(),
    )
    if point is not None:
        _attach(connection, number, revision, point)


def _attach(connection: Connection, number: int, revision: Revision, point: str) -> None:
    row = {"exclusion_id": number, "revision_id": revision.revision_id, "point": point}
    connection.insert("private.excluded_points", **row)


def _in_force(connection: Connection, revision: Revision, point: str | None) -> list[int]:
    return connection.column(
        "SELECT exclusion_id FROM private.exclusions e LEFT JOIN "
        "(FROM private.excluded_points WHERE revision_id = ?) x USING (exclusion_id) "
        f"WHERE {_ACTIVE} AND coalesce(x.point, e.point) IS NOT DISTINCT FROM ?",
        *(revision.revision_id, revision.exchanger, revision.run, point),
    )


def _outcome(connection: Connection, revision: Revision, points: list[str]) -> Exclusion:
    usable = connection.scalar(
        "SELECT count(*) FROM private.all_points WHERE revision_id = ? AND usable",
        revision.revision_id,
    )
    dependents = resting_on(connection, revision, points)
    notes = tuple(dependents.notes("excluded"))
    return Exclusion(revision.exchanger, revision.run, points, usable, dependents, notes)


def carry_exclusions(connection: Connection, new: Revision, *, named: bool) -> list[Note]:
    """Keep a run's excluded measurements excluded in its new revision, and return what to tell.

    An exclusion that finds no heir waits, and is tried again at the next revision.
    """
    pending = connection.rows(
        "SELECT exclusion_id, reason, revision_id, list(x.point ORDER BY x.point) "
        "FROM private.exclusions JOIN private.excluded_points x USING (exclusion_id) "
        "JOIN (SELECT revision_id, revision FROM private.revisions) USING (revision_id) "
        f"WHERE {_ACTIVE} GROUP BY exclusion_id, reason, revision_id, revision "
        "QUALIFY revision = max(revision) OVER (PARTITION BY exclusion_id) AND revision < ? "
        "ORDER BY 1",
        *(new.exchanger, new.run, new.revision),
    )

    @cache
    def since(revision_id: int) -> Succession:
        old = revisions(connection, "revision_id = ?", revision_id)[0]
        return succession(connection, old, new, named)

    notes = []
    for number, reason, revision_id, points in pending:
        change = since(revision_id)
        heirs = list(dict.fromkeys(heir for point in points for heir in change.heirs(point)))
        for heir in heirs:
            _attach(connection, number, new, heir)
        subject = f"The exclusion of point {', '.join(points)} ({reason})"
        if not heirs:
            text = f"{subject} matches none of the new points, and excludes nothing."
            notes.append(Note("exclusion_lapsed", text))
        elif heirs != points:
            text = f"{subject} follows that measurement to point {', '.join(heirs)}."
            notes.append(Note("exclusion_moved", text))
        elif any(point not in change.links for point in points):
            text = f"{subject} still holds, though the point has other readings."
            notes.append(Note("exclusion_kept", text))
    return notes
