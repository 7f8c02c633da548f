"""Observations as arrays, on their way from a file's layout to the table that users get."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.periods import Days
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.sources.readers import limits

COARSER = {3: " (quarterly)", 12: " (annual)"}
_NINES = [float("9" * count + end) for count in range(2, 10) for end in ("", ".9", ".99", ".999")]
_MISSING_CODES = [
    *(-code for code in _NINES),
    *(code for code in _NINES if code >= 9999),
    -8888,
    -7777,
]


class NoData(RaggedEdgeError):
    """A sheet or file that is no table of observations, such as a page of notes."""


class Unclear(RaggedEdgeError):
    """A table whose layout is in doubt. It need not stop the other sheets or files."""


@dataclass(frozen=True)
class Rows:
    names: Sequence[str]
    series: Ints  # positions in `names`
    days: Days  # a date, or the first day of a longer period
    spans: Ints  # the period's length in months; 0 for a date
    vintages: Days  # to the second; NaT where unknown
    values: Floats  # NaN where missing
    # Other names that the file has for a series, such as its provider's code.
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The option `fiscal` that a series seems to need, since its quarters straddle the calendar's.
    straddling: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def empty(cls) -> "Rows":
        none = np.arange(0)
        return cls([], none, none.astype("datetime64[D]"), none, undated(0), none.astype(float))

    def take(self, rows: np.ndarray) -> "Rows":
        parts = self.series, self.days, self.spans, self.vintages, self.values
        series, days, spans, vintages, values = (part[rows] for part in parts)
        return Rows(
            self.names, series, days, spans, vintages, values, self.aliases, self.straddling
        )

    def renamed(self, rows: np.ndarray, prefix: str = "", suffix: str = "") -> "Rows":
        """These rows as separate series, with longer names."""
        codes, moved = pd.factorize(self.series[rows])
        series = self.series.copy()
        series[rows] = len(self.names) + codes
        pairs = [(prefix + self.names[k] + suffix, self.names[k]) for k in moved.tolist()]
        aliases = {name: (old, *self.aliases.get(old, ())) for name, old in pairs}
        straddling = {name: self.straddling[old] for name, old in pairs if old in self.straddling}
        return replace(
            self,
            names=[*self.names, *(name for name, _ in pairs)],
            series=series,
            aliases={**self.aliases, **aliases},
            straddling={**self.straddling, **straddling},
        )


def undated(count: int) -> Days:
    return np.full(count, "NaT", dtype="datetime64[s]")


def period_codes(days: Days, spans: Ints) -> Ints:
    """One number for each period, which sorts by time: 16 times its day, plus its span."""
    return days.view(np.int64) * 16 + spans


def joined(parts: Sequence[Rows]) -> Rows:
    """All the rows, with one position for each distinct name."""
    codes, names = pd.factorize(np.array([n for part in parts for n in part.names], dtype=object))
    limits.check("series", len(names))
    offsets = np.cumsum([0, *(len(part.names) for part in parts)])
    days, spans, vintages, values = (
        np.concatenate([getattr(part, column) for part in parts])
        for column in ("days", "spans", "vintages", "values")
    )
    series = np.concatenate([codes[part.series + offsets[k]] for k, part in enumerate(parts)])
    aliases: dict[str, Sequence[str]] = {}
    for part in parts:
        aliases |= {name: (*aliases.get(name, ()), *more) for name, more in part.aliases.items()}
    straddling = {name: option for part in parts for name, option in part.straddling.items()}
    return Rows(list(names), series, days, spans, vintages, values, aliases, straddling)


def by_frequency(rows: Rows) -> Rows:
    """Years and quarters among shorter periods are series apart. Half-years are left out."""
    if not len(rows.spans) or (rows.spans.min() == rows.spans.max() != 6):
        return rows
    filled = ~np.isnan(rows.values)
    if (filled & (rows.spans == 6)).any():
        warn("Values for half-years were left out, since the models take no such periods.")
    finest = np.full(len(rows.names), 12)
    np.minimum.at(finest, rows.series[filled], rows.spans[filled])
    coarser = rows.spans > finest[rows.series]
    for span, suffix in COARSER.items():
        rows = rows.renamed(coarser & (rows.spans == span), suffix=suffix)
    return rows.take(rows.spans != 6)


def tidy(rows: Rows) -> Rows:
    """Sorted and without repeats. A missing value stays only where it withdraws an earlier one."""
    rows = rows.take(~(np.isnan(rows.values) & np.isnat(rows.vintages)))
    if (np.diff(_sort_keys(rows)) > 0).all() and not np.isnan(rows.values).any():
        return replace(rows, vintages=_dates_of(rows.vintages))
    # As integers, NaT sorts first. Of two rows that tie, the missing one comes first.
    keys = ~np.isnan(rows.values), rows.vintages.view(np.int64), _sort_keys(rows)
    rows = rows.take(np.lexsort(keys))
    dates = _dates_of(rows.vintages)
    same_day = _same_as_next(_sort_keys(rows)) & _same_as_next(dates.view(np.int64))
    replaced = ~_same_as_next(rows.vintages.view(np.int64)) | np.isnan(rows.values[:-1])
    kept = np.ones(len(dates), dtype=bool)
    kept[:-1] = ~(same_day & (replaced | _same_as_next(rows.values)))
    rows = replace(rows, vintages=dates).take(kept)
    kept = ~np.isnan(rows.values)
    kept[1:] |= _same_as_next(_sort_keys(rows)) & ~np.isnan(rows.values[:-1])
    return rows.take(kept)


def without_missing_codes(rows: Rows) -> Rows:
    """A code such as -999 is far larger than the rest of its series, or alone in being negative."""
    if not (coded := np.isin(rows.values, _MISSING_CODES)).any():
        return rows
    others = pd.Series(np.where(coded, np.nan, rows.values)).groupby(rows.series)
    low, high = (others.transform(end).to_numpy() for end in ("min", "max"))
    coded &= ~(np.abs(rows.values) <= 3 * np.fmax(high, -low)) | ((rows.values < 0) & (low >= 0))
    sure = coded & (np.abs(rows.values) > 100)  # a fall of 99.9% can be true
    for found, fate in ((sure, "were left out"), (coded & ~sure, "were kept: if so, empty them")):
        if names := [repr(rows.names[k]) for k in np.unique(rows.series[found])]:
            code = f"{rows.values[found][0]:.12g} in {listing(names)}"
            warn(f"Values such as {code} look like codes for missing values, and {fate}.")
    return tidy(replace(rows, values=np.where(sure, np.nan, rows.values)))


def conflicts(rows: Rows) -> Rows:
    """The tidy rows that give a period a second value in one vintage."""
    again = _same_as_next(_sort_keys(rows)) & _same_as_next(rows.vintages.view(np.int64))
    return rows.take(np.flatnonzero(again))


def as_frame(rows: Rows) -> pd.DataFrame:
    codes, distinct = pd.factorize(period_codes(rows.days, rows.spans))
    days = (distinct // 16).astype("datetime64[D]")
    labels = [
        periods.label(month, periods.FREQUENCY_OF[span]) if span else day
        for day, month, span in zip(
            days.astype(str).tolist(),
            periods.month_of(days).tolist(),
            (distinct % 16).tolist(),
            strict=True,
        )
    ]
    return pd.DataFrame(
        {
            "series": pd.Index(rows.names, dtype=str).take(rows.series),
            "period": pd.Index(labels, dtype=str).take(codes),
            "vintage": rows.vintages,
            "value": rows.values,
        }
    )


def positions_by_series(rows: Rows) -> dict[int, Ints]:
    return pd.Series(rows.series).groupby(rows.series).indices


def _sort_keys(rows: Rows) -> Ints:
    """One number for each series and period, which sorts by series and then by time."""
    return (rows.series.astype(np.int64) << 32) + period_codes(rows.days, rows.spans)


def _dates_of(times: Days) -> Days:
    return times.astype("datetime64[D]").astype("datetime64[s]")


def _same_as_next(column: np.ndarray) -> np.ndarray:
    return column[1:] == column[:-1]
