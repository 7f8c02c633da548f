"""Simple forecasts that a factor model has to beat."""

from dataclasses import dataclass

import numpy as np

from raggededge.data.panel import Panel
from raggededge.models.predictive import Predictive


@dataclass(frozen=True)
class Mean:
    """The target's historical mean."""

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        values = panel.matrix[panel.row(target)]
        ones = np.ones(len(months))
        return Predictive.equal(np.nanmean(values) * ones, np.nanstd(values, ddof=1) * ones)


@dataclass(frozen=True)
class Autoregression:
    """An AR(1) for a quarterly target, by least squares."""

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        values = panel.matrix[panel.row(target)]
        seen = np.flatnonzero(~np.isnan(values))
        past = values[seen]
        slope, constant = np.polyfit(past[:-1], past[1:], 1)
        variance = np.var(past[1:] - slope * past[:-1], ddof=2)
        steps = (np.array(months) - panel.first_month - seen[-1]) // 3
        powers = slope ** np.arange(steps.max())
        mean = constant * np.cumsum(powers) + slope * powers * past[-1]
        return Predictive.equal(
            mean[steps - 1], np.sqrt(variance * np.cumsum(powers**2))[steps - 1]
        )


BENCHMARKS = {"mean": Mean(), "ar1": Autoregression()}
