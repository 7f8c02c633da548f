"""One equation for each preselected monthly indicator, pooled with equal weights."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, ClassVar, TypeAlias

import numpy as np

from raggededge.arrays import Floats
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import measurement
from raggededge.models.least_squares import (
    Regression,
    affordable,
    autoregression,
    error_correlations,
    project_jointly,
    take,
)
from raggededge.models.predictive import Predictive
from raggededge.models.scaling import winsorised
from raggededge.models.screening import candidates
from raggededge.models.selection import best_monthly
from raggededge.models.simple import Forecast, SimpleModel
from raggededge.settings import Count, whole

# From the target and the indicator by month, the means and covariance at some positions.
Equation: TypeAlias = Callable[[Floats, Floats, np.ndarray], tuple[Floats, Floats]]


@dataclass(frozen=True)
class _Equations(SimpleModel):
    indicators: Count = 10
    lags: Annotated[int, whole(1, 24)] = 6
    series_set: str | None = None

    def narrow(self, panel: Panel, target: str) -> Panel:
        panel = candidates(panel, target, self.series_set)
        return best_monthly(panel, target, "correlation", self.indicators).trimmed()

    def estimate(self, sample: Panel, target: str) -> Forecast:
        weights, equations = measurement.weights(sample.entries[0]), {}
        for row in range(1, len(sample.series)):
            # An indicator with too many holes for its equation sits out.
            with suppress(RaggedEdgeError):
                equations[row] = self.equation(sample.matrix[0], sample.matrix[row], weights)

        def forecast(panel: Panel, months: list[int]) -> Predictive:
            values = panel.aligned(sample.series, sample.first_month, panel.last_month)
            positions, forecasts = np.array(months) - sample.first_month, []
            for row, equation in equations.items():
                with suppress(RaggedEdgeError):
                    if not np.isnan(values[row]).all():
                        forecasts.append(equation(values[0], values[row], positions))
            if not forecasts:
                raise RaggedEdgeError(
                    f"No monthly series has enough values in common with {target}. "
                    "Add one, or start the sample earlier."
                )
            return Predictive.joint(*map(np.array, zip(*forecasts, strict=True)))

        return forecast

    @abstractmethod
    def equation(self, target: Floats, indicator: Floats, weights: Floats) -> Equation:
        """Estimated on these two series, which are by month."""


class Bridge(_Equations):
    """The target on the aggregated indicator, whose missing months an AR by BIC fills in."""

    kind: ClassVar[str] = "bridge"

    def equation(self, target: Floats, indicator: Floats, weights: Floats) -> Equation:
        seen = np.flatnonzero(~np.isnan(target))
        aggregated = take(indicator, seen[:, None] - np.arange(len(weights))) @ weights
        bridge = Regression.of(target[seen], aggregated[:, None])
        residuals = np.full(len(target), np.nan)
        residuals[seen] = bridge.residuals(target[seen], aggregated[:, None])
        # One extreme month at the sample's end would make least squares explosive.
        filler = autoregression(winsorised(indicator[None])[0], self.lags, "bic")

        def predict(_: Floats, indicator: Floats, positions: np.ndarray) -> tuple[Floats, Floats]:
            means, covariance = project_jointly(filler, indicator, weights, positions)
            unexplained = bridge.forecast_variance * error_correlations(residuals, positions)
            slope = bridge.slopes[0]
            return bridge.constant + slope * means, unexplained + slope**2 * covariance

        return predict


class Midas(_Equations):
    """Unrestricted and direct: the target on the indicator's latest months and its last value.

    Each period of the sample is given the regressors at the distances at which they are known in
    the panel asked about.
    """

    kind: ClassVar[str] = "midas"

    def equation(self, target: Floats, indicator: Floats, weights: Floats) -> Equation:
        past = np.flatnonzero(~np.isnan(target))

        def predict(
            target_now: Floats, indicator_now: Floats, positions: np.ndarray
        ) -> tuple[Floats, Floats]:
            seen, known = (np.flatnonzero(~np.isnan(now)) for now in (target_now, indicator_now))
            means, variances = np.empty((2, len(positions)))
            residuals = np.full((len(positions), len(target)), np.nan)
            for k, position in enumerate(positions):
                months = known[known <= position][::-1][: self.lags]
                latest, shifts = seen[seen < position][-1:], past[:, None] - position
                table = _in_order(take(indicator, shifts + months), take(target, shifts + latest))
                size = max(affordable(target[past], table), 1)
                model = Regression.of(target[past], table[:, :size])
                today = _in_order(indicator_now[months], target_now[latest])[:size]
                means[k] = model.constant + today @ model.slopes
                variances[k] = model.forecast_variance
                residuals[k, past] = model.residuals(target[past], table[:, :size])
            scales = np.sqrt(np.outer(variances, variances))
            return means, scales * error_correlations(residuals, positions)

        return predict


def _in_order(months: Floats, latest: Floats) -> Floats:
    """The regressors by importance, since a short sample drops the last ones."""
    return np.concatenate([months[..., :3], latest, months[..., 3:]], axis=-1)
