"""The spot values of the reference files, as their providers delivered them."""

import pandas as pd
import pytest

import raggededge as rg

QSA = "QSA.Q.N.AT.W0.S1M.S1.N.L.LE.F4.T._Z.XDC_R_B1GQ_CY._T.S.V.N._T"
GFS = "GFS.A.N.AT.W2.S13.S1.C.L.LE.GD.T._Z.XDC_R_B1GQ._T.F.V.N._T"
MNA = "MNA.Q.Y.IT.W2.S1.S1.B.B1GQ._Z._Z._Z.XDC.LR.G1"

# By file: series, period, the value or "none", and perhaps the day as of which it holds.
CHECKS = f"""
ecb/csvdata_exr_usd_daily.csv
    EXR.D.USD.EUR.SP00.A 2018-01-02 1.2065; EXR.D.USD.EUR.SP00.A 2026-08-21 1.1699
ecb/csvdata_inw_quarterly.csv
    INW.Q.U2.N.INWR.000000.4F0.GY.IX 1991Q1 5.73; INW.Q.U2.N.INWR.000000.4F0.GY.IX 2026Q2 2.44
ecb/csvdata_hicp_monthly.csv
    HICP.M.U2.Y.000000.4F0.INX 1997-01 57.11; HICP.M.U2.Y.000000.4F0.INX 2026-07 103.04
ecb/portal_quarterly_wide.csv {QSA} 1999Q1 42.95; {QSA} 2025Q2 42.26
ecb/portal_annual_ragged.csv {GFS} 1991 none; {GFS} 2024 27.483
ecb/portal_daily_estr.csv
    EST.B.EU000A2X2A25.WT 2019-10-01 -0.549; EST.B.EU000A2X2A25.WT 2026-01-23 1.933
ecb/sdw_legacy_monthly.csv
    IRS.M.DE.L.L40.CI.0000.EUR.N.Z 2023-07 2.46; IRS.M.DE.L.L40.CI.0000.EUR.N.Z 1993-01 7.15
ecb/sdw_legacy_quarterly.csv {MNA} 2023Q2 -0.3; {MNA} 1995Q2 0.3
ecb/sdmxml_generic_exr_monthly.xml
    EXR.M.USD.EUR.SP00.A 1999-01 1.16078; EXR.M.USD.EUR.SP00.A 2019-12 1.111345
eurostat/jsonstat_namq_10_gdp.json Q.CLV_PCH_PRE.SCA.B1GQ.EA20 1995Q1 none;
    Q.CLV_PCH_PRE.SCA.B1GQ.EA20 1995Q2 0.8; Q.CLV_PCH_PRE.SCA.B1GQ.EA20 2026Q2 0.4
eurostat/jsonstat_multi_series_status.json M.RCH_A.CP00.EA20 2000-12 2.6;
    M.RCH_A.TOT_X_NRG_FOOD.EA20 2017-01 0.9; M.RCH_A.TOT_X_NRG_FOOD.EA20 2025-12 2.3
eurostat/tsv_teimf050_flags.tsv
    M.MCBY.SI 2025-04 3.1; M.MCBY.EA 2025-11 3.08833; M.MCBY.UK 2025-05 none
eurostat/tsv_irt_lt_mcby_m.tsv
    M.MCBY.BE 1980-01 11.06; M.MCBY.EE 1980-01 none; M.MCBY.EA 2025-10 3.06529
eurostat/tsv_legacy_bulk_sdg_08_10.tsv CLV10_EUR_HAB.B1GQ.AL 2008 2850;
    CLV10_EUR_HAB.B1GQ.AL 2020 3810; CLV10_EUR_HAB.B1GQ.AL 2021 none
eurostat/sdmxcsv_namq_10_gdp.csv
    Q.CP_MEUR.SCA.B1GQ.DE 1999Q4 519393; Q.CP_MEUR.SCA.B1GQ.DE 2020Q1 870939
eurostat/sdmxml_structure_specific.xml
    A.CP_MEUR.B1GQ.LU 2012 46526.2; A.CP_MEUR.B1GQ.LU 2015 54142.3
fred/fredgraph_DATE_dot_missing.csv DGS3MO 1979-08 none; DGS10 2022-04 2.7475; DGS10 2022-05 none
fred/fredgraph_observation_date_two_series.csv FEDFUNDS 1999-12 5.30; MORTGAGE30US 2025-11 6.24
fred/fredgraph_observation_date_blank_missing.csv
    DGS2 1976-06-01 7.26; DGS2 1976-07-05 none; DGS2 2026-08-20 4.19
fred/GDPC1_2025.xlsx GDPC1 1947Q1 2182.681; GDPC1 2025Q2 23770.976
fred/UNRATE_legacy.xls UNRATE 1948-01 3.4; UNRATE 2024-10 4.1
fred/alfredgraph_payems_chg.csv PAYEMS_CHG 2021-11 210 2021-12-03;
    PAYEMS_CHG 2021-11 249 2022-01-07; PAYEMS_CHG 2021-11 none 2021-11-05
fred/alfred_all_vintages_JCXFE.txt
    JCXFE 2020Q4 114.156 2021-01-28; JCXFE 2020Q4 none 2021-01-27; JCXFE 1959Q1 none 1999-07-29
fred/api_observations_GDP.json GDP 1946Q1 none; GDP 1947Q1 243.164; GDP 2024Q3 29374.914
fred/api_all_releases_GDP.json GDP 2020Q2 19408.759 2020-08-26; GDP 2020Q2 19486.509 2020-08-27;
    GDP 1946Q1 199.7 1993-01-01; GDP 1946Q1 none 1996-02-01
fred/api_initial_release_GDP.json
    GDP 1991Q4 5736.6 1992-01-29; GDP 1991Q4 none 1992-01-28; GDP 2024Q3 29349.924
fred/alfred_GDPC1_asof.csv GDPC1 2020Q2 17282.188 2020-08-27; GDPC1 2020Q3 none 2020-08-27;
    GDPC1 2020Q3 18560.774 2021-07-29
investing/eurostoxx50_mdy.csv eurostoxx50_mdy 2025-04-09 4575.15
investing/gold_fixing_mdy.csv gold_fixing_mdy 2023-03-01 1841.25
investing/brent_month_name_dates.csv brent_month_name_dates 2019-12-31 66
investing/brent_dmy_unquoted.csv brent_dmy_unquoted 2026-07-10 76.01
investing/uk10y_no_volume.csv uk10y_no_volume 2025-02-07 4.476
ecfin/main_indicators_nace2.xlsx EA.ESI 2024-05 96; EA.CONS 2024-05 -14.3
ecfin/services_total_sa_nace2.zip SERV.EA.TOT.COF.BS.M 2026-07 4.7
../data/us-real-time/routputMvQd.xlsx ROUTPUT 1947Q1 306.4 1965-11-15;
    ROUTPUT 1947Q1 none 1965-11-14; ROUTPUT 2025Q4 24111.8
"""


