"""Least squares for any model: linear terms exactly, and the others by iteration."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..errors import NoResultError
from ..thermal.arrays import FloatArray
from .model_curve import Curve
from .sample import Variables

TOLERANCE = 1e-13
_MOST_EVALUATIONS = 400
_ON_BOUND = 1e-6
# One-sided differences take half as long, and are good to about this.
_ROUGH = 1e-8
# A smaller step changes the sum of squares by less than its rounding, and would be tried in vain.
_LEAST_STEP = 1e-10


class ConvergenceError(NoResultError):
    """The iteration found no minimum."""


def solve_nonlinear(
    residuals: Callable[[FloatArray], FloatArray],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
    jacobian: Callable[[FloatArray], FloatArray] | None = None,
    tolerance: float = TOLERANCE,
) -> FloatArray:
    """Return the values that minimise the sum of squared residuals, within their bounds."""
    from scipy.optimize import least_squares

    lower, upper = np.transpose(bounds)
    result = least_squares(
        residuals,
        start,
        jac=jacobian or ("3-point" if tolerance < _ROUGH else "2-point"),  # pyright: ignore[reportArgumentType]
        bounds=(lower, upper),
        x_scale="jac",
        ftol=tolerance,
        xtol=max(tolerance, _LEAST_STEP),
        gtol=1e-15,
        max_nfev=_MOST_EVALUATIONS,
    )
    if not result.success:
        raise ConvergenceError(
            f"The fit did not converge in {_MOST_EVALUATIONS} steps, since the points do not "
            "single out one set of parameters. Fix one of them, or use the power model."
        )
    # The method stays strictly inside its bounds, so a bound that binds is only approached.
    found = np.where(result.x - lower < _ON_BOUND, lower, result.x)
    return np.where(upper - found < _ON_BOUND, upper, found)


def solve(
    curve: Curve,
    at: Variables,
    observed: FloatArray,
    weights: FloatArray,
    tolerance: float = TOLERANCE,
) -> Curve:
    """Return `curve` with its free terms fitted to the `observed` responses.

    The linear terms are solved for at each step of the others (variable projection), so they
    need no starting values. If the curve has priors, the `weights` must be one over the variances.
    """
    if curve.priors:
        return _solve_with_priors(curve, at, observed, np.sqrt(weights), tolerance)
    linear = [term for term in curve.free_terms if term.bounds is None]
    nonlinear = [term for term in curve.free_terms if term.bounds is not None]
    root = np.sqrt(weights)

    def projected(numbers: FloatArray) -> Curve:
        trial = curve.with_values(nonlinear, numbers).with_values(linear, np.zeros(len(linear)))
        if not linear:
            return trial
        design = trial.gradient(at, linear) * root[:, None]
        rest = (observed - trial.response(at)) * root
        return trial.with_values(linear, np.linalg.lstsq(design, rest)[0].astype(float))

    if not nonlinear:
        return projected(np.empty(0))
    size = float(np.std(observed)) or 1.0
    best = solve_nonlinear(
        lambda numbers: (observed - projected(numbers).response(at)) * root / size,
        [curve.values[term.name] for term in nonlinear],
        [term.bounds for term in nonlinear if term.bounds],
        tolerance=tolerance,
    )
    return projected(best)


def _solve_with_priors(
    curve: Curve, at: Variables, observed: FloatArray, root: FloatArray, tolerance: float
) -> Curve:
    terms, prior_design = curve.free_terms, curve.prior_rows()[0]

    def misses(numbers: FloatArray) -> FloatArray:
        trial = curve.with_values(terms, numbers)
        return np.append((observed - trial.response(at)) * root, trial.prior_rows()[1])

    def jacobian(numbers: FloatArray) -> FloatArray:
        design = curve.with_values(terms, numbers).gradient(at) * root[:, None]
        return -np.vstack([design, prior_design])

    start = [curve.values[term.name] for term in terms]
    bounds = [term.bounds or (-math.inf, math.inf) for term in terms]
    return curve.with_values(terms, solve_nonlinear(misses, start, bounds, jacobian, tolerance))
