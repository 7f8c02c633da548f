"""Nowcasts, stored fits, and the input that a fit refuses."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dense import Dense
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from simulated import simulated_panel

import raggededge as rg
from raggededge.models.predictive import QUANTILES, Predictive

FIXTURES = Path(__file__).parents[1] / "fixtures"
HEADLINE = {"robust": True, "drift": True, "adaptive_bands": True}


@pytest.mark.parametrize("method", ["ml", "em"])
def test_a_nowcast_is_the_dense_conditional_law_in_the_targets_units(method):
    panel = simulated_panel(months=48)
    panel.matrix[-1] = 3 + 5 * panel.matrix[-1]
    fit = rg.DFM(1).fit(panel, method)
    noise = 1e-4 if method == "em" else 0
    values = np.pad(fit.problem.values, ((0, 0), (0, 3)), constant_values=np.nan)
    dense = Dense(values, fit.problem.weights, fit.estimate.system, noise)
    rows, gdp = dense.design[-1, [47, 50]], panel.frame["gdp"]
    law = stats.norm(
        gdp.mean() + gdp.std() * rows @ dense.mean,
        gdp.std() * np.sqrt(np.diag(rows @ dense.cov @ rows.T) + noise),
    )
    expected = [law.mean(), law.std(), *(law.ppf(level) for level in QUANTILES.values())]
    nowcast = fit.nowcast("gdp")
    assert list(nowcast.index.astype(str)) == ["1973Q4", "1974Q1"]
    assert_allclose(nowcast.T, expected, rtol=0, atol=1e-8)


def test_a_published_period_is_its_own_nowcast():
    fit = rg.DFM(1).fit(simulated_panel())
    row = fit.nowcast("gdp", "1975Q1").iloc[0]
    assert_allclose(row[["mean", "q05"]], fit.panel.frame.loc["1975-03", "gdp"])
    assert row["std"] == 0


def test_each_month_of_a_quarter_moves_its_nowcast_and_narrows_it(sample):
    fit = rg.DFM(1).fit(sample.panel("2008-10-31", "small", "1991-01"))
    panels = (sample.panel(day, "small", "1991-01") for day in ("2008-11", "2008-12", "2009-01"))
    path = pd.concat(fit.nowcast("gdp", "2008Q4", panel=panel) for panel in panels)
    assert (np.abs(np.diff(path["mean"])) > 0.01).all() and (np.diff(path["std"]) < 0).all()


@pytest.mark.parametrize("extras", [{}, HEADLINE])
def test_draws_follow_the_nowcast(extras):
    fit = rg.DFM(1, **extras).fit(simulated_panel())
    draws, nowcast = fit.simulate("gdp", draws=200_000), fit.nowcast("gdp")
    for name, level in QUANTILES.items():
        assert_allclose((draws < nowcast[name]).mean(), level, atol=0.004)


def test_heavy_tails_keep_the_variance_and_are_close_to_students_t():
    law = Predictive.equal(np.array([1.0]), np.array([2.0])).heavy_tailed()
    levels = np.array([0.005, 0.05, 0.16, 0.5])
    assert_allclose([law.mean, law.std], [[1], [2]])
    assert_allclose(law.quantiles(levels)[:, 0], stats.t(8, 1, 3**0.5).ppf(levels), atol=0.01)


def test_from_frames_takes_dates_or_periods_in_any_order():
    frame = simulated_panel().frame
    monthly, quarterly = frame.drop(columns="gdp"), frame[["gdp"]].iloc[2::3]
    by_date = quarterly.set_axis(quarterly.index.asfreq("Q").to_timestamp())[::-1]
    assert_frame_equal(rg.Panel.from_frames(monthly.to_timestamp(), by_date).frame, frame)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (rg.DFM(2, 2), {"method": "aem"}),
        (rg.DFM({"global": 1}, exclude=["1975"], **HEADLINE), {"standard_errors": True}),
    ],
)
def test_a_saved_fit_comes_back_whole(tmp_path, model, options):
    fit = model.fit(simulated_panel(), **options)
    fit.save(tmp_path / "fit.npz")
    loaded = rg.load_fit(tmp_path / "fit.npz")
    assert_frame_equal(loaded.nowcast("gdp"), fit.nowcast("gdp"), check_exact=True)
    assert (repr(loaded), loaded.problem.model.settings()) == (repr(fit), model.settings())
    loaded.save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == (tmp_path / "fit.npz").read_bytes()


def test_a_fit_of_format_1_still_opens():
    fit = rg.load_fit(FIXTURES / "fit-v1.npz")
    expected = json.loads((FIXTURES / "fit-v1.json").read_text())
    assert_allclose(fit.nowcast("gdp")["mean"], expected["nowcast"], rtol=1e-9)
    assert_allclose(fit.params.loadings, expected["loadings"], rtol=1e-12)


def test_a_damaged_fit_is_named(tmp_path):
    (tmp_path / "fit.npz").write_bytes((FIXTURES / "fit-v1.npz").read_bytes()[:900])
    with pytest.raises(rg.RaggedEdgeError, match=r"fit\.npz is damaged"):
        rg.load_fit(tmp_path / "fit.npz")


def spoiled(change):
    panel = simulated_panel()
    panel.matrix[0] = change(panel.matrix)
    return panel


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: rg.DFM(1).fit(spoiled(lambda m: 2.0)), "x0 is constant"),
        (lambda: rg.DFM(1).fit(spoiled(lambda m: np.nan)), "x0 is empty"),
        (lambda: rg.DFM(1).fit(simulated_panel(months=12)), "too short: 12 months"),
        (lambda: rg.DFM(8).fit(simulated_panel()), r"more factors \(8\) than series \(7\)"),
        (lambda: rg.DFM(1).fit(simulated_panel()).nowcast("GDP"), "Did you mean 'gdp'"),
        (lambda: rg.DFM(1).fit(simulated_panel()).nowcast("gdp", "1979"), "Write 1979Q4"),
        (lambda: rg.DFM(1).fit(simulated_panel(), "mle"), "Did you mean 'ml'"),
        (lambda: rg.DFM(1).fit(simulated_panel(), kappa=1), "'ml' has no option kappa"),
        (lambda: rg.DFM(1).fit(simulated_panel(), "em", kappa=0), "kappa must be a number above"),
        (lambda: rg.DFM(1, robust=True).fit(simulated_panel(), "em"), "not support robust"),
        (lambda: rg.DFM(0), "factors must be a whole number"),
        (lambda: rg.DFM(exclude=["spring"]), "Cannot read the period in exclude"),
    ],
)
def test_bad_input_is_refused_with_its_cause(attempt, message):
    with pytest.raises(rg.RaggedEdgeError, match=message):
        attempt()


def test_a_series_that_has_barely_begun_is_left_out_with_a_warning():
    panel = simulated_panel()
    panel.matrix[0, :-3] = np.nan
    with pytest.warns(UserWarning, match="too few values: x0"):
        fit = rg.DFM(1).fit(panel)
    assert fit.loglik == rg.DFM(1).fit(panel.select(panel.series[1:])).loglik


def test_a_factor_that_locks_onto_a_series_is_named():
    twin = np.random.default_rng(0).normal(0, 0.001, 120)
    fit = rg.DFM(1).fit(spoiled(lambda m: m[2] + twin), min_variance=0.01)
    assert fit.at_floor == ["x0", "x2"]


def test_the_order_and_units_of_series_do_not_matter():
    panel = simulated_panel(factors=2, months=240, monthly=8)
    other = panel.select(panel.series[::-1])
    other = replace(other, matrix=other.matrix * np.arange(1, 10)[:, None] ** 4.0)
    ours, theirs = (rg.DFM(2).fit(each, tol=1e-13).nowcast("gdp") for each in (panel, other))
    assert_allclose(ours, theirs, atol=1e-4)
