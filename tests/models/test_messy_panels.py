"""Whatever the data, a model gives finite figures or a RaggedEdgeError, and no foreign warning."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from messy import messy_frames
from simulated import simulated_panel

import raggededge as rg
from raggededge.errors import RaggedEdgeWarning
from raggededge.models.families import as_model

pytestmark = pytest.mark.filterwarnings("error", "ignore::raggededge.errors.RaggedEdgeWarning")

ROBUST = {"robust": True, "drift": True, "adaptive_bands": True, "min_variance": 0.1}
MODELS = {
    "two-step": {"factors": 4, "lags": 3, "method": "two-step", **ROBUST},
    "ml": {"factors": 2, "max_iter": 30},
    "em": {"factors": 2, "method": "em", "max_iter": 10},
    "shrinkage": {"kind": "shrinkage", "levels": True, "select": "lars"},
    "bridge": "bridge",
    "midas": "midas",
    "ar": "ar-bic",
}


def messy_panel(seed):
    return rg.Panel.from_frames(*messy_frames(seed)[:2])


def assert_sound(fit):
    table = fit.nowcast("gdp")
    assert np.isfinite(table).all(axis=None)
    news = fit.news(replace(fit.panel, matrix=fit.panel.matrix[:, :-2]), fit.panel, "gdp")
    slack = 1e-3 * table["std"].iloc[0] + 1e-9 * abs(news.new)
    assert abs(news.impacts["impact"].sum() - (news.new - news.old)) <= slack


@pytest.mark.parametrize("name", MODELS)
def test_a_messy_panel_gives_finite_figures_or_a_clear_error(name):
    answered = 0
    for seed in range(30, 60):
        with suppress(rg.RaggedEdgeError):
            assert_sound(as_model(MODELS[name]).fit(messy_panel(seed), "gdp"))
            answered += 1
    assert answered >= 10


@pytest.mark.parametrize(("seed", "model"), [(68, MODELS["two-step"]), (72, "shrinkage")])
def test_factors_that_their_lags_explain_exactly_get_a_moderate_var(seed, model):
    fit = as_model(model).fit(messy_panel(seed), "gdp")
    factor_fit = fit.underlying(fit.panel)[0]
    assert factor_fit.params.transition.abs().max(axis=None) < 10
    assert (factor_fit.factor_std > 0).all(axis=None)
    assert_sound(fit)


@pytest.mark.parametrize("seed", [58, 82])
@pytest.mark.parametrize("rounding", range(6))
def test_maximum_likelihood_stops_before_a_shock_dies_out(seed, rounding):
    panel = messy_panel(seed)  # Where such a search ends depends on the last digits.
    panel.matrix[:] *= 1 + 1e-14 * np.random.default_rng(rounding).normal(size=panel.matrix.shape)
    fit = rg.DFM(3).fit(panel, min_variance=0.1, max_iter=200)
    assert not fit.converged and "fewer factors" in fit.reason
    gdp = panel.frame["gdp"]
    assert (abs(fit.nowcast("gdp")["mean"] - gdp.mean()) < 3 * gdp.std()).all()
    assert_sound(fit)


def test_standard_errors_at_a_unit_root_are_refused_by_name():
    with pytest.raises(rg.RaggedEdgeError, match="unit root"):
        rg.DFM(2).fit(messy_panel(3), max_iter=30, standard_errors=True)


@pytest.mark.parametrize(
    ("method", "options", "fix"),
    [
        ("two-step", {}, "robust=True"),
        ("em", {"max_iter": 2}, "'ml' with robust=True"),
        ("gibbs", {"draws": 8, "burn_in": 0, "chains": 1}, "stochastic_volatility=True"),
    ],
)
def test_constant_variances_through_a_collapse_draw_a_warning(method, options, fix):
    panel = simulated_panel()
    panel.matrix[:6, 100] -= 60
    with pytest.warns(RaggedEdgeWarning, match=f"extreme in 1978-05.*exclude.*{fix}"):
        rg.DFM().fit(panel, method, **options)


@pytest.mark.filterwarnings("error::raggededge.errors.RaggedEdgeWarning")
@pytest.mark.parametrize(
    ("day", "settings"),
    [("2009-12-31", {}), ("2020-05-31", {"robust": True}), ("2020-05-31", {"exclude": "2020"})],
)
def test_a_recession_or_a_model_that_allows_for_the_collapse_draws_none(sample, day, settings):
    fit = rg.DFM(**settings).fit(sample.panel(day, "small", "1985-01"), "two-step")
    assert fit.nowcast("gdp")["std"].iloc[0] < 1
