"""One exchanger's tests: their points, their uncertainty budget and their rig files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from ..acquisition.rig import Rig
from ..acquisition.rig.channels import spoken
from ..acquisition.rig.comparison import name_differences
from ..acquisition.rig.stored import parse_stored_rig
from ..errors import NoResultError
from ..notes import Note
from .law import Fit
from .notes import first_few, pooling_note
from .regression import fit_points
from .sample import measured_target

if TYPE_CHECKING:
    from ..pipeline.archive import Selection
    from ..pipeline.archive.connection import Database
    from ..pipeline.reduction_frames import Reduction

_READINGS = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "hot_flow_kg_s", "cold_flow_kg_s")


@dataclass(frozen=True, eq=False)
class Series:
    """The runs of one exchanger, each with its rig.

    `points` has the rejected points too, and the excluded ones with their `exclusion_reason`.
    `problems` has what was wrong or assumed in the files: `run`, `line`, `code` and `message`.
    `notes` are the findings in a file that was reduced just now. `misread` warns of stored runs
    that rest on a unit which was read wrongly, or may have been.
    """

    points: pd.DataFrame
    budget: pd.DataFrame
    rigs: Mapping[str, Rig]
    problems: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["run", "line", "code", "message"])
    )
    notes: tuple[Note, ...] = ()
    misread: tuple[Note, ...] = ()

    @classmethod
    def of(cls, *runs: "tuple[Reduction, Rig, Mapping[str, str]]") -> Self:
        """Join freshly reduced runs, each with its rig and the reasons for excluding points."""
        names = [str(reduction.points["run"].iloc[0]) for reduction, _, _ in runs]
        reductions, rigs, _ = zip(*runs, strict=True)
        frames = (
            [
                r.points.assign(exclusion_reason=r.points.loc[:, "point"].map(why))
                for r, _, why in runs
            ],
            [each.budget for each in reductions],
            [each.problems.assign(run=name) for name, each in zip(names, reductions, strict=True)],
        )
        points, budget, problems = (pd.concat(parts, ignore_index=True) for parts in frames)
        return cls(points, budget, dict(zip(names, rigs, strict=True)), problems)

    @cached_property
    def is_used(self) -> pd.Series:
        excluded = self.points.loc[:, "exclusion_reason"].notna()
        return (self.points.loc[:, "status"] != "rejected") & ~excluded

    @cached_property
    def used(self) -> pd.DataFrame:
        """The points that results may rest on."""
        return self.points.loc[self.is_used]

    @cached_property
    def used_rigs(self) -> dict[str, Rig]:
        """The rigs of the runs that have a usable point, or failing that of all runs."""
        runs = set(self.used["run"])
        return {run: rig for run, rig in self.rigs.items() if run in runs} or dict(self.rigs)

    @cached_property
    def _last_tests(self) -> pd.Series:
        return self.used.groupby("run").agg(last=("tested_at", "max")).loc[:, "last"]

    @cached_property
    def latest_run(self) -> str:
        """The run with the last usable test. Of equal or unknown dates, it is the last listed."""
        dates = self._last_tests.reindex(list(self.used_rigs))
        return str(dates.sort_values(kind="stable", na_position="first").index[-1])

    @property
    def rig(self) -> Rig:
        """The rig file that speaks for the series: that of its latest run."""
        return self.rigs[self.latest_run]

    def difference(self) -> Note | None:
        """Say which two runs describe the exchanger or its fluids differently, if any do."""
        return name_differences(self.used_rigs, self.latest_run)

    def fit(self, **options: Any) -> Fit:
        """Fit a law to the usable points, with the `options` of `fit_points`."""
        return self.marked(fit_points(self.used, self.budget, self.rig, **options))

    def measured_law(self, **options: Any) -> Fit:
        """Fit the law that a duty may rest on: that of measured k, or of UA if there is no area."""
        return self.fit(target=measured_target(self.used), **options)

    def marked(self, law: Fit) -> Fit:
        """Return a law of these points with a note, if they are misread or of two exchangers."""
        if (difference := self.difference()) is None and not self.misread:
            return law
        notes = law.notes
        if difference:
            # That cause is known, so the guess at fouling or drift gives way to it.
            others = (note for note in notes if note.code not in ("runs_differ", "runs_disagree"))
            notes = (pooling_note(difference), *others)
        notes = tuple(dict.fromkeys((*self.misread, *notes)))
        return replace(law, notes=notes, measured=law.measured and self.marked(law.measured))

    def name_points(self, chosen: pd.DataFrame) -> str:
        """Name some of the points for a message, or count them if they are of several runs."""
        names, runs = chosen["point"], chosen["run"].unique()
        if len(runs) > 1:
            return f"{len(names)} points of {len(runs)} runs"
        run = f" of {runs[0]}" if len(self.rigs) > 1 else ""
        return f"point{'s' * (len(names) > 1)} {first_few(list(names))}{run}"

    @property
    def copies(self) -> pd.DataFrame:
        """The used points whose readings an earlier run has too, as a file stored twice does."""
        first_run = self.used.groupby(list(_READINGS), dropna=False)["run"].transform("first")
        return self.used.loc[self.used["run"] != first_run]

    def assumptions(self, *, with_line: bool = False) -> Iterator[Note]:
        """Yield what was assumed in the runs, such as a decimal mark or that a log is simulated.

        `with_line` keeps to what a line of a data file gave rise to.
        """
        yield from self.misread
        assumed = self.problems.loc[self.problems["code"] == "assumed"]
        if with_line:
            assumed = assumed.dropna(subset=["line"])
        for message, rows in assumed.groupby("message", sort=False):
            runs = rows.loc[:, "run"].unique()
            where = Path(runs[0]).name if len(runs) == 1 else f"{len(runs)} runs"
            yield Note("assumed", f"In {where}: {message}")

    def expired_calibrations(self) -> Iterator[Note]:
        """Name the channels and loggers whose calibration had run out by a test."""
        expired = dict.fromkeys(
            spoken(name) if name in rig.measured else name
            for run, tested in self._last_tests.dropna().items()
            for rig in [self.rigs[str(run)]]
            for name, device in (*rig.measured.items(), *rig.instruments.items())
            if device.calibration_due and device.calibration_due < tested.date()
        )
        if expired:
            text = f"The calibration had expired by the date of test for: {', '.join(expired)}."
            yield Note("calibration_expired", text)

    def left_out(self) -> str:
        """Return a sentence, with a space before it, on the points that could not be used."""
        unused = self.points.loc[~self.is_used]
        if unused.empty:
            return ""
        return f" Rejected or excluded, and so not counted: {self.name_points(unused)}."


def load_series(
    db: "Database", exchanger: str | None = None, select: "Selection | None" = None
) -> Series:
    """Return the selected tests of a stored exchanger."""
    from ..pipeline.archive import Selection, load_tests
    from ..pipeline.archive.misread_runs import misread_runs

    points, budget, files, problems = load_tests(db, exchanger, select=select or Selection())
    if points.empty:
        raise NoResultError(
            f"{db} has no points that meet those conditions. See `hxlab list runs`."
        )
    parse = cache(parse_stored_rig)
    rigs = {run: parse(*file) for run, file in files.items()}
    misread = misread_runs(db, points["exchanger"].iat[0], rigs)
    return Series(points, budget, rigs, problems, misread=misread)
