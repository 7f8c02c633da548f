"""Numbers, dates and units as a reader sees them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data.catalog import Entry
from raggededge.data.periods import MONTH_NAMES

UNITS = {
    "level": "in the series' own units",
    "log": "natural logarithm",
    "diff": "change on the {0}",
    "diff2": "second difference",
    "diff_yoy": "change on the year",
    "dlog": "% growth on the {0}",
    "dlog2": "change in % growth on the {0}",
    "dlog_annual": "% growth on the {0}, annualised",
    "dlog_yoy": "% growth on the year",
    "qoq": "% growth on the {0}",
    "annualised": "% growth on the {0}, annualised",
    "yoy": "% growth on the year",
}


def standing(period: str, as_of: pd.Timestamp) -> str:
    span = pd.Period(period)
    if span.end_time < as_of:
        return "backcast"
    return "forecast" if span.start_time > as_of else "nowcast"


def span(entry: Entry) -> str:
    return {"M": "month", "Q": "quarter", "A": "year"}[entry.panel_frequency]


def units(entry: Entry, given: str | None = None) -> str:
    """Of a unit or a transform; by default of the series as it is transformed."""
    like = (given or entry.measure).replace("pct_diff", "dlog2").replace("pct", "dlog")
    return UNITS.get(like, like).format(span(entry))


def short_unit(entry: Entry, given: str | None = None) -> str:
    return "%" if units(entry, given).startswith("%") else "points"


def period_name(period: str) -> str:
    """2020 Q1, January 2020 or 2020."""
    if "-" in period:
        return f"{MONTH_NAMES[int(period[5:7]) - 1]} {period[:4]}"
    return period.replace("Q", " Q")


def short_name(period: str) -> str:
    """With a month in three letters."""
    name = period_name(period)
    return f"{name[:3]} {period[:4]}" if "-" in period else name


def row_name(unit: str) -> str:
    """A unit's words, short enough for a table."""
    if unit == UNITS["level"]:
        return "Level"
    if unit.endswith("annualised"):
        return "Annualised, %"
    return (
        f"{capitalised(unit.removeprefix('% growth '))}, %" if unit[0] == "%" else capitalised(unit)
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def signed(value: float, digits: int = 2) -> str:
    return ("+" if printed(value, digits) > 0 else "") + number(value, digits)


def points(size: float, digits: int = 2) -> str:
    text = number(abs(size), digits)
    return f"{text} {'point' if text == '1' else 'points'}"


def chance(probability: float) -> str:
    """No model knows a tail well enough to print 0% or 100%."""
    percent = round(100 * probability)
    return "under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent}%"


def number(value: float, digits: int = 2) -> str:
    return (
        "\N{EN DASH}" if pd.isna(value) else f"{value:z,.{digits}f}".replace("-", "\N{MINUS SIGN}")
    )


def day(date: str | pd.Timestamp) -> str:
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp.month_name()} {stamp.year}"


def printed(value: float, digits: int = 2) -> float:
    return round(float(value), digits)


def printed_change(old: float, new: float, digits: int = 2) -> float:
    """The difference that a reader gets from the two printed figures."""
    return printed(printed(new, digits) - printed(old, digits), digits)


def apportion(parts: Iterable[float], total: float, digits: int = 2) -> Floats:
    """Each part rounded up or down so that they sum to the printed total; largest remainders."""
    exact = np.array(list(parts), dtype=float) * 10**digits
    rounded = np.round(exact)
    lacking = round(printed(total, digits) * 10**digits - rounded.sum())
    way = np.sign(lacking)
    furthest = np.argsort(np.where(exact == 0, np.inf, way * (rounded - exact)), kind="stable")
    rounded[furthest[: abs(lacking)]] += way
    return rounded / 10**digits + 0.0
