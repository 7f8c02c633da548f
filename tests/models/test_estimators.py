from dataclasses import replace

import numpy as np
import pytest
from dense import Dense
from numpy.testing import assert_allclose
from peers import to_statsmodels
from simulated import as_panel, factor_path, observe, simulated_panel

import raggededge as rg
from benchmarks.peers import exact_loglik, fit_statsmodels
from raggededge.core.system import System
from raggededge.data.catalog import Entry
from raggededge.models.factor.estimators import em, ml


def with_blocks(panel):
    blocks = [("global", "real") if i % 2 else ("global",) for i in range(len(panel.entries))]
    entries = tuple(replace(e, blocks=b) for e, b in zip(panel.entries, blocks, strict=True))
    return replace(panel, entries=entries)


def textbook_step(problem, system, kappa):
    """Regressions on the dense posterior moments of the factors and the monthly errors."""
    dense, lags = Dense(problem.values, problem.weights, system, kappa), problem.model.lags
    cells, moments = dense.factor_cells, dense.moments
    stacks = [cells[t - lags : t + 1][::-1].ravel() for t in range(lags, len(cells))]
    summed, r = sum(moments[np.ix_(stack, stack)] for stack in stacks), cells.shape[1]
    transition = summed[:r, r:] @ np.linalg.inv(summed[r:, r:])
    shock_cov = (summed[:r, :r] - transition @ summed[r:, :r]) / len(stacks)
    loadings, ar, variance = [], [], []
    for i, (weights, e) in enumerate(zip(problem.weights, dense.error_cells, strict=True)):
        left, right = np.zeros((r, r)), np.zeros(r)
        for t in np.flatnonzero(dense.seen[i]):
            x, error = np.zeros((r, len(moments))), np.zeros(len(moments))
            for back, weight in enumerate(weights):
                x[range(r), cells[dense.lead + t - back]] = weight
                error[e[len(weights) - 1 + t - back]] = weight
            left += x @ moments @ x.T
            right += x @ (problem.values[i, t] * dense.mean - moments @ error)
        loadings.append(np.linalg.solve(left, right))
        cross = moments[e[1:], e[:-1]].sum()
        ar.append(cross / moments[e[:-1], e[:-1]].sum())
        variance.append((moments[e[1:], e[1:]].sum() - ar[-1] * cross) / (len(e) - 1))
    return loadings, transition, shock_cov, ar, variance


@pytest.mark.parametrize("kappa", [1e-4, 1e-2, 1])
@pytest.mark.parametrize(("factors", "lags"), [(1, 1), (2, 2)])
def test_an_em_step_is_the_textbook_step(kappa, factors, lags):
    panel = simulated_panel(months=42, monthly=4, factors=factors)
    panel.matrix[2, -3:] = np.nan
    model = rg.DFM(factors, lags)
    start = model.fit(panel, "two-step")
    stepped = model.fit(panel, "em", kappa=kappa, max_iter=1, start=start).estimate.system
    expected = textbook_step(start.problem, start.estimate.system, kappa)
    for ours, theirs in zip(stepped, expected, strict=True):
        assert_allclose(ours, theirs, rtol=0, atol=1e-8)


@pytest.mark.parametrize(("kappa", "loses"), [(0.05, False), (1e-4, True)])
def test_aem_takes_the_papers_steps_even_where_they_lose_likelihood(kappa, loses):
    panel = simulated_panel(months=42, monthly=4)
    start = rg.DFM(1).fit(panel)
    problem, system = start.problem, start.estimate.system

    def loglik(at):
        return Dense(problem.values, problem.weights, at, kappa).loglik

    expected, boost, boosts = [loglik(system)], 1.0, []
    for _ in range(25):
        plain = System(*map(np.array, textbook_step(problem, system, kappa)))
        loadings = system.loadings + boost * (plain.loadings - system.loadings)
        boosted = plain._replace(loadings=loadings)
        system, boost = (boosted, 2 * boost) if loglik(boosted) > expected[-1] else (plain, 1.0)
        expected.append(loglik(system))
        boosts.append(boost)
    fit = rg.DFM(1).fit(panel, "aem", kappa=kappa, alpha=2, max_iter=25, tol=0, start=start)
    assert loses or max(boosts) > 2
    assert (np.diff(expected).min() < -1e-5) == loses
    assert_allclose(fit.history, expected, rtol=0, atol=1e-7)
    assert_allclose(fit.loglik, max(expected), rtol=0, atol=1e-7)


