"""A catalog from the New York Fed's specification sheet, or from FRED-MD's or FRED-QD's codes."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.catalog import parse_catalog
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.sources.readers import content_of, read_bytes, read_table
from raggededge.sources.readers.cells import word_of
from raggededge.sources.readers.kinds import about

COLUMNS = ("series", "name", "frequency", "transform", "lag", "group", "sets", "blocks")
CODES = dict(
    zip("1234567", ("level", "diff", "diff2", "log", "dlog", "dlog2", "pct_diff"), strict=True)
)
NEW_YORK_TRANSFORMS = {
    **{"lin": "level", "chg": "diff", "ch1": "diff_yoy", "log": "log"},
    **{"pch": "pct", "pc1": "pct_yoy", "pca": "pct_annual", "cch": "dlog", "cca": "dlog_annual"},
}
LONGEST_DELAY = 3  # periods; a series that ends earlier than this has stopped


def catalog_from(paths: Iterable[Path]) -> pd.DataFrame:
    """The rows of series.csv. A series in several files is taken from the first."""
    rows: dict[str, dict[str, str]] = {}
    for path in paths:
        content = content_of(path)
        table = read_table(content, path.name)
        found = _new_york(table) if _is_new_york(table) else _fred(table, content, path.name)
        with about(path.name):
            rows |= {row["series"]: row for row in found if row["series"] not in rows}
    parse_catalog(rows.values())
    catalog = pd.DataFrame(list(rows.values()), columns=COLUMNS, dtype=object).fillna("")
    return catalog.loc[:, (catalog != "").any()]


def is_specification(content: bytes, name: str) -> bool:
    try:
        return _is_new_york(read_table(content, name))
    except RaggedEdgeError:
        return False


def states_transforms(path: Path) -> bool:
    """Whether `catalog_from` takes this file."""
    content = content_of(path)
    try:
        table = read_table(content, path.name)
    except RaggedEdgeError:
        return False
    return _is_new_york(table) or "transform" in _marked(table)


def _marked(table: pd.DataFrame) -> dict[str, np.ndarray]:
    """The first rows, by the word in their first cell."""
    return {word_of(row[0]): row[1:] for row in table.head().to_numpy() if len(row)}


def _is_new_york(table: pd.DataFrame) -> bool:
    return {"seriesid", "frequency", "transformation"} <= set(map(word_of, table))


def _new_york(table: pd.DataFrame) -> Iterator[dict[str, str]]:
    """The sheet has no lags. Surveys get none and the rest two months, to be on the safe side."""
    for row in table.rename(columns=word_of).to_dict("records"):
        if series := row["seriesid"]:
            blocks = (word for word in row if word.startswith("block") and _is_one(row[word]))
            group = row.get("category", "").lower()
            yield {
                "series": series,
                "name": row.get("seriesname", ""),
                "frequency": row["frequency"].upper(),
                "transform": _transform(series, row["transformation"], NEW_YORK_TRANSFORMS),
                "lag": "0" if "survey" in group else "2",
                "group": group,
                "sets": "model" if _is_one(row.get("model", "1")) else "",
                "blocks": " ".join(re.sub(r"^block\d*_", "", word) for word in blocks),
            }


def _fred(table: pd.DataFrame, content: bytes, name: str) -> Iterator[dict[str, str]]:
    """The last row gets a lag of one month, and a series that ends sooner a longer one."""
    marked = _marked(table)
    if "transform" not in marked:
        raise RaggedEdgeError(
            "It is neither a New York Fed specification sheet nor a FRED-MD or FRED-QD file with "
            "its row of transform codes. Name its folder to have a catalog drafted."
        )
    last = read_bytes(content, name).groupby("series")["period"].last()
    ends, spans = periods.ends_and_spans(last)
    span, months = max(int(np.median(spans)), 1), periods.month_of(ends)
    delays = dict(zip(last.index, (months.max() - months) // span, strict=True))
    for column, series in enumerate(table.columns[1:]):
        if series in delays:
            in_factors = "factors" in marked and _is_one(marked["factors"][column])
            yield {
                "series": series,
                "frequency": "Q" if span == 3 else "M",
                "transform": _transform(series, marked["transform"][column], CODES),
                "lag": str(1 + span * min(delays[series], LONGEST_DELAY)),
                "sets": "factors" if in_factors else "",
            }


def _transform(series: str, cell: str, names: Mapping[str, str]) -> str:
    if (code := _whole(cell).lower()) not in names:
        raise unknown(f"transform for {series},", cell, names)
    return names[code]


def _is_one(cell: str) -> bool:
    return _whole(cell) == "1"


def _whole(cell: str) -> str:
    return re.sub(r"[.,]0+$", "", cell)
