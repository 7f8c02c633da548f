"""Which columns of a table hold values, which hold labels, and which neither."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data.periods import month_of
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import filled_forward, find, like_number, text_of, word_of
from raggededge.sources.readers.labels import (
    Keys,
    Label,
    identify,
    is_constant,
    is_text,
    refuse_cycles,
    warn_of_text,
)
from raggededge.sources.readers.numbers import parse_numbers, refuse_unreadable
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData
from raggededge.sources.readers.table import Table
from raggededge.sources.readers.timelines import restates


class Columns(NamedTuple):
    """The arrays have a row for each of the table's body, and a column for each of `positions`."""

    positions: list[int]
    values: Floats
    unreadable: np.ndarray
    used: np.ndarray  # whether each holds a series' values
    empty: np.ndarray
    keys: Keys


def classify_columns(table: Table, columns: list[int], options: Options) -> Columns:
    grid, dated = table.grid, table.dated
    columns = [k for k in columns if not _is_bookkeeping(table, k)]
    above = [
        k for k in columns if grid.turned and k < table.period_at
    ]  # rows over those of the periods
    columns = columns[len(above) :]

    def place(row: int, column: int) -> str:
        title = table.titles[columns[column]] if grid.fold == 1 else ""
        return grid.row(table.first + row) + (f" of {title!r}" if title else "")

    figures = table.body[:, columns]
    dotted = re.match(r"\d\d?\.\d\d?\.", text_of(table.body[dated.argmax(), table.period_at]))
    usual_decimal = grid.usual_decimal or ("," if dotted else "")
    values, unreadable = parse_numbers(figures, options.decimal, usual_decimal, place)
    filled = ~np.isnan(values[dated])
    wordy = _wordy(figures[dated], filled, unreadable[dated], table.repeats or grid.turned)
    wordy &= ~(grid.turned & filled.any(axis=0) & (np.arange(len(columns)) > 0))
    wordy |= np.array([_gives_base(table, k) for k in columns], dtype=bool)
    empty = ~(filled | unreadable[dated]).any(axis=0)
    used = ~wordy & ~empty
    if not used.any():
        raise NoData("It holds periods but no values. Download it again, or set period_offset.")

    whole = (values[dated] == values[dated].round()).all(axis=0)
    candidates = _possible_labels(table, above, columns, wordy, used, whole)
    labels = [Label(table.titles[k], table.body[dated, k]) for k in candidates]
    labels = labels if table.repeats else _filled(labels)
    keys = _keys(table, labels)
    refuse_cycles(labels, keys, table.spans, options)
    used &= ~np.isin(columns, [k for n, k in enumerate(candidates) if n in keys.chosen])
    main = used & np.array([table.word(k) in cells.VALUE_WORDS for k in columns])
    if main.any() and wordy.any() and dated.sum() > len(keys.names):
        # Beside a column of values, numbers that never change are codes, units and the like.
        for k in np.flatnonzero(used & ~main).tolist():
            used[k] = not is_constant(figures[dated, k], keys.series)
    codes = np.array([table.word(k).endswith(("_code", "_kod")) for k in columns])
    codes[0] |= (
        main[1:].any() and table.repeats and columns[0] == 0 < table.period_at
    )  # a row's number
    used &= ~(codes & whole & (used & ~codes).any())
    refuse_unreadable(figures, unreadable & dated[:, None] & used, place)
    if not (grid.turned and table.repeats):
        texts = {*above, *compress(columns, wordy)}
        # In a few rows, a text that never changes need not be a label.
        sure = keys.chosen or main.any() or dated.sum() > 3
        left_out = keys.varying if sure else range(len(labels))
        warn_of_text([labels[n] for n in left_out if candidates[n] in texts])
    if not keys.chosen:  # labels that never change are other names of a lone series
        fixed = [
            text_of(label.column[0]) for n, label in enumerate(labels) if n not in keys.varying
        ]
        keys = keys._replace(aliases={"": [*fixed, ".".join(fixed)] if fixed else []})
    return Columns(columns, values, unreadable, used, empty, keys)