MODELS = {
    "plain": rg.DFM(1),
    "iid": rg.DFM(2, 2, "iid"),
    "blocks": rg.DFM({"global": 2, "real": 1}),
    "triangular": rg.DFM({"global": 2}, 2, transition="lower"),
    "zero loadings": rg.DFM({"global": 2}, zero_loadings=[("x0", "factor_2"), ("x3", "factor_1")]),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize(("method", "kappa"), [("em", 1e-4), ("em", 0.05), ("aem", 1e-4)])
def test_em_returns_its_best_iterate_and_keeps_restrictions(model, method, kappa):
    fit = model.fit(
        with_blocks(simulated_panel(factors=2)), method, kappa=kappa, max_iter=120, tol=0
    )
    assert (fit.iterations, fit.converged) == (120, False)
    assert method == "aem" or np.diff(fit.history).min() >= 0
    assert fit.loglik > fit.history[0] + 1
    assert_allclose(fit.loglik, fit.history.max(), rtol=1e-12)
    free, system = fit.problem.free, fit.estimate.system
    for name in ("loadings", "transition", "shock_cov"):
        assert np.array_equal(getattr(system, name) != 0, getattr(free, name))


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_restricted_m_step_raises_the_likelihood_without_the_safeguard(model):
    start = model.fit(with_blocks(simulated_panel(factors=2)), "two-step")
    smoother = start.problem.smoother()
    system, rules = start.estimate.system, em._rules(start.problem, em.Options())
    for _ in range(5):
        _, before, system = em._visit(smoother, 0.05, system, rules)
        assert smoother.run(system, 0.05).loglik > before


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_ml_ends_where_the_score_vanishes(model):
    fit = model.fit(with_blocks(simulated_panel(months=240, monthly=10, factors=2)), tol=0)
    slopes, free = fit.problem.smoother().run(fit.estimate.system).score.slopes, fit.problem.free
    assert fit.converged and np.diff(fit.history).min() > 0
    assert np.abs(slopes.loadings[free.loadings]).max() < 0.02
    assert np.abs(slopes.transition[free.transition]).max() < 0.02
    assert_allclose(np.diag(fit.params.shock_cov), 1)
    assert (fit.params.loadings.sum() > 0).all()


def test_ml_takes_the_same_steps_however_they_are_batched(monkeypatch):
    panel = simulated_panel(months=240, monthly=10, factors=2)
    whole = rg.DFM(2).fit(panel)
    monkeypatch.setattr(ml, "BATCH", 4)
    assert whole.iterations > 8 and np.array_equal(rg.DFM(2).fit(panel).history, whole.history)
    short = rg.DFM(2).fit(panel, max_iter=6)
    assert not short.converged and np.array_equal(short.history, whole.history[:7])


def test_fixed_loadings_stay_at_the_start():
    panel, model = simulated_panel(), rg.DFM(1)
    fit = model.fit(panel, "em", kappa=0.1, fix_loadings=True)
    assert_allclose(fit.params.loadings, model.fit(panel, "two-step").params.loadings)


@pytest.mark.parametrize("method", ["em", "aem", "ml"])
def test_any_method_starts_from_an_earlier_fit(method):
    panel, model = simulated_panel(), rg.DFM(1)
    best, cold = model.fit(panel), model.fit(panel, method)
    warm = model.fit(panel, method, start=best)
    assert warm.history[0] > cold.history[0]
    # The textbook steps of `aem` first lead a little away from the top.
    assert warm.iterations <= 3 if method != "aem" else warm.loglik >= warm.history[0] - 1e-9


def test_two_step_from_an_earlier_fit_regresses_on_its_factors():
    panel, model = simulated_panel(), rg.DFM(1)
    best = model.fit(panel)
    factor, values = best.factors.to_numpy()[:, 0], best.problem.values[0]
    loading = model.fit(panel, "two-step", start=best).params.loadings.iloc[0, 0]
    assert_allclose(loading, factor @ values / (factor @ factor))


@pytest.mark.parametrize(
    ("model", "blocks"), [(rg.DFM(1), False), (rg.DFM(2, 2), False), (rg.DFM(1), True)]
)
def test_agrees_with_statsmodels_at_equal_parameters(model, blocks):
    panel = simulated_panel(factors=2, extra=[Entry("gdp", "Q"), Entry("jobs", "Q")])
    fit = model.fit(with_blocks(panel) if blocks else panel)
    theirs = to_statsmodels(fit)
    assert_allclose(fit.loglik, theirs.llf, rtol=0, atol=1e-8)
    assert_allclose(fit.factors, theirs.factors.smoothed, rtol=0, atol=1e-8)
    variances = np.diagonal(theirs.smoothed_state_cov)[:, theirs.model._s.factors_L1]
    assert_allclose(fit.factor_std**2, variances, rtol=0, atol=1e-8)
    forecast = theirs.get_prediction("1979-12", "1980-03", information_set="smoothed")
    assert_allclose(fit.nowcast("gdp")["mean"], forecast.predicted_mean["gdp"][::3], atol=1e-8)


def test_standard_errors_match_the_spread_of_estimates():
    entries, estimates = [Entry(f"x{i}", "M") for i in range(5)], []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        path = factor_path(rng, 300, np.array([[0.7]]))[:, 0]
        panel = as_panel(entries, [observe(rng, entry, 0.6 * path) for entry in entries])
        params = rg.DFM(1).fit(panel).params
        estimates.append([params.transition.iloc[0, 0], params.idio_ar["x0"]])
    table = rg.DFM(1).fit(panel, standard_errors=True).diagnostics["standard_errors"]
    errors = table.groupby("parameter")["std_error"].mean()
    assert_allclose(errors[["transition", "idio_ar"]], np.std(estimates, axis=0), rtol=0.2)
    assert np.isnan(errors["shock_cov"])


def test_standard_errors_cope_with_rotating_factors():
    fit = rg.DFM(2).fit(simulated_panel(months=300, monthly=10, factors=2), standard_errors=True)
    errors = fit.diagnostics["standard_errors"].query("parameter == 'loadings'")["std_error"]
    assert errors.between(0.005, 0.5).all()


@pytest.mark.parametrize("series_set", ["small", "medium", "large"])
def test_aem_passes_em_on_the_euro_area(shared, series_set):
    panel = rg.load(shared / "data/euro-area-2009").panel(series_set=series_set, start="1993-01")
    plain, adaptive = (rg.DFM(2).fit(panel, m, max_iter=200, tol=0) for m in ("em", "aem"))
    assert adaptive.loglik > plain.loglik + 10
    assert rg.DFM(2).fit(panel).loglik > plain.loglik + 10


def test_ml_passes_statsmodels_on_the_euro_area(shared):
    panel = rg.load(shared / "data/euro-area-2009").panel(series_set="small", start="1993-01")
    assert rg.DFM(1).fit(panel).loglik > exact_loglik(panel, 1, fit_statsmodels(panel, 1))
