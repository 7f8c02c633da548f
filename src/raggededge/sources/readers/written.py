"""The period or date in one cell, in the ways people write them."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from raggededge.data.month_names import month_named
from raggededge.sources.readers.cells import text_of
from raggededge.sources.readers.parts import ROMAN, part_of_year, unmarked

# In the forms below, each of these letters stands for its pattern.
_PIECES = {
    "Y": r"(?P<year>\d{4})",
    "Z": r"(?P<year>\d{4}|\d\d)",
    "M": r"(?P<month>\d\d?)",
    "N": r"(?P<name>[^\W\d_]{3,12})\.?",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "Q": r"0?(?P<quarter>[1-4])",
    "_": r"[-/.,:_ ']{0,2}",
}
_FORMS = [
    re.compile("".join(_PIECES.get(letter, letter) for letter in form))
    for form in (
        *(
            "Y(?P<sep>[-/.])M(?P=sep)D",
            r"Y\. ?M\. ?D\.?",
            "Y_m_M(?:_d?D)?",
            "Y[-/:]M",
            r"Y(?:\. ?| )(?P<month>\d\d)",
            r"Y(?:_a1?|\.0|[年년])?",
        ),
        *("Z_[qtk]_Q", "[qtk]Q_Z", "Q_(?:q|quarter|quartal)_Z", "Y[年년] ?M[月월] ?D[日일]"),
        r"(?P<either>)D(?P<mark>[-/.]) ?M(?P=mark) ?Z",
        *("M[-/.]Y", "mo?M_Y", "Y_N(?:_D)?", "N_Z", "D_N_Z", "N_D[-/, ]+Z"),
        r"Y(?P<month>\d\d)(?P<day>\d\d)?",
        r"Y_w(?P<week>\d\d?)",
    )
]
_FIELDS = {"%Y": _PIECES["Y"], "%y": r"(?P<year>\d\d)", "%b": _PIECES["N"], "%d": _PIECES["D"]}
_FIELDS |= {"%m": r"(?P<month>\d\d?|i[vx]|vi{0,3}|xi{0,2}|i{1,3})", "%*": ".{0,40}?"}
_FIELDS |= {"%q": "0?(?P<quarter>[1-4]|iv|i{1,3})"}
TIME = re.compile(
    r"(?<=\d)(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|[-+][\d:]{2,5})?$"
)
_AROUND_DATE = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |^'"
    r"|(?<=\d{4}-\d\d-\d\d) (?:-|to) \d{4}-\d\d-\d\d$"  # a stretch of days goes by its first
)
# The year before the first of Japan's eras, and of Taiwan's calendar.
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018, "": 1911}
_ERA = re.compile(
    r"^(?:([shr])(?=\d\d?\.\d\d?\.\d\d?$)|(昭和|平成|令和) ?|民國|(?=1\d\d年.))"
    r"(\d{1,3}|元)(?=[.年])"
)
_NO_PERIOD = re.compile(r"-.*|\D*|\d{3}[.,]\d*|\d\d?[.,](\d{1,3}|\d{5,})")
_YEAR_AND_PART = re.compile(
    r"(\d{4})(?!\d)[年년]?[-/.,:_ ]*(.+)|(.+?)(?: de | of |[-/.,:_ ]*)(\d{4})"
)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
YEARS = range(1600, 2201)
CENTURY_TURNS = 40  # a year of two digits lies between 1940 and 2039


class Written(NamedTuple):
    """A period as its first day and its length in months, which is 0 for a date."""

    year: int
    month: int
    day: int
    span: int
    mark: str = ""  # the separator, where `day` and `month` may be the other way round
    named: bool = False  # by its months, as in Jan-Mar 2020, so that it is no fiscal quarter


def recognise(cell: object, serials: bool = False) -> Written | None:
    """The period in a cell. `serials` allows Excel's day numbers."""
    if isinstance(cell, dt.date):
        return None if cell is pd.NaT else Written(cell.year, cell.month, cell.day, 0)
    text = text_of(cell)
    if not 4 <= len(text) <= 48 or _NO_PERIOD.fullmatch(text):
        return None
    if serials and re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        return recognise(_EXCEL_EPOCH + dt.timedelta(int(text[:5])))
    return _in_text(text)


def in_format(cell: object, pattern: str) -> object:
    """A period that follows a pattern such as %y-%b, in the usual form. Other cells stay."""
    form = re.sub("%.|.", lambda piece: _FIELDS.get(piece[0], re.escape(piece[0].lower())), pattern)
    match = re.fullmatch(form, text := text_of(cell).lower()) or re.fullmatch(form, unmarked(text))
    parts = match and {k: ROMAN.get(part.upper(), part) for k, part in match.groupdict().items()}
    if not parts or not (written := _written(parts)):
        return cell
    year, month, day, span = written[:4]
    return str(year) + {0: f"-{month}-{day}", 1: f"M{month}", 3: f"Q{month // 3 + 1}", 12: ""}[span]


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < CENTURY_TURNS else 1900)


@lru_cache(maxsize=4096)
def _in_text(text: str) -> Written | None:
    if text.strip("0123456789-"):
        text = _ERA.sub(_western_year, TIME.sub("", _AROUND_DATE.sub("", unmarked(text))))
    for form in _FORMS:
        if (match := form.fullmatch(text)) and (written := _written(match.groupdict())):
            return written
    if (match := _YEAR_AND_PART.fullmatch(text)) and (part := part_of_year(match[2] or match[3])):
        year = int(match[1] or match[4])
        return Written(year, part.month, 1, part.span, named=part.named) if year in YEARS else None
    return None


def _western_year(era: re.Match[str]) -> str:
    return str(_ERAS[era[1] or era[2] or ""] + int(era[3].replace("元", "1")))


def _written(parts: dict[str, str]) -> Written | None:
    year = full_year(parts["year"])
    if year not in YEARS:
        return None
    if parts.get("week"):
        try:
            return recognise(dt.date.fromisocalendar(year, int(parts["week"]), 7))
        except ValueError:
            return None
    if "quarter" in parts:
        return Written(year, 3 * int(parts["quarter"]) - 2, 1, 3)
    if "month" not in parts and "name" not in parts:
        return Written(year, 1, 1, 12)
    month = int(parts.get("month") or month_named(parts["name"]))
    if not 1 <= month <= (31 if "either" in parts else 12):
        return None
    if parts.get("day"):
        return Written(year, month, int(parts["day"]), 0, parts.get("mark", ""))
    return Written(year, month, 1, 1)
