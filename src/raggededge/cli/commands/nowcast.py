import json
from typing import Annotated

import typer

from raggededge.cli.options import Folder, Format, Target, open_folder


def command(
    folder: Folder = None,
    target: Target = "gdp",
    as_of: Annotated[str | None, typer.Option(help="Use only what was known on this day.")] = None,
    style: Format = "table",
) -> None:
    """Print the default pool's backcast, nowcast and forecast."""
    from raggededge.analysis.pool import NAME
    from raggededge.pipeline import defaults
    from raggededge.tables import csv_text

    data = open_folder(folder)
    params = defaults.default_params(data, target)
    panel = defaults.members(data, params).panel(as_of, start=params.data.start)
    table = defaults.fit_pool(params, panel).nowcasts(panel, target)
    headline = table[table["model"] == NAME].drop(columns="model")
    day, entry = f"{panel.as_of:%Y-%m-%d}", data.catalog[target]
    if style == "json":
        about = {"target": target, "transform": entry.transform, "as_of": day, "model": NAME}
        print(json.dumps(about | {"nowcasts": headline.to_dict("records")}, indent=2))
    elif style == "csv":
        print(csv_text(headline), end="")
    else:
        print(f"{entry.label} ({entry.transform}), as of {day}")
        print(headline.to_string(index=False, float_format="%.2f"))
