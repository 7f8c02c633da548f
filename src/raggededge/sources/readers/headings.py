"""What the rows above a table's values say of each column: its series, and perhaps a vintage."""

import re
from typing import NamedTuple

import numpy as np

from raggededge.data.periods import Days
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import filled_forward, texts_of, word_of
from raggededge.sources.readers.dates import parse_vintages
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.header_rows import (
    Corner,
    across,
    header_rank,
    is_metadata,
    kind_of,
    qualified,
    stacked,
    stated_names,
    with_titles,
)
from raggededge.sources.readers.options import Options, rows_in
from raggededge.sources.readers.vintages import all_dates, in_names, release_dates

_ECB_KEY = re.compile(r"\(([A-Z]\w*\.[A-Z](?:\.\w+)+)\)$", re.IGNORECASE)
# "Rate IUDSOIA", "All industries [T001] 5" and "24369 - Unemployment" hold their codes.
_CODE_WITHIN = re.compile(r"[a-z)\]] ([A-Z][A-Z\d]{5,})$|\[(\w[\w.-]*)\][ \d]*$|^(\d{3,}) - ")


class Headings(NamedTuple):
    names: list[str]
    aliases: list[list[str]]
    vintages: Days
    last: int  # the last row that they take up; -1 if there is none


def read_headings(
    grid: Grid, period_at: int, first: int, used: list[int], quarterly: bool, options: Options
) -> Headings:
    """The columns `used` have values from the row `first` on, and `period_at` has the periods."""
    top = grid.cells[:first]
    texts, corners = texts_of(top[:, used]), list(texts_of(top[:, period_at]))
    rows = [row for row in range(first) if any(texts[row])]
    if options.header_rows and not grid.turned:
        rows = [row for row in rows if row in rows_in(options.header_rows)]
    dates = [row for row in rows if all_dates(texts[row])]
    naming = [row for row in rows if row not in dates and not is_metadata(corners[row])]
    naming = [row for row in naming if len(set(texts[row]) - {""}) == len(used)]
    stated = [r for r in dates if word_of(corners[r]) in (*cells.VINTAGE_WORDS, "edition")]
    unlabelled = [
        r
        for r in dates
        if not is_metadata(corners[r])
        and (len(used) > 1 or kind_of(corners[r]) in (Corner.BLANK, Corner.PERIOD))
    ]
    if (stamps := stated or unlabelled) and not naming:
        return _of_vintages(texts[: stamps[-1] + 1], corners, bool(stated), options)

    names, last = _names(grid, top, period_at, used, rows, options)
    aliases = [list(texts[naming, k]) for k in range(len(used))]
    if grid.turned:
        aliases = [
            [*found, name]
            for found, name in zip(aliases, stacked(texts, len(used), "."), strict=True)
        ]
    names, vintages = in_names(names, quarterly, options)
    if stated:
        following = [texts[row, 0] for row in rows if "next" in word_of(corners[row])]
        vintages = release_dates(texts[stated[0]], "".join(following[:1]), options.date_order)
    if len(used) == 1 and word_of(names[0]) in ("", *cells.VALUE_WORDS):
        names, aliases = [options.series], [stated_names(top)]
    elif len(used) == 1 and dates:
        aliases[0].append(options.series)
    for k, name in enumerate(names):
        aliases[k] += ["".join(codes) for codes in _CODE_WITHIN.findall(name)]
    names = [key[1] if (key := _ECB_KEY.search(name)) else name for name in names]
    return Headings(names, aliases, vintages, last)


def _of_vintages(
    texts: np.ndarray, corners: list[str], labelled: bool, options: Options
) -> Headings:
    """A column a vintage. The rows above name the series, if they differ or the row is labelled."""
    width = texts.shape[1]
    above = [
        filled_forward(line)
        for line, corner in zip(texts[:-1], corners, strict=False)
        if line[0] and not is_metadata(corner)
    ]
    names = stacked(above, width)
    if len(set(names)) == 1 and not (labelled and above):
        names = [options.series] * width
    vintages = parse_vintages(texts[-1], options.date_order)
    return Headings(names, [[options.series]] * width, vintages, len(texts) - 1)


def _names(
    grid: Grid, top: np.ndarray, period_at: int, used: list[int], rows: list[int], options: Options
) -> tuple[list[str], int]:
    """With the row of the header. `rows` are those that have any heading."""
    texts, corners = texts_of(top[:, used]), list(texts_of(top[:, period_at]))
    if not rows:
        return [options.series if options.header_rows else ""] * len(used), -1
    if grid.turned:
        return across(top, period_at, used), rows[-1]
    if options.header_rows:
        return stacked([*map(filled_forward, texts[rows[:-1]]), texts[rows[-1]]], len(used)), rows[
            -1
        ]
    blank = np.flatnonzero(~(top[: rows[-1]] != "").any(axis=1))
    block = [row for row in rows if row > max(blank, default=-1)]
    main = max(rows, key=lambda row: header_rank(texts[row], corners[row], row, row in block))
    if len(used) == 1 and main == rows[-1]:
        return [with_titles(texts[main, 0], corners[main:])], main
    return qualified(texts, corners, main, block), main
