"""Find the table in a grid of cells, and tell which way round it is."""

import re
from itertools import pairwise

import numpy as np

from raggededge.sources.readers import cells, limits
from raggededge.sources.readers.cells import name_of, text_of, word_of
from raggededge.sources.readers.dates import recognise
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.long import is_long, read_long
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows, joined
from raggededge.sources.readers.wide import read_wide

TOP = 100  # the rows in which a header is looked for
LEFT = 12  # the columns in which unnamed periods are looked for


def read_grid(grid: Grid, options: Options) -> Rows:
    for row in range(min(TOP, len(grid.cells))):
        limits.check("series", int((grid.cells[row] != "").sum()) - 1)
        words = [word_of(cell) for cell in grid.cells[row]]
        if set(words).isdisjoint(cells.PERIOD_WORDS) or sum(map(bool, words)) < 2:
            continue
        if _is_header_of_periods(grid.cells[row]) and not _holds_periods(grid.cells[row + 1 :, 0]):
            break
        body = grid.cells[row + 1 :]
        _join_calendar_columns(words, grid.cells[row:])
        if is_long(words):
            return read_long(words, list(body.T), options, grid.usual_decimal, row + 2)
        named = [k for k, word in enumerate(words) if word in cells.PERIOD_WORDS]
        timed = [k for k in named if _holds_periods(body[:, k], serials=True)]
        if timed and not _is_preamble(grid.cells[row : row + TOP], timed[0]):
            return _below_header(grid, row, words, timed, options)
    return _without_named_periods(grid, options)


def _below_header(
    grid: Grid, header: int, words: list[str], timed: list[int], options: Options
) -> Rows:
    """Tables may stand side by side, each with its own column of periods under the same word."""
    best = min((words[k] for k in timed), key=cells.PERIOD_WORDS.index)
    starts = [k for k in timed if words[k] == best]
    body = grid.cells[header + 1 : header + TOP]
    # Other such words head the same periods in another form, or else a series.
    timed = [k for k in timed if k in starts or _same_years(body[:, k], body[:, starts[0]])]
    bounds = pairwise([0, *starts[1:], len(words)])
    return joined(
        [
            read_wide(grid, header, when, [k for k in range(*span) if k not in timed], options)
            for when, span in zip(starts, bounds, strict=True)
        ]
    )


def _is_preamble(top: np.ndarray, when: int) -> bool:
    """Whether the first row is a line such as "Date: 1 May 2024", with the header further down."""
    first = next((k for k, cell in enumerate(top[:, when]) if recognise(cell, serials=True)), 1)
    filled = (top[:first] != "").sum(axis=1)
    if not filled[1:].any():
        return False
    again = any(word_of(cell) in cells.PERIOD_WORDS for cell in top[1:first, when])
    return again or filled[1:].max() > filled[0] or text_of(top[0, when]).endswith(":")


def _same_years(one: np.ndarray, other: np.ndarray) -> bool:
    pairs = ((recognise(a, True), recognise(b, True)) for a, b in zip(one, other, strict=True))
    return all(abs(a.year - b.year) <= 1 for a, b in pairs if a and b)


def _without_named_periods(grid: Grid, options: Options) -> Rows:
    top = grid.cells[:TOP]
    filled = np.flatnonzero((top != "").any(axis=0))[:LEFT].tolist()
    timed = [k for k in filled if _holds_periods(grid.cells[:, k])]
    if not timed or timed[0] != filled[0]:
        for row, line in enumerate(top):
            if _is_header_of_periods(line) and row + 1 < len(grid.cells):
                return _turned(grid, row, options)
    if not timed:
        raise NoData(
            "It holds no table of periods and values. It needs a column of periods, such as "
            "2020Q1 or 2020-01-31, and beside it a column for each series."
        )
    when = timed[0]
    others = [k for k in range(top.shape[1]) if k != when]
    return read_wide(grid, _header(top, when, others), when, others, options)


