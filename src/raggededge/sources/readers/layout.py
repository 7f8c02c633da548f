"""Find the table in a grid of cells, and tell which way round it is."""

from dataclasses import replace

import numpy as np

from raggededge.sources.readers import limits
from raggededge.sources.readers.cells import like_number, text_of
from raggededge.sources.readers.dates import recognise_all
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.long import is_long, read_long
from raggededge.sources.readers.options import Options, area_in, columns_in, how_to_set, rows_in
from raggededge.sources.readers.rows import NoData, Rows
from raggededge.sources.readers.side_by_side import read_tables
from raggededge.sources.readers.split_periods import join_periods
from raggededge.sources.readers.timelines import TOP, Timeline, main_timeline, timeline_in
from raggededge.sources.readers.written import in_format, recognise


def read_grid(grid: Grid, options: Options) -> Rows:
    """First the periods are found, then the headings, then the values."""
    grid = _cropped(grid, options)
    if options.period_row:
        return read_tables(*_as_given(grid.turn(), rows_in(options.period_row), options), options)
    if options.period_column:
        joined, down = _as_given(grid, columns_in(options.period_column), options)
        return _read_if_long(joined, options, down.column) or read_tables(joined, down, options)
    joined = join_periods(grid, options, [])
    if rows := _read_if_long(joined, options):
        return rows
    return read_tables(*_oriented(grid, joined, options), options)


def _cropped(grid: Grid, options: Options) -> Grid:
    """Cells are blanked, so that messages and options count rows and columns as the file does."""
    if not options.cells and not options.header_rows:
        return grid
    area = area_in(options.cells) if options.cells else np.s_[:, :]
    table = np.full(grid.cells.shape, "", dtype=object)
    table[area] = grid.cells[area]
    table[: min(rows_in(options.header_rows), default=0)] = ""
    return replace(grid, cells=table)


def _as_given(grid: Grid, columns: list[int], options: Options) -> tuple[Grid, Timeline]:
    if max(columns) < grid.cells.shape[1]:
        grid = replace(grid, cells=np.pad(grid.cells, ((0, 9), (0, 0)), constant_values=""))
        if form := options.period_format:
            grid.cells[:, columns[0]] = [in_format(c, form) for c in grid.cells[:, columns[0]]]
        grid = join_periods(grid, options, columns)
        for column in (grid.cells[:, k] for k in columns if options.period_offset):
            dated = np.flatnonzero(list(map(bool, recognise_all(column, serials=True))))
            periods, column[dated] = column[dated], ""
            column[dated + int(options.period_offset)] = periods
        lines = [line for k in columns if (line := timeline_in(grid.cells, k, given=True))]
        if lines and sum((grid.cells[lines[0].rows, k] != "").any() for k in columns) == 1:
            return grid, lines[0]
    option = "period_row" if grid.turned else "period_column"
    raise NoData(
        f"There are no periods in {' with '.join(map(grid.column, columns))}. Check {option}. "
        + how_to_set("period_format", "how they are written, such as %y-%b")
    )


def _read_if_long(grid: Grid, options: Options, period_at: int | None = None) -> Rows | None:
    for row, line in enumerate(grid.cells[:TOP]):
        limits.check("series", int((line != "").sum()) - 1)
        if sum(map(like_number, line[:TOP])) > (1 if row > 20 else 8):
            break  # the data has begun
        headings = [text_of(cell) for cell in line[:TOP]]
        if period_at is not None and period_at < len(headings):
            headings[period_at] = "TIME_PERIOD"
        if is_long(headings):
            columns = list(grid.cells[row + 1 :, :TOP].T)
            return read_long(headings, columns, options, grid.usual_decimal, row + 2)
    return None


