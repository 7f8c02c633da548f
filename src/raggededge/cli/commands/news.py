import json
from typing import Annotated

import typer

from raggededge.cli.options import Folder, Format, Target, open_folder


def command(
    since: Annotated[str, typer.Option("--from", help="The earlier as-of date.")],
    until: Annotated[str, typer.Option("--to", help="The later as-of date.")],
    folder: Folder = None,
    target: Target = "gdp",
    period: Annotated[
        str | None, typer.Option(help="By default the first one unpublished at --to.")
    ] = None,
    style: Format = "table",
) -> None:
    """Split the change in the default pool's nowcast into releases, revisions and re-estimation."""
    from raggededge.analysis.pool_news import explain
    from raggededge.data import periods
    from raggededge.errors import RaggedEdgeError
    from raggededge.models.nowcast import closing_months, open_months
    from raggededge.pipeline import defaults
    from raggededge.tables import csv_text

    if periods.last_day(since) > periods.last_day(until):
        raise RaggedEdgeError(f"--from {since} is after --to {until}. Swap them.")
    data = open_folder(folder)
    params = defaults.default_params(data, target)
    data = defaults.members(data, params)
    old, new = (data.panel(day, start=params.data.start) for day in (since, until))
    month = (closing_months(new, target, [period]) if period else open_months(new, target))[0]
    pool, refit = (defaults.fit_pool(params, panel) for panel in (old, new))
    news = explain(pool, old, new, target, month, refit)
    label = periods.label(month, data.catalog[target].panel_frequency)
    if style == "json":
        impacts = news.impacts.astype(object).where(news.impacts.notna(), None).to_dict("records")
        about = {"target": target, "period": label, "old": news.old, "new": news.new}
        print(json.dumps(about | {"impacts": impacts}, indent=2))
    elif style == "csv":
        print(csv_text(news.impacts, digits=None), end="")
    else:
        print(f"{data.catalog[target].label}, {label}: from {news.old:.3f} to {news.new:.3f}\n")
        table = news.impacts.drop(columns="name").sort_values("impact", key=abs, ascending=False)
        print(table.to_string(index=False, float_format="%.3f", na_rep=""), end="\n\n")
        print(news.by("group").to_string(float_format="%.3f"))
