"""Gather the observations of the dataset folder and the providers, and archive what is new."""

import pandas as pd

from raggededge.data.faults import Finding
from raggededge.files import replacing
from raggededge.pipeline import archives, paths, vault
from raggededge.pipeline.plain_params import PlainParams
from raggededge.sources.folder import CATALOG, read_catalog
from raggededge.sources.ingest import ingest
from raggededge.tables import write_csv


def run(params: PlainParams) -> None:
    folder = params.data.folder
    catalog, strict = read_catalog(folder / CATALOG), params.data.on_outage == "error"
    with vault.guarded(paths.ARCHIVE, required=archives.is_needed(catalog)):
        observations, notes = ingest(
            catalog, folder, paths.ARCHIVE, strict=strict, target=params.data.target
        )
    with replacing(paths.INGESTED / "observations.parquet") as scratch:
        observations.to_parquet(scratch, index=False)
    write_csv(pd.DataFrame(notes, columns=Finding._fields), paths.INGESTED / "notes.csv")
