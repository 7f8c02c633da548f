import shutil

import numpy as np
import pandas as pd
import pytest

import raggededge as rg
from raggededge.data import periods
from raggededge.errors import RaggedEdgeWarning
from raggededge.sources.folder import read_data_files
from raggededge.sources.specification import catalog_from
from raggededge.tables import write_csv
from tests.sources.readers.invented import workbook

pytestmark = pytest.mark.filterwarnings("error:(Skipped|Series .* has different)")

HEADER = "series,frequency,transform,lag,source,key,date_order,decimal\n"


@pytest.fixture
def load(tmp_path):
    def load(catalog, files):
        for name, content in ({"series.csv": HEADER + catalog} | files).items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return rg.load(tmp_path)

    return load


def known(data, series, day=None):
    ends, values, _ = data.histories[series].known(day and np.datetime64(day))
    return dict(zip(ends.astype("datetime64[M]").astype(str), values, strict=True))


def test_subfolders_are_read_and_other_files_are_not(load):
    ignored = [
        ".a.csv",
        "~$a.xlsx",
        "README.txt",
        "SOURCE.txt",
        "a.pdf",
        ".git/a.csv",
        "other/series.csv",
    ]
    files = dict.fromkeys([*ignored, "other/a.csv"], "date,x\n2020-01,9")
    data = load("x,M,level,0", files | {"a/b/DATA.CSV": "date,x\n2020-01,1"})
    assert known(data, "x") == {"2020-01": 1}


def test_a_file_of_notes_is_skipped_aloud_and_a_bad_table_stops(load):
    files = {"a.csv": "date,x\n2020-01,1", "notes.txt": "Ask about the break"}
    with pytest.warns(RaggedEdgeWarning, match="Skipped notes.txt"):
        load("x,M,level,0", files)
    with pytest.raises(rg.RaggedEdgeError, match=r"in/b\.csv: Cannot read 'one'"):
        load(
            "x,M,level,0",
            {"in/b.csv": "date,y\n2020-01,1\n2020-02,one", "notes.txt": files["a.csv"]},
        )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_catalog_as_excel_saves_it(load, encoding):
    catalog = (
        "My series;;;;;\r\nSeries;Name;Frequency;Transform;Lag;\r\n;;;;;\r\nx;Löhne, €;m;LEVEL;1;"
    )
    data = load("", {"series.csv": catalog.encode(encoding), "a.csv": "date,x\n2020-01,1"})
    assert [(e.series, e.name, e.lag) for e in data.catalog.values()] == [("x", "Löhne, €", "1")]


def test_a_row_finds_its_data_by_series_key_or_file(load):
    data = load(
        "ip,M,level,0\nusd,M,level,0,ecb,EXR/M.USD\nalso,M,level,0,ecb,exr.m.usd\n"
        "gold,M,level,0,file,Gold Prices.csv\noil,M,level,0,file,brent\n"
        "jobs,M,level,0,eurostat,une_rt_m?geo=DE&unit=PC",
        {
            "a.csv": "date,IP,EXR.M.USD,M.PC.DE,M.PC.FR\n2020-01,1,2,5,6",
            "gold prices.csv": "Date,Price,Open,High,Low\n2020-01-01,3,0,0,0",
            "in/brent.csv": "date,close\n2020-01,4",
        },
    )
    assert [known(data, series)["2020-01"] for series in data.catalog] == [1, 2, 2, 3, 4, 5]


def test_letter_case_counts_where_it_tells_series_apart(load):
    files = {"a.csv": "date,ip,IP\n2020-01,1,2"}
    assert known(load("IP,M,level,0", files), "IP") == {"2020-01": 2}
    with pytest.raises(rg.RaggedEdgeError, match="could be any of 'IP', 'ip'"):
        load("Ip,M,level,0", files)


