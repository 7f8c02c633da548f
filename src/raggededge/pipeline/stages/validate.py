"""Check the observations against their schema and the catalog."""

import shutil

import pandas as pd

from raggededge.data.dataset import Dataset
from raggededge.data.schema import check_observations
from raggededge.files import replacing
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import CATALOG, read_catalog
from raggededge.tables import write_csv


def run(params: Params) -> None:
    observations = check_observations(pd.read_parquet(paths.INGESTED / "observations.parquet"))
    data = Dataset(read_catalog(params.data.folder / CATALOG), observations)
    with replacing(paths.DATASET / "observations.parquet") as scratch:
        data.observations.to_parquet(scratch, index=False)
    shutil.copyfile(params.data.folder / CATALOG, paths.DATASET / CATALOG)
    write_csv(pd.DataFrame(columns=["series", "period", "kind", "message"]), paths.WARNINGS)
