"""Forecast with one model at every past origin."""

from raggededge.analysis.backtest import backtest
from raggededge.models.recipe import Refitting
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import load
from raggededge.tables import write_csv


def run(params: Params, model: str) -> None:
    data, recipe = load(paths.ESTIMATION / "dataset"), params.recipe(model)
    data = data.subset([params.data.target, *data.members(recipe.series_set)])
    write_csv(
        backtest(
            data, {model: Refitting(recipe)}, params.exercise, resume=paths.DERIVED / "unfinished"
        ),
        paths.backtest(model),
    )
