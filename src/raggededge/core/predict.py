"""The law of unobserved cells given the observed ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raggededge.core.compiled import Floats, kernel
from raggededge.core.smoother import Smoothed
from raggededge.core.system import Scales


class Projection(NamedTuple):
    """Some cells given the data: mean = Σ weights × observed values."""

    mean: Floats  # (cells,)
    cov: Floats  # (cells, cells)
    weights: Floats  # (cells, series, months), zero where nothing is observed


def project(smoothed: Smoothed, series: int, months: list[int]) -> Projection:
    return condition(smoothed.whiten, smoothed.smoother.values, series, months)


def condition(
    whiten: Callable[[Floats], Floats], values: Floats, series: int, months: list[int]
) -> Projection:
    """Cells of one series given all the others.

    `whiten` applies the joint precision of a panel that holds zeros in those cells. Their rows
    of it give the conditional law, at one solve a cell.
    """
    values = np.nan_to_num(values)
    rows = np.zeros((len(months), *values.shape))
    for row, month in zip(rows, months, strict=True):
        row[series, month] = 1.0
        row[:] = whiten(row)
    cov = np.linalg.inv(rows[:, series, months])
    rows[:, series, months] = 0.0
    weights = -(cov @ rows.reshape(len(months), -1))
    return Projection(weights @ values.ravel(), (cov + cov.T) / 2, weights.reshape(rows.shape))


def common_component(smoothed: Smoothed) -> Floats:
    """What the factors explain of every cell: (series, months)."""
    smoother, path = smoothed.smoother, smoothed.path
    common = _aggregate(smoothed.system.loadings @ path.T, smoothed)
    for i, expected in smoother.expectations.items():
        common[expected.row] = sum(
            path[smoother.lead - back : smoother.months - back] @ loadings
            for back, loadings in enumerate(smoothed.lagged_loadings[i])
        )
    return common


def expect(smoothed: Smoothed, scales: Scales | None = None) -> Floats:
    """The mean of every cell given the data, without artificial noise: (series, months)."""
    smoother, system = smoothed.smoother, smoothed.system
    whitened = smoothed.whiten(smoother.values)
    pull = np.zeros((len(whitened), smoother.months))
    for back, weight in enumerate(smoother.weights.T):
        pull[:, smoother.lead - back : smoother.months - back] += weight[:, None] * whitened
    variances = np.repeat(system.idio_var[:, None], smoother.months, axis=1)
    if scales:
        variances[:, smoother.lead :] *= scales.errors
    variances[np.arange(smoother.months) < smoother.data.error_start[:, None]] = 0.0
    variances[np.arange(len(pull)), smoother.data.error_start] /= 1 - system.idio_ar**2
    errors = times_error_cov(system.idio_ar, variances, pull)
    return common_component(smoothed) + _aggregate(errors, smoothed)


def _aggregate(path: Floats, smoothed: Smoothed) -> Floats:
    lead, months = smoothed.smoother.lead, smoothed.smoother.months
    total = np.zeros((len(path), months - lead))
    for back, weight in enumerate(smoothed.smoother.weights.T):
        total += weight[:, None] * path[:, lead - back : months - back]
    return total


@kernel
def times_error_cov(idio_ar: Floats, variances: Floats, pull: Floats) -> Floats:
    """The covariance of AR(1) errors with these innovation variances, times `pull`."""
    result = pull.copy()
    for i in range(len(result)):
        for t in range(result.shape[1] - 2, -1, -1):
            result[i, t] += idio_ar[i] * result[i, t + 1]
        level = 0.0
        for t in range(result.shape[1]):
            level = result[i, t] = idio_ar[i] * level + variances[i, t] * result[i, t]
    return result
