"""Weigh the pool's members, and nowcast with the pool and with each model."""

import pandas as pd

from raggededge.analysis.pooling import member_weights
from raggededge.models.pool import NAME, announce, attempt
from raggededge.models.storage import load_panel
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params
from raggededge.tables import write_csv, write_json


def run(params: Params) -> None:
    if params.is_main:
        _remove_former_models(params)
    panel, target, members = load_panel(paths.PANEL), params.data.target, params.pool.members
    as_of, units = f"{panel.as_of:%Y-%m-%d}", params.data.units
    fits, failures = results.fits(params, params.models)
    tables, unable = attempt(fits, lambda fit: fit.nowcast(target, panel=panel, units=units))
    failures = {name: why for name, why in (failures | unable).items() if name in members}
    announce(failures, survivors={name: None for name in members if name in tables})

    weighting = params.pool.weights
    past = results.backtests(params, members) if weighting == "past-errors" else pd.DataFrame()
    weights = member_weights(past, members, weighting, [as_of])
    rows = pd.DataFrame({"model": members, "failure": [failures.get(name, "") for name in members]})
    shares = weights[:, 0] * (rows["failure"] == "")
    rows.insert(1, "weight", shares / shares.sum())
    write_csv(rows, params.place(paths.WEIGHTS), digits=None)

    headline = results.pool(params).nowcast(target, units=units)
    table = pd.concat({NAME: headline, **tables}, names=["model"]).reset_index()
    table = table.astype({"period": str}).assign(as_of=as_of, **{"units": units} if units else {})
    write_csv(table, params.place(paths.NOWCAST), paths.DIGITS)
    metrics = headline[["mean", "q05", "q95"]].rename(index=str).to_dict("index")
    write_json(metrics, params.place(paths.metrics("nowcast")))


def _remove_former_models(params: Params) -> None:
    """DVC leaves a dropped model's files in folders that later stages depend on."""
    for name in {fit.stem for fit in paths.fit("*").parent.glob("*.npz")} - set(params.models):
        reports = paths.metrics(f"fit-{name}"), paths.plot(f"convergence-{name}")
        for path in (paths.backtest(name), *reports, paths.fit(name)):
            path.unlink(missing_ok=True)
