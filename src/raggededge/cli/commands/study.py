from pathlib import Path
from typing import Annotated, Literal

import typer


def command(
    paper: Annotated[str, typer.Argument(help="Such as adaptive-em.")],
    part: Annotated[str, typer.Argument(help="One of its experiments, such as table-1.")],
    out: Annotated[Path, typer.Option(help="Folder for the tables and figures.")],
    profile: Annotated[
        Literal["quick", "paper"], typer.Option(help="How many replications.")
    ] = "quick",
    folder: Annotated[Path | None, typer.Option(help="Dataset folder for empirical work.")] = None,
    replications: Annotated[
        int | None, typer.Option(min=2, help="Of a simulation, in place of the profile's.")
    ] = None,
    vintages: Annotated[
        Path | None, typer.Option(help="Folder of real-time data, for daily-index real-time.")
    ] = None,
) -> None:
    """Reproduce part of a paper. The pipeline in studies/ calls this."""
    from raggededge import studies
    from raggededge.errors import unknown

    parts = studies.parts_of(paper)
    if part not in parts:
        raise unknown("part", part, parts)
    parts[part](studies.Run(profile == "quick", out, folder, replications, vintages))
