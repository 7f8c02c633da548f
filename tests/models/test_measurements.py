"""Year-on-year, stock, average, annual and expectation series."""

import numpy as np
import pytest
from dense import Dense, var_path_cov
from numpy.testing import assert_allclose
from scipy import linalg, stats
from simulated import as_panel, factor_path, observe, simulated_panel

import raggededge as rg
from raggededge.core.predict import expect
from raggededge.data.catalog import Entry
from raggededge.models.measurement import weights

KINDS = [("M", "yoy"), *((f, a) for f in "QA" for a in ("flow", "stock", "average", "last"))]
kinds = pytest.mark.parametrize(("frequency", "aggregation"), [*KINDS, ("Q", "yoy")])


@pytest.mark.parametrize(
    ("frequency", "aggregation", "from_levels"),
    [
        ("M", "yoy", lambda x: x[-1] - x[-13]),
        ("Q", "flow", lambda x: x[-3:].mean() - x[-6:-3].mean()),
        ("Q", "stock", lambda x: x[-1] - x[-4]),
        ("Q", "yoy", lambda x: x[-3:].mean() - x[-15:-12].mean()),
        ("A", "flow", lambda x: x[-12:].mean() - x[-24:-12].mean()),
        ("A", "average", lambda x: np.diff(x)[-12:].mean()),
    ],
)
def test_weights_turn_monthly_growth_into_the_published_figure(frequency, aggregation, from_levels):
    growth = np.random.default_rng(0).normal(size=40)
    shares = weights(Entry("y", frequency, aggregation=aggregation))
    assert_allclose(shares @ growth[::-1][: len(shares)], from_levels(growth.cumsum()))


@kinds
def test_agrees_with_the_dense_joint_gaussian(frequency, aggregation):
    extra = [Entry("y", frequency, aggregation=aggregation)]
    fit = rg.DFM(1).fit(simulated_panel(months=96, monthly=3, extra=extra), "em", max_iter=20)
    dense = Dense(fit.problem.values, fit.problem.weights, fit.estimate.system, 1e-4)
    assert_allclose(fit.loglik, dense.loglik, rtol=0, atol=1e-8)
    assert_allclose(fit.factors, dense.factor_means, rtol=0, atol=1e-8)
    assert np.diff(fit.history).min() > 0


def unscaled_loadings(fit):
    return (
        fit.params.loadings.iloc[:, 0]
        * fit.problem.scaling.std
        * fit.params.shock_cov.iloc[0, 0] ** 0.5
    )


def known_panel(seed, months, entry, common):
    """Five indicators of a factor with persistence 0.8, and one more series."""
    rng = np.random.default_rng(seed)
    path = factor_path(rng, months, np.array([[0.8]]))[:, 0]
    entries = [Entry(f"x{i}", "M") for i in range(5)]
    rows = [observe(rng, entry, path) for entry in entries]
    return as_panel([*entries, entry], [*rows, observe(rng, entry, common * path)])


@kinds
def test_recovers_a_known_loading(frequency, aggregation):
    entry = Entry("y", frequency, aggregation=aggregation)
    fit = rg.DFM(1).fit(known_panel(0, 3000, entry, 1.5))
    assert_allclose(unscaled_loadings(fit)["y"], 1.5, atol=0.1)
    assert_allclose(fit.params.transition, 0.8, atol=0.03)


FREE, TIED = {"ahead": "4"}, {"ahead": "4", "expects": "x0"}


@pytest.mark.parametrize("extra", [FREE, TIED])
def test_recovers_an_expectation(extra):
    fit = rg.DFM(1).fit(known_panel(1, 1500, Entry("y", "M", extra=extra), 0.8**4))
    assert_allclose(unscaled_loadings(fit)["y"], 1, atol=0.2)


def expectation_fit(extra, lags, method="two-step", **options):
    entries = [Entry("gdp", "Q"), Entry("y", "M", extra=extra)]
    panel = simulated_panel(months=45, monthly=3, factors=2, extra=entries)
    return rg.DFM(2, lags).fit(panel, method, **options)


