"""What tests must have before anything is certified on them."""

from collections.abc import Iterable, Iterator

from ...errors import NoResultError
from ...fitting import Fit
from ...fitting.imbalance import Imbalance
from ...fitting.regression import model_for
from ...fitting.sample import TARGETS, measured_target
from ...fitting.series import Series
from ...thermal.arrangements import SIDES
from .decision import refusal

MOST_RMS_PCT = 5.0


def certifiable_law(series: Series, model: str | None) -> Fit:
    """Fit the law of measured k, or of UA where there is no area; or say what the tests lack."""
    if series.used.empty:
        raise refusal([f"There is no usable point.{series.left_out()} Repeat the tests."])
    target = TARGETS[measured_target(series.used)]
    reasons = [*series.misread, *_unstated(series, target.columns.values()), *_undated(series)]
    if difference := series.difference():
        advice = "Correct the rig file, or choose the runs of one series with --run."
        reasons.insert(0, f"{difference} {advice}")
    if reasons:
        raise refusal(reasons)
    try:
        return series.measured_law(**model_for(series.used, series.rig, model))
    except NoResultError as error:
        raise refusal([f"{error}{series.left_out()}"]) from None


def unsound_tests(series: Series, law: Fit) -> Iterator[str]:
    """Yield the faults of a series that no wider interval can make up for."""
    if law.rms_pct > MOST_RMS_PCT:
        worst = int(abs(law.diagnostics.residuals).argmax())
        other = "" if law.films or law.sources else " Leave the model out, to try the films law."
        yield (
            f"The {law.model} law misses the points by {law.rms_pct:.1f} % RMS, and "
            f"{MOST_RMS_PCT:g} % is the most that is certified. Repeat {law.sample.label(worst)}, "
            "which lies furthest from it. If that result stands, the flow may change from laminar "
            "to turbulent within the tests: test a narrower range of flows around the regimes, "
            f"and certify from that run alone.{other}"
        )
    balance = Imbalance.of(series.used, series.rig)
    if balance.is_unexplained and balance.size > balance.allowed:
        yield (
            f"The heat balance misses by {100 * balance.size:.1f} % at the median, which is past "
            f"both its uncertainty of {100 * balance.u95:.1f} % and the limit of "
            f"{100 * balance.allowed:g} %. So at least one side is measured wrongly. Check the "
            "sensors with both streams at one temperature, check the flow meters and the "
            "insulation, and repeat the tests."
        )


def _unstated(series: Series, columns: Iterable[str]) -> Iterator[str]:
    budget = series.budget.merge(series.used[["run", "point", "wet"]])
    # A refrigerant has no flow. That of steam rests on the same sources as k.
    lacking = [f"{side}_flow_kg_s" for side in SIDES if not series.rig.stream(side).has_duty]
    of_law = budget[[name for name in columns if name not in lacking]].isna().any(axis=1)
    is_unknown = budget["q_w"].isna().where(budget["wet"], of_law)
    unknown = budget.loc[is_unknown & (budget["kind"] == "sensor")]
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