def test_options_hold_only_for_the_file_of_their_series(load):
    text = "date;{}\n01/02/2020;1.500\n"
    files = {"a.csv": text.format("x"), "b.csv": text.format("y")}
    data = load("x,M,level,0,,,dmy,comma\nz,M,level,0,file,b.csv,mdy,point", files)
    assert (known(data, "x"), known(data, "z")) == ({"2020-02": 1500}, {"2020-01": 1.5})
    with pytest.raises(rg.RaggedEdgeError, match=r"b\.csv: .*ambiguous"):
        load("x,M,level,0,,,dmy,comma\ny,M,level,0", files)


def test_options_may_differ_where_they_change_nothing(load):
    catalog = "x,M,level,0,file,a.csv,dmy\ny,M,level,0,file,b.csv,mdy"
    assert known(load(catalog, {"all.csv": "date,x,y\n2020-01,1,2"}), "y") == {"2020-01": 2}
    with pytest.raises(rg.RaggedEdgeError, match="'x' and 'y' give different options"):
        load(catalog, {"all.csv": "date,x,y\n01/02/2020,1,2"})


def test_the_catalog_settles_the_frequency(load):
    lines = "".join(f"2020-{month:02}-01,{month},{month}\n" for month in (1, 4, 7, 10))
    data = load("m,M,level,0,fred,A\nq,Q,level,0", {"a.csv": "date,a,Q\n" + lines})
    assert list(known(data, "m")) == ["2020-01", "2020-04", "2020-07", "2020-10"]
    assert list(known(data, "q")) == ["2020-03", "2020-06", "2020-09", "2020-12"]


def test_files_named_after_dates_are_whole_vintages(load):
    data = load(
        "x,M,level,0\ny,M,level,0",
        {
            "v/2020-03-05.csv": "date,x,y\n2020-01,1,7\n2020-02,2,8",
            "v/2020-04.csv": "date,X\n2020-02,3",
            "v/20200505.csv": "date,x\n2020-01,4\n2020-02,3",
        },
    )
    assert known(data, "x", "2020-04-29") == {"2020-01": 1, "2020-02": 2}
    assert known(data, "x", "2020-04-30") == {"2020-02": 3}
    assert known(data, "x") == {"2020-01": 4, "2020-02": 3}
    assert (len(known(data, "y", "2020-04-29")), known(data, "y")) == (2, {})


def test_files_that_disagree_are_never_merged_silently(load):
    files = {"a.csv": "date,x\n2020-01,1\n2020-02,2", "b.csv": "date,x\n2020-02,2\n2020-03,3"}
    assert list(known(load("x,M,level,0", files), "x").values()) == [1, 2, 3]
    with pytest.warns(RaggedEdgeWarning, match="with vintages and in one without"):
        load("x,M,level,0", {"2020-05-01.csv": "date,x\n2020-02,2.5"})
    with pytest.raises(rg.RaggedEdgeError, match=r"different values, 2 in a\.csv and 9 in c\.csv"):
        load("x,M,level,0", {"2020-05-01.csv": "date,y\n2020,1", "c.csv": "date,x\n2020-02,9"})


def test_the_catalog_command(run, tmp_path):
    (tmp_path / "md.csv").write_text("sasdate,A,B\nTransform:,5,2\n1/1/2020,1,1\n2/1/2020,2,\n")
    (tmp_path / "spec.csv").write_text(
        "Model,SeriesID,SeriesName,Frequency,Block1-Global,Block2-Soft,Transformation,Category\n"
        "1,G,=Output,q,1,0,pca,Real\n0,S,Mood,m,1,1,lin,Surveys\n"
    )
    command = "raggededge", "catalog", "md.csv", "spec.csv", "--out", "series.csv"
    run(*command, cwd=tmp_path)
    assert (tmp_path / "series.csv").read_text().splitlines() == [
        "series,name,frequency,transform,lag,group,sets,blocks",
        *("A,,M,dlog,1,,,", "B,,M,diff,2,,,"),
        *("G,'=Output,Q,pct_annual,2,real,model,global", "S,Mood,M,level,0,surveys,,global soft"),
    ]
    assert "exists already" in run(*command, cwd=tmp_path, expect=1).stderr


