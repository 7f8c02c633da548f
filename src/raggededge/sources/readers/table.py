"""The rows of a table whose periods run down, with the period and vintage of each."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.arrays import Ints
from raggededge.data.periods import Days
from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import (
    filled_forward,
    find,
    like_number,
    text_of,
    texts_of,
    word_of,
)
from raggededge.sources.readers.dates import parse_periods, parse_vintages, unreadable_period
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.labels import moments_of
from raggededge.sources.readers.options import Options, how_to_set
from raggededge.sources.readers.rows import undated

_LIKE_PERIOD = re.compile(r"\W*\d|(?!.*(weight|gewicht|pond|ウエイト)).*\d{4}", re.IGNORECASE)
_TITLE = re.compile(r"[^\W\d]{3}|[一-龥]{2}|= ?100")
ONE_TABLE = how_to_set("cells", "one table's range, such as A5:F40")


@dataclass(frozen=True)
class Table:
    grid: Grid
    period_at: int  # the column of periods
    first: int  # the row of the first
    titles: list[str]  # the lowest heading of each column of the grid
    dated: np.ndarray  # which rows, from the first on, have a period
    days: Days  # these and the rest are of the dated rows
    spans: Ints
    vintages: Days

    @classmethod
    def at(
        cls, grid: Grid, period_at: int, first: int, columns: list[int], options: Options
    ) -> "Table":
        top, body = grid.cells[:first], grid.cells[first:]
        titles = _lowest_headings(top)
        order = options.date_order or (
            "mdy" if "sasdate" in map(word_of, top[:, period_at]) else ""
        )
        days, spans = parse_periods(_periods(body, period_at, columns), order, options.fiscal)
        dated = ~np.isnat(days)
        if not dated.any():
            raise unreadable_period(body[0, period_at], grid.row(first))
        known = find([word_of(titles[k]) for k in columns], cells.VINTAGE_WORDS)
        vintages = (
            undated(dated.sum())
            if known is None
            else parse_vintages(body[dated, columns[known]], order)
        )
        return cls(grid, period_at, first, titles, dated, days[dated], spans[dated], vintages)

    @property
    def body(self) -> np.ndarray:
        return self.grid.cells[self.first :]

    @cached_property
    def moments(self) -> Ints:
        return moments_of(self.days, self.spans, self.vintages)

    @property
    def repeats(self) -> bool:
        return bool(self.moments.max() + 1 < len(self.moments))

    def word(self, column: int) -> str:
        return word_of(self.titles[column])

    def sections(self) -> np.ndarray:
        """For each period, the title that stands alone above it in its column."""
        alone = (self.grid.cells != "").sum(axis=1) == 1
        alone[: max(self.first - 1, 0)] = alone[self.first :][self.dated] = False
        return np.asarray(
            filled_forward(np.where(alone, self.grid.cells[:, self.period_at], ""))[self.first :][
                self.dated
            ]
        )

    def warn_of_sections(self, columns: list[int]) -> None:
        """A title among periods of one length may start another series, or another base."""
        dated, known = np.flatnonzero(self.dated), set(self.grid.cells[: self.first].ravel())
        gaps = np.flatnonzero((np.diff(dated) > 1) & (np.diff(self.spans) == 0))
        between = [self.body[dated[k] + 1 : dated[k + 1], [self.period_at, *columns]] for k in gaps]
        titles = [
            c for rows in between for c in rows.ravel() if c not in known and _TITLE.search(str(c))
        ]
        above = self.body[:, : self.period_at * self.grid.turned].ravel()
        titles += [*dict.fromkeys(c for c in above if re.search("= ?100", str(c)))][1:]
        if titles:
            warn(f"The section {titles[0]!r} was joined to the last. To part them: {ONE_TABLE}")

    def check_undated_rows(
        self, columns: list[int], header: int, filled: np.ndarray, unreadable: np.ndarray
    ) -> None:
        """Above and below the periods stand code rows, units and totals, which have no digits."""
        grid, first = self.grid, self.first
        for row in range(header + 1, first):
            label = text_of(grid.cells[row, self.period_at])
            if _LIKE_PERIOD.match(label) and any(map(like_number, grid.cells[row, columns])):
                raise unreadable_period(label, grid.row(row))
        last, above = np.flatnonzero(self.dated)[-1], texts_of(grid.cells[:first, columns])
        for row in np.flatnonzero(~self.dated & (filled | unreadable).any(axis=1)).tolist():
            label, place = text_of(self.body[row, self.period_at]), grid.row(first + row)
            if filled[row].any():
                if row < last or re.search(r"\d", label) or not label:
                    raise unreadable_period(label, place)
            elif (
                row < last
                and label
                and unreadable[row].all()
                and not (above == texts_of(self.body[row, columns])).all(axis=1).any()
            ):
                raise RaggedEdgeError(f"A second table seems to start in {place}. {ONE_TABLE}")


def _lowest_headings(top: np.ndarray) -> list[str]:
    if not len(top):
        return [""] * top.shape[1]
    return list(texts_of(top[::-1][(top[::-1] != "").argmax(axis=0), np.arange(top.shape[1])]))


def _periods(body: np.ndarray, period_at: int, columns: list[int]) -> np.ndarray:
    """A period may be merged over several rows, which the next column then labels."""
    periods = body[:, period_at]
    if period_at + 1 not in columns or (periods[:2] != "").all():
        return periods
    labelled = np.array([cell != "" and not like_number(cell) for cell in body[:, period_at + 1]])
    labelled &= (body[:, columns] != "").sum(axis=1) > 1
    return np.where(labelled, filled_forward(periods), periods) if labelled[:2].all() else periods
