"""Numbers in the ways people write them."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers.cells import text_of
from raggededge.sources.readers.options import how_to_set

MISSING = (
    *("." * count for count in range(7)),
    *("…", ":", "-", "--", "---", "–", "—", "−", "/", "x", "?", "*"),
    *("na", "n/a", "n.a.", "n.a", "n/d", "nd", "n.d.", "nan", "<na>", "null", "none", "missing"),
    *("(na)", "(d)", "(s)", "(x)", "[x]", "[c]", "[z]", "[u]", "(nd)", "n/e", "***", "_"),
    *("#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b", "#value!", "#div/0!", "#num!", "#ref!"),
)
_CLEANING = (
    (r'^="(.*)"$|^\'(.*)$', r"\1\2"),
    (r"^: ?[a-z@]+$", ""),
    (r"[\x{a0}\x{202f}\x{2009}'’]", " "),
    ("[−–]|^[▲△] ?", "-"),
    (r" ?(\([a-z]\)|\*+|%)$| [pefr]$| ?[$€£¥] ?", ""),
    (r"^\(([\d., ]+)\)$|^([\d., ]+)-$", r"-\1\2"),
    (r"^\+", ""),
)
_NUMBER = r"^-?((\d+|[1-9]\d{0,2}((G\d{3})+|( \d{3})+))(D\d*)?|D\d+)(e[-+]?\d+)?$"
_WITH_POINT = _NUMBER.replace("G", ",").replace("D", r"\.")
_WITH_COMMA = _NUMBER.replace("G", r"\.").replace("D", ",")


def parse_numbers(
    cells: np.ndarray, decimal: str, usual_decimal: str, place: Callable[[int, int], str]
) -> tuple[Floats, np.ndarray]:
    """The values of a grid of cells, NaN where there is none, and which cells are unreadable.

    `usual_decimal` is the decimal mark that the file's other habits suggest, if any.
    """
    flat = cells.ravel()
    values = np.full(len(flat), np.nan)
    unreadable = np.zeros(len(flat), dtype=bool)
    try:
        written, texts = np.arange(len(flat)), pa.array(flat, pa.large_string())
    except pa.ArrowException:
        typed = np.array([type(cell) in (float, int) for cell in flat.tolist()], dtype=bool)
        values[typed] = flat[typed]
        written = np.flatnonzero(~typed)
        rest = [cell if type(cell) is str else text_of(cell) for cell in flat[written]]
        texts = pa.array(rest, pa.large_string())
    texts = pc.utf8_lower(pc.utf8_trim_whitespace(texts.fill_null("")))
    present = ~_flags(pc.is_in(texts, pa.array(MISSING)))
    written, texts = written[present], texts.filter(present)
    plain = _plain(texts) if decimal == "." or (not decimal and usual_decimal != ",") else None
    if plain is None:
        width = cells.shape[1]
        plain, unreadable[written] = _formatted(
            texts,
            written % width,
            decimal,
            usual_decimal,
            lambda k: place(*divmod(written[k], width)),
        )
    values[written] = plain
    unreadable |= np.isinf(values)
    return values.reshape(cells.shape), unreadable.reshape(cells.shape)


def refuse_unreadable(
    cells: np.ndarray, unreadable: np.ndarray, place: Callable[[int, int], str]
) -> None:
    if unreadable.any():
        row, column = np.argwhere(unreadable)[0]
        more = f" (and {unreadable.sum() - 1} more)" if unreadable.sum() > 1 else ""
        raise RaggedEdgeError(
            f"Cannot read {text_of(cells[row, column])[:60]!r} in {place(row, column)} as a "
            f"number{more}. Correct the cell, or empty it if the value is missing. "
            "If it is a label under a period, set period_offset to 1."
        )


def _plain(texts: pa.Array) -> Floats | None:
    try:
        return texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def _formatted(
    texts: pa.Array,
    columns: np.ndarray,
    decimal: str,
    usual_decimal: str,
    place: Callable[[int], str],
) -> tuple[Floats, np.ndarray]:
    if not pc.all(pc.match_substring_regex(texts, r"^-?[\d.,]+$")).as_py():
        for pattern, replacement in _CLEANING:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    point = _flags(pc.match_substring_regex(texts, _WITH_POINT))
    comma = _flags(pc.match_substring_regex(texts, _WITH_COMMA))
    if decimal:
        by_comma = np.full(len(texts), decimal == ",")
    else:
        by_comma = _has_decimal_comma(texts, point, comma, columns, usual_decimal, place)
    values = np.full(len(texts), np.nan)
    for chosen, thousands in ((point & ~by_comma, ","), (comma & by_comma, ".")):
        digits = texts.filter(chosen)
        for old, new in ((thousands, ""), (" ", ""), (",", ".")):
            digits = pc.replace_substring(digits, old, new)
        values[chosen] = digits.cast(pa.float64()).to_numpy()
    return values, np.isnan(values) & _flags(pc.not_equal(texts, ""))


def _has_decimal_comma(
    texts: pa.Array,
    point: np.ndarray,
    comma: np.ndarray,
    columns: np.ndarray,
    usual_decimal: str,
    place: Callable[[int], str],
) -> np.ndarray:
    """Which cells have a decimal comma: as their column shows, or else as the table does."""
    points, commas = np.bincount(columns, point & ~comma), np.bincount(columns, comma & ~point)
    if points.any() != commas.any():
        return np.full(len(texts), commas.any())
    unclear = point & comma & _flags(pc.match_substring_regex(texts, "[.,]"))
    unclear &= (points + commas == 0)[columns]
    if not unclear.any():
        return (commas > points)[columns]
    first = int(unclear.argmax())
    marks = {mark for mark in ".," if (unclear & _flags(pc.match_substring(texts, mark))).any()}
    if marks == {"."} and usual_decimal != "," and not commas.any():
        return np.zeros(len(texts), dtype=bool)
    doubt = f"{texts[first].as_py()!r} in {place(first)} is ambiguous: the mark may set off "
    fix = how_to_set("decimal", "point or comma")
    if marks != {","} or not usual_decimal or commas.any():
        raise RaggedEdgeError(f"{doubt}decimals or thousands. {fix}")
    taken = "decimals" if usual_decimal == "," else "thousands"
    warn(f"{doubt}decimals or thousands, and was read as {taken}. {fix}")
    return np.full(len(texts), usual_decimal == ",")


def _flags(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)
