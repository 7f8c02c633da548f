"""What a panel must have before a factor model can be fitted to it."""

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.models.factor.problem import Problem
from raggededge.models.scaling import usual_size
from raggededge.models.screening import constant

LEAST_MONTHS = 24
LEAST_VALUES = 6
EXTREME = 10.0  # standard deviations of ordinary times; the fall of 2008 stays below it


def too_short(panel: Panel, factors: int) -> list[str]:
    """Series with too few values to estimate their loadings and error."""
    counts = (~np.isnan(panel.matrix)).sum(axis=1)
    least = max(LEAST_VALUES, factors + 3)
    return [name for name, count in zip(panel.series, counts, strict=True) if count < least]


def check_length(panel: Panel, factors: int, lags: int) -> None:
    seen = ~np.isnan(panel.matrix)
    if empty := [panel.series[row] for row in np.flatnonzero(~seen.any(axis=1))]:
        raise RaggedEdgeError(f"The series {listing(empty)} is empty. Add data or remove it.")
    filled = np.flatnonzero(seen.any(axis=0))
    months, needed = filled[-1] - filled[0] + 1, max(LEAST_MONTHS, 2 * (factors + 1) * lags)
    if months < needed or len(too_short(panel, factors)) == len(seen):
        raise RaggedEdgeError(
            f"The sample is too short: {months} months, where this model needs {needed} and "
            f"{LEAST_VALUES} values a series. Start earlier, or use fewer factors and lags."
        )


def check_variation(panel: Panel) -> None:
    if (flat := constant(panel.matrix)).any():
        raise RaggedEdgeError(
            f"The series {listing(np.array(panel.series)[flat])} is constant after its transform. "
            "Remove it, or change its transform."
        )


def warn_of_extremes(problem: Problem, method: str) -> None:
    """For a model with constant variances, whose estimates a few such months would rule."""
    values = problem.values - _medians(problem.values)
    # A series that rarely moves is gauged by the moves that it does make.
    usual = usual_size(np.where(values == 0, np.nan, values))
    counts = (np.abs(values) > EXTREME * usual[:, None]).sum(axis=0)
    months = problem.panel.first_month + np.flatnonzero(counts >= max(len(values) / 10, 2))
    if not len(months):
        return
    labels = [periods.label(month, "M") for month in months.tolist()]
    fix = {
        "ml": "set robust=True",
        "two-step": "set robust=True",
        "gibbs": "set stochastic_volatility=True",
    }.get(method, "use the method 'ml' with robust=True")
    warn(
        f"Many series are extreme in {listing(labels, 4)}, which distorts this model's estimates "
        f"and bands. Name the crisis in exclude, or {fix}."
    )


def _medians(values: Floats) -> Floats:
    """Of each row, as a column. `np.nanmedian` would cost a tenth of a small model's fit."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2])[:, None] / 2
