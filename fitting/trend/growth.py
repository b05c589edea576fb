"""The growth of fouling between two cleanings, with its confidence band.

Both forms are one family, R = R₀ + b·τ·(1 − e^(−t/τ)), which is a straight line for τ = ∞. For a
given τ it is linear in R₀ and b, so τ is scanned and the band comes from its profile likelihood.
Unlike a band around one chosen curve, that allows for not knowing which form is true.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ...thermal.arrays import BoolArray, FloatArray
from ..estimate import coverage_factor
from ..law import Fit
from .resistance import Resistances

Form = Literal["auto", "linear", "asymptotic"]

FEWEST_TESTS = 3
FEWEST_TESTS_TO_BEND = 5

# The span of the tests over τ: from a straight line to a plateau within a fortieth of the span.
_BENDS = np.concatenate([[0.0], np.geomspace(0.01, 120.0, 160)])
_NEAR_THE_BEST = np.geomspace(1 / 1.15, 1.15, 120)
_UPWARD_BENDS = -np.geomspace(0.1, 10.0, 30)
_LEAST_SCATTER = 1e-9


@dataclass(frozen=True, eq=False)
class Tests:
    """The tests of one cycle: when they were made, from the first, and what each found."""

    time_s: FloatArray
    resistance: Resistances
    points: FloatArray
    is_reference: BoolArray


@dataclass(frozen=True, eq=False)
class _Scan:
    """Weighted least squares for each bend. `pull` takes the tests' values to R₀ and b."""

    bends: FloatArray
    pull: FloatArray
    misses: FloatArray

    @cached_property
    def squares(self) -> FloatArray:
        return (self.misses**2).sum(axis=1)


def _basis(share_of_span: FloatArray, bends: FloatArray) -> FloatArray:
    from scipy.special import exprel

    rise = share_of_span * exprel(-bends[:, None] * share_of_span)
    return np.stack([np.ones_like(rise), rise], axis=-1)


