"""Fiscal years, such as 2011-12, and the calendar periods that their parts stand for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from raggededge.data.fiscal import fiscal_shift
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.sources.readers.cells import word_of
from raggededge.sources.readers.options import how_to_set
from raggededge.sources.readers.parts import Part
from raggededge.sources.readers.rows import Rows
from raggededge.sources.readers.written import full_year

YEAR = r"(?:fy ?)?(?:1[6-9]|2[01])\d\d(?: ?[-/–] ?(?:\d{4}|\d\d)(?!\d))?(?:年度|[年년])?|fy ?\d\d"
_YEAR = re.compile(YEAR, re.IGNORECASE)
_CHOICES = "'starts April' or 'ends March', as the year called 2020 starts or ends in 2020"


def years_in(label: str) -> tuple[int, ...]:
    """The year that a label names, or the two successive ones; none if it is something else."""
    if not _YEAR.fullmatch(label):
        return ()
    digits = re.findall(r"\d+", label)
    year = full_year(digits[0])
    if len(digits) == 2:
        return (year, year + 1) if str(year + 1).endswith(digits[1]) else ()
    return (year, year + 1) if label.endswith("年度") else (year,)


def is_fiscal(label: str) -> bool:
    years = years_in(label)
    return len(years) == 2 or (bool(years) and label[0] in "fF")


def as_headed(years: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Under a heading such as "Fiscal year", 2020 is FY2020."""
    if not any(re.fullmatch("(fiscal|financial)_year|fy", word_of(cell)) for cell in above):
        return years
    return np.array([f"FY{y}" if y.isdecimal() and years_in(y) else y for y in years], dtype=object)


def all_fiscal(texts: Iterable[str]) -> bool:
    """Whether a column's periods are fiscal years. By itself, 2011-12 is a December."""
    labels = {text for text in texts if _YEAR.fullmatch(text)}
    sure = len(labels) > 1 or any(not re.fullmatch(r"\d{4}.(0\d|1[012])", one) for one in labels)
    return sure and all(map(is_fiscal, labels))


def first_months(pairs: Sequence[tuple[str, Part]], fiscal: str) -> list[tuple[int, int]]:
    """The year and month in which each part of a year begins. The pairs are in the file's order.

    With the option `fiscal`, quarters and years come in the fiscal year's own numbering, as a
    catalog with that column expects them. `on_calendar` moves them.
    """
    shown = _start_shown(pairs)  # the year's first month, if the order of the rows tells it
    if not (fiscal or shown or any(is_fiscal(label) for label, _ in pairs)):
        return [(years_in(label)[0], part.month) for label, part in pairs]
    if not fiscal and not (shown and all(len(years_in(label)) == 2 for label, _ in pairs)):
        raise RaggedEdgeError(
            f"Years such as {pairs[0][0]!r} seem to be fiscal, and their months are in doubt. "
            + how_to_set("fiscal", _CHOICES)
        )
    shift, found = fiscal_shift(fiscal) if fiscal else shown - 1, []
    for label, part in pairs:
        years, within = years_in(label), part.month - 1
        start = 12 * years[0] + (shift if len(years) == 1 else shift % 12)
        by_calendar = part.span < 12 and (part.named or shown)
        month = start + ((within - shift) % 12 if by_calendar else within)
        if part.span == 1 and not (shown or is_fiscal(label)):
            month = 12 * years[0] + within  # plain months are the calendar's
        elif part.span > 1 and fiscal:
            month -= shift
        elif part.span == 12:
            month = (month + 5) // 12 * 12
        found.append((month // 12, month % 12 + 1))
    return found


def on_calendar(rows: Rows, fiscal: str) -> Rows:
    """A fiscal year goes by the calendar year that holds most of it.

    A quarter that is none of the calendar's goes by its last month.
    """
    shift = fiscal_shift(fiscal)
    months = rows.days.astype("datetime64[M]")
    quarters, years = rows.spans == 3, rows.spans == 12
    months[quarters] += shift + 2 * bool(shift % 3)
    months[years] += (shift + 5) // 12 * 12
    days = np.where(quarters | years, months, rows.days)
    return replace(rows, days=days, spans=np.where(quarters & bool(shift % 3), 1, rows.spans))


def warn_of_straddling(straddling: Mapping[str, str]) -> None:
    for option in dict.fromkeys(straddling.values()):
        names = listing(repr(name) for name in straddling if straddling[name] == option)
        warn(
            f"The quarters of {names} end before the calendar's, and were moved to those. "
            + how_to_set("fiscal", f"{option!r} to keep their months, or 'ends December' to agree")
        )


def _start_shown(pairs: Sequence[tuple[str, Part]]) -> int:
    """The first month, where the years run on from December to January; else 0."""
    finest = min((part.span for _, part in pairs), default=12)
    years: dict[str, list[int]] = defaultdict(list)
    for label, part in pairs:
        if part.span == finest:
            years[label].append(part.month)
    ends = {1, 13 - finest}
    telling = [months for months in years.values() if ends <= set(months)]
    telling = [months for months in telling if len(months) > 2 or months[-1] == 1]
    starts = []
    for months in telling:
        steps = {(after - before) % 12 for before, after in pairwise(months)}
        start = months[0] if steps == {finest} else months[-1] if steps == {12 - finest} else 1
        starts.append((len(months), start))
    return max(starts)[1] if starts and all(start > 1 for _, start in starts) else 0
