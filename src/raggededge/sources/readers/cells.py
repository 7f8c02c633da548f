"""Cells as text, and the words that head columns."""

import re
import unicodedata
from typing import TypeAlias

import numpy as np
import pandas as pd

from raggededge.tables import FORMULA

Column: TypeAlias = np.ndarray | pd.Series

# Where several columns of a kind are present, the earlier word wins.
DAY_WORDS = ("day", "tag", "jour", "día")
WEEK_WORDS = ("week", "woche", "semaine", "semana", "hafta")
MONTH_WORDS = (
    *("month", "monat", "mois", "mes", "mês", "mese", "maand", "månad", "måned", "kuukausi"),
    *("miesiąc", "měsíc", "mesic", "hónap", "ay", "bulan", "месяц", "月", "月份", "월", "mth"),
)
QUARTER_WORDS = (
    *("quarter", "quartal", "trimestre", "qtr", "kvartal", "kwartaal", "kwartał", "çeyrek"),
    *("квартал", "季度", "四半期", "분기"),
)
YEAR_WORDS = (
    *("year", "jahr", "année", "annee", "año", "ano", "anno", "jaar", "år", "vuosi", "rok", "év"),
    *("yıl", "tahun", "год", "年", "年份", "西暦", "년", "연도", "yr", "yyyy"),
)
CALENDAR_WORDS = (*DAY_WORDS, *WEEK_WORDS, *MONTH_WORDS, *QUARTER_WORDS, *YEAR_WORDS)
PERIOD_WORDS = (
    *("time_period", "period", "observation_date", "date", "dates", "sasdate", "ref_date"),
    *("obs_date", "datum", "fecha", "periode", "période", "periodo", "período", "perioden"),
    *("zeit", "zeitraum", "datetime", "timestamp", "time", "tid", "tarih", "дата", "时间", "日期"),
    *("年月", "시점", "yyyymm", *CALENDAR_WORDS, "data"),
)
VALUE_WORDS = (
    *("obs_value", "value", "values", "wert", "valeur", "valor", "valore", "observation"),
    *("data_value", "waarde", "värde", "hodnota", "indhold"),
)
_CODES = (
    *("series_id", "series_key", "series_code", "series_reference", "cdid", "idbank", "vector"),
    *("vecteur", "code_série"),
)
_LOOSE_CODES = ("ticker", "symbol", "mnemonic", "code", "id")
CODE_WORDS = (*_CODES, "key", *_LOOSE_CODES)
SERIES_WORDS = (
    *("series", *_CODES, "series_name", "key", "variable", "indicator", *_LOOSE_CODES),
    *("name", "reihe", "serie", "série"),
)
VINTAGE_WORDS = (
    *("vintage", "vintage_date", "realtime_start", "realtime_start_date", "revdate"),
    *("release_date", "as_of", "valid_from"),
)
_NOTE = re.compile(
    r"(.*_)?(status|flags?|notes?|comments?|footnotes?|remarks?|provisional)(_codes?|_final)?"
)
_UNIT = re.compile(
    r"(.*_)?(units?|unité|unidad|einheit|単位|uom|scale|magnitude|powercode)(_code|_id)?"
    r"|(index_|año_|année_de_)?bas[ei]s?_?(year|yr|jahr|period)?|基期|基準年"
)
_ABOUT = re.compile(
    r"(.*_)?(source|quelle|decimals)(_code|_id)?|(time|zeit|\d_variable|\d_merkmal)_(code|label)"
)
_DIMENSION = re.compile(
    r"(.*_)?(country|location|geo|geography|region|area|state|land|pays|pa[ií]s|subject|measure"
    r"|indicator|variable|sector|industry|adjustment|sex)(_code|_name|_id)?"
)
COUNTER = re.compile(
    r"(row_?|record_|object|f)?id|(s[lr]?|serial|row|line)?_?(no|nr|num)|row(_number)?|obs|序号|번호"
)
_NUMBER_LIKE = re.compile(r"[-+(−]?[.,]?\d\S{0,19}( \d{3}\S*)*( \S{1,3})?")
_GUARDED = re.compile("^'" + FORMULA[1:])


def text_of(cell: object) -> str:
    """On one line and trimmed. A whole number has no decimals, and a missing cell is empty."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell))
        return " ".join(cell.split())
    if cell is None or cell is pd.NaT or cell is pd.NA or cell != cell:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def name_of(cell: object) -> str:
    """As `text_of`, without the apostrophe that keeps a spreadsheet from running it."""
    return _GUARDED.sub(r"\1", text_of(cell))


def word_of(cell: object) -> str:
    """A heading in the form that the lists of words above have."""
    return re.sub(r"[\W_]+", "_", text_of(cell).lower()).strip("_")


def column_number(letters: str) -> int:
    """A spreadsheet's column: 1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def find(words: list[str], choices: tuple[str, ...]) -> int | None:
    """The position in `words` of the first of the `choices` that is there."""
    return next((words.index(choice) for choice in choices if choice in words), None)


def is_total(cell: object) -> bool:
    return bool(re.match(r"(grand_)?total|sum|average|mean|gesamt", word_of(cell)))


def is_code(word: str) -> bool:
    return word in CODE_WORDS or word.endswith(("コード", "代码", "코드"))


def is_note(word: str) -> bool:
    """Whether this heads flags or comments, which never tell series apart."""
    return bool(_NOTE.fullmatch(word))


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(word))


def is_remark(word: str) -> bool:
    """Whether this heads something that describes a series, and seldom names it."""
    return is_note(word) or is_unit(word) or bool(_ABOUT.fullmatch(word))


def is_dimension(word: str) -> bool:
    """Whether rows that differ in this column are different series, even in different years."""
    return bool(_DIMENSION.fullmatch(word))


def heads_periods(word: str) -> bool:
    """Also for headings such as "Month/year" and "Calendar year"."""
    parts = set(word.split("_")) - {"calendar", "fiscal", "financial", "reference", "end", "of"}
    return word in PERIOD_WORDS or (bool(parts) and parts <= set(PERIOD_WORDS))


def like_number(cell: object) -> bool:
    """Whether the cell may be meant as a number."""
    if isinstance(cell, str):
        return bool(_NUMBER_LIKE.fullmatch(cell.strip()))
    return isinstance(cell, int | float)


def texts_of(cells: np.ndarray) -> np.ndarray:
    """`name_of` each cell."""
    codes, distinct = pd.factorize(cells.ravel(), use_na_sentinel=False)
    return np.array([name_of(cell) for cell in distinct], dtype=object)[codes].reshape(cells.shape)


def filled_forward(texts: np.ndarray) -> np.ndarray:
    """Each blank takes the text before it, as under a merged cell."""
    return np.asarray(texts[np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))])
