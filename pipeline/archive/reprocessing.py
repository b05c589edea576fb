"""Deriving stored runs again from their source files, with a corrected rig file."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ...acquisition.rig import Rig, load_rig, parse_rig
from ...acquisition.rig.stored import parse_stored_rig
from ...errors import HxlabError, InputError, NoResultError
from ...notes import Note
from ...plain_values import plain
from ..readings_to_points import reduce_file
from ..reduction_frames import POINT_COLUMNS, Reduction
from .connection import Database, DatabaseError, reading, writing
from .dependents import NO_DEPENDENTS, Dependents
from .differing_runs import differing_runs
from .file_intake import tally
from .loading import RunSource, load_source, selected_runs
from .point_matching import Succession, succession
from .saving import Details, RevisionDraft, rig_for_run, rig_hash, save_revision
from .selection import EVERYTHING, Revision, Selection, find_exchanger, find_run

_SIDE_BY_SIDE = ("status", "q_w", "ua_w_k", "k_w_m2k", "k_std_w_m2k")
_COMPARED = [name for name in POINT_COLUMNS if name not in ("exchanger", "run", "point")]
CHANGE_COLUMNS = (
    *("run", "old_point", "point"),
    *(f"{age}{name}" for name in _SIDE_BY_SIDE for age in ("old_", "")),
    *("change_pct", "changed"),
)


@dataclass(frozen=True)
class Reprocessing:
    """What deriving runs again has changed."""

    runs: pd.DataFrame
    """`run`, `outcome` (superseded, unchanged or failed), `message` and `warnings`."""
    changes: pd.DataFrame
    """Each point of the superseded runs, old beside new. `change_pct` is that of k, or of UA
    where there is no area, and `changed` lists every column that differs."""
    fits: list[int]
    """The fits that rest on the old points."""
    certificates: list[int]
    dry_run: bool

    @property
    def table(self) -> pd.DataFrame:
        return self.changes

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was done beyond the changes, and what rested on the old points."""
        return tuple(self._notes())

    @property
    def failure(self) -> HxlabError | None:
        """Why the work counts as failed, if it does."""
        if failed := list(self.runs["outcome"]).count("failed"):
            return InputError(
                f"{failed} of {len(self.runs)} runs could not be derived and are as they were. "
                "Mend the rig file, or choose the runs that it describes with --run, --since or "
                "--tag."
            )
        if len(self.changes) and {"ok", "warning"}.isdisjoint(self.changes["status"]):
            return NoResultError("This rig file leaves no usable point. Is it the right one?")
        return None

    def to_dict(self) -> dict[str, Any]:
        return plain({name: value for name, value in vars(self).items() if name != "dry_run"})

    def _notes(self) -> Iterator[Note]:
        for run, outcome, message, warnings in self.runs.itertuples(index=False):
            if outcome == "failed":
                yield Note("not_reprocessed", f'run "{run}" is left as it was: {message}')
            yield from (note.after(f"{run}: ") for note in warnings)
        changed = dict.fromkeys(name for names in self.changes["changed"] for name in names)
        if "tested_at" in changed:
            yield Note("date_changed", "The test date has changed.")
        if changed and changed.keys().isdisjoint(("q_w", "ua_w_k", "k_w_m2k")):
            text = f"Q and k are as they were. What changed: {', '.join(changed)}."
            yield Note("results_unchanged", text, "info")
        yield from Dependents(self.fits, self.certificates).notes("old")
        if self.changes.empty:
            closing = "Nothing changed."
        elif self.dry_run:
            closing = "This was a dry run: nothing was stored."
        else:
            closing = "The old points are kept in the view point_history."
        yield Note("reprocessed", f"Runs: {tally(self.runs['outcome'])}. {closing}", "info")


@dataclass(frozen=True)
class _Redone:
    outcome: str
    message: str = ""
    warnings: list[Note] = field(default_factory=list)
    changes: list[dict[str, object]] = field(default_factory=list)
    dependents: Dependents = NO_DEPENDENTS


