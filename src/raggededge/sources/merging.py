"""The files of a dataset folder as one set of observations."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeWarning
from raggededge.sources.matching import File, Place
from raggededge.sources.readers.rows import Rows, conflicts, joined, positions_by_series, tidy


def merge(
    contents: Mapping[File, Rows],
    dates: Mapping[File, np.datetime64],
    catalog: Mapping[str, Entry],
    matches: Mapping[str, list[Place]],
) -> Rows:
    """`dates` are the vintages of the files that are named after one."""
    pieces = {
        (file, rows.names[series]): rows.take(positions)
        for file, rows in contents.items()
        for series, positions in positions_by_series(rows).items()
    }
    claimed = {place for places in matches.values() for place in places}
    sources = defaultdict(list, {series: list(places) for series, places in matches.items()})
    for place in pieces:
        if place not in claimed:
            sources[place[1]].append(place)
    calendars = defaultdict(list)
    for file, date in dates.items():
        calendars[file.parent].append(date)

    parts = []
    for series, places in sources.items():
        if series in catalog and len(places) > 1:
            places = [p for p in places if not _too_sparse(pieces[p], catalog[series])] or places
        folders = {file.parent for file, _ in places if file in dates}
        calendar = sorted({date for folder in folders for date in calendars[folder]})
        own = []
        for place in places:
            rows = replace(pieces[place], names=[series], series=0 * pieces[place].series)
            own += _as_vintage(rows, dates[place[0]], calendar) if place[0] in dates else [rows]
        if series in catalog and len(places) > 1:
            _warn_of_splice(own, series)
        parts += own
    return tidy(joined(parts))


def _as_vintage(rows: Rows, date: np.datetime64, calendar: list[np.datetime64]) -> list[Rows]:
    """The next file withdraws every value, except those that it gives again."""
    undated = np.isnat(rows.vintages)
    parts = [replace(rows, vintages=np.where(undated, date, rows.vintages))]
    if later := [day for day in calendar if day > date]:
        ended, count = rows.take(undated), undated.sum()
        vintages = np.full(count, later[0], dtype=rows.vintages.dtype)
        parts.append(replace(ended, vintages=vintages, values=np.full(count, np.nan)))
    return parts


def _too_sparse(rows: Rows, entry: Entry) -> bool:
    """Whether this is the series at a lower frequency, as FRED-QD holds those of FRED-MD."""
    gaps = np.diff(np.unique(periods.month_of(rows.days)))
    span = periods.MONTHS_IN.get(entry.frequency, 1)
    return len(gaps) >= 8 and bool(gaps.min() > span)


def _warn_of_splice(parts: list[Rows], series: str) -> None:
    """Files without a date that disagree with the last vintage: neither says which is newer."""
    if len({bool(np.isnat(part.vintages).all()) for part in parts}) < 2:
        return
    rows = tidy(joined(parts))
    last = np.append(rows.days[1:] != rows.days[:-1], True)
    rows = rows.take(last | np.isnat(rows.vintages))
    if len(conflicts(tidy(replace(rows, vintages=np.full_like(rows.vintages, "NaT")))).values):
        warnings.warn(
            f"Series {series!r} has different values in a file with vintages and in one without. "
            "The vintages prevail. Name the other file after its date, or remove it.",
            RaggedEdgeWarning,
            stacklevel=2,
        )
