"""Fit the daily business conditions index, now and at recent month-ends."""

from raggededge.models.daily.model import DailyModel
from raggededge.models.daily.vintages import recent_paths
from raggededge.pipeline import paths
from raggededge.pipeline.plain_params import PlainParams
from raggededge.sources.folder import load
from raggededge.tables import write_csv


def run(params: PlainParams) -> None:
    data, section = load(paths.DATASET), params.index
    model = DailyModel(section.lags, section.trend, section.robust, section.anchor)
    fit = model.fit(data, params.data.as_of, section.series_set, section.start)
    write_csv(fit.table(), paths.INDEX)
    write_csv(
        recent_paths(model, data, fit, section.series_set, section.start), paths.INDEX_VINTAGES
    )
