"""What a user can say about a file where the file itself does not."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from raggededge.data.catalog import FREQUENCIES
from raggededge.data.fiscal import fiscal_shift
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.sources.readers.cells import column_number

DATE_ORDERS = ("dmy", "mdy")
DECIMALS = {".": ".", ",": ",", "point": ".", "comma": ","}
_ROWS = r"[1-9]\d{0,6}( ?[-:] ?[1-9]\d{0,6})?"
_COLUMN = r"([A-Z]{1,3}|[1-9]\d{0,4})"
_FORMS = {
    "cells": (r"[A-Z]{1,3}\d{0,7}:[A-Z]{1,3}\d{0,7}", "a range such as A5:F40 or A5:F"),
    "header_rows": (f"0|{_ROWS}", "a row such as 6, rows such as 6-8, or 0 for none"),
    "period_row": (_ROWS, "a row such as 5, or rows such as 5-6"),
    "period_column": (f"{_COLUMN}([ ,+]+{_COLUMN}){{0,2}}", "a column such as B, or A+B"),
    "period_offset": (r"[-+]?\d", "a number of cells such as 1 or -1"),
}


@dataclass(frozen=True)
class Options:
    """An empty option is left to the file. `frequencies` go by series name, as in a catalog."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    series: str = ""
    frequency: str = ""
    cells: str = ""
    header_rows: str = ""
    period_column: str = ""
    period_row: str = ""
    period_format: str = ""
    period_offset: str = ""
    fiscal: str = ""
    frequencies: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("date_order", self.date_order.lower(), DATE_ORDERS),
            ("decimal", self.decimal.lower(), DECIMALS),
            ("frequency", self.frequency.upper(), FREQUENCIES),
        ):
            if value and value not in choices:
                raise unknown(option, value, choices)
            object.__setattr__(self, option, DECIMALS.get(value, value))
        for option, (form, example) in _FORMS.items():
            value = getattr(self, option).strip().upper().replace("$", "")
            if value and not re.fullmatch(form, value):
                raise RaggedEdgeError(f"Cannot read {option} {value!r}. Give {example}.")
            object.__setattr__(self, option, value)
        fiscal_shift(self.fiscal)  # refuses what it cannot read
        if self.period_column and self.period_row:
            raise RaggedEdgeError("Periods run down or across. Set period_column or period_row.")
        form = self.period_format
        # Sorted, a pattern's fields must be a year, and at most a quarter, a month or a day.
        fields = "".join(sorted(re.findall("%(.)", form + " ")))
        if form and not re.fullmatch(r"\*{0,2}(Y(q|m|b|bd|dm)?|(q|m|b|bd|dm)?y)", fields):
            raise RaggedEdgeError(f"Cannot read period_format {form!r}. Give one like %y-%b.")
        if (form or self.period_offset) and not self.places_periods:
            object.__setattr__(self, "period_column", "A")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise RaggedEdgeError(
                f"Unknown encoding {self.encoding!r}. Give one such as utf-8 or cp1250."
            ) from None

    @property
    def places_periods(self) -> bool:
        return bool(self.period_column or self.period_row)

    def frequency_of(self, series: str) -> str:
        known = self.frequencies
        return known.get(series) or known.get(series.casefold()) or self.frequency


def rows_in(option: str) -> list[int]:
    """The rows that "6-8" names, counted from 0. No option has a use for more than 100."""
    ends = [int(number) for number in re.findall(r"[1-9]\d*", option)]
    return list(range(min(ends) - 1, max(ends))[:100]) if ends else []


def columns_in(option: str) -> list[int]:
    """The columns that "A+C" or "1,3" names, counted from 0."""
    names = re.findall(r"\w+", option)
    return [(int(name) if name.isdigit() else column_number(name)) - 1 for name in names]


def area_in(option: str) -> tuple[slice, slice]:
    """The rows and columns of a range such as A5:F40."""
    (left, top), (right, bottom) = re.findall(r"([A-Z]+)(\d*)", option)
    first, last = sorted(columns_in(f"{left} {right}"))
    return slice(max(int(top or 1), 1) - 1, int(bottom) if bottom else None), slice(first, last + 1)


def how_to_set(option: str, choices: str) -> str:
    """The sentence that ends a message about an ambiguity."""
    flag = option.replace("_", "-")
    return f"Set {option} (the flag --{flag}, or that column in series.csv) to {choices}."