class Growth:
    """A curve through the tests of one cycle. Times are seconds from the first of them."""

    def __init__(self, tests: Tests, law: Fit, form: Form, reference_tests: int) -> None:
        self._tests, self._law, self._reference_tests = tests, law, reference_tests
        self.span_s = float(tests.time_s[-1])
        # k scatters by a share of itself, so R scatters by that share of the whole 1/k.
        self._whole = tests.resistance.clean + tests.resistance.value
        self.may_bend = form != "linear" and len(tests.time_s) >= FEWEST_TESTS_TO_BEND
        self._scan = scan = self._fit(self._bends())
        self._least = int(scan.squares.argmin())
        self.dof = len(tests.time_s) - 2 - self.may_bend
        self.scatter = max(float(np.sqrt(scan.squares[self._least] / self.dof)), _LEAST_SCATTER)
        """The standard deviation of one test about the curve, as a share of k."""

        self.correlation = _serial_correlation(scan.misses[self._least])
        self._variance = self.scatter**2 * (1 + self.correlation) / (1 - self.correlation)
        self._limit = _student(self.dof, 0.975) ** 2 * self._variance
        self._room = 1 - (scan.squares - scan.squares[self._least]) / self._limit
        self._chosen = self._least if form == "asymptotic" or self._room[0] < 0 else 0

    def _bends(self) -> FloatArray:
        if not self.may_bend:
            return _BENDS[:1]
        best = _BENDS[self._fit(_BENDS).squares.argmin()]
        return np.union1d(_BENDS, best * _NEAR_THE_BEST)

    def _fit(self, bends: FloatArray) -> _Scan:
        tests = self._tests
        design = _basis(tests.time_s / self.span_s, bends) / self._whole[:, None]
        pull = np.linalg.pinv(design) / self._whole
        fitted = np.einsum("btp,bp->bt", design, pull @ tests.resistance.value)
        return _Scan(bends, pull, tests.resistance.value / self._whole - fitted)

    @property
    def time_constant_s(self) -> float | None:
        """τ, or None for a straight line."""
        return self.span_s / float(self._scan.bends[self._chosen]) if self._chosen else None

    @property
    def terms(self) -> tuple[float, float]:
        """R₀, m²·K/W, and b, m²·K/(W·s): the resistance and its rate at the first test."""
        start, rate = self._scan.pull[self._chosen] @ self._tests.resistance.value
        return float(start), float(rate) / self.span_s

    @property
    def speeds_up(self) -> bool:
        """Whether a curve that bends upward, as neither form can, fits clearly better."""
        if len(self._whole) < FEWEST_TESTS_TO_BEND:
            return False
        upward = self._fit(_UPWARD_BENDS).squares.min()
        gain, dof = self._scan.squares[self._least] - upward, len(self._whole) - 3
        return bool(gain > _student(dof, 0.99) ** 2 * max(upward / dof, _LEAST_SCATTER**2))

    @property
    def sudden_fall(self) -> int | None:
        """The test after which the resistance fell far more than it moves between the others."""
        steps = np.diff(self._tests.resistance.value) / self._whole[1:]
        worst = int(steps.argmin())
        others = np.delete(steps, worst)
        usual = max(np.sqrt(np.mean(others**2)), _LEAST_SCATTER)
        return (
            worst if -steps[worst] > _student(len(others), 1 - 0.005 / len(steps)) * usual else None
        )

    def value(self, time_s: FloatArray) -> FloatArray:
        """Return the resistance on the curve."""
        basis, pull = self._parts(time_s, [self._chosen])
        return basis[0] @ pull[0] @ self._tests.resistance.value

    def band(self, time_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the 95 % interval of the true resistance at each time."""
        allowed = np.flatnonzero(self._room >= 0).tolist()
        basis, pull = self._parts(time_s, allowed)
        centre = np.einsum("btp,bp->bt", basis, pull @ self._tests.resistance.value)
        parts = self._variances(basis, pull)
        factor = self._coverage(*(part[allowed.index(self._least)] for part in parts))
        reach = factor * np.sqrt(sum(parts) * self._room[allowed, None])
        return (centre - reach).min(axis=0), (centre + reach).max(axis=0)

    def rise(self) -> tuple[float, float]:
        """Return the rise of the curve from the first test to the last, and its 95 % margin."""
        ends, pull = self._parts(np.array([0.0, self.span_s]), [self._chosen])
        basis = np.diff(ends, axis=1)
        parts = self._variances(basis, pull)
        margin = self._coverage(*parts) * np.sqrt(sum(parts))
        return (basis @ pull @ self._tests.resistance.value).item(), margin.item()

    @property
    def least_rise(self) -> float:
        """The least rise that counts as growth, m²·K/W.

        The clean law's own errors change smoothly with the seasons, so a slope that is certain
        against the scatter may still be no more than they are.
        """
        return max(self.rise()[1], float(self._tests.resistance.law_u95[-1]))

    def _parts(self, time_s: FloatArray, bends: list[int]) -> tuple[FloatArray, FloatArray]:
        return _basis(time_s / self.span_s, self._scan.bends[bends]), self._scan.pull[bends]

    def _coverage(self, tests: FloatArray, fit: FloatArray, sensors: FloatArray) -> FloatArray:
        return coverage_factor(tests + fit + sensors, (tests, self.dof), (fit, self._law.dof))

    def _variances(self, basis: FloatArray, pull: FloatArray) -> tuple[FloatArray, ...]:
        """Return the variance of `basis @ pull @ R` from the tests, the clean fit and sensors."""
        tests, resistance = self._tests, self._tests.resistance
        # The clean test reads zero by definition. Its error is in all the others instead.
        pull = pull * ~tests.is_reference

        def variance(effects: FloatArray) -> FloatArray:
            return ((basis @ (effects @ effects.swapaxes(1, 2))) * basis).sum(axis=-1)

        # What tests scatter by, beyond their points' own share, is the luck of the day. The clean
        # test had its luck too, which its fit cannot show.
        of_point = (self._law.diagnostics.residuals**2).sum() / self._law.dof
        of_day = max(self.scatter**2 - of_point * np.mean(1 / tests.points), 0)
        own = self._variance * variance(pull * self._whole)
        shared = of_day / self._reference_tests * variance(pull @ resistance.clean[:, None])
        common = (variance(pull @ e) for e in (resistance.fit_errors, resistance.sensor_errors))
        return own + shared, *common


def _student(dof: int, probability: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability))


def _serial_correlation(misses: FloatArray) -> float:
    """Return the correlation of each miss with the next, or zero if chance could explain it."""
    squares = misses @ misses
    correlation = misses[1:] @ misses[:-1] / squares if squares > _LEAST_SCATTER**2 else 0.0
    return float(correlation) if correlation > 1.645 / np.sqrt(len(misses)) else 0.0
