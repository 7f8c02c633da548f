"""Fit one model."""

import pandas as pd

from raggededge.models.storage import load_panel
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.tables import write_csv, write_json


def run(params: Params, model: str) -> None:
    fit = params.recipe(model).fit(load_panel(paths.ESTIMATION / "panel.npz"), params.data.target)
    fit.save(paths.fit(model))
    metrics = {"loglik": round(fit.loglik, 3), "iterations": fit.iterations}
    write_json(metrics | {"converged": fit.converged}, paths.metrics(f"fit-{model}"))
    history = pd.DataFrame(enumerate(fit.history), columns=["iteration", "objective"])
    write_csv(history, paths.plot(f"convergence-{model}"), digits=8)
