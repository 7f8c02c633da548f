"""Find the columns of a grid that hold its periods."""

import re
from dataclasses import dataclass

import numpy as np

from raggededge.arrays import Ints
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import heads_periods, like_number, text_of, word_of
from raggededge.sources.readers.dates import recognise_all
from raggededge.sources.readers.written import recognise

TOP = 100  # the rows in which a header is looked for
LEFT = 12  # the columns in which unnamed periods are looked for
SAMPLE = 200  # the cells by which a column is judged


@dataclass(frozen=True)
class Timeline:
    """A column of periods, as its first cells show it."""

    column: int
    rows: Ints  # those with a period
    years: Ints
    steps: Ints  # from each period to the next, in days and roughly
    heading: str
    bare: bool  # whether the cells could as well be numbers
    regular: bool  # whether no period is left out
    share: float  # of periods among the cells, from the first period on
    has_values: bool

    @property
    def first(self) -> int:
        return int(self.rows[0])

    @property
    def named(self) -> bool:
        return heads_periods(self.heading)

    @property
    def certain(self) -> bool:
        return self.named or self.regular or not self.bare

    @property
    def steady(self) -> bool:
        """Whether these are surely periods, each given once and few left out."""
        once = (self.steps > 0).all() or (self.steps < 0).all()
        return bool(self.regular and once and not self.bare and self.share > 0.66)

    @property
    def cycles(self) -> bool:
        """Whether the same few periods come again and again."""
        return 2 * len(set(self.years.tolist())) <= len(self.rows)

    @property
    def ordered(self) -> bool:
        """Whether most steps go the same way."""
        return bool(max((self.steps >= 0).sum(), (self.steps <= 0).sum()) >= 0.75 * len(self.steps))


def timeline_in(table: np.ndarray, column: int, given: bool = False) -> Timeline | None:
    """The periods of a column, if they make up a good part of it."""
    rows = np.flatnonzero(table[:5000, column] != "")[:SAMPLE]
    sample = table[rows, column]
    heads = [k for k, cell in enumerate(sample[:TOP]) if _heads_periods(cell)]
    found = recognise_all(sample, serials=given or bool(heads))
    dated = [k for k, written in enumerate(found) if written]
    if heads and sum(k < heads[0] for k in dated) <= 2:
        dated = [k for k in dated if k > heads[0]]  # the others date the file

    def has_values(k: int) -> bool:
        return any(like_number(cell) for at, cell in enumerate(table[rows[k]]) if at != column)

    start = next((k for k in dated if k + 1 in dated or has_values(k)), dated[-1] if dated else 0)
    dated = [k for k in dated if k >= start]
    if not dated or (3 * len(dated) <= len(rows) - start and not given):
        return None
    periods = np.array([written[:4] for k in dated if (written := found[k])])
    months, spans = 12 * periods[:, 0] + periods[:, 1], periods[:, 3]
    gaps = np.diff(np.unique(months))
    above = [k for k in heads if k < start][-1:] or range(start)[-1:]
    several = len(set(map(tuple, periods))) > 2
    return Timeline(
        column,
        rows=rows[dated],
        years=periods[:, 0],
        steps=np.diff(31 * months + periods[:, 2]),
        heading=word_of(sample[above[0]]) if above else "",
        bare=all(re.fullmatch(r"\d+([.,]\d+)?", text_of(sample[k])) for k in dated),
        regular=bool(several and (gaps <= (spans.max() or gaps.min(initial=12))).all()),
        share=len(dated) / (len(rows) - start),
        has_values=any(map(has_values, reversed(dated))) or len(rows) == SAMPLE,
    )


def main_timeline(table: np.ndarray) -> Timeline | None:
    """The column that is headed as periods, or else the first that holds them."""
    filled = np.flatnonzero((table[:TOP] != "").any(axis=0))[:LEFT].tolist()
    lead = timeline_in(table, filled[0]) if filled else None
    sure = lead if lead and lead.steady and lead.has_values else None
    top = table[: sure.first if sure else TOP]
    heads = [cell for cell in set(top.ravel().tolist()) if _heads_periods(cell)]
    named = np.flatnonzero(np.isin(top, heads).any(axis=0)).tolist() if heads else []
    searched = sorted({*named[:TOP], *([] if sure else filled)} - {*filled[:1]})
    lines = [line for line in (lead, *(timeline_in(table, k) for k in searched)) if line]
    lines = [line for line in lines if line.certain or line.ordered]
    lines = [line for line in lines if not (sure and line.bare) or same_years(line, sure)]

    def rank(line: Timeline) -> tuple[bool, bool, int, bool]:
        words = (*cells.PERIOD_WORDS, line.heading)
        return not line.has_values, not line.named, words.index(line.heading), not line.certain

    best = min(
        (line for line in lines if line.heading not in cells.VINTAGE_WORDS), key=rank, default=None
    )
    if best and best.bare and not (best.named and best.steps.all()):
        # Numbers such as 2020 or 2001 beside dates that say the same and more.
        for line in lines:
            if (
                not line.bare
                and line.heading not in cells.VINTAGE_WORDS
                and restates(table[line.rows, best.column], line.years)
            ):
                return line
    return best


def other_timelines(table: np.ndarray, main: Timeline) -> list[Timeline]:
    """Further columns of periods: the same ones again, other dates, or another table's."""
    body = table[main.first : main.first + TOP]
    firsts = body[(body != "").argmax(axis=0), np.arange(body.shape[1])]
    headings = table[max(main.first - 3, 0) : main.first].T
    likely = (
        k
        for k, cell in enumerate(firsts.tolist())
        if k != main.column and (recognise(cell) or any(map(_heads_periods, headings[k])))
    )
    lines = (line for k in likely if (line := timeline_in(table, k)))
    return [
        line
        for line in lines
        if line.rows[-1] >= main.first
        and line.share > 0.5
        and (
            not line.bare
            or (line.regular and line.share > 0.9 and np.abs(line.steps).all() and line.ordered)
            or (line.named and (line.heading == main.heading or same_years(line, main)))
        )
    ]


def same_years(one: Timeline, other: Timeline) -> bool:
    _, here, there = np.intersect1d(one.rows, other.rows, return_indices=True)
    return bool((np.abs(one.years[here] - other.years[there]) <= 1).all())


def restates(column: np.ndarray, years: Ints) -> bool:
    """Whether these are whole numbers that hold the years, as 1401 does for January 2014."""
    texts = [text_of(cell) for cell in column]
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 11 for text in texts):
        return False
    numbers = np.array(list(map(int, texts)))
    return any((numbers // 10**place % 100 == years % 100).all() for place in range(7))


def _heads_periods(cell: object) -> bool:
    text = cell.strip() if isinstance(cell, str) else ""
    return text[:1] not in "-0123456789" and text[-1] != ":" and heads_periods(word_of(text))
