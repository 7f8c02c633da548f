"""The mixed-frequency Bayesian VAR."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import linalg, stats
from simulated import BURN_IN, as_panel, factor_path, observe, simulated_panel, vintages

import raggededge as rg
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.models.bvar import minnesota
from raggededge.models.bvar.extremes import Extremes
from raggededge.models.bvar.latent import NOISE, Design, Latent
from raggededge.models.bvar.model import BVAR

FIXTURES = Path(__file__).parents[1] / "fixtures"
PERIOD = "1979Q4"
SLOW = [Entry("gdp", "Q"), Entry("survey", "Q", aggregation="average"), Entry("annual", "A")]


def test_it_conditions_as_the_dense_joint_gaussian():
    panel = simulated_panel(months=84, monthly=3, extra=SLOW)
    panel.matrix[0, :30] = panel.matrix[2, -3:] = panel.matrix[3, 41] = np.nan
    panel.matrix[:3, 50] -= 25
    fit = BVAR(lags=2, select=None).fit(panel, "gdp")
    problem, values = fit.problem, fit.problem.values
    law, (count, months), lead = fit.law.adapted(problem, values), values.shape, 22
    assert law.extremes.carry.min() < 0.5 < 5 < law.extremes.variances.max()
    variances, carry = (np.r_[np.ones(lead), part] for part in law.extremes)

    # x by month as a sum of the shocks; then each cell as a sum of x.
    x = np.eye((lead + months) * count).reshape(lead + months, count, -1)
    lags = np.zeros((lead + months, 2, *x.shape[1:]))
    for t in range(1, len(x)):
        lags[t] = carry[t - 1] * x[t - 1], lags[t - 1, 0]
        x[t] += law.transition @ np.vstack(lags[t])
    cells = np.vstack(
        [
            sum(w * x[lead - back : len(x) - back, i] for back, w in enumerate(weights))
            for i, weights in enumerate(problem.weights)
        ]
    )
    prior, seen = np.kron(np.diag(variances), law.shock_cov), ~np.isnan(values.ravel())
    cov = cells @ prior @ cells.T + np.diag(np.repeat([0, NOISE], 3 * months))
    precision = np.linalg.inv(cov[np.ix_(seen, seen)])
    gain, data = cov[:, seen] @ precision, values.ravel()[seen]
    assert_allclose(law.expect(problem, values).ravel()[~seen], (gain @ data)[~seen], atol=1e-7)
    for row, columns in ((3, [41, 83]), (2, [81, 83])):
        found, asked = law.project(problem, values, row, columns), row * months + np.array(columns)
        assert_allclose(found.weights.reshape(2, -1)[:, seen], gain[asked], atol=1e-7)
        assert_allclose(found.cov, (cov - gain @ cov[seen])[np.ix_(asked, asked)], atol=1e-7)

    shocks = prior @ cells[seen].T @ precision
    second = np.outer(shocks @ data, shocks @ data) + prior - shocks @ cells[seen] @ prior
    stacks = np.hstack([x, lags.reshape(len(x), 2 * count, -1)]) / np.sqrt(variances)[:, None, None]
    form = minnesota.shock_form(law.transition, law.shock_cov)
    moments, _ = Latent(Design(values, problem.weights, 2, law.extremes), form).moments()
    assert_allclose(moments, sum(z @ second @ z.T for z in stacks), atol=1e-6)


def test_the_evidence_is_the_marginal_likelihood():
    """Against the product of each month's Student t, given the months before it."""
    z = np.random.default_rng(0).normal(size=(20, 6))
    prior = minnesota.Prior(np.array([0.5, -0.2]), np.array([0.7, 2.0]), 2)

    def by_months(tightness):
        mean, spread = prior.transition, np.diag(tightness**2 / np.array([0.7, 2, 2.8, 8]))
        scale = np.diag(minnesota.PRIOR_MONTHS * prior.variances)
        total, freedom = 0.0, minnesota.PRIOR_MONTHS + 2
        for y, x in zip(z[:, :2], z[:, 2:], strict=True):
            miss, size = y - mean @ x, 1 + x @ spread @ x
            total += stats.multivariate_t(shape=scale * size / freedom, df=freedom).logpdf(miss)
            mean, scale = (
                mean + np.outer(miss, spread @ x) / size,
                scale + np.outer(miss, miss) / size,
            )
            spread, freedom = spread - np.outer(spread @ x, spread @ x) / size, freedom + 1
        found = prior.posterior(z.T @ z, len(z), np.array([tightness]))
        for ours, theirs in zip(found[:3], (mean, spread, scale), strict=True):
            assert_allclose(ours, theirs, atol=1e-10)
        return total - found.evidence

    assert by_months(0.1) == pytest.approx(by_months(1.5))


