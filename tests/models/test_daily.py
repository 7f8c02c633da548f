from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import raggededge as rg
from benchmarks import daily
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.models.daily.equations import YEAR, trend_terms
from raggededge.models.daily.estimation import without_factor
from raggededge.models.daily.form import Form
from raggededge.models.daily.model import DailyModel


def mixed_data(years=5, extra=None):
    """A daily factor behind a quarterly flow, a monthly stock, a weekly flow and a daily rate."""
    rng, days = np.random.default_rng(0), pd.period_range("1999-01-01", periods=365 * years + 1)
    factor = pd.Series(lfilter([0.2], [1, -0.98], rng.normal(size=len(days))), days)

    def noisy(spread):
        return factor + spread * rng.normal(size=len(days))

    series = {
        Entry("gdp", "Q", aggregation="flow", extra=extra or {}): noisy(2)
        .groupby(days.asfreq("Q"))
        .sum(),
        Entry("jobs", "M", aggregation="stock"): noisy(0.5).groupby(days.asfreq("M")).last(),
        Entry("claims", "W", aggregation="flow"): -noisy(1).rolling(7).sum()[6::7],
        Entry("rate", "D"): (factor + lfilter([1], [1, -0.7], rng.normal(size=len(days))))[
            days.day_of_week < 5
        ],
    }
    rows = [
        pd.DataFrame(
            {
                "series": e.series,
                "period": s.index.astype(str),
                "vintage": pd.NaT,
                "value": s.to_numpy(),
            }
        )
        for e, s in series.items()
    ]
    return Dataset({entry.series: entry for entry in series}, pd.concat(rows)), factor


def test_running_sums_equal_the_papers_93_states():
    fit = DailyModel(robust=False).fit(mixed_data()[0])
    form = Form(fit.equations, 1)
    theirs, index = daily.long_form(form, fit.params).smooth(), fit.index()
    assert (theirs.k_states, form.size) == (93, 4)
    assert_allclose(fit.loglik, theirs.llf, rtol=0, atol=1e-8)
    assert_allclose(index["smoothed"], theirs.smoothed_state[0], rtol=0, atol=1e-8)
    assert_allclose(index["filtered"], theirs.filtered_state[0], rtol=0, atol=1e-8)
    assert_allclose(index["std"] ** 2, theirs.smoothed_state_cov[0, 0], rtol=0, atol=1e-8)


def test_the_score_matches_finite_differences():
    data = mixed_data(extra={"trend": "2", "regressors": "rate"})[0]
    fit = DailyModel(lags=2, trend="jointly", robust=False).fit(data, series_set=None)
    form = Form(fit.equations, 2)
    params = replace(fit.params, partials=np.array([0.9, 0.2]), loadings=fit.params.loadings * 1.3)
    slopes = form.score(params)[1]
    for name in ("partials", "loadings", "variances"):
        values = getattr(params, name)
        for k, step in enumerate(1e-6 * np.diag(values)):
            up, down = (form.loglik(replace(params, **{name: values + s})) for s in (step, -step))
            assert_allclose(
                getattr(slopes, name)[k], (up - down) / (2 * step[k]), rtol=1e-4, atol=1e-4
            )


@pytest.mark.parametrize("names", [["gdp"], ["gdp", "jobs"], ["claims", "rate"]])
def test_strides_give_the_daily_filters_likelihood_and_its_slopes(names):
    data = mixed_data()[0]
    rows = data.observations[~data.observations["period"].str.startswith("2001")]  # a long hole
    equations = DailyModel().equations(Dataset(data.catalog, rows), names, None, None)
    form, start = Form(equations, 3), without_factor(equations, 3)
    # A partial autocorrelation of zero leaves zeros in the transitions, which have slopes too.
    params = replace(start, partials=np.array([0.95, 0.2, 0]), loadings=np.ones(len(names)))
    loglik, slopes = form.score(params)
    assert_allclose([loglik, form.loglik(params)], form.filter(params).loglik, rtol=1e-11)
    for name in ("partials", "error_ar", "variances"):
        values = getattr(params, name)
        for k, step in enumerate(1e-6 * np.eye(len(values))):
            up, down = (form.filter(replace(params, **{name: values + s})) for s in (step, -step))
            change = (up.loglik - down.loglik) / 2e-6
            assert_allclose(getattr(slopes, name)[k], change, rtol=1e-5, atol=1e-4)


def test_a_flows_trend_is_the_sum_of_the_daily_trend():
    seen = DailyModel().fit(mixed_data()[0]).equations[0].indicator
    years = [
        (np.arange(a, b + 1) - seen.starts[0]) / YEAR
        for a, b in zip(seen.starts, seen.ends, strict=True)
    ]
    assert_allclose(trend_terms(seen, 3), [[(days**k).sum() for k in range(4)] for days in years])


def test_it_recovers_the_factor_and_forecasts_it_back_to_zero():
    data, factor = mixed_data(years=20)
    fit = DailyModel().fit(data)
    index = fit.index("2021-12-31")
    assert fit.converged and index["smoothed"].corr(factor.to_timestamp()) > 0.9
    assert_allclose(fit.params.partials, 0.98, atol=0.01)
    assert_allclose(fit.params.error_ar[-1], 0.7, atol=0.03)
    assert_allclose(index.iloc[-1][["smoothed", "std"]], [0, 1], atol=1e-3)


def test_nothing_published_later_reaches_the_index():
    data = mixed_data()[0]
    rows = data.observations.copy()
    rows.loc[rows["period"] >= "2003", "value"] *= -5
    ours, other = (
        DailyModel().fit(version, "2002-12-31") for version in (data, Dataset(data.catalog, rows))
    )
    assert ours.index().equals(other.index())


def test_a_bad_setting_is_named():
    with pytest.raises(rg.RaggedEdgeError, match="'gdp': trend must be a whole number from 0 to 3"):
        DailyModel().fit(mixed_data(extra={"trend": "4"})[0])


def test_the_command_shows_the_earlier_recessions_after_2020(run, tmp_path):
    run("raggededge", "index", "--out", tmp_path / "index.csv")
    index = pd.read_csv(tmp_path / "index.csv", index_col="date", parse_dates=True)
    assert list(index) == ["smoothed", "filtered", "std"]
    assert (index["smoothed"][["1975-01-15", "1980-05-15", "2008-12-15", "2020-04-15"]] < -2).all()


@pytest.mark.parametrize("as_of", ["2019", None])
def test_it_matches_the_published_index(shared, as_of):
    fit = DailyModel().fit(daily.published_indicators(shared), as_of, start="1967")
    assert fit.converged and daily.correlation_with_published(shared, fit) > 0.99
