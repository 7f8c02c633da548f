"""Centres and spreads of rows with holes, against NumPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from raggededge.models import scaling


@pytest.mark.parametrize("length", [2, 6, 41])
def test_rows_with_holes_are_gauged_by_the_values_that_they_have(length):
    rng = np.random.default_rng(length)
    values = rng.normal(3, 2, (20, length))
    values[:, 2:][rng.random((20, length - 2)) < 0.4] = np.nan
    sizes = np.nanquantile(np.abs(values), 0.8, axis=1) / scaling.NORMAL_80TH
    assert_allclose(scaling.usual_size(values), sizes)
    assert_allclose([scaling.usual_size(row) for row in values], sizes)
    low, median, high = np.nanquantile(values, [0.1, 0.5, 0.9], axis=1, method="nearest")
    assert_allclose(scaling.median_and_spread(values), [median, (high - low) / 2.563])
    assert_allclose(scaling.row_variances(values), np.nanvar(values, axis=1))
    standardised = scaling.Scaling.of(values).apply(values)
    assert_allclose(np.nanmean(standardised, axis=1), 0, atol=1e-12)
    assert_allclose(np.nanstd(standardised, axis=1, ddof=1), 1)
