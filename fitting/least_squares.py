"""A model fitted to a sample, with the covariance of its terms and each point's pull on them."""

from dataclasses import dataclass

import numpy as np

from ..errors import NoResultError
from ..thermal.arrays import FloatArray
from .identify import check_rank
from .model_curve import Curve
from .sample import Sample
from .solver import solve

LEAST_SCATTER = 0.002
"""No rig repeats k more closely, so no points outweigh a prior as if it did."""

_FIRST_SCATTER = 0.02
_SETTLED = 1e-8
_MOST_PASSES = 60


@dataclass(frozen=True, eq=False)
class Solution:
    """`pull` takes a change in the points' responses to the change in the free terms.

    `variance` is that of a response of weight one. `weights` are as the solver took them.
    """

    curve: Curve
    weights: FloatArray
    pull: FloatArray
    leverage: FloatArray
    variance: float
    covariance: FloatArray
    parameter_covariance: FloatArray
    point_scatter: float


def degrees_of_freedom(curve: Curve, leverage: FloatArray) -> float:
    """Return the points less what they spend on the terms, which priors make a fraction."""
    if curve.priors:
        return max(len(leverage) - float(leverage.sum()), 1.0)
    return len(leverage) - len(curve.free)


def regress(
    curve: Curve, sample: Sample, weights: FloatArray | None = None, *, quick: bool = False
) -> Solution:
    """Solve, then take every statistic from the regression linearised at the solution.

    That regression is statsmodels', unless it is to be `quick` or has priors among its rows.
    """
    own = np.ones(len(sample)) if weights is None else weights
    if curve.priors:
        return _regress_with_priors(curve, sample, own)
    at, observed = sample.variables, curve.model.link(sample.values)
    curve = solve(curve, at, observed, own)
    design = curve.gradient(at)
    check_rank(curve, design)
    with np.errstate(over="ignore"):
        fitted = curve(at)
    if not np.all(np.isfinite(fitted) & (fitted > 0)):
        raise NoResultError(
            f"The {curve.model.name} model gives no finite, positive value at some of the points. "
            "Check any fixed parameter, or choose another model."
        )
    # The misses are given, not refitted: a linear step could carry a term past its bound.
    misses = observed - curve.response(at)
    variance = float(own @ misses**2) / (len(sample) - len(curve.free))
    plain, pull = _linearised(design, own, quick=quick)
    slopes = np.abs(curve.model.link_slope(fitted))
    spreads = slopes if weights is None else own**-0.5
    covariance, scale = _sandwich(design, pull, misses, spreads)
    point_scatter = scale * float(np.mean((spreads / slopes) ** 2)) ** 0.5
    leverage = (design * pull.T).sum(axis=1)
    return Solution(
        curve, own, pull, leverage, variance, covariance, variance * plain, point_scatter
    )


def _regress_with_priors(curve: Curve, sample: Sample, weights: FloatArray) -> Solution:
    """Iterate on the points' scatter, which sets how much they weigh against the priors."""
    at, observed, count = sample.variables, curve.model.link(sample.values), len(sample)
    linear = [term for term in curve.free_terms if term.bounds is None]
    curve = curve.with_values(linear, np.full(len(linear), observed.mean()))

    def at_scatter(curve: Curve, scatter: float) -> Solution:
        own = weights / scatter**2
        curve = solve(curve, at, observed, own)
        design, rows = curve.gradient(at), curve.prior_rows()[0]
        whole, all_weights = np.vstack([design, rows]), np.append(own, np.ones(len(rows)))
        check_rank(curve, np.vstack([design, rows != 0]))
        covariance, pull = _linearised(whole, all_weights, quick=True)
        leverage = (design * pull.T[:count]).sum(axis=1)
        squares = float(weights @ (observed - curve.response(at)) ** 2)
        variance = max(squares / degrees_of_freedom(curve, leverage), LEAST_SCATTER**2)
        spread = float(np.sqrt(variance * np.mean(1 / weights)))
        return Solution(
            curve, own, pull[:, :count], leverage, variance, covariance, covariance, spread
        )

    scatter, found = _FIRST_SCATTER, at_scatter(curve, _FIRST_SCATTER)
    for _ in range(_MOST_PASSES):
        scatter, before = found.variance**0.5, scatter
        if abs(scatter / before - 1) < _SETTLED:
            break
        found = at_scatter(found.curve, scatter)
    return found


def _linearised(
    design: FloatArray, weights: FloatArray, *, quick: bool
) -> tuple[FloatArray, FloatArray]:
    """Return the terms' covariance where the weights are one over the variances, and the pull."""
    # Columns of one size keep the inverse accurate when the parameters differ by many decades.
    sizes, root = np.linalg.norm(design, axis=0), np.sqrt(weights)
    if quick:  # loading statsmodels would take as long as all the rest of a prediction
        inverse = np.linalg.pinv(design / sizes * root[:, None])
        covariance = inverse @ inverse.T
    else:
        from statsmodels.regression.linear_model import WLS

        regression = WLS(np.zeros(len(design)), design / sizes, weights=weights, hasconst=False)  # pyright: ignore[reportArgumentType]
        covariance, inverse = regression.fit().cov_params(scale=1.0), regression.pinv_wexog
    return covariance / np.outer(sizes, sizes), inverse * root / sizes[:, None]


def _sandwich(
    design: FloatArray, pull: FloatArray, misses: FloatArray, spreads: FloatArray
) -> tuple[FloatArray, float]:
    """Return the terms' covariance, and s, where the points scatter by s·`spreads`.

    Plain least squares on 1/k takes that scatter to be equal. But k scatters by a share of itself,
    so 1/k does most at the lowest flows, where a plain interval would be too narrow.
    """
    carried = pull * spreads
    # The expected sum of squares for s = 1. It is n − p if the weights match the spreads.
    fitted_share = np.sum((np.linalg.qr(design / spreads[:, None])[1] @ carried) ** 2)
    expected = len(misses) - 2 * len(pull) + fitted_share
    variance = float(np.sum((misses / spreads) ** 2) / expected)
    return variance * carried @ carried.T, variance**0.5
