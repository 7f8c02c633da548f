"""Fit the daily business conditions index, now and at recent month-ends."""

from raggededge.models.daily.model import DailyModel
from raggededge.models.daily.vintages import recent_paths
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import load
from raggededge.tables import write_csv


def run(params: Params) -> None:
    data, own = load(paths.DATASET), params.index
    model = DailyModel(own.lags, own.trend, own.robust, own.anchor)
    fit = model.fit(data, params.data.as_of, own.series_set, own.start)
    write_csv(fit.table(), paths.INDEX)
    write_csv(recent_paths(model, data, fit, own.series_set, own.start), paths.INDEX_VINTAGES)
