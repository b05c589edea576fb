"""What a user must know before trusting a fit, in words."""

from collections.abc import Iterator

import numpy as np

from .law import Fit

_MOST_NAMED = 5
# Runs that agree this closely in ln k give no cause for concern, however precise they are.
_LEAST_GAP = 0.005


def write_notes(law: Fit) -> tuple[str, ...]:
    """Return the cautions that follow from a fit's parameters, points and sensors."""
    found = (_held_flows, _parameters, _points, run_notes, coverage_notes)
    return tuple(note for notes in found for note in notes(law))


def unpinned_names(law: Fit) -> str:
    """List the parameters that are not known, or the first few of many."""
    names, rest = law.unpinned[:_MOST_NAMED], law.unpinned[_MOST_NAMED:]
    return ", ".join(names) + (f" and {len(rest)} more" if rest else "")


def run_notes(law: Fit) -> Iterator[str]:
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
        yield (
            f"The runs disagree: {runs[means.argmin()]} lies {-100 * np.expm1(-np.ptp(means)):.1f} "
            f"% below {runs[means.argmax()]}, as after fouling or a sensor's drift. The law is "
            "their average, and its intervals are too narrow. Compare them, or exclude some."
        )


def coverage_notes(law: Fit) -> Iterator[str]:
    """Say so if the intervals leave the sensors out."""
    if law.missing_u:
        yield (
            f"The intervals cover scatter only: no uncertainty is stated for "
            f"{', '.join(law.missing_u)}. Give each a u or a tolerance in the rig file."
        )
    elif law.sensor_shifts is None:
        yield "The intervals cover scatter only, since the sensors' uncertainties are not known."


def _held_flows(law: Fit) -> Iterator[str]:
    for side in law.flow_sides:
        if side not in law.curve.sides:
            yield (
                f"The {side} flow was held constant at {law.sample.flow(side).mean():.4g} kg/s, "
                "so only the other flow's effect is fitted and the law holds at that flow alone."
            )


def _parameters(law: Fit) -> Iterator[str]:
    parameters = law.parameters
    for name, parameter in parameters.items():
        if parameter.status == "on bound":
            yield f"{name} ran to its bound of {parameter.value:g}, so its value is not a result."
    if law.unpinned:
        yield (
            f"These {len(law.sample)} points do not pin {unpinned_names(law)}: quite different "
            "values fit them about as well. Use the law only inside the tested region; "
            "to pin it, test over a wider range of flows."
        )
    for name, parameter in parameters.items():
        if parameter.high is not None and parameter.high < 0:
            yield (
                f"{name} is negative, which is not physical. "
                "Check the arrangement, the sensors and any fixed exponent."
            )


def _points(law: Fit) -> Iterator[str]:
    checks = law.diagnostics
    influential = np.flatnonzero(checks.influential)
    worst_first = influential[np.argsort(-checks.cooks_distance[influential])]
    for row in worst_first[:_MOST_NAMED]:
        miss = 100 * np.expm1(checks.left_out[row])
        place = f"lies {abs(miss):.1f} % {'above' if miss > 0 else 'below'} the law of the others"
        yield (
            f"Influential: {law.sample.label(row)} {place if np.isfinite(miss) else 'stands apart'}"
            f" (Cook's distance {checks.cooks_distance[row]:.2f}). Check or repeat it."
        )
    if len(influential) > _MOST_NAMED:
        yield f"{len(influential) - _MOST_NAMED} more points are influential."
    if len(alone := np.flatnonzero(~np.isfinite(checks.left_out))):
        yield (
            f"There is no leave-one-out error, since the other points cannot predict "
            f"{law.sample.label(alone[0])}. Repeat that test."
        )
