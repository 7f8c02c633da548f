"""Every value that one series ever had, and what was known of it on a given day."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.faults import DataError, clashes, wrong_frequency
from raggededge.data.fiscal import period_ends
from raggededge.data.periods import Days
from raggededge.data.sums import undo_sums

UNDATED = np.datetime64("0001-01-01")


class Known(NamedTuple):
    """One vintage of a series, in its own units and frequency."""

    ends: Days  # last day of each period, in order
    values: Floats
    timing: str  # "vintages" where release dates are real, "lags" where the catalog's stand in


@dataclass(frozen=True)
class History:
    """Rows are sorted by period, then vintage. A NaN withdraws the period's earlier value."""

    entry: Entry
    ends: Days
    vintages: Days  # UNDATED where the source gave none
    values: Floats
    by_lag: Days  # when the catalog's lag would have published each row
    first_vintage: np.datetime64

    @classmethod
    def of(
        cls, entry: Entry, ends: Days, spans: np.ndarray, vintages: Days, values: Floats
    ) -> "History":
        span = periods.MONTHS_IN.get(entry.frequency, 0)
        vintages = np.where(np.isnat(vintages), UNDATED, vintages)
        if (longer := np.flatnonzero(spans > span)).size:
            raise DataError([wrong_frequency(entry, ends[longer[0]], int(spans[longer[0]]))])
        written, ends = ends, period_ends(entry, ends)
        # Of rows that tie, a missing one goes first, so that it hides no value.
        order = np.lexsort((~np.isnan(values), vintages, ends))
        ends, vintages, values = ends[order], vintages[order], values[order]
        if found := clashes(entry, ends, written[order], spans[order], vintages, values):
            raise DataError(found)
        return cls(entry, ends, vintages, values, entry.published(ends), vintages.min())

    @classmethod
    def empty(cls, entry: Entry) -> "History":
        """Of a series that has no value yet."""
        ends = np.array(["1900-12-31"], dtype="datetime64[D]")
        return cls(entry, ends, np.array([UNDATED]), np.array([np.nan]), ends, UNDATED)

    @property
    def dated(self) -> bool:
        """Whether any of its values has a real vintage."""
        return bool(self.vintages.max() != UNDATED)

    @property
    def complete_on(self) -> np.datetime64:
        """The first day on which all of it was known."""
        days = np.where(self.vintages == UNDATED, self.by_lag, self.vintages)
        return days.max()

    @property
    def release_days(self) -> Days:
        """The days on which `known` may change."""
        days = self.known_from(self.ends, self.vintages)
        return np.union1d(days, self.vintages[self.vintages != UNDATED])

    def known(self, as_of: np.datetime64 | None) -> Known:
        """Before its first vintage, a series is that vintage cut by the publication lag."""
        if as_of is None:
            rows = np.ones(len(self.ends), dtype=bool)
            real = self.dated
        elif as_of < self.first_vintage:
            rows, real = (self.vintages == self.first_vintage) & (self.by_lag <= as_of), False
        else:
            undated = self.vintages == UNDATED
            rows = np.where(undated, self.by_lag, self.vintages) <= as_of
            real = (rows & ~undated).any()
        ends, values = self.ends[rows], self.values[rows]
        latest = ~np.isnan(values)
        latest[:-1] &= ends[1:] != ends[:-1]
        ends, values = undo_sums(self.entry, ends[latest], values[latest])
        return Known(ends, values, "vintages" if real else "lags")

    def known_from(self, ends: Days, vintages: Days) -> Days:
        """The first day on which `known` shows these rows."""
        by_lag = self.entry.published(ends)
        days = np.where(np.isnat(vintages) | (vintages == UNDATED), by_lag, vintages)
        return np.where(vintages == self.first_vintage, np.minimum(days, by_lag), days)

    def first_known(self, ends: Days) -> Days:
        """The first day on which `known` shows each of these periods."""
        days = self.known_from(self.ends, self.vintages)
        filled = ~np.isnan(self.values)
        distinct, starts = np.unique(self.ends[filled], return_index=True)
        earliest = np.minimum.reduceat(days[filled], starts)
        return earliest[np.searchsorted(distinct, ends).clip(max=len(distinct) - 1)]
