from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from raggededge import Panel, RaggedEdgeError
from raggededge.models.selection import RULES, lars_order, select


def frames(seed=0):
    """GDP is twice `a` plus `b`. `twin` nearly repeats `a`, and the rest is noise."""
    rng = np.random.default_rng(seed)
    names = ["noise1", "a", "noise2", "twin", "b", "noise3"]
    months = pd.period_range("1980-01", periods=480, freq="M")
    monthly = pd.DataFrame(rng.normal(size=(480, 6)), months, names)
    monthly["twin"] = monthly["a"] + 0.45 * monthly["twin"]
    flow = np.convolve(2 * monthly["a"] - 1.5 * monthly["b"], [1, 2, 3, 2, 1])[2:480:3] / 3
    quarters = pd.period_range("1980Q1", periods=160, freq="Q")
    return monthly, pd.DataFrame({"gdp": flow + rng.normal(size=160)}, quarters)


def test_correlation_takes_a_near_copy_where_lars_takes_new_information():
    panel = Panel.from_frames(*frames())
    assert select(panel, "gdp", "correlation", 2) == ["a", "twin", "gdp"]
    assert select(panel, "gdp", "lars", 2) == ["a", "b", "gdp"]


@pytest.mark.parametrize("how", RULES)
def test_a_few_extreme_quarters_do_not_decide(how):
    monthly, quarterly = frames()
    for month, size in (("2010-04", -80), ("2010-07", 80)):
        monthly.loc[month, "noise1"] = size
        quarterly.loc[pd.Period(month).asfreq("Q"), "gdp"] = size
    assert select(Panel.from_frames(monthly, quarterly), "gdp", how, 1) == ["a", "gdp"]


@pytest.mark.parametrize("how", RULES)
def test_late_starts_holes_and_ragged_ends_stay_but_dead_series_go(how):
    monthly, quarterly = frames()
    monthly["dead"], monthly["flat"], monthly["new"] = monthly["a"][:"2015"], 0.1, monthly["a"][-9:]
    monthly.loc[:"1989", "a"] = monthly.loc["2019-10":, "a"] = np.nan
    monthly.iloc[::17, 1] = np.nan
    panel = Panel.from_frames(monthly, quarterly)
    assert select(panel, "gdp", how, 3) == ["a", "twin", "b", "gdp"]
    assert select(panel, "gdp", how, 99) == [*monthly.columns[:6], "gdp"]


@pytest.mark.parametrize("how", RULES)
def test_units_and_signs_do_not_matter(sample, how):
    panel = sample.panel(as_of="2021-03", start="1985-01")
    scales = np.random.default_rng(0).choice([-1e3, 1e-3], (len(panel.series), 1))
    chosen = select(panel, "gdp", how, 15)
    assert len(chosen) == 16
    assert select(replace(panel, matrix=(panel.matrix + 3) * scales), "gdp", how, 15) == chosen


def test_lars_takes_more_series_than_periods(sample):
    assert len(set(select(sample.panel(as_of="2000-01", start="1996-01"), "gdp", "lars", 40))) == 41


def test_a_monthly_target_can_use_quarterly_series():
    monthly, quarterly = frames()
    panel = Panel.from_frames(monthly.drop(columns="twin"), quarterly)
    assert select(panel, "a", "correlation", 1) == ["a", "gdp"]


@pytest.mark.parametrize("ridge", [0.0, 0.25])
def test_lars_order_is_that_of_tiny_forward_steps(ridge):
    rng = np.random.default_rng(1)
    rows = rng.normal(size=(10, 60)) + 0.6 * rng.normal(size=60)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    target = rng.normal(size=10) @ rows
    gram, correlations, order = rows @ rows.T + ridge * np.eye(10), rows @ target, []
    while len(order) < 6:
        best = int(np.abs(correlations).argmax())
        order += [best] * (best not in order)
        correlations -= 2e-4 * np.sign(correlations[best]) * gram[best]
    assert lars_order(rows, target, 6, ridge) == order


def test_bad_requests_name_their_cause():
    monthly, quarterly = frames()
    for gdp, how, count, cause in [
        (quarterly, "lasso", 2, "selection rule"),
        (quarterly, "lars", 0, "whole number"),
        (quarterly[:5], "lars", 2, "needs 8 values"),
        (quarterly * 0, "lars", 2, "constant"),
    ]:
        with pytest.raises(RaggedEdgeError, match=cause):
            select(Panel.from_frames(monthly, gdp), "gdp", how, count)
