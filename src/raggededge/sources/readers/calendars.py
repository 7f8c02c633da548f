"""Tables with a row for each year and a column for each month or quarter."""

from dataclasses import replace

import numpy as np

from raggededge.sources.readers import limits
from raggededge.sources.readers.cells import filled_forward, like_number, text_of, texts_of
from raggededge.sources.readers.fiscal import as_headed, years_in
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.parts import in_figures, part_of_year
from raggededge.sources.readers.split_periods import whole_periods


def unfold_calendar(grid: Grid, period_at: int, first: int, options: Options) -> Grid | None:
    """A table with a row a year and a column a month or quarter, as one with a row a period."""
    found = ((row, _parts_across(grid.cells[row])) for row in reversed(range(first)))
    header, parts = next(((row, parts) for row, parts in found if parts), (0, {}))
    if not parts or not years_in(text_of(grid.cells[first, period_at])):
        return None
    limits.check("cells", len(grid.cells) * len(parts) * (min(parts) + 3))
    table, width = grid.cells.copy(), len(parts)
    again = (table[:, list(parts)] == table[header, list(parts)]).all(axis=1)
    table[again | (np.arange(len(table)) < first)] = ""
    labels = [k for k in range(min(parts)) if k != period_at and not like_number(table[first, k])]
    rows = np.full((len(table) * width, len(labels) + 3), "", dtype=object)
    rows[:, 3:] = np.repeat(table[:, labels], width, axis=0)
    rows[:, 1] = table[:, list(parts)].ravel()
    years = np.repeat(
        as_headed(texts_of(table[:, period_at]), grid.cells[:first, period_at]), width
    )
    within = np.tile(np.array(list(parts.values()), dtype=object), len(table))
    rows[:, 0] = np.where(
        [bool(years_in(y)) for y in years], whole_periods(years, within, options), years
    )
    if len(set(parts.values())) < width and header:  # a heading above tells the cycles apart
        rows[:, 2] = np.tile(
            filled_forward(texts_of(grid.cells[header - 1]))[list(parts)], len(table)
        )
    rows[: first * width] = ""
    rows[0] = ["period", "value", "", *grid.cells[header, labels]]
    return replace(grid, cells=rows, fold=width)


def _parts_across(line: np.ndarray) -> dict[int, str]:
    """The columns that are headed as the months of a year, or else as its quarters."""
    filled = np.flatnonzero(line[:500] != "").tolist()
    texts = dict(zip(filled, in_figures([text_of(line[k]) for k in filled]), strict=True))
    if [int(t) for t in texts.values() if t.isdecimal() and len(t) < 3] == list(range(1, 13)):
        texts = {k: f"M{text}" if text.isdecimal() else text for k, text in texts.items()}
    for span in (1, 3):
        parts = {k: p for k, t in texts.items() if (p := part_of_year(t)) and p.span == span}
        distinct = set(parts.values())
        named = all(part.named for part in distinct) and 2 * len(parts) > len(texts) > 2
        if len({part.month for part in distinct}) * span == 12 or named:
            return {k: texts[k] for k in parts}
    return {}
