"""The paper's three nested models, on its own indicators or on any dataset."""

from pathlib import Path

import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError
from raggededge.files import shipped
from raggededge.models.daily.fit import DailyFit
from raggededge.models.daily.model import DailyModel, members
from raggededge.sources.folder import CATALOG, read_data_files
from raggededge.sources.recessions import Span, read_recessions
from raggededge.studies import Run

START, AS_OF = "1962-04", "2007-02-20"
CUBIC = {"trend": "3"}
INDICATORS = (
    Entry("GDPC1", "Q", lag="30d", aggregation="flow", extra=CUBIC),
    Entry("PAYEMS", "M", lag="7d", aggregation="stock", extra=CUBIC),
    Entry("ICSA", "W", lag="5d", aggregation="flow", extra=CUBIC),
    Entry("slope", "D", lag="1d", extra=CUBIC),
)


def dataset(run: Run) -> Dataset:
    """A folder without a catalog is taken for FRED's downloads of the paper's indicators."""
    if run.folder is not None and not (run.folder / CATALOG).is_file():
        return paper_data(run.folder)
    data = run.data()
    return data.subset(members(data, None))


def paper_data(folder: Path) -> Dataset:
    """From GDPC1, PAYEMS, ICSA, and DGS10 less DTB3."""
    rows = read_data_files(folder)
    rates = rows.pivot_table("value", "period", "series").reindex(columns=["DGS10", "DTB3"])
    slope = (rates["DGS10"] - rates["DTB3"]).dropna().rename("value").reset_index()
    rows = pd.concat([rows, slope.assign(series="slope")])
    return Dataset({entry.series: entry for entry in INDICATORS}, rows)


def nested(data: Dataset) -> list[list[str]]:
    """The series of GE, GEI and GEIS: without weekly ones, with them, and with daily ones too.

    Where there are no weekly series, monthly ones take their part.
    """
    weekly = any(entry.frequency == "W" for entry in data.catalog.values())
    steps = ("AQM", "AQMW", "AQMWD") if weekly else ("AQ", "AQM", "AQMD")
    found = [[s for s, entry in data.catalog.items() if entry.frequency in step] for step in steps]
    if not 0 < len(found[0]) < len(found[1]):
        raise RaggedEdgeError("This study needs series of two frequencies, besides daily ones.")
    return found


def fit(data: Dataset, series: list[str], as_of: str | None = AS_OF) -> DailyFit:
    """By plain maximum likelihood, as in the paper."""
    return DailyModel(robust=False).fit(data.subset(series), as_of, start=START)


def recessions(run: Run) -> list[Span]:
    """The dataset's own; for the paper's indicators, the NBER's."""
    catalogued = run.folder is not None and (run.folder / CATALOG).is_file()
    return read_recessions(run.folder if catalogued and run.folder else shipped("data/sample"))
