"""The tests and the certificates that a data sheet rests on."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from ...fitting import Fit
from ...fitting.series import load_series
from ...notes import Note
from ...pipeline.archive.listing import load_view
from ..fit_source import FitSource


@dataclass(frozen=True, eq=False)
class Citations:
    """What stands behind one exchanger's ratings.

    Attributes:
        runs: each `run`, with its usable `points` and the `first_test` and `last_test` among them.
        certificates: those in force, with `number`, `issued_at`, `fingerprint` and the count of
            `changed_points`, which were excluded or derived anew since.
        saved_fit: the file's name, if the law is not from the archive.
        notes: what was assumed in the tests, or is amiss with them.
    """

    runs: pd.DataFrame
    certificates: pd.DataFrame
    saved_fit: str | None = None
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, source: FitSource, law: Fit, db: str | Path) -> Self:
        columns = ["number", "issued_at", "fingerprint", "changed_points"]
        if source.file:
            points = pd.DataFrame({"run": law.sample.runs, "tested_at": pd.NaT})
            return cls(_runs(points), pd.DataFrame(columns=columns), Path(source.file).name)
        series = load_series(db, source.exchanger)
        issued = load_view("certificates", db, exchanger=source.exchanger)
        issued = issued.loc[issued["superseded_by"].isna()]
        numbers = [json.loads(document)["number"] for document in issued["document"]]
        notes = (*series.assumptions(with_line=True), *series.expired_calibrations())
        return cls(_runs(series.used), issued.assign(number=numbers).loc[:, columns], None, notes)


def _runs(points: pd.DataFrame) -> pd.DataFrame:
    summary = {"points": "size", "first_test": "min", "last_test": "max"}
    runs = points.groupby("run", sort=False)
    return runs.agg(**{name: ("tested_at", how) for name, how in summary.items()}).reset_index()
