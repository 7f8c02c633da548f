"""Check the observations against their schema and the catalog, and keep the usable series."""

import sys

import pandas as pd

from raggededge.data.faults import Finding
from raggededge.data.validation import validate
from raggededge.files import replacing, write_text
from raggededge.pipeline import paths
from raggededge.pipeline.catalog_rows import catalog_rows
from raggededge.pipeline.plain_params import PlainParams
from raggededge.sources.folder import CATALOG, OPTION_COLUMNS, read_catalog
from raggededge.tables import read_csv, write_csv


def run(params: PlainParams) -> None:
    source = params.data.folder / CATALOG
    notes = read_csv(paths.INGESTED / "notes.csv", text=Finding._fields)
    data, findings = validate(
        read_catalog(source),
        pd.read_parquet(paths.INGESTED / "observations.parquet"),
        params.data.target,
        [Finding(*note) for note in notes.itertuples(index=False)],
    )
    with replacing(paths.DATASET / "observations.parquet") as scratch:
        data.observations.to_parquet(scratch, index=False)
    usable, left_out = catalog_rows(params.data.folder, data.catalog)
    usable = usable.drop(columns=list(OPTION_COLUMNS), errors="ignore")  # the files are read
    write_text(paths.DATASET / CATALOG, usable.to_csv(index=False, lineterminator="\n"))
    write_csv(pd.DataFrame(findings, columns=Finding._fields), paths.WARNINGS)
    if findings:
        summary = f"{len(findings)} warnings and {left_out} series left out: see {paths.WARNINGS}."
        print(summary, file=sys.stderr)
