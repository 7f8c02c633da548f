"""Read a data file into observations."""

from pathlib import Path

import pandas as pd

from raggededge.errors import RaggedEdgeError


def read(path: str | Path) -> pd.DataFrame:
    """The file's observations: series, period (as text), vintage (NaT if unknown) and value."""
    path = Path(path)
    try:
        return read_bytes(path.read_bytes(), path.name)
    except OSError as error:
        raise RaggedEdgeError(f"Cannot open {path}: {error.strerror}.") from None


def read_bytes(content: bytes, name: str) -> pd.DataFrame:
    """As `read`. `name` is for messages, and names the series of a file that does not."""
    if content.startswith(b"PAR1"):
        return pd.read_parquet(pd.io.common.BytesIO(content))
    wide = read_table(content, name)
    long = wide.melt(id_vars=wide.columns[0], var_name="series").query("value != ''")
    return pd.DataFrame(
        {
            "series": long["series"],
            "period": long[wide.columns[0]],
            "vintage": pd.Series(pd.NaT, index=long.index, dtype="datetime64[s]"),
            "value": long["value"].astype(float),
        }
    ).reset_index(drop=True)


def read_table(content: bytes, name: str) -> pd.DataFrame:
    """A table with one header row, such as the catalog, with every cell as text."""
    return pd.read_csv(pd.io.common.BytesIO(content), dtype=str, keep_default_na=False)
