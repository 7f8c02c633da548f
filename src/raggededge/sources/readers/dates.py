"""A column of periods. What one cell leaves open, the others may settle."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Ints
from raggededge.data.fiscal import fiscal_shift
from raggededge.data.frame_index import zone_shift
from raggededge.data.month_names import month_named
from raggededge.data.periods import Days, month_end, month_of
from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers.cells import Column, text_of
from raggededge.sources.readers.date_order import date_order, warn_of_year_first
from raggededge.sources.readers.fiscal import all_fiscal, first_months, years_in
from raggededge.sources.readers.options import how_to_set
from raggededge.sources.readers.parts import Part, unmarked
from raggededge.sources.readers.written import CENTURY_TURNS, TIME, YEARS, Written, recognise

_UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()
_NUMBERED = re.compile(r"(\d{4})([-/:., ]?) ?(\d*)")
_NUMBER_FIRST = re.compile(r"^(0?[1-9]|1[0-2])[-/.](\d{4})$")
_THREE_MONTHS = re.compile(r"(\w+)(?: \d{4})?(?: ?- ?| to )(?:\w+-)?(\w+) (\d{4})")


class Periods(NamedTuple):
    days: Days  # NaT where the cell holds no period
    spans: Ints


def recognise_all(cells: Sequence[object] | Column, serials: bool) -> list[Written | None]:
    """The period in each cell. A fiscal year comes as the calendar year that it names first."""
    texts = [text_of(cell) for cell in cells]
    if all_fiscal(texts):
        return [Written(years[0], 1, 1, 12) if (years := years_in(t)) else None for t in texts]
    counted = _numbered_periods(texts) or _rolling(texts)
    return [counted.get(t) or recognise(c, serials) for t, c in zip(texts, cells, strict=True)]


def parse_periods(cells: Column, order: str, fiscal: str = "") -> Periods:
    """Whether the day or the month comes first is decided for the whole column."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = list(map(text_of, distinct))
    days, spans = _periods(distinct, texts, order, fiscal)
    return Periods(_local_days(days, texts)[codes], spans[codes])


def parse_vintages(cells: Column, order: str) -> Days:
    """To the second, and NaT for a blank. A month or quarter counts from its last day."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = list(map(text_of, distinct))
    days, spans = _periods(texts, texts, order, "")
    for position, text in enumerate(texts):
        if np.isnat(days[position]):
            if text.lower() not in ("", "nat", "na", "nan", "n/a", "#n/a", "null", "none"):
                raise RaggedEdgeError(f"Cannot read the vintage {text!r}. Write it as 2020-01-31.")
        elif spans[position]:
            days[position] = month_end(month_of(days[position]) + spans[position] - 1)
    return _with_times(days, texts)[codes]


def unreadable_period(cell: object, place: str) -> RaggedEdgeError:
    return RaggedEdgeError(
        f"Cannot read the period {text_of(cell)[:60]!r} in {place}. "
        "Write it as 2020, 2020Q1, 2020-01 or 2020-01-31, or set period_format (such as %y-%b), or "
        "period_offset if periods stand apart from their values. If it lies outside the table: "
        + how_to_set("cells", "the table's range, such as A5:F40")
    )


def _periods(
    cells: Sequence[object] | Column, texts: list[str], order: str, fiscal: str
) -> Periods:
    """Of a column's distinct cells."""
    found = recognise_all(cells, serials=True)
    if rolling := _rolling(texts):
        warn(f"Rolling quarters such as {next(iter(rolling))!r} were dated by their last month.")
    if all(w.span == 12 for w in found if w) and all_fiscal(texts):
        pairs = [(text, Part(1, 12)) for text, w in zip(texts, found, strict=True) if w]
        starts = iter(first_months(pairs, fiscal))
        found = [w and Written(*next(starts), 1, 12) for w in found]
    if shift := fiscal_shift(fiscal):
        found = [w and _in_fiscal_numbering(w, shift) for w in found]
    either = [(w, text) for w, text in zip(found, texts, strict=True) if w and w.mark]
    if not any(re.search(r"\d{4}", text) for w, text in zip(found, texts, strict=True) if w):
        found = _without_century_leap(found)
        if not order:
            warn_of_year_first(either)
    month_first = bool(either) and (order or date_order(either)) == "mdy"
    days = np.full(len(found), np.iinfo(np.int64).min)
    for position, written in enumerate(found):
        if written:
            year, month, day = written[:3]
            if written.mark and month_first:
                month, day = day, month
            with suppress(ValueError):
                days[position] = dt.date(year, month, day).toordinal() - _UNIX_EPOCH
    spans = np.array([written.span if written else 0 for written in found], dtype=np.int64)
    return Periods(days.view("datetime64[D]"), spans)


