"""Exact news for a factor model, whose nowcast is a weighted sum of the data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.data.panel import Panel
from raggededge.models import horizons
from raggededge.models.factor import prediction
from raggededge.models.factor.problem import Component, Problem
from raggededge.models.news import Impact, News, by_series, released, revised


class _Parts(NamedTuple):
    """In standardised units."""

    old: float
    new: float
    revisions: Floats  # (series,)
    weights: Floats  # (releases,)
    impacts: Floats  # (releases,)
    expected: Floats  # (releases,)


def explain(
    problem: Problem,
    components: Sequence[Component],
    old: Panel,
    new: Panel,
    target: str,
    month: int,
) -> News:
    row, (first, last) = problem.panel.row(target), horizons.covering([old, new], [month])
    before, after = (problem.standardised(panel, first, last) for panel in (old, new))
    with one_blas_thread():
        each = [_split(problem, law, before, after, row, month - first) for law in components]
    parts = _Parts(*(np.mean(part, axis=0) for part in zip(*each, strict=True)))
    std, entries = problem.scaling.std, problem.panel.entries
    levels = problem.scaling.levels(np.arange(first, last + 1) - problem.panel.first_month)

    rows = []
    cells = np.argwhere(released(before, after))
    for (i, t), weight, impact, expected in zip(
        cells, parts.weights, parts.impacts, parts.expected, strict=True
    ):
        figures = levels[i, t] + std[i] * np.array([after[i, t], expected])
        effect = weight * std[row] / std[i], impact * std[row]
        rows.append(Impact.release(entries[i], first + t, *figures, *effect))
    for i in np.flatnonzero(revised(before, after).any(axis=1)):
        rows.append(Impact.revision(entries[i], parts.revisions[i] * std[row]))
    start, end = levels[row, month - first] + std[row] * np.array([parts.old, parts.new])
    return News.of(start, end, rows)


def _split(
    problem: Problem, component: Component, old: Floats, new: Floats, row: int, column: int
) -> _Parts:
    """Old data is cut to what still stands, and revised; then come the releases.

    A robust model reads its outlier weights anew after each of the two steps. What that adds goes
    to the values that caused it, in proportion to their squared sizes.
    """

    def project(law: Component, values: Floats) -> tuple[float, Floats]:
        found = prediction.project(problem, law, values, row, [column])
        return float(found.mean[0]), found.weights[0]

    fresh, changed = released(old, new), revised(old, new)
    withdrawn, corrected = changed & np.isnan(new), np.where(fresh, np.nan, new)
    law = component.adapted(problem, old)
    start = middle = project(law, old)[0]
    revisions = np.zeros(len(old))
    if changed.any():
        law, standing = component.adapted(problem, corrected), np.where(withdrawn, np.nan, old)
        middle, weights = project(law, corrected)
        revisions += np.nansum(weights * (corrected - standing), axis=1)
        if withdrawn.any():
            lost = project(law, old)[1] * (old - law.expect(problem, standing))
            revisions -= np.where(withdrawn, lost, 0).sum(axis=1)
        sizes = np.where(changed, np.nan_to_num(new) - old, 0) ** 2
        revisions += (middle - start - revisions.sum()) * sizes.sum(axis=1) / (sizes.sum() or 1)

    expected = law.expect(problem, corrected)[fresh]
    end, weights = project(component.adapted(problem, new), new)
    surprises, weights = new[fresh] - expected, weights[fresh]
    if problem.model.robust and surprises.any():
        weights += (end - middle - weights @ surprises) * surprises / (surprises @ surprises)
    return _Parts(start, end, revisions, weights, weights * surprises, expected)


def contributions(
    problem: Problem, components: Sequence[Component], panel: Panel, target: str, month: int
) -> pd.Series:
    row, (first, last) = problem.panel.row(target), horizons.covering([panel], [month])
    values = problem.standardised(panel, first, last)
    with one_blas_thread():
        each = (
            prediction.project(problem, law.adapted(problem, values), values, row, [month - first])
            for law in components
        )
        weights = sum(found.weights for found in each) / len(components)
    parts = problem.scaling.std[row] * np.nansum(weights * values, axis=-1).ravel()
    level = problem.scaling.levels(np.array([month - problem.panel.first_month]))[row, 0]
    return by_series(problem.panel, np.array([level, *parts]))