def var_panel(seed, transition, months):
    rng = np.random.default_rng(seed)
    root = linalg.cholesky([[1, 0.3, 0.6], [0.3, 1, 0.4], [0.6, 0.4, 1]], lower=True)
    path = factor_path(rng, months, np.linalg.solve(root, transition @ root)) @ root.T
    entries = [Entry("x0", "M"), Entry("x1", "M"), Entry("gdp", "Q")]
    rows = [observe(rng, entry, x, spread=0) for entry, x in zip(entries, path.T, strict=True)]
    return as_panel(entries, rows), path[BURN_IN:]


def test_it_recovers_a_var_whose_third_series_is_seen_by_quarter():
    transition = np.array([[0.5, 0.3, 0.0], [-0.3, 0.4, 0.0], [0.4, 0.0, 0.2]])
    fit = BVAR(lags=1, select=None).fit(var_panel(0, transition, 2400)[0], "gdp")
    std = fit.problem.scaling.std
    assert_allclose(std[:, None] * fit.law.transition / std, transition, atol=0.1)
    assert_allclose((fit.law.shock_cov * np.outer(std, std))[2], [0.6, 0.4, 1], atol=0.15)
    assert np.diff(fit.history).min() > 0
    unrelated = BVAR(lags=1, select=None).fit(var_panel(0, 0.5 * np.eye(3), 2400)[0], "gdp")
    assert unrelated.tightness < fit.tightness / 3


def test_its_bands_cover_in_simulation():
    scores = []
    for seed in range(100):
        panel, _ = var_panel(seed, np.array([[0.5, 0.3, 0], [0, 0.4, 0], [0.4, 0, 0.2]]), 183)
        known = replace(panel, matrix=panel.matrix[:, :-2])
        law = BVAR().fit(known, "gdp").predictive("gdp", [182])
        scores.append(law.below(panel.matrix[2, -1])[0])
    assert stats.kstest(scores, "uniform").pvalue > 0.05


def test_a_news_weight_is_the_nowcasts_slope():
    old, new = vintages()
    fit = BVAR().fit(old, "gdp")
    row = fit.news(old, new, "gdp", PERIOD).impacts.query("series == 'x2'").iloc[-1]
    moved = replace(new, matrix=new.matrix.copy())
    moved.matrix[2, -1] += 0.01
    before, after = (fit.nowcast("gdp", PERIOD, panel=it)["mean"].iloc[0] for it in (new, moved))
    assert row["weight"] == pytest.approx((after - before) / 0.01, rel=1e-6)


def test_a_stored_fit_of_the_first_format_opens():
    nowcast = rg.load_fit(FIXTURES / "fit-bvar.npz").nowcast("gdp", "1972Q4")
    assert_allclose(nowcast[["mean", "std"]].iloc[0], [-1.03544135, 1.38467637], rtol=1e-6)