@pytest.mark.parametrize(
    "line", CHECKS.replace("\n    ", " ").strip().splitlines(), ids=lambda line: line.split()[0]
)
def test_spot_values(shared, line):
    file, checks = line.split(" ", 1)
    observations = rg.read(shared / "formats" / file)
    assert list(observations) == ["series", "period", "vintage", "value"]
    assert observations["vintage"].dtype == "datetime64[s]"
    for check in checks.split(";"):
        series, period, value, *day = check.split()
        rows = observations[observations["series"] == series]
        assert len(rows)
        rows = rows[rows["period"] == period]
        known = (rows[rows["vintage"] <= day[0]] if day else rows)["value"].tail(1).dropna()
        assert known.tolist() == ([] if value == "none" else [float(value)]), check


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("eurostat/error_2015_footer_413.xml", "code 413"),
        ("fred/api_key_rejected.json", "api_key is not registered"),
        ("fred/api_vintagedates_GDP.json", "395 vintage dates, from 1991-12-04 to 2024-12-19"),
    ],
)
def test_replies_without_data_say_what_they_are(shared, file, message):
    with pytest.raises(rg.RaggedEdgeError, match=message):
        rg.read(shared / "formats" / file)


@pytest.mark.parametrize(
    ("folder", "frequency", "codes"), [("monthly", "M", 1), ("quarterly", "Q", 2)]
)
def test_fred_md_and_qd_agree_with_pandas(shared, folder, frequency, codes):
    path = shared / "data/us-fred-md" / folder / "2026-02.csv"
    wide = pd.read_csv(path, index_col=0, dtype=str).iloc[codes:]
    wide.index = pd.to_datetime(wide.index, format="%m/%d/%Y").to_period(frequency).astype(str)
    read = rg.read(path).set_index(["series", "period"])["value"]
    assert read.to_dict() == wide.unstack().dropna().map(float).to_dict()
