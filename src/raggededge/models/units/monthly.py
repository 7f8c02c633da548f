"""A quarterly or annual series by month, as in Fernández (1981).

Monthly growth is a multiple of a signal plus independent errors, given every period's total.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import measurement
from raggededge.models.least_squares import take
from raggededge.models.predictive import SUMMARY, Mixture, Predictive
from raggededge.models.scaling import winsorised
from raggededge.models.selection import LEAST_PERIODS, best_monthly
from raggededge.models.units.conversion import Conversion, Predict, published
from raggededge.models.units.level_path import GROWTH_ON_THE_YEAR, published_levels
from raggededge.models.units.skewed import Skewed

INDICATORS = 12
USUAL_UP_TO = 2.5  # standard deviations; a larger signal or residual widens its months' bands


def composite_indicator(panel: Panel, target: str, last: int) -> Floats:
    """The monthly series that move most with the target, weighted by that correlation."""
    signal = np.zeros(last + 1 - panel.first_month)
    values = panel.matrix[panel.row(target)]
    if len(seen := np.flatnonzero(~np.isnan(values))) < LEAST_PERIODS:
        return signal
    chosen = best_monthly(panel, target, "correlation", INDICATORS).series
    weights = measurement.weights(_on_the_period(panel, target))
    outcome = _standardised(_changes(panel, target, seen))
    for series in (name for name in chosen if name != target):
        indicator = panel.aligned([series], panel.first_month, last)[0]
        calm = winsorised(indicator[None])[0]
        centre, spread = np.nanmean(calm), np.nanstd(calm)
        indicator, calm = (indicator - centre) / spread, np.nan_to_num(calm - centre) / spread
        persistence = calm[1:] @ calm[:-1] / (calm @ calm)
        for month in np.flatnonzero(np.isnan(indicator)):
            indicator[month] = persistence * indicator[month - 1] if month else 0
        totals = np.nan_to_num(take(calm, seen[:, None] - np.arange(len(weights)))) @ weights
        correlation = np.mean(_standardised(totals) * outcome)
        signal += correlation**3 * indicator / totals.std()
    return signal


def table(
    panel: Panel, target: str, signal: Floats, predict: Predict, units: str | None
) -> pd.DataFrame:
    """By month, as far as `signal` goes, which starts in the panel's first month."""
    entry = panel.entry(target)
    span, last = periods.MONTHS_IN[entry.panel_frequency], panel.first_month + len(signal) - 1
    if span == 1:
        raise RaggedEdgeError(f"{target!r} is monthly already. Ask for its nowcast.")
    seen = np.flatnonzero(~np.isnan(panel.matrix[panel.row(target)]))
    if len(seen) < LEAST_PERIODS:
        raise RaggedEdgeError(
            f"A monthly path needs {LEAST_PERIODS} values of {target}. Start the sample earlier."
        )
    closing = list(range(panel.first_month + int(seen[0]), last + 1, span))
    law: Mixture
    if units is not None:
        law = _in_units(Conversion.of(panel, target, closing[-1:], units), closing, signal, predict)
    elif (modelled := _on_the_period(panel, target)) is entry:
        law = _Spread.of(entry, closing, predict(closing), signal).law()
    else:
        conversion = Conversion(panel, target, closing, "dlog", entry.panel_frequency)
        totals = conversion.linearised(conversion.joint(predict))
        law = _Spread.of(modelled, closing, totals, signal).law()
    summary = law.summary()
    months = periods.index(np.arange(last + 1 - len(summary), last + 1))
    return pd.DataFrame(summary, months, list(SUMMARY))


@dataclass(frozen=True)
class _Spread:
    """The months are `base` + `gain` × the periods' totals, with errors of covariance `cov`."""

    totals: Predictive
    base: Floats
    gain: Floats
    cov: Floats

    @classmethod
    def of(cls, entry: Entry, closing: list[int], totals: Predictive, signal: Floats) -> "_Spread":
        weights = measurement.weights(entry)
        count = closing[-1] - closing[0] + len(weights)
        sums = np.zeros((len(closing), count))
        for row, start in zip(sums, np.array(closing) - closing[0], strict=True):
            row[start : start + len(weights)] = weights[::-1]
        signal = np.nan_to_num(take(signal, np.arange(len(signal) - count, len(signal))))
        design, known = np.column_stack([np.ones(count), signal]), ~totals.stds.any(axis=0)
        prior, variances = _regression(totals.mean[known], sums[known], design)
        gain = cho_solve(cho_factor(sums * variances @ sums.T), sums * variances).T
        cov = np.diag(variances) - gain @ (sums * variances)
        return cls(totals, prior - gain @ (sums @ prior), gain, cov)

    def law(self, operator: Floats | None = None) -> Predictive:
        """Of each month, or of each row of `operator` times the months."""
        operator = np.eye(len(self.base)) if operator is None else operator
        gain, totals = operator @ self.gain, self.totals
        hidden = np.flatnonzero(totals.stds.any(axis=0)).tolist()
        variances = ((gain[:, hidden] @ totals.at(hidden).covariances) * gain[:, hidden]).sum(
            axis=2
        )
        variances += (operator @ self.cov * operator).sum(axis=1)
        means = operator @ self.base + totals.means @ gain.T
        return Predictive(
            means, np.sqrt(np.maximum(variances, 0)), totals.shares[:, -1:] + 0 * means
        )


