"""One equation for each preselected monthly indicator, pooled with equal weights."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import measurement
from raggededge.models.benchmarks.regression import (
    Regression,
    affordable,
    autoregression,
    project,
    take,
)
from raggededge.models.predictive import Predictive
from raggededge.models.scaling import winsorised
from raggededge.models.selection import select


@dataclass(frozen=True)
class _Equations(ABC):
    indicators: int = 10
    lags: int = 6

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        monthly = [e.series for e in panel.entries if e.panel_frequency == "M"]
        panel = panel.select(dict.fromkeys([target, *monthly]))
        weights = measurement.weights(panel.entries[0])
        positions, forecasts = np.array(months) - panel.first_month, []
        for name in select(panel, target, "correlation", self.indicators)[1:]:
            # An indicator with too many holes for its equation sits out.
            with suppress(RaggedEdgeError):
                indicator = panel.matrix[panel.row(name)]
                forecasts.append(self.equation(panel.matrix[0], indicator, weights, positions))
        if not forecasts:
            raise RaggedEdgeError(
                f"No monthly series has enough values in common with {target}. "
                "Add one, or start the sample earlier."
            )
        means, variances = np.swapaxes(forecasts, 0, 1)
        return Predictive.equal(means, np.sqrt(variances))

    @abstractmethod
    def equation(
        self, target: Floats, indicator: Floats, weights: Floats, positions: np.ndarray
    ) -> tuple[Floats, Floats]:
        """Means and variances at `positions`. Both series are by month."""


class Bridge(_Equations):
    """The target on the aggregated indicator, whose missing months an AR by BIC fills in."""

    def equation(
        self, target: Floats, indicator: Floats, weights: Floats, positions: np.ndarray
    ) -> tuple[Floats, Floats]:
        seen = np.flatnonzero(~np.isnan(target))
        aggregated = take(indicator, seen[:, None] - np.arange(len(weights))) @ weights
        bridge = Regression.of(target[seen], aggregated[:, None])
        # One extreme month at the sample's end would make least squares explosive.
        filler = autoregression(winsorised(indicator[None])[0], self.lags, "bic")
        means, variances = project(filler, indicator, weights, positions)
        slope = bridge.slopes[0]
        return bridge.constant + slope * means, bridge.forecast_variance + slope**2 * variances


class Midas(_Equations):
    """Unrestricted and direct: the target on the indicator's latest months and its own last value.

    Each past period is given the regressors at the distances at which they are known today.
    """

    def equation(
        self, target: Floats, indicator: Floats, weights: Floats, positions: np.ndarray
    ) -> tuple[Floats, Floats]:
        seen, known = (np.flatnonzero(~np.isnan(series)) for series in (target, indicator))
        means, variances = np.empty((2, len(positions)))
        for k, position in enumerate(positions):
            shifts = np.append(seen, position)[:, None] - position
            months = take(indicator, shifts + known[known <= position][::-1][: self.lags])
            own = take(target, shifts + seen[seen < position][-1:])
            # In order of importance, since a short sample drops the last ones.
            table = np.hstack([months[:, :3], own, months[:, 3:]])
            table = table[:, : max(affordable(target[seen], table[:-1]), 1)]
            model = Regression.of(target[seen], table[:-1])
            means[k] = model.constant + table[-1] @ model.slopes
            variances[k] = model.forecast_variance
        return means, variances
