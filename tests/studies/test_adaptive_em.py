from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from raggededge.analysis.backtest import Exercise, backtest
from raggededge.analysis.scores import score
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.studies import Run
from raggededge.studies.adaptive_em import nowcasts, simulation, tables


def test_the_errors_share_of_each_series_is_between_a_tenth_and_nine_tenths():
    design = simulation.Design(2000, 30, cross_correlation=0.5, missing=0.25)
    truth, problem = simulation.draw(design, 0)
    shares = truth.errors.var(axis=0) / np.nanvar(problem.values, axis=1)
    assert 0.07 < shares.min() < 0.25 and 0.75 < shares.max() < 0.97
    assert_allclose(np.isnan(problem.values).mean(), 0.25, atol=0.01)
    assert_allclose(np.diag(np.corrcoef(truth.errors.T), 1).mean(), 0.5, atol=0.02)


def test_the_first_cell_of_table_1_is_the_papers_within_monte_carlo_error():
    found = np.array([simulation.replicate((simulation.Design(50, 10), s))[0] for s in range(12)])
    published = [[0.70, 0.66], [0.70, 0.73], [0.35, 0.90]]
    cell = found[:, :3, :2]
    errors = cell.std(axis=0, ddof=1) / np.sqrt(len(cell))
    assert (np.abs(cell.mean(axis=0) - published) < 3 * errors).all()
    assert (cell[:, 2, 0] < cell[:, 1, 0]).mean() > 0.7


def test_every_published_figure_finds_its_row():
    published = pd.read_csv(Path(tables.__file__).with_name("published-simulations.csv"))
    for name, designs in tables.TABLES.items():
        shape = len(designs), 2, len(simulation.METHODS), len(simulation.STATISTICS)
        table = tables._summary(name, designs, np.ones(shape))
        if name == "table-a2-choices":
            assert table["published"].count() == len(designs) * 3 * 5
        else:
            assert table["published"].count() == (published["table"] == name).sum()


def test_table_1_has_its_columns_and_figures(tmp_path):
    tables.simulate("table-1", Run(True, tmp_path))
    table = pd.read_csv(tmp_path / "table-1.csv")
    assert list(table)[:7] == ["T", "N", "statistic", "method", "value", "error", "published"]
    assert (table["error"] > 0).all() and (tmp_path / "figure-2.png").exists()


def test_the_ratios_are_the_scores_and_their_errors_the_jackknifes(sample):
    def ratio(rows):
        scores = score(rows, {"all": ("2006Q1", "2009Q4")})
        return scores.loc[scores["model"] == "ar1", "relative_rmsfe"].to_numpy()

    models = {name: BENCHMARKS[name] for name in ("ar1", "mean")}
    rows = backtest(sample.subset(["gdp"]), models, Exercise("gdp", "2008Q1", "2009Q4"), workers=1)
    found = nowcasts._relative_rmsfes(rows)
    left_out = np.array([ratio(rows[rows["period"] != left]) for left in rows["period"].unique()])
    assert_allclose(found["value"], ratio(rows))
    assert_allclose(found["error"] ** 2, 7 / 8 * ((left_out - left_out.mean(0)) ** 2).sum(0))
