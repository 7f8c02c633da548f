"""Each indicator's measurement equation: its trend, own lags and exogenous regressors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError
from raggededge.models.daily.indicators import Indicator

YEAR = 365.25
TREND_TERMS = ("constant", "trend", "trend^2", "trend^3")
MOST_OWN_LAGS = 12


@dataclass(frozen=True)
class Equation:
    """value = loading × weight × Σ factor + regressors · coefficients + error."""

    indicator: Indicator  # less its trend, if that was removed first
    regressors: Floats  # (observations, terms)
    terms: tuple[str, ...]
    trusted: Flags  # the observations that estimation uses

    @property
    def name(self) -> str:
        return self.indicator.entry.series

    def rows(self, kept: Flags) -> "Equation":
        return Equation(
            self.indicator.rows(kept), self.regressors[kept], self.terms, self.trusted[kept]
        )

    @cached_property
    def whitener(self) -> Floats:
        """Combinations of the regressors that are orthonormal; collinear ones are left out."""
        norms = np.linalg.norm(self.regressors, axis=0)
        norms[norms == 0] = 1.0
        _, sizes, axes = np.linalg.svd(self.regressors / norms, full_matrices=False)
        return axes[sizes > 1e-9].T / sizes[sizes > 1e-9] / norms[:, None]

    def regress(self, values: Floats) -> tuple[Floats, Floats]:
        """Least-squares coefficients on the regressors, and the residuals."""
        coefficients = self.whitener @ ((self.regressors @ self.whitener).T @ values)
        return coefficients, values - self.regressors @ coefficients


def exogenous_names(entry: Entry) -> list[str]:
    return entry.extra.get("regressors", "").split()


def equation_of(
    indicator: Indicator, trusted: Flags, exogenous: Mapping[str, Indicator], joint_trend: bool
) -> Equation:
    """An observation whose own lags or regressors are missing is left out."""
    entry = indicator.entry
    trend = trend_terms(indicator, _setting(entry, "trend", 0, len(TREND_TERMS) - 1))
    own_lags = _setting(entry, "own_lags", int(not indicator.daily), MOST_OWN_LAGS)
    columns = dict(zip(TREND_TERMS, trend.T, strict=False))
    if not joint_trend:
        fitted = np.linalg.lstsq(trend[trusted], indicator.values[trusted])[0]
        indicator = replace(indicator, values=indicator.values - trend @ fitted)
        # What drifts, or leans on a regressor with a mean, still needs its constant.
        columns = {"constant": trend[:, 0]} if own_lags or exogenous_names(entry) else {}
    clean = trusted.copy()
    for lag in range(1, own_lags + 1):
        columns[f"lag {lag}"] = indicator.earlier(indicator.values, lag)
        clean &= indicator.earlier(trusted.astype(float), lag) == 1
    for name in exogenous_names(entry):
        columns[f"regressor {name}"] = _over_periods(exogenous[name], indicator)
    regressors = np.column_stack([np.empty((len(clean), 0)), *columns.values()])
    return Equation(indicator, regressors, tuple(columns), clean).rows(
        np.isfinite(regressors).all(axis=1)
    )


def trend_terms(indicator: Indicator, degree: int) -> Floats:
    """Powers of the years since the series began, aggregated over each period's days.

    The sums are the paper's appendix: its starred coefficients, collected by daily coefficient.
    """
    t, days = (indicator.ends - indicator.starts[0]).astype(float), indicator.lengths.astype(float)
    s1 = days * (days - 1) / 2
    s2, s3 = s1 * (2 * days - 1) / 3, s1**2
    sums = [
        days,
        days * t - s1,
        days * t**2 - 2 * s1 * t + s2,
        days * t**3 - 3 * s1 * t**2 + 3 * s2 * t - s3,
    ]
    return np.column_stack([indicator.weights * sums[k] / YEAR**k for k in range(degree + 1)])


def _over_periods(regressor: Indicator, indicator: Indicator) -> Floats:
    """The regressor as a daily step function, aggregated as the indicator is."""
    if not len(regressor.ends):
        return np.full(len(indicator.ends), np.nan)
    days = np.arange(indicator.starts[0], indicator.ends[-1] + 1)
    latest = np.searchsorted(regressor.starts, days, "right") - 1
    # A daily figure stands over a long weekend.
    covered = (latest >= 0) & (days <= regressor.ends[latest] + 6 * regressor.daily)
    per_day = regressor.values / (regressor.weights * regressor.lengths)
    totals = np.cumsum([np.r_[0, per_day[latest] * covered], np.r_[0, ~covered]], axis=1)
    stops = indicator.ends - days[0] + 1
    total, missing = totals[:, stops] - totals[:, stops - indicator.lengths]
    return np.where(missing > 0, np.nan, indicator.weights * total)


def _setting(entry: Entry, column: str, default: int, most: int) -> int:
    text = entry.extra.get(column, str(default))
    if text.removesuffix(".0") not in map(str, range(most + 1)):
        raise RaggedEdgeError(
            f"series.csv, series {entry.series!r}: {column} must be a whole number "
            f"from 0 to {most}, not {text!r}."
        )
    return int(float(text))
