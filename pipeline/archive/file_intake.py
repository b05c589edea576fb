"""Taking a reduced file into the archive: as a new run, as a revision of one, or not at all."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal

from ...acquisition.rig import Rig
from ...config.operating_system import command_line
from ...errors import InputError
from ...notes import Note
from ..readings_to_points import reduce_file
from ..reduction_frames import Reduction
from .connection import Database, exists, reading, writing
from .identity import Arrival, Kin, free_name, identify, in_its_place, shared_points
from .saving import Cause, Details, RevisionDraft, rig_for_run, rig_hash, save_revision
from .selection import Revision, current_revisions, place_of, printable
from .sources import Content
from .sql import Connection

Outcome = Literal["stored", "superseded", "unchanged", "empty", "failed"]

_ON_KEPT_WINDOWS = (
    "The stored run has windows that were chosen by hand. To drop them, add an empty [windows] "
    "section to the rig file."
)
_CAUSES = {
    "rig": "The rig file has changed",
    "details": "The operator or the tags have changed",
    "grown": "The file has grown",
    "edited": "The file has been edited",
}


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """What became of one file."""

    file: str
    outcome: Outcome
    exchanger: str
    run: str | None = None
    revision: int | None = None
    points: int = 0
    warning_points: int = 0
    rejected_points: int = 0
    message: str
    warnings: list[Note] = field(default_factory=list)
    fits: list[int] = field(default_factory=list)
    """Those that rest on the points which this file superseded; likewise `certificates`."""
    certificates: list[int] = field(default_factory=list)


def tally(outcomes: Iterable[str]) -> str:
    """Count outcomes, as in `12 stored, 1 failed`."""
    return ", ".join(f"{count} {outcome}" for outcome, count in Counter(outcomes).most_common())


@dataclass(frozen=True)
class Intake:
    """The way into one database, for the files of one rig."""

    db: Database
    rig: Rig
    operator: str | None = None
    tags: Sequence[str] = ()

    def stored_sizes(self) -> set[int]:
        """Return the sizes of the files that were stored with this very rig file."""
        if not exists(self.db) and not Path(self.db).is_dir():
            return set()
        with reading(self.db) as connection:
            sql = "SELECT size_bytes FROM runs WHERE rig_sha256 = ?"
            return set(connection.column(sql, rig_hash(self.rig)))

    def recognise(self, path: Path, sha256: str) -> Receipt | None:
        """Return the receipt of a file that would change nothing, and so needs no reducing."""
        with reading(self.db) as connection:
            same = "source_sha256 = ? AND rig_sha256 = ?"
            for revision in current_revisions(connection, same, sha256, rig_hash(self.rig)):
                if self._cause(Kin(revision, "same")) is None:
                    return _unchanged(connection, path, Kin(revision, "same"))
        return None

    def admit(self, path: Path, content: Content, reduction: Reduction) -> Receipt:
        """Store a reduced file, in one transaction."""
        place = place_of(path)
        arrival = Arrival(
            self.rig.exchanger.id, place, self.rig.file.sheet, content, reduction.points
        )
        with writing(self.db, create=True) as connection:
            kin = identify(connection, arrival)
            rig = rig_for_run(connection, self.rig, kin.revision) if kin else self.rig
            own = replace(self, rig=rig)
            if kin and own._cause(kin) is None:
                return _unchanged(connection, path, kin)
            if rig is self.rig:
                return self._store(connection, path, arrival, reduction, kin)
        # Only now is it known which run this is, and that windows were chosen for it by hand.
        try:
            with content.as_file(str(path)) as copy:
                reduction = reduce_file(copy, rig, run=printable(path))
        except InputError as error:
            raise InputError(f"{error} {_ON_KEPT_WINDOWS}") from None
        return own.admit(path, content, reduction)

    def _store(
        self,
        connection: Connection,
        path: Path,
        arrival: Arrival,
        reduction: Reduction,
        kin: Kin | None,
    ) -> Receipt:
        previous = kin.revision if kin else None
        draft = RevisionDraft(
            run=previous.run if previous else free_name(connection, arrival),
            previous=previous,
            cause=(kin and self._cause(kin)) or "new",
            path=place_of(path),
            content=arrival.content,
            rig=self.rig,
            details=self._details(previous),
            reduction=reduction,
        )
        warnings = list(_perhaps_not_meant(connection, arrival, draft))
        saved = save_revision(connection, draft)
        outcome = "superseded" if previous else "stored"
        receipt = _receipt(connection, path, saved.revision, outcome, _stored_message(draft))
        return replace(receipt, warnings=warnings + saved.notes, **asdict(saved.dependents))

    def _cause(self, kin: Kin) -> Cause | None:
        old = kin.revision
        if kin.kinship != "same":
            return None if kin.kinship == "earlier" else kin.kinship
        if old.rig_sha256 != rig_hash(self.rig):
            return "rig"
        return None if self._details(old) == Details.of(old) else "details"

    def _details(self, previous: Revision | None) -> Details:
        """Prefer what the caller says, then what a new rig file says, then what was known."""
        details = Details.of(previous) if previous else Details(None, None, [])
        if previous is None or previous.rig_sha256 != rig_hash(self.rig):
            details = details.updated(Details.stated_in(self.rig))
        return details.updated(Details(None, self.operator, list(dict.fromkeys(self.tags))))


def _perhaps_not_meant(
    connection: Connection, arrival: Arrival, draft: RevisionDraft
) -> Iterator[Note]:
    shared = [pair for pair in shared_points(connection, arrival).items() if pair[0] != draft.run]
    for run, count in shared[:3]:
        yield Note(
            "points_count_twice",
            f"{count} of its {len(arrival.points)} points have the same readings as points of run "
            f'"{run}", and so count twice. {_how_to_drop(arrival, run)}',
        )
    if draft.previous is None and not shared and (replaced := in_its_place(connection, arrival)):
        yield Note(
            "file_replaced",
            f'Run "{replaced[0].run}" came from a file in this place, but has other readings, so '
            f"both runs count. {_how_to_drop(arrival, replaced[0].run)}",
        )
    if draft.previous and (number := _revision_that_had(connection, draft.previous, draft.rig)):
        yield Note(
            "correction_undone",
            f"This is the rig file of revision {number}, so the correction made since is undone. "
            "To restore it, ingest with the corrected rig file.",
        )
    was, now = draft.previous and draft.previous.stated_date, draft.details.stated_date
    if was and now and was != now:
        text = f"The rig file moves the test date from {was:%Y-%m-%d} to {now:%Y-%m-%d}."
        yield Note("date_changed", text)


def _revision_that_had(connection: Connection, current: Revision, rig: Rig) -> int | None:
    """Return the run's last revision with this rig file, if another has replaced it since."""
    return connection.scalar(
        "SELECT max(revision) FROM private.revisions "
        "WHERE exchanger = ? AND run = ? AND rig_sha256 = ? AND rig_sha256 <> ?",
        *(current.exchanger, current.run, rig_hash(rig), current.rig_sha256),
    )


