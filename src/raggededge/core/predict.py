"""The law of unobserved cells given the observed ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.core import dynamics
from raggededge.core.compiled import kernel
from raggededge.core.smoother import Smoothed
from raggededge.core.system import Scales


class Projection(NamedTuple):
    """Some cells given the data: mean = Σ weights × observed values."""

    mean: Floats  # (cells,)
    cov: Floats  # (cells, cells)
    weights: Floats  # (cells, series, months), zero where nothing is observed


def with_zeros(values: Floats, series: int, months: list[int]) -> Floats:
    """The panel that `project` and `condition` take, with zeros in the cells asked about."""
    asked = values.copy()
    asked[series, months] = 0.0
    return asked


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
    expected = smoother.data.expectations
    for i, row in zip(expected.position, expected.row, strict=True):
        common[row] = sum(
            path[smoother.lead - back : smoother.months - back] @ loadings
            for back, loadings in enumerate(smoothed.solved.lagged_loadings[i])
        )
    return common


def expect(smoothed: Smoothed, scales: Scales | None = None) -> Floats:
    """The mean of every cell given the data, without artificial noise: (series, months)."""
    by_month = _spread(smoothed.whiten(smoothed.smoother.values), smoothed)
    return common_component(smoothed) + _aggregate(_errors(by_month, smoothed, scales), smoothed)


def project_sums(smoothed: Smoothed, scales: Scales | None, sums: Floats) -> Projection:
    """Weighted sums of any cells, (sums, series, months), given the data. No expectations."""
    smoother, system = smoothed.smoother, smoothed.system
    path_scales, values = smoother.path_scales(scales), np.nan_to_num(smoother.values)
    var = system.transition, system.shock_cov, path_scales.shocks, path_scales.carry
    prior, weights = np.empty((2, *sums.shape))  # each sum's covariance with every cell
    for k, coefficients in enumerate(sums):
        by_month = _spread(coefficients, smoothed)
        factors = dynamics.times_path_cov(*var, by_month.T @ system.loadings)
        monthly = system.loadings @ factors.T + _errors(by_month, smoothed, scales)
        prior[k] = _aggregate(monthly, smoothed)
        weights[k] = smoothed.whiten(prior[k])
    cov = (sums - weights).reshape(len(sums), -1) @ prior.reshape(len(sums), -1).T
    return Projection((weights * values).sum(axis=(1, 2)), (cov + cov.T) / 2, weights)


def _errors(by_month: Floats, smoothed: Smoothed, scales: Scales | None) -> Floats:
    """The monthly errors' covariance times `by_month`."""
    smoother, system = smoothed.smoother, smoothed.system
    variances = np.repeat(system.idio_var[:, None], smoother.months, axis=1)
    if scales:
        variances[:, smoother.lead :] *= scales.errors
    variances[np.arange(smoother.months) < smoother.data.error_start[:, None]] = 0.0
    variances[np.arange(len(by_month)), smoother.data.error_start] /= 1 - system.idio_ar**2
    return times_error_cov(system.idio_ar, variances, by_month)


def _spread(cells: Floats, smoothed: Smoothed) -> Floats:
    """The transpose of `_aggregate`: each cell's number on the months that it weighs."""
    lead, months = smoothed.smoother.lead, smoothed.smoother.months
    by_month = np.zeros((len(cells), months))
    for back, weight in enumerate(smoothed.smoother.weights.T):
        by_month[:, lead - back : months - back] += weight[:, None] * cells
    return by_month


def _aggregate(path: Floats, smoothed: Smoothed) -> Floats:
    lead, months = smoothed.smoother.lead, smoothed.smoother.months
    total = np.zeros((len(path), months - lead))
    for back, weight in enumerate(smoothed.smoother.weights.T):
        total += weight[:, None] * path[:, lead - back : months - back]
    return total


@kernel
def times_error_cov(idio_ar: Floats, variances: Floats, values: Floats) -> Floats:
    """The covariance of AR(1) errors with these innovation variances, times `values`."""
    result = values.copy()
    for i in range(len(result)):
        for t in range(result.shape[1] - 2, -1, -1):
            result[i, t] += idio_ar[i] * result[i, t + 1]
        level = 0.0
        for t in range(result.shape[1]):
            level = result[i, t] = idio_ar[i] * level + variances[i, t] * result[i, t]
    return result
