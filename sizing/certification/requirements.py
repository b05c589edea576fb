"""What tests must have before anything is certified on them."""

from collections.abc import Iterable, Iterator

from ...errors import NoResultError
from ...fitting import Fit
from ...fitting.regression import model_for
from ...fitting.sample import TARGETS, measured_target
from ...fitting.series import Series


def refusal(reasons: list[str]) -> NoResultError:
    """Return the error that gives every reason for not certifying at once."""
    if len(reasons) == 1:
        return NoResultError(f"Not certified. {reasons[0]}")
    return NoResultError("\n- ".join(["Not certified.", *reasons]))


def certifiable_law(series: Series, model: str) -> Fit:
    """Fit the law of measured k, or of UA where there is no area; or say what the tests lack."""
    if series.used.empty:
        raise refusal([f"There is no usable point.{series.left_out()} Repeat the tests."])
    target = TARGETS[measured_target(series.used)]
    reasons = [*_unstated(series, target.columns.values()), *_undated(series)]
    if difference := series.difference():
        advice = "Correct the rig file, or choose the runs of one series with --run."
        reasons.insert(0, f"{difference} {advice}")
    if reasons:
        raise refusal(reasons)
    try:
        return series.measured_law(**model_for(series.used, series.rig, model))
    except NoResultError as error:
        raise refusal([f"{error}{series.left_out()}"]) from None


def _unstated(series: Series, columns: Iterable[str]) -> Iterator[str]:
    budget = series.budget.merge(series.used[["run", "point"]])
    # Condensate flow rests on the same sources as k, so steam needs no exception here.
    unknown = budget.loc[budget[list(columns)].isna().any(axis=1) & (budget["kind"] == "sensor")]
    if not unknown.empty:
        files = dict.fromkeys(series.rigs[run].name for run in unknown["run"])
        yield (
            f"No uncertainty is stated for {', '.join(unknown['source'].unique())}. Give each a u "
            f"or a tolerance in {', '.join(files)}, and ingest the readings again."
        )


def _undated(series: Series) -> Iterator[str]:
    if not (undated := series.used.loc[series.used["tested_at"].isna()]).empty:
        yield (
            f"The date of test is not known for {series.name_points(undated)}. Add a date under "
            "[test] in the rig file, and ingest the readings again."
        )
