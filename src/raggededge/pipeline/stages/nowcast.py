"""Weigh the pool's members, and nowcast with the pool and with each model."""

import pandas as pd

from raggededge.analysis import pool
from raggededge.models.storage import load_panel
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params
from raggededge.tables import write_csv, write_json


def run(params: Params) -> None:
    _remove_former_models(params)
    panel, members = load_panel(paths.PANEL), params.pool.members
    as_of = f"{panel.as_of:%Y-%m-%d}"
    weights = pool.member_weights(results.backtests(members), members, params.pool.weights, [as_of])
    write_csv(pd.DataFrame({"model": members, "weight": weights[:, 0]}), paths.WEIGHTS, digits=None)
    table = results.pool(params).nowcasts(panel, params.data.target)
    write_csv(table.assign(as_of=as_of), paths.NOWCAST)
    headline = table[table["model"] == pool.NAME].set_index("period")[["mean", "q05", "q95"]]
    write_json(headline.to_dict("index"), paths.metrics("nowcast"))


def _remove_former_models(params: Params) -> None:
    """DVC leaves a dropped model's files in folders that later stages depend on."""
    for name in {fit.stem for fit in paths.fit("*").parent.glob("*.npz")} - set(params.models):
        reports = paths.metrics(f"fit-{name}"), paths.plot(f"convergence-{name}")
        for path in (paths.backtest(name), *reports, paths.fit(name)):
            path.unlink(missing_ok=True)
