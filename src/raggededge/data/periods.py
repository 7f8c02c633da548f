"""Periods as text (2020, 2020Q1, 2020-01, 2020-01-31) and as month numbers from January 1970."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raggededge.errors import RaggedEdgeError, warn

Days = NDArray[np.datetime64]

MONTHS_IN = {"M": 1, "Q": 3, "A": 12}
FREQUENCY_OF = {span: frequency for frequency, span in MONTHS_IN.items()}
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_YEAR_LAST = re.compile(
    r"(?P<day>\d\d?)(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)(?: .*)?"
)


def parse(text: object, what: str = "period") -> pd.Period:
    """A year, quarter, month or day that a user named. An ambiguous date draws a warning."""
    period = parse_label(text, what)
    if (date := _YEAR_LAST.fullmatch(str(text).strip())) and date["mark"] != ".":
        swappable = period.day <= 12 and period.day != period.month
        if swappable or (date["mark"] == "-" and len(date["year"]) == 2):
            warn(
                f"The {what} {text!r} was read as {period}. To leave no doubt, put the year first."
            )
    return period


def parse_label(text: object, what: str = "period") -> pd.Period:
    """As `parse`, without the warning. For a frame's rows, where a wrong reading repeats months."""
    try:
        period = text if isinstance(text, pd.Period) else pd.Period(_year_first(str(text).strip()))
    except (ValueError, OverflowError):
        period = pd.NaT
    if period is pd.NaT or period.year < 1600:
        raise RaggedEdgeError(
            f"Cannot read the {what} {str(text)!r}. Write it as 2020Q1, 2020-01 or 2020-01-31."
        )
    return period


def _year_first(text: str) -> str:
    """pandas would read 05.03.2020 as a day in May, and 201011 as one in 2011."""
    if (date := _YEAR_LAST.fullmatch(text)) and date["mark"] == "." and int(date["month"]) <= 12:
        return str(pd.to_datetime(date.expand(r"\g<day>.\g<month>.\g<year>"), dayfirst=True).date())
    return re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", text)


def first_month(text: object, what: str = "period") -> int:
    return int(parse(text, what).asfreq("M", "start").ordinal)


def last_month(text: object, what: str = "period") -> int:
    return int(parse(text, what).asfreq("M", "end").ordinal)


def last_day(text: object, what: str = "date") -> np.datetime64:
    return np.datetime64(parse(text, what).asfreq("D", "end").ordinal, "D")


def month_of(days: Days | np.datetime64) -> NDArray[np.int64]:
    return np.asarray(days).astype("datetime64[M]").astype(np.int64)


def month_end(months: NDArray[np.int64] | int) -> Days:
    return (np.asarray(months) + 1).astype("datetime64[M]").astype("datetime64[D]") - 1


def end_of(month: int) -> np.datetime64:
    return np.datetime64(month + 1, "M") - np.timedelta64(1, "D")


def closing_month(month: int, frequency: str) -> int:
    """The last month of the quarter or year that holds `month`."""
    span = MONTHS_IN[frequency]
    return month // span * span + span - 1


def label(month: int, frequency: str) -> str:
    """The period of this frequency that holds `month`."""
    year, within = 1970 + month // 12, month % 12
    if frequency == "A":
        return str(year)
    return f"{year}Q{within // 3 + 1}" if frequency == "Q" else f"{year}-{within + 1:02d}"


def index(months: NDArray[np.int64] | list[int], frequency: str = "M") -> pd.PeriodIndex:
    ordinals = np.asarray(months, dtype=np.int64) // MONTHS_IN[frequency]
    return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency.replace("A", "Y"), name="period")


def ends_and_spans(labels: pd.Series) -> tuple[Days, NDArray[np.int64]]:
    """Each period's last day, and its length in months (0 for a day)."""
    codes, distinct = pd.factorize(labels)
    ends = np.empty(len(distinct), dtype="datetime64[D]")
    spans = np.empty(len(distinct), dtype=np.int64)
    for position, text in enumerate(distinct):
        spans[position] = span = {4: 12, 6: 3, 7: 1}.get(len(text), 0)
        if span:
            closing = 12 if span == 12 else span * int(text[5:])
            ends[position] = month_end((int(text[:4]) - 1970) * 12 + closing - 1)
        else:
            ends[position] = text
    return ends[codes], spans[codes]
