import sys
from pathlib import Path
from typing import Annotated

import typer


def command(folder: Annotated[Path, typer.Argument(help="A dataset folder.")]) -> None:
    """Download the series that name a provider into FOLDER/downloads.parquet."""
    from raggededge.errors import RaggedEdgeError, listing
    from raggededge.files import replacing
    from raggededge.sources.folder import CATALOG, read_catalog
    from raggededge.sources.ingest import ingest
    from raggededge.sources.providers import PROVIDERS

    catalog = read_catalog(folder / CATALOG)
    if not any(entry.source in PROVIDERS for entry in catalog.values()):
        raise RaggedEdgeError(f"No series names a provider. Set source to {listing(PROVIDERS)}.")
    observations, notes = ingest(catalog, None, folder / ".archive")
    for note in notes:
        print(f"Warning: {note}", file=sys.stderr)
    if observations.empty:
        raise RaggedEdgeError(f"No series was downloaded. Correct the keys in {CATALOG}.")
    with replacing(folder / "downloads.parquet") as scratch:
        observations.to_parquet(scratch, index=False)
    print(f"{observations['series'].nunique()} series in {folder / 'downloads.parquet'}")
