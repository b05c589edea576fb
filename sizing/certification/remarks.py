"""What a certificate must disclose beside its figures, so that a pass hides nothing."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...acquisition.rig.channels import spoken
from ...acquisition.rig.signals import is_stated_exact
from ...fitting import Fit
from ...fitting.imbalance import Imbalance
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...notes import Note
from ...thermal.arrangements import SIDES
from ...thermal.rating import Stream
from .claim import Terms
from .manifest import RunRecord
from .support import contradictions
from .verdicts import RegimeVerdict, held_sides

_LEAST_USUAL_SHARE = 0.9
_NOTABLE_INLET_K = 1.0
_BALANCE_MISSED = "Used with a heat balance that misses by more than its uncertainty"


def on_law(unit: TestedExchanger, terms: Terms) -> Note:
    """Say which law rated the duties, and why if it is not `films`."""
    law, why = unit.law, unit.choice.why
    if law.films:
        text = "Rated by the films law, which follows the fluids' properties with temperature."
        return Note("rated_by", text, "info")
    if not law.curve.sides:
        why = "The points repeat one setting of the flows, and the films law needs several."
    named = "the claim names and which " if terms.model == law.model else ""
    text = f"Rated by the {law.model} law, which {named}takes no account of temperature. {why}"
    return Note("rated_by", text.strip(), "info")


def on_balance(series: Series, law: Fit) -> Note:
    """Say how far the two sides' duties lie apart, and what that did to the uncertainty."""
    balance = Imbalance.of(series.used, series.rig)
    if math.isnan(balance.size):
        channel = series.rig.from_balance
        cause = f", since {spoken(channel)} was not measured" if channel else ""
        return Note("no_balance_check", f"There is no check of the heat balance{cause}.", "info")
    effect = "It does not widen the duties' uncertainty."
    if law.imbalance:
        effect = f"It widens the duties' uncertainty by a limit of ±{100 * law.imbalance:.2f} %."
    return Note(
        "balance",
        f"The heat balance misses by {100 * balance.size:.1f} % at the median, and its expanded "
        f"uncertainty is {100 * balance.u95:.1f} %. {effect}",
        "info",
    )


def on_reprocessing(runs: Sequence[RunRecord]) -> Iterator[Note]:
    """Say so if readings had been reduced otherwise before, with the largest change in duty."""
    if not (changed := [run for run in runs if run.reprocessed]):
        return
    earlier = [revision for run in changed for revision in run.reprocessed]
    which = changed[0].run if len(changed) == 1 else f"{len(changed)} runs"
    when = f"{'last ' * (len(earlier) > 1)}on {max(e.replaced_at for e in earlier):%Y-%m-%d}"
    changes = [each.duty_change_pct for each in earlier if each.duty_change_pct is not None]
    effect = "No point has a duty from before to compare with."
    if changes:
        effect = f"The largest change in a point's duty is {max(changes, key=abs):+z.2f} %."
    yield Note("reprocessed", f"The readings of {which} were reprocessed, {when}. {effect}")


def on_terms(terms: Terms) -> Iterator[Note]:
    """Point out the terms of a claim that make it unusually easy to pass."""
    if terms.share < _LEAST_USUAL_SHARE:
        yield Note(
            "low_share",
            f"Only {100 * terms.share:g} % of the claimed duty had to be reached, so the item may "
            "deliver much less than its nameplate says.",
        )
    if terms.temperature_margin > (default := Terms().temperature_margin):
        yield Note(
            "wide_temperature_margin",
            f"The claim lets an inlet lie {terms.temperature_margin:g} K from those tested; the "
            f"default margin is {default:g} K.",
        )


def on_sensors(series: Series) -> Iterator[Note]:
    """Name the sensors whose stated uncertainty has nothing, or nothing current, behind it."""
    channels = [each for rig in series.used_rigs.values() for each in rig.measured.items()]
    exact = [name for name, channel in channels if is_stated_exact(channel)]
    undated = [name for name, channel in channels if channel.calibrated is None]
    if exact:
        yield Note(
            "zero_uncertainty",
            f"An uncertainty of zero is stated for: {_listed(exact)}. No measurement is exact, so "
            "the duties' uncertainty is understated.",
        )
    if undated:
        yield Note("calibration_undated", f"No calibration date is stated for: {_listed(undated)}.")
    yield from series.expired_calibrations()


def _listed(channels: Sequence[str]) -> str:
    return ", ".join(map(spoken, dict.fromkeys(channels)))


def on_points(series: Series) -> Iterator[Note]:
    """Name the points that are doubtful or were left out, and what was assumed in reading them."""
    yield from series.assumptions()
    points = series.points
    excluded, used = points["exclusion_reason"].notna(), series.is_used
    misses = points["balance_pct"].abs() > points["balance_pct_u95"]
    for code, what, chosen in (
        ("points_warned", "Used with a warning", used & (points["status"] == "warning")),
        ("balance_missed", _BALANCE_MISSED, used & misses),
        ("points_rejected", "Rejected by validation and not used", ~used & ~excluded),
        ("points_excluded", "Excluded by the laboratory and not used", excluded),
    ):
        if any(chosen):
            yield Note(code, f"{what}: {series.name_points(points.loc[chosen])}.")


def on_ratings(
    verdicts: Sequence[RegimeVerdict], series: Series, unit: TestedExchanger
) -> Iterator[Note]:
    """Say what the ratings take for granted, and which tests speak against them."""
    if not (copies := series.copies).empty:
        yield Note(
            "counted_twice",
            "The same readings are in an earlier run, and so count twice, which understates the "
            f"uncertainty: {series.name_points(copies)}.",
        )
    yield from (note for note in unit.law.notes if note.code == "runs_disagree")
    humidities = np.array([each.claimed.hot_fluid.moisture[0] for each in verdicts])
    yield from unit.with_hot(unit.fluids["hot"].with_humidity(humidities)).air_notes()
    if coils := [coil for each in verdicts if (coil := each.fouled.coil)]:
        yield from unit.coil.basis()
        cold = Stream(unit.fluids["cold"], math.nan, math.nan)
        for doubt, _ in coils[0].doubts(unit.rig.exchanger.flow_arrangement, cold):
            yield doubt.after("Where it is wet, ")
    for side in held_sides(unit.law):
        yield Note(
            "flow_held",
            f"The {side} flow was not varied. Below the tested flow, {unit.law.symbol} is taken "
            "to fall in proportion; above it, no gain is counted.",
        )
    # An exclusion must not make a test of the very regime vanish from the certificate.
    excluded = series.points.loc[series.points["exclusion_reason"].notna()]
    for verdict in verdicts:
        for finding in contradictions(excluded, series, unit, verdict.claimed):
            yield Note("excluded_contradicts", f"{finding} The laboratory excluded that point.")
    for side in SIDES:
        gap = max(float(verdict.departure.inlets[side]) for verdict in verdicts)
        if gap > _NOTABLE_INLET_K and not verdicts[0].departure.is_followed(side):
            yield Note(
                "beyond_tested_inlets",
                f"The {side} inlet is up to {gap:.1f} K outside the tested inlets. The law does "
                "not follow that, and the uncertainty allows for it.",
            )
