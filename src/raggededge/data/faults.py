"""What makes a series' observations unusable, by period."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.periods import Days
from raggededge.errors import RaggedEdgeError, listing

MOST_SHOWN = 5  # periods of one series; the rest are counted
_WORDS = {0: "daily or weekly", 1: "monthly", 3: "quarterly", 12: "annual"}


class Finding(NamedTuple):
    """One thing that is wrong with a series. The message has the cause and the fix."""

    series: str
    period: str
    kind: str
    message: str

    def __str__(self) -> str:
        return f"Series {self.series!r}{self.period and ', '}{self.period}: {self.message}"


class DataError(RaggedEdgeError):
    """Every fault that was found, a line each."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__(findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def summary(findings: Iterable[Finding]) -> str:
    """A line for each message, with all the series that it is about."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding[1:]].append(finding)
    return "\n".join(
        str(group[0]).replace(repr(group[0].series), listing(repr(f.series) for f in group), 1)
        for group in groups.values()
    )


def period_label(end: np.datetime64, frequency: str) -> str:
    if frequency in periods.MONTHS_IN:
        return periods.label(int(periods.month_of(end)), frequency)
    return str(end)


def wrong_frequency(entry: Entry, end: np.datetime64, span: int) -> Finding:
    written = periods.FREQUENCY_OF.get(span, "D")
    message = (
        f"The data is {_WORDS[span]}, but its frequency is {entry.frequency}. "
        "Correct the frequency in series.csv."
    )
    return Finding(entry.series, period_label(end, written), "frequency", message)


def clashes(
    entry: Entry, ends: Days, written: Days, spans: np.ndarray, vintages: Days, values: Floats
) -> list[Finding]:
    """Periods with several values in one vintage, in rows sorted by period and vintage.

    `written` are the periods' ends before they were moved to those of the catalog's frequency.
    """
    repeats = (ends[1:] == ends[:-1]) & (vintages[1:] == vintages[:-1])
    rows = np.flatnonzero(repeats & (np.abs(values[1:] - values[:-1]) > 0))
    apart = rows[written[rows] != written[rows + 1]]
    if 2 * len(np.unique(ends[apart])) > len(np.unique(ends)):
        return [wrong_frequency(entry, written[apart[0]], int(spans[apart[0]]))]
    rows = rows[np.unique(ends[rows], return_index=True)[1]]
    found = [
        Finding(
            entry.series,
            period_label(ends[row], entry.frequency),
            "conflict",
            f"It has different values, {values[row]:.12g} and {values[row + 1]:.12g}. Keep one.",
        )
        for row in rows[:MOST_SHOWN]
    ]
    if len(rows) > MOST_SHOWN:
        rest = f"{len(rows) - MOST_SHOWN} later periods have different values too."
        found.append(Finding(entry.series, "", "conflict", rest))
    return found
