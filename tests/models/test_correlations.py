"""The simple models' errors across periods."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import raggededge as rg
from raggededge.models.least_squares import Regression, project_jointly


def test_an_autoregression_has_the_covariance_of_its_moving_average():
    model, weights = Regression(0.1, np.array([0.6, 0.2]), 97.0, 100), np.array([1.0, 2.0, 1.0])
    values, ahead = np.random.default_rng(0).normal(size=40), np.array([4, 0, 2])
    shocks = lfilter([1], [1, -0.6, -0.2], np.eye(5), axis=0)
    sums = lfilter(weights, [1], shocks, axis=0)[ahead]
    np.testing.assert_allclose(
        project_jointly(model, values, weights, 40 + ahead)[1], sums @ sums.T, atol=1e-10
    )


@pytest.mark.parametrize("holes", [[], [37], [33, 36, 37, 39]])
def test_an_autoregression_with_holes_is_conditioned_on_every_known_value(holes):
    model, weights = Regression(0.0, np.array([0.5, 0.2]), 97.0, 100), np.array([1.0, 2.0, 1.0])
    values, positions = np.random.default_rng(0).normal(size=40), np.array([43, 37, 40, 37])
    values[holes] = np.nan
    responses = lfilter([1], [1, -0.5, -0.2], np.eye(44), axis=0)
    cov, seen = responses @ responses.T, np.flatnonzero(~np.isnan(values))
    gain = np.linalg.solve(cov[np.ix_(seen, seen)], cov[seen]).T
    sums = lfilter(weights, [1], np.eye(44), axis=0)[positions]
    means, joint = project_jointly(model, values, weights, positions)
    np.testing.assert_allclose(means, sums @ gain @ values[seen], atol=1e-10)
    np.testing.assert_allclose(joint, sums @ (cov - gain @ cov[seen]) @ sums.T, atol=1e-10)


@pytest.mark.parametrize(
    ("kind", "expected"),
    # For an AR(1) with 0.7: its own correlation, that of its forecast errors, and that of the
    # changes over one and over two periods.
    [("mean", 0.7), ("bridge", 0.7), ("ar1", 0.573), ("midas", 0.573), ("random-walk", 0.652)],
)
def test_persistent_errors_are_correlated(kind, expected):
    rng, months = np.random.default_rng(1), pd.period_range("1700-01", "2019-12", freq="M")
    noise = pd.Series(rng.normal(size=len(months)), months, name="noise")
    target = pd.Series(
        lfilter([1], [1, -0.7], rng.normal(size=len(months) // 3)), months[2::3], name="y"
    )
    fit = rg.Pool([kind]).fit(rg.Panel.from_frames(noise, target), "y")
    draws = fit.simulate("y", ["2020Q1", "2020Q2"], draws=20_000)
    assert draws.corr().iloc[0, 1] == pytest.approx(expected, abs=0.05)
