"""Signs that values were filled in, where none had been published."""

import numpy as np

from raggededge.arrays import Floats
from raggededge.data.patterns import Pattern
from raggededge.data.transforms import lagged

MISSING_CODES = np.outer(
    [-1, 1], [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 99999, 999999]
).ravel()


def repeated(series: Pattern) -> int:
    """3 or 12 if each value stands for that many months in a row; else 0."""
    moves = series.calendar[np.abs(series.changes) > 0]
    for span in (12, 3):
        regular = len(moves) >= 8 and len(set(moves % span)) == 1
        if span > series.span and regular and np.median(np.diff(moves)) == span:
            return span
    return 0


def interpolated(series: Pattern) -> int:
    """3 or 12 if straight lines join values that are that many months apart; else 0."""
    bends = np.abs(series.changes - lagged(series.changes, 1))
    if (known := ~np.isnan(bends)).sum() < 24:
        return 0
    for span in (span for span in (12, 3) if span > series.span):
        sizes = np.sort(np.bincount(series.calendar[known] % span, bends[known], span))
        if sizes[:-1].sum() < 0.05 * sizes[-1] and (bends > sizes[-1] / len(bends)).sum() > 5:
            return span
    return 0


def placeholder(series: Pattern) -> float | None:
    """A number that seems to stand for a missing value: a code like -999, or zero."""
    for code in MISSING_CODES[np.isin(MISSING_CODES, series.values)]:
        others = np.abs(series.values[series.values != code])
        if len(others) >= 12 and abs(code) > 10 * others.max() > 0:
            return float(code)
    zero = series.values == 0
    if not zero.any() or not _unrounded(series.values[~zero]):
        return None
    # Zeros stand before its start or after its end, or in all months but each quarter's one.
    inside = zero[zero.argmin() : len(zero) - zero[::-1].argmin()]
    at_ends = not inside.any() and (zero[-1] or zero[:6].all())
    return 0.0 if at_ends or len(set(series.months[~zero] % 3)) == 1 == series.span else None


def frozen(series: Pattern) -> bool:
    """Whether it has stood still of late, for much longer than it ever did."""
    moves = np.flatnonzero(np.diff(series.values))
    if len(moves) < 24 or len(moves) < 0.9 * moves[-1]:
        return False
    return bool(len(series.values) - 1 - moves[-1] > 3 * np.diff(moves).max())


def carried_forward(series: Pattern) -> bool:
    """Whether its last value is a repeat, where it has never had one."""
    moves = np.flatnonzero(np.diff(series.values))
    repeats = len(moves) and moves[-1] + 2 < len(series.values)
    return bool(repeats and _unrounded(series.values[: moves[-1] + 2]))


def _unrounded(values: Floats) -> bool:
    """Whether so many values all differ that an exact tie would be no accident."""
    return len(values) >= 60 and len(np.unique(values)) == len(values)
