"""Figure 5: the calibrated simulation, in which the true factor is known."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from raggededge.arrays import Floats
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.models.daily.fit import DailyFit
from raggededge.parallel import run_tasks
from raggededge.report.index_figures import finish
from raggededge.report.style import figure, save_png
from raggededge.studies import Run
from raggededge.studies.daily_index import models
from raggededge.tables import write_csv

REPLICATIONS = 100  # the paper draws one sample
BURN_IN = 20_000
PUBLISHED = {
    ("GE", "correlation"): 0.72,
    ("GE", "mse"): 0.45,
    ("GEI", "correlation"): 0.98,
    ("GEI", "mse"): 0.07,
}


def run(run: Run) -> None:
    data = models.dataset(run)
    calibration = models.fit(data, models.nested(data)[1])
    seeds = range(run.replications or (2 if run.quick else REPLICATIONS))
    scores = pd.DataFrame(run_tasks(partial(accuracy, calibration), seeds, label="simulation"))
    table = pd.DataFrame(list(PUBLISHED), columns=["model", "statistic"]).assign(
        value=scores.mean(),
        error=scores.sem(),
        published=list(PUBLISHED.values()),
        lowest=scores.min(),
        highest=scores.max(),
    )
    write_csv(table, run.out / "simulation.csv", digits=3)
    paths = _extracted(calibration, 0)
    with figure(9, 5) as drawn:
        for axes, name in zip(drawn.subplots(2, sharey=True), ("GE", "GEI"), strict=True):
            axes.plot(paths["truth"], linewidth=0.6, label="True factor")
            axes.plot(paths[name], linewidth=0.8, label=f"Smoothed, {name}")
            axes.legend(ncols=2)
            finish(axes, paths.index, [])
        save_png(drawn, run.out / "figure-5.png")


def accuracy(calibration: DailyFit, seed: int) -> Floats:
    """In the order of PUBLISHED."""
    paths = _extracted(calibration, seed)
    truth = paths.pop("truth")
    return np.ravel(
        [(index.corr(truth), ((index - truth) ** 2).mean()) for _, index in paths.items()]
    )


def _extracted(calibration: DailyFit, seed: int) -> pd.DataFrame:
    """The true factor, and the index estimated without and with the weekly series."""
    data, truth = _draw(calibration, np.random.default_rng(seed))
    paths = {"truth": truth}
    for name, series in zip(("GE", "GEI"), models.nested(data), strict=False):
        found = models.fit(data, series, None).index()["smoothed"]
        paths[name] = found * np.sign(found.corr(truth))
    return pd.DataFrame(paths).dropna()


def _draw(fit: DailyFit, rng: np.random.Generator) -> tuple[Dataset, pd.Series]:
    """New data from a fit's parameters, on its dates and with its own lags."""
    params, indicators = fit.params, [equation.indicator for equation in fit.equations]
    first, ar = min(indicator.starts[0] for indicator in indicators), params.partials[0]
    days = np.arange(first, max(indicator.ends[-1] for indicator in indicators) + 1).astype(
        "datetime64[D]"
    )
    factor = lfilter([np.sqrt(1 - ar**2)], [1, -ar], rng.normal(size=BURN_IN + len(days)))[BURN_IN:]
    totals, rows, catalog = np.r_[0, factor.cumsum()], [], {}
    for i, (equation, seen) in enumerate(zip(fit.equations, indicators, strict=True)):
        stops = seen.ends - first + 1
        errors = np.sqrt(params.variances[i] * seen.lengths) * rng.normal(size=len(stops))
        impulse = params.loadings[i] * (totals[stops] - totals[stops - seen.lengths]) + errors
        lags = params.coefficients[i][[term.startswith("lag") for term in equation.terms]]
        values = lfilter([1], [1, *-lags], seen.weights * impulse)
        labels = days[stops - 1].astype(str)
        rows.append(pd.DataFrame({"series": equation.name, "period": labels, "value": values}))
        catalog[equation.name] = Entry(
            equation.name, seen.entry.frequency, aggregation=seen.aggregation
        )
    data = Dataset(catalog, pd.concat(rows).assign(vintage=pd.NaT))
    return data, pd.Series(factor, pd.DatetimeIndex(days))
