"""From dates to the months, quarters or years that they stand for."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from raggededge.arrays import Ints
from raggededge.data import periods
from raggededge.data.fiscal import fiscal_shift
from raggededge.data.periods import Days
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import Rows, joined, tidy

# Two dates say little about a series that has gaps. They do for a table with no other date.
FEWEST = 3
WEEKEND = 3  # days by which a month's first or last trading day can miss its edge


def at_frequency(rows: Rows, options: Options, labels_hold: bool = False) -> Rows:
    """Tidy rows, each series at the frequency given for it or else at that of its spacing.

    With `labels_hold`, periods written as months or quarters stay so, however they are spaced.
    """
    dates = np.sort(pd.unique(rows.days[rows.spans == 0].view(np.int64))).view("datetime64[D]")
    of_table = spacing(dates, 0, fewest=2)
    rows = tidy(joined([rows]))
    days, spans = rows.days.copy(), rows.spans.copy()

    @cache  # many series share their periods
    def span_of(packed: bytes, written: int, frequency: str) -> int:
        written_days = np.frombuffer(packed, dtype="datetime64[D]")
        distinct = np.unique(written_days)
        if not frequency:
            return max(spacing(distinct, written), 0 if written else of_table)
        span = periods.MONTHS_IN.get(frequency, 0)
        if span > written and not np.diff(periods.month_of(distinct) // span).all():
            return spacing(distinct, written)  # too frequent: left for validation to report
        return max(span, written)

    starts = np.flatnonzero(np.diff(rows.series, prepend=-1)).tolist()
    for start, stop in pairwise([*starts, len(spans)]):
        written = int(spans[start])
        if not (written and labels_hold) and (spans[start:stop] == written).all():
            frequency = options.frequency_of(rows.names[rows.series[start]])
            spans[start:stop] = span_of(days[start:stop].tobytes(), written, frequency)
    longer = spans > rows.spans
    days[longer] = _first_months(days[longer], spans[longer], fiscal_shift(options.fiscal))
    straddling = {} if options.fiscal else _straddling(rows.take((rows.spans == 0) & (spans == 3)))
    return replace(rows, days=days, spans=spans, straddling=straddling)


def _first_months(dates: Days, spans: Ints, shift: int) -> Days:
    """Of the periods that hold these dates. Fiscal ones get the fiscal year's numbering.

    A year's date counts only at either end of the fiscal year. 1 January may merely name the year.
    """
    months = periods.month_of(dates)
    at_an_end = np.isin((months - shift) % 12, (0, 11))
    months = months - shift * ((spans == 3) | ((spans == 12) & at_an_end))
    return (months // spans * spans).astype("datetime64[M]")


def _straddling(quarters: Rows) -> dict[str, str]:
    """Offices date a calendar quarter by the start of any month of it, or by its own end."""
    months = periods.month_of(quarters.days)
    closing = (periods.month_end(months) - quarters.days).astype(int) <= WEEKEND
    found: dict[str, str] = {}
    for place, option in enumerate(("ends October", "ends November")):
        others = quarters.series[~closing | (months % 3 != place)]
        found |= {quarters.names[k]: option for k in np.setdiff1d(quarters.series, others).tolist()}
    return found


def spacing(days: Days, written: int, fewest: int = FEWEST) -> int:
    """The months that each of these sorted, distinct dates stands for; 0 if only for itself."""
    if len(days) < fewest:
        return written
    months = periods.month_of(days)
    gaps = np.diff(months)
    if not written and not (gaps.all() and _one_place_in_month(days)):
        return 0
    for span in (12, 3):
        if not (gaps % span).any() and np.median(gaps) < 2 * span:
            return span
    return max(written, 1)


def _one_place_in_month(days: Days) -> bool:
    since_start = (days - days.astype("datetime64[M]")).astype(int)
    until_end = (periods.month_end(periods.month_of(days)) - days).astype(int)
    if not since_start.any() or not until_end.any():
        return True
    if len(days) >= 2 * FEWEST and not (since_start * until_end).any():
        return True  # first days in some years, and last days in others
    near_edge = min(since_start.max(), until_end.max()) <= WEEKEND
    return len(days) >= FEWEST and bool(near_edge or np.ptp(since_start) == 0)
