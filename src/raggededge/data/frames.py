"""Data frames of stationary series, as entries with their values by month."""

import warnings
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.faults import Finding, summary
from raggededge.data.frame_index import KINDS, closing_months, indexed
from raggededge.data.misfits import misfit
from raggededge.data.patterns import Pattern
from raggededge.data.transforms import TRANSFORMS
from raggededge.data.words import says
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, listing, unknown

FEWEST = 4  # values, to tell a column's frequency
ENDED_MONTHS = 12  # beyond its own period, behind most other series


def columns_of(
    frames: Mapping[str, Any], given_as: Mapping[Hashable, str]
) -> list[tuple[Entry, pd.Series]]:
    """Each series by closing month. `frames` are by frequency. What looks wrong draws a warning."""
    tables = {code: _numbers(frame, code) for code, frame in frames.items() if frame is not None}
    names = pd.Index([str(name) for table in tables.values() for name in table])
    if not len(names):
        raise RaggedEdgeError("The frames hold no data. Pass at least one series.")
    if twice := set(names[names.duplicated()]):
        raise RaggedEdgeError(f"The series {listing(sorted(twice))} is named twice. Rename one.")
    stated = _stated(given_as, list(names))
    columns, findings = [], list[Finding]()
    for code, table in tables.items():
        for name, given in table.items():
            frequency, column = _at_its_frequency(str(name), code, given, findings)
            columns.append((_entry(str(name), frequency, column, stated, findings), column))
    if findings := [*findings, *_ended(columns)]:
        warnings.warn(summary(findings), RaggedEdgeWarning, stacklevel=3)
    return columns


def _numbers(frame: Any, frequency: str) -> pd.DataFrame:
    kind, table = KINDS[frequency], indexed(frame, frequency)
    if not table.size:
        return pd.DataFrame()
    if frequency == "Q":  # as cut from a monthly frame, with two empty rows for each full one
        months = closing_months(table.index, "M")
        if len(set(months // 3)) < len(set(months)) and table.notna().any(axis=None):
            table = table.dropna(how="all")
    months = closing_months(table.index, frequency)
    if months.has_duplicates:
        twice = periods.label(months[months.duplicated()][0], frequency)
        raise RaggedEdgeError(
            f"The {kind} frame has several rows for {twice}. Keep one row a period and one column "
            "a series, with dates written as 2020-01-31."
        )
    try:
        if dated := list(table.select_dtypes(["datetime", "datetimetz", "timedelta"])):
            raise TypeError(f"{listing(dated)} holds times")
        numbers = table.astype(float).set_axis(months).sort_index()
    except (TypeError, ValueError) as error:
        raise RaggedEdgeError(f"The {kind} frame must hold numbers only: {error}.") from None
    if infinite := list(numbers.columns[np.isinf(numbers).any()]):
        raise RaggedEdgeError(f"The series {listing(infinite)} has infinite values. Use NaN.")
    return numbers


def _stated(given_as: Mapping[Hashable, str], names: list[str]) -> dict[str, str]:
    if not isinstance(given_as, Mapping):
        raise RaggedEdgeError("Give `given_as` by series, as in {'gdp': 'pct_yoy'}.")
    for name, transform in given_as.items():
        if str(name) not in names:
            raise unknown("series", name, names)
        if str(transform) not in TRANSFORMS:
            raise unknown("transform", transform, TRANSFORMS)
    return {str(name): transform for name, transform in given_as.items()}


def _at_its_frequency(
    name: str, frequency: str, column: pd.Series, findings: list[Finding]
) -> tuple[str, pd.Series]:
    """A column with a value every third or twelfth month is quarterly or annual."""
    seen = column.dropna()
    gaps, given = np.diff(seen.index), periods.MONTHS_IN[frequency]
    for code, span in (("A", 12), ("Q", 3)):
        if span <= given or len(seen) < FEWEST or (gaps % span).any() or np.median(gaps) > span:
            continue
        place, period = int(seen.index[0] % span), "quarter" if code == "Q" else "year"
        if place == span - 1:
            return code, seen
        if place == given - 1:
            message = f"Its values stand at the start of each {period}, and count for the whole."
            findings.append(Finding(name, "", "frequency", message))
            return code, seen.set_axis(seen.index + span - given)
        message = (
            f"It has one value a {period}, and stays {KINDS[frequency]}. "
            f"If each is for the whole {period}, move it to the {period}'s end."
        )
        findings.append(Finding(name, "", "frequency", message))
        break
    return frequency, column


def _entry(
    name: str, frequency: str, column: pd.Series, stated: Mapping[str, str], findings: list[Finding]
) -> Entry:
    seen, given_as = column.dropna(), stated.get(name, "")
    pattern = Pattern(seen.index.to_numpy(), seen.to_numpy(), periods.MONTHS_IN[frequency])
    if not given_as and len(seen) and (says("yearly", name) or pattern.year_on_year):
        given_as = "pct_yoy"
        message = (
            "It looks like growth on a year earlier, and gets the year-on-year aggregation. "
            "Say what it is with the argument `given_as`: pct_yoy, pct or level."
        )
        findings.append(Finding(name, "", "year-on-year", message))
    aggregation = "yoy" if given_as.endswith("_yoy") else ""
    extra = {"given_as": given_as} if given_as else {}
    entry = Entry(name, frequency, aggregation=aggregation, extra=extra)
    if len(seen):
        findings += misfit(entry, pattern, pattern, framed=True)
    return entry


def _ended(columns: list[tuple[Entry, pd.Series]]) -> Iterator[Finding]:
    ends = [(entry, column.last_valid_index()) for entry, column in columns if column.count()]
    # Most indicators may have ended, so the quarterly series count on their own too.
    groups = [end for _, end in ends], [end for entry, end in ends if entry.frequency == "Q"]
    usual = max((sorted(group)[len(group) // 2] for group in groups if group), default=0)
    for entry, end in ends:
        if end + periods.MONTHS_IN[entry.frequency] + ENDED_MONTHS < usual:
            message = "It ends here, long before the others. Check whether it has a successor."
            yield Finding(entry.series, periods.label(end, entry.frequency), "stale", message)