def _how_to_drop(arrival: Arrival, run: str) -> str:
    return (
        f"If this file replaces that run: hxlab exclude {command_line([run])} "
        f"--exchanger {command_line([arrival.exchanger])} --reason replaced"
    )


def _stored_message(draft: RevisionDraft) -> str:
    count = len(draft.reduction.points)
    points, owner = f"{count} point{'s' * (count != 1)}", f'"{draft.rig.exchanger.id}"'
    if draft.previous is not None:
        return (
            f'{_CAUSES[draft.cause]}, so the earlier points of run "{draft.run}" are superseded '
            f"by {points}."
        )
    if draft.run != (name := Path(draft.path).name):
        other = "file" if draft.rig.file.sheet is None else "file or sheet"
        return (
            f'A different {other} is stored as "{name}", so this is a new run, "{draft.run}" '
            f"of {owner}, with {points}."
        )
    return f'Stored {points} as run "{draft.run}" of {owner}.'


def _unchanged(connection: Connection, path: Path, kin: Kin) -> Receipt:
    run = f'run "{kin.revision.run}"'
    known = (
        f"Already stored as {run}, with the same rig file"
        if kin.kinship == "same"
        else f"This is an earlier state of the file that is already stored as {run}"
    )
    return _receipt(connection, path, kin.revision, "unchanged", f"{known}; nothing changed.")


def _receipt(
    connection: Connection, path: Path, revision: Revision, outcome: Outcome, message: str
) -> Receipt:
    statuses = connection.column(
        "SELECT status FROM private.points WHERE revision_id = ?", revision.revision_id
    )
    return Receipt(
        file=printable(path),
        outcome=outcome,
        exchanger=revision.exchanger,
        run=revision.run,
        revision=revision.revision,
        points=len(statuses),
        warning_points=statuses.count("warning"),
        rejected_points=statuses.count("rejected"),
        message=message,
    )
