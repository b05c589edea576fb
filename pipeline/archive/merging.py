"""Bringing another archive into this one: whole, once, and with nothing counted twice."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...config.files import unreadable
from ...config.operating_system import command_line
from ...config.outputs import is_same_file
from ...errors import InputError
from ...notes import Note
from ...plain_values import plain
from .connection import exists, is_duckdb_file, reading_as_stored, reading_beside, writing
from .dependents import Dependents
from .differing_runs import differing_runs_in
from .holdings import Holdings
from .identity import SAME_READINGS
from .integrity import require_sound
from .merge_plan import MergePlan
from .merged_runs import MergedRun
from .sql import Connection, Database
from .turns import turn_at

_MOST_DOUBLES_TOLD = 10


@dataclass(frozen=True)
class MergeResult:
    """What a merge has brought into an archive."""

    changed: bool
    gained: Holdings
    """How the counts have changed. A new revision can have fewer points than the one before."""
    runs: pd.DataFrame
    """A `MergedRun` for each run of the other archive."""
    dry_run: bool
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self) | {"gained": vars(self.gained)})


def merge(db: Database, other: Database, *, dry_run: bool = False) -> MergeResult:
    """Bring in all that another archive holds and this one lacks, in one transaction.

    Runs are known by their content, so none is doubled. Certificates keep their numbers.

    Args:
        db: the database file, which is made if there is none.
        other: the archive to bring in, which is only read.
        dry_run: whether to work out what would come in, and store nothing.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("bench.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> merge("lab.duckdb", "bench.duckdb").gained.points
    9
    >>> merge("lab.duckdb", "bench.duckdb").changed
    False
    """
    with turn_at(db, other):
        _require_mergeable(db, Path(other))
        notes = [] if exists(db) else [Note("archive_created", f"{db} is a new archive.", "info")]
        with writing(db, create=not dry_run) as ours, reading_beside(ours, other) as theirs:
            before, changed_before = Holdings.of(ours), _changed_results(ours)
            last_fit = ours.next_number("private.fits", "fit") - 1
            plan = MergePlan(ours, theirs)
            notes += plan.apply()
            runs = plan.runs.outcomes()
            notes += _counted_twice(ours, plan.runs.revisions.arrivals)
            notes += _differing(ours, runs)
            notes += _newly_stale(ours, changed_before, last_fit)
            gained = Holdings.of(ours) - before
            if dry_run:
                ours.duck.rollback()
                ours.duck.begin()
    if plan.foreign_tables:
        text = f"These tables of {other} are not hxlab's, and stay there: "
        notes.append(Note("tables_not_merged", f"{text}{', '.join(plan.foreign_tables)}."))
    table = pd.DataFrame(map(vars, runs), columns=list(MergedRun.__annotations__))
    return MergeResult(bool(plan.lacking()), gained, table, dry_run, tuple(notes))


def _require_mergeable(db: Database, other: Path) -> None:
    """Read the other archive whole first, so that no damage is copied or blamed on this one."""
    try:
        if not is_duckdb_file(other):
            raise InputError(f"{other} is not an archive. Name a bench's .duckdb file.")
    except OSError as error:
        raise unreadable(other, error) from None
    if is_same_file(db, other):
        raise InputError(
            f"{other} is this archive itself. Name the other bench's file, and yours with --db."
        )
    with reading_as_stored(other) as theirs:
        require_sound(theirs)


def _counted_twice(connection: Connection, arrivals: list[int]) -> Iterator[Note]:
    doubles = connection.rows(
        "WITH used AS (SELECT *, list_contains(?::BIGINT[], revision_id) AS arrived "
        "FROM private.all_points WHERE usable) "
        "SELECT new.exchanger, new.run, old.run, count(DISTINCT new.point) "
        f"FROM used old JOIN used new ON old.exchanger = new.exchanger AND {SAME_READINGS} "
        "WHERE new.arrived AND NOT old.arrived GROUP BY ALL ORDER BY 4 DESC, 1, 2, 3",
        arrivals,
    )
    for exchanger, new, old, count in doubles[:_MOST_DOUBLES_TOLD]:
        yield Note(
            "points_count_twice",
            f'The runs "{new}" and "{old}" have {count} point{"s" * (count > 1)} with the same '
            "readings, which count twice. If they are one test, exclude either: hxlab exclude "
            f"{command_line([old, '--exchanger', exchanger])} --reason replaced",
        )
    if untold := len(doubles[_MOST_DOUBLES_TOLD:]):
        yield Note("points_count_twice", f"Further pairs of runs that share points: {untold}.")


def _differing(connection: Connection, runs: list[MergedRun]) -> Iterator[Note]:
    used = set(connection.rows("SELECT exchanger, run FROM runs WHERE usable_points > 0"))
    latest = {
        each.exchanger: each.run
        for each in runs
        if each.outcome in ("added", "superseded") and (each.exchanger, each.run) in used
    }
    for exchanger, run in latest.items():
        yield from differing_runs_in(connection, exchanger, run, {})


def _changed_results(connection: Connection) -> set[tuple[str, int, int]]:
    """Return the kind, key and number of each result with points that no longer count."""
    return set(
        connection.rows(
            "SELECT 'fit', fit, fit FROM fits WHERE changed_points > 0 UNION ALL "
            "SELECT 'certificate', certificate_id, certificate FROM private.all_certificates "
            "WHERE changed_points > 0 AND superseded_by IS NULL"
        )
    )


def _newly_stale(
    connection: Connection, before: set[tuple[str, int, int]], last_fit: int
) -> list[Note]:
    """Name every certificate that is in doubt, but only this archive's own fits."""
    newly = _changed_results(connection) - before
    fits = {number for kind, _, number in newly if kind == "fit" and number <= last_fit}
    certificates = {number for kind, _, number in newly if kind == "certificate"}
    return Dependents(sorted(fits), sorted(certificates)).notes("superseded or excluded")
