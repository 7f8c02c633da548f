"""The default pool's units, monthly paths and release dates, on the reference data."""

import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import raggededge as rg
from benchmarks.timing import SHARED, print_table
from raggededge.analysis.release_dates import next_date
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.models.defaults import START
from raggededge.parallel import run_tasks

DATA = SHARED / "data"
FIRST_YEARS = {"australia": 2006, "canada": 2006, "uk": 2006}  # and 2008 for the others
BANDS = {"68% band": ("q16", "q84"), "90% band": ("q05", "q95")}


def with_gdp(data, **changes):
    catalog = {**data.catalog, "gdp": replace(data.catalog["gdp"], **changes)}
    return Dataset(catalog, data.observations)


def coverage(table):
    inside = {band: table["actual"].between(table[a], table[b]) for band, (a, b) in BANDS.items()}
    return {"cases": len(table)} | {band: f"{hit.mean():.1%}" for band, hit in inside.items()}


def years_of(economy):
    """At each quarter's end: the growth of this year and of the next, before 2020."""
    warnings.simplefilter("ignore")  # in this worker too
    data = rg.load(DATA / "economies" / economy)
    if data.catalog["gdp"].transform == "level":
        data = with_gdp(data, extra={"given_as": "pct"})
    final, tables = rg.Pool(["mean"]).fit(data.panel(), "gdp"), []
    for origin in pd.period_range(f"{FIRST_YEARS.get(economy, 2008)}Q1", "2019Q4", freq="Q"):
        years = list(range(origin.year, min(origin.year + 2, 2020)))
        fit = rg.Pool().fit(data.panel(origin, start=START), "gdp")
        table = fit.nowcast("gdp", years, units="yoy")
        table["actual"] = final.nowcast("gdp", years, units="yoy")["mean"]
        tables.append(table.assign(economy=economy, year=["this", "next"][: len(years)]))
    return pd.concat(tables)


def calendar_years():
    economies = sorted(path.name for path in (DATA / "economies").iterdir())
    table = pd.concat(run_tasks(years_of, economies, label="Calendar years"))
    print_table([{"year": year, **coverage(rows)} for year, rows in table.groupby("year")])
    this_year = table[table["year"] == "this"].groupby("economy")
    print_table([{"this year": economy, **coverage(rows)} for economy, rows in this_year])


def year_on_year():
    """Backcasts a month after each quarter, for the same levels under two transforms."""
    quarters = pd.period_range("2006Q1", "2019Q4", freq="Q")
    for transform in ("dlog", "pct_yoy"):
        data = with_gdp(rg.load(DATA / "euro-area"), transform=transform)
        actual, errors = data.outcomes("gdp")["actual"], []
        for quarter in quarters:
            fit = rg.Pool().fit(data.panel(quarter.asfreq("M") + 1, start=START), "gdp")
            mean = fit.nowcast("gdp", quarter)["mean"].iloc[0]
            errors.append(mean - actual[periods.last_month(quarter)])
        yield {"transform": transform, "RMSE": f"{np.sqrt(np.mean(np.square(errors))):.3f}"}


def monthly_paths():
    """Monthly US series are hidden behind their quarterly averages, and found again."""
    data = rg.load(DATA / "us-vintages")
    panel = data.panel("2020-01-31", "medium", START)
    for series in ("DPCERA3M086SBEA", "W875RX1", "INDPRO", "PAYEMS"):
        months, values = panel.levels[series]
        levels = pd.Series(values, periods.index(months))
        quarters = levels.groupby(levels.index.asfreq("Q")).mean()
        growth = (100 * np.log(quarters).diff())[START:].rename("hidden")
        monthly = [e.series for e in panel.entries if e.frequency == "M" and e.series != series]
        frames = rg.Panel.from_frames(panel.frame[monthly], growth)
        table = rg.Pool(["ar1"]).fit(frames, "hidden").monthly("hidden")
        flat = (growth / 3).reindex(table.index.asfreq("Q")).to_numpy()
        table = table.assign(actual=100 * np.log(levels).diff(), flat=flat).dropna()
        rmse = {
            name: f"{np.sqrt(((table[column] - table['actual']) ** 2).mean()):.2f}"
            for name, column in (("RMSE", "mean"), ("of equal thirds", "flat"))
        }
        yield {"series": series, **rmse, **coverage(table)}


def release_dates():
    """Each US release of 2017 to 2019, dated on the day of the one before."""
    data, misses = rg.load(DATA / "us-vintages"), []
    for series in data.members("medium"):
        history, span = data.histories[series], periods.MONTHS_IN[data.catalog[series].frequency]
        months = np.arange(periods.last_month("2016-12"), periods.last_month("2019-12") + 1, span)
        days = history.first_known(periods.month_end(months))
        for month, today, day in zip(months[1:], days, days[1:], strict=False):
            learnt, basis = next_date(history, int(month), today, None)
            if basis == "vintages":
                misses.append(
                    [learnt - day, history.entry.published(periods.month_end(month)) - day]
                )
    print_table(
        [
            {"dated by": basis, "releases": len(days), "on the day": f"{(days == 0).mean():.0%}"}
            | {"within 3 days": f"{(days <= 3).mean():.0%}"}
            for basis, days in zip(
                ("vintages", "lag"), abs(np.array(misses).astype(int)).T, strict=True
            )
        ]
    )


STUDIES = {
    "year_on_year": lambda: print_table(year_on_year()),
    "calendar_years": calendar_years,
    "monthly_paths": lambda: print_table(monthly_paths()),
    "release_dates": release_dates,
}

if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("The reference data is absent. Set RAGGEDEDGE_SHARED to its folder.")
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or STUDIES:
        STUDIES[name]()