def _possible_labels(
    table: Table,
    above: list[int],
    columns: list[int],
    wordy: np.ndarray,
    used: np.ndarray,
    whole: np.ndarray,
) -> list[int]:
    """The flags say which `columns` hold words, values, and whole numbers only."""
    if table.grid.turned:  # footnotes are no labels
        leading = [*above, *compress(columns[: used.argmax()], wordy)] if table.repeats else []
        rest = [k for k in (*above, *compress(columns, wordy)) if k not in leading]
        return leading + [k for k in rest if _labels_across(table, k)]
    coded = used & whole & table.repeats  # whole numbers may be codes, except in the last column
    coded[np.flatnonzero(used)[-1]] = False
    return list(compress(columns, wordy | coded))


def _gives_base(table: Table, column: int) -> bool:
    """Whether a column gives base years. The monetary base is headed alike, but has values."""
    texts = map(text_of, table.body[table.dated, column])
    years = (re.fullmatch(r"(\D*(19|20)\d\d(\.0|[^\d.,].*)?)?", text) for text in texts)
    return cells.is_unit(table.word(column)) and all(years)


def _labels_across(table: Table, row: int) -> bool:
    """Whether a row of texts changes along the periods, as in a long table on its side."""
    texts, word = table.body[table.dated, row], table.word(row)
    named = cells.is_dimension(word) or word in cells.SERIES_WORDS or "" not in texts
    return bool(named and word and len(set(texts) - {""}) > 1 and is_text(texts))


def _is_bookkeeping(table: Table, column: int) -> bool:
    """Whether a column numbers the rows, dates them again, or gives their vintage."""
    word = table.word(column)
    if word in cells.VINTAGE_WORDS or word.startswith(("realtime_end", "unixtime", "unix_time")):
        return True
    counted = word in ("", "unnamed_0") or bool(cells.COUNTER.fullmatch(word))
    if cells.is_unit(word):
        return False
    if column > table.period_at and word not in cells.CALENDAR_WORDS and not (word and counted):
        return False
    sample = table.body[table.dated, column][:200]
    months = month_of(table.days[:200])
    years = months // 12 + 1970
    if not all(text_of(cell).removesuffix(".0").isdecimal() for cell in sample):
        return False
    numbers = np.array([float(text_of(cell)) for cell in sample])
    if counted and column > table.period_at:  # ID and NO are countries too
        return len(numbers) > 3 and bool((np.diff(numbers) == 1).all())
    days = (table.days[:200] - table.days[:200].astype("datetime64[M]")).astype(int)
    parts = years, months % 12 + 1, months % 12 // 3 + 1, days + 1
    if word in cells.CALENDAR_WORDS and any((numbers == part).all() for part in parts):
        return True
    if word == "index" and (numbers == np.arange(len(numbers))).all():
        return True
    coded = cells.is_code(word) or word.endswith(("_code", "_id"))
    if coded and np.ptp(numbers) == 0 and not table.repeats:
        return True
    return (counted and len(set(sample)) == len(sample)) or restates(sample, years)


def _wordy(
    figures: np.ndarray, filled: np.ndarray, unreadable: np.ndarray, labels: bool
) -> np.ndarray:
    """Which columns hold words more than numbers. With `labels`, words may look like 2015=100."""
    wordy = np.asarray(unreadable.sum(axis=0) > filled.sum(axis=0))
    for column in np.flatnonzero(wordy):
        distinct = set(figures[unreadable[:, column], column])
        if filled[:, column].any():  # one word among numbers may stand for a missing value
            wordy[column] = sum(not like_number(cell) for cell in distinct) > 1
        elif all(map(like_number, distinct)):
            wordy[column] = labels and (
                len(distinct) == 1 or 2 * len(distinct) <= unreadable[:, column].sum()
            )
    return wordy


def _keys(table: Table, labels: list[Label]) -> Keys:
    key = find([word_of(label.heading) for label in labels], cells.SERIES_WORDS)
    keys = identify(labels, None if table.repeats else key, table.moments, table.spans)
    if table.repeats and pd.Index(keys.series * len(table.moments) + table.moments).has_duplicates:
        labels = [*_filled(labels), Label("", table.sections())]
        keys = identify(labels, None, table.moments, table.spans)
    return keys


def _filled(labels: list[Label]) -> list[Label]:
    """Labels are often written only where they change."""
    return [Label(heading, filled_forward(np.asarray(column))) for heading, column in labels]
