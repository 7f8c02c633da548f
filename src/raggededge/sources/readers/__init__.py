"""Read a data file into observations, whatever its format and layout."""

from pathlib import Path

import pandas as pd

from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers import limits
from raggededge.sources.readers.cells import name_of
from raggededge.sources.readers.fiscal import on_calendar, warn_of_straddling
from raggededge.sources.readers.kinds import about, first_grid, read_rows
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import Rows, as_frame, conflicts
from raggededge.sources.readers.timelines import TOP


def read(
    path: str | Path,
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    frequency: str | None = None,
    series: str | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    header_rows: int | str | None = None,
    period_column: int | str | None = None,
    period_row: int | str | None = None,
    period_format: str | None = None,
    period_offset: int | str | None = None,
    fiscal: str | None = None,
) -> pd.DataFrame:
    """The file's observations: series, period (as text), vintage (NaT if unknown) and value.

    A NaN value means that its vintage withdrew the period. The options settle what the file
    leaves open: `date_order` is "dmy" or "mdy"; `decimal` is "point" or "comma"; `frequency` is
    what its dates stand for (D, W, M, Q or A); `series` names a series that the file does not;
    `sheet` picks one sheet of a workbook. `cells` ("A5:F40"), `header_rows` ("6-8") and
    `period_column` ("B", "A+B") or `period_row` (5) say where the table is, counting from 1.
    `period_format` ("%y-%b") says how periods are written, and `period_offset` (1) how far they
    stand from their values.
    `fiscal` ("starts April", "ends March") places the file's quarters and years on the calendar.
    """
    given = {
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "frequency": frequency,
        "series": series,
        "sheet": sheet,
        "cells": cells,
        "header_rows": header_rows,
        "period_column": period_column,
        "period_row": period_row,
        "period_format": period_format,
        "period_offset": period_offset,
        "fiscal": fiscal,
    }
    stated = {option: str(value) for option, value in given.items() if value is not None}
    return as_frame(file_rows(Path(path), Options(frequencies={}, **stated)))


def file_rows(path: Path, options: Options) -> Rows:
    """As `read`, with the other names of each series."""
    rows = read_rows(content_of(path), path.name, options)
    rows = on_calendar(rows, options.fiscal) if options.fiscal else rows
    warn_of_straddling(rows.straddling)
    if len((twice := conflicts(rows)).values):
        name, period, *_ = as_frame(twice).iloc[0]
        warn(f"{path.name} gives {name!r} different values for {period}. All are kept.")
    return rows


def read_bytes(content: bytes, name: str, options: Options | None = None) -> pd.DataFrame:
    """As `read`. `name` is for messages, and names the series of a file that does not."""
    return as_frame(read_rows(content, name, options or Options()))


def read_table(content: bytes, name: str) -> pd.DataFrame:
    """A table with one header row, such as the catalog, with every cell as text."""
    with about(name):
        grid = first_grid(content, name, Options())
        rows = [texts for row in grid.cells if any(texts := [name_of(cell) for cell in row])]
        # A title above the header fills one cell.
        start = next((k for k, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
        named = (k for k, row in enumerate(rows[:TOP]) if "series" in map(str.lower, row))
        start = next((k for k in named if k >= start), start)
        if not rows:
            return pd.DataFrame()
        header = rows[start]
        headings = [heading.lower() for heading in header if heading]
        if twice := [heading for heading in headings if headings.count(heading) > 1]:
            raise RaggedEdgeError(f"The column {twice[0]!r} is there twice. Remove one.")
    table = pd.DataFrame(rows[start + 1 :], columns=header, dtype=str)
    return table.loc[:, table.columns != ""]


def content_of(path: Path) -> bytes:
    """A file past the limit is refused unread."""
    try:
        with about(path.name), path.expanduser().open("rb") as file:
            size = path.expanduser().stat().st_size
            limits.check("bytes", size)
            return file.read() if size else file.read(limits.LIMITS["bytes"] + 1)  # a pipe
    except OSError as error:
        raise RaggedEdgeError(f"Cannot open {path}: {error.strerror}.") from None
