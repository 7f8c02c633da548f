"""Reading what earlier stages wrote."""

import hashlib
from collections.abc import Iterable

import pandas as pd

from raggededge.analysis.pool import Pool
from raggededge.models.storage import load_fit
from raggededge.pipeline import paths
from raggededge.pipeline.history import digest
from raggededge.pipeline.params import Params
from raggededge.tables import read_csv

TEXT = (
    "model",
    "origin",
    "period",
    "horizon",
    "released",
    "failure",
    "sample",
    "series",
    "name",
    "group",
    "kind",
    "as_of",
    "target_period",
    "message",
)


def backtests(models: Iterable[str]) -> pd.DataFrame:
    return pd.concat([read_csv(paths.backtest(name), TEXT) for name in models], ignore_index=True)


def pool(params: Params) -> Pool:
    """Every model's fit, and the members' weights."""
    weights = read_csv(paths.WEIGHTS, TEXT).set_index("model")["weight"]
    return Pool({name: load_fit(paths.fit(name)) for name in params.models}, weights.to_dict())


def stamps(params: Params) -> dict[str, str]:
    """What a reviewer compares to know that two runs had the same inputs."""
    settings = hashlib.sha256(params.model_dump_json().encode()).hexdigest()[:12]
    return {"data_hash": digest(sorted(paths.DATASET.glob("[!.]*"))), "params_hash": settings}


def run_hash(params: Params) -> str:
    """Changes when anything behind the headline does."""
    return digest([paths.PANEL, paths.WEIGHTS, *map(paths.fit, params.pool.members)])
