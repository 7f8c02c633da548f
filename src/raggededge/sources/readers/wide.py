"""Tables with one period a row and one series, or one vintage of it, a column."""

import re
import warnings
from dataclasses import replace

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.data.periods import Days
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, listing
from raggededge.sources.readers import cells, limits
from raggededge.sources.readers.cells import find, name_of, text_of, word_of
from raggededge.sources.readers.dates import parse_periods, parse_vintages
from raggededge.sources.readers.frequency import settle
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.headings import interpret, parts_of_year
from raggededge.sources.readers.long import keys_of, unreadable_period
from raggededge.sources.readers.numbers import parse_numbers, refuse_unreadable
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows, undated

_STARTS_AS_NUMBER = re.compile(r"[-+(]?[.,]?\d")


def read_wide(
    grid: Grid, header: int, when: int, columns: list[int], options: Options, axis: str = "row"
) -> Rows:
    """The `columns` below the row `header` (-1 if there is none), with periods in column `when`."""
    limits.check("series", len(columns))
    body = grid.cells[header + 1 :]
    titles = {k: name_of(grid.cells[header, k]) if header >= 0 else "" for k in [when, *columns]}
    words = [word_of(titles[k]) for k in columns]
    known = find(words, cells.VINTAGE_WORDS)
    stamps = None if known is None else body[:, columns[known]]
    if {"price", "open", "high", "low"} <= set(words):
        # Investing.com gives the close as Price, and never names the instrument.
        columns = [columns[words.index("price")]]
        titles[columns[0]] = ""
    else:
        columns = [k for k, word in zip(columns, words, strict=True) if _holds_data(word, k < when)]
    headings, figures = [titles[k] for k in columns], body[:, columns]

    def place(row: int, column: int | None = None) -> str:
        series = f" of {headings[column]!r}" if column is not None and headings[column] else ""
        return f"{axis} {header + 2 + row}{series}"

    order = options.date_order or ("mdy" if word_of(titles[when]) == "sasdate" else "")
    days, spans = parse_periods(body[:, when], order)
    dated = ~np.isnat(days)
    dotted = dated.any() and re.match(r"\d\d?\.\d\d?\.", text_of(body[dated.argmax(), when]))
    usual = grid.usual_decimal or ("," if dotted else "")
    values, unreadable = parse_numbers(figures, options.decimal, usual, place)
    filled = ~np.isnan(values)

    wordy = _wordy(figures[dated], filled[dated], unreadable[dated])
    if not (filled[dated] | unreadable[dated])[:, ~wordy].any():
        raise NoData("It holds periods but no values. Download or save it again.")
    used = ~wordy & ((filled | unreadable)[dated].any(axis=0) | [bool(h) for h in headings])
    refuse_unreadable(figures, unreadable & dated[:, None] & used, place)
    first, last = np.flatnonzero(dated)[[0, -1]]
    for row in np.flatnonzero(~dated & (filled | unreadable)[:, used].any(axis=1)).tolist():
        label, inside = text_of(body[row, when]), first < row < last
        # Above and below the periods stand code rows, units and totals, which have no digits.
        if filled[row, used].any():
            if inside or re.search(r"\d", label) or (row > last and not label):
                raise unreadable_period(label, place(row))
        elif (
            inside
            and label
            and unreadable[row, used].all()
            and list(map(name_of, figures[row])) != headings
        ):
            raise RaggedEdgeError(
                f"A second table seems to start in {place(row)}. Move it to another sheet or file."
            )
    names = [heading for heading, use in zip(headings, used, strict=True) if use]
    if "" in names and len(names) > 1:
        raise RaggedEdgeError(
            f"Column {np.array(columns)[used][names.index('')] + 1} has values but no heading. "
            "Name every series in a header row, and quote numbers that hold the delimiter."
        )

    if (spans[dated] == 12).all() and (parts := parts_of_year(names)):
        return _calendar(days[dated], values[dated][:, used], parts, options)
    names, vintages = interpret(names, bool((spans[dated] == 3).all()), options)
    days, spans, values = days[dated], spans[dated], values[dated][:, used]
    height, width = values.shape
    rows = Rows(
        names,
        np.repeat(np.arange(width), height),
        np.tile(days, width),
        np.tile(spans, width),
        np.repeat(vintages, height),
        values.T.ravel(),
    )
    if stamps is not None:
        rows = replace(rows, vintages=np.tile(parse_vintages(stamps[dated], order), width))
    labels = [k for k in np.flatnonzero(wordy) if not cells.is_remark(word_of(headings[k]))]
    if labels and len(np.unique(days)) < height:
        rows = _by_label(rows, [figures[dated, k] for k in labels])
    elif skipped := [repr(headings[k]) for k in labels if headings[k]]:
        message = f"The column {listing(skipped)} holds text and no numbers, and was left out."
        warnings.warn(message, RaggedEdgeWarning, stacklevel=2)
    return settle(rows, options, labels_hold="\\" in titles[when])


def _calendar(years: Days, values: Floats, parts: dict[int, int], options: Options) -> Rows:
    """One series, with a row for each year and a column for each month or quarter."""
    months = years.astype("datetime64[M]")[:, None] + np.array(list(parts.values()))
    count, days = months.size, months.astype("datetime64[D]").ravel()
    series, spans = np.zeros(count, dtype=np.int64), np.full(count, 12 // len(parts))
    figures = values[:, list(parts)].ravel()
    return Rows([options.series], series, days, spans, undated(count), figures)


def _holds_data(word: str, before_periods: bool) -> bool:
    row_numbers = before_periods and word in ("", "unnamed_0")  # as pandas and R write them
    return not (row_numbers or word in cells.VINTAGE_WORDS or word.startswith("realtime_end"))


def _wordy(figures: np.ndarray, filled: np.ndarray, unreadable: np.ndarray) -> np.ndarray:
    """Which columns hold words, and nothing that may be meant as a number."""
    wordy = np.asarray(unreadable.any(axis=0) & ~filled.any(axis=0))
    for column in np.flatnonzero(wordy):
        distinct = set(figures[unreadable[:, column], column])
        wordy[column] = not all(_STARTS_AS_NUMBER.match(text_of(cell)) for cell in distinct)
    return wordy


def _by_label(rows: Rows, labels: list[np.ndarray]) -> Rows:
    """Periods repeat because columns of text, such as a country, tell the series apart."""
    series, keys = keys_of(labels)
    width = len(rows.names)
    limits.check("series", width * len(keys))
    names = keys if width == 1 else [f"{name}.{key}" for name in rows.names for key in keys]
    return replace(rows, names=names, series=rows.series * len(keys) + np.tile(series, width))
