"""The regressions on filled indicators, levels beside changes, and bands that widen."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dense import Dense
from numpy.testing import assert_allclose
from simulated import as_panel, simulated_panel, vintages
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression, RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import raggededge as rg
from raggededge.data.catalog import Entry
from raggededge.models import turbulence
from raggededge.models.factor.outliers import outlier_scales, scales_of
from raggededge.models.families import as_model
from raggededge.models.regression.ridge import ridge

FLOW = np.array([1, 2, 3, 2, 1]) / 3
PERIOD = "1989Q4"
SHRINKAGE = {"kind": "shrinkage", "factors": 2, "lags": 1}


def economy(seed=0, months=240):
    """GDP follows production's own error and a survey's level, of which the panel has changes."""
    rng = np.random.default_rng(seed)
    panel = simulated_panel(seed, months, monthly=5, extra=[])
    survey = np.zeros(months + 1)
    for t in range(months):
        survey[t + 1] = 0.8 * survey[t] + rng.normal()
    monthly = 0.5 * panel.matrix[0] + 0.4 * survey[1:] + 0.1 * rng.normal(size=months)
    gdp = np.where(np.arange(months) % 3 == 2, np.convolve(monthly, FLOW)[:months], np.nan)
    gdp[-1] = gdp[2] = np.nan
    entries = [*panel.entries, Entry("survey", "M", "diff"), Entry("gdp", "Q")]
    return as_panel(entries, [*panel.matrix, np.diff(survey), gdp]), np.convolve(monthly, FLOW)


def revised_economy():
    old, new = vintages(economy()[0])
    old.matrix[5, -4] -= 0.5
    return old, new


def test_the_ridge_recovers_sparse_slopes_despite_an_outlier():
    rng = np.random.default_rng(0)
    table, slopes = rng.normal(size=(160, 12)), np.array([1.0, -0.5, *[0] * 10])
    values = 2 + table @ slopes + 0.3 * rng.normal(size=160)
    values[50] += 40
    found = ridge(values, table, np.arange(160)[::-1] / 4)
    assert_allclose([found.intercept, *found.slopes], [2, *slopes], atol=0.12)
    assert 0.05 < found.variance < 0.2


def test_a_crisis_sets_the_slope_only_while_it_lasts():
    rng = np.random.default_rng(0)
    indicator = rng.normal(size=80)
    values = 0.5 * indicator + 0.2 * rng.normal(size=80)
    indicator[60:62], values[60:62] = (-20, 18), (-24, 21.6)
    during, after = (
        ridge(values[:n], indicator[:n, None], np.arange(n)[::-1] / 4).slopes[0] for n in (62, 80)
    )
    assert during > 1 and after < 0.6


def test_the_forecast_is_the_dense_law_of_the_regression():
    panel = revised_economy()[0]
    fit = as_model(SHRINKAGE | {"volatility": False}).fit(panel, "gdp")
    problem, system, equation = fit.factor_fit.problem, fit.factor_fit.estimate.system, fit.equation
    values = problem.standardised(panel, 0, 239)
    dense = Dense(values, problem.weights, system, scales=scales_of(problem, values, system))
    regressors = np.einsum("b,ibj->ij", FLOW, dense.design[:-1, :-6:-1])
    row, centred = equation.slopes @ regressors, regressors @ dense.mean - equation.centre
    variance = row @ dense.cov @ row + equation.variance + centred @ equation.slope_cov @ centred
    mean, std = problem.scaling.mean[-1], problem.scaling.std[-1]
    expected = mean + std * (equation.intercept + row @ dense.mean), std * variance**0.5
    assert_allclose(fit.nowcast("gdp", PERIOD)[["mean", "std"]].iloc[0], expected, rtol=1e-8)


def test_a_survey_s_level_is_found_and_makes_the_backcast():
    errors = {False: [], True: []}
    for seed in range(8):
        panel, truth = economy(seed)
        for levels, found in errors.items():
            fit = as_model(SHRINKAGE | {"levels": levels}).fit(panel, "gdp")
            found.append(fit.nowcast("gdp", PERIOD)["mean"].iloc[0] - truth[239])
    without, both = (np.sqrt(np.mean(np.square(found))) for found in errors.values())
    assert both < 0.4 and without > 2 * both


def test_a_trending_level_is_not_offered():
    panel = economy()[0]
    panel.matrix[5] = 1 + np.random.default_rng(0).normal(size=240)
    fit = as_model({"levels": True, "method": "two-step"}).fit(panel, "gdp")
    assert fit.underlying(fit.panel)[0].panel.series == panel.series


def test_the_level_does_not_depend_on_where_a_panel_begins():
    panel = economy()[0]
    later = replace(panel, matrix=panel.matrix[:, 24:], first_month=24)
    for fitted, asked in ((panel, later), (later, panel)):
        fit = as_model(SHRINKAGE | {"levels": True}).fit(fitted, "gdp")
        assert_allclose(
            fit.nowcast("gdp", panel=asked)["mean"], fit.nowcast("gdp")["mean"], atol=1e-4
        )


MEMBERS = {
    "shrinkage": SHRINKAGE | {"factor_share": 0.3},
    "levels": SHRINKAGE | {"levels": True, "select": "lars", "select_count": 3},
    "factor with levels": {"levels": True, "method": "two-step", "volatility": True},
    "named": SHRINKAGE | {"indicators": ["x0", "x0:1", "survey", "gdp:1"]},
    "forest": RandomForestRegressor(5),
    "pipeline": make_pipeline(StandardScaler(), RidgeCV()),
    "by name": {"kind": "sklearn", "regressor": "sklearn.svm:SVR", "parameters": {"C": 2}},
}


@pytest.mark.parametrize("member", MEMBERS.values(), ids=MEMBERS)
@pytest.mark.parametrize("period", [PERIOD, "1989Q3"])
def test_news_adds_up_and_names_the_user_s_series_once_after_storage(member, period, tmp_path):
    old, new = revised_economy()
    (fit := rg.Pool([member]).fit(old)).save(tmp_path / "fit.npz")
    loaded = rg.load_fit(tmp_path / "fit.npz")
    pd.testing.assert_frame_equal(*(it.nowcast("gdp", panel=new) for it in (fit, loaded)))
    news = loaded.news(old, new, "gdp", period)
    ends = [fit.nowcast("gdp", period, panel=panel)["mean"].iloc[0] for panel in (old, new)]
    assert_allclose([news.old, news.new], ends, atol=1e-9)
    assert news.impacts["impact"].sum() == pytest.approx(news.new - news.old, abs=1e-9)
    assert set(news.impacts["series"]) <= set(new.series)
    assert not news.impacts.duplicated(["kind", "series", "period"]).any()
    for row in news.impacts.query("kind == 'release'").itertuples():
        month = pd.Period(row.period).asfreq("M", "end")
        assert row.actual == pytest.approx(new.frame.loc[month, row.series])
    assert fit.contributions("gdp", period).sum() == pytest.approx(ends[0], abs=1e-9)
    model = as_model(member)
    assert as_model(model.settings()).settings() == model.settings()


def test_a_linear_learner_is_least_squares_on_the_aggregated_months():
    panel = economy()[0].select(["x0", "x2", "gdp"])
    frame = panel.frame
    table = np.column_stack(
        [np.convolve(frame[n] - frame[n].mean(), FLOW)[:240] for n in ("x0", "x2")]
    )
    seen = frame["gdp"].notna().to_numpy()
    expected = LinearRegression().fit(table[seen], frame["gdp"][seen]).predict(table[-1:])
    found = rg.Pool([LinearRegression()]).fit(panel).nowcast("gdp", PERIOD)["mean"]
    assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kind": "sklearn"}, "needs a regressor"),
        ({"kind": "sklearn", "regressor": "os:system"}, "not an estimator"),
        ({"kind": "shrinkage", "factor_share": 2}, "factor_share must be from 0 to 1"),
        ({"kind": "shrinkage", "indicators": ["x00"]}, "Did you mean 'x0'"),
        ({"kind": "shrinkage", "indicators": ["gdp", "x0"]}, "cannot explain itself"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(rg.RaggedEdgeError, match=message):
        as_model(settings).fit(economy()[0], "gdp")


def test_a_shared_collapse_widens_the_bands_of_an_earlier_fit_and_one_wild_series_does_not():
    calm = simulated_panel(monthly=12)
    wild, crisis = (replace(calm, matrix=calm.matrix.copy()) for _ in range(2))
    wild.matrix[0, -1] -= 30
    crisis.matrix[:12, -1] -= 30
    ratios = [turbulence.variance_ratio(panel) for panel in (calm, wild, crisis)]
    assert ratios[1] < 1.5 * ratios[0] < 3 and ratios[2] > 50
    for member in (SHRINKAGE, rg.DFM(1, robust=True, volatility=True)):
        fit = rg.Pool([member]).fit(calm)
        stds = [fit.nowcast("gdp", panel=panel)["std"].iloc[0] for panel in (calm, crisis)]
        assert stds[1] > 5 * stds[0]


def test_outlier_scales_ahead_are_those_of_a_search_over_the_longer_panel():
    panel = simulated_panel()
    panel.matrix[:6, -1] -= 40
    fit = rg.DFM(1, lags=2, robust=True).fit(panel, "two-step")
    values, system = fit.problem.standardised(panel, 0, 125), fit.estimate.system
    found, searched = (
        scales_of(fit.problem, values, system),
        outlier_scales(fit.problem.smoother(values), system),
    )
    assert found.carry[119] < 0.5
    for name in ("shocks", "errors", "carry"):
        assert_allclose(getattr(found, name), getattr(searched, name), rtol=0.02)


def test_canada_s_collapse_is_not_taken_for_a_boom(shared):
    panel = rg.load(shared / "data/economies/canada").panel("2020-04-30", start="1985-01")
    assert rg.Pool().fit(panel).nowcast("gdp", "2020Q2")["mean"].iloc[0] < -2


def test_a_stored_regression_still_opens():
    fixtures = Path(__file__).parents[1] / "fixtures"
    expected = pd.read_csv(fixtures / "shrinkage-v2.csv", index_col="period")
    found = rg.load_fit(fixtures / "shrinkage-v2.npz").nowcast("gdp")
    assert_allclose(found[list(expected)], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("series", "target"),
    [(["gdp"], "gdp"), (["gdp", "exports"], "gdp"), (["x0", "gdp"], "gdp"), (["x0", "x2"], "x0")],
)
def test_the_default_pool_takes_the_smallest_datasets(series, target):
    panel = simulated_panel(extra=[Entry("gdp", "Q"), Entry("exports", "Q")]).select(series)
    fit = rg.Pool().fit(panel, target)
    table, past = fit.nowcast(target), panel.frame[target]
    assert not fit.failures and (abs(table["mean"] - past.mean()) < 3 * past.std()).all()
    assert table["std"].between(0.1 * past.std(), 2.5 * past.std()).all()


def test_a_nowcast_repeats_no_search_for_outliers():
    panel = economy()[0]
    padded = replace(panel, matrix=panel.aligned(panel.series, -11, 239), first_month=-11)
    fit = rg.Pool([SHRINKAGE]).fit(padded)
    fit.nowcast("gdp")
    assert len(fit.fits["shrinkage"].factor_fit.problem.outlier_searches) == 1


def test_a_target_in_straddling_quarters_is_refused_for_that_reason():
    panel = economy()[0]
    entries = (*panel.entries[:-1], replace(panel.entries[-1], extra={"fiscal": "ends November"}))
    with pytest.raises(rg.RaggedEdgeError, match="straddle the calendar's"):
        rg.Pool().fit(replace(panel, entries=entries))


def test_after_an_extreme_quarter_the_band_allows_for_its_reversal():
    panel = economy()[0]
    fit, fall = rg.Pool([SHRINKAGE]).fit(panel), 12 * panel.frame["gdp"].std()
    struck = replace(panel, matrix=panel.matrix.copy())
    struck.matrix[-1, -4] -= fall
    calm, after = (fit.nowcast("gdp", PERIOD, panel=p)["q95"].iloc[0] for p in (panel, struck))
    assert calm < fall / 3 and after > fall


def test_a_crisis_s_annualised_mean_stays_near_its_median(shared):
    panel = rg.load(shared / "data/economies/canada").panel("2020-05-31", start="1985-01")
    row = rg.Pool().fit(panel).nowcast("gdp", "2020Q2", units="annualised").iloc[0]
    assert row["q16"] < row["mean"] < -30


@pytest.mark.parametrize("member", [SHRINKAGE | {"levels": True}, LinearRegression()])
def test_a_summary_is_of_the_target_that_was_fitted(member):
    panel = economy()[0]
    output = replace(panel.entries[-1], series="output")
    fit = as_model(member).fit(replace(panel, entries=(*panel.entries[:-1], output)), "output")
    assert fit.summary().tables["Nowcast of output"].equals(fit.nowcast("output"))