def reprocess(
    db: Database,
    rig: Rig | str | Path | None = None,
    *,
    exchanger: str | None = None,
    select: Selection = EVERYTHING,
    dry_run: bool = False,
    track: Callable[[Iterable[Any], int], Iterable[Any]] = lambda steps, _: steps,
) -> Reprocessing:
    """Derive the selected runs of the rig's exchanger again, keeping their old results.

    Each run keeps its date, operator and tags, unless `select` names that run alone.

    Args:
        db: the database file.
        rig: the corrected rig file, or its path. With none, each run is derived with its own, if
            another version of hxlab stored it.
        exchanger: the exchanger's id; by default the rig file's, or the only one stored.
        select: the runs to derive; by default all.
        dry_run: whether to work out the changes and store nothing.
        track: a function of the steps and their number that yields each step, as a progress bar
            does.

    Returns:
        `runs` and `changes` as DataFrames, the numbers of the `fits` and `certificates` that rest
        on the old points, and the `notes`.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> tests = example_folder("fouling")
    >>> _ = ingest("lab.duckdb", tests / "tests.csv", tests / "rig.toml")
    >>> reprocess("lab.duckdb", tests / "rig-recalibrated.toml").runs["outcome"].tolist()
    ['superseded']
    """
    corrected = rig if rig is None or isinstance(rig, Rig) else load_rig(rig)
    if corrected is not None and corrected.is_of_several:
        corrected = _as_stored(db, corrected, exchanger)
    if corrected is not None:
        if exchanger not in (None, corrected.exchanger.id):
            raise corrected.fault(f'this is not a rig file of "{exchanger}".', "exchanger", "id")
        exchanger = corrected.exchanger.id
    with reading(db) as connection:
        runs = selected_runs(connection, find_exchanger(connection, exchanger), select)
    if not runs:
        raise InputError(f"No run of {db} meets those conditions. See `hxlab list runs`.")
    job = _Job(db, corrected, singled_out=len(select.runs) == 1, dry_run=dry_run)
    return _reprocessed(job, runs, track)


def rederive(db: Database, rig: Rig, run: str, revision: int, *, dry_run: bool) -> Reprocessing:
    """Do `reprocess` for one run, if it is still at `revision`, and keep all its details."""
    with reading(db) as connection:
        if (old := find_run(connection, rig.exchanger.id, run)).revision != revision:
            raise InputError(f'Run "{run}" was changed meanwhile. Open it again.')
    return _reprocessed(_Job(db, rig, singled_out=False, dry_run=dry_run), [old])


def _reprocessed(
    job: "_Job",
    runs: list[Revision],
    track: Callable[[Iterable[Any], int], Iterable[Any]] = lambda steps, _: steps,
) -> Reprocessing:
    db, corrected = job.db, job.rig
    done = dict(track(((old.run, job.attempt(old)) for old in runs), len(runs)))
    new = {run: corrected for run in done if corrected and done[run].outcome == "superseded"}
    compared = next(iter(new or done))
    done[compared].warnings.extend(differing_runs(db, runs[0].exchanger, compared, new))
    dependents = NO_DEPENDENTS
    for redone in done.values():
        dependents |= redone.dependents
    outcomes = [(run, one.outcome, one.message, one.warnings) for run, one in done.items()]
    changes = [{"run": run, **change} for run, one in done.items() for change in one.changes]
    return Reprocessing(
        pd.DataFrame(outcomes, columns=["run", "outcome", "message", "warnings"]),
        pd.DataFrame(changes, columns=list(CHANGE_COLUMNS)),
        dependents.fits,
        dependents.certificates,
        job.dry_run,
    )


def _as_stored(db: Database, rig: Rig, exchanger: str | None) -> Rig:
    """Return the rig of a stored exchanger, out of a rig file that describes several."""
    with reading(db) as connection:
        exchanger = find_exchanger(connection, exchanger)
        latest = selected_runs(connection, exchanger, EVERYTHING)[-1]
        chosen = parse_stored_rig(load_source(connection, latest).rig_text, latest.rig_file).chosen
    if chosen is None:
        raise rig.fault(
            f'"{exchanger}" was not named by a column. Ingest its files again.', "exchangers"
        )
    return rig.choosing(chosen.label)


