import numpy as np
import pytest
from dense import QUARTERLY, Dense, random_case
from numpy.testing import assert_allclose
from simulated import as_panel, simulated_panel

import raggededge as rg
from raggededge.analysis.uncertainty.bootstrap import bootstrap
from raggededge.analysis.uncertainty.ranking import rank_series
from raggededge.analysis.uncertainty.steady_state import (
    StaticModel,
    one_factor,
    steady_state,
    true_mse,
)
from raggededge.core.simulate import simulate
from raggededge.data.catalog import Entry
from raggededge.models.factor.factor_count import choose_factors


def iterated(model, steps=600):
    """A plain Kalman filter and Rauch-Tung-Striebel smoother, read in mid-sample."""
    transition, shocks, design, noise = model.state_space()
    predicted, filtered = [np.eye(len(transition))], []
    for _ in range(steps):
        now = predicted[-1]
        filtered.append(
            now - now @ design.T @ np.linalg.solve(design @ now @ design.T + noise, design @ now)
        )
        predicted.append(transition @ filtered[-1] @ transition.T + shocks)
    smoothed = filtered[-1]
    for t in range(steps - 2, steps // 2, -1):
        back = filtered[t] @ transition.T @ np.linalg.inv(predicted[t + 1])
        smoothed = filtered[t] + back @ (smoothed - predicted[t + 1]) @ back.T
    r = len(model.transition)
    return [part[:r, :r] for part in (predicted[-1], filtered[-1], smoothed)]


@pytest.mark.parametrize("persistence", [0, 0.4, -0.8, 1])
def test_closed_forms_equal_the_iterated_filter(persistence):
    loadings, errors = np.array([[0.5], [1.0]]), np.array([[1.0, 0.3], [0.3, 2.0]])
    model = StaticModel(np.array([[persistence]]), np.array([[0.7]]), loadings, errors)
    information = (loadings.T @ np.linalg.solve(errors, loadings)).item()
    assert_allclose(
        one_factor(persistence, 0.7, information), np.ravel(iterated(model)), rtol=1e-10
    )


@pytest.mark.parametrize(
    ("persistence", "count", "mse"), [(0.4, 7, 1.0201), (0.8, 30, 1.0207), (1, 50, 1.0196)]
)
def test_known_predicted_mse(persistence, count, mse):
    assert_allclose(one_factor(persistence, 1, count)[0], mse, rtol=0, atol=1e-4)  # the last digit


def two_factors(seed, root=0.8, error_ar=None):
    rng = np.random.default_rng(seed)
    errors = 0.4 ** np.abs(np.subtract.outer(range(4), range(4)))
    loadings = np.array([[1, 0], [1, 1], [0.5, -1], [0, 1]]) + 0.2 * rng.normal(size=(4, 2))
    return StaticModel(np.array([[root, 0.1], [0, 0.4]]), np.eye(2), loadings, errors, error_ar)


@pytest.mark.parametrize("root", [0.8, 1])
@pytest.mark.parametrize("error_ar", [None, np.array([0.5, 0, -0.3, 0.7])])
def test_the_riccati_solution_equals_the_iterated_filter(root, error_ar):
    model = two_factors(0, root, error_ar)
    assert_allclose(steady_state(model), iterated(model), atol=1e-9)


def test_the_true_mse_equals_simulation():
    truth, estimate, rng = two_factors(0), two_factors(1, 0.6), np.random.default_rng(0)
    state, guess, gain = np.zeros((2, 200_000)), np.zeros((2, 200_000)), estimate.filter()[1]
    for _ in range(40):
        state, before = (
            truth.transition @ state + rng.normal(size=state.shape),
            estimate.transition @ guess,
        )
        seen = truth.loadings @ state + np.linalg.cholesky(truth.error_cov) @ rng.normal(
            size=(4, 200_000)
        )
        guess = before + gain @ (seen - estimate.loadings @ before)
    found = true_mse(truth, estimate)
    assert_allclose(found.predicted, np.cov(state - before), atol=0.015)
    assert_allclose(found.filtered, np.cov(state - guess), atol=0.006)
    assert np.linalg.eigvalsh(found.filtered_from_parameters).min() > 0
    assert_allclose(true_mse(truth, truth).filtered_from_parameters, 0, atol=1e-10)


def test_simulated_panels_have_the_models_covariance():
    case, rng = random_case(0, monthly=1, lags=2, months=4), np.random.default_rng(0)
    draws = [simulate(case.system, [np.ones(1), QUARTERLY], 4, rng)[0].ravel() for _ in range(8000)]
    unseen = np.full((2, 4), np.nan)
    unseen[0, 0] = 0
    dense = Dense(unseen, case.weights, case.system, noise=1e12)
    rows = dense.design.reshape(8, -1)
    exact = rows @ dense.cov @ rows.T
    units = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert_allclose(np.cov(np.transpose(draws)) / units, exact / units, atol=0.05)


def test_parameter_uncertainty_widens_bands_and_fades_with_the_sample():
    added = {}
    for months in (60, 960):
        fit = rg.DFM(1).fit(simulated_panel(months=months))
        bands = bootstrap(fit, "gdp", 30)
        assert_allclose(bands.nowcast[["mean", "std"]], fit.nowcast("gdp")[["mean", "std"]])
        added[months] = np.array([(t["total_std"] ** 2 - t["std"] ** 2).mean() for t in bands])
    assert (added[960] > 0).all() and (added[60] > 5 * added[960]).all()
    assert bands.factors.equals(bootstrap(fit, "gdp", 30).factors)


@pytest.mark.parametrize("settings", [{}, {"robust": True, "drift": True}])
def test_kept_estimates_give_the_nowcasts_of_the_replications(sample, monkeypatch, settings):
    old, new = (sample.panel(day, "small", "2000-01") for day in ("2019-06-30", "2020-04-30"))
    fit, refits, estimate = rg.DFM(2, **settings).fit(old, "two-step"), [], rg.DFM.fit

    def noted(*arguments, **options):
        refits.append(estimate(*arguments, **options))
        return refits[-1]

    monkeypatch.setattr(rg.DFM, "fit", noted)
    bands = bootstrap(fit, "gdp", 3, panel=new).nowcast
    means = np.array([refit.nowcast("gdp", panel=new)["mean"] for refit in refits])
    scatter = ((means - bands["mean"].to_numpy()) ** 2).mean(axis=0)
    assert len(refits) == 3
    assert_allclose(bands["total_std"] ** 2 - bands["std"] ** 2, scatter, rtol=1e-4)


def test_the_ranking_starts_with_the_closed_forms_best_series():
    fit = rg.DFM(1, idiosyncratic="iid").fit(simulated_panel(extra=[]))
    information = (fit.params.loadings.iloc[:, 0] ** 2 / fit.params.idio_var).sort_values()[::-1]
    ranking, persistence = rank_series(fit), fit.params.transition.iloc[0, 0]
    assert list(ranking["series"]) == list(information.index)
    filtered = one_factor(persistence, 1, information.cumsum().to_numpy())[1]
    assert_allclose(ranking["mse"], filtered * (1 - persistence**2))


@pytest.mark.parametrize("factors", [1, 2, 3])
def test_bai_and_ng_find_the_number_of_factors(factors):
    rng = np.random.default_rng(0)  # Their design: errors as large as the common component.
    common = rng.normal(size=(100, factors)) @ rng.normal(size=(factors, 200))
    entries = [Entry(f"x{i}", "M") for i in range(100)]
    panel = as_panel(entries, common + rng.normal(0, factors**0.5, common.shape))
    assert choose_factors(rg.DFM().prepare(panel).values) == factors
    assert rg.DFM("auto").fit(panel, "two-step").factors.shape[1] == factors
