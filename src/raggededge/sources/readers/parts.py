"""Parts of a year, written without the year: "March", "Q1", "M03", "4- 6."."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from raggededge.data.month_names import month_named

_NUMERALS = {
    numeral: number
    for numerals in ("i ii iii iv", "一 二 三 四", "first second third fourth", "1 2 3 4")
    for number, numeral in enumerate(numerals.split(), 1)
}
_COUNT = rf"第?0?({'|'.join(_NUMERALS)})(?:st|nd|rd|th|er|ème|e|de|\.?[o°])?"
_QUARTER = (
    r"(?:[qtk]|qtr|quart[a-z]*|trim\w*|k[vw][a-zł]*|vj|vierteljahr|çeyrek|кв\w*|季度?|四半期|분기)"
)
_HALF = r"(?:[hs]|half|hj|halbjahr|sem\w*)"
_NUMBERED = [
    (re.compile(form), span)
    for word, span in ((_QUARTER, 3), (_HALF, 6))
    for form in (rf"{word}[-. ]*{_COUNT}", rf"{_COUNT}[-. ]*{word}")
] + [(re.compile(r"(i{1,3}|iv)"), 3), (re.compile("([1-4])/4"), 3)]
_NUMBERED += [(re.compile("第?1-([2-4])季度"), 3)]  # a sum to date goes by its last quarter
_MONTH = re.compile(r"(?:mm?|month|monat) ?(\d\d?)|(\d\d?) ?[月월]份?")
_RANGE = re.compile(r"(\w+?)月?\.? ?(?:[-~〜]|to) ?(\w+?)(?:月期?)?")
_WHOLE_YEAR = re.compile(
    r"m13|q05|s03|a01|jj00|year(ly)?|annual( av\w+)?|total|average|avg|jahr\w*|année|anual|año"
)

ROMAN = {
    numeral: str(number)
    for number, numeral in enumerate(
        ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"), 1
    )
}
# Flags and footnotes: "p 202403", "2024*", "2024 Feb [p] [note 4]", "2024/01 /p1", "2024 г.2)".
_MARKS = re.compile(
    r"^[pr] (?=\d)|(?: ?(?:\*+|[(\[](?:[a-z]{1,4}\.?|\d|notes? [\d, ]+|yr\d{4}\w*)[)\]]"
    r"|(?<= )(?:[per]\)?|/[pr]\d?)|(?<=[ .])\d\)|(?<=\d)[pr]\)?|г\.|года?)){1,4}$"
)


class Part(NamedTuple):
    month: int  # the first, from 1
    span: int
    named: bool = False  # by its months, so that a fiscal year does not move it


def unmarked(text: str) -> str:
    """A period's text in lower case and plain letters, without its flags and footnotes."""
    if not text.strip("0123456789-/"):
        return text
    text = unicodedata.normalize("NFKC", text).lower().replace("–", "-").replace("\u0307", "")
    return _MARKS.sub("", text) if len(text) < 60 else text


def in_figures(texts: Sequence[str]) -> list[str]:
    """Roman numerals that go past IV count no quarters, and are returned as numbers."""
    past_four = {text for text in texts if int(ROMAN.get(text, 0)) > 4}
    return [ROMAN.get(text, text) for text in texts] if len(past_four) > 1 else list(texts)


@lru_cache(maxsize=4096)
def part_of_year(text: str) -> Part | None:
    """A bare number is none: only its column can tell what it counts."""
    text = unmarked(text).strip().rstrip(" .")
    if month := month_named(text):
        return Part(month, 1, named=True)
    if _WHOLE_YEAR.fullmatch(text):
        return Part(1, 12)
    if (match := _MONTH.fullmatch(text)) and 1 <= (month := int(match[1] or match[2])) <= 12:
        return Part(month, 1, named=bool(match[2]))
    for form, span in _NUMBERED:
        if (match := form.fullmatch(text)) and _NUMERALS[match[1]] * span <= 12:
            return Part((_NUMERALS[match[1]] - 1) * span + 1, span)
    if (last := month_named(re.sub(" (quarter|qtr)$", "", text))) in (3, 6, 9, 12):
        return Part(last - 2, 3, named=True)
    if match := _RANGE.fullmatch(text):
        first, last = (int(end) if end.isdecimal() else month_named(end) for end in match.groups())
        span = last - first + 1
        if span in (3, 6, 12) and first % span == 1 and last <= 12:
            return Part(first, span, named=True)
    return None
