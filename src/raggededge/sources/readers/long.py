"""Tables with one observation a row: plain ones, offices' downloads, and SDMX-CSV."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import Column, find, text_of, word_of
from raggededge.sources.readers.dates import parse_periods, parse_vintages, unreadable_period
from raggededge.sources.readers.frequency import at_frequency
from raggededge.sources.readers.labels import (
    Label,
    identify,
    is_text,
    moments_of,
    refuse_cycles,
    warn_of_text,
)
from raggededge.sources.readers.numbers import parse_numbers, refuse_unreadable
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import Rows, by_frequency, joined, undated
from raggededge.sources.readers.sdmx_csv import sdmx_keys
from raggededge.sources.readers.written import recognise

PLAIN = ["series", "period", "vintage", "value"]
_BOOKKEEPING = ("", "unnamed_0", "realtime_end", "realtime_end_date", "valid_to", "action")


def is_long(headings: Sequence[str]) -> bool:
    """Whether these headings are those of a long table that names its series."""
    words = _words(headings)
    named = find(words, cells.SERIES_WORDS) is not None or "obs_value" in words
    return named and None not in (find(words, cells.PERIOD_WORDS), find(words, cells.VALUE_WORDS))


def read_long(
    headings: Sequence[str],
    columns: Sequence[Column],
    options: Options,
    usual_decimal: str = ".",
    top: int = 1,
) -> Rows:
    """`top` is the row number of the first observation, for messages."""
    words = _words(headings)
    period_at, value_at = find(words, cells.PERIOD_WORDS), find(words, cells.VALUE_WORDS)
    assert period_at is not None and value_at is not None
    days, spans = parse_periods(columns[period_at], options.date_order, options.fiscal)
    dated = ~np.isnat(days)

    def numbers(column: Column) -> Floats:
        def place(row: int, _: int) -> str:
            return f"row {top + row}"

        figures = np.asarray(column)[:, None]
        if figures.dtype.kind in "fiu":
            values, unreadable = figures.astype(float), np.isinf(figures)
        else:
            figures = figures.astype(object)
            values, unreadable = parse_numbers(figures, options.decimal, usual_decimal, place)
        refuse_unreadable(figures, unreadable & dated[:, None], place)
        return values[:, 0]

    if usual_decimal == ".":
        _refuse_split_numbers(headings, columns, value_at, dated, top)
    values = numbers(columns[value_at])
    stray = ~dated & ~np.isnan(values)
    if stray.any() and (stray := stray & ~_closing_totals(columns, dated)).any():
        row = int(stray.argmax())
        raise unreadable_period(np.asarray(columns[period_at])[row], f"row {top + row}")

    kept = columns if dated.all() else [column[dated] for column in columns]
    values, days, spans = values[dated], days[dated], spans[dated]
    vintages = undated(len(values))
    if (vintage_at := find(words, cells.VINTAGE_WORDS)) is not None:
        vintages = parse_vintages(kept[vintage_at], options.date_order)
    if "action" in words and "valid_to" in words:
        # The ECB's history is a change log, in which a deletion is dated by VALID_TO alone.
        actions = pd.Series(kept[words.index("action")]).astype(str).str.strip().str.lower()
        deleted = actions.isin(["delete", "d"]).to_numpy()
        ended = parse_vintages(kept[words.index("valid_to")][deleted], options.date_order)
        vintages[deleted], values[deleted] = ended, np.nan

    others = [
        k
        for k, word in enumerate(words)
        if k not in (period_at, value_at, vintage_at) and word not in _BOOKKEEPING
    ]
    others = [k for k in others if len(values) < 4 or not _counts_rows(words[k], kept[k])]
    keys = sdmx_keys(headings, words, kept, period_at) if "obs_value" in words else None
    if keys is None:
        labels = [Label(headings[k], kept[k]) for k in others]
        key = None if "obs_value" in words else find([words[k] for k in others], cells.SERIES_WORDS)
        moments = moments_of(days, spans, vintages) if len(labels) != 1 or key is None else spans
        keys = identify(labels, key, moments, spans)
        refuse_cycles(labels, keys, spans, options)
        units = [k for k in keys.varying if cells.is_unit(words[others[k]])]
        warn_of_text([labels[k] for k in keys.varying if k in units or is_text(labels[k].column)])
    names = [options.series] if keys.names == [""] and not keys.chosen else keys.names
    if "" in names and (nameless := (keys.series == names.index("")) & ~np.isnan(values)).any():
        row = top + int(np.flatnonzero(dated)[nameless.argmax()])
        raise RaggedEdgeError(f"The value in row {row} has no series. Name it in every row.")
    parts = [Rows(names, keys.series, days, spans, vintages, values, keys.aliases)]
    for k in (others[k] for k in keys.varying if _is_measure(words[others[k]], kept[others[k]])):
        try:
            more = [f"{name} {headings[k]}" for name in names]
            parts.append(replace(parts[0], names=more, values=numbers(columns[k])[dated]))
        except RaggedEdgeError as error:
            warn(f"The column {headings[k]!r} was left out. {error}")
    rows = joined(parts) if len(parts) > 1 else parts[0]
    # What `raggededge read` prints must read back the same.
    printed = sorted(words) == sorted(PLAIN) and 6 not in spans
    # Offices' tables, with their many columns, label a quarter by one of its months.
    labels_hold = len(others) < 3 or "obs_value" in words
    return at_frequency(rows if printed else by_frequency(rows), options, labels_hold=labels_hold)


def _words(headings: Sequence[str]) -> list[str]:
    """SDMX may follow a code with its label, as in "TIME_PERIOD: Time period"."""
    return [word_of(re.sub(r"^([A-Z_]+): ?.+", r"\1", heading)) for heading in headings]


def _closing_totals(columns: Sequence[Column], dated: np.ndarray) -> np.ndarray:
    """Which rows, below the last period, sum up the table. A series may be called "Total" too."""
    totals, end = np.zeros(len(dated), dtype=bool), np.flatnonzero(dated).max(initial=-1) + 1
    for column in map(np.asarray, columns):
        words = {cell for cell in column[end:] if cells.is_total(cell)}
        if words and (words := words - set(column[dated])):
            totals[end:] |= [cell in words for cell in column[end:]]
    return totals


def _counts_rows(word: str, column: Column) -> bool:
    counted = bool(cells.COUNTER.fullmatch(word))
    return counted and len(pd.unique(column)) == len(column) and not is_text(column)


def _refuse_split_numbers(
    headings: Sequence[str], columns: Sequence[Column], value_at: int, dated: np.ndarray, top: int
) -> None:
    """Between commas, 1,200 without quotes makes two cells, and a row longer than the header."""
    width = max(k for k, heading in enumerate(headings) if heading) + 1
    if width == len(columns):
        return
    for row in np.flatnonzero(dated & (np.asarray(columns[width]) != "")).tolist():
        number = ",".join(
            text_of(np.asarray(column)[row]) for column in columns[value_at : value_at + 2]
        )
        if re.fullmatch(r"[-+]?(\d+(\.\d{3})*,\d+|\d{1,3},\d{3}\.\d+)", number):
            raise RaggedEdgeError(
                f"Row {top + row} has more cells than the header, and {number} may be one number. "
                "Quote numbers that hold a comma, or give the last column a heading."
            )


def _is_measure(word: str, column: Column) -> bool:
    """Whether a column that changes within a series holds further values."""
    sample = [cell for cell in pd.unique(column)[:20] if text_of(cell)]
    dates = all(map(recognise, sample)) or cells.heads_periods(word)
    return not (dates or is_text(column) or cells.is_remark(word))
