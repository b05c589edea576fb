"""Another archive's runs into this one, with their sources and all their revisions."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal

from ...config.operating_system import command_line
from ...notes import Note
from .counterparts import Counterparts, copy_rows
from .loading import PLAIN_TABLES
from .run_pairing import RunPair, pair_runs
from .selection import Revision
from .sql import Connection

DERIVED_TABLES = ("points", "readings", *PLAIN_TABLES)


@dataclass(frozen=True)
class MergedRun:
    """What became of a run of the other archive."""

    exchanger: str
    run: str
    name_there: str
    outcome: Literal["added", "superseded", "history", "unchanged"]
    """`superseded`: its current revision is the other's now. `history`: it gained only old ones."""
    revision: int
    """The number of its current revision here."""


class RunMerge:
    """The revisions that this archive lacks, and the place that each is to take."""

    def __init__(self, ours: Connection, theirs: Connection) -> None:
        self._ours, self._theirs = ours, theirs
        self.pairs = pair_runs(ours, theirs)
        self.names = {(pair.exchanger, pair.theirs.current.run): pair.name for pair in self.pairs}
        known = {
            revision.revision_id: pair.ours.revisions[mark].revision_id
            for pair in self.pairs
            for mark, revision in pair.theirs.revisions.items()
            if pair.ours and mark in pair.ours.revisions
        }
        new = sorted(revision.revision_id for pair in self.pairs for revision in pair.arriving)
        free = count(ours.next_number("private.revisions", "revision_id"))
        self.revisions = Counterparts(known | dict(zip(new, free, strict=False)), new)

    def apply(self, origin: str) -> None:
        """Store them, as having come from the archive called `origin`."""
        ours, catalog = self._ours, self._theirs.catalog
        # The chunks go first, since `sources` tells which are lacking.
        for table, index in ("source_chunks", "sources"), ("sources",) * 2, ("rigs",) * 2:
            ours.execute(
                f"INSERT INTO private.{table} BY NAME FROM {catalog}.private.{table} "
                "WHERE NOT list_contains(?::VARCHAR[], sha256)",
                [ours.column(f"SELECT sha256 FROM private.{index}")],
            )
        self._store_headings(origin)
        for table in DERIVED_TABLES:
            copy_rows(ours, self._theirs, table, self.revisions.new, revision_id=self.revisions)

    def _store_headings(self, origin: str) -> None:
        places = []
        for pair in self.pairs:
            # The highest number is the current one, so ours makes room below it if it stays.
            if pair.ours and pair.arriving and not pair.takes_theirs:
                self._ours.execute(
                    "UPDATE private.revisions SET revision = ? WHERE revision_id = ?",
                    [_last_number(pair), pair.ours.current.revision_id],
                )
            places += [
                (each.revision_id, self.revisions.keys[each.revision_id], pair.name, number)
                for number, each in _numbered_arrivals(pair)
            ]
        if places:
            self._ours.execute(
                "INSERT INTO private.revisions BY NAME SELECT r.* REPLACE (p.key AS revision_id, "
                "p.run AS run, p.number AS revision, coalesce(merged_from, $5) AS merged_from) "
                "FROM (SELECT unnest($1) AS revision_id, unnest($2) AS key, unnest($3) AS run, "
                f"unnest($4) AS number) p JOIN {self._theirs.catalog}.private.revisions r "
                "ON r.revision_id = p.revision_id ORDER BY p.key",
                [*map(list, zip(*places, strict=True)), origin],
            )

    def outcomes(self) -> list[MergedRun]:
        """Tell what becomes of each run."""
        return [_outcome(pair) for pair in self.pairs]

    def notes(self) -> Iterator[Note]:
        """Tell of each name and number that changes, and of each choice between corrections."""
        other = self._theirs.db
        for pair in self.pairs:
            subject, name_there = (
                f'Run "{pair.name}" of "{pair.exchanger}"',
                pair.theirs.current.run,
            )
            if pair.ours is None:
                if pair.name != name_there:
                    text = (
                        f'A different run of "{pair.exchanger}" is called "{name_there}" here, so '
                        f'that of {other} is stored as "{pair.name}".'
                    )
                    yield Note("run_renamed", text, "info")
                continue
            if pair.is_contested:
                yield Note(
                    "corrected_twice", f"{subject} {_contest(pair, pair.ours.current, other)}"
                )
            if pair.arriving and not pair.takes_theirs:
                text = (
                    f"{subject} keeps its points. Their revision {pair.ours.current.revision} is "
                    f"now called {_last_number(pair)}, after the older ones from {other}."
                )
                yield Note("revision_renumbered", text, "info")


def _last_number(pair: RunPair) -> int:
    return (pair.ours.current.revision if pair.ours else 0) + len(pair.arriving)


def _numbered_arrivals(pair: RunPair) -> list[tuple[int, Revision]]:
    first = _last_number(pair) - len(pair.arriving) + pair.takes_theirs
    return list(enumerate(pair.arriving, first))


def _outcome(pair: RunPair) -> MergedRun:
    if pair.takes_theirs:
        outcome = "superseded" if pair.ours else "added"
    else:
        outcome = "history" if pair.arriving else "unchanged"
    return MergedRun(
        pair.exchanger, pair.name, pair.theirs.current.run, outcome, _last_number(pair)
    )


def _contest(pair: RunPair, own: Revision, other: object) -> str:
    assert pair.ours is not None
    theirs = pair.theirs.current
    if pair.takes_theirs:
        counts, loser = f"That of {other}", own.revision
    else:
        numbers = {each.revision_id: number for number, each in _numbered_arrivals(pair)}
        known = pair.ours.revisions.get(pair.theirs.mark)
        counts, loser = "This archive's", known.revision if known else numbers[theirs.revision_id]
    traits = {"source_sha256": "data file", "rig_sha256": "rig file"}
    differing = [
        words for name, words in traits.items() if getattr(own, name) != getattr(theirs, name)
    ]
    what = f"another {' and '.join(differing)}" if differing else "other details"
    run = command_line([pair.name, "POINT", "--exchanger", pair.exchanger, "--revision", loser])
    return (
        f"has {what} in {other}. {counts} counts, and the other is kept as revision {loser}. "
        f"To get its files: hxlab trace {run} --out DIR"
    )
