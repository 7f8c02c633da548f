import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import raggededge as rg
from raggededge.cli.commands.catalog import command
from raggededge.sources import draft
from raggededge.sources.draft import draft_catalog

MONTHS = pd.period_range("2000-01", "2019-12", freq="M")
RNG = np.random.default_rng(3)


def persistent(rho, scale=1.0):
    return pd.Series(lfilter([scale], [1, -rho], RNG.normal(size=240)), MONTHS)


def amounts():
    return 500 * np.exp((persistent(0) + 0.3).cumsum() / 100)


def quarterly(values):
    return values.groupby(MONTHS.asfreq("Q")).mean()


def drafted(folder, **series):
    for name, values in series.items():
        values.dropna().rename(name).to_csv(folder / f"{name}.csv", index_label="period")
    return draft_catalog(folder).set_index("series")


SEASONS = 1 + 0.2 * (MONTHS.month == 12) + 0.01 * MONTHS.month
SERIES = {
    "output": (amounts(), "dlog", ""),
    "jobless": (7 + persistent(0.98, 0.15), "diff", ""),
    "balance": (persistent(0.97, 3), "diff", ""),
    "BusinessConfidence": (100 + persistent(0.95), "diff", ""),
    "term_spread": (1 + persistent(0.95, 0.3), "level", ""),
    "returns": (persistent(0.1), "level", ""),
    "sales_mom": (persistent(0.1) + 0.2, "level", "pct"),
    "prices": (100 * amounts().pct_change(12), "level", "pct_yoy"),
    "gdp": (100 * quarterly(amounts()).pct_change(), "level", "pct"),
    "spending": (400 * quarterly(amounts()).pct_change(), "level", "pct_annual"),
    "investment": (quarterly(amounts()), "dlog", ""),
    "short": (amounts()[-8:], "dlog", ""),
}


def test_transforms_follow_from_values_and_general_words(tmp_path):
    table = drafted(tmp_path, **{name: row[0] for name, row in SERIES.items()})
    found = {name: (row["transform"], row["given_as"]) for name, row in table.iterrows()}
    assert found == {name: row[1:] for name, row in SERIES.items()}
    assert table.loc[["gdp", "output"], "frequency"].tolist() == ["Q", "M"]
    assert "only 8 values" in table.loc["short", "why"]


def test_persistent_series_stay_where_the_publisher_transformed_the_rest(tmp_path):
    table = drafted(
        tmp_path, slow=2 + persistent(0.93), **{f"x{k}": persistent(0) for k in range(10)}
    )
    assert set(table["transform"]) == {"level"}


def test_the_written_draft_loads_without_warnings(tmp_path, capsys):
    to_date = amounts().groupby(MONTHS.year).cumsum()[MONTHS.month > 1]
    days = pd.Series(
        80 + RNG.normal(size=900).cumsum() / 9, pd.bdate_range(end="2019-12-31", periods=900)
    )
    series = {"-minus": amounts(), "to_date": to_date, "shops": amounts() * SEASONS}
    table = drafted(tmp_path, daily=days, weekly=days[4::5], **series)
    assert table.loc["to_date", ["cumulative", "merged"]].tolist() == ["yes", "Jan-Feb"]
    assert table["adjust"][table["adjust"] != ""].to_dict() == {"shops": "x13"}
    assert table.loc[["daily", "weekly"], "frequency"].tolist() == ["D", "W"]
    command([tmp_path], tmp_path / "series.csv")
    assert "Drafted 5 series" in capsys.readouterr().err
    data = rg.load(tmp_path)
    assert set(data.panel().series) == set(table.index) and not data.findings


def test_without_x13_a_seasonal_series_is_compared_with_a_year_earlier(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "find_spec", lambda name: None)
    row = drafted(tmp_path, shops=amounts() * SEASONS).loc["shops"]
    assert row["transform"] == "dlog_yoy" and row["why"].startswith("CHECK")


def test_lags_reproduce_the_ragged_edge(tmp_path):
    ends = {"survey": "2019-12", "jobs": "2019-11", "output": "2019-10", "ended": "2015-01"}
    series = {name: amounts()[:end] for name, end in ends.items()}
    table = drafted(tmp_path, gdp=quarterly(amounts())[:"2019Q3"], **series)
    assert table["lag"].to_dict() == {
        "ended": "2",
        "gdp": "2",
        "jobs": "1",
        "output": "2",
        "survey": "0",
    }
    assert list(table.index[table["why"].str.startswith("CHECK")]) == ["ended"]


