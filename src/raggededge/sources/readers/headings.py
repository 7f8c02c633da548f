"""What the headings of a wide table's columns say: a series, and perhaps a vintage."""

import re

import numpy as np

from raggededge.data.periods import Days, end_of
from raggededge.sources.readers.cells import VALUE_WORDS, word_of
from raggededge.sources.readers.dates import full_year, parse_periods, parse_vintages, recognise
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import undated

_ECB_KEY = re.compile(r"\(([A-Z]\w*\.[A-Z](?:\.\w+)+)\)$", re.IGNORECASE)
_ALFRED = re.compile(r"(.+)_(\d{8})")
_PHILADELPHIA = re.compile(r"([A-Z]\w*?)(\d\d)(?:M(1[0-2]|0?[1-9])|Q([1-4]))", re.IGNORECASE)


def interpret(headings: list[str], quarterly: bool, options: Options) -> tuple[list[str], Days]:
    """Each column's series and vintage."""
    alfred = [_ALFRED.fullmatch(heading) for heading in headings]
    stamps = np.array([match[2] if match else "" for match in alfred], dtype=object)
    vintages = parse_periods(stamps, "").days.astype("datetime64[s]")
    if not np.isnat(vintages).any():
        return [match[1] for match in alfred if match], vintages
    matrix = [match for heading in headings if (match := _PHILADELPHIA.fullmatch(heading))]
    if len(matrix) == len(headings) and len({match[1].upper() for match in matrix}) == 1:
        days = [_philadelphia_vintage(match, quarterly) for match in matrix]
        return [matrix[0][1]] * len(matrix), np.array(days, dtype="datetime64[s]")
    if all((written := recognise(heading)) and written.span < 12 for heading in headings):
        vintages = parse_vintages(np.array(headings, dtype=object), options.date_order)
        return [options.series] * len(headings), vintages
    if len(headings) == 1 and word_of(headings[0]) in ("", *VALUE_WORDS):
        return [options.series], undated(1)
    names = [key[1] if (key := _ECB_KEY.search(heading)) else heading for heading in headings]
    return names, undated(len(names))


def parts_of_year(headings: list[str]) -> dict[int, int]:
    """If the columns are the twelve months or the four quarters: where in the year each starts."""
    for span in (1, 3):
        periods = enumerate(recognise(f"2000 {heading}") for heading in headings)
        parts = {k: part.month - 1 for k, part in periods if part and part.span == span}
        if sorted(parts.values()) == list(range(0, 12, span)):
            return parts
    return {}


def _philadelphia_vintage(heading: re.Match[str], quarterly: bool) -> np.datetime64:
    """Quarterly vintages, and those of quarterly data, are taken on the 15th.

    A monthly vintage of monthly data holds that month's release, whenever it came.
    """
    within = int(heading[3]) if heading[3] else 3 * int(heading[4]) - 1
    month = (full_year(heading[2]) - 1970) * 12 + within - 1
    return end_of(month - 1) + 15 if quarterly or heading[4] else end_of(month)
