"""Which run of another archive is which run of this one, and whose revision is to be current.

Like a file, a run is known by its content and never by its name.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from .counterparts import numbered
from .identity import Arrival, continues, first_free, identify
from .loading import revision_points
from .selection import Revision, revisions
from .sources import load_content
from .sql import Connection

# Two builds of one version may differ, so the points count too, short of their rounding errors.
_POINT_DIGESTS = """
SELECT revision_id, md5(string_agg(
    concat_ws(' ', point, status, first_line, printf('%.6g', q_w), printf('%.6g', ua_w_k)),
    ';' ORDER BY position
))
FROM private.points GROUP BY revision_id
"""


@dataclass(frozen=True, eq=False)
class History:
    """The revisions of one run, each under a mark that it has in any archive."""

    revisions: dict[Hashable, Revision]

    @cached_property
    def mark(self) -> Hashable:
        """That of the current revision."""
        return max(self.revisions, key=lambda mark: self.revisions[mark].revision)

    @property
    def current(self) -> Revision:
        return self.revisions[self.mark]

    def has_had(self, other: Revision, *traits: str) -> bool:
        """Tell whether any revision agrees with `other` in all these fields."""
        return any(
            all(getattr(each, trait) == getattr(other, trait) for trait in traits)
            for each in self.revisions.values()
        )


@dataclass(frozen=True)
class RunPair:
    """A run of the other archive, and the same run in this one if it is here."""

    theirs: History
    ours: History | None
    name: str
    """The run's name in this archive."""
    takes_theirs: bool
    """Their current revision becomes the current one here."""
    is_contested: bool
    """Neither side had gone on from the current revision of the other."""

    @property
    def exchanger(self) -> str:
        return self.theirs.current.exchanger

    @cached_property
    def arriving(self) -> list[Revision]:
        """Their revisions that this archive lacks, in the order of their history."""
        known = self.ours.revisions if self.ours else {}
        new = (each for mark, each in self.theirs.revisions.items() if mark not in known)
        return sorted(new, key=lambda each: each.revision)


def pair_runs(ours: Connection, theirs: Connection) -> list[RunPair]:
    """Return a pair for each run of `theirs`. Runs that either side keeps apart stay apart."""
    here, there = _histories(ours), _histories(theirs)
    partners = _by_shared_sources(here, there)
    unpaired = {key: history for key, history in here.items() if history not in partners.values()}
    for history in there.values():
        if unpaired and history not in partners:
            run = _as_an_ingest_would(ours, theirs, history.current)
            if partner := unpaired.pop((history.current.exchanger, run or ""), None):
                partners[history] = partner
    names = _new_names(here, {key: each for key, each in there.items() if each not in partners})
    return [
        _decide(ours, theirs, partners[history], history)
        if history in partners
        else RunPair(history, None, names[key], takes_theirs=True, is_contested=False)
        for key, history in there.items()
    ]


_Histories = dict[tuple[str, str], History]


def _histories(connection: Connection) -> _Histories:
    digests = dict(connection.rows(_POINT_DIGESTS))
    by_run = defaultdict[tuple[str, str], list[Revision]](list)
    # Repeats are counted in the order of storing, which no merge changes.
    for revision in sorted(revisions(connection, "true"), key=lambda each: each.revision_id):
        by_run[revision.exchanger, revision.run].append(revision)

    def derivation(of: Revision) -> Hashable:
        inputs = of.source_sha256, of.rig_sha256, of.hxlab_version
        return *inputs, of.stated_date, of.operator, tuple(of.tags), digests.get(of.revision_id)

    return {
        key: History(dict(zip(numbered(map(derivation, stored)), stored, strict=True)))
        for key, stored in by_run.items()
    }


def _by_shared_sources(here: _Histories, there: _Histories) -> dict[History, History]:
    """Pair runs that have had a file in common, the most alike first."""
    partners: dict[History, History] = {}
    taken = set[History]()
    for theirs, ours in sorted(_sharing(here, there), key=_likeness, reverse=True):
        if theirs not in partners and ours not in taken:
            partners[theirs] = ours
            taken.add(ours)
    return partners


def _sharing(here: _Histories, there: _Histories) -> Iterator[tuple[History, History]]:
    holders = defaultdict[tuple[str, str], list[tuple[str | None, History]]](list)
    for history in here.values():
        for each in history.revisions.values():
            holders[each.exchanger, each.source_sha256].append((each.sheet, history))
    for history in there.values():
        sharers = (
            holder
            for each in history.revisions.values()
            for sheet, holder in holders[each.exchanger, each.source_sha256]
            if sheet == each.sheet or None in (sheet, each.sheet)
        )
        yield from ((history, holder) for holder in dict.fromkeys(sharers))


def _likeness(pair: tuple[History, History]) -> tuple[int, ...]:
    theirs, ours = pair
    same = (getattr(theirs.current, name) == getattr(ours.current, name) for name in _TRAITS)
    sheet, source, name = same
    shared = len(theirs.revisions.keys() & ours.revisions.keys())
    return sheet, source, shared == len(theirs.revisions), shared, name


_TRAITS = ("sheet", "source_sha256", "run")


def _as_an_ingest_would(ours: Connection, theirs: Connection, revision: Revision) -> str | None:
    """Name our run of which their file is a grown, an earlier or an edited state."""
    content = load_content(theirs, revision.source_sha256)
    points = revision_points(theirs, revision)
    kin = identify(
        ours, Arrival(revision.exchanger, revision.path, revision.sheet, content, points)
    )
    return kin.revision.run if kin else None


def _new_names(here: _Histories, new: _Histories) -> dict[tuple[str, str], str]:
    """Let each run keep its name unless that is taken here."""
    taken = defaultdict[str, set[str]](set)
    for exchanger, run in (*here, *new):
        taken[exchanger].add(run)
    names = {}
    for exchanger, run in new:
        name = run
        if (exchanger, run) in here:
            name = first_free(new[exchanger, run].current.file, taken[exchanger])
            taken[exchanger].add(name)
        names[exchanger, run] = name
    return names


def _decide(ours: Connection, theirs: Connection, here: History, there: History) -> RunPair:
    # Only a revision that is new here can become current, so merging again changes nothing.
    we_know, they_know = there.mark in here.revisions, here.mark in there.revisions
    takes_theirs = not we_know and (they_know or _is_ahead(ours, theirs, here, there))
    is_contested = here.mark != there.mark and we_know == they_know
    return RunPair(there, here, here.current.run, takes_theirs, is_contested)


def _is_ahead(ours: Connection, theirs: Connection, here: History, there: History) -> bool:
    """Choose between revisions made apart, as a merge in the other direction would too."""
    for traits in (("source_sha256",), ("source_sha256", "rig_sha256")):
        we_had, they_had = (
            here.has_had(there.current, *traits),
            there.has_had(here.current, *traits),
        )
        if we_had != they_had:
            return they_had
    if here.current.source_sha256 != there.current.source_sha256:
        own = load_content(ours, here.current.source_sha256)
        other = load_content(theirs, there.current.source_sha256)
        if (has_grown := continues(other, own)) != continues(own, other):
            return has_grown
    return (there.current.stored_at, repr(there.mark)) > (here.current.stored_at, repr(here.mark))
