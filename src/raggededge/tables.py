"""Result tables and metrics as text that is the same from run to run and safe in a spreadsheet."""

import json
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from raggededge.files import write_text

# A spreadsheet runs a cell that begins like a formula; a leading apostrophe keeps it text.
FORMULA = r"^('*[=+\-@\t\r])"


def csv_text(table: pd.DataFrame, digits: int | None = 6) -> str:
    """The columns, without the index. `digits` are significant digits; None keeps them all."""
    safe = table.rename(columns=dict(zip(table, _as_text(pd.Series(list(table))), strict=True)))
    for column in safe.select_dtypes(["object", "string", "category"]):
        safe[column] = _as_text(safe[column])
    style = None if digits is None else f"%.{digits}g"
    return safe.to_csv(index=False, float_format=style, lineterminator="\n")


def write_csv(table: pd.DataFrame, path: Path, digits: int | None = 6) -> None:
    write_text(path, csv_text(table, digits))


def read_csv(path: Path, text: tuple[str, ...] = ()) -> pd.DataFrame:
    """A table that `write_csv` wrote. The `text` columns stay text, whatever they look like."""
    table = pd.read_csv(
        path,
        converters=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values={column: [""] for column in pd.read_csv(path, nrows=0) if column not in text},
    )
    for column in table.select_dtypes(["object", "string"]):
        table[column] = table[column].replace("^'" + FORMULA[1:], r"\1", regex=True)
    return table


def write_json(content: Mapping[str, object], path: Path) -> None:
    """Floats are rounded to six decimals."""
    rounded = json.loads(json.dumps(content), parse_float=lambda text: round(float(text), 6))
    write_text(path, json.dumps(rounded, indent=2) + "\n")


def _as_text(cells: pd.Series) -> pd.Series:
    return cells.astype(object).replace(FORMULA, r"'\1", regex=True)
