import pandas as pd
import pytest

import raggededge as rg
from raggededge.studies import Run
from raggededge.studies.daily_index import history, models, real_time, simulation


def test_the_papers_models_fit_and_weekly_data_helps_in_its_simulation(shared):
    data = models.paper_data(shared / "data/us-daily")
    fits = [models.fit(data, series) for series in models.nested(data)]
    assert [len(fit.equations) for fit in fits] == [2, 3, 4]
    assert all(fit.converged for fit in fits)
    without, _, weekly, _ = simulation.accuracy(fits[1], 0)
    assert 1 - weekly**2 < (1 - without**2) / 2  # what the index misses of the factor


def test_on_the_bundled_data_the_index_is_negative_at_six_troughs_or_peaks(tmp_path):
    history.run(Run(True, tmp_path))
    points = pd.read_csv(tmp_path / "turning-points.csv")
    assert len(points) == 6 and (points[["at_peak", "at_trough"]].min(axis=1) < 0).all()


def test_real_vintages_replace_todays_figures(shared):
    today = models.paper_data(shared / "data/us-daily")
    then = real_time.with_vintages(today, shared / "data/us-real-time")
    gdp = [data.subset(["GDPC1"]).panel(real_time.DAYS[0]).matrix[0, -1] for data in (today, then)]
    # 2007Q4 in the workbook's column ROUTPUT08M3, in the dollars of 2000.
    assert gdp[1] == 11677.1 and gdp[0] > 16000


def test_one_frequency_is_refused(sample):
    with pytest.raises(rg.RaggedEdgeError, match="two frequencies"):
        models.nested(sample.subset(["INDPRO", "PAYEMS"]))
