"""What a report is about: the runs of one exchanger, from a file or from the archive."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from ...acquisition.rig import Rig, parse_rig
from ...errors import NoResultError
from ...pipeline.archive.connection import Database
from ...pipeline.archive.loading import load_budget, load_points, load_reduction
from ...pipeline.archive.querying import query
from ...pipeline.archive.selection import Selection, resolve_exchanger
from ...pipeline.reduction_frames import Reduction
from ...sizing.certification.campaign import Campaign
from ...sizing.certification.evidence import load_problems

MOST_DETAILED_RUNS = 6
_OF_RUNS = "WHERE exchanger = $exchanger AND list_contains($runs, run)"


@dataclass(frozen=True)
class Subject:
    """`runs` and `checks` cover every run; `detailed` has the latest ones whole."""

    campaign: Campaign
    runs: pd.DataFrame
    """`run`, `operator` and `source_sha256`, in the order of the campaign's rigs."""
    checks: pd.DataFrame
    detailed: Mapping[str, Reduction]


def subject_of_file(path: Path, rig: Rig) -> Subject:
    """Reduce a file, and store nothing."""
    from ...pipeline.archive.reduced_file import reduce_with_copy  # brings Great Expectations

    snapshot = reduce_with_copy(path, rig)
    reduction = snapshot.reduction
    run = str(reduction.points["run"].iloc[0])
    heading = {"run": run, "operator": rig.test.operator, "source_sha256": snapshot.content.sha256}
    points = reduction.points.assign(exclusion_reason=None)
    return Subject(
        Campaign(points, reduction.budget, {run: rig}, reduction.problems.assign(run=run)),
        pd.DataFrame([heading]),
        reduction.checks,
        {run: reduction},
    )


def subject_of_archive(db: Database, exchanger: str | None, select: Selection) -> Subject:
    """Load the selected points of an exchanger, the excluded ones too."""
    exchanger = resolve_exchanger(db, exchanger)
    points = load_points(db, exchanger, select=select, excluded=True)
    if points.empty:
        raise NoResultError(
            f'No point of "{exchanger}" meets those conditions. See `hxlab list runs`.'
        )
    names = list(points["run"].unique())
    chosen = {"exchanger": exchanger, "runs": names}
    runs = query(db, f"FROM runs JOIN rig_files USING (rig_sha256) {_OF_RUNS}", chosen)
    runs = runs.set_index("run").loc[names].reset_index()
    parse = cache(parse_rig)
    rigs = dict(zip(names, map(parse, runs["rig_text"], runs["rig_file"]), strict=True))
    budget = load_budget(db, exchanger, select=select)
    return Subject(
        Campaign(points, budget, rigs, load_problems(db, exchanger, names)),
        runs,
        query(db, f"FROM checks {_OF_RUNS}", chosen),
        {run: load_reduction(db, exchanger, run) for run in names[-MOST_DETAILED_RUNS:]},
    )
