"""Forecasts from the target's own past."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.benchmarks.regression import autoregression, project, take
from raggededge.models.predictive import Predictive


@dataclass(frozen=True)
class Mean:
    """The target's historical mean."""

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        values, _ = _by_period(panel, target, months)
        ones = np.ones(len(months))
        return Predictive.equal(np.nanmean(values) * ones, np.nanstd(values, ddof=1) * ones)


@dataclass(frozen=True)
class Autoregression:
    """By least squares, iterated forward. With a criterion, `lags` is the most it may choose."""

    lags: int = 1
    criterion: Literal["aic", "bic"] | None = None

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        values, positions = _by_period(panel, target, months)
        model = autoregression(values, self.lags, self.criterion)
        means, variances = project(model, values, np.ones(1), positions)
        return Predictive.equal(means, np.sqrt(variances))


@dataclass(frozen=True)
class RandomWalk:
    """The latest transformed value again. The std is this rule's past error at each distance."""

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        values, positions = _by_period(panel, target, months)
        seen = np.flatnonzero(~np.isnan(values))
        latest = seen[np.maximum(np.searchsorted(seen, positions) - 1, 0)]
        variances = []
        for distance in positions - latest:
            errors = values[seen] - take(values, seen - distance)
            untried = np.isnan(errors).all()
            variances.append(2 * values[seen].var(ddof=1) if untried else np.nanmean(errors**2))
        return Predictive.equal(values[latest], np.sqrt(variances))


def _by_period(panel: Panel, target: str, months: list[int]) -> tuple[Floats, np.ndarray]:
    """The target at its own frequency, and where `months` fall in that sequence."""
    row = panel.row(target)
    span = periods.MONTHS_IN[panel.entries[row].panel_frequency]
    seen = np.flatnonzero(~np.isnan(panel.matrix[row]))
    if len(seen) < 2:
        raise RaggedEdgeError(f"{target} has fewer than two values. Start the sample earlier.")
    positions = (np.array(months) - panel.first_month - seen[0]) // span
    return panel.matrix[row, seen[0] :: span], positions
