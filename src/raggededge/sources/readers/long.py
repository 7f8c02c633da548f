"""Tables with one observation a row: plain ones, and the SDMX-CSV of the ECB and Eurostat."""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from raggededge.core.compiled import Ints
from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import cells, limits
from raggededge.sources.readers.cells import find, name_of, text_of
from raggededge.sources.readers.dates import parse_periods, parse_vintages
from raggededge.sources.readers.frequency import settle
from raggededge.sources.readers.numbers import parse_numbers, refuse_unreadable
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import Rows, undated

Column: TypeAlias = np.ndarray | pd.Series

_SDMX_PREAMBLE = (
    "dataflow",
    "structure",
    "structure_id",
    "structure_name",
    "action",
    "last_update",
)


def is_long(words: list[str]) -> bool:
    """Whether these headings are those of a long table that names its series."""
    named = find(words, cells.SERIES_WORDS) is not None or "obs_value" in words
    return named and None not in (find(words, cells.PERIOD_WORDS), find(words, cells.VALUE_WORDS))


def read_long(
    words: list[str], columns: Sequence[Column], options: Options, usual: str = ".", top: int = 1
) -> Rows:
    """`top` is the row number of the first observation, for messages."""
    when, what = find(words, cells.PERIOD_WORDS), find(words, cells.VALUE_WORDS)
    assert when is not None and what is not None

    def place(row: int, _: int = 0) -> str:
        return f"row {top + row}"

    days, spans = parse_periods(columns[when], options.date_order)
    dated = ~np.isnat(days)
    figures = np.asarray(columns[what])[:, None]
    if figures.dtype.kind in "fiu":
        values, unreadable = figures.astype(float), np.isinf(figures)
    else:
        figures = figures.astype(object)
        values, unreadable = parse_numbers(figures, options.decimal, usual, place)
    refuse_unreadable(figures, unreadable & dated[:, None], place)
    values = values[:, 0]
    for row in np.flatnonzero(~dated & ~np.isnan(values)).tolist():
        line = [np.asarray(column[row : row + 1])[0] for column in columns]
        if dated[row:].any() or not any(cells.is_total(cell) for cell in line):
            raise unreadable_period(line[when], place(row))

    columns = columns if dated.all() else [column[dated] for column in columns]
    values = values[dated]
    series, names = _series(words, columns, when, options)
    if "" in names and (nameless := (series == names.index("")) & ~np.isnan(values)).any():
        row = np.flatnonzero(dated)[nameless.argmax()]
        raise RaggedEdgeError(f"The value in {place(row)} has no series. Name it in every row.")
    vintages = undated(len(values))
    if (known := find(words, cells.VINTAGE_WORDS)) is not None:
        vintages = parse_vintages(columns[known], options.date_order)
    if "action" in words and "valid_to" in words:
        # The ECB's history is a change log, in which a deletion is dated by VALID_TO alone.
        actions = pd.Series(columns[words.index("action")]).astype(str).str.strip().str.lower()
        deleted = actions.isin(["delete", "d"]).to_numpy()
        ended = parse_vintages(columns[words.index("valid_to")][deleted], options.date_order)
        vintages[deleted], values[deleted] = ended, np.nan
    rows = Rows(names, series, days[dated], spans[dated], vintages, values)
    return settle(rows, options, labels_hold=True)


def unreadable_period(cell: object, place: str) -> RaggedEdgeError:
    return RaggedEdgeError(
        f"Cannot read the period {text_of(cell)[:60]!r} in {place}. "
        "Write it as 2020, 2020Q1, 2020-01 or 2020-01-31."
    )


def keys_of(dimensions: Sequence[Column], coded: bool = False) -> tuple[Ints, list[str]]:
    """Each row's position among the distinct keys, and those keys, joined with dots.

    `coded` cells may carry a label after the code, as in "Q:Quarterly".
    """
    series = np.zeros(len(dimensions[0]), dtype=np.int64)
    parts: list[tuple[str, ...]] = [()]
    for dimension in dimensions:
        codes, distinct = pd.factorize(dimension, use_na_sentinel=False)
        series, pairs = pd.factorize(series * len(distinct) + codes)
        limits.check("series", len(pairs))
        texts = [name_of(cell).split(":")[0] if coded else name_of(cell) for cell in distinct]
        parts = [(*parts[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]
    return series, [".".join(filter(None, key)) for key in parts]


def _series(
    words: list[str], columns: Sequence[Column], when: int, options: Options
) -> tuple[Ints, list[str]]:
    named = find(words, cells.SERIES_WORDS)
    if named is not None and ("obs_value" not in words or words[named].startswith(("key", "ser"))):
        return keys_of([columns[named]])
    # SDMX puts the dimensions before the period; its labelled form follows each with its label.
    positions = [k for k in range(when) if words[k] and words[k] not in _SDMX_PREAMBLE]
    positions = positions[:: 2 if "structure_name" in words else 1]
    positions = [k for k in positions if words[k] not in (*cells.VINTAGE_WORDS, "obs_value")]
    if not positions:
        return np.zeros(len(columns[when]), dtype=np.int64), [options.series]
    series, names = keys_of([columns[k] for k in positions], coded=True)
    flow = find(words, ("dataflow", "structure_id"))
    structure = "" if flow is None else text_of(next(iter(columns[flow]), ""))
    if ecb := re.match(r"ECB[\w.]*:(\w+)", structure):
        names = [f"{ecb[1]}.{name}" for name in names]
    return series, names
