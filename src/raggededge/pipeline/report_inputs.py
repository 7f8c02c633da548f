"""Gathering what the other stages wrote, for the report."""

from raggededge.models.storage import load_fit, load_panel
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params
from raggededge.report.inputs import Inputs
from raggededge.sources.recessions import read_recessions
from raggededge.tables import read_csv

OPTIONAL = (
    paths.WEIGHTS,
    paths.WARNINGS,
    paths.FORECASTS,
    paths.SCORES,
    paths.CONFIDENCE_SET,
    paths.plot("cumulative-errors"),
    paths.INDEX,
    paths.INDEX_VINTAGES,
    *map(paths.news, ("change", "impacts", "path", "contributions")),
    *map(paths.uncertainty, ("factor-bands", "nowcast-bands", "series-ranking")),
)


def gather(params: Params) -> Inputs:
    present = [path for path in OPTIONAL if path.is_file() and path.read_bytes().strip()]
    stamps = results.stamps(params)
    return Inputs(
        load_panel(paths.PANEL),
        params.data.target,
        {name: load_fit(paths.fit(name)) for name in params.pool.members},
        {path.stem: read_csv(path, results.TEXT) for path in (paths.NOWCAST, *present)},
        {"the data": stamps["data_hash"], "the params": stamps["params_hash"]},
        read_recessions(params.data.folder),
    )