@dataclass(frozen=True)
class _Job:
    db: Database
    rig: Rig | None
    singled_out: bool
    dry_run: bool

    def attempt(self, old: Revision) -> _Redone:
        with reading(self.db) as connection:
            rig = self.rig and rig_for_run(connection, self.rig, old)
            same_rig = rig is None or rig_hash(rig) == old.rig_sha256
            if same_rig and old.hxlab_version == __version__:
                return _Redone("unchanged", "It was derived with this rig file and this hxlab.")
            source = load_source(connection, old)
        try:
            return self._save(self._derive(source, rig))
        except DatabaseError:
            raise
        except HxlabError as error:
            return _Redone("failed", str(error))

    def _derive(self, source: RunSource, corrected: Rig | None) -> RevisionDraft:
        old = source.revision
        rig = corrected or parse_rig(source.rig_text, old.rig_file)
        details = Details.of(old)
        if self.rig is not None and self.singled_out:
            details = details.updated(Details.stated_in(rig))
        if rig.file.sheet != old.sheet:
            was = "with no sheet named" if old.sheet is None else f'from sheet "{old.sheet}"'
            raise rig.fault(f"the run was read {was}. Use a rig file that does the same.", "file")
        return RevisionDraft(
            run=old.run,
            previous=old,
            cause="reprocessed",
            path=old.path,
            content=source.content,
            rig=rig,
            details=details,
            reduction=_reduce_undated(source, rig),
        )

    def _save(self, draft: RevisionDraft) -> _Redone:
        with writing(self.db) as connection:
            old = find_run(connection, draft.rig.exchanger.id, draft.run)
            if old != draft.previous:
                raise InputError(f'Run "{old.run}" was changed meanwhile. Reprocess it again.')
            saved = save_revision(connection, draft)
            change = succession(connection, old, saved.revision, "point" in draft.rig.channels)
            if self.dry_run:
                connection.duck.rollback()
                connection.duck.begin()
        return _Redone("superseded", "", saved.notes, _changes(change), saved.dependents)


def _reduce_undated(source: RunSource, rig: Rig) -> Reduction:
    """Reduce without the rig file's date, which belongs to one test and not to every run."""
    undated = rig.model_copy(update={"test": rig.test.model_copy(update={"date": None})})
    with source.content.as_file(source.revision.file) as path:
        return reduce_file(path, undated)


def _changes(change: Succession) -> list[dict[str, object]]:
    old, new = (points.to_dict("index") for points in (change.old, change.new))
    pairs = [(point, heir) for point in old for heir in change.heirs(str(point)) or [None]]
    heirs = {heir for _, heir in pairs}
    pairs += [(None, point) for point in new if point not in heirs]
    return [
        {"old_point": point, "point": heir, **_compare(old.get(point, {}), new.get(heir, {}))}
        for point, heir in pairs
    ]


def _compare(old: dict[Hashable, Any], new: dict[Hashable, Any]) -> dict[str, object]:
    shown = {name: new.get(name, np.nan) for name in _SIDE_BY_SIDE}
    shown |= {f"old_{name}": old.get(name, np.nan) for name in _SIDE_BY_SIDE}
    ratios = (shown[name] / shown[f"old_{name}"] for name in ("k_w_m2k", "ua_w_k"))
    return shown | {
        "change_pct": 100 * (next(filter(math.isfinite, ratios), np.nan) - 1),
        "changed": [name for name in _COMPARED if old and new and _differ(old[name], new[name])],
    }


def _differ(old: Any, new: Any) -> bool:
    if isinstance(old, list):
        return old != new
    if pd.isna(old) or pd.isna(new):
        return pd.isna(old) != pd.isna(new)
    return not math.isclose(old, new, rel_tol=1e-9) if isinstance(old, float) else old != new
