"""Another archive's exclusions and cleanings into this one, and their undoing."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ...acquisition.rig.stored import parse_stored_rig
from ...errors import InputError
from ...notes import Note
from .counterparts import Counterparts
from .exclusions import carry_exclusions
from .merged_runs import RunMerge
from .selection import Revision, current_revisions
from .sql import Connection

_EXCLUSIONS = (
    "SELECT exclusion_id, exchanger, run, point, reason, excluded_at FROM private.exclusions "
    "ORDER BY 1"
)
_UNDONE = "SELECT exclusion_id, undone_at FROM private.exclusions WHERE undone_at IS NOT NULL"
_LINKS = "SELECT exclusion_id, revision_id, point FROM private.excluded_points"


class ExclusionMerge:
    """The exclusions that this archive lacks. One that either side has undone is undone."""

    def __init__(self, ours: Connection, theirs: Connection, runs: RunMerge) -> None:
        self._ours, self._runs = ours, runs
        rows = [
            (key, exchanger, runs.names[exchanger, run], *rest)
            for key, exchanger, run, *rest in theirs.rows(_EXCLUSIONS)
        ]
        found = Counterparts.between(ours.rows(_EXCLUSIONS), rows)
        keys, new = found.keys, set(found.new)
        self._rows = [(keys[key], *rest) for key, *rest in rows if key in new]
        undone = dict(ours.rows(_UNDONE))
        self._undoings = [
            (at, keys[key]) for key, at in theirs.rows(_UNDONE) if keys[key] not in undone
        ]
        links = {
            (keys[key], runs.revisions.keys[of], point) for key, of, point in theirs.rows(_LINKS)
        }
        self._links = sorted(links - set(ours.rows(_LINKS)))
        changed = {key for _, key in self._undoings} | {key for key, *_ in self._links}
        self._changed_runs = {(row[1], row[2]) for row in rows if keys[row[0]] in changed}

    def __bool__(self) -> bool:
        return bool(self._rows or self._undoings or self._links)

    def apply(self) -> list[Note]:
        """Store them, and carry those of either side to the revisions that are now current."""
        ours = self._ours
        ours.execute_each(
            "INSERT INTO private.exclusions VALUES (?, ?, ?, ?, ?, ?, NULL)", self._rows
        )
        ours.execute_each("INSERT INTO private.excluded_points VALUES (?, ?, ?)", self._links)
        ours.execute_each(
            "UPDATE private.exclusions SET undone_at = ? WHERE exclusion_id = ?", self._undoings
        )
        revised = {(pair.exchanger, pair.name) for pair in self._runs.pairs if pair.arriving}
        shared = {(pair.exchanger, pair.name) for pair in self._runs.pairs if pair.ours}
        excluded = set(ours.rows("SELECT exchanger, run FROM private.exclusions"))
        notes = []
        for exchanger, run in sorted((revised | self._changed_runs) & shared & excluded):
            [current] = current_revisions(ours, "exchanger = ? AND run = ?", exchanger, run)
            carried = carry_exclusions(ours, current, named=_names_its_points(ours, current))
            notes += (note.after(f"{run}: ") for note in carried)
        return notes


def _names_its_points(connection: Connection, revision: Revision) -> bool:
    text = connection.scalar("SELECT text FROM private.rigs WHERE sha256 = ?", revision.rig_sha256)
    try:
        return "point" in parse_stored_rig(text).channels
    except InputError:  # then only the readings can tell which point is which
        return False


class _Cleaning(NamedTuple):
    exchanger: str
    cleaned_at: datetime
    note: str
    recorded_at: datetime
    changes: int

    def joined(self, other: "_Cleaning") -> "_Cleaning":
        """Follow the side that has changed it more often. If neither has, keep both notes."""
        if other.changes != self.changes:
            return max(self, other, key=lambda cleaning: cleaning.changes)
        parts = self.note.split("; ")
        more = [part for part in other.note.split("; ") if part and part not in parts]
        return self._replace(note="; ".join(filter(None, [self.note, *more])))


class CleaningMerge:
    """The cleanings that the other archive has recorded, or taken back, and this one has not."""

    def __init__(self, ours: Connection, theirs: Connection) -> None:
        self._ours, self._other = ours, theirs.db
        self._own = {each[:2]: each for each in ours.records(_Cleaning, "private.cleanings")}
        arriving = theirs.records(_Cleaning, "private.cleanings")
        joined = (self._own.get(each[:2], each).joined(each) for each in arriving)
        self._rows = [each for each in joined if each != self._own.get(each[:2])]

    def __bool__(self) -> bool:
        return bool(self._rows)

    def apply(self) -> None:
        """Store them."""
        sql = "INSERT OR REPLACE INTO private.cleanings VALUES (?, ?, ?, ?, ?)"
        self._ours.execute_each(sql, self._rows)

    def notes(self) -> Iterator[Note]:
        """Name each cleaning that stood here and no longer does."""
        for each in self._rows:
            if (own := self._own.get(each[:2])) and own.changes % 2 > each.changes % 2:
                yield Note(
                    "cleaning_taken_back",
                    f'The cleaning of "{each.exchanger}" on {each.cleaned_at:%Y-%m-%d} was taken '
                    f"back in {self._other}, and so it is here.",
                )
