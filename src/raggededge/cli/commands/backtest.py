from pathlib import Path
from typing import Annotated, Literal

import typer

from raggededge.cli.options import Folder, Target, open_folder


def command(
    start: Annotated[str, typer.Option(help="First quarter to forecast, such as 2006Q1.")],
    end: Annotated[str, typer.Option(help="Last quarter to forecast.")],
    out: Annotated[Path, typer.Option(help="Folder for forecasts.csv and scores.csv.")],
    folder: Folder = None,
    target: Target = "gdp",
    release: Annotated[
        Literal["latest", "first"], typer.Option(help="The figures to score against.")
    ] = "latest",
) -> None:
    """Replay the default pool at past month ends, and score it."""
    import pandas as pd

    from raggededge.analysis.backtest import Exercise, backtest
    from raggededge.analysis.pool import pool_forecasts
    from raggededge.analysis.samples import BENCHMARK
    from raggededge.analysis.scores import score
    from raggededge.models.benchmarks import BENCHMARKS
    from raggededge.models.recipe import Refitting
    from raggededge.pipeline import defaults
    from raggededge.tables import write_csv

    data = open_folder(folder)
    params = defaults.default_params(data, target)
    out.mkdir(parents=True, exist_ok=True)
    models = {name: Refitting(params.recipe(name)) for name in params.models}
    benchmarks = {name: BENCHMARKS[name] for name in (BENCHMARK, "ar1", "bridge")}
    exercise = Exercise(target, start, end, params.data.start, release)
    table = backtest(defaults.members(data, params), {**models, **benchmarks}, exercise)
    pooled = pool_forecasts(table, params.pool.members, params.pool.weights)
    forecasts = pd.concat([pooled, table], ignore_index=True)
    scores = score(forecasts, {"all": (table["period"].min(), table["period"].max())})
    write_csv(forecasts, out / "forecasts.csv", digits=None)
    write_csv(scores, out / "scores.csv")
    relative = scores.pivot_table("relative_rmsfe", "horizon", "model", sort=False)
    print("RMSFE relative to the historical mean")
    print(relative.to_string(float_format="%.3f"))
