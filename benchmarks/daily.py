"""The daily index: its speed against the 93-state form, and its match to the published one."""

import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import raggededge as rg
from benchmarks.timing import SHARED, duration, fastest, print_table
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.models.daily.form import Form
from raggededge.models.daily.model import DailyModel
from raggededge.studies.daily_index import models

PUBLISHED = [
    *(Entry(name, "M", "dlog") for name in ("PAYEMS", "INDPRO", "W875RX1", "CMRMTSPLx")),
    Entry("GDPC1", "Q", "dlog"),
    Entry("ICSA", "W", "log"),
]


def published_indicators(shared):
    papers = models.paper_data(shared / "data/us-daily").observations
    monthly = rg.read(shared / "data/us-fred-md/monthly/2026-02.csv").query("series != 'PAYEMS'")
    return Dataset({entry.series: entry for entry in PUBLISHED}, pd.concat([papers, monthly]))


def long_form(form, params):
    """The paper's state: the factor and 91 of its lags, then the daily errors. For an AR(1)."""
    ar, daily = params.partials[0], np.flatnonzero(form.daily)
    size, count = 92 + len(daily), len(form.equations)
    values, design = np.full((form.days, count), np.nan), np.zeros((count, size, form.days))
    noise = np.zeros((count, count, form.days))
    for i, equation in enumerate(form.equations):
        seen, days = equation.indicator, equation.indicator.ends - form.first
        values[days, i] = seen.values - equation.regressors @ params.coefficients[i]
        design[i, :92, days] = (np.arange(92) < seen.lengths[:, None]) * seen.weights[:, None]
        design[i] *= params.loadings[i]
        noise[i, i, days] = params.variances[i] * seen.weights**2 * seen.lengths * (not seen.daily)
    design[daily, 92 + np.arange(len(daily))] = 1
    transition = np.diag(np.r_[ar, np.zeros(91), params.error_ar[daily]])
    transition[np.arange(1, 92), np.arange(91)] = 1
    model = KalmanSmoother(count, size, 1 + len(daily), tolerance=0)
    model.bind(values)
    model["design"], model["obs_cov"], model["transition"] = design, noise, transition
    model["selection"] = np.eye(size)[:, [0, *range(92, size)]]
    model["state_cov"] = np.diag(np.r_[1 - ar**2, params.variances[daily]])
    model.initialize_stationary()
    return model


def correlation_with_published(shared, fit):
    published = pd.read_csv(
        shared / "data/us-daily/published-ads-index.csv", index_col=0, parse_dates=True
    )
    return fit.index().loc["1967":"2019", "smoothed"].corr(published["ADS_Index"])


def main():
    warnings.simplefilter("ignore")
    data = models.paper_data(SHARED / "data/us-daily")
    seconds, fit = fastest(lambda: models.fit(data, list(data.catalog)), 2)
    form = Form(fit.equations, 1)
    ours, loglik = fastest(lambda: form.loglik(fit.params), 50)
    theirs, other = fastest(long_form(form, fit.params).loglike, 2)
    times = {"one likelihood": ours, "93 states in statsmodels": theirs, "whole fit": seconds}
    row = {"days": form.days, **{name: duration(seconds) for name, seconds in times.items()}}
    print_table(
        [row | {"times faster": f"{theirs / ours:.0f}", "difference": f"{loglik - other:.0e}"}]
    )

    six = published_indicators(SHARED)
    fits = {year: DailyModel().fit(six, year, start="1967") for year in ("2019", "2026")}
    found = {year: correlation_with_published(SHARED, fit) for year, fit in fits.items()}
    print_table([{"fit to": year, "correlation": f"{value:.3f}"} for year, value in found.items()])


if __name__ == "__main__":
    main()