def _header(top: np.ndarray, when: int, others: list[int]) -> int:
    """The row above the data that names most of its columns; -1 if there is none."""
    dated = [recognise(cell) is not None for cell in top[:, when]]
    filled = top[:, others] != ""
    data = (k for k in range(len(top)) if dated[k] and (filled[k].any() or all(dated[k : k + 2])))
    first = next(data, 0)
    numeric = [any(re.search(r"\d", text_of(cell)) for cell in top[first:, k]) for k in others]

    def merit(row: int) -> tuple[int, int]:
        names = {text_of(cell) for cell in top[row, others][numeric]}
        count = sum(not re.fullmatch(r"[-+\d.,]*", name) for name in names)
        # A blank corner marks the header, with descriptions below; otherwise titles come first.
        corner = text_of(top[row, when])
        aside = corner.endswith(":") or cells.is_remark(word_of(corner))
        return count, -TOP if aside else row if corner else 2 * TOP - row

    best = max(range(first), key=merit, default=-1)
    return best if best >= 0 and filled[best].any() else -1


def _turned(grid: Grid, header: int, options: Options) -> Rows:
    """Periods run along the header, as in Eurostat's TSV. The columns before them name the row."""
    table = grid.cells[header:]
    start = next(k for k, cell in enumerate(table[0]) if recognise(cell))
    table = table[np.r_[True, (table[1:, start:] != "").any(axis=1)]]
    limits.check("series", len(table) - 1)
    labels, figures = table[1:, :start], table[:, start:].copy()
    words = [word_of(cell) for cell in table[0, :start]]
    corner = "\\" if any("\\" in text_of(cell) for cell in table[0, :start]) else ""
    named = cells.find(words, cells.SERIES_WORDS)
    if named is not None and len(set(labels[:, named])) == len(labels):
        labels = labels[:, [named]]
    names = [".".join(filter(None, map(name_of, row))) for row in labels]
    if corner:
        names = [re.sub(" ?, ?", ".", name) for name in names]
        without_flags = np.frompyfunc(lambda cell: text_of(cell).partition(" ")[0], 1, 1)
        figures[1:] = without_flags(figures[1:])
    # Blank lines stand in for the label columns, so that messages count columns as the file does.
    line = max(start - 1, 0)
    turned = np.full((line + 1 + figures.shape[1], len(table)), "", dtype=object)
    turned[line], turned[line + 1 :] = [corner, *names], figures.T
    columns = list(range(1, len(table)))
    return read_wide(Grid(turned, grid.usual_decimal), line, 0, columns, options, axis="column")


def _holds_periods(column: np.ndarray, serials: bool = False) -> bool:
    """Whether periods make up a good part of the column, from the first of them on."""
    sample = column[column != ""][: 2 * TOP]
    found = [recognise(cell, serials) is not None for cell in sample]
    return any(found) and 3 * sum(found) > len(found) - found.index(True)


def _is_header_of_periods(line: np.ndarray) -> bool:
    """Labels, then nothing but distinct periods."""
    sample = line[line != ""][: 2 * TOP]
    found = [recognise(cell) for cell in sample]
    labels = next((k for k, written in enumerate(found) if written), len(found))
    fewest = 1 if labels and "\\" in text_of(sample[labels - 1]) else 2
    return all(found[labels:]) and len(set(found[labels:])) >= fewest


def _join_calendar_columns(words: list[str], table: np.ndarray) -> None:
    """Turn a year column with a month or quarter column, and perhaps a day, into one of periods."""
    year = cells.find(words, ("year", "jahr", "année"))
    part = cells.find(words, ("month", "monat", "mois", "quarter", "quartal", "qtr", "period"))
    if year is None or part is None or _holds_periods(table[1:, part], serials=True):
        return
    letter, day = "Q" if words[part].startswith("q") else "M", cells.find(words, ("day",))
    current = ""
    for line in table[1:]:
        current = text_of(line[year]) or current  # often written only where it changes
        within = text_of(line[part])
        period = f"{current} {letter if within.isdigit() else ''}{within}" if within else line[year]
        line[year] = period if day is None else f"{period}-{text_of(line[day])}"
    for column in (part, part if day is None else day):
        table[:, column], words[column] = "", ""
