"""Undo the sums in which some offices publish: the year to date, and months merged into one."""

import re
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.fiscal import shift_of
from raggededge.data.month_names import month_named
from raggededge.data.options import fault
from raggededge.data.periods import Days
from raggededge.data.transforms import lagged


class Merged(NamedTuple):
    last: int  # the month of the year that holds the figure, from 0
    months: int
    summed: bool  # or else averaged


def undo_sums(entry: Entry, ends: Days, values: Floats) -> tuple[Days, Floats]:
    """Each period's figure. One that a gap leaves unknown is missing."""
    start, merged = _year_start(entry), _merged(entry)
    if (start is None and merged is None) or not len(ends):
        return ends, values
    months, span = periods.month_of(ends), periods.MONTHS_IN[entry.frequency]
    calendar = np.arange(months[0] - 12, months[-1] + 1, span)
    grid = np.full(len(calendar), np.nan)
    grid[(months - calendar[0]) // span] = values
    covered = np.ones(len(grid), dtype=int)  # the periods that each figure adds
    if merged:
        blank = np.nan_to_num(grid) == 0 if merged.summed else np.isnan(grid)
        for row in np.flatnonzero((calendar % 12 == merged.last) & ~np.isnan(grid)):
            if blank[row - merged.months + 1 : row].all():
                covered[row] = merged.months
    if start is not None:
        elapsed = (calendar - start) % 12 // span + 1
        before = np.select(
            [covered == k for k in range(1, 13)], [lagged(grid, k) for k in range(1, 13)]
        )
        grid = grid - np.where(elapsed <= covered, 0, before)
    for row in np.flatnonzero(covered > 1):
        shares = covered[row] if merged and merged.summed else 1
        grid[row - covered[row] + 1 : row + 1] = grid[row] / shares
    filled = ~np.isnan(grid)
    return periods.month_end(calendar[filled]), grid[filled]


def _year_start(entry: Entry) -> int | None:
    """The month of the year, from 0, in which its sum starts; None if it is no sum."""
    text = entry.extra.get("cumulative", "no").lower()
    if text == "no":
        return None
    if entry.frequency not in ("M", "Q"):
        raise fault(entry, "Only months and quarters can be cumulative. Clear that column.")
    if text == "yes":
        return shift_of(entry) % 12
    if not (month := month_named(text)):
        raise fault(
            entry,
            f"Cannot read cumulative {text!r}. Write yes, or the month in which the sum starts.",
        )
    return month - 1


def _merged(entry: Entry) -> Merged | None:
    if not (text := entry.extra.get("merged")):
        return None
    if entry.frequency != "M":
        raise fault(entry, "Only a monthly series can have merged months. Clear that column.")
    words = re.fullmatch(r"(\w+) ?- ?(\w+)(?: (sum|average))?", text.lower())
    first, last = map(month_named, words.groups()[:2]) if words else (0, 0)
    if not words or not first or not last or first == last:
        raise fault(
            entry,
            f"Cannot read merged {text!r}. Write Jan-Feb for a sum of these months, or "
            "'Jan-Feb average' for a rate or an index.",
        )
    return Merged(last - 1, (last - first) % 12 + 1, words[3] != "average")
