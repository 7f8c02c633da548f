"""Dataset folders: series.csv and the data files beside it."""

from pathlib import Path

import pandas as pd

from raggededge.data.catalog import Entry, parse_catalog
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError
from raggededge.files import shipped
from raggededge.sources.readers import read, read_table

CATALOG = "series.csv"


def load(folder: str | Path) -> Dataset:
    """The dataset in a folder."""
    return Dataset(read_catalog(Path(folder) / CATALOG), read_data_files(Path(folder)))


def sample() -> Dataset:
    """The bundled US data: FRED-MD's public-domain series and real GDP."""
    return load(shipped("data/sample"))


def read_catalog(path: Path) -> dict[str, Entry]:
    if not path.is_file():
        raise RaggedEdgeError(f"{path} does not exist. A dataset folder needs this catalog.")
    return parse_catalog(read_table(path.read_bytes(), path.name).to_dict("records"))


def read_data_files(folder: Path) -> pd.DataFrame:
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix in (".csv", ".parquet") and path.name != CATALOG
    ]
    if not files:
        raise RaggedEdgeError(f"{folder} holds no data files. Put them beside {CATALOG}.")
    return pd.concat([read(path) for path in files], ignore_index=True)
