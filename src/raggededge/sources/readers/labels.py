"""Columns of labels, such as a country, that tell apart the series of a table's rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Ints
from raggededge.data.periods import Days
from raggededge.errors import listing, warn
from raggededge.sources.readers import cells, limits
from raggededge.sources.readers.cells import Column, like_number, name_of, text_of, word_of
from raggededge.sources.readers.options import Options, how_to_set
from raggededge.sources.readers.parts import in_figures, part_of_year
from raggededge.sources.readers.rows import Unclear, period_codes
from raggededge.sources.readers.written import recognise


class Label(NamedTuple):
    heading: str
    column: Column


class Keys(NamedTuple):
    series: Ints  # each row's position in `names`
    names: list[str]
    aliases: dict[str, list[str]]
    varying: Sequence[int] = ()  # the labels that change within a series
    chosen: Sequence[int] = ()  # those that tell the series apart


def moments_of(days: Days, spans: Ints, vintages: Days) -> Ints:
    """One number for each period and vintage."""
    return _pairs(_codes(period_codes(days, spans)), _codes(vintages.view(np.int64)))


def is_constant(column: Column, series: Ints) -> bool:
    return _count(_pairs(series, _codes(column))) == _count(series)


def is_text(column: Column) -> bool:
    distinct = [cell for cell in pd.unique(column)[:200] if text_of(cell)]
    return 2 * sum(map(like_number, distinct)) < len(distinct)


def keys_of(dimensions: Sequence[Column], coded: bool = False) -> tuple[Ints, list[str]]:
    """Each row's position among the distinct keys, and those keys, joined with dots.

    `coded` cells may carry a label after the code, as in "Q:Quarterly".
    """
    series = np.zeros(len(dimensions[0]), dtype=np.int64)
    parts: list[tuple[str, ...]] = [()]
    for dimension in dimensions:
        codes, distinct = pd.factorize(dimension, use_na_sentinel=False)
        series, pairs = pd.factorize(series * len(distinct) + codes)
        limits.check("series", len(pairs))
        texts = [name_of(cell).split(":")[0] if coded else name_of(cell) for cell in distinct]
        parts = [(*parts[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]
    return series, [".".join(filter(None, key)) for key in parts]


def identify(labels: Sequence[Label], key: int | None, moments: Ints, spans: Ints) -> Keys:
    """By the label `key`, if there is one, and by those others without which periods repeat."""
    if len(labels) == 1 and key is not None:
        return Keys(*keys_of([labels[key].column]), {}, chosen=[key])
    words = [word_of(label.heading) for label in labels]
    codes = [_codes(label.column) for label in labels]
    texts = [k for k, label in enumerate(labels) if is_text(label.column)]
    # A column of numbers can be one of codes only if it has few, and does not number the rows.
    most = min(2 * np.bincount(moments).max(initial=0), len(moments) - (_count(moments) > 1))
    usable = [k for k in range(len(labels)) if k in texts or _count(codes[k]) <= most]
    usable = [
        k
        for k in usable
        if k != key and not cells.is_note(words[k]) and not _is_time(labels[k].column)
    ]
    usable.sort(key=lambda k: (k not in texts, cells.is_remark(words[k])))

    def told_apart(chosen: list[int]) -> int:
        return _count(_pairs(moments, *(codes[k] for k in chosen)))

    needed = [
        k for k in usable if k in texts and cells.is_dimension(words[k]) and _count(codes[k]) > 1
    ]
    if key is not None:
        needed = [key, *(k for k in needed if not is_constant(codes[k], codes[key]))]
    # Add each label that tells more rows apart, then drop those that later ones made needless.
    chosen = needed
    count = told_apart(chosen)
    for k in usable:
        if count < len(moments) and (more := told_apart([*chosen, k])) > count:
            chosen, count = [*chosen, k], more
    for k in [k for k in chosen if k not in needed and len(chosen) > 1]:
        if told_apart(rest := [other for other in chosen if other != k]) == count:
            chosen = rest
    groups = _pairs(_codes(spans), *(codes[k] for k in chosen))
    fixed = [k for k in range(len(labels)) if is_constant(codes[k], groups)]
    varying = [k for k in range(len(labels)) if k not in fixed]
    if not chosen:
        return Keys(np.zeros(len(moments), dtype=np.int64), [""], {}, varying)
    naming = [k for k in usable if k in texts and not _is_remark(labels[k])]
    described = [k for k in fixed if k in chosen or k == key or k in naming]

    def explains_code(k: int) -> bool:
        """A heading in capitals is that of a code, and the next column gives it in words."""
        return (
            k - 1 in described
            and labels[k - 1].heading.isupper()
            and not labels[k].heading.isupper()
            and is_constant(codes[k], codes[k - 1])
        )

    short = [k for k in described if not explains_code(k)]
    series, names = keys_of([labels[k].column for k in (chosen if chosen == [key] else short)])
    firsts = np.unique(series, return_index=True)[1]
    others = [[k] for k in described if k == key or _count(codes[k]) == len(names)] + [described]
    columns = {
        k: [name_of(cell) for cell in np.asarray(labels[k].column)[firsts]] for k in described
    }
    aliases = {
        name: [".".join(filter(None, (columns[k][row] for k in other))) for other in others]
        for row, name in enumerate(names)
    }
    return Keys(series, names, aliases, varying, chosen)


def refuse_cycles(labels: Sequence[Label], keys: Keys, spans: Ints, options: Options) -> None:
    """Beside years, 1 to 4 may be quarters, and any twelve labels months in some language."""
    if options.places_periods or not (spans == 12).all():
        return
    for heading, column in (label for k, label in enumerate(labels) if k in keys.chosen):
        texts = set(in_figures([text_of(cell).lstrip("0") for cell in pd.unique(column)]))
        word = word_of(heading)
        coded = cells.is_dimension(word) or word in cells.SERIES_WORDS
        if not coded and (len(texts) == 12 or texts == {*"1234"}):
            raise Unclear(
                f"The column {heading!r} may count parts of the year, or series. "
                + how_to_set("period_column", "both columns, such as A+B, or to the years' alone")
            )


def warn_of_text(labels: Sequence[Label]) -> None:
    """Text that is left out may have been meant as values, or to tell series apart.

    A letter is a flag, and a part of the year gives the period again.
    """
    for heading, column in labels:
        if cells.is_unit(word_of(heading)) and len({*map(text_of, pd.unique(column))} - {""}) > 1:
            warn(f"The column {heading!r} changes within a series. Give each series one unit.")
    skipped = [
        repr(heading)
        for heading, column in labels
        if heading
        and not cells.is_remark(word_of(heading))
        and not _is_time(column)
        and any(len(t) > 1 and not part_of_year(t) for t in map(text_of, pd.unique(column)))
    ]
    if skipped:
        warn(f"The column {listing(skipped)} holds text and no numbers, and was left out.")


def _is_remark(label: Label) -> bool:
    """Units and the like, or flags such as p, which change from one download to the next."""
    flags = all(re.fullmatch("[a-z]?", text_of(cell)) for cell in pd.unique(label.column))
    return flags or cells.is_remark(word_of(label.heading))


def _is_time(column: Column) -> bool:
    """Whether the column holds dates or the names of months."""
    distinct = [text for cell in pd.unique(column)[:20] if (text := text_of(cell))]
    parts = [part_of_year(text) for text in distinct]
    dates = all(recognise(text) and not text.isdecimal() for text in distinct)
    return dates or (
        len(parts) > 3 and all(part and (part.named or len(parts) >= 12) for part in parts)
    )


def _codes(column: Column) -> Ints:
    return np.asarray(pd.factorize(column, use_na_sentinel=False)[0])


def _count(codes: Ints) -> int:
    return int(codes.max(initial=-1)) + 1


def _pairs(codes: Ints, *others: Ints) -> Ints:
    for other in others:
        codes = _codes(codes * _count(other) + other)
    return codes
