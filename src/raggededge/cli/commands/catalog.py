import sys
from pathlib import Path
from typing import Annotated

import typer

from raggededge.errors import RaggedEdgeError


def command(
    files: Annotated[
        list[Path], typer.Argument(help="A New York Fed specification, FRED-MD or FRED-QD.")
    ],
    out: Annotated[Path | None, typer.Option(help="Write to this new file.")] = None,
) -> None:
    """Print a series.csv made from a specification sheet or a row of transform codes."""
    from raggededge.sources.specification import catalog_from
    from raggededge.tables import csv_text, write_csv

    if out is None:
        sys.stdout.buffer.write(csv_text(catalog_from(files)).encode())
    elif out.exists():
        raise RaggedEdgeError(f"{out} exists already. Remove it, or name a new file.")
    else:
        write_csv(catalog_from(files), out)
