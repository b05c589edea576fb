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
