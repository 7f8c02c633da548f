"""The daily index: its speed against the 93-state form, and its agreement with the paper."""

import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import raggededge as rg
from benchmarks.timing import SHARED, duration, fastest, print_table
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.models.daily.form import Form
from raggededge.models.daily.model import DailyModel

CUBIC = {"trend": "3"}
PAPER = [
    Entry("GDPC1", "Q", aggregation="flow", extra=CUBIC),
    Entry("PAYEMS", "M", aggregation="stock", extra=CUBIC),
    Entry("ICSA", "W", aggregation="flow", extra=CUBIC),
    Entry("slope", "D", extra=CUBIC),
]
PUBLISHED = [
    *(Entry(name, "M", "dlog") for name in ("PAYEMS", "INDPRO", "W875RX1", "CMRMTSPLx")),
    Entry("GDPC1", "Q", "dlog"),
    Entry("ICSA", "W", "log"),
]


def us_data(shared, entries):
    names = ("DGS10", "DTB3", "GDPC1", "ICSA", "PAYEMS")
    own = pd.concat([rg.read(shared / f"data/us-daily/{name}.csv") for name in names])
    rates = own.pivot_table("value", "period", "series")
    slope = (rates["DGS10"] - rates["DTB3"]).dropna().rename("value").reset_index()
    monthly = rg.read(shared / "data/us-fred-md/monthly/2026-02.csv").query("series != 'PAYEMS'")
    rows = pd.concat([own, slope.assign(series="slope"), monthly])
    return Dataset({entry.series: entry for entry in entries}, rows)


def paper_fit(data, count):
    """GE, GEI or GEIS: the first `count` of the paper's indicators."""
    data = data.subset(entry.series for entry in PAPER[:count])
    return DailyModel(robust=False).fit(data, "2007-02-20", start="1962-04")


def long_form(form, params):
    """The paper's state: the factor and 91 of its lags, then the daily errors. For an AR(1)."""
    ar, daily = params.partials[0], np.flatnonzero(form.daily)
    size, count = 92 + len(daily), len(form.equations)
    values, design = np.full((form.days, count), np.nan), np.zeros((count, size, form.days))
    noise = np.zeros((count, count, form.days))
    for i, own in enumerate(form.equations):
        seen, days = own.indicator, own.indicator.ends - form.first
        values[days, i] = seen.values - own.regressors @ params.coefficients[i]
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


def simulate(fit, seed):
    """New data from a fit's parameters, with its dates and own lags, and the true factor."""
    rng, params = np.random.default_rng(seed), fit.params
    form, ar = Form(fit.equations, 1), params.partials[0]
    factor = lfilter([np.sqrt(1 - ar**2)], [1, -ar], rng.normal(size=form.days + 5000))[5000:]
    totals, rows, catalog = np.r_[0, factor.cumsum()], [], {}
    for i, own in enumerate(fit.equations):
        seen, stops = own.indicator, own.indicator.ends - form.first + 1
        errors = np.sqrt(params.variances[i] * seen.lengths) * rng.normal(size=len(stops))
        impulse = params.loadings[i] * (totals[stops] - totals[stops - seen.lengths]) + errors
        own_lag = params.coefficients[i][own.terms.index("lag 1")]
        values = lfilter([1], [1, -own_lag], seen.weights * impulse)
        days = seen.ends.astype("datetime64[D]").astype(str)
        rows.append(
            pd.DataFrame({"series": own.name, "period": days, "vintage": pd.NaT, "value": values})
        )
        catalog[own.name] = Entry(
            own.name, seen.entry.frequency, aggregation=seen.entry.aggregation
        )
    days = (form.first + np.arange(form.days)).astype("datetime64[D]")
    return Dataset(catalog, pd.concat(rows)), pd.Series(factor, pd.DatetimeIndex(days))


def correlations_in_simulation(calibration, seed):
    """Of the true factor with the index estimated without, and with, the weekly series."""
    data, truth = simulate(calibration, seed)
    subsets = (data.subset(list(data.catalog)[:count]) for count in (2, 3))
    return [
        abs(DailyModel(robust=False).fit(own).index()["smoothed"].corr(truth)) for own in subsets
    ]


def correlation_with_published(shared, fit):
    published = pd.read_csv(
        shared / "data/us-daily/published-ads-index.csv", index_col=0, parse_dates=True
    )
    return fit.index().loc["1967":"2019", "smoothed"].corr(published["ADS_Index"])


def main():
    warnings.simplefilter("ignore")
    data = us_data(SHARED, PAPER)
    seconds, fit = fastest(lambda: paper_fit(data, 4), 2)
    form = Form(fit.equations, 1)
    ours, loglik = fastest(lambda: form.loglik(fit.params), 50)
    theirs, other = fastest(long_form(form, fit.params).loglike, 2)
    times = {"one likelihood": ours, "93 states in statsmodels": theirs, "whole fit": seconds}
    row = {"days": form.days, **{name: duration(own) for name, own in times.items()}}
    print_table(
        [row | {"times faster": f"{theirs / ours:.0f}", "difference": f"{loglik - other:.0e}"}]
    )

    six, calibration = us_data(SHARED, PUBLISHED), paper_fit(data, 3)
    fits = (DailyModel().fit(six, day, start="1967") for day in ("2019", None))
    found = [correlation_with_published(SHARED, own) for own in fits]
    found += list(np.mean([correlations_in_simulation(calibration, s) for s in range(10)], axis=0))
    names = ("published, fit to 2019", "published, fit to 2026", "truth, GE", "truth, GEI")
    print_table(
        [{"correlation with": n, "value": f"{c:.3f}"} for n, c in zip(names, found, strict=True)]
    )


if __name__ == "__main__":
    main()
