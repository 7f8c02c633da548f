"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from raggededge.data.dataset import Dataset

Folder = Annotated[Path | None, typer.Argument(help="A dataset folder; by default the US sample.")]
Target = Annotated[str, typer.Option(help="The series to nowcast.")]
Format = Annotated[Literal["table", "json", "csv"], typer.Option("--format", help="Of the output.")]


def open_folder(folder: Path | None) -> "Dataset":
    from raggededge.sources.folder import load, sample

    return sample() if folder is None else load(folder)
