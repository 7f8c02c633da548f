"""Files that could give a wrong number in silence."""

import pytest

import raggededge as rg
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning
from tests.sources.readers.invented import rows

pytestmark = pytest.mark.filterwarnings("error")

LONG = "series,period,value\n"


def column(*periods):
    return "date,x\n" + "".join(f"{period},{k}\n" for k, period in enumerate(periods, 1))


@pytest.mark.parametrize("number", ["1,200", "1,5", "-1,200.5", "1.200,5"])
@pytest.mark.parametrize(("heading", "unit"), [("", ""), (",unit", ",EUR")])
def test_a_comma_does_not_cut_a_number_short_in_a_long_table(number, heading, unit):
    text = f"series,period,value{heading}\nx,2020-01,900{unit}\nx,2020-02,{number}{unit}\n"
    with pytest.raises(RaggedEdgeError, match=f"Row 3 has more cells .* {number} may be one"):
        rows(text)


def test_a_note_in_the_margin_is_no_part_of_a_number():
    assert rows(f"{LONG}x,2020-01,1\nx,2020-02,2,revised\n") == ["x 2020-01 1", "x 2020-02 2"]


@pytest.mark.parametrize("period", ["2020-13", ""])
def test_a_series_called_total_does_not_lose_its_last_value(period):
    text = f"{LONG}Total,2020-10,1\nTotal,2020-11,2\n"
    with pytest.raises(RaggedEdgeError, match=f"period '{period}' in row 4"):
        rows(f"{text}Total,{period},3\n")
    assert rows(f"{text}Total,Sum,3\n") == ["Total 2020-10 1", "Total 2020-11 2"]


@pytest.mark.parametrize("time", ["T23:00:00Z", " 22:00", " 15:00:00+00:00"])
def test_a_first_midnight_in_another_time_zone_keeps_its_month(time):
    text = column(*(day + time for day in ("2019-12-31", "2020-01-31", "2020-02-29")))
    with pytest.warns(RaggedEdgeWarning, match="counts as 2020-01-01"):
        assert rows(text) == ["x 2020-01 1", "x 2020-02 2", "x 2020-03 3"]


@pytest.mark.parametrize("time", ["T00:00:00Z", "T12:00:00Z", " 23:59:59", "T16:00:00-05:00"])
def test_other_times_on_a_last_day_stay_in_its_month(time):
    text = column(*(day + time for day in ("2019-12-31", "2020-01-31", "2020-02-29")))
    assert rows(text) == ["x 2019-12 1", "x 2020-01 2", "x 2020-02 3"]


def test_a_vintage_late_in_the_day_keeps_its_day():
    days = "2020-03-31", "2020-04-30", "2020-05-31"
    text = "".join(f"x,2020-01,{day}T23:00:00Z,{k}\n" for k, day in enumerate(days))
    expected = [f"x 2020-01 {day} {k}" for k, day in enumerate(days)]
    assert rows(f"series,period,vintage,value\n{text}") == expected


def test_dates_that_may_start_with_a_short_year_draw_a_warning_whose_fix_works():
    text = column("23-11-01", "23-12-01", "24-01-01")
    with pytest.warns(RaggedEdgeWarning, match="period_format .* to %y-%m-%d"):
        rows(text)
    expected = ["x 2023-11 1", "x 2023-12 2", "x 2024-01 3"]
    assert rows(text, period_format="%y-%m-%d") == expected
    assert rows(column("01-11-23", "01-12-23", "01-01-24")) == expected
    assert rows(column("11/01/23", "12/01/23", "01/01/24")) == expected


@pytest.mark.parametrize("fiscal", ["starts April", "ends March", "ends June"])
def test_quarters_named_by_their_months_keep_them_in_any_fiscal_year(tmp_path, fiscal):
    (tmp_path / "a.csv").write_text(column("Jul-Sep 2020", "Oct-Dec 2020", "Jan-Mar 2021"))
    found = rg.read(tmp_path / "a.csv", fiscal=fiscal)
    assert found["period"].tolist() == ["2020Q3", "2020Q4", "2021Q1"]


def test_a_short_fiscal_year_lies_in_the_century_of_other_short_years():
    assert rows(column("FY48", "FY49", "FY50"), fiscal="starts April")[0] == "x 1948 1"
