import pickle

import numpy as np
import pandas as pd
import pytest

from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.data.faults import DataError, Finding
from raggededge.data.validation import validate
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning

MONTHS = pd.period_range("2015-01", "2019-12", freq="M")
WALK = pd.Series(100 + np.random.default_rng(0).normal(size=60).cumsum() / 4, MONTHS)
AFTER = MONTHS >= "2018-01"


def observations(**series):
    rows = [(name, str(p), value) for name, values in series.items() for p, value in values.items()]
    return pd.DataFrame(rows, columns=["series", "period", "value"]).assign(vintage=pd.NaT)


def catalog(*names, **others):
    return {name: Entry(name, "M", "diff", "1") for name in names} | others


def test_all_errors_come_at_once_by_series_and_period():
    data = observations(
        twice=pd.concat([WALK, WALK[:1], WALK[3:5] + 1]),
        quarters=WALK[::3].set_axis(MONTHS[::3].asfreq("Q")),
        days=WALK.set_axis(pd.period_range("2015-01-01", periods=60, freq="D")),
        sparse=WALK[::3],
        fine=WALK,
        option=WALK,
    )
    option, gdp = Entry("option", "M", extra={"adjust": "x12"}), Entry("gdp", "Q", source="ecb")
    entries = catalog(
        "twice", "quarters", "days", "sparse", "fine", "absent", option=option, gdp=gdp
    )
    with pytest.raises(DataError) as caught:
        validate(entries, data, "gdp", [Finding("gdp", "", "withdrawn", "The ECB has none.")])
    assert sorted(finding[:3] for finding in caught.value.findings) == [
        ("absent", "", "missing"),
        ("days", "2015-01-01", "frequency"),
        ("gdp", "", "withdrawn"),
        ("option", "", "preparation"),
        ("quarters", "2015Q1", "frequency"),
        ("sparse", "2019-10", "frequency"),
        ("twice", "2015-04", "conflict"),
        ("twice", "2015-05", "conflict"),
    ]
    assert "The target has no values. The ECB has none." in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)  # as from a worker


def test_warnings_name_series_and_period():
    swings = pd.Series(np.resize([1.0, -2.0, 1.5, -1.2, 1.8], 60), MONTHS)
    series = {
        "fine": WALK,
        "late": WALK[:-1],
        "stale": WALK[:-6],
        "thousands": WALK * np.where(AFTER, 1000, 1),
        "rebased": WALK * np.where(AFTER, 0.8, 1),
        "typo": WALK * np.where(MONTHS == "2016-03", 10, 1),
        "balance": swings * np.where(AFTER, 1000, 1),
        "logged": swings.where(MONTHS == "2015-02", 1 + WALK / 1000),
        "weekly": WALK.set_axis(pd.date_range(end="2019-12-31", periods=60, freq="7D").date),
    }
    others = {
        "logged": Entry("logged", "M", "dlog", "1"),
        "weekly": Entry("weekly", "D"),
        "gold": Entry("gold", "M", source="manual"),
    }
    data, found = validate(catalog(*series, **others), observations(**series), "fine")
    assert list(data.catalog) == list(series)
    assert [finding[:3] for finding in found] == [
        ("stale", "2019-06", "stale"),
        ("thousands", "2018-01", "unit-break"),
        ("rebased", "2018-01", "unit-break"),
        ("typo", "2016-03", "unit-break"),
        ("typo", "2016-04", "unit-break"),
        ("balance", "2018-01", "unit-break"),
        ("logged", "2015-02", "not-positive"),
        ("weekly", "", "frequency"),
        ("gold", "", "manual"),
    ]


def test_the_pandemic_raises_few_alarms(sample):
    _, found = validate(sample.catalog, sample.observations, "gdp")
    # M1 was redefined in May 2020. The elevenfold rise of claims in March was real.
    assert {finding[:2] for finding in found} == {("M1SL", "2020-05")}


def test_loading_leaves_out_only_a_series_that_names_a_source():
    with pytest.warns(RaggedEdgeWarning, match="gold"):
        data = Dataset(catalog("a", gold=Entry("gold", "M", source="manual")), observations(a=WALK))
    assert list(data.catalog) == ["a"]
    with pytest.raises(RaggedEdgeError, match=r"(?s)'b'.*no values.*'c'"):
        Dataset(catalog("a", "b", "c"), observations(a=WALK))
