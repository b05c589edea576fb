"""Gathering a certificate's evidence from the archive, and deriving its points again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from shutil import disk_usage
from tempfile import TemporaryDirectory

import pandas as pd

from ...acquisition.rig import Rig, parse_rig
from ...errors import HxlabError, InputError
from ...pipeline.archive.connection import Database, reading
from ...pipeline.archive.loading import (
    RunSource,
    load_budget,
    load_points,
    load_source,
    load_sources,
    selected_runs,
)
from ...pipeline.archive.querying import query
from ...pipeline.archive.selection import EVERYTHING, Selection, find_run, resolve_exchanger
from ...pipeline.readings_to_points import reduce_file
from ...pipeline.reduction_frames import Reduction
from .bundle import CLAIM, MANIFEST, Member, readings_name, rig_name
from .campaign import Campaign
from .manifest import MOST_RUNS, Manifest, RunRecord


class NoRoomError(InputError):
    """This machine cannot hold a source file, which says nothing about the evidence."""


@dataclass(frozen=True)
class Evidence:
    """Stored runs, with the files that they came from. `runs` and `sources` go in step."""

    exchanger: str
    campaign: Campaign
    runs: list[RunRecord]
    sources: list[RunSource]
    other_runs: list[str]

    def derived_again(self) -> Campaign:
        """Reduce the stored source files afresh, exactly as `verify` will."""
        rigs = list(self.campaign.rigs.values())
        reductions = [
            reduce_again(run, rig, source.content.blocks(), source.content.size_bytes)
            for run, rig, source in zip(self.runs, rigs, self.sources, strict=True)
        ]
        return assemble(self.runs, rigs, reductions)


def gather_evidence(db: Database, exchanger: str | None, select: Selection) -> Evidence:
    """Load the selected runs of an exchanger whole, with their excluded points too."""
    exchanger = resolve_exchanger(db, exchanger)
    sources = load_sources(db, exchanger, select=select)
    if not sources:
        raise InputError(f'No run of "{exchanger}" meets those conditions. See `hxlab list runs`.')
    if len(sources) > MOST_RUNS:
        raise InputError(f"A certificate takes {MOST_RUNS} runs at most. Choose some with --since.")
    rigs = {s.revision.run: parse_rig(s.rig_text, s.revision.rig_file) for s in sources}
    chosen = Selection(runs=list(rigs))
    points = load_points(db, exchanger, select=chosen, excluded=True)
    by_run = dict(list(points.groupby("run")))
    with reading(db) as connection:
        stored = selected_runs(connection, db, exchanger, EVERYTHING)
    return Evidence(
        exchanger=exchanger,
        campaign=Campaign(
            pd.concat([by_run[run] for run in rigs], ignore_index=True),
            load_budget(db, exchanger, select=chosen),
            rigs,
            load_problems(db, exchanger, list(rigs)),
        ),
        runs=[_record(source, by_run[source.revision.run]) for source in sources],
        sources=sources,
        other_runs=[revision.run for revision in stored if revision.run not in rigs],
    )


def load_problems(db: Database, exchanger: str, runs: Sequence[str]) -> pd.DataFrame:
    """Return what was wrong or assumed in the files of some stored runs."""
    return query(
        db,
        "FROM problems WHERE exchanger = $exchanger AND list_contains($runs, run) "
        "ORDER BY run, line",
        {"exchanger": exchanger, "runs": runs},
    )


def _record(source: RunSource, points: pd.DataFrame) -> RunRecord:
    revision, excluded = source.revision, points.dropna(subset=["exclusion_reason"])
    return RunRecord(
        run=revision.run,
        revision=revision.revision,
        file=revision.file,
        date=revision.stated_date,
        operator=revision.operator,
        excluded=dict(zip(excluded["point"], excluded["exclusion_reason"], strict=True)),
    )


def sources_of(db: Database, exchanger: str, runs: Sequence[RunRecord]) -> list[RunSource]:
    """Return the files of the very revisions that a certificate names, superseded or not."""
    with reading(db) as connection:
        found = [find_run(connection, db, exchanger, run.run, run.revision) for run in runs]
        return [load_source(connection, revision) for revision in found]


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


def reduce_again(run: RunRecord, rig: Rig, blocks: Iterable[bytes], size_bytes: int) -> Reduction:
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
            return reduce_file(copy, dated, run=run.run)
        except HxlabError as error:
            raise InputError(str(error).replace(str(copy), run.file)) from None


def assemble(
    runs: Sequence[RunRecord], rigs: Sequence[Rig], reductions: Sequence[Reduction]
) -> Campaign:
    """Join freshly reduced runs, and exclude the points that their records exclude."""
    points = [
        reduction.points.assign(exclusion_reason=reduction.points.loc[:, "point"].map(run.excluded))
        for run, reduction in zip(runs, reductions, strict=True)
    ]
    return Campaign(
        pd.concat(points, ignore_index=True),
        pd.concat([reduction.budget for reduction in reductions], ignore_index=True),
        {run.run: rig for run, rig in zip(runs, rigs, strict=True)},
    )
