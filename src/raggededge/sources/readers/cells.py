"""Cells as text, and the words that head columns."""

import re
import unicodedata

import pandas as pd

from raggededge.tables import FORMULA

# Where several columns of a kind are present, the earlier word wins.
PERIOD_WORDS = (
    *(
        "time_period",
        "period",
        "observation_date",
        "date",
        "dates",
        "sasdate",
        "ref_date",
        "obs_date",
    ),
    *("datum", "fecha", "periode", "période", "periodo", "zeit", "zeitraum", "datetime"),
    *("timestamp", "time", "day", "week", "month", "monat", "mois", "quarter", "quartal"),
    *("trimestre", "year", "jahr", "année", "data"),
)
VALUE_WORDS = ("obs_value", "value", "values", "wert", "valeur", "valor", "valore", "observation")
SERIES_WORDS = (
    *("series", "series_id", "series_key", "series_code", "series_name", "key", "variable"),
    *("indicator", "ticker", "symbol", "mnemonic", "code", "id", "name", "reihe", "serie", "série"),
)
VINTAGE_WORDS = (
    *("vintage", "vintage_date", "realtime_start", "realtime_start_date", "revdate"),
    *("release_date", "as_of", "valid_from"),
)
_REMARK = re.compile(r"(.*_)?(status|flags?|notes?|comments?|footnotes?|remarks?|source|units?)")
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


def find(words: list[str], choices: tuple[str, ...]) -> int | None:
    return next((words.index(choice) for choice in choices if choice in words), None)


def is_total(cell: object) -> bool:
    return bool(re.match(r"(grand_)?total|sum|average|mean|gesamt", word_of(cell)))


def is_remark(word: str) -> bool:
    return bool(_REMARK.fullmatch(word))