def test_each_new_york_vintage_comes_back_exactly(shared, tmp_path):
    shutil.copytree(
        shared / "data/us-nyfed", folder := tmp_path / "nyfed", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    write_csv(catalog_from([folder / "Spec_US_example.xls"]), folder / "series.csv")
    data = rg.load(folder)
    files = sorted((folder / "vintages").glob("*.xls"))
    assert (len(files), len(data.catalog)) == (59, 29)
    for file in files:
        sheet = pd.read_excel(file, engine="calamine", index_col=0)
        assert set(sheet) == set(data.catalog)
        for series, column in sheet.items():
            ends, values, _ = data.histories[series].known(np.datetime64(file.stem))
            assert np.array_equal(periods.month_of(ends), periods.month_of(column.dropna().index))
            assert np.array_equal(values, column.dropna())
    panel = data.panel(as_of="2016-10-28", series_set="model", start="2000-01")
    assert np.isfinite(rg.DFM(factors=1).fit(panel, method="two-step").loglik)


def test_fred_md_and_qd_load_and_fit_with_their_stated_codes(shared, tmp_path):
    for name in ("monthly/2020-01.csv", "monthly/2020-02.csv", "quarterly/2020-01.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(shared / "data/us-fred-md" / name, tmp_path / name)
    write_csv(catalog_from(sorted(tmp_path.glob("*/2020-01.csv"))), tmp_path / "series.csv")
    data = rg.load(tmp_path)
    assert (data.catalog["INDPRO"].frequency, data.catalog["GDPC1"].frequency) == ("M", "Q")
    assert known(data, "INDPRO", "2020-02-28")["2019-12"] == 109.433
    assert max(known(data, "INDPRO", "2020-02-29")) == "2020-01"
    assert len(data.panel().entries) == len(data.catalog)
    monthly = [series for series, entry in data.catalog.items() if entry.frequency == "M"]
    panel = data.subset([*monthly, "GDPC1"]).panel(start="2000-01")
    assert np.isfinite(rg.DFM(factors=2).fit(panel, method="two-step").loglik)


def test_loading_warns_of_findings_unless_the_pipeline_has_checked(load, tmp_path, recwarn):
    months = pd.period_range("2015-01", periods=40, freq="M").astype(str)
    jump = np.linspace(100, 110, 40) * np.where(np.arange(40) < 20, 1, 1000)
    table = pd.DataFrame(dict.fromkeys("abcde", jump), months).to_csv()
    data = load("".join(f"{name},M,dlog,1\n" for name in "abcde"), {"a.csv": table})
    assert [f.series for f in data.findings if f.kind == "unit-break"] == list("abcde")
    assert len(recwarn) == 4
    assert "Series 'a'" in str(recwarn[0].message)
    recwarn.clear()
    (checked := tmp_path / "data/derived/dataset").mkdir(parents=True)
    shutil.copy(tmp_path / "series.csv", checked)
    data.observations.to_parquet(checked / "observations.parquet", index=False)
    assert (len(rg.load(checked).catalog), len(recwarn)) == (5, 0)


def test_a_code_or_title_finds_its_series_at_the_catalogs_frequency(load):
    files = {
        "a.csv": "Title,Output\nCDID,QQQQ\n2019,9\n2020,8\n2020 Q3,1\n2020 Q4,2\n",
        "b.csv": "Libellé;Production\nidBank;0101\nPériode;\n2020-01;3\n",
        "c.csv": "date,North Mood [T001],South Mood [T002]\n2020-01,4,5\n",
    }
    data = load(
        "q,Q,level,0,,QQQQ\na,A,level,0,,output\nf,A,level,0,file,a.csv\n"
        "ip,M,level,0,,0101\nsouth,M,level,0,,T002",
        files,
    )
    assert [list(known(data, name).values()) for name in data.catalog] == [
        *([1, 2], [9, 8], [9, 8], [3], [5])
    ]


def test_rows_may_ask_for_different_sheets_and_ranges(load):
    book = workbook(A=[["date", "x"], ["2020-01", 1]], B=[["date", "x"], ["2020-01", 2]])
    catalog = (
        "series,frequency,transform,lag,key,sheet,cells\na,M,level,0,x,A\nb,M,level,0,x,B\n"
        "c,M,level,0,t.csv,,A1:B2\nd,M,level,0,t.csv,,A3:B\n"
    )
    table = "date,u\n2020-01,3\ndate,v\n2020-01,4\n"
    data = load("", {"series.csv": catalog, "w.xlsx": book, "t.csv": table})
    assert [known(data, name)["2020-01"] for name in "abcd"] == [1, 2, 3, 4]


@pytest.mark.parametrize("fiscal", ["starts April", "ends March"])
def test_fiscal_quarters_are_moved_once(load, fiscal):
    catalog = f"series,frequency,transform,lag,fiscal\nx,Q,level,0,{fiscal}\ny,Q,level,0,\n"
    files = {"a.csv": "date,x\n2011-12 Q1,1\n2011-12 Q4,2\n", "b.csv": "date,y\n2011Q1,3\n"}
    data = load("", {"series.csv": catalog} | files)
    assert (known(data, "x"), known(data, "y")) == ({"2011-06": 1, "2012-03": 2}, {"2011-03": 3})


def test_without_a_catalog_namesakes_stay_apart_under_names_that_match(load, tmp_path):
    files = {"de.csv": "date,x\n2020-01,1", "fr.csv": "date,x\n2020-01,2"}
    load("de: x,M,level,0\nfrance,M,level,0,,fr: x", files | {"q.csv": "date,z\n2020,9\n2020Q1,3"})
    (tmp_path / "bad.csv").write_text("date,y\n2020-01,1\n2020-02,one")
    with pytest.warns(RaggedEdgeWarning, match="Skipped bad.csv"):
        found = read_data_files(tmp_path, {})
    assert dict(zip(found["series"], found["value"], strict=True)) == {
        "de: x": 1,
        "fr: x": 2,
        "z": 3,
    }


def test_a_date_anywhere_in_a_name_is_the_vintage(load):
    data = load(
        "x,M,level,0\ny,M,level,0",
        {
            "2024-02.csv": "date,x\n2023-12,1\n2024-01,1",
            "FRED-MD_2024m03.csv": "date,x\n2024-01,2",
            "2024-04-MD.csv": "date,x\n2024-01,3",
            "prices 20240310.csv": "date,y\n2024-01,7",
            "prices 20240410.csv": "date,y\n2024-01,8",
        },
    )
    days = "2024-03-30", "2024-03-31", "2024-04-29", "2024-04-30"
    assert [known(data, "x", day)["2024-01"] for day in days] == [1, 2, 2, 3]
    assert [known(data, "y", day)["2024-01"] for day in days] == [7, 7, 8, 8]
    assert known(data, "x") == {"2024-01": 3}
    with pytest.raises(rg.RaggedEdgeError, match=r"'x', 2024-01: .*2024-03\.csv and 2 in FRED-MD"):
        load("x,M,level,0", {"2024-03.csv": "date,x\n2024-01,5"})


@pytest.mark.parametrize("dates", [("", ""), ("_20240105", "_20240106")])
def test_two_countries_files_are_no_vintages_and_the_advised_key_chooses(load, dates):
    de, fr = f"gdp_de{dates[0]}", f"gdp_fr{dates[1]}"
    files = {f"{de}.csv": "date,x\n2020-01,1", f"{fr}.csv": "date,x\n2020-01,2"}
    with pytest.raises(rg.RaggedEdgeError, match=f"{de}.csv and 2 in {fr}.csv.*'{de}: x'"):
        load("x,M,level,0", files)
    assert known(load(f"x,M,level,0,,{de}: x", files), "x") == {"2020-01": 1}


def test_a_date_that_says_what_a_file_holds_is_no_vintage(load):
    files = {
        "sales_2020-01.csv": "date,x\n2020-01,1",
        "sales_2020-02.csv": "date,x\n2020-02,2",
        "cpi_base_2011-12.csv": "date,y\n2011-01,1\n2020-01,2",
        "z_2019-01_2020-01.csv": "date,z\n2018-12,1",
    }
    data = load("x,M,level,1\ny,M,level,1\nz,M,level,1", files)
    assert data.observations["vintage"].isna().all()
    assert known(data, "x") == {"2020-01": 1, "2020-02": 2}


def test_vintage_files_come_back_exactly_and_cost_only_their_changes(load):
    random, months = np.random.default_rng(0), pd.period_range("1990-01", periods=240, freq="M")
    table, sheets = pd.DataFrame(random.normal(size=(240, 30)), months).add_prefix("s"), {}
    for k in range(24):
        table.iloc[random.integers(240, size=3), 0] = random.normal(size=3)
        sheets[f"MD_{2010 + k // 12}m{k % 12 + 1:02}.csv"] = table.iloc[k % 3 : 210 + k].round(3)
    data = load("s0,M,level,0", {name: sheet.to_csv() for name, sheet in sheets.items()})
    for month, sheet in zip(
        pd.period_range("2010-01", "2011-12", freq="M"), sheets.values(), strict=True
    ):
        assert (
            known(data, "s0", str(month.end_time.date())) == sheet["s0"].rename(index=str).to_dict()
        )
    assert len(data.observations) < 240 + 24 * 6


@pytest.mark.parametrize("fiscal", ["starts April", "ends March", "ends März"])
@pytest.mark.parametrize("days", [("2018-04-01", "2019-04-01"), ("2019-03-31", "2020-03-31")])
def test_a_fiscal_year_dated_by_either_end_keeps_its_months(load, fiscal, days):
    catalog = f"series,frequency,transform,lag,fiscal\nx,A,level,1,{fiscal}"
    with pytest.warns(RaggedEdgeWarning, match="straddle"):
        data = load("", {"series.csv": catalog, "a.csv": "date,x\n{},1\n{},2".format(*days)})
    assert known(data, "x") == {"2019-03": 1, "2020-03": 2}


def test_a_series_that_hides_its_key_draws_a_warning(load):
    with pytest.warns(RaggedEdgeWarning, match="both 'GDP' and its key 'GDPC1'"):
        data = load("GDP,Q,level,1,,GDPC1", {"a.csv": "date,GDP,GDPC1\n2019Q1,1,5"})
    assert known(data, "GDP") == {"2019-03": 1}


@pytest.mark.parametrize("names", ["a b", '"a,b"', '"a, b"', "a; b"])
def test_sets_and_blocks_may_be_separated_by_commas(load, names):
    catalog = f"series,frequency,transform,lag,sets,blocks\nx,M,level,1,{names},{names}"
    data = load("", {"series.csv": catalog, "a.csv": "date,x\n2020-01,1"})
    assert data.catalog["x"].sets == data.catalog["x"].blocks == ("a", "b")


def test_a_folder_whose_values_are_all_withdrawn_says_so(load):
    text = "series,period,vintage,value\nx,2019Q1,2020-01-01,1\nx,2019Q1,2020-02-01,"
    with pytest.warns(RaggedEdgeWarning, match="latest vintage holds no values"):
        data = load("x,Q,level,1", {"a.csv": text})
    assert known(data, "x", "2020-01-15") == {"2019-03": 1}
