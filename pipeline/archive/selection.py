"""Finding what the user named: an exchanger, its runs, a point."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from ...errors import InputError, suggest
from .connection import Database, reading
from .sql import Connection

Moment = str | date | datetime


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A part of the archive. What is not given selects everything.

    Args:
        runs: the runs' names, as `hxlab list runs` gives them.
        since: the earliest date or time of test, as a `date`, a `datetime` or "2024-03-01 14:30".
        until: the latest, which is included. A date with no time means the whole of that day.
        operator: who ran the tests, in upper or lower case.
        tags: labels that a run must all have.
    """

    runs: Sequence[str] = ()
    since: Moment | None = None
    until: Moment | None = None
    operator: str | None = None
    tags: Sequence[str] = ()

    def where(self, exchanger: str | None, dated_by: str = "tested_at") -> tuple[str, list[Any]]:
        """Return an SQL condition and its parameters."""
        terms = {
            "exchanger = ?": exchanger,
            "list_contains(?, run)": list(self.runs) or None,
            f"{dated_by} >= ?": _moment(self.since, time.min),
            f"{dated_by} <= ?": _moment(self.until, time.max),
            "lower(operator) = lower(?)": self.operator,
            "list_has_all(tags, ?)": list(self.tags) or None,
        }
        given = {term: value for term, value in terms.items() if value is not None}
        return " AND ".join(given) or "true", list(given.values())


EVERYTHING = Selection()


def _moment(value: Moment | None, clock: time) -> datetime | None:
    return None if value is None else parse_moment(value, clock)


def parse_moment(value: Moment, clock: time = time.min) -> datetime:
    """Read a date or a time on the archive's clock. A bare date gets the time of day `clock`."""
    if isinstance(value, str):
        text = value.strip()
        try:
            value = (date if len(text) <= len("2024-03-01") else datetime).fromisoformat(text)
        except ValueError:
            raise InputError(
                f'"{text}" is not a date. Write it as 2024-03-01 or "2024-03-01 14:30".'
            ) from None
    if not isinstance(value, datetime):
        return datetime.combine(value, clock)
    offset = value.utcoffset()
    return value if offset is None else (value - offset).replace(tzinfo=None)


def resolve_exchanger(db: Database, exchanger: str | None = None) -> str:
    """Return the stored exchanger of that id, or the only one if none is named."""
    with reading(db) as connection:
        return find_exchanger(connection, exchanger)


def find_exchanger(connection: Connection, exchanger: str | None) -> str:
    """Do `resolve_exchanger` on an open connection."""
    db = connection.db
    known = connection.column("SELECT DISTINCT exchanger FROM private.revisions ORDER BY 1")
    if not known:
        raise InputError(f"{db} holds no runs yet. Store one with `hxlab ingest FILE --rig RIG`.")
    if exchanger is None and len(known) > 1:
        listed = ", ".join(f'"{name}"' for name in known[:12]) + (", …" if known[12:] else "")
        raise InputError(f"{db} holds several exchangers ({listed}). Name one with --exchanger.")
    if exchanger is not None and exchanger not in known:
        raise InputError(f'{db} has no exchanger "{exchanger}". {suggest(exchanger, known)}')
    return known[0] if exchanger is None else exchanger


def check_runs(connection: Connection, exchanger: str | None, runs: Sequence[str]) -> None:
    """Refuse a run's name that is not stored, which would otherwise just select nothing."""
    where, parameters = EVERYTHING.where(exchanger)
    stored_runs = f"SELECT DISTINCT run FROM private.revisions WHERE {where}"
    known = connection.column(f"{stored_runs} ORDER BY 1", *parameters)
    for run in runs:
        if run not in known:
            owner = f' of "{exchanger}"' if exchanger else ""
            # The nearest name to a path is often another folder's file of that name.
            place = place_of(Path(run))
            stored = connection.column(f"{stored_runs} AND path = ? ORDER BY 1", *parameters, place)
            listed = " and ".join(f'"{name}"' for name in stored)
            advice = f"That file is stored as {listed}." if stored else suggest(run, known)
            raise InputError(f'{connection.db} has no run "{run}"{owner}. {advice}')


def printable(path: Path) -> str:
    """Return a path as text, even one whose bytes are not UTF-8."""
    return str(path).encode(errors="replace").decode()


def place_of(path: Path) -> str:
    """Return where a file lies, as a run records it."""
    return printable(path.resolve().parent / path.name)


@dataclass(frozen=True)
class Revision:
    """One derivation of a run, from one source file and one rig file."""

    revision_id: int
    exchanger: str
    run: str
    revision: int
    cause: str
    stored_at: datetime
    hxlab_version: str
    file: str
    path: str
    sheet: str | None
    source_sha256: str
    rig_file: str
    rig_sha256: str
    stated_date: datetime | None
    operator: str | None
    tags: list[str]
    sensors: list[str]


def revisions(connection: Connection, where: str, *parameters: Any) -> list[Revision]:
    """Return the revisions that meet a condition, run by run, the latest first."""
    # Within a run only `revision` tells the order, since a merge may store an old one last.
    order = "max(revision_id) OVER (PARTITION BY exchanger, run) DESC, revision DESC"
    source = f"private.revisions WHERE {where} ORDER BY {order}"
    return connection.records(Revision, source, *parameters)


def current_revisions(connection: Connection, where: str, *parameters: Any) -> list[Revision]:
    """Return the current revisions that meet a condition, the latest first."""
    current = "revision_id IN (SELECT revision_id FROM private.current_revisions)"
    return revisions(connection, f"{current} AND {where}", *parameters)


def find_run(
    connection: Connection, exchanger: str | None, run: str, revision: int | None = None
) -> Revision:
    """Return a run's revision, by default the current one. A unique run needs no exchanger."""
    if exchanger is None:
        check_runs(connection, None, [run])
        owners = {found.exchanger for found in revisions(connection, "run = ?", run)}
        exchanger = owners.pop() if len(owners) == 1 else None
    exchanger = find_exchanger(connection, exchanger)
    check_runs(connection, exchanger, [run])
    history = revisions(connection, "exchanger = ? AND run = ?", exchanger, run)
    for found in history:
        if revision in (None, found.revision):
            return found
    raise InputError(f'Run "{run}" has no revision {revision}. Its latest is {len(history)}.')


def check_point(connection: Connection, revision: Revision, point: str) -> None:
    """Refuse a point that the revision does not have."""
    known = connection.scalar(
        "SELECT list(point ORDER BY position) FROM private.points WHERE revision_id = ?",
        revision.revision_id,
    )
    if point not in known:
        raise InputError(f'Run "{revision.run}" has no point "{point}". {suggest(point, known)}')
