"""Gather the dataset folder's observations."""

from raggededge.files import replacing
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import read_data_files


def run(params: Params) -> None:
    paths.ARCHIVE.mkdir(parents=True, exist_ok=True)
    with replacing(paths.INGESTED / "observations.parquet") as scratch:
        read_data_files(params.data.folder).to_parquet(scratch, index=False)
