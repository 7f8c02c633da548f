"""Forecasts from the target's own past."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.least_squares import (
    autoregression,
    error_correlations,
    project_jointly,
    take,
)
from raggededge.models.predictive import Predictive
from raggededge.models.simple import Forecast, SimpleModel
from raggededge.settings import whole


@dataclass(frozen=True)
class Mean(SimpleModel):
    """The target's historical mean."""

    kind: ClassVar[str] = "mean"

    def estimate(self, sample: Panel, target: str) -> Forecast:
        values, _ = _by_period(sample, target, [])
        mean, std = np.nanmean(values), np.nanstd(values, ddof=1)

        def forecast(panel: Panel, months: list[int]) -> Predictive:
            correlations = error_correlations(values - mean, _by_period(sample, target, months)[1])
            return Predictive.joint(np.full((1, len(months)), mean), std**2 * correlations[None])

        return forecast


@dataclass(frozen=True)
class Autoregression(SimpleModel):
    """By least squares, iterated forward. With a criterion, `lags` is the most it may choose."""

    kind: ClassVar[str] = "ar"

    lags: Annotated[int, whole(1, 24)] = 1
    criterion: Literal["aic", "bic"] | None = None

    def estimate(self, sample: Panel, target: str) -> Forecast:
        equation = autoregression(_by_period(sample, target, [])[0], self.lags, self.criterion)

        def forecast(panel: Panel, months: list[int]) -> Predictive:
            values, positions = _by_period(panel, target, months)
            means, covariance = project_jointly(equation, values, np.ones(1), positions)
            return Predictive.joint(means[None], covariance[None])

        return forecast


@dataclass(frozen=True)
class RandomWalk(SimpleModel):
    """The latest transformed value again. The std is this rule's past error at each distance."""

    kind: ClassVar[str] = "random-walk"

    def estimate(self, sample: Panel, target: str) -> Forecast:
        def forecast(panel: Panel, months: list[int]) -> Predictive:
            values, positions = _by_period(panel, target, months)
            seen = np.flatnonzero(~np.isnan(values))
            latest = seen[np.maximum(np.searchsorted(seen, positions) - 1, 0)]
            errors = values - take(values, np.arange(len(values)) - (positions - latest)[:, None])
            untried = 2 * values[seen].var(ddof=1)
            stds = np.sqrt([untried if np.isnan(e).all() else np.nanmean(e**2) for e in errors])
            covariance = error_correlations(errors, positions) * np.outer(stds, stds)
            return Predictive.joint(values[latest][None], covariance[None])

        return forecast


def _by_period(panel: Panel, target: str, months: list[int]) -> tuple[Floats, np.ndarray]:
    """The target at its own frequency, and where `months` fall in that sequence."""
    row = panel.row(target)
    span = periods.MONTHS_IN[panel.entries[row].panel_frequency]
    seen = np.flatnonzero(~np.isnan(panel.matrix[row]))
    if len(seen) < 2:
        raise RaggedEdgeError(f"{target} has fewer than two values. Start the sample earlier.")
    positions = (np.array(months, dtype=int) - panel.first_month - seen[0]) // span
    return panel.matrix[row, seen[0] :: span], positions
