import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

import raggededge as rg
from raggededge.errors import RaggedEdgeWarning

pytestmark = pytest.mark.filterwarnings("error::raggededge.errors.RaggedEdgeWarning")

RNG = np.random.default_rng(1)
MONTHS = pd.period_range("1990-01", "2019-12", freq="M")
MONTHLY = pd.DataFrame(RNG.normal(size=(360, 3)), MONTHS, list("abc"))
QUARTERLY = pd.DataFrame({"gdp": RNG.normal(0.5, 1, 120)}, MONTHS[::3].asfreq("Q"))
LEVEL = 100 * np.exp(QUARTERLY.cumsum() / 100)
PANEL = rg.Panel.from_frames(MONTHLY, QUARTERLY)


def assert_same(panel):
    assert_frame_equal(panel.frame, PANEL.frame)
    assert panel.entries == PANEL.entries


def dated(frame):
    return frame.to_timestamp().rename_axis("date").reset_index()


@pytest.mark.parametrize(
    "convert",
    [
        dated,
        lambda frame: pa.table(dated(frame)),
        lambda frame: pl.from_pandas(dated(frame)),
        lambda frame: pl.from_pandas(dated(frame)).with_columns(pl.col("date").dt.date()).lazy(),
        lambda frame: frame.set_axis(frame.index.astype(str)).reset_index(),
        lambda frame: frame.to_timestamp(how="end"),
        lambda frame: frame.to_timestamp().tz_localize("Asia/Tokyo"),
        lambda frame: frame.to_timestamp().shift(14, "D"),
        lambda frame: frame.convert_dtypes(),
    ],
)
def test_any_library_and_index_gives_the_same_panel(convert):
    assert_same(rg.Panel.from_frames(convert(MONTHLY), convert(QUARTERLY)))


@pytest.mark.parametrize(
    ("how", "zone", "other"),
    [
        ("start", "Europe/Berlin", "UTC"),
        ("start", "UTC", "America/Lima"),
        ("end", "UTC", "Asia/Tokyo"),
    ],
)
def test_another_time_zone_does_not_shift_the_months(how, zone, other):
    frames = (
        f.to_timestamp(how=how).tz_localize(zone).tz_convert(other) for f in (MONTHLY, QUARTERLY)
    )
    with pytest.warns(RaggedEdgeWarning, match="time zone"):
        assert_same(rg.Panel.from_frames(*frames))


def test_a_quarterly_column_among_months_is_quarterly():
    assert_same(rg.Panel.from_frames(PANEL.frame))
    assert_same(rg.Panel.from_frames(MONTHLY, PANEL.frame[["gdp"]]))
    with pytest.warns(RaggedEdgeWarning, match="start of each quarter"):
        assert_same(rg.Panel.from_frames(MONTHLY.to_timestamp().join(QUARTERLY.to_timestamp())))
    yearly = MONTHLY.assign(c=MONTHLY["c"].where(MONTHS.month == 12))
    assert rg.Panel.from_frames(yearly).entry("c").frequency == "A"


def test_fiscal_quarters_are_placed_if_they_end_with_the_calendars():
    assert_same(rg.Panel.from_frames(MONTHLY, QUARTERLY.set_axis(MONTHS[::3].asfreq("Q-MAR"))))


@pytest.mark.parametrize(
    "index",
    [
        MONTHS[::3].asfreq("Q-NOV"),
        MONTHS[::3].asfreq("Q-JAN"),
        MONTHS[1::3],
        pd.date_range("1990", periods=120, freq="QE-NOV"),
        pd.date_range("1990", periods=120, freq="QE-JAN"),
        pd.date_range("1990", periods=120, freq="QS-FEB"),
    ],
)
def test_quarters_that_straddle_the_calendars_are_refused(index):
    with pytest.raises(rg.RaggedEdgeError, match="calendar quarter"):
        rg.Panel.from_frames(MONTHLY, QUARTERLY.set_axis(index))


@pytest.mark.parametrize("name", [99, ("US", "gdp"), 1.5])
def test_a_column_is_found_by_its_original_name(name):
    panel = rg.Panel.from_frames(
        MONTHLY, QUARTERLY.set_axis([name], axis=1), given_as={name: "pct"}
    )
    assert panel.row(name) == 3 and panel.entry(name).measure == "pct"


@pytest.mark.parametrize(
    ("monthly", "quarterly", "message"),
    [
        (MONTHLY, LEVEL, "'gdp': It has a trend"),
        (MONTHLY, QUARTERLY.add(np.resize([-6, 5, 1, 0], 120), axis=0), "'gdp': .* seasonal"),
        (MONTHLY, LEVEL.groupby(LEVEL.index.year).cumsum(), "'gdp': .* year-to-date"),
        (MONTHLY.assign(b=MONTHLY["b"][:"2012"]), QUARTERLY, "'b', 2012-12: It ends"),
        (MONTHLY.assign(b=MONTHLY["b"][MONTHS.month > 1]), QUARTERLY, "'b': .* merged"),
        (PANEL.frame.bfill(), None, "'gdp': .* quarterly"),
        (
            PANEL.frame.assign(gdp=PANEL.frame["gdp"].shift(-1)),
            None,
            "'gdp': .* one value a quarter",
        ),
    ],
)
def test_a_frame_that_does_not_fit_draws_a_warning(monthly, quarterly, message):
    with pytest.warns(RaggedEdgeWarning, match=message):
        rg.Panel.from_frames(monthly, quarterly)


def test_year_on_year_figures_get_their_weights():
    yearly = 100 * LEVEL.pct_change(4)
    for frame in (yearly, yearly[-12:].set_axis(["GDP, % y/y"], axis=1)):
        with pytest.warns(RaggedEdgeWarning, match="year-on-year aggregation"):
            assert rg.Panel.from_frames(MONTHLY, frame).entries[-1].aggregation == "yoy"
    for given, aggregation in (("pct_yoy", "yoy"), ("pct", "")):
        panel = rg.Panel.from_frames(MONTHLY, yearly, given_as={"gdp": given})
        assert panel.entry("gdp").aggregation == aggregation


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (MONTHLY.to_numpy(), "Pass a pandas or polars"),
        (pl.from_pandas(MONTHLY), "index of periods or dates"),
        (MONTHLY.stack(), "Unstack"),
        (MONTHLY.assign(note="x"), "numbers only"),
        (MONTHLY.assign(day=pd.Timestamp("2020")), "day holds times"),
        (MONTHLY.set_axis(MONTHS.where(MONTHS.month > 1)), "no date"),
        (MONTHLY.set_axis(pd.date_range("2000", periods=360)), "several rows for 2000-01"),
        (MONTHLY[:0], "no data"),
    ],
)
def test_what_is_no_frame_of_series_is_refused(frame, message):
    with pytest.raises(rg.RaggedEdgeError, match=message):
        rg.Panel.from_frames(frame)
