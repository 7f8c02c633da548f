"""Periods that are spread over two cells: a year, and a month or quarter beside or above it."""

import re
from dataclasses import replace
from itertools import dropwhile

import numpy as np
import pandas as pd

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import filled_forward, like_number, text_of, word_of
from raggededge.sources.readers.fiscal import YEAR, as_headed, first_months, is_fiscal, years_in
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.parts import Part, in_figures, part_of_year, unmarked
from raggededge.sources.readers.written import recognise

_SEARCHED = 40  # columns
_SPLIT = re.compile(rf"({YEAR})[-/.,:_ ]*(.*)|(.*?)[-/.,:_ ]*({YEAR})", re.IGNORECASE)
_FIGURE = re.compile(r"-[\d.,]+|[\d.,]+[.,]\d*[1-9]\d*|\d{3}|\d{5,}|[3-9]\d{3}|0|[6-9]\d")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0|st|nd|rd|th|o)?")
_LETTERS = {"M": (*cells.MONTH_WORDS, "period"), "Q": cells.QUARTER_WORDS, "W": cells.WEEK_WORDS}


def join_periods(grid: Grid, options: Options, given: list[int]) -> Grid:
    """The grid with whole periods in the column of years. `given` are the columns, if known."""
    top = grid.cells[:1000]
    searched = given or np.flatnonzero((top[:100] != "").any(axis=0))[:_SEARCHED].tolist()
    columns = {k: top[top[:, k] != "", k][:200] for k in searched}
    searched = [k for k in searched if given or not _holds_figures(columns[k])]
    samples = {k: in_figures(list(map(_plain_text, columns[k]))) for k in searched}
    words = {k: _heading(sample) for k, sample in samples.items()}
    years = [k for k in searched if _holds_years(samples[k], words[k])]
    for k in searched:
        others = [year for year in years if year != k]
        # The column that is headed as years, or else the nearest, on the left if possible.
        year = min(
            others, key=lambda y: (not words[y] & {*cells.YEAR_WORDS}, y > k, abs(k - y)), default=k
        )
        sure = len(given) > 1 or (abs(year - k) == 1 and not words[k])
        letter = _counted_unit(samples[k], words[k], sure) if others and k not in given[2:] else ""
        if letter or _holds_parts(samples[k], words[k], alone=not others):
            day = next((d for d in searched if words[d] & {*cells.DAY_WORDS}), None)
            day = given[2] if len(given) == 3 else day if others and day not in (year, k) else None
            return _joined(grid, year, k, day, letter, options)
    return grid


def _plain_text(cell: object) -> str:
    """A whole number may be written as 3.0, 3rd or 2024(r)."""
    text = text_of(cell)
    number = text[:1].isdecimal() and _WHOLE_NUMBER.fullmatch(unmarked(text))
    return number[1] if number else text


def _plain_texts(column: np.ndarray) -> np.ndarray:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return np.asarray(np.array(in_figures(list(map(_plain_text, distinct))), dtype=object)[codes])


