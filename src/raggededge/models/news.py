"""The one news routine: why a nowcast changed between two panels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from raggededge.core.compiled import Floats, one_blas_thread
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.models import nowcast
from raggededge.models.problem import Component, Problem

if TYPE_CHECKING:
    from raggededge.models.fit import Fit

LABELS = ["kind", "series", "name", "group", "period"]
COLUMNS = [*LABELS, "actual", "expected", "weight", "impact"]


@dataclass(frozen=True)
class News:
    """The impacts sum to `new - old`. A release's impact is weight × (actual - expected)."""

    old: float
    new: float
    impacts: pd.DataFrame

    def by(self, column: str) -> pd.Series:
        """Impacts summed by `series`, `name`, `group` or `kind`, the largest first."""
        labels = self.impacts[column].mask(self.impacts[column] == "", self.impacts["kind"])
        sums = self.impacts["impact"].groupby(labels).sum()
        return sums.sort_values(key=abs, ascending=False, kind="stable")

    def ending_at(self, new: float) -> "News":
        """With what remains to `new` put down to re-estimation."""
        row = pd.DataFrame([_remainder("re-estimation", new - self.new)], columns=COLUMNS)
        return News(self.old, new, pd.concat([self.impacts, row], ignore_index=True))


class _Parts(NamedTuple):
    """In standardised units."""

    old: float
    new: float
    reweighting: float
    revisions: Floats  # (series,)
    weights: Floats  # (releases,)
    impacts: Floats  # (releases,)
    expected: Floats  # (releases,)


def explain(fit: "Fit", old: Panel, new: Panel, target: str, month: int) -> News:
    problem, row = fit.problem, fit.panel.row(target)
    first, last = nowcast.calendar([old, new], [month])
    before, after = (nowcast.standardised(problem, panel, first, last) for panel in (old, new))
    with one_blas_thread():
        each = [
            _split(problem, component, before, after, row, month - first)
            for component in fit.estimate.components
        ]
    parts = _Parts(*(np.mean(own, axis=0) for own in zip(*each, strict=True)))
    std, entries = problem.scaling.std, fit.panel.entries
    levels = problem.scaling.levels(np.arange(first, last + 1) - fit.panel.first_month)

    rows: list[tuple] = []
    released = np.argwhere(np.isnan(before) & ~np.isnan(after))
    for (i, t), weight, impact, expected in zip(
        released, parts.weights, parts.impacts, parts.expected, strict=True
    ):
        if len(each) > 1 and weight:
            expected = after[i, t] - impact / weight  # each draw's, by its weight
        entry, figures = entries[i], levels[i, t] + std[i] * np.array([after[i, t], expected])
        about = entry.series, entry.label, entry.group
        period = periods.label(first + t, entry.panel_frequency)
        rows.append(
            ("release", *about, period, *figures, weight * std[row] / std[i], impact * std[row])
        )
    changed = ~np.isnan(before) & ~(np.abs(after - before) < 1e-13)
    for i in np.flatnonzero(changed.any(axis=1)):
        about = entries[i].series, entries[i].label, entries[i].group
        rows.append(("revision", *about, "", *[np.nan] * 3, parts.revisions[i] * std[row]))
    if parts.reweighting:
        rows.append(_remainder("outlier weights", parts.reweighting * std[row]))
    start, end = levels[row, month - first] + std[row] * np.array([parts.old, parts.new])
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[len(LABELS) :], float))
    return News(float(start), float(end), table)


def _split(
    problem: Problem, component: Component, old: Floats, new: Floats, row: int, column: int
) -> _Parts:
    """Old data is reweighted, then cut to what still stands, then revised; then comes the news."""
    earlier, law = component.adapted(problem, old), component.adapted(problem, new)

    def project(values: Floats, own: Component = law) -> tuple[float, Floats]:
        found = nowcast.project(problem, own, values, row, [column])
        return float(found.mean[0]), found.weights[0]

    withdrawn, released = ~np.isnan(old) & np.isnan(new), np.isnan(old) & ~np.isnan(new)
    standing, revised = np.where(withdrawn, np.nan, old), np.where(released, np.nan, new)
    start, weights = project(old)
    origin = start if earlier is law else project(old, earlier)[0]
    revisions = np.zeros(len(old))
    if withdrawn.any():
        revisions -= np.where(withdrawn, weights * (old - law.expect(problem, standing)), 0).sum(1)
        weights = project(standing)[1]
    revisions += np.nansum(weights * (revised - standing), axis=1)
    end, weights = project(new)
    expected = law.expect(problem, revised)[released]
    impacts = weights[released] * (new[released] - expected)
    return _Parts(origin, end, start - origin, revisions, weights[released], impacts, expected)


def _remainder(kind: str, impact: float) -> tuple:
    return (kind, "", "", "", "", np.nan, np.nan, np.nan, impact)


def contributions(fit: "Fit", panel: Panel, target: str, month: int) -> pd.Series:
    """Each series' part of the nowcast. The mean's part has the empty name."""
    problem, row = fit.problem, fit.panel.row(target)
    first, last = nowcast.calendar([panel], [month])
    values = nowcast.standardised(problem, panel, first, last)
    with one_blas_thread():
        weights = sum(
            nowcast.project(problem, own.adapted(problem, values), values, row, [month - first])[2]
            for own in fit.estimate.components
        ) / len(fit.estimate.components)
    parts = problem.scaling.std[row] * np.nansum(weights * values, axis=-1).ravel()
    level = problem.scaling.levels(np.array([month - fit.panel.first_month]))[row, 0]
    names = pd.Index(["", *fit.panel.series], name="series")
    return pd.Series([level, *parts], names, name="contribution")
