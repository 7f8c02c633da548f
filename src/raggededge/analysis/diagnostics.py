"""How unusual each series is, how well the factors fit it, and where a backtest's horizons lie."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from raggededge.analysis.samples import lead_days
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.models.factor.fit import Fit
from raggededge.models.protocol import Fitted

NORMAL_IQR = 1.349  # the interquartile range of a standard normal
OUTLIER = 6.0  # robust standard deviations


def factor_fits(fits: Mapping[str, Fitted]) -> dict[str, Fit]:
    """The factor model of each fit that is one or has one."""
    inner = {name: fit.underlying(fit.panel)[0] for name, fit in fits.items()}
    return {name: fit for name, fit in inner.items() if isinstance(fit, Fit)}


def leads(forecasts: pd.DataFrame) -> pd.Series:
    """By horizon: the usual number of days from its origins to the end of their periods."""
    rows = forecasts.drop_duplicates(["origin", "period", "horizon"], ignore_index=True)
    return lead_days(rows).groupby(rows["horizon"]).median().sort_values(ascending=False)


def closing_horizon(forecasts: pd.DataFrame) -> str:
    """The horizon nearest to the period's end, such as Q(0)M3 or M(0)."""
    return str(leads(forecasts).abs().idxmin())


def standard_scores(panel: Panel) -> pd.DataFrame:
    """Distances from the median by month and series, on a scale that outliers do not inflate."""
    frame = panel.frame
    return (frame - frame.median()) / robust_std(frame)


def robust_std(frame: pd.DataFrame) -> pd.Series:
    spread = (frame.quantile(0.75) - frame.quantile(0.25)) / NORMAL_IQR
    return spread.where(spread > 0, frame.std())


def common_fit(fit: Fit) -> pd.DataFrame:
    """By series: the share of variance that the factors explain, and what they leave.

    The residual's autocorrelation is at one period of the series' own frequency. Outliers are
    left out: the spring of 2020 alone would put many shares near one.
    """
    problem, estimate, rows = fit.problem, fit.estimate, []
    common = problem.common_component(estimate.system.loadings, estimate.factor_means)
    usual = np.where(standard_scores(fit.panel).abs().T > OUTLIER, np.nan, problem.values)
    for entry, values, explained in zip(fit.panel.entries, usual, common, strict=True):
        residual = pd.Series(values - explained[: len(values)])
        earlier = residual.shift(periods.MONTHS_IN[entry.panel_frequency])
        with np.errstate(all="ignore"):
            share = 1 - residual.var() / pd.Series(values).var()
            rows.append((entry.series, entry.label, share, residual.corr(earlier, min_periods=3)))
    return pd.DataFrame(rows, columns=["series", "name", "r_squared", "autocorrelation"])
