"""What a user must know before trusting a fit, in words."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..notes import Note
from .law import Fit
from .sample import Sample

_MOST_NAMED = 5
# Runs that agree this closely in ln k give no cause for concern, however precise they are.
_LEAST_GAP = 0.005
_GUESS = ", as after fouling or a sensor's drift"
_POOLED = (
    "The law pools them all the same. Correct the rig file and reprocess, or choose the runs of "
    "one exchanger with --run."
)


def write_notes(law: Fit, pooled: list[Note]) -> list[Note]:
    """Return the notes that follow from a fit's parameters, points and sensors.

    `pooled` says that the runs are not of one exchanger, and so makes a guess at fouling needless.
    """
    runs = pooled or _disagreement(law)
    return [*_held_flows(law), *_parameters(law), *_points(law), *runs, *_coverage(law)]


def warned_points(points: pd.DataFrame, sample: Sample) -> Iterator[Note]:
    """Name the warnings of the points that a law rests on, each with its first few points."""
    if not {"status", "flags", "run", "point"} <= set(points):
        return
    rows = {key: row for row, key in enumerate(zip(sample.runs, sample.points, strict=True))}
    by_flag: dict[str, list[str]] = {}
    warned = points.loc[points["status"] == "warning", ["run", "point", "flags"]]
    for run, point, flags in warned.to_numpy():
        if (row := rows.get((str(run), str(point)))) is not None:
            # A table that was saved as text has its lists as text too.
            for flag in re.findall(r"\w+", flags) if isinstance(flags, str) else flags:
                by_flag.setdefault(flag, []).append(sample.label(row))
    if by_flag:
        listed = "; ".join(f"{flag} ({first_few(labels)})" for flag, labels in by_flag.items())
        text = f"The law rests on points with warnings: {listed}. Their notes give the causes."
        yield Note("warned_points", text)


def first_few(names: list[str]) -> str:
    """Name some points for a message, and count the rest."""
    rest = names[_MOST_NAMED:]
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(rest)} more" if rest else "")


def area_note(law: Fit) -> Note:
    """Return the note on a law of runs that were reduced with different areas."""
    gaps = (f" {note.partition(_GUESS)[0]}." for note in _disagreement(law))
    return pooling_note(f"The runs differ in area.{''.join(gaps)}")


def pooling_note(difference: str) -> Note:
    """Return the note on a law of runs that do not describe one exchanger."""
    return Note("runs_differ", f"{difference} {_POOLED}")


def lasting_notes(law: Fit) -> list[Note]:
    """Return the notes that bear on all that is read from a law, wherever it is read."""
    pooled = [note for note in law.notes if note.code == "runs_differ"]
    misread = (note for note in law.notes if note.code == "unit_misread")
    return [*misread, *(pooled or _disagreement(law)), *_coverage(law)]


def unpinned_names(law: Fit) -> str:
    """List the parameters that are not known, or the first few of many."""
    return first_few(law.unpinned)


def _disagreement(law: Fit) -> Iterator[Note]:
    """Say so if whole runs lie off the law, by an analysis of variance of the residuals at 1 %."""
    from scipy.special import fdtrc

    runs, run_of, sizes = np.unique(law.sample.runs, return_inverse=True, return_counts=True)
    residuals = law.diagnostics.residuals - law.diagnostics.residuals.mean()
    means = np.bincount(run_of, residuals) / sizes
    dof = law.dof - len(runs) + 1
    if dof < 1 or np.ptp(means) < _LEAST_GAP:
        return
    within = max(float(np.sum((residuals - means[run_of]) ** 2)) / dof, np.finfo(float).eps)
    if fdtrc(len(runs) - 1, dof, sizes @ means**2 / (len(runs) - 1) / within) < 0.01:
        yield Note(
            "runs_disagree",
            f"The runs disagree: {runs[means.argmin()]} lies {-100 * np.expm1(-np.ptp(means)):.1f} "
            f"% below {runs[means.argmax()]}{_GUESS}. The law is "
            "their average, and its intervals are too narrow. Compare them, or exclude some.",
        )


def _coverage(law: Fit) -> Iterator[Note]:
    if law.imbalance:
        yield Note(
            "balance_unclosed",
            "The heat balance misses by more than the sensors explain, so every duty from these "
            f"tests may be up to {100 * law.imbalance:.1f} % out. A rating's interval allows for "
            "that. Check the outlet sensors, the flow meters and the insulation.",
        )
    if law.missing_u:
        yield Note(
            "scatter_only",
            f"The intervals cover scatter only: no uncertainty is stated for "
            f"{', '.join(law.missing_u)}. Give each a u or a tolerance in the rig file.",
        )
    elif law.sensor_shifts is None:
        text = "The intervals cover scatter only, since the sensors' uncertainties are not known."
        yield Note("scatter_only", text)


def _held_flows(law: Fit) -> Iterator[Note]:
    for side in law.flow_sides:
        if side not in law.curve.sides:
            yield Note(
                "flow_held",
                f"The {side} flow was held constant at {law.sample.flow(side).mean():.4g} kg/s, "
                "so only the other flow's effect is fitted and the law holds at that flow alone.",
            )


def _parameters(law: Fit) -> Iterator[Note]:
    parameters = law.parameters
    if law.curve.priors:
        if law.unpinned:
            text = (
                f"These {len(law.sample)} points do not pin {unpinned_names(law)} one by one. "
                "That is usual: the law's intervals allow for it."
            )
            yield Note("not_pinned", text, "info")
        return
    for name, parameter in parameters.items():
        if parameter.status == "on bound":
            text = f"{name} ran to its bound of {parameter.value:g}, so its value is not a result."
            yield Note("on_bound", text)
    if law.unpinned:
        yield Note(
            "not_pinned",
            f"These {len(law.sample)} points do not pin {unpinned_names(law)}: quite different "
            "values fit them about as well. Use the law only inside the tested region; "
            "to pin it, test over a wider range of flows.",
        )
    for name, parameter in parameters.items():
        if parameter.high is not None and parameter.high < 0:
            yield Note(
                "negative_parameter",
                f"{name} is negative, which is not physical. "
                "Check the arrangement, the sensors and any fixed exponent.",
            )


def _points(law: Fit) -> Iterator[Note]:
    checks = law.diagnostics
    influential = np.flatnonzero(checks.influential)
    worst_first = influential[np.argsort(-checks.cooks_distance[influential])]
    for row in worst_first[:_MOST_NAMED]:
        miss = 100 * np.expm1(checks.left_out[row])
        place = f"lies {abs(miss):.1f} % {'above' if miss > 0 else 'below'} the law of the others"
        yield Note(
            "influential",
            f"Influential: {law.sample.label(row)} {place if np.isfinite(miss) else 'stands apart'}"
            f" (Cook's distance {checks.cooks_distance[row]:.2f}). Check or repeat it.",
        )
    if len(influential) > _MOST_NAMED:
        yield Note("influential", f"{len(influential) - _MOST_NAMED} more points are influential.")
    if len(alone := np.flatnonzero(~np.isfinite(checks.left_out))):
        yield Note(
            "no_leave_one_out",
            f"There is no leave-one-out error, since the other points cannot predict "
            f"{law.sample.label(alone[0])}. Repeat that test.",
        )
