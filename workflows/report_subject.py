"""What a report is about: the runs of one exchanger, from a file or from the archive."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..acquisition.rig import Rig
from ..fitting.series import Series, load_series
from ..notes import Note
from ..pipeline.archive import Selection, load_reduction, query
from ..pipeline.archive.connection import Database
from ..pipeline.findings import reduction_notes
from ..pipeline.reduction_frames import Reduction
from .sources import Origin

_MOST_DETAILED_RUNS = 6
_OF_RUNS = "WHERE exchanger = $exchanger AND list_contains($runs, run)"


@dataclass(frozen=True)
class Subject:
    """`runs` and `checks` cover every run; `detailed` has the latest ones whole."""

    series: Series
    runs: pd.DataFrame
    """`run`, `operator` and `source_sha256`, in the order of the series' rigs."""
    checks: pd.DataFrame
    detailed: Mapping[str, Reduction]
    notes: tuple[Note, ...]


def subject_of(origin: Origin) -> Subject:
    """Gather all that a report of some tests shows."""
    if origin.file and origin.rig:
        return subject_of_file(origin.file, origin.file_rig)
    return subject_of_archive(origin.db, origin.exchanger, origin.select)


def subject_of_file(path: Path, rig: Rig) -> Subject:
    """Reduce a file, and store nothing."""
    from ..pipeline.archive.reduced_file import reduce_with_copy  # brings Great Expectations

    file = reduce_with_copy(path, rig)
    series, notes = Series.of((file.reduction, rig, {})), reduction_notes(file.reduction, str(path))
    (run,) = series.rigs
    heading = {"run": run, "operator": rig.test.operator, "source_sha256": file.content.sha256}
    return Subject(
        series, pd.DataFrame([heading]), file.reduction.checks, {run: file.reduction}, notes
    )


def subject_of_archive(db: Database, exchanger: str | None, select: Selection) -> Subject:
    """Load the selected points of an exchanger, the excluded ones too."""
    series = load_series(db, exchanger, select)
    exchanger, names = series.rig.exchanger.id, list(series.rigs)
    chosen = {"exchanger": exchanger, "runs": names}
    return Subject(
        series,
        query(db, f"FROM runs {_OF_RUNS}", chosen).set_index("run").loc[names].reset_index(),
        query(db, f"FROM checks {_OF_RUNS}", chosen),
        {run: load_reduction(db, exchanger, run) for run in names[-_MOST_DETAILED_RUNS:]},
        tuple(filter(None, [*series.misread, series.difference()])),
    )
