"""The checks of one series, on its latest vintage."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.derived import Derived
from raggededge.data.faults import Finding, period_label
from raggededge.data.fiscal import straddles
from raggededge.data.formula import calls, parse
from raggededge.data.history import History, Known
from raggededge.data.misfits import misfit
from raggededge.data.options import SWITCHES, option
from raggededge.data.patterns import Pattern
from raggededge.data.prepare import levels_of, prepare, transformed
from raggededge.errors import RaggedEdgeError

DAYS_IN = {"D": 1, "W": 7, "M": 31, "Q": 92, "A": 366}
GRACE_DAYS = 62  # how long a release may be overdue
FEWEST_MOVES = 12  # to tell what is usual for a series


def doubts(entry: Entry, known: Known) -> list[Finding]:
    """What deserves a second look, in a series that can be prepared."""
    if spacing := list(_spacing(entry, known)):
        return spacing
    levels = levels_of(entry, known)
    if not len(levels.months):
        return []
    if entry.frequency == entry.panel_frequency:
        known = known._replace(ends=periods.month_end(levels.months), values=levels.values)
    span, signs = periods.MONTHS_IN[entry.panel_frequency], list(_signs(entry, known))
    modelled = Pattern(levels.months[:0], levels.values[:0], span)
    with suppress(RaggedEdgeError):  # The bad value may lie before the sample's start.
        modelled = Pattern(*transformed(entry, levels, None), span)
    misfits = misfit(entry, Pattern(*levels, span), modelled)
    if misfits and misfits[0].kind in ("year-to-date", "merged"):
        return misfits  # which explain its jumps and zeros
    return [*_unit_breaks(entry, known), *signs, *([] if entry.is_input else misfits)]


def straddling(entry: Entry) -> Iterator[Finding]:
    if straddles(entry):
        message = (
            "Its fiscal periods straddle the calendar's. It keeps its months and serves as an "
            "indicator, but cannot be the target."
        )
        yield Finding(entry.series, "", "fiscal", message)


def preparation_faults(entry: Entry, known: Known) -> Iterator[Finding]:
    """Earlier values may lie before the sample's start, so only the last few are tried."""
    recent = int(periods.month_of(known.ends[-1])) - 12
    try:
        for column in SWITCHES:
            option(entry, column)
        straddles(entry)
        months, _ = prepare(entry, known, recent)
    except RaggedEdgeError as error:
        message = str(error).removeprefix(f"series.csv, series {entry.series!r}: ")
        yield Finding(entry.series, "", "preparation", message)
        return
    if not len(months) and (apart := _days_apart(entry, known)):
        message = (
            f"Its values are about {apart} days apart, so at the frequency {entry.frequency} "
            f"none has a {entry.transform!r} value. Correct the frequency in series.csv."
        )
        yield Finding(
            entry.series, period_label(known.ends[-1], entry.frequency), "frequency", message
        )


def _days_apart(entry: Entry, known: Known) -> int:
    """The usual gap between values, if the frequency does not allow it; else 0."""
    if len(known.ends) < 4:
        return 0
    gap, due = int(np.median(np.diff(known.ends).astype(int))), DAYS_IN[entry.frequency]
    return 0 if due / 2 < gap < max(2 * due, 5) else gap


def _spacing(entry: Entry, known: Known) -> Iterator[Finding]:
    if apart := _days_apart(entry, known):
        message = (
            f"Its values are about {apart} days apart, but its frequency is {entry.frequency}. "
            "Check the frequency in series.csv."
        )
        yield Finding(entry.series, "", "frequency", message)


def _unit_breaks(entry: Entry, known: Known) -> Iterator[Finding]:
    """A steady series that changes by an order of magnitude, or one step that dwarfs all others."""
    values = known.values
    if len(values) <= FEWEST_MOVES:
        return
    steps = np.abs(np.diff(values))
    ranked = np.sort(steps)
    if values.min() > 0:
        moves = np.abs(np.diff(np.log(values)))
        usual = np.quantile(moves, 0.9, method="lower")
        lone = (moves > 0.1) & (steps > 10 * ranked[-2]) & (ranked[-2] > 0)
        rows = np.flatnonzero(((usual < 0.1) & (moves > np.log(8))) | lone)
        # After a slip a series goes on as before, and after a real shock it stays unsettled.
        unsettled = (moves > max(3 * usual, 0.1)) & (moves < np.log(8))
        rows = rows[[unsettled[row + 1 : row + 5].sum() < 2 for row in rows]]
    else:
        # A series that crosses zero has no ratios, but a change of unit scales all that follows.
        size = np.lib.stride_tricks.sliding_window_view(np.abs(values), FEWEST_MOVES // 2)
        low, high, width = size.min(axis=1), size.max(axis=1), size.shape[1]
        up = (low[width:] > 50 * high[:-width]) & (low[:-width] > 0)
        down = (low[:-width] > 50 * high[width:]) & (low[width:] > 0)
        rows = np.flatnonzero(up | down) + width - 1
    for row in rows:
        message = (
            f"It jumps from {values[row]:g} to {values[row + 1]:g}. "
            "Check for a typing error, or a change of unit or base year."
        )
        period = period_label(known.ends[row + 1], entry.frequency)
        yield Finding(entry.series, period, "unit-break", message)


def _signs(entry: Entry, known: Known) -> Iterator[Finding]:
    monthly = entry.frequency == entry.panel_frequency
    if monthly and "log" in entry.transform and (rows := np.flatnonzero(known.values <= 0)).size:
        message = (
            f"It is {known.values[rows[-1]]:g}, so {entry.transform!r} cannot take the log. "
            "Start the sample after this period, or use 'diff' in series.csv."
        )
        period = period_label(known.ends[rows[-1]], entry.frequency)
        yield Finding(entry.series, period, "not-positive", message)


def last_update(history: History | Derived, known: Known) -> np.datetime64:
    return history.vintages.max() if history.dated else history.entry.published(known.ends[-1:])[0]


def staleness(entry: Entry, known: Known, today: np.datetime64) -> Iterator[Finding]:
    if span := periods.MONTHS_IN.get(entry.frequency):
        following = periods.month_end(periods.month_of(known.ends[-1:]) + span)
    else:
        following = known.ends[-1:] + DAYS_IN[entry.frequency]
    due = entry.published(following)[0]
    if due + GRACE_DAYS < today:
        message = (
            f"It ends here, though the next value was due by {due}. "
            "Check whether it has a successor, or correct its lag in series.csv."
        )
        yield Finding(entry.series, period_label(known.ends[-1], entry.frequency), "stale", message)


def splice_gaps(entry: Entry, latest: Mapping[str, Known]) -> Iterator[Finding]:
    """Splices whose two series have no period in common."""
    for call in calls(parse(entry.formula), "splice") if entry.formula else ():
        new, old = (latest.get(name) if isinstance(name, str) else None for name in call.operands)
        if new and old and new.ends[0] > old.ends[-1]:
            message = (
                f"{call.operands[1]!r} ends before {call.operands[0]!r} begins, so it cannot be "
                "scaled to meet it, and is not used. Add a period that both have."
            )
            yield Finding(entry.series, "", "formula", message)
