import warnings

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hxlab.pipeline.steady.spans import quantiles

SHARES = (0.0, 0.05, 0.5, 0.95, 1.0)


@given(seed=st.integers(0, 999), missing=st.sampled_from([0.0, 0.3, 0.95]))
def test_quantiles_of_uneven_spans_agree_with_numpy(seed, missing):
    random = np.random.default_rng(seed)
    values = random.normal(size=(3, 80))
    values[random.random(values.shape) < missing] = np.nan
    starts = random.integers(0, 40, 6)
    stops = starts + random.integers(1, 40, 6)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        spans = zip(starts, stops, strict=True)
        expected = [np.nanquantile(values[:, a:b], SHARES, axis=1) for a, b in spans]
    np.testing.assert_allclose(quantiles(values, starts, stops, SHARES), np.stack(expected, -1))


def test_a_long_span_is_sampled_without_keeping_step_with_a_period():
    periods = np.array([[2], [3], [5], [8], [12], [20], [60]])
    waves = np.arange(3000) % periods / (periods - 1)
    found = quantiles(waves, np.array([0]), np.array([3000]), (0.05, 0.95))[..., 0]
    np.testing.assert_allclose(found, np.quantile(waves, (0.05, 0.95), axis=1), atol=0.06)


def test_a_seldom_read_channel_keeps_all_its_readings():
    slow = np.where(np.arange(3000) % 100 == 7, np.arange(3000.0), np.nan)[None]
    found = quantiles(slow, np.array([0]), np.array([3000]), SHARES)
    np.testing.assert_allclose(found.ravel(), np.nanquantile(slow, SHARES))