def _regression(totals: Floats, sums: Floats, design: Floats) -> tuple[Floats, Floats]:
    """Each month's mean and variance before its totals are known, by generalised least squares."""
    signal, calm = design[:, 1], winsorised(design[:, 1][None])[0]
    scales = least = np.maximum((signal - calm.mean()) ** 2 / (USUAL_UP_TO**2 * calm.var() or 1), 1)
    regressors = sums @ design
    for _ in range(3):
        whitener = np.linalg.inv(np.linalg.cholesky(sums * scales @ sums.T))
        slopes = np.linalg.lstsq(whitener @ regressors, whitener @ totals, rcond=1e-10)[0]
        residuals = (totals - regressors @ slopes) / np.linalg.norm(sums[0])
        variance = (
            np.mean(winsorised((whitener @ (totals - regressors @ slopes))[None]) ** 2) + 1e-300
        )
        sizes = np.maximum(residuals**2 / (USUAL_UP_TO**2 * variance), 1)
        scales = np.maximum(((sums > 0) * sizes[:, None]).max(axis=0), least)
    return design @ slopes, variance * scales


def _in_units(asked: Conversion, closing: list[int], signal: Floats, predict: Predict) -> Skewed:
    """Log levels are spread, and each period's months are then scaled to meet its level exactly."""
    entry = asked.panel.entry(asked.target)
    growth = replace(asked, months=closing[1:], units="dlog")
    levels = replace(asked, months=closing, units="level")
    if min(levels.path.known.values(), default=1) <= 0:
        raise RaggedEdgeError(f"{asked.target!r} is not always above zero. Leave units out.")
    span, at_end = growth.path.span, entry.aggregation in ("stock", "last")
    entry = replace(entry, transform="dlog", aggregation="stock" if at_end else "flow")
    spread = _Spread.of(entry, closing[1:], growth.linearised(growth.joint(predict)), signal)
    # Each month's log level, less that of the first period.
    count, shares = span * len(closing), np.eye(span)[-1] if at_end else np.full(span, 1 / span)
    logs = np.tri(count)[:, count - len(spread.base) :] / 100
    logs -= shares @ logs[:span]
    found = _exponential(spread.law(logs), 1.0).mean.reshape(-1, span) @ shares
    factors = np.repeat(levels.law(levels.joint(predict)).mean / found, span)
    if asked.units == "level":
        return _exponential(spread.law(logs), factors)
    back, power = 12 if asked.units == "yoy" else 1, 12 if asked.units == "annualised" else 1
    changes = spread.law(power * (logs[back:] - logs[:-back]))
    law = _exponential(changes, 100 * (factors[back:] / factors[:-back]) ** power)
    return replace(law, medians=law.medians - 100)


def _exponential(law: Predictive, factors: Floats | float) -> Skewed:
    medians = factors * np.exp(law.means)
    return Skewed(medians, medians * law.stds, law.stds, law.shares)


def _on_the_period(panel: Panel, target: str) -> Entry:
    """Growth on the year is spread by way of the log change, where the levels give that."""
    entry = panel.entry(target)
    if entry.transform in GROWTH_ON_THE_YEAR and published_levels(panel, target):
        return replace(entry, transform="dlog", aggregation="flow")
    return entry


def _changes(panel: Panel, target: str, seen: np.ndarray) -> Floats:
    if _on_the_period(panel, target) is panel.entry(target):
        return panel.matrix[panel.row(target), seen]
    return published(panel, target, (panel.first_month + seen).tolist(), "qoq")


def _standardised(values: Floats) -> Floats:
    calm = winsorised(values[None])[0]
    return np.nan_to_num((calm - np.nanmean(calm)) / np.nanstd(calm))
