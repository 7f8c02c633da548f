"""The one nowcast routine: a series' periods given a panel, for any estimate."""

from collections.abc import Iterable, Sequence

import numpy as np

from raggededge.core.compiled import Floats, one_blas_thread
from raggededge.core.predict import Projection
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.problem import Component, Problem
from raggededge.models.rebasing import in_units_of

MOST_MONTHS_AHEAD = 240


def open_months(panel: Panel, target: str) -> list[int]:
    """Closing months of the target's unpublished periods, through the quarter after `as_of`'s."""
    row = panel.row(target)
    frequency = panel.entries[row].panel_frequency
    span = periods.MONTHS_IN[frequency]
    seen = np.flatnonzero(~np.isnan(panel.matrix[row]))
    latest = panel.first_month + (int(seen[-1]) if len(seen) else -1)
    first = periods.closing_month(latest + 1, frequency)
    now = periods.closing_month(int(periods.month_of(panel.as_of.to_datetime64())), "Q")
    return list(range(first, max(periods.closing_month(now + 3, frequency), first) + 1, span))


def closing_months(panel: Panel, target: str, labels: Iterable[object]) -> list[int]:
    """The last month of each named period, which must be of the target's frequency."""
    frequency = panel.entries[panel.row(target)].panel_frequency
    months = []
    for label in labels:
        month = periods.closing_month(periods.last_month(label), frequency)
        if month - periods.first_month(label) >= periods.MONTHS_IN[frequency]:
            example = periods.label(month, frequency)
            raise RaggedEdgeError(f"{label} is not one period of {target!r}. Write {example}.")
        months.append(month)
    return months


def standardised(problem: Problem, panel: Panel, first: int, last: int) -> Floats:
    """Any panel in the fit's series and units, over these months."""
    values = panel.aligned(problem.panel.series, first, last)
    if panel is not problem.panel:
        values = in_units_of(problem.panel, values, first)
    return problem.scaling.apply(values, first - problem.panel.first_month)


def calendar(panels: Sequence[Panel], months: Sequence[int]) -> tuple[int, int]:
    """The first and last month that cover the panels and the months asked for."""
    first, last = min(p.first_month for p in panels), max(p.last_month for p in panels)
    if not months or min(months) < first or max(months) > last + MOST_MONTHS_AHEAD:
        raise RaggedEdgeError(
            f"Ask for periods from {periods.label(first, 'M')} to at most "
            f"{MOST_MONTHS_AHEAD // 12} years after the data's end in {periods.label(last, 'M')}."
        )
    return first, max(last, *months)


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
    first, last = calendar([panel], months)
    values = standardised(problem, panel, first, last)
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
