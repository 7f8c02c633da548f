"""A target in year-on-year growth whose levels are known: model its growth on the period before.

Three quarters of a year's growth are published already, and only this way do they count in full.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Levels, Panel
from raggededge.data.prepare import transformed
from raggededge.errors import RaggedEdgeError
from raggededge.models import horizons
from raggededge.models.fitted import Fitted
from raggededge.models.news import News, by_series
from raggededge.models.predictive import Predictive
from raggededge.models.scaling import winsorised
from raggededge.models.storage import Stored
from raggededge.models.units import Conversion
from raggededge.models.units.level_path import GROWTH_ON_THE_YEAR, Path, published_levels
from raggededge.models.units.news import news_between
from raggededge.models.units.skewed import gradient

REPORTED = "reported"  # the key of a stored header that holds the target as the catalog has it
SEASONAL_BELOW = 0.001  # p-value of equal means in every season


@dataclass(frozen=True, eq=False, repr=False)
class YearOnYearFit(Fitted):
    inner: Fitted  # of the target's log change
    kind: str  # of the model that was fitted
    target: str
    transform: str  # as the catalog has it, as is the aggregation
    aggregation: str

    def __repr__(self) -> str:
        return f"{self.inner!r}, with {self.target} as {self.transform}"

    def __getattr__(self, name: str) -> Any:
        """A family's own results, such as `factors`."""
        if name == "inner" or name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.inner, name)

    @cached_property
    def panel(self) -> Panel:
        sample = self.inner.panel
        entry = replace(
            sample.entry(self.target), transform=self.transform, aggregation=self.aggregation
        )
        return _retransformed(sample, entry)

    def covers(self, series: str) -> bool:
        return self.inner.covers(series)

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        modelled = self._inner_panel(panel)
        if target != self.target:
            return self.inner.predict(modelled, target, months)

        def forecast(hidden: list[int]) -> Predictive:
            conversion = self._conversion(modelled, hidden)
            joint = conversion.joint(partial(self.inner.predict, modelled, target))
            return conversion.linearised(joint)

        return horizons.with_published(forecast, panel, target, months)

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        before, after = self._inner_panel(old), self._inner_panel(new)
        if target != self.target:
            found = self.inner.explain(before, after, target, month)
        else:
            start, end = (self._mean_of(target, month)(panel) for panel in (old, new))
            sides = self._conversion(before, [month]), self._conversion(after, [month])
            found = news_between(start, end, *sides, self.inner.explain)
        rows = found.impacts
        # The target's own releases are shown as its users know them.
        for row in rows.index[(rows["kind"] == "release") & (rows["series"] == self.target)]:
            mean = self._mean_of(self.target, periods.last_month(rows.loc[row, "period"]))
            rows.loc[row, ["actual", "expected", "weight"]] = mean(new), mean(old), np.nan
        return found

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        """The published part of the year's growth counts as the target's own contribution."""
        modelled = self._inner_panel(panel)
        if target != self.target:
            return self.inner.decompose(modelled, target, month)
        conversion = self._conversion(modelled, [month])
        parts = by_series(panel, np.zeros(1 + len(panel.series)))
        if each := [self.inner.decompose(modelled, target, m) for m in conversion.hidden]:
            slopes = gradient(conversion, np.array([part.sum() for part in each]))[:, 0]
            parts = (pd.concat(each, axis=1).fillna(0) @ slopes).rename(parts.name)
        parts[target] = parts.get(target, 0) + self._mean_of(target, month)(panel) - parts.sum()
        return parts

    def underlying(self, panel: Panel) -> tuple[Fitted, Panel]:
        return self.inner.underlying(self._inner_panel(panel))

    def monthly_signal(self, panel: Panel, target: str, last: int) -> Floats:
        return self.inner.monthly_signal(self._inner_panel(panel), target, last)

    def stored(self) -> Stored:
        header = {"kind": self.kind, REPORTED: [self.target, self.transform, self.aggregation]}
        return Stored.of(self.panel, header, parts={"inner": self.inner.stored()})

    def _inner_panel(self, panel: Panel) -> Panel:
        if panel is self.panel:
            return self.inner.panel
        return _retransformed(panel, self.inner.panel.entry(self.target))

    def _conversion(self, modelled: Panel, months: list[int]) -> Conversion:
        units = "yoy" if self.transform == "pct_yoy" else "dlog_yoy"
        return Conversion(
            modelled, self.target, months, units, modelled.entry(self.target).panel_frequency
        )


def with_log_change(panel: Panel, target: str) -> Panel | None:
    """The panel with the target's log change, if that serves better."""
    entry = panel.entry(target)
    if entry.transform not in GROWTH_ON_THE_YEAR or entry.panel_frequency == "A":
        return None
    expected = any(other.extra.get("expects") == target for other in panel.entries)
    if expected or min(published_levels(panel, target).values(), default=0) <= 0:
        return None
    aggregation = "" if entry.aggregation == "yoy" else entry.aggregation
    changes = _retransformed(panel, replace(entry, transform="dlog", aggregation=aggregation))
    return None if _is_seasonal(changes.matrix[panel.row(target)]) else changes


def _is_seasonal(by_month: Floats) -> bool:
    """Growth on the year is often chosen because the levels are not seasonally adjusted."""
    seen = np.flatnonzero(~np.isnan(by_month))
    seasons, values = np.unique(seen % 12, return_inverse=True)[1], by_month[seen]
    between, within = seasons.max(), len(seen) - seasons.max() - 1
    if min(between, within) < 1:
        return False
    means = np.bincount(seasons, values) / np.bincount(seasons)
    rest = winsorised((values - means[seasons])[None])[0].var()
    return bool(
        fdtrc(between, within, means[seasons].var() / between * within / (rest + 1e-300))
        < SEASONAL_BELOW
    )


def _retransformed(panel: Panel, entry: Entry) -> Panel:
    """With this series under the transform of `entry`."""
    series, row = entry.series, panel.row(entry.series)
    if not (known := published_levels(panel, series)):
        raise RaggedEdgeError(
            f"This model needs the levels of {series!r}, and the panel has none. "
            "Make the panel with data.panel(), or fit again."
        )
    seen = panel.first_month + np.flatnonzero(~np.isnan(panel.matrix[row]))
    if assumed := seen[seen > max(known)].tolist():  # by a scenario
        path = Path.to(panel, series, assumed)
        known |= zip(assumed, path.levels(np.full(len(path.hidden), np.nan), assumed), strict=True)
    closing, values = np.array(list(known)), np.array(list(known.values()))
    levels = Levels(closing[~np.isnan(values)], values[~np.isnan(values)])
    months, values = transformed(entry, levels, panel.first_month)
    matrix, inside = panel.matrix.copy(), months <= panel.last_month
    matrix[row] = np.nan
    matrix[row, months[inside] - panel.first_month] = values[inside]
    entries = (*panel.entries[:row], entry, *panel.entries[row + 1 :])
    return replace(panel, entries=entries, matrix=matrix, levels={**panel.levels, series: levels})