def _holds_figures(sample: np.ndarray) -> bool:
    """Whether most cells are numbers that can be neither a year nor a part of one."""
    some = sample[:: len(sample) // 10 + 1]
    return 2 * sum(bool(_FIGURE.fullmatch(_plain_text(cell))) for cell in some) > len(some)


def _heading(sample: list[str]) -> set[str]:
    """The words above a column's first number or part of a year, if they are near it."""
    data = (k for k, text in enumerate(sample) if like_number(text) or _is_part(text))
    above = [word_of(text) for text in sample[: next(data, 0)][-4:]]
    return {*above, *("year" for word in above if "year" in word and cells.heads_periods(word))}


def _is_part(text: str) -> bool:
    return (part := part_of_year(text)) is not None and part.span < 12


def _mostly(flags: list[bool]) -> bool:
    return any(flags) and 2 * sum(flags) > len(flags) - flags.index(True)


def _holds_years(sample: list[str], words: set[str]) -> bool:
    years = [years_in(text) for text in sample]
    if "time_period" in words or not _mostly(list(map(bool, years))):
        return False
    distinct = {year[0] for year in years if year}
    return bool(words & {*cells.YEAR_WORDS}) or max(distinct) - min(distinct) < len(distinct) + 2


def _counted_unit(sample: list[str], words: set[str], sure: bool) -> str:
    """What a column of small numbers counts: M, Q or W. Unheaded, its cycle must show it."""
    small = [text.isdecimal() and 1 <= int(text[:9]) <= 53 for text in sample]
    if not _mostly(small):
        return ""
    numbers = {int(text) for text, flag in zip(sample, small, strict=True) if flag}
    letter = next((letter for letter, heads in _LETTERS.items() if words & {*heads}), "")
    if numbers == {1, 2, 3, 4} and (sure or "period" in words) and not words & {*cells.MONTH_WORDS}:
        return letter if letter == "W" else "Q"
    return letter or ("M" if sure and max(numbers) == 12 else "")


def _holds_parts(sample: list[str], words: set[str], alone: bool) -> bool:
    """`alone` means that the years must stand in the column too."""
    split = [_split(text) if alone else ("", text) for text in sample]
    parts = {part for _, rest in split if (part := part_of_year(rest)) and part.span < 12}
    if not parts or not _mostly([bool(year or part_of_year(rest)) for year, rest in split]):
        return False
    if alone:
        labels = [year for year, _ in split if year]
        below = dropwhile(lambda pair: not pair[0], split)
        bare = any(not year and _is_part(rest) for year, rest in below)
        return bool(labels) and (bare or all(map(is_fiscal, labels)))
    # M1, M2 and M3 may be kinds of money.
    cycle = sum(part.span for part in parts) >= 12 or all(part.named for part in parts)
    return ((cycle or not words) and len(parts) > 1) or any(map(cells.heads_periods, words))


def _split(text: str) -> tuple[str, str]:
    """The year in a cell, and the rest."""
    if (date := recognise(text)) and not date.span:
        return "", text
    if (match := _SPLIT.fullmatch(text)) and years_in(year := match[1] or match[4]):
        rest = match[2] or match[3] or ""
        return (year, rest) if not rest or part_of_year(rest) else ("", text)
    if written := re.fullmatch(r"(\d{4})/ ?(\d\d?- ?\d\d?\.?)", text):  # 1994/10-12.
        return written[1], written[2]
    return "", text


def _joined(
    grid: Grid, year: int, part: int, day: int | None, letter: str, options: Options
) -> Grid:
    table = grid.cells.copy()
    written, within = _plain_texts(table[:, year]), _plain_texts(table[:, part])
    if year == part:
        years, within = np.array([_split(text) for text in written], dtype=object).T
    else:
        years = np.where(pd.Series(written).isin(list(filter(years_in, set(written)))), written, "")
        within = np.array([letter + t if t.isdecimal() else t for t in within], dtype=object)
    known = [text for text in set(within) if part_of_year(text) or re.fullmatch(r"W\d+", text)]
    # A single "Total" is that of the whole table.
    known = [text for text in known if not cells.is_total(text) or (within == text).sum() > 1]
    follows = pd.Series(within).isin(known).to_numpy() & ((written == "") | (year == part))
    first = int((years != "").argmax())
    if first and follows[first - 1] and _is_part(within[first - 1]):
        raise RaggedEdgeError(
            f"The period {within[first - 1]!r} in {grid.row(first - 1)} has no year. "
            "Write each year beside its first month or quarter, or in every row."
        )
    years = np.where(follows, filled_forward(years), years)  # often written only where it changes
    years = as_headed(years, written[:first])
    periods = np.where(
        years != "", whole_periods(years, within, options), np.where(written == "", within, written)
    )
    if day is not None:
        days = _plain_texts(table[:, day])
        counted = (years != "") & np.array([text.isdecimal() for text in days])
        periods[counted] = periods[counted] + "-" + days[counted]
        table[counted, day] = ""
    table[:, part] = ""
    table[:, year] = periods
    return replace(grid, cells=table)


def whole_periods(years: np.ndarray, within: np.ndarray, options: Options) -> np.ndarray:
    """Each year with its part as a calendar period. What is no part stays, to be refused."""
    codes, distinct = pd.factorize(years + "\n" + within)
    pairs = [tuple(text.split("\n")) for text in distinct]
    parts = [part_of_year(rest) if rest else Part(1, 12) for _, rest in pairs]
    known = {
        k: (pairs[k][0], part) for k, part in enumerate(parts) if part and years_in(pairs[k][0])
    }
    texts = [" ".join(pair) for pair in pairs]
    starts = first_months(list(known.values()), options.fiscal)
    for (k, (_, part)), (year, month) in zip(known.items(), starts, strict=True):
        letter = {1: "M", 3: "Q", 6: "H"}.get(part.span)
        texts[k] = f"{year}{letter}{(month - 1) // part.span + 1}" if letter else str(year)
    return np.asarray(np.array(texts, dtype=object)[codes])