def _in_fiscal_numbering(written: Written, shift: int) -> Written:
    """With the option `fiscal` all quarters are moved later on, and this one must land as named."""
    if not written.named or written.span != 3:
        return written
    year, month = divmod((12 * written.year + written.month - 1 - shift) // 3 * 3, 12)
    return Written(year, month + 1, 1, 3)


def _with_times(days: Days, texts: list[str]) -> Days:
    """To the second, by the time of day that each text ends with."""
    seconds = np.zeros(len(texts), dtype=np.int64)
    for position, text in enumerate(texts):
        if ":" in text and (time := TIME.search(text.lower())):
            hour = int(time[1]) % (12 if time[4] else 24) + 12 * (time[4] == "pm")
            seconds[position] = 3600 * hour + 60 * int(time[2]) + int(time[3] or 0)
    return np.asarray(days.astype("datetime64[s]") + seconds)


def _local_days(days: Days, texts: list[str]) -> Days:
    """In UTC, midnight on 1 January in Berlin is 23:00 on 31 December."""
    dated = np.flatnonzero(~np.isnat(days))
    if len(dated) < 3 or ":" not in (first := texts[dated[0]]):
        return days
    clock = pd.DatetimeIndex(_with_times(days, texts)[dated])
    if shift := zone_shift(clock, zoned=first.lower().endswith(("z", "utc", "+00:00"))):
        warn(
            f"Times such as {first!r} look moved from another time zone, so it counts as "
            f"{days[dated[0]] + shift}. Write periods as 2020-01 to leave no doubt."
        )
    return days + shift


def _numbered_periods(texts: list[str]) -> dict[str, Written]:
    """Years with a number, which only the column shows to be a quarter, a month or a fraction."""
    split = {}
    for text in texts:
        if (figure := _NUMBER_FIRST.sub(r"\2/\1", text))[:4].isdecimal():
            if not (match := _NUMBERED.fullmatch(unmarked(figure))) or int(match[1]) not in YEARS:
                return {}
            split[text] = match.groups()
    if len(split) < 4:
        return {}
    marks, tails = ({parts[k] for parts in split.values() if parts[2]} for k in (1, 2))
    numbers, starts = {int(tail) for tail in tails}, {}
    years = len({year for year, _, _ in split.values()})
    # Excel drops the zero of 1978.10, and Stata's or R's 1978.25 is the second quarter.
    twelfths = {tail: 12 * float(f"0.{tail}") for tail in ("", *tails)}
    if numbers == {1, 2, 3, 4} and years > 1 + (marks == {"-"} and "01" in tails):
        starts, span = {tail: 3 * int(tail) - 2 for tail in tails}, 3
    elif marks == {""} and max(numbers) == 13:  # a thirteenth month is the whole year
        return {t: Written(int(y), 1, 1, 12) for t, (y, _, n) in split.items() if n == "13"}
    elif not marks <= {".", ","}:
        return {}
    elif tails & {"09", "11"} and all(len(tail) == 2 or tail == "1" for tail in tails):
        starts, span = {t: int(t.ljust(2, "0")) for t in tails if 0 < int(t) < 13}, 1
    elif numbers == set(range(1, 13)):
        starts, span = {tail: int(tail) for tail in tails}, 1
    elif len(tails) > 2 and all(abs(n - round(n)) < 0.05 and n < 11.5 for n in twelfths.values()):
        starts = {tail: round(n) + 1 for tail, n in twelfths.items()}
        span = 3 if all(month % 3 == 1 for month in starts.values()) else 1
    # Most values of a series would not be periods, or would leave most periods out.
    if not starts or len(split) < (years - 2) * 6 / span:
        return {}
    return {t: Written(int(y), starts[n], 1, span) for t, (y, _, n) in split.items() if n in starts}


def _without_century_leap(found: list[Written | None]) -> list[Written | None]:
    """Years of two digits that run from 38 and 39 on to 40 do not leap back a century."""
    years, turn = {written.year for written in found if written}, 2000 + CENTURY_TURNS
    if not {turn - 1, turn - 100} <= years:
        return found
    latest = max(set(range(turn - 100, turn)) - years, default=turn)
    return [w._replace(year=w.year - 100) if w and w.year > latest else w for w in found]


def _rolling(texts: list[str]) -> dict[str, Written]:
    """Quarters that overlap, such as Jan-Mar 2020 and Feb-Apr 2020, by their last month."""
    found = {}
    for text in texts:
        if text[:1].isalpha() and (match := _THREE_MONTHS.fullmatch(unmarked(text))):
            first, last = month_named(match[1]), month_named(match[2])
            if first and last and (last - first) % 12 == 2:
                found[text] = Written(int(match[3]), last, 1, 1)
    return found if len({written.month % 3 for written in found.values()}) > 1 else {}
