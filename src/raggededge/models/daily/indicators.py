"""A series on the daily calendar: each value with the first and last day of its period."""

from dataclasses import dataclass, replace

import numpy as np

from raggededge.arrays import Flags, Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.history import Known
from raggededge.data.transforms import TRANSFORMS, periods_needed
from raggededge.errors import RaggedEdgeError

PERIODS_IN_YEAR = {"D": 365, "W": 52, "M": 12, "Q": 4, "A": 1}


@dataclass(frozen=True)
class Indicator:
    """Transformed values. Days count from 1 January 1970."""

    entry: Entry
    starts: Ints
    ends: Ints
    values: Floats

    @classmethod
    def of(cls, entry: Entry, known: Known, first: int | None = None) -> "Indicator":
        """The periods that begin on or after the day `first`."""
        ends = known.ends.astype(np.int64)
        if not len(ends):
            return cls(entry, ends, ends, known.values)
        starts, places = _calendar(entry, ends)
        wanted = starts >= (starts[0] if first is None else first)
        year = PERIODS_IN_YEAR[entry.frequency]
        reach = periods_needed(entry.transform, year)
        # Earlier values that no transform reads are not judged.
        used = places >= places[wanted].min(initial=places[-1]) - reach - 7 * (reach == 365)
        whole = cls(entry, starts, ends, known.values).rows(used)
        transformed = replace(whole, values=_transform(whole, places[used], year))
        return transformed.rows(wanted[used] & ~np.isnan(transformed.values))

    def rows(self, kept: Flags) -> "Indicator":
        return Indicator(self.entry, self.starts[kept], self.ends[kept], self.values[kept])

    @property
    def daily(self) -> bool:
        return self.entry.frequency == "D"

    @property
    def aggregation(self) -> str:
        """One of stock (the last day), flow (the sum of the days) and average (their mean)."""
        asked, transform = self.entry.aggregation, self.entry.transform
        if self.daily or (asked in ("stock", "last") and transform in ("level", "log")):
            return "stock"
        # A change accrues over its period, and the log of a total moves like a mean.
        return "flow" if asked == "flow" and transform == "level" else "average"

    @property
    def lengths(self) -> Ints:
        """How many days each value covers."""
        return (self.ends - self.starts) * (self.aggregation != "stock") + 1

    @property
    def weights(self) -> Floats:
        """Of each of those days in the value."""
        return 1 / self.lengths if self.aggregation == "average" else np.ones(len(self.ends))

    def earlier(self, values: Floats, lag: int) -> Floats:
        """`values` as of `lag` periods before; NaN where the series has a hole in between."""
        shifted = np.full(len(values), np.nan)
        holes = np.cumsum(np.r_[False, self.starts[1:] > self.ends[:-1] + 1]) * (not self.daily)
        shifted[lag:] = np.where(holes[lag:] == holes[: len(values)][:-lag], values[:-lag], np.nan)
        return shifted


def _calendar(entry: Entry, ends: Ints) -> tuple[Ints, Ints]:
    """Each period's first day, and its place in an unbroken run of periods."""
    if entry.frequency == "D":
        # Changes run from one business day to the next.
        return ends, ends if entry.transform.endswith("_yoy") else np.arange(len(ends))
    if entry.frequency == "W":
        gaps = np.diff(ends, prepend=ends[0] - 7)
        weeks = np.rint(gaps / 7).astype(np.int64)
        if not weeks.all():
            raise RaggedEdgeError(
                f"Series {entry.series!r} has two values in the week that ends "
                f"{ends[weeks == 0][0].astype('datetime64[D]')}. "
                "Keep one, or correct the frequency in series.csv."
            )
        # A holiday may move a week's last day.
        return ends + 1 - np.where(weeks == 1, gaps, 7), weeks.cumsum()
    span, months = periods.MONTHS_IN[entry.frequency], periods.month_of(ends.astype("M8[D]"))
    return periods.month_end(months - span).astype(np.int64) + 1, months // span


def _transform(raw: Indicator, places: Ints, year: int) -> Floats:
    entry, places = raw.entry, places - places[0]
    grid = np.full(places[-1] + 1, np.nan)
    grid[places] = raw.values
    if raw.daily:  # a year before may have been a holiday
        grid = raw.values[np.searchsorted(places, np.arange(len(grid)), "right") - 1]
    with np.errstate(all="ignore"):
        values = TRANSFORMS[entry.transform](grid, year)[places]
    faults = (raw.values <= 0) if "log" in entry.transform else np.isinf(values)
    if faults.any():
        raise RaggedEdgeError(
            f"Series {entry.series!r} has no finite {entry.transform!r} value for "
            f"{raw.ends[faults][0].astype('datetime64[D]')}, as happens at or below zero. "
            "Correct the value, or use 'diff' or 'level' in series.csv."
        )
    return values
