import numpy as np
import pytest

from hxlab.pipeline.validation.suite import Check, Verdicts, judge

BOUNDS = [{}, {"low": 0}, {"low": 0, "strict": True}, {"high": 0}, {"low": -1, "high": 1}]


def fails(values, low=-np.inf, high=np.inf, strict=False):
    if (low, high) == (-np.inf, np.inf):
        return np.isnan(values)
    return (values < low) | (values > high) | (strict & ((values == low) | (values == high)))


@pytest.mark.parametrize("count", [1, 7, 9000])
def test_checks_that_share_an_expectation_each_keep_their_own_failures(count):
    random = np.random.default_rng(count)
    for _ in range(2):  # the second suite must remember nothing of the first
        bounds = [BOUNDS[at] for at in random.integers(len(BOUNDS), size=12)]
        values = random.choice([-2, -1, 0, 1, 2, np.nan], (12, count))
        verdicts = Verdicts(count)
        values[::3] = 0.5  # long columns that pass are judged by their extremes alone
        checks = [Check(str(n), "note", "x", values[n], str, **bounds[n]) for n in range(12)]
        other = Verdicts(2), [Check("short", "note", "x", np.array([1.0, -1.0]), str, low=0)]
        judge([other, (verdicts, checks)])
        assert other[0].columns()["flags"] == [[], ["short"]]
        failed = np.array([fails(row, **each) for row, each in zip(values, bounds, strict=True)])
        assert verdicts.columns()["flags"] == [list(map(str, np.flatnonzero(f))) for f in failed.T]
