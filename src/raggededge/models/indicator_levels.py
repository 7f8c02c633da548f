"""A series' level beside its change, for a model to choose from.

A survey's level says what its change does not. The level is the running sum of the changes, so it
is known whenever they are, and news can name the user's series once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.models.news import Impact, News, released, revised
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted
from raggededge.models.scaling import row_variances, zero_filled
from raggededge.models.storage import Stored

LEVEL_OF = "level_of"  # the key in a level's entry that names its series
# A level whose change has less than this share of its variance is too close to a trend.
LEAST_VARIANCE_SHARE = 0.03
LEAST_MONTHS = 24


def fit_with_levels(fit: Callable[[Panel], Fitted], panel: Panel, target: str) -> Fitted:
    """`fit` gets the panel with the levels of those monthly `diff` series that do not trend."""
    counts = (~np.isnan(panel.matrix)).sum(axis=1)
    rows = [
        row
        for row, entry in enumerate(panel.entries)
        if (entry.panel_frequency, entry.transform) == ("M", "diff")
        and entry.series != target
        and _level_name(entry.series) not in panel.series
        and counts[row] >= LEAST_MONTHS
    ]
    changes = panel.matrix[rows]
    levels = _summed(changes)
    kept = row_variances(changes) > LEAST_VARIANCE_SHARE * row_variances(levels)
    added = [_level_entry(panel.entries[row]) for row in np.array(rows, dtype=int)[kept]]
    matrix = np.vstack([panel.matrix, levels[kept]])
    inner = fit(replace(panel, entries=(*panel.entries, *added), matrix=matrix))
    sources = {_source(entry) for entry in inner.panel.entries}
    if sources == set(inner.panel.series):
        return inner
    return WithLevels(inner, panel.select(n for n in panel.series if n in sources).trimmed())


@dataclass(frozen=True, eq=False, repr=False)
class WithLevels(Fitted):
    """A fit that uses levels, seen in terms of the user's series."""

    kind: ClassVar[str] = "levels"

    inner: Fitted
    sample: Panel

    def __repr__(self) -> str:
        return repr(self.inner)

    @property
    def panel(self) -> Panel:
        return self.sample

    def covers(self, series: str) -> bool:
        return self.inner.covers(series)

    def expanded(self, panel: Panel) -> Panel:
        """In the inner fit's series."""
        entries, first = self.inner.panel.entries, self.sample.first_month
        sources, span = self._sources.values(), (min(first, panel.first_month), panel.last_month)
        values, rows = panel.aligned(sources, *span), [LEVEL_OF in e.extra for e in entries]
        # The sum begins where the sample's did, though this panel may begin earlier or later.
        changes, earlier = values[rows], panel.first_month - span[0]
        changes[:, :earlier] = self.sample.aligned(sources, *span)[rows, :earlier]
        levels = _summed(changes)
        before = np.nansum(changes[:, : first - span[0]], axis=1, keepdims=True)
        values[rows] = levels - before
        return replace(panel, entries=entries, matrix=values[:, earlier:])

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        return self.inner.predict(self.expanded(panel), target, months)

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        """A level's impact goes to the release or the revision of the series that moved it."""
        found = self.inner.explain(self.expanded(old), self.expanded(new), target, month)
        rows: dict[str, list[Impact]] = {}
        for row in map(Impact._make, found.impacts.itertuples(index=False)):
            rows.setdefault(self._sources.get(row.series, ""), []).append(row)
        first, last = min(old.first_month, new.first_month), max(old.last_month, new.last_month)
        before, after = (panel.aligned(self.sample.series, first, last) for panel in (old, new))
        impacts = rows.pop("", [])
        for name, parts in rows.items():
            i = self.sample.row(name)
            impacts += _merged(self.sample.entries[i], parts, before[i], after[i], first)
        return News.of(found.old, found.new, impacts)

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        parts = self.inner.decompose(self.expanded(panel), target, month)
        return parts.rename(index=self._sources).groupby("series", sort=False).sum()

    def underlying(self, panel: Panel) -> tuple[Fitted, Panel]:
        return self.inner.underlying(self.expanded(panel))

    def monthly_signal(self, panel: Panel, target: str, last: int) -> Floats:
        return self.inner.monthly_signal(self.expanded(panel), target, last)

    def stored(self) -> Stored:
        return Stored.of(self.sample, {"kind": self.kind}, parts={"inner": self.inner.stored()})

    def _usual_target(self) -> str | None:
        return self.inner._usual_target()

    @cached_property
    def _sources(self) -> dict[str, str]:
        """The user's series behind each of the inner fit's."""
        return {entry.series: _source(entry) for entry in self.inner.panel.entries}


def _merged(
    entry: Entry, parts: list[Impact], old: Floats, new: Floats, first: int
) -> list[Impact]:
    """The rows of a series and of its level, as those of the series alone."""
    if all(part.series == entry.series for part in parts):
        return parts
    columns = np.flatnonzero(released(old, new))
    rows = {(part.series == entry.series, part.period): part for part in parts}
    labels = [periods.label(first + column, "M") for column in columns.tolist()]

    def figures(of_change: bool) -> Floats:
        """Surprises and weights, by release."""
        found = (rows.get((of_change, label)) for label in labels)
        pairs = [(row.actual - row.expected, row.weight) if row else (0, 0) for row in found]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    (surprises, weights), (level_surprises, level_weights) = figures(True), figures(False)
    merged = []
    # A change is part of its own month's level and of every later one.
    steps, lasting = np.diff(level_surprises, prepend=0), level_weights[::-1].cumsum()[::-1]
    for k, (column, label) in enumerate(zip(columns.tolist(), labels, strict=True)):
        if not (same := [rows[key] for key in ((True, label), (False, label)) if key in rows]):
            continue
        expected = new[column] - (surprises if (True, label) in rows else steps)[k]
        impact = weights[k] * surprises[k] + lasting[k] * steps[k]
        if np.isnan(impact):  # The model takes the changes one at a time.
            impact = sum(part.impact for part in same)
        effect = weights[k] + lasting[k], impact
        merged.append(Impact.release(entry, first + column, new[column], expected, *effect))
    rest = sum(part.impact for part in parts if part.kind == "revision")
    if revised(old, new).any() or not merged:
        return [*merged, Impact.revision(entry, rest)]
    # A value that fills a hole moves all later levels.
    return [merged[0]._replace(impact=merged[0].impact + rest), *merged[1:]]


def _summed(changes: Floats) -> Floats:
    return np.where(np.isnan(changes), np.nan, zero_filled(changes).cumsum(axis=1))


def _level_name(name: str) -> str:
    return f"{name} (level)"


def _level_entry(entry: Entry) -> Entry:
    series, name = _level_name(entry.series), _level_name(entry.label)
    return replace(
        entry, series=series, name=name, transform="level", extra={LEVEL_OF: entry.series}
    )


def _source(entry: Entry) -> str:
    return entry.extra.get(LEVEL_OF, entry.series)
