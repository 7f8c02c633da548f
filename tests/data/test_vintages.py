import numpy as np
import pandas as pd
import pytest

import raggededge as rg
from raggededge.analysis.backtest import Exercise, backtest
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.data.prepare import prepare
from raggededge.data.transforms import TRANSFORMS
from raggededge.models.benchmarks import BENCHMARKS

GDP = {"gdp": Entry("gdp", "Q", "pct", "1")}


def table(*rows):
    frame = pd.DataFrame(rows, columns=["period", "vintage", "value"])
    return frame.assign(series="gdp").astype({"vintage": "datetime64[s]", "value": float})


def test_growth_is_taken_within_one_base_year():
    old = [("2019Q3", "2020-01-30", 100), ("2019Q4", "2020-01-30", 102)]
    new = [(p, "2020-04-29", v) for p, v in (("2019Q3", 50), ("2019Q4", 52), ("2020Q1", 39))]
    data = Dataset(GDP, table(*old, *new, ("2020Q1", "2020-05-28", 26)))
    for day, growth in ("2020-04-28", [2]), ("2020-04-29", [4, -25]), (None, [4, -50]):
        assert data.panel(day).frame["gdp"].dropna().tolist() == pytest.approx(growth)
    assert data.outcomes("gdp", "first")["actual"].tolist() == pytest.approx([2, -25])
    assert data.outcomes("gdp", "latest")["actual"].tolist() == pytest.approx([4, -50])
    assert data.outcomes("gdp")["released"].tolist() == ["2020-01-30", "2020-04-29"]


def test_lags_stand_in_before_the_first_vintage():
    data = Dataset(GDP, table(*((f"2019Q{q}", "2021-01-01", 100 + q) for q in (1, 2, 3, 4))))
    early, late = data.panel("2019-10-31"), data.panel("2021-01-01")
    assert (early.timing, early.frame["gdp"].count()) == ({"gdp": "lags"}, 2)
    assert (late.timing, late.frame["gdp"].count()) == ({"gdp": "vintages"}, 3)


def test_a_dated_release_ahead_of_its_lag_is_the_first_release():
    rows = ("2019Q3", None, 100), ("2019Q4", None, 110), ("2019Q4", "2020-01-15", 105)
    outcome = Dataset(GDP, table(*rows)).outcomes("gdp", "first").iloc[0]
    assert (outcome["actual"], outcome["released"]) == (pytest.approx(5), "2020-01-15")


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_transforming_once_equals_transforming_what_each_day_knew(transform):
    rng = np.random.default_rng(0)
    months = pd.period_range("2015-01", "2019-12", freq="M").astype(str)
    rows = [(month, None, rng.uniform(1, 2)) for month in months if rng.random() < 0.9]
    entry = Entry("gdp", "M", transform, "45d")
    data = Dataset({"gdp": entry}, table(*rows))
    for day in np.datetime64("2017-06-01") + rng.integers(1000, size=20):
        months, values = prepare(entry, data.histories["gdp"].known(day), (2016 - 1970) * 12)
        column = data.cut(day, ["gdp"], "2016-01").frame["gdp"].dropna()
        assert (column.index.asi8.tolist(), column.tolist()) == (months.tolist(), values.tolist())


@pytest.fixture(scope="module")
def philadelphia(shared):
    """Real GDP's vintages, and the same matrix as pandas reads it."""
    path = shared / "data" / "us-real-time" / "routputMvQd.xlsx"
    matrix = pd.read_excel(path, index_col=0, engine="calamine", na_values="#N/A")
    return rg.read(path).assign(series="gdp"), matrix.rename(index=lambda q: q.replace(":", ""))


def test_first_releases_are_those_of_the_real_time_matrix(philadelphia):
    observations, matrix = philadelphia
    growth = 100 * (matrix / matrix.shift() - 1)
    expected = growth.bfill(axis=1).iloc[:, 0]["1970Q1":].dropna()
    first = Dataset(GDP, observations).outcomes("gdp", "first")["actual"]
    assert len(expected) > 200
    np.testing.assert_allclose(first[first.index >= 0], expected, atol=1e-10)


def test_a_backtest_on_real_vintages_does_not_look_ahead(philadelphia):
    observations, matrix = philadelphia
    exercise = Exercise("gdp", "2008Q1", "2009Q4", "1990-01", "first")
    later = observations["vintage"] > "2008-12-31"
    noise = np.random.default_rng(0).uniform(0.5, 2, len(later))
    altered = observations.assign(value=observations["value"] * np.where(later, noise, 1))
    true, false = (
        backtest(Dataset(GDP, rows), {"ar1": BENCHMARKS["ar1"]}, exercise, workers=1)
        for rows in (observations, altered)
    )
    before = true["origin"] <= "2008-12-31"
    assert true["mean"][before].tolist() == false["mean"][before].tolist()
    assert (true["mean"][~before] != false["mean"][~before]).all()
    advance = matrix["ROUTPUT09M2"]
    scored = true.loc[true["period"] == "2008Q4", "actual"]
    assert scored.tolist() == pytest.approx([100 * (advance["2008Q4"] / advance["2008Q3"] - 1)] * 7)
