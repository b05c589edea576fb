"""Gathering a certificate's evidence from the archive, and deriving its points again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from shutil import disk_usage
from tempfile import TemporaryDirectory

import pandas as pd

from ...acquisition.rig import Rig
from ...errors import HxlabError, InputError
from ...fitting.series import Series, load_series
from ...pipeline.archive import Selection, resolve_exchanger
from ...pipeline.archive.connection import Database, reading
from ...pipeline.archive.loading import RunSource, load_source, selected_runs
from ...pipeline.archive.point_matching import succession
from ...pipeline.archive.selection import EVERYTHING, Revision, revisions
from ...pipeline.archive.sql import Connection
from ...pipeline.method import CURRENT, Method
from ...pipeline.readings_to_points import analyse
from ...pipeline.reduction_frames import Reduction
from .bundle import CLAIM, MANIFEST, Member, readings_name, rig_name
from .manifest import MOST_RUNS, EarlierRevision, Manifest, RunRecord


class NoRoomError(InputError):
    """This machine cannot hold a source file, which says nothing about the evidence."""


@dataclass(frozen=True)
class Evidence:
    """Stored runs, with the files that they came from. `runs` and `sources` go in step."""

    exchanger: str
    series: Series
    runs: list[RunRecord]
    sources: list[RunSource]
    other_runs: list[str]

    def derived_again(self) -> Series:
        """Reduce the stored source files afresh, exactly as `verify` will."""
        runs = []
        for run, source in zip(self.runs, self.sources, strict=True):
            rig, content = self.series.rigs[run.run], source.content
            reduction = reduce_again(run, rig, content.blocks(), content.size_bytes)
            runs.append((reduction, rig, run.excluded))
        return Series.of(*runs)


def gather_evidence(db: Database, exchanger: str | None, select: Selection) -> Evidence:
    """Load the selected runs of an exchanger whole, with their excluded points too."""
    exchanger = resolve_exchanger(db, exchanger)
    with reading(db) as connection:
        stored = selected_runs(connection, exchanger, EVERYTHING)
        chosen = {each.run: each for each in selected_runs(connection, exchanger, select)}
    if not chosen:
        raise InputError(f'No run of "{exchanger}" meets those conditions. See `hxlab list runs`.')
    if len(chosen) > MOST_RUNS:
        raise InputError(f"A certificate takes {MOST_RUNS} runs at most. Choose some with --since.")
    series = load_series(db, exchanger, Selection(runs=list(chosen)))
    by_run = dict(list(series.points.groupby("run")))
    with reading(db) as connection:
        sources = [load_source(connection, chosen[run]) for run in series.rigs]
        runs = [
            _record(connection, chosen[run], rig, by_run[run]) for run, rig in series.rigs.items()
        ]
    others = [revision.run for revision in stored if revision.run not in chosen]
    return Evidence(exchanger, series, runs, sources, others)


def _record(
    connection: Connection, revision: Revision, rig: Rig, points: pd.DataFrame
) -> RunRecord:
    excluded = points.dropna(subset=["exclusion_reason"])
    return RunRecord(
        run=revision.run,
        revision=revision.revision,
        file=revision.file,
        date=revision.stated_date,
        operator=revision.operator,
        excluded=dict(zip(excluded["point"], excluded["exclusion_reason"], strict=True)),
        reprocessed=list(_earlier_revisions(connection, revision, "point" in rig.channels)),
    )


def _earlier_revisions(
    connection: Connection, certified: Revision, named: bool
) -> Iterator[EarlierRevision]:
    history = revisions(
        connection,
        "exchanger = ? AND run = ? AND revision <= ?",
        *(certified.exchanger, certified.run, certified.revision),
    )
    for earlier, following in pairwise(reversed(history)):
        change = succession(connection, earlier, certified, named).largest_change("q_w")
        yield EarlierRevision(
            revision=earlier.revision,
            replaced_at=following.stored_at,
            cause=following.cause,
            duty_change_pct=None if change is None else 100 * change,
        )


def members_of(
    manifest: Manifest, claim_text: str, sources: Sequence[RunSource]
) -> dict[str, Member]:
    """Return every file of a bundle but the PDF, which prints their fingerprint."""
    members = {MANIFEST: Member.of(manifest.to_bytes()), CLAIM: Member.of(claim_text.encode())}
    for position, (run, source) in enumerate(zip(manifest.runs, sources, strict=True)):
        content = source.content
        members[rig_name(position)] = Member.of(source.rig_text.encode())
        members[readings_name(position, run.suffix)] = Member(
            content.sha256, content.size_bytes, content.blocks
        )
    return members


def reduce_again(
    run: RunRecord, rig: Rig, blocks: Iterable[bytes], size_bytes: int, method: Method = CURRENT
) -> Reduction:
    """Reduce a run from the bytes of its source file, by way of a temporary copy."""
    # One rig file can serve tests of many days, so the run's own date overrules the file's.
    dated = rig.model_copy(update={"test": rig.test.model_copy(update={"date": run.date})})
    with TemporaryDirectory(prefix="hxlab-") as folder:
        if size_bytes > disk_usage(folder).free:
            raise NoRoomError(
                f"{Path(folder).parent} has no room for a copy of {run.file} "
                f"({size_bytes // 2**20} MB). Free some, or set TMPDIR to another folder."
            )
        copy = Path(folder, f"readings{run.suffix}")
        with copy.open("wb") as file:
            file.writelines(blocks)
        try:
            return analyse(method.open_readings(copy, dated), method).reduction(run.run)
        except HxlabError as error:
            raise InputError(str(error).replace(str(copy), run.file)) from None
