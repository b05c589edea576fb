"""Taking points and runs out of fits, with a reason, and putting them back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ...errors import InputError
from .connection import Database, writing
from .dependents import Dependents, resting_on
from .point_matching import Succession, succession
from .selection import Revision, check_point, find_run, revisions
from .sql import Connection, column, insert, next_number, scalar, utc_now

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


def exclude(
    db: Database,
    run: str,
    points: Sequence[str] = (),
    *,
    reason: str,
    exchanger: str | None = None,
) -> Exclusion:
    """Take points of a run, or with none named the whole run, out of fits and certificates."""
    if not reason.strip():
        raise InputError('An exclusion needs a reason. Add one, as in --reason "fan stalled".')
    names = _names(points)
    with writing(db) as connection:
        revision = find_run(connection, db, exchanger, run)
        for point in names or [None]:
            if point is not None:
                check_point(connection, revision, point)
            _add(connection, revision, point, reason.strip())
        return _outcome(connection, revision, names)


def undo_exclusion(
    db: Database,
    run: str,
    points: Sequence[str] = (),
    *,
    exchanger: str | None = None,
) -> Exclusion:
    """Put back what `exclude` took out with the same arguments. The record of both remains."""
    with writing(db) as connection:
        revision = find_run(connection, db, exchanger, run)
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
        restored = column(
            connection,
            "SELECT point FROM private.excluded_points "
            "WHERE revision_id = ? AND list_contains(?, exclusion_id)",
            *(revision.revision_id, numbers),
        )
        return _outcome(connection, revision, _names([*points, *restored]))


def _names(points: Sequence[str]) -> list[str]:
    return [points] if isinstance(points, str) else list(dict.fromkeys(map(str, points)))


def _add(connection: Connection, revision: Revision, point: str | None, reason: str) -> None:
    repeated = scalar(
        connection,
        "SELECT true FROM exclusions WHERE exchanger = ? AND run = ? "
        "AND point IS NOT DISTINCT FROM ? AND reason = ? AND state = 'active'",
        *(revision.exchanger, revision.run, point, reason),
    )
    if repeated:
        return
    number = next_number(connection, "private.exclusions", "exclusion_id")
    insert(
        connection,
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
    insert(
        connection,
        "private.excluded_points",
        exclusion_id=number,
        revision_id=revision.revision_id,
        point=point,
    )


def _in_force(connection: Connection, revision: Revision, point: str | None) -> list[int]:
    return column(
        connection,
        "SELECT exclusion_id FROM private.exclusions e LEFT JOIN "
        "(FROM private.excluded_points WHERE revision_id = ?) x USING (exclusion_id) "
        f"WHERE {_ACTIVE} AND coalesce(x.point, e.point) IS NOT DISTINCT FROM ?",
        *(revision.revision_id, revision.exchanger, revision.run, point),
    )


def _outcome(connection: Connection, revision: Revision, points: list[str]) -> Exclusion:
    usable = scalar(
        connection,
        "SELECT count(*) FROM private.all_points WHERE revision_id = ? AND usable",
        revision.revision_id,
    )
    dependents = resting_on(connection, revision, points)
    return Exclusion(revision.exchanger, revision.run, points, usable, dependents)


def carry_exclusions(connection: Connection, new: Revision, *, named: bool) -> list[str]:
    """Keep a run's excluded measurements excluded in its new revision, and return what to tell.

    An exclusion that finds no heir waits, and is tried again at the next revision.
    """
    pending = connection.execute(
        "SELECT exclusion_id, reason, revision_id, list(x.point ORDER BY x.point) "
        "FROM private.exclusions JOIN private.excluded_points x USING (exclusion_id) "
        f"WHERE {_ACTIVE} GROUP BY exclusion_id, reason, revision_id "
        "QUALIFY revision_id = max(revision_id) OVER (PARTITION BY exclusion_id) ORDER BY 1",
        [new.exchanger, new.run],
    ).fetchall()

    @cache
    def since(revision_id: int) -> Succession:
        old = revisions(connection, "revision_id = ?", revision_id)[0]
        return succession(connection, old, new, named)

    remarks = []
    for number, reason, revision_id, points in pending:
        change = since(revision_id)
        heirs = list(dict.fromkeys(heir for point in points for heir in change.heirs(point)))
        for heir in heirs:
            _attach(connection, number, new, heir)
        subject = f"The exclusion of point {', '.join(points)} ({reason})"
        if not heirs:
            remarks.append(f"{subject} matches none of the new points, and excludes nothing.")
        elif heirs != points:
            remarks.append(f"{subject} follows that measurement to point {', '.join(heirs)}.")
        elif any(point not in change.links for point in points):
            remarks.append(f"{subject} still holds, though the point has other readings.")
    return remarks