def _oriented(grid: Grid, joined: Grid, options: Options) -> tuple[Grid, Timeline]:
    """Periods run down, unless a row of them stands above all that a column has."""
    down = main_timeline(joined.cells)
    leads = down and not (joined.cells[down.rows, : down.column] != "").any()
    if down and down.has_values and (down.certain and down.share > 0.7 if leads else down.steady):
        return joined, down
    turned = join_periods(grid.turn(), options, [])
    solid = down if down and down.has_values and down.share > 0.66 and len(down.rows) > 1 else None
    across = _first_across(turned, solid.first + 1 if solid else TOP)
    if across and solid:
        # It must head the column that is named as periods, or else be more than a row of data.
        heads = across.column == solid.first - 1
        fits = heads if solid.named else across.column < solid.first or len(across.rows) > 2
        across = across if fits else None
    if across:
        return _without_flags(turned, across), across
    if not solid and (parted := _split_headings(grid)):
        return _oriented(parted, parted, options)
    if down and (down.named or leads or not _is_index(joined.cells, down)):
        return joined, down
    raise NoData(
        "It holds no table of periods and values. It needs periods, such as 2020Q1 or 2020-01-31, "
        "down a column or along a row. If it has them: "
        + how_to_set("period_column", "their column, such as B, and period_format to their form")
    )


def _first_across(turned: Grid, stop: int) -> Timeline | None:
    """Labels, then periods. Two may be those of a title, so a longer row is looked for."""
    found = None
    for row in range(min(stop, turned.cells.shape[1] - 1)):
        line = timeline_in(turned.cells, row)
        if (
            line
            and line.has_values
            and line.share > 0.66
            and (line.certain or line.ordered or line.cycles)
        ):
            if len(line.rows) > 2 and line.steps.any():
                return line
            coded = "\\" in text_of(turned.cells[line.first - 1, row])
            found = found or (line if line.steps.any() or coded else None)
    return found


def _split_headings(grid: Grid) -> Grid | None:
    """Headings such as "Index 2020M01" as two rows: the name above, and the period."""
    for row, line in enumerate(grid.cells[:TOP]):
        words = {k: text.split() for k, cell in enumerate(line) if " " in (text := text_of(cell))}
        pairs = max((_names_and_periods(words, count) for count in (-1, 1, -2, 2)), key=_periods)
        if _periods(pairs) > 2 and 2 * len(pairs) > (line != "").sum():
            table = grid.cells[row:].copy()
            above = np.full((max(row, 1), table.shape[1]), "", dtype=object)
            above[-1, list(pairs)], table[0, list(pairs)] = zip(*pairs.values(), strict=True)
            return replace(grid, cells=np.vstack([above, table]))
    return None


def _names_and_periods(headings: dict[int, list[str]], count: int) -> dict[int, tuple[str, str]]:
    """Where a heading's first `count` words are a period, or its last if that is negative."""
    pairs = {}
    for k, words in headings.items():
        start, end = " ".join(words[:count]), " ".join(words[count:])
        name, period = (start, end) if count < 0 else (end, start)
        if name and recognise(period) and not recognise(" ".join(words)):
            pairs[k] = name, period
    return pairs


def _periods(pairs: dict[int, tuple[str, str]]) -> int:
    return len({period for _, period in pairs.values()})


def _without_flags(turned: Grid, line: Timeline) -> Grid:
    """Under a corner such as geo\\time, letters follow the values."""
    if "\\" not in text_of(turned.cells[line.first - 1, line.column]):
        return turned
    table, values = turned.cells.copy(), np.s_[line.first :, line.column + 1 :]
    table[values] = np.frompyfunc(lambda cell: text_of(cell).partition(" ")[0], 1, 1)(table[values])
    return replace(turned, cells=table)


def _is_index(table: np.ndarray, line: Timeline) -> bool:
    """Whether each row describes something else, as in a list of series with their first dates."""
    if len(line.rows) > 2 and ((line.steps > 0).all() or (line.steps < 0).all()):
        return False
    columns = table[line.rows].T[: line.column]
    return any(
        len(set(column)) == len(column) and "" not in column and not like_number(column[0])
        for column in columns
    )
