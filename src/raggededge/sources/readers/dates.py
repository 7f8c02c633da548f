"""Periods and dates in the ways people write them."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.core.compiled import Ints
from raggededge.data.periods import Days, month_end, month_of
from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers.cells import text_of
from raggededge.sources.readers.options import how_to_set

# English, German, French, Spanish, Italian, Dutch and Portuguese. Any clear beginning will do.
_MONTHS = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
MONTH_NAMES = {
    word[:length]: month
    for month, words in enumerate(_MONTHS, 1)
    for word in words.split()
    for length in range(3, len(word) + 1)
    if word[:length] != "jui"
}

_PIECES = {
    "Y": r"(?P<year>\d{4})",
    "Z": r"(?P<year>\d{4}|\d\d)",
    "M": r"(?P<month>\d\d?)",
    "N": r"(?P<name>[a-zà-ü]{3,10})\.?",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "Q": r"0?(?P<quarter>[1-4])",
    "R": r"(?P<roman>i{1,3}|iv)",
    "_": r"[-/.,:_ ']{0,2}",
}
_FORMS = [
    re.compile("".join(_PIECES.get(letter, letter) for letter in form))
    for form in (
        *("Y[-/.]M[-/.]D", "Y_m_M(?:_d?D)?", "Y[-/:]M", r"Y[. ](?P<month>\d\d)", r"Y(?:_a1?|\.0)?"),
        *("Z_[qtk]_Q", "[qtk]Q_Z", "Q_(?:q|quarter|quartal)_Z", "Y_Qq", "Y_R", "R_Y"),
        r"(?P<either>)D(?P<mark>[-/.]) ?M(?P=mark) ?Z",
        *("M[-/.]Y", "mM_Y", "Y_N(?:_D)?", "N_Z", "D_N_Z", "N_D[-/, ]+Z"),
        r"Y(?P<month>\d\d)(?P<day>\d\d)?",
        r"Y_w(?P<week>\d\d?)",
    )
]
_TIME = re.compile(
    r"(?<=\d)(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|[-+][\d:]{2,5})?$"
)
_DRESSING = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |^'| ?(?:\*+|\([a-z]\)| [per])$")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()
_CENTURY_TURNS = 40  # a year of two digits lies between 1940 and 2039


class Written(NamedTuple):
    year: int
    month: int
    day: int
    span: int
    mark: str = ""  # the separator, where `day` and `month` may be the other way round


class Periods(NamedTuple):
    days: Days  # NaT where the cell holds no period
    spans: Ints


def recognise(cell: object, serials: bool = False) -> Written | None:
    """The period in a cell. `serials` allows Excel's day numbers."""
    if isinstance(cell, dt.date):
        return None if cell is pd.NaT else Written(cell.year, cell.month, cell.day, 0)
    text = text_of(cell).lower()
    if not 4 <= len(text) <= 48:
        return None
    if serials and re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        return recognise(_EXCEL_EPOCH + dt.timedelta(int(text[:5])))
    if text.strip("0123456789-"):
        text = _TIME.sub("", _DRESSING.sub("", text)).replace("–", "-")
    for form in _FORMS:
        if (match := form.fullmatch(text)) and (written := _written(match.groupdict())):
            return written
    return None


def parse_periods(cells: np.ndarray | pd.Series, order: str, serials: bool = True) -> Periods:
    """A column of periods. Whether the day or the month comes first is decided for all of it."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    found = [recognise(cell, serials) for cell in distinct]
    either = [(w, text_of(cell)) for w, cell in zip(found, distinct, strict=True) if w and w.mark]
    month_first = bool(either) and (order or _order(either)) == "mdy"
    days = np.full(len(found), np.iinfo(np.int64).min)
    for position, written in enumerate(found):
        if written:
            year, month, day, _, mark = written
            if mark and month_first:
                month, day = day, month
            try:
                days[position] = dt.date(year, month, day).toordinal() - _UNIX_EPOCH
            except ValueError:
                continue
    spans = np.array([written.span if written else 0 for written in found], dtype=np.int64)
    return Periods(days.view("datetime64[D]")[codes], spans[codes])


def parse_vintages(cells: np.ndarray | pd.Series, order: str) -> Days:
    """To the second, and NaT for a blank. A month or quarter counts from its last day."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = np.array([text_of(cell) for cell in distinct], dtype=object)
    days, spans = parse_periods(texts, order)
    seconds = np.zeros(len(texts), dtype=np.int64)
    for position, text in enumerate(texts):
        if np.isnat(days[position]):
            if text.lower() not in ("", "nat", "na", "nan", "n/a", "#n/a", "null", "none"):
                raise RaggedEdgeError(f"Cannot read the vintage {text!r}. Write it as 2020-01-31.")
        elif spans[position]:
            days[position] = month_end(month_of(days[position]) + spans[position] - 1)
        elif time := _TIME.search(text.lower()):
            hour = int(time[1]) % (12 if time[4] else 24) + 12 * (time[4] == "pm")
            seconds[position] = 3600 * hour + 60 * int(time[2]) + int(time[3] or 0)
    return (days.astype("datetime64[s]") + seconds)[codes]


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < _CENTURY_TURNS else 1900)


def _written(parts: dict[str, str]) -> Written | None:
    year = full_year(parts["year"])
    if not 1600 <= year <= 2200:
        return None
    if parts.get("week"):
        try:
            return recognise(dt.date.fromisocalendar(year, int(parts["week"]), 7))
        except ValueError:
            return None
    if "quarter" in parts or "roman" in parts:
        quarter = int(parts.get("quarter") or ("i", "ii", "iii", "iv").index(parts["roman"]) + 1)
        return Written(year, 3 * quarter - 2, 1, 3)
    if "month" not in parts and "name" not in parts:
        return Written(year, 1, 1, 12)
    month = int(parts.get("month") or MONTH_NAMES.get(parts["name"], 0))
    if not 1 <= month <= (31 if "either" in parts else 12):
        return None
    if parts.get("day"):
        return Written(year, month, int(parts["day"]), 0, parts.get("mark", ""))
    return Written(year, month, 1, 1)


def _order(dates: list[tuple[Written, str]]) -> str:
    day_first = next((text for written, text in dates if written.day > 12), None)
    month_first = next((text for written, text in dates if written.month > 12), None)
    if day_first and month_first:
        raise RaggedEdgeError(
            f"The date {day_first!r} has the day first and {month_first!r} the month. "
            "Write all dates one way, best as 2020-01-31."
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    unclear = [text for written, text in dates if written.day != written.month]
    years, seconds, firsts, _, marks = (
        set(part) for part in zip(*(w for w, _ in dates), strict=True)
    )
    # Read the other way, these would be the first days of January, year after year.
    if len(years) > 1 and {1} in (firsts, seconds):
        return "dmy" if firsts == {1} else "mdy"
    if not unclear or marks == {"."}:
        return "dmy"
    raise RaggedEdgeError(
        f"Dates such as {unclear[0]!r} are ambiguous: the day or the month may come first. "
        + how_to_set("date_order", "dmy or mdy")
    )