@pytest.mark.parametrize(
    ("series", "target"),
    [(["x0", "x1", "gdp"], "x0"), (["gdp"], "gdp"), (["x0"], "x0"), (["gdp", "survey"], "gdp")],
)
def test_any_mix_of_frequencies_gives_a_joint_law(series, target):
    fit = BVAR().fit(simulated_panel(extra=SLOW).select(series), target)
    nowcast, draws = fit.nowcast(target), fit.simulate(target, draws=4000)
    assert len(nowcast) > 1 and (nowcast["std"] > 0).all()
    assert_allclose(draws.std(), nowcast["std"], rtol=0.1)
    assert draws.corr().iloc[0, 1] > 0.1


def test_a_collapse_moves_the_nowcast_and_its_bands_but_hardly_the_estimates():
    calm = simulated_panel(months=240)
    wild = replace(calm, matrix=calm.matrix.copy())
    loadings = np.nanstd(calm.matrix[:6], axis=1) * np.sign(calm.frame.corr()["gdp"].iloc[:6])
    wild.matrix[:6, 150:152] += np.outer(loadings, [-20, 15])
    fit, refit = (BVAR().fit(panel, "gdp") for panel in (calm, wild))
    assert_allclose(refit.nowcast("gdp"), fit.nowcast("gdp"), atol=0.2 * fit.problem.scaling.std[0])
    before, during = (
        fit.nowcast("gdp", "1982Q3", panel=replace(panel, matrix=panel.matrix[:, :151])).iloc[0]
        for panel in (calm, wild)
    )
    assert during["mean"] < before["mean"] - 5 * before["std"] and during["std"] > 3 * before["std"]


def test_a_wild_typing_error_in_the_past_changes_little():
    panel = simulated_panel(months=240)
    wild = replace(panel, matrix=panel.matrix.copy())
    wild.matrix[0, 60] = 1e9
    fit, refit = (BVAR().fit(it, "gdp") for it in (panel, wild))
    assert_allclose(refit.nowcast("gdp"), fit.nowcast("gdp"), atol=0.2 * fit.problem.scaling.std[0])


def test_years_before_the_indicators_begin_do_not_sway_the_estimate():
    panel = simulated_panel(months=360)
    panel.matrix[:6, :210] = np.nan
    cut = replace(panel, matrix=panel.matrix[:, 210:], first_month=210)
    fit, refit = (BVAR().fit(it, "gdp") for it in (panel, cut))
    assert_allclose(fit.nowcast("gdp"), refit.nowcast("gdp"), atol=1e-8)
    assert fit.nowcast("gdp", "1971Q1")["mean"].iloc[0] == pytest.approx(panel.matrix[6, 14])


def test_ordinary_months_are_left_alone():
    values = np.random.default_rng(0).normal(size=(10, 500))
    found = Extremes.of(values, [np.ones(1)] * 10)
    assert found.carry.min() == 1 and found.variances.mean() < 1.02


def test_a_system_too_large_is_refused():
    with pytest.raises(rg.RaggedEdgeError, match="Select fewer series, or lower lags"):
        BVAR(lags=13, select=None).fit(simulated_panel(monthly=14), "gdp")


def test_nothing_published_later_reaches_it(sample):
    data, day = sample.subset(sample.members("medium")), "2008-10-31"
    rows = data.observations.copy()
    ends, _ = periods.ends_and_spans(rows["period"])
    for name, entry in data.catalog.items():
        later = (rows["series"] == name).to_numpy() & (entry.published(ends) > np.datetime64(day))
        rows.loc[later, "value"] *= np.random.default_rng(0).lognormal(0, 0.3, later.sum())
    true, scrambled = (
        rg.backtest(it, {"bvar": "bvar"}, target="gdp", start="2008Q4", end="2009Q1", workers=1)
        for it in (data, Dataset(data.catalog, rows))
    )
    known, figures = pd.to_datetime(true["origin"]) <= day, ["mean", "std", "q05", "q95"]
    assert known.any() and not known.all()
    assert_frame_equal(true.loc[known, figures], scrambled.loc[known, figures], check_exact=True)
    assert (true["mean"] != scrambled["mean"])[~known].all()
