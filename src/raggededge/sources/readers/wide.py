"""Tables with one period a row and one series, or one vintage of it, a column."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import limits
from raggededge.sources.readers.columns import classify_columns
from raggededge.sources.readers.frequency import at_frequency
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.headings import Headings, read_headings
from raggededge.sources.readers.labels import Keys
from raggededge.sources.readers.options import Options, how_to_set
from raggededge.sources.readers.rows import Rows, Unclear, by_frequency, conflicts
from raggededge.sources.readers.table import ONE_TABLE, Table


def read_wide(grid: Grid, period_at: int, first: int, columns: list[int], options: Options) -> Rows:
    """The `columns` from the row `first` on, with periods in column `period_at`."""
    limits.check("series", len(columns))
    table = Table.at(grid, period_at, first, columns, options)
    words = [table.word(k) for k in columns]
    if is_quotes := {"price", "open", "high", "low"} <= set(words):
        # Investing.com gives the close as Price, and never names the instrument.
        columns = [columns[words.index("price")]]
    columns, values, unreadable, used, empty, keys = classify_columns(table, columns, options)

    def headings_of(chosen: np.ndarray) -> Headings:
        quarterly = bool((table.spans == 3).all())
        return read_headings(
            grid, period_at, first, list(compress(columns, chosen)), quarterly, options
        )

    headings = headings_of(used)
    void = empty & np.array([bool(re.search(r"\d", table.titles[k])) for k in columns])
    if void.any() and not np.isnat((whole := headings_of(used | void)).vintages).any():
        headings, used = whole, used | void  # a vintage without values withdraws the one before
    columns, values = list(compress(columns, used)), values[:, used]
    table.check_undated_rows(columns, headings.last, ~np.isnan(values), unreadable[:, used])
    values = values[table.dated]
    names = [options.series] if is_quotes else _distinct(grid, headings, columns, values)
    height, width = values.shape
    by_row = np.tile(table.vintages, width)
    rows = Rows(
        names,
        np.repeat(np.arange(width), height),
        np.tile(table.days, width),
        np.tile(table.spans, width),
        np.repeat(headings.vintages, height) if np.isnat(table.vintages).all() else by_row,
        values.T.ravel(),
        dict(zip(names, headings.aliases, strict=True)),
    )
    early = (rows.vintages < rows.days)[~np.isnan(rows.values)]
    if early.mean() > 0.5 and np.isnat(by_row).all() and not options.places_periods:
        raise Unclear(
            "Most of its periods lie after their vintages, so the two may be the other way round. "
            + how_to_set("period_row", "the row of periods, or period_column to their column")
        )
    if keys.chosen:
        alone = names[0] == options.series or (table.repeats and not grid.turned)
        rows = _by_label(rows, keys, alone and len(set(names)) == 1)
    elif width == 1:
        rows = replace(rows, aliases={names[0]: [*headings.aliases[0], *keys.aliases[""]]})
    if not table.repeats:
        table.warn_of_sections(columns)
    coded = grid.turned and "\\" in table.titles[period_at]
    rows = at_frequency(by_frequency(rows), options, labels_hold=coded)
    if table.repeats and len(conflicts(rows).values) > max(2, len(rows.values) / 4):
        raise Unclear(
            "Its periods repeat with other values, and nothing tells them apart. Head a column "
            "of publication days as vintage. For a month or quarter beside the year: "
            f"{how_to_set('period_column', 'both, such as A+B')} For several tables: {ONE_TABLE}"
        )
    return rows


def _distinct(grid: Grid, headings: Headings, columns: list[int], values: Floats) -> list[str]:
    """Columns that differ under one heading are named by their place too."""
    names = list(headings.names)
    if "" in names:
        raise RaggedEdgeError(
            f"{grid.column(columns[names.index('')]).capitalize()} has values but no heading. "
            "Name every series, and quote numbers that hold the delimiter. Or: "
            + how_to_set("header_rows", "the rows of headings, such as 6-8")
        )
    keys = list(zip(names, headings.vintages.view(np.int64).tolist(), strict=True))
    counts = Counter(keys)
    repeated = {(key, values[:, k].tobytes()) for k, key in enumerate(keys) if counts[key] > 1}
    versions = Counter(key for key, _ in repeated)
    for k, key in enumerate(keys):
        if versions[key] > 1:
            headings.aliases[k] = [*headings.aliases[k], names[k]]
            names[k] += f" ({grid.column(columns[k])})"
    return names


def _by_label(rows: Rows, keys: Keys, alone: bool) -> Rows:
    """A series for each column and key. The heading of a column that is `alone` is left out."""
    width = len(rows.names)
    limits.check("series", width * len(keys.names))
    pairs = [(name, key) for name in rows.names for key in keys.names]
    names = [key or name if alone else ".".join(filter(None, (name, key))) for name, key in pairs]
    aliases = {
        new: keys.aliases.get(key, []) if alone else [name, *rows.aliases.get(name, ())]
        for new, (name, key) in zip(names, pairs, strict=True)
    }
    series = rows.series * len(keys.names) + np.tile(
        keys.series, len(rows.series) // len(keys.series)
    )
    return replace(rows, names=names, series=series, aliases=aliases)
