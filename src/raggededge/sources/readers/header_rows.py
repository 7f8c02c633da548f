"""Which of the rows above a table name its series, and how several make one name."""

import re
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import filled_forward, heads_periods, texts_of, word_of
from raggededge.sources.readers.vintages import all_dates

_TITLE = re.compile(
    r"(series_)?(title|name|description|desc|label)|libellé|titre|titel|t[ií]tulo|.*名称"
)
_FIGURES = re.compile(r"[-+\d.,]*")


class Corner(IntEnum):
    """What a row's cell above the periods says of it. A higher one more surely marks the header."""

    OTHER = 0
    TITLE = 1
    BLANK = 2
    CODE = 3
    PERIOD = 4


def stated_names(top: np.ndarray) -> list[str]:
    """From titles, and lines such as "Series Id: CUSR0000SA0", above a table of one series."""
    lines = [[text for text in line if text] for line in texts_of(top[:, :5])]
    titles = [line[0] for line in lines if len(line) == 1]
    naming = Corner.TITLE, Corner.CODE
    return [*titles, *(line[1] for line in lines if len(line) == 2 and kind_of(line[0]) in naming)]


def kind_of(corner: str) -> Corner:
    word = word_of(corner)
    if heads_periods(word) and not corner.endswith(":"):
        return Corner.PERIOD
    if cells.is_code(word):
        return Corner.CODE
    if not corner:
        return Corner.BLANK
    return Corner.TITLE if _TITLE.fullmatch(word) else Corner.OTHER


def is_metadata(corner: str) -> bool:
    """Whether the row gives units, notes, release dates and the like."""
    word = word_of(corner)
    described = cells.is_remark(word) or word in ("frequency", "preunit", "transform")
    return described or (
        kind_of(corner) == Corner.OTHER and (corner.endswith(":") or "release" in word)
    )


def header_rank(line: np.ndarray, corner: str, row: int, near: bool) -> tuple[float, int, int]:
    """The header names most columns. `near` rows have no blank one between them and the last."""
    kind, filled = kind_of(corner), [text for text in line if text]
    names = filled if kind == Corner.PERIOD else {t for t in filled if not _FIGURES.fullmatch(t)}
    count = len(names) / (2 if all_dates(line) else 1)
    if all(re.fullmatch(r"\w+@\w+", text) for text in filled):  # a vendor's code@database
        kind = max(kind, Corner.CODE)
    if is_metadata(corner):
        return count, -2, -row
    if not near and kind < Corner.CODE:
        return count, -1, row
    # A blank corner marks the header, with descriptions below; otherwise titles come first.
    return count, kind, -row if kind == Corner.BLANK else row


def with_titles(heading: str, corners: list[str]) -> str:
    """A lone heading may name only the kind of figure, and titles below it the series."""
    if kind_of(corners[0]) != Corner.OTHER:
        return heading
    titles = [c for c in corners[1:] if kind_of(c) == Corner.OTHER and not is_metadata(c)]
    return ", ".join([*titles, heading])


def qualified(texts: np.ndarray, corners: list[str], main: int, block: list[int]) -> list[str]:
    """The main headings. Where they repeat or are merged, the rows around them join in."""
    width = texts.shape[1]
    if width == 1 or len(set(texts[main]) - {""}) == width:
        return list(texts[main])
    rows = [row for row in block if row != main and not all_dates(texts[row])]
    below = (texts[[row for row in rows if row > main]] != "").any(axis=0)
    chosen = {main: np.where(below, filled_forward(texts[main]), texts[main])}
    spread, groups = {row: texts[row] for row in rows}, np.zeros(width, dtype=bool)
    for row in (row for row in rows if row < main):
        # A merged heading ends where the next one, or one above it, begins.
        merged = filled_forward(np.where(groups & (texts[row] == ""), "\n", texts[row]))
        spread[row], groups = np.where(merged == "\n", "", merged), groups | (texts[row] != "")

    def names(lines: dict[int, np.ndarray]) -> list[str]:
        return stacked([lines[row] for row in sorted(lines)], width)

    for row in sorted(
        rows, key=lambda row: (is_metadata(corners[row]), row < main, abs(row - main))
    ):
        spans = (
            row < main and texts[row, 0] and not corners[row] and 2 * sum(texts[row] != "") <= width
        )
        trial = chosen | {row: spread[row]}
        if spans or len(set(names(trial)) - {""}) > len(set(names(chosen)) - {""}):
            chosen = trial
    return names(chosen)


def across(top: np.ndarray, period_at: int, used: list[int]) -> list[str]:
    """In a table with a series a row, the columns before the periods name it together."""
    corners, texts = texts_of(top[:, period_at]), texts_of(top[:, used])
    words = [word_of(corner) for corner in corners]
    named = cells.find(words, cells.SERIES_WORDS)
    if named is not None and len(set(texts[named])) == len(used):
        return list(texts[named])
    lines = [line for line, word in zip(texts, words, strict=True) if not cells.is_note(word)]
    names = stacked(lines, len(used), ".")
    if any("\\" in corner for corner in corners):  # Eurostat's freq,geo\time
        return [re.sub(" ?, ?", ".", name) for name in names]
    if len(set(names)) < len(names) and lines:
        names = stacked([*map(filled_forward, lines[:-1]), lines[-1]], len(used), ".")
    if len(set(names)) < len(names):  # rows without values head those that follow
        titles = np.array(stacked(list(texts_of(top)), top.shape[1], "."), dtype=object)
        titles[[*range(period_at + 1), *used]] = ""
        names = stacked(
            [filled_forward(titles)[used], np.array(names, dtype=object)], len(used), "."
        )
    return names


def stacked(lines: Iterable[np.ndarray], width: int, mark: str = ", ") -> list[str]:
    return [mark.join(filter(None, parts)) for parts in zip(*lines, strict=True)] or [""] * width
