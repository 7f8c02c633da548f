"""Why a nowcast changed between two panels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Flags, Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.errors import unknown
from raggededge.models.summary import Summary
from raggededge.settings import Count, checked

LABELS = ["kind", "series", "name", "group", "period"]
COLUMNS = [*LABELS, "actual", "expected", "weight", "impact"]


class Impact(NamedTuple):
    """One row of `News.impacts`."""

    kind: str
    series: str = ""
    name: str = ""
    group: str = ""
    period: str = ""
    actual: float = np.nan
    expected: float = np.nan
    weight: float = np.nan
    impact: float = 0.0

    @classmethod
    def release(cls, entry: Entry, month: int, *figures: float) -> "Impact":
        """`figures` are the actual and the expected value, the weight and the impact."""
        period = periods.label(month, entry.panel_frequency)
        return cls("release", entry.series, entry.label, entry.group, period, *figures)

    @classmethod
    def revision(cls, entry: Entry, impact: float) -> "Impact":
        return cls("revision", entry.series, entry.label, entry.group, impact=impact)


@dataclass(frozen=True)
class News:
    """A change in a nowcast, split into impacts that sum to `new - old`."""

    old: float
    new: float
    impacts: pd.DataFrame

    @classmethod
    def of(cls, old: float, new: float, impacts: list[Impact]) -> "News":
        table = pd.DataFrame(impacts, columns=COLUMNS)
        return cls(float(old), float(new), table.astype(dict.fromkeys(COLUMNS[5:], float)))

    def by(self, column: str) -> pd.Series:
        """Impacts summed by `series`, `name`, `group` or `kind`, the largest first."""
        if column not in LABELS:
            raise unknown("column to sum the news by:", column, LABELS)
        labels = self.impacts[column].mask(self.impacts[column] == "", self.impacts["kind"])
        sums = self.impacts["impact"].groupby(labels).sum()
        return sums.sort_values(key=abs, ascending=False, kind="stable")

    def plot(self, by: str = "name", *, most: int = 12, ax: Any = None) -> Any:
        """The `most` largest impacts and the sum of the rest, as bars on matplotlib axes."""
        from raggededge.models import plots

        return plots.impacts(self.by(by), self._title(), checked("most", most, Count), ax)

    def summary(self) -> Summary:
        """Every impact, the largest first, to print or to show in a notebook."""
        table = self.impacts.sort_values("impact", key=abs, ascending=False, kind="stable")
        return Summary(self._title(), {"Impacts": table.drop(columns="series").set_index("kind")})

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _title(self) -> str:
        return f"The nowcast moved from {self.old:,.2f} to {self.new:,.2f}"

    def ending_at(self, new: float, kind: str = "re-estimation", name: str = "") -> "News":
        """With what remains to `new` put down to one more cause."""
        rest = News.of(self.new, new, [Impact(kind, name=name, impact=new - self.new)])
        return News(self.old, new, pd.concat([self.impacts, rest.impacts], ignore_index=True))


def pooled(parts: Mapping[str, News], weights: Mapping[str, float]) -> pd.DataFrame:
    """Several models' impacts and weights, averaged with these weights."""
    rows = pd.concat(part.impacts.assign(share=weights[name]) for name, part in parts.items())
    # A member that explains step by step has an impact, but no weight and no expectation.
    rows["unweighted"] = rows["weight"].isna()
    rows["expecting"] = rows["share"].where(rows["expected"].notna())
    for column in ("expected", "weight", "impact"):
        rows[column] *= rows["share"]
    causes = rows.groupby(LABELS, sort=False)
    table = causes[["expected", "weight", "impact", "expecting", "unweighted"]].sum(min_count=1)
    table["actual"] = causes["actual"].first()
    table["expected"] /= table["expecting"]
    table["weight"] = table["weight"].mask(table["unweighted"] > 0)
    return table.reset_index()[COLUMNS]


def released(old: Floats, new: Floats) -> Flags:
    """The cells that only the later of two aligned panels has."""
    return np.isnan(old) & ~np.isnan(new)


def revised(old: Floats, new: Floats) -> Flags:
    """The cells of the earlier panel that the later one changes or withdraws."""
    return ~np.isnan(old) & ~(np.abs(new - old) <= 1e-13 * np.maximum(np.abs(old), 1))


def stepwise(mean: Callable[[Panel], float], old: Panel, new: Panel) -> News:
    """For any model: revisions series by series, then each release in the order of its period.

    The panels have the same series. A change without any effect gets no row.
    """
    first, last = min(old.first_month, new.first_month), max(old.last_month, new.last_month)
    values, after = (panel.aligned(new.series, first, last) for panel in (old, new))
    figures, impacts = [mean(old)], []

    def step() -> float:
        figures.append(mean(replace(new, matrix=values.copy(), first_month=first).trimmed()))
        return figures[-1] - figures[-2]

    impacts.append(Impact("later date", impact=step()))  # A model may read the date itself.
    fresh, changed = released(values, after), revised(values, after)
    for row in np.flatnonzero(changed.any(axis=1)):
        values[row, changed[row]] = after[row, changed[row]]
        impacts.append(Impact.revision(new.entries[row], step()))
    for column, row in np.argwhere(fresh.T):
        actual = values[row, column] = after[row, column]
        release = actual, np.nan, np.nan, step()
        impacts.append(Impact.release(new.entries[row], first + column, *release))
    felt = [row for row in impacts if abs(row.impact) > 1e-14 * np.abs(figures).max()]
    return News.of(figures[0], figures[-1], felt)


def stepwise_contributions(mean: Callable[[Panel], float], panel: Panel) -> pd.Series:
    """For any model: every series starts flat at its average, and gets its values in turn."""
    seen = ~np.isnan(panel.matrix)
    averages = np.nansum(panel.matrix, axis=1) / np.maximum(seen.sum(axis=1), 1)
    values = np.where(seen, averages[:, None], np.nan)
    figures = [0.0, mean(replace(panel, matrix=values.copy()))]
    for row, actual in enumerate(panel.matrix):
        values[row] = actual
        figures.append(mean(replace(panel, matrix=values.copy())))
    return by_series(panel, np.diff(figures))


def by_series(panel: Panel, parts: Floats) -> pd.Series:
    """Contributions to a nowcast's level. The first is the mean's, which has the empty name."""
    return pd.Series(parts, pd.Index(["", *panel.series], name="series"), name="contribution")
