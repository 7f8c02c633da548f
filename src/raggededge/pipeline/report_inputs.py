"""Gathering what the other stages wrote, and what the pool says beside it, for the report."""

import pandas as pd

from raggededge.analysis import outlook
from raggededge.analysis.calendar import calendar
from raggededge.data.suspects import unremarked
from raggededge.errors import RaggedEdgeError
from raggededge.models.pool import PoolFit
from raggededge.pipeline import judgement, paths, results
from raggededge.pipeline.params import Params, tracked
from raggededge.report.inputs import Inputs
from raggededge.sources.folder import load
from raggededge.sources.recessions import read_recessions
from raggededge.tables import read_csv

NEWS = "change", "impacts", "path", "contributions", "outturns", "suspects", "adjustments", "record"
OF_EACH_TARGET = (
    paths.WEIGHTS,
    paths.FORECASTS,
    paths.SCORES,
    paths.CONFIDENCE_SET,
    paths.plot("cumulative-errors"),
    *map(paths.news, NEWS),
)
OF_THE_MAIN_TARGET = paths.INDEX, paths.INDEX_VINTAGES, *paths.UNCERTAINTY


def gather(params: Params) -> Inputs:
    stamps, pool, tables = results.stamps(params), results.pool(params), _written(params)
    with unremarked():
        tables |= _computed(params, pool)
    return Inputs(
        pool.panel,
        params.data.target,
        pool.fits,
        tables,
        {"the data": stamps["data_hash"], "the params": stamps["params_hash"]},
        read_recessions(params.data.folder),
        params.evaluate.samples,
        params.data.units,
        params.data.economy or "",
        params.is_main,
    )


def _written(params: Params) -> dict[str, pd.DataFrame]:
    optional = [paths.WARNINGS, *map(params.place, OF_EACH_TARGET)]
    optional += OF_THE_MAIN_TARGET if params.is_main else ()
    present = [path for path in optional if path.is_file() and path.read_bytes().strip()]
    tables = {p.stem: read_csv(p, results.TEXT) for p in (params.place(paths.NOWCAST), *present)}
    for name in ("nowcast", "change"):
        if name in tables and set(tables[name].get("units", [""])) != {params.data.units or ""}:
            raise RaggedEdgeError(
                f"The results are in other units than {params.key('data.units')} asks for. "
                "Run `dvc repro --force --downstream vintage`."
            )
    files = {name: paths.of_target(name, paths.OVERVIEW) for name in params.targets}
    rows = [
        read_csv(f, results.TEXT).assign(folder=name) for name, f in files.items() if f.exists()
    ]
    return tables | ({"overview": pd.concat(rows, ignore_index=True)} if rows else {})


def _computed(params: Params, pool: PoolFit) -> dict[str, pd.DataFrame]:
    units, views, dates = params.data.units, judgement.read(params), params.data.release_dates
    comments = [(one.period, one.text) for one in views.commentary]
    tables = {
        "every-unit": outlook.every_unit(pool, units),
        "years": outlook.calendar_years(pool, units),
        "months": outlook.months(pool, units),
        "parts": outlook.parts(pool, units),
        "scenarios": judgement.scenarios(views, pool, units),
        "commentary": pd.DataFrame(comments, columns=["period", "text"]),
    }
    if paths.DATASET.is_dir():
        dates = dates and tracked(dates)
        tables["calendar"] = calendar(
            load(paths.DATASET), pool, pool.target, dates=dates, units=units
        )
    return tables
