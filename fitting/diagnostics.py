"""How well each point is predicted by the others, and how hard it pulls on the law."""

import numpy as np

from ..thermal.arrays import FloatArray
from .law import Diagnostics
from .least_squares import Solution, degrees_of_freedom
from .model_curve import Curve
from .sample import Sample
from .solver import ConvergenceError, solve

# Past this many points one of them moves a law so little that the linear formula is as good.
_MOST_REFITS = 40
# A left-out error is read to two or three figures, and each further one costs every refit a step.
_REFIT_TO = 1e-5
_DECIDES_ALONE = 1 - 1e-6
# Misses below this are rounding, and their ratios mean nothing.
_EXACT = 1e-7


def diagnose(solution: Solution, sample: Sample) -> Diagnostics:
    """Return the residuals, Cook's distances, and outliers at 5 % for the set (Bonferroni)."""
    from scipy.special import stdtrit

    curve, weights, leverage = solution.curve, solution.weights, solution.leverage
    observed = curve.model.link(sample.values)
    misses = observed - curve.response(sample.variables)
    residuals = np.log(sample.values / curve(sample.variables))
    rest = np.where(leverage < _DECIDES_ALONE, 1 - leverage, np.nan)
    predicted = observed - misses / rest
    if len(sample) <= _MOST_REFITS and any(term.bounds for term in curve.free_terms):
        for row in np.flatnonzero(np.isfinite(rest)).tolist():
            start = curve.moved_by(-solution.pull[:, row] * misses[row] / rest[row])
            predicted[row] = _refit_without(row, start, sample, weights)

    dof = degrees_of_freedom(curve, leverage)
    squares = weights * misses**2
    # Beside priors, the weights are one over a variance that has a floor.
    variance = 1.0 if curve.priors else squares.sum() / dof
    studentised_squared = np.zeros(len(sample))
    # With one degree of freedom every studentised residual is ±1, whatever was measured.
    if dof > 1 and np.abs(residuals).max() > _EXACT:
        studentised_squared = squares / rest / variance
    limit = stdtrit(max(dof - 1, 1), 1 - 0.025 / len(sample)) ** 2
    return Diagnostics(
        residuals,
        left_out=np.log(sample.values / curve.model.unlink(predicted)),
        leverage=leverage,
        cooks_distance=studentised_squared * leverage / rest / leverage.sum(),
        outliers=studentised_squared * (dof - 1) > limit * (dof - studentised_squared),
    )


def _refit_without(row: int, curve: Curve, sample: Sample, weights: FloatArray) -> float:
    others = np.where(np.arange(len(sample)) == row, 0.0, weights)
    try:
        refitted = solve(
            curve, sample.variables, curve.model.link(sample.values), others, _REFIT_TO
        )
    except ConvergenceError:
        return np.nan
    return float(refitted.response(sample.variables)[row])
