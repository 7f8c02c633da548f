"""Stationary series on one monthly calendar, as they were known on one day."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.frames import columns_of
from raggededge.errors import RaggedEdgeError, unknown


class Levels(NamedTuple):
    """A series before its transform, as it was known, from its beginning."""

    months: Ints  # in which its periods close
    values: Floats

    def on_grid(self, span: int) -> Floats:
        """One value for every period of `span` months from the first, NaN in a gap."""
        grid = np.full((self.months[-1] - self.months[0]) // span + 1, np.nan)
        grid[(self.months - self.months[0]) // span] = self.values
        return grid


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """The transformed series by month, as known on one day.

    A quarter's or a year's value stands in its last month.
    """

    entries: tuple[Entry, ...]
    matrix: Floats  # (series, months), NaN where missing
    first_month: int  # months from January 1970
    as_of: pd.Timestamp
    timing: Mapping[str, str] = field(default_factory=dict)  # by series: "vintages" or "lags"
    levels: Mapping[str, Levels] = field(default_factory=dict)  # by series, where they are known
    # By series: what its values were divided by, to be in the base year of a fit.
    rescaled: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def from_frames(
        cls, monthly: Any, quarterly: Any = None, *, given_as: Mapping[Hashable, str] | None = None
    ) -> "Panel":
        """A panel of series that are stationary already, from pandas, polars or Arrow.

        The periods or dates are the index, or one column. `given_as` names, by series, the
        transform that it has had, such as pct_yoy.
        """
        columns = columns_of({"M": monthly, "Q": quarterly}, given_as or {})
        first = min(c.index.min() + 1 - periods.MONTHS_IN[e.frequency] for e, c in columns)
        months = pd.RangeIndex(first, max(column.index.max() for _, column in columns) + 1)
        matrix = np.array([column.reindex(months) for _, column in columns])
        filled = months[~np.isnan(matrix).all(axis=0)]
        as_of = periods.month_end(filled[-1] if len(filled) else first)
        return cls(tuple(entry for entry, _ in columns), matrix, int(first), pd.Timestamp(as_of))

    def __repr__(self) -> str:
        span = f"{periods.label(self.first_month, 'M')} to {periods.label(self.last_month, 'M')}"
        return f"Panel({len(self.entries)} series, {span}, as of {self.as_of:%Y-%m-%d})"

    @cached_property
    def series(self) -> tuple[str, ...]:
        return tuple(entry.series for entry in self.entries)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.series)}

    @property
    def last_month(self) -> int:
        return self.first_month + self.matrix.shape[1] - 1

    @property
    def frame(self) -> pd.DataFrame:
        """The values by month and series."""
        months = periods.index(np.arange(self.first_month, self.last_month + 1))
        return pd.DataFrame(self.matrix.T, index=months, columns=list(self.series), copy=True)

    def row(self, series: Hashable) -> int:
        """A frame's column is found by its own name too, be that a number or a tuple."""
        if (row := self._rows.get(str(series))) is None:
            raise unknown("series", series, self.series)
        return row

    def entry(self, series: Hashable) -> Entry:
        return self.entries[self.row(series)]

    def trimmed(self) -> "Panel":
        """Without the empty months at either end, which only other series brought about."""
        filled = np.flatnonzero(~np.isnan(self.matrix).all(axis=0))
        if not len(filled) or filled[-1] - filled[0] + 1 == self.matrix.shape[1]:
            return self
        matrix = self.matrix[:, filled[0] : filled[-1] + 1]
        return replace(self, matrix=matrix, first_month=self.first_month + int(filled[0]))

    def select(self, series: Iterable[str]) -> "Panel":
        """These series only, in this order."""
        rows = [self.row(name) for name in ([series] if isinstance(series, str) else series)]
        return replace(self, entries=tuple(self.entries[i] for i in rows), matrix=self.matrix[rows])

    def aligned(self, series: Iterable[str], first_month: int, last_month: int) -> Floats:
        """Values of these series and months, NaN where the panel has none."""
        rows = [self._rows.get(str(name), -1) for name in series]
        values = np.full((len(rows), last_month - first_month + 1), np.nan)
        start, stop = max(first_month, self.first_month), min(last_month, self.last_month) + 1
        if start < stop:
            held = self.matrix[:, start - self.first_month : stop - self.first_month]
            values[:, start - first_month : stop - first_month] = held.take(rows, axis=0)
            if -1 in rows:
                values[np.array(rows) < 0] = np.nan
        return values


def checked_panel(given: object) -> Panel:
    if not isinstance(given, Panel):
        raise RaggedEdgeError(
            f"Give a Panel, not a {type(given).__name__}. "
            "Make one with data.panel() or Panel.from_frames()."
        )
    return given