EXPECTATIONS = [FREE, TIED, {"ahead": "2", "expects": "gdp"}, {"ahead": "6", "expects": "gdp"}]


@pytest.mark.parametrize("extra", EXPECTATIONS)
@pytest.mark.parametrize("lags", [1, 2])
def test_expectations_agree_with_the_dense_joint_gaussian(extra, lags):
    fit = expectation_fit(extra, lags)
    problem, system, (expected,) = fit.problem, fit.estimate.system, fit.problem.expectations
    lead, months, ones = 4, 45, np.ones(60)
    prior = var_path_cov(system.transition, system.shock_cov, ones, ones)

    def weighted(row, t, shares):
        cells = np.zeros((60, 2))
        cells[lead + t - np.arange(len(shares))] = np.outer(shares, system.loadings[row])
        return cells.ravel()

    design = np.array(
        [
            [weighted(i, t, shares) for t in range(months)]
            for i, shares in enumerate(problem.weights)
        ]
    )
    for t in range(months):
        # The expectation is the later outcome, projected on the factors up to today.
        known = 2 * (lead + t + 1)
        outcome = weighted(expected.source, t + expected.ahead, expected.weights)
        design[-1, t] = 0
        design[-1, t, :known] = np.linalg.solve(prior[:known, :known], prior[:known] @ outcome)
    errors = []
    for shares, ar, variance in zip(problem.weights, system.idio_ar, system.idio_var, strict=True):
        window = linalg.convolution_matrix(shares, months + len(shares) - 1, "valid")
        serial = linalg.toeplitz(ar ** np.arange(window.shape[1])) * variance / (1 - ar**2)
        errors.append(window @ serial @ window.T)
    design = design.reshape(-1, 120)
    cov, seen = (
        design @ prior @ design.T + linalg.block_diag(*errors),
        ~np.isnan(problem.values.ravel()),
    )
    values, own_cov = problem.values.ravel()[seen], cov[np.ix_(seen, seen)]
    assert_allclose(
        fit.loglik, stats.multivariate_normal(cov=own_cov).logpdf(values), rtol=0, atol=1e-8
    )
    means = cov[:, seen] @ np.linalg.solve(own_cov, values)
    assert_allclose(expect(problem.smoother().run(system)).ravel(), means, rtol=0, atol=1e-8)


@pytest.mark.parametrize("extra", EXPECTATIONS)
def test_the_score_follows_the_transition_into_an_expectation(extra):
    fit = expectation_fit(extra, 2)
    smoother, system = fit.problem.smoother(), fit.estimate.system
    slopes = smoother.run(system).score.slopes
    for name in ("loadings", "transition"):
        values = getattr(system, name)
        for cell in np.ndindex(values.shape):
            step = np.zeros_like(values)
            step[cell] = 1e-6
            up, down = (smoother.run(system._replace(**{name: values + s})) for s in (step, -step))
            slope = (up.loglik - down.loglik) / 2e-6
            assert_allclose(getattr(slopes, name)[cell], slope, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("extra", EXPECTATIONS)
def test_em_climbs_with_expectations(extra):
    fit = expectation_fit(extra, 2, "em", kappa=0.01, max_iter=25, tol=0)
    assert np.diff(fit.history).min() > 0


def test_tied_loadings_beat_free_ones_with_few_observations():
    errors = {"free": [], "tied": []}
    for seed in range(30):
        for case, extra in zip(errors, (FREE, TIED), strict=True):
            panel = known_panel(seed, 240, Entry("y", "M", extra=extra), 0.8**4)
            panel.matrix[-1, : 240 - 12] = np.nan
            errors[case].append(unscaled_loadings(rg.DFM(1).fit(panel))["y"] - 1)
    free, tied = (np.sqrt(np.mean(np.square(misses))) for misses in errors.values())
    assert tied < free / 3


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"expects": "x0"}, "column `ahead`"),
        ({"ahead": "3", "expects": "x00"}, "Did you mean 'x0'"),
    ],
)
def test_a_badly_described_expectation_is_refused(extra, message):
    with pytest.raises(rg.RaggedEdgeError, match=message):
        expectation_fit(extra, 1)
