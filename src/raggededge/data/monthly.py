"""Daily and weekly series as months."""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.options import fault, option
from raggededge.data.periods import Days

HOLIDAYS = 2  # working days by which a daily series may start late in its first month


def to_months(entry: Entry, ends: Days, values: Floats) -> tuple[Ints, Floats]:
    """The complete months and their average, sum or last value. A week counts where it is dated.

    The last month is complete once no further observation is due in it.
    """
    summed, sampled = entry.aggregation == "flow", entry.aggregation in ("stock", "last")
    keep = option(entry, "incomplete")
    if keep and summed:
        raise fault(
            entry,
            "a sum over part of a month is too small. "
            "Clear the column incomplete, or set aggregation to average.",
        )
    if not len(ends):
        return periods.month_of(ends), values
    months, starts, counts = np.unique(
        periods.month_of(ends), return_index=True, return_counts=True
    )
    if sampled:
        figures = values[starts + counts - 1]
    else:
        figures = np.add.reduceat(values, starts) / (1 if summed else counts)
    before, after = _neighbours(entry, ends)
    complete = np.ones(len(months), dtype=bool)
    if not keep:
        complete[0] &= sampled or periods.month_of(before) < months[0]
        complete[-1] &= periods.month_of(after) > months[-1]
    if summed and entry.frequency == "W":
        earlier = (ends[starts] - periods.month_end(months - 1) - 1).astype(int) // 7
        later = (periods.month_end(months) - ends[starts]).astype(int) // 7
        complete &= counts > earlier + later
    return months[complete], figures[complete]


def _neighbours(entry: Entry, ends: Days) -> tuple[np.datetime64, np.datetime64]:
    """The days on which an observation was due before the first, and is due after the last."""
    if entry.frequency == "W":
        return ends[0] - 7, ends[-1] + 7
    if not np.is_busday(ends[-14:]).all():
        return ends[0] - 1, ends[-1] + 1
    slack = 0 if entry.aggregation == "flow" else HOLIDAYS
    return np.busday_offset(ends[0], -1 - slack, "forward"), np.busday_offset(ends[-1], 1)
