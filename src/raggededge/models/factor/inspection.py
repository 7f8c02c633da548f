"""What a factor model's parameters say beyond the nowcast. Bayesian ones are at their mean."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.core.predict import common_component
from raggededge.core.smoother import Smoothed
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import horizons, measurement
from raggededge.models.factor.gaussian import Gaussian, point_estimate
from raggededge.models.factor.problem import Estimate, Problem
from raggededge.settings import checked, whole

Months = Annotated[int, whole(1, horizons.MOST_MONTHS_AHEAD)]


def is_plain(problem: Problem) -> bool:
    """Whether an estimate's `system` is the whole model."""
    return not problem.model.loading_lags


def on_panel(problem: Problem, panel: Panel) -> Problem:
    """Another panel of the same series, standardised as the problem's own."""
    drift = problem.scaling.drift
    months = (
        panel.first_month
        - problem.panel.first_month
        + np.arange(max(panel.matrix.shape[1], drift.shape[1]))
    )
    scaling = replace(problem.scaling, drift=drift[:, months.clip(0, drift.shape[1] - 1)])
    return replace(problem, panel=panel, scaling=scaling)


def smoothed_through(problem: Problem, estimate: Estimate, last: int = 0) -> Smoothed:
    """With empty months added as far as the month `last`."""
    added = max(last - problem.panel.last_month, 0)
    values = np.pad(problem.values, ((0, 0), (0, added)), constant_values=np.nan)
    with one_blas_thread():
        return _law(problem, estimate).adapted(problem, values).smooth(problem, values)


def smoothed_again(problem: Problem, estimate: Estimate) -> Estimate:
    """The estimate with this problem's likelihood and factors."""
    found = point_estimate(smoothed_through(problem, estimate), estimate.convergence)
    return replace(found, components=estimate.components)


def fitted_values(problem: Problem, estimate: Estimate, kind: str) -> pd.DataFrame:
    """In the panel's units, in the months in which a series' periods close."""
    checked("kind", kind, Literal["common", "one-step"])
    panel, scaling = problem.panel, problem.scaling
    months = np.arange(panel.matrix.shape[1])
    if kind == "common":
        values = common_component(smoothed_through(problem, estimate))
    else:
        values = _one_step(problem, _law(problem, estimate))
    values = scaling.levels(months) + scaling.std[:, None] * values
    spans = np.array([[periods.MONTHS_IN[entry.panel_frequency]] for entry in panel.entries])
    values[(panel.first_month + months + 1) % spans > 0] = np.nan
    return replace(panel, matrix=values).frame


def forecast_factors(problem: Problem, estimate: Estimate, months: int) -> pd.DataFrame:
    count, last = checked("months", months, Months), problem.panel.last_month
    means = smoothed_through(problem, estimate, last + count).means[-count:]
    index = periods.index(last + 1 + np.arange(count))
    return pd.DataFrame(means, index, list(problem.free.factor_names))


def impulse_responses(
    problem: Problem, estimate: Estimate, months: int, orthogonal: bool
) -> pd.DataFrame:
    """From the shock's month on. A quarterly series is read as if a quarter closed each month."""
    system, count = _law(problem, estimate).system, checked("months", months, Months) + 1
    lags, size = problem.model.lags, problem.factors
    paths = np.zeros((lags + count, size, size))  # (months, factors, shocks), after empty months
    paths[lags] = np.linalg.cholesky(system.shock_cov) if orthogonal else np.eye(size)
    for month in range(lags + 1, len(paths)):
        paths[month] = system.transition @ paths[month - lags : month][::-1].reshape(-1, size)
    responses = []
    for factors in np.moveaxis(paths[lags:], 2, 0):
        common = problem.common_component(system.loadings, factors)
        for expected in problem.expectations:
            depth = expected.depth(lags)
            stack = np.hstack([measurement.aggregate(factors, unit) for unit in np.eye(depth)])
            reading = system.loadings[expected.source] @ expected.operator(system.transition, depth)
            common[expected.row] = stack @ reading
        responses.append(common.T * problem.scaling.std)
    labels = problem.free.factor_names, problem.panel.series
    columns = pd.MultiIndex.from_product(labels, names=["shock", "series"])
    return pd.DataFrame(np.hstack(responses), pd.RangeIndex(count, name="month"), columns)


def _law(problem: Problem, estimate: Estimate) -> Gaussian:
    if not is_plain(problem):
        raise RaggedEdgeError("This needs a model without loading_lags. Leave them out.")
    first = estimate.components[0]
    return (
        first
        if type(first) is Gaussian and len(estimate.components) == 1
        else Gaussian(estimate.system)
    )


def _one_step(problem: Problem, law: Gaussian) -> Floats:
    """The engine smooths and has no filter, so each month takes a pass of its own."""
    known, forecasts = np.full(problem.values.shape, np.nan), np.zeros(problem.values.shape)
    with one_blas_thread():
        for month, values in enumerate(problem.values.T):
            if not np.isnan(known).all():
                forecasts[:, month] = law.adapted(problem, known).expect(problem, known)[:, month]
            known[:, month] = values
    return forecasts
