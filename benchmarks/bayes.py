"""The Bayesian factor model: speed at Spånberg's size, agreement of its methods, bands in 2020."""

from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

import raggededge as rg
from benchmarks.timing import duration, fastest, print_table
from raggededge.data.catalog import Entry
from raggededge.models.predictive import Predictive

LEVELS = np.array([0.5, 0.75, 0.95])


def paper_model(factors, lags):
    return rg.DFM(factors, lags + 1, "iid", loading_lags=lags)


def speed():
    """The 117 US series, and 133 noisy mixtures of them, since the Swedish data is not public."""
    real = monthly_panel().matrix[:, :258]
    real = (real - np.nanmean(real, axis=1)[:, None]) / np.nanstd(real, axis=1)[:, None]
    rng = np.random.default_rng(0)
    noise = lfilter([1], [1, -0.2], rng.normal(size=(133, 258)))
    values = np.vstack([real, real[rng.integers(len(real), size=(133, 2))].sum(axis=1) + noise])
    entries = tuple(Entry(f"s{i}", "M") for i in range(250))
    panel, model = rg.Panel(entries, values, 360, monthly_panel().as_of), paper_model(2, 2)
    seconds, fit = fastest(lambda: model.fit(panel, "vb", tol=1e-7), 3)
    short, long = (
        fastest(lambda n=n: model.fit(panel, "gibbs", chains=1, draws=n, burn_in=0, thin=1), 2)[0]
        for n in (10, 1010)
    )
    row = {"variational fit": duration(seconds), "iterations": fit.iterations}
    print_table([row | {"Gibbs draws a second": f"{1000 / (long - short):.0f}"}])


def monthly_panel():
    panel = rg.sample().panel(start="2000-01")
    return panel.select(panel.series[1:])


def predictive(fit, ahead=6):
    """Every series in the months after the data, with each draw's moments from its filter."""
    values = np.pad(fit.problem.values, ((0, 0), (0, ahead)), constant_values=np.nan)
    means, stds = [], []
    for draw in fit.estimate.components:
        path = draw.path(fit.problem, values)
        design, loadings, months = path.design, draw.theta.loadings, values.shape[1]
        size, r = loadings.shape[1], design.factors
        tail = np.eye(path.mean.size)[-(ahead + design.depth) * r :]
        cov = np.array([path._solve(unit) for unit in tail])[:, -len(tail) :]
        cells = [
            len(tail) - (ahead - h + np.arange(size) // r) * r + np.arange(size) % r
            for h in range(ahead)
        ]
        variances = [
            ((loadings @ cov[np.ix_(lags, lags)]) * loadings).sum(axis=1) for lags in cells
        ]
        means.append(design.common(loadings, path.mean)[:, months - ahead :].ravel())
        stds.append(np.sqrt(np.array(variances).T + draw.theta.variances[:, None]).ravel())
    return Predictive.equal(np.array(means), np.array(stds))


def agreement():
    whole = monthly_panel()
    for panel, factors, lags in ((whole.select(whole.series[::4][:25]), 1, 0), (whole, 2, 2)):
        model = paper_model(factors, lags)
        fits = model.fit(panel, "vb"), model.fit(panel, "gibbs", draws=1000, thin=5, burn_in=1000)
        vb, gibbs = map(predictive, fits)
        misses = np.sqrt(((vb.mean - gibbs.mean).reshape(-1, 6) ** 2).mean(axis=0))
        low, high = (vb.quantiles(0.5 + sign * LEVELS / 2)[:, None] for sign in (-1, 1))
        held = ndtr((high - gibbs.means) / gibbs.stds) - ndtr((low - gibbs.means) / gibbs.stds)
        shares = {
            f"{level:.0%} holds": f"{share.mean():.2%}"
            for level, share in zip(LEVELS, held, strict=True)
        }
        case = f"{len(panel.series)} series, r = {factors}, p = {lags}"
        yield {"case": case, "RMSE of means, worst horizon": f"{misses.max():.4f}", **shares}


def bands():
    """The 90% band's width for next quarter's GDP, with January's parameters and with the day's."""
    days = {"2020-01-31": "2020Q2", "2020-04-30": "2020Q3", "2020-05-31": "2020Q3"}
    panels = [rg.sample().panel(day, "small", "1990-01") for day in days]
    for volatile in (False, True):
        model = rg.DFM(1, 2, robust=volatile)
        fitting = partial(model.fit, method="gibbs", stochastic_volatility=volatile, thin=4)
        seconds, january = fastest(partial(fitting, panels[0]), 1)
        fitted = {"in January": [january] * 3, "that day": [january, *map(fitting, panels[1:])]}
        for when, fits in fitted.items():
            row = {"volatility": "stochastic" if volatile else "constant", "fitted": when}
            for (day, period), panel, fit in zip(days.items(), panels, fits, strict=True):
                law = fit.nowcast("gdp", period, panel=panel).iloc[0]
                row[f"{period} on {day}"] = f"{law['q95'] - law['q05']:.1f}"
            r_hat = max(fit.diagnostics["mixing"]["r_hat"].max() for fit in fits)
            yield row | {"largest R-hat": f"{r_hat:.2f}", "a fit": duration(seconds)}


if __name__ == "__main__":
    speed()
    print_table(agreement())
    print_table(bands())