def test_series_that_end_together_leave_the_lags_in_doubt(tmp_path):
    table = drafted(tmp_path, a=amounts(), b=amounts())
    assert table["why"].str.startswith("CHECK: The lag is a guess").all()


def test_lags_come_from_vintages(tmp_path):
    rows = [
        (name, str(month), max(month, MONTHS[200]).end_time.date() + pd.Timedelta(days=days), value)
        for name, days in (("late", 45), ("early", -10))
        for month, value in amounts().items()
    ]
    table = pd.DataFrame(rows, columns=["series", "period", "vintage", "value"])
    table.to_csv(tmp_path / "vintages.csv", index=False)
    command([tmp_path], tmp_path / "series.csv")
    assert {s: e.lag for s, e in rg.load(tmp_path).catalog.items()} == {
        "late": "45d",
        "early": "-10d",
    }


def write_workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)


def values_by_date(*series):
    return [list(row) for row in zip(MONTHS.to_timestamp(), *series, strict=True)]


def test_ea_md_qd_codes_are_read(tmp_path):
    data = [["Time", "A", "B", "C"], *values_by_date(amounts(), amounts(), persistent(0.99))]
    codes = [["A", "M", 3, "R"], ["B", "M", 5, "F"], ["C", "M", 2, "C"]]
    write_workbook(
        tmp_path / "XX.xlsx", data=data, info=[["Name", "Frequency", "TR1", "Class"], *codes]
    )
    table = draft_catalog(tmp_path)
    assert table["transform"].tolist() == ["dlog2", "diff", "diff"]
    assert table["group"].tolist() == ["real", "financial", "confidence"]
    assert "not always positive" in table["why"].iloc[2]


def test_the_ecb_toolboxs_template_is_read(tmp_path):
    top = [["transfo", 0, 2], ["groups", 2, 1], ["date", "A", "B"], [None, "Apples", "Beans"]]
    write_workbook(
        tmp_path / "data.xlsx",
        Monthly=[*top, *values_by_date(amounts(), amounts())],
        Groups=[["Soft", "Hard"]],
        blocks=[[None, "All", "Real economy"], ["A", 1, 0], ["B", 1, 1]],
    )
    table = draft_catalog(tmp_path / "data.xlsx")[["name", "transform", "group", "blocks"]]
    assert table.to_numpy().tolist() == [
        ["Apples", "level", "Hard", "all"],
        ["Beans", "diff", "Soft", "all real_economy"],
    ]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (
            "ea-md-qd",
            {"GDP_DE": ("Q", "dlog"), "UNETOT_DE": ("M", "diff"), "BCI_DE": ("M", "level")},
        ),
        ("ecb-toolbox", {"Name target": ("Q", "dlog"), "Name 2": ("M", "diff")}),
    ],
)
def test_the_publishers_files_are_read(shared, path, expected):
    table = draft_catalog(shared / "formats/offices" / path).set_index("series")
    assert {s: tuple(table.loc[s, ["frequency", "transform"]]) for s in expected} == expected


def test_titles_name_the_codes_and_point_to_the_target(tmp_path, capsys):
    titled = {
        "AB12": ("Gross domestic product, volume", quarterly(amounts())),
        "CD34": ("Overnight index average rate", 9 + 0.02 * np.arange(240) + persistent(0.9, 0.02)),
    }
    for code, (title, values) in titled.items():
        text = f'Title,"{title}"\nCDID,{code}\n' + values.to_csv(header=False)
        (tmp_path / f"{code}.csv").write_text(text)
    command([tmp_path], tmp_path / "series.csv")
    table = pd.read_csv(tmp_path / "series.csv", index_col="series")
    assert table["name"].to_dict() == {code: title for code, (title, _) in titled.items()}
    assert table.loc["CD34", "transform"] == "diff"
    assert capsys.readouterr().err.endswith(f"nowcast {tmp_path} --target AB12\n")


def test_large_monthly_growth_is_not_taken_for_an_annual_rate(tmp_path):
    smooth = (3 + np.sin(np.arange(240) / 6) + persistent(0, 0.02))[-48:]
    table = drafted(tmp_path, high_inflation=2 + persistent(0.3), inflation=smooth)
    assert table["given_as"].to_dict() == {"high_inflation": "pct", "inflation": "pct_yoy"}
    assert table["why"].str.startswith("CHECK").all()
