"""The tables of a grid whose periods run down: often one, and sometimes several side by side."""

from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import cells
from raggededge.sources.readers.calendars import unfold_calendar
from raggededge.sources.readers.cells import like_number, text_of, word_of
from raggededge.sources.readers.combining import combine
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.header_rows import stated_names
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows
from raggededge.sources.readers.timelines import Timeline, other_timelines, same_years
from raggededge.sources.readers.wide import read_wide


def read_tables(grid: Grid, main: Timeline, options: Options) -> Rows:
    """Tables may stand side by side, each with its own column of periods."""
    if calendar := unfold_calendar(grid, main.column, main.first, options):
        plain = replace(options, header_rows="", fiscal="")
        rows = read_wide(
            calendar, 0, main.first * calendar.fold, list(range(1, calendar.cells.shape[1])), plain
        )
        stated = stated_names(grid.cells[: main.first])
        return replace(rows, aliases={**rows.aliases, options.series: stated})
    others = other_timelines(grid.cells, main)
    given = options.places_periods
    starts = sorted(
        [main, *(line for line in others if not given and _starts_table(grid, line, main))],
        key=lambda line: line.column,
    )
    dates = {line.column for line in others if line.heading not in cells.VINTAGE_WORDS}
    dates -= {line.column for line in others if cells.is_unit(line.heading)}
    bounds = pairwise([0, *(line.column for line in starts[1:]), grid.cells.shape[1]])
    tables, failure = dict[str, Rows](), RaggedEdgeError()
    for line, span in zip(starts, bounds, strict=True):
        columns = [k for k in range(*span) if k != line.column and k not in dates]
        try:
            tables[_title(grid, line, tables)] = read_wide(
                grid, line.column, line.first, columns, options
            )
        except NoData as error:
            failure = error
    if not tables:
        raise failure
    return combine(tables)


def _title(grid: Grid, line: Timeline, taken: Container[str]) -> str:
    """What stands above a table's periods, or else its place."""
    above = (text_of(cell) for cell in grid.cells[: line.first, line.column])
    titles = (text for text in above if text and not cells.heads_periods(word_of(text)))
    title = next(titles, "")
    return title if title and title not in taken else grid.column(line.column)


def _starts_table(grid: Grid, line: Timeline, main: Timeline) -> bool:
    if line.heading in cells.VINTAGE_WORDS or not line.steps.any():
        return False
    left, right = sorted((line.column, main.column))
    between = grid.cells[main.rows, left + 1 : right]
    if not any(map(like_number, between.ravel())) and same_years(line, main):
        return False  # the same periods in another form
    if line.named and line.heading != main.heading and same_years(line, main):
        return False
    unheaded = not word_of(grid.cells[line.first - 1, line.column]) if line.first else True
    apart = not (grid.cells[line.rows, line.column - 1] != "").any()
    return grid.turned or line.named or line.heading == main.heading or unheaded or apart
