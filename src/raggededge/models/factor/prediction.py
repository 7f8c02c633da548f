"""A series' periods given a panel, for any estimate of a factor model."""

from collections.abc import Sequence

import numpy as np

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.core.predict import Projection
from raggededge.data.panel import Panel
from raggededge.models import horizons
from raggededge.models.factor.problem import Component, Problem


def project(
    problem: Problem, component: Component, values: Floats, row: int, columns: Sequence[int]
) -> Projection:
    """Cells of one series in standardised units. A published cell is its own value, for sure."""
    mean = values[row, columns]
    cov, weights = np.zeros((len(mean), len(mean))), np.zeros((len(mean), *values.shape))
    known, hidden = np.flatnonzero(~np.isnan(mean)), np.flatnonzero(np.isnan(mean))
    weights[known, row, np.array(columns)[known]] = 1.0
    if len(hidden):
        distinct, back = np.unique(np.array(columns)[hidden], return_inverse=True)
        part = component.project(problem, values, row, distinct.tolist())
        mean[hidden], weights[hidden] = part.mean[back], part.weights[back]
        cov[np.ix_(hidden, hidden)] = part.cov[np.ix_(back, back)]
    return Projection(mean, cov, weights)


def predict(
    problem: Problem, components: Sequence[Component], panel: Panel, target: str, months: list[int]
) -> tuple[Floats, Floats]:
    """Means (components, periods) and covariances between periods, in the target's own units."""
    row = problem.panel.row(target)
    first, last = horizons.covering([panel], months)
    values = problem.standardised(panel, first, last)
    columns = [month - first for month in months]
    with one_blas_thread():
        laws = [
            project(problem, component.adapted(problem, values), values, row, columns)[:2]
            for component in components
        ]
    means, covs = (np.array(part) for part in zip(*laws, strict=True))
    level = problem.scaling.levels(np.array(months) - problem.panel.first_month)[row]
    unit = problem.scaling.std[row]
    return level + unit * means, unit**2 * covs
