"""Figure 6: the index as it stood on six days of 2008."""

from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.data.dataset import Dataset
from raggededge.models.daily.vintages import paths
from raggededge.report.index_figures import draw_tentacles
from raggededge.report.style import figure, save_png
from raggededge.sources.folder import read_data_files
from raggededge.studies import Run
from raggededge.studies.daily_index import models
from raggededge.tables import write_csv

DAYS = ("2008-04-04", "2008-06-12", "2008-06-28", "2008-07-19", "2008-08-09", "2008-08-30")
FRED_NAMES = {"ROUTPUT": "GDPC1", "EMPLOY": "PAYEMS"}  # by the Philadelphia Fed's


def with_vintages(data: Dataset, folder: Path) -> Dataset:
    """The series that the folder has come from its vintages alone."""
    dated = read_data_files(folder).replace({"series": FRED_NAMES})
    rest = data.observations[~data.observations["series"].isin(dated["series"].unique())]
    return Dataset(data.catalog, pd.concat([rest, dated]))


def run(run: Run) -> None:
    data = models.dataset(run)
    if run.vintages is not None:
        data = with_vintages(data, run.vintages)
    fits = {day: models.fit(data, list(data.catalog), day) for day in DAYS}
    with figure(8, 3.6) as drawn:
        draw_tentacles(drawn.subplots(), paths(fits, np.datetime64("2007-07-01")))
        save_png(drawn, run.out / "figure-6.png")

    # The paper compares August's values with the two recessions before.
    earlier = [span for span in models.recessions(run) if span[1] < pd.Timestamp(DAYS[0])][-2:]
    rows = []
    for day, fit in fits.items():
        index = fit.index()["smoothed"]
        row = {"vintage": day, "latest": index.iloc[-1], "on_march_31": index["2008-03-31"]}
        for peak, trough in earlier:
            row[f"at_{peak.year}_peak"] = index.get(peak)
            row[f"at_{trough.year}_trough"] = index.get(trough)
        rows.append(row)
    write_csv(pd.DataFrame(rows), run.out / "real-time.csv", digits=3)
