import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.linear_model import Ridge

import raggededge as rg
from raggededge.analysis.backtest import Exercise, replay
from raggededge.analysis.pooling import member_weights, pool_forecasts
from raggededge.analysis.scores import score
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.models.predictive import SUMMARY


def scrambled_after(data, day):
    """The dataset with every value that was not yet published on `day` changed wildly."""
    rows = data.observations.copy()
    ends, _ = periods.ends_and_spans(rows["period"])
    later = np.zeros(len(rows), dtype=bool)
    for name, entry in data.catalog.items():
        later |= (rows["series"] == name).to_numpy() & (entry.published(ends) > np.datetime64(day))
    rows.loc[later, "value"] *= np.random.default_rng(0).lognormal(0, 0.3, later.sum())
    return Dataset(data.catalog, rows)


def test_nothing_published_later_reaches_the_pool_its_weights_or_the_selection(sample):
    data = sample.subset(sample.members("medium"))
    members = rg.Pool().members | {"bridge": "bridge", "learner": Ridge()}
    tables = []
    for given in (data, scrambled_after(data, "2008-10-31")):
        table = replay(given, members, Exercise("gdp", "2006Q1", "2009Q1", "1991-01"), workers=1)
        pooled = pool_forecasts(table, list(members), "past-errors")
        tables.append(pd.concat([pooled, table]).set_index("origin")[list(SUMMARY)])
    known = tables[0].index <= "2008-10-31"
    assert_frame_equal(tables[0][known], tables[1][known], check_exact=True)
    assert (tables[0]["mean"][~known] != tables[1]["mean"][~known]).all()
    assert np.ptp(member_weights(table, list(members), "past-errors", ["2008-10-31"])) > 0.01


def constant(mean, fails_in=None):
    def forecast(frame, target, quarter):
        if frame.index[-1].year == fails_in:
            raise ValueError("no data")
        return mean, 0.5

    return forecast


@pytest.fixture(scope="module")
def forecasts(sample):
    models = {"near": constant(0.9), "far": constant(3.0, 1998), "mean": BENCHMARKS["mean"]}
    data = sample.subset(["gdp", "GS10"])
    return replay(data, models, Exercise("gdp", "1994Q1", "1999Q4"), workers=1)


def test_the_pool_has_the_mixtures_moments_and_outlives_a_failed_member(forecasts):
    pooled = pool_forecasts(forecasts, ["near", "far"], "equal")
    alone = pooled["origin"].str.startswith("1998")
    assert_allclose(pooled.loc[alone, ["mean", "std"]] - [0.9, 0.5], 0, atol=1e-12)
    assert_allclose(
        pooled.loc[~alone, ["mean", "std"]] - [1.95, np.hypot(0.5, 1.05)], 0, atol=1e-12
    )
    scores = score(pd.concat([pooled, forecasts]), {"all": ("1994Q1", "1999Q4")})
    failures = scores[scores["horizon"] == "average"].set_index("model")["failures"]
    assert (failures["far"], failures["pool"]) == (alone.sum(), 0)


def test_the_pool_fails_where_every_member_does(forecasts):
    pooled = pool_forecasts(forecasts, ["far"], "equal")
    assert ((pooled["failure"] != "") == pooled["origin"].str.startswith("1998")).all()


def test_weights_follow_past_errors_once_there_are_enough(forecasts):
    weights = member_weights(
        forecasts, ["near", "far"], "past-errors", ["1995-12-31", "1997-12-31"]
    )
    assert_allclose(weights[:, 0], 0.5)
    assert weights[0, 1] > 0.95
