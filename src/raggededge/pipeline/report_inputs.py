"""Gathering what the other stages wrote, for the report."""

import hashlib

from raggededge.models.storage import load_fit, load_panel
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params
from raggededge.report.inputs import Inputs
from raggededge.sources.recessions import read_recessions
from raggededge.tables import read_csv

TEXT = (*results.TEXT, "series", "name", "group", "kind", "sample", "message", "target_period")
OPTIONAL = (
    paths.WEIGHTS,
    paths.WARNINGS,
    paths.FORECASTS,
    paths.SCORES,
    paths.CONFIDENCE_SET,
    paths.plot("cumulative-errors"),
    *(paths.DERIVED / f"{name}.csv" for name in ("index", "index-vintages")),
    *(paths.REPORTS / f"news/{n}.csv" for n in ("change", "impacts", "path", "contributions")),
    *(
        paths.REPORTS / f"uncertainty/{name}.csv"
        for name in ("factor-bands", "nowcast-bands", "series-ranking")
    ),
)


def gather(params: Params) -> Inputs:
    present = [path for path in OPTIONAL if path.is_file() and path.read_bytes().strip()]
    data = hashlib.sha256()
    for path in sorted(paths.DATASET.glob("[!.]*")):
        data.update(path.read_bytes())
    settings = hashlib.sha256(params.model_dump_json().encode())
    return Inputs(
        load_panel(paths.PANEL),
        params.data.target,
        {name: load_fit(paths.fit(name)) for name in params.pool.members},
        {path.stem: read_csv(path, TEXT) for path in (paths.NOWCAST, *present)},
        {"the data": data.hexdigest(), "the params": settings.hexdigest()},
        read_recessions(params.data.folder),
    )
