"""The tests behind a claim, and what they must have before anything is certified on them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...acquisition.rig import Rig
from ...errors import NoResultError
from ...fitting import Fit, fit
from ...fitting.regression import flow_sides
from ...fitting.sample import TARGETS, is_one_setting, measured_target
from ...thermal.arrays import floats

_MOST_NAMED = 5
_READINGS = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "hot_flow_kg_s", "cold_flow_kg_s")
_ITEM_KEYS = ("area", "correction", "serial")


@dataclass(frozen=True, eq=False)
class Campaign:
    """Whole runs of one exchanger, with each run's rig.

    `points` has the rejected points too, and the excluded ones with their `exclusion_reason`.
    `problems` has what was wrong or assumed in the files: `run`, `line`, `code` and `message`.
    """

    points: pd.DataFrame
    budget: pd.DataFrame
    rigs: Mapping[str, Rig]
    problems: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["run", "line", "code", "message"])
    )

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
        runs = set(self.used["run"])
        return {run: rig for run, rig in self.rigs.items() if run in runs}

    @property
    def rig(self) -> Rig:
        """The rig of the last run that has a usable point, or failing that of the last run."""
        return list((self.used_rigs or self.rigs).values())[-1]

    def name_points(self, chosen: pd.DataFrame) -> str:
        """Name some of the points for a message, or count them if they are of several runs."""
        names, runs = chosen["point"], chosen["run"].unique()
        if len(runs) > 1:
            return f"{len(names)} points of {len(runs)} runs"
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        run = f" of {runs[0]}" if len(self.rigs) > 1 else ""
        return f"point{'s' * (len(names) > 1)} {', '.join(names.head(_MOST_NAMED))}{more}{run}"

    def difference(self) -> str | None:
        """Say which two runs describe the exchanger or its fluids differently, if any do."""
        *earlier, (last, rig) = (self.used_rigs or self.rigs).items()
        for run, other in earlier:
            if keys := [key for key, value in _item(other).items() if value != _item(rig)[key]]:
                return f'The runs "{run}" and "{last}" differ in {" and ".join(keys)}.'
        return None

    @property
    def copies(self) -> pd.DataFrame:
        """The used points whose readings an earlier run has too, as a file stored twice does."""
        first_run = self.used.groupby(list(_READINGS), dropna=False)["run"].transform("first")
        return self.used.loc[self.used["run"] != first_run]

    def assumptions(self, *, with_line: bool = False) -> Iterator[str]:
        """Yield what was assumed in the runs, such as a decimal mark or that a log is simulated.

        `with_line` keeps to what a line of a data file gave rise to.
        """
        assumed = self.problems.loc[self.problems["code"] == "assumed"]
        if with_line:
            assumed = assumed.dropna(subset=["line"])
        for message, rows in assumed.groupby("message", sort=False):
            runs = rows.loc[:, "run"].unique()
            where = Path(runs[0]).name if len(runs) == 1 else f"{len(runs)} runs"
            yield f"In {where}: {message}"

    def left_out(self) -> str:
        """Return a sentence, with a space before it, on the points that could not be used."""
        unused = self.points.loc[~self.is_used]
        if unused.empty:
            return ""
        return f" Rejected or excluded, and so not counted: {self.name_points(unused)}."


def refusal(reasons: list[str]) -> NoResultError:
    """Return the error that gives every reason for not certifying at once."""
    if len(reasons) == 1:
        return NoResultError(f"Not certified. {reasons[0]}")
    return NoResultError("\n- ".join(["Not certified.", *reasons]))


def certifiable_law(campaign: Campaign, model: str) -> Fit:
    """Fit the law of measured k, or of UA where there is no area; or say what the tests lack."""
    if campaign.used.empty:
        raise refusal([f"There is no usable point.{campaign.left_out()} Repeat the tests."])
    target = TARGETS[measured_target(campaign.used)]
    reasons = [*_mixed_items(campaign), *_unstated(campaign, target.columns), *_undated(campaign)]
    if reasons:
        raise refusal(reasons)
    sides = flow_sides(target, campaign.rig)
    one_setting = all(is_one_setting(floats(campaign.used[f"{side}_flow_kg_s"])) for side in sides)
    try:
        return fit(
            campaign.used,
            model="power" if one_setting else model,
            target=target.name,
            budget=campaign.budget,
            rig=campaign.rig,
            # Repeats of one operating point give k there, and say nothing of its slopes.
            fixed={f"{side}_exponent": 0.0 for side in sides} if one_setting else None,
        )
    except NoResultError as error:
        raise refusal([f"{error}{campaign.left_out()}"]) from None


def _item(rig: Rig) -> dict[str, object]:
    described = {key: getattr(rig.exchanger, key) for key in _ITEM_KEYS}
    fluids = {"hot fluid": rig.hot.fluid, "cold fluid": rig.cold.fluid}
    return {**described, "arrangement": rig.exchanger.flow_arrangement, **fluids}


def _mixed_items(campaign: Campaign) -> Iterator[str]:
    if difference := campaign.difference():
        yield f"{difference} Correct the rig file, or choose the runs of one series with --run."


def _unstated(campaign: Campaign, columns: tuple[str, ...]) -> Iterator[str]:
    budget = campaign.budget.merge(campaign.used[["run", "point"]])
    # Condensate flow rests on the same sources as k, so steam needs no exception here.
    unknown = budget.loc[budget[list(columns)].isna().any(axis=1) & (budget["kind"] == "sensor")]
    if not unknown.empty:
        files = dict.fromkeys(campaign.rigs[run].name for run in unknown["run"])
        yield (
            f"No uncertainty is stated for {', '.join(unknown['source'].unique())}. Give each a u "
            f"or a tolerance in {', '.join(files)}, and ingest the readings again."
        )


def _undated(campaign: Campaign) -> Iterator[str]:
    if not (undated := campaign.used.loc[campaign.used["tested_at"].isna()]).empty:
        yield (
            f"The date of test is not known for {campaign.name_points(undated)}. Add a date under "
            "[test] in the rig file, and ingest the readings again."
        )
