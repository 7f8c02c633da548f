"""Outliers, excluded periods, the drifting mean and adaptive bands."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose
from simulated import simulated_panel

import raggededge as rg

CALM = simulated_panel(months=360, monthly=8)
CLEAN = rg.DFM(1).fit(CALM)
RESPONSE = CLEAN.params.loadings.iloc[:, 0].to_numpy() * CLEAN.problem.scaling.std


def with_collapse(month, size=-30.0):
    """The factor falls by `size` for one month, and makes it up in the next."""
    panel, blip = replace(CALM, matrix=CALM.matrix.copy()), np.zeros(361)
    blip[month : month + 2] = size, -size
    for row, response, weights in zip(panel.matrix, RESPONSE, CLEAN.problem.weights, strict=True):
        row += response * np.convolve(blip, weights)[:360]
    return panel


def test_a_collapse_wrecks_plain_estimates_but_not_robust_ones():
    panel, truth = with_collapse(200), CLEAN.params.transition.iloc[0, 0]
    for method in ("ml", "two-step"):
        plain, robust = (rg.DFM(1, robust=r).fit(panel, method) for r in (False, True))
        assert plain.params.transition.iloc[0, 0] < 0
        assert abs(robust.params.transition.iloc[0, 0] - truth) < 0.2


def test_a_collapse_moves_the_nowcast_in_full_but_is_not_extrapolated():
    change = rg.DFM(1, robust=True).fit(with_collapse(359)).nowcast("gdp") - CLEAN.nowcast("gdp")
    # The month weighs 1/3 in its own quarter and 2/3 in the next.
    assert_allclose(change["mean"], -30 * RESPONSE[-1] * np.array([1 / 3, 2 / 3]), rtol=0.15)


def test_one_wild_value_barely_moves_a_robust_nowcast():
    panel = replace(CALM, matrix=CALM.matrix.copy())
    panel.matrix[np.argmax(CLEAN.params.loadings), -1] += 200
    robust = rg.DFM(1, robust=True).fit(panel).nowcast("gdp")
    plain, calm = CLEAN.nowcast("gdp", panel=panel), CLEAN.nowcast("gdp")
    assert (abs(robust["mean"] - calm["mean"]) < abs(plain["mean"] - calm["mean"]) / 20).all()


def test_excluded_periods_do_not_reach_the_parameters_but_do_reach_the_nowcast():
    model = rg.DFM(1, exclude=["1986Q3", "1986-10", "1999-12"])
    calm, wild, late = (model.fit(p) for p in (CALM, with_collapse(200), with_collapse(359)))
    assert calm.loglik == wild.loglik == late.loglik
    assert late.nowcast("gdp")["mean"].iloc[0] < calm.nowcast("gdp")["mean"].iloc[0] - 5


def test_a_drifting_mean_follows_a_slowdown():
    panel = replace(CALM, matrix=CALM.matrix.copy())
    panel.matrix[-1, 180:] -= 3
    fixed, drifting = (
        rg.DFM(1, drift=d).fit(panel).nowcast("gdp", "2005Q1") for d in (False, True)
    )
    truth = CLEAN.nowcast("gdp", "2005Q1")["mean"].iloc[0] - 3
    assert abs(fixed["mean"].iloc[0] - truth) > 1.3
    assert abs(drifting["mean"].iloc[0] - truth) < 0.5


def test_adaptive_bands_follow_recent_volatility():
    widths = {}
    for change in (0.5, 2):
        panel = replace(CALM, matrix=CALM.matrix.copy())
        panel.matrix[:, -60:] *= change
        fixed, adaptive = (
            rg.DFM(1, adaptive_bands=a).fit(panel).nowcast("gdp") for a in (False, True)
        )
        assert_allclose(adaptive["mean"], fixed["mean"])
        widths[change] = (adaptive["std"] / fixed["std"]).iloc[0]
    assert widths[0.5] < 0.8 and widths[2] > 1.4
