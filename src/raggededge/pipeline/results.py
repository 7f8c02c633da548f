"""Reading what earlier stages wrote."""

from collections.abc import Iterable

import pandas as pd

from raggededge.analysis.pool import Pool
from raggededge.models.storage import load_fit
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.tables import read_csv

TEXT = ("model", "origin", "period", "horizon", "released", "failure")


def backtests(models: Iterable[str]) -> pd.DataFrame:
    return pd.concat([read_csv(paths.backtest(name), TEXT) for name in models], ignore_index=True)


def pool(params: Params) -> Pool:
    """Every model's fit, and the members' weights."""
    weights = read_csv(paths.WEIGHTS, TEXT).set_index("model")["weight"]
    return Pool({name: load_fit(paths.fit(name)) for name in params.models}, weights.to_dict())
