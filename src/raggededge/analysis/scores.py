"""How good a backtest's forecasts were."""

from collections.abc import Mapping

import pandas as pd

from raggededge.analysis.backtest import HORIZONS


def score(forecasts: pd.DataFrame, samples: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    """One row a sample, model and horizon. The horizon `average` is the mean of the seven."""
    squared = forecasts.assign(squared=(forecasts["mean"] - forecasts["actual"]) ** 2)
    tables = {}
    for name, (first, last) in samples.items():
        inside = squared[squared["period"].between(first, last)]
        rmsfe = inside.groupby(["horizon", "model"])["squared"].mean().unstack() ** 0.5
        rmsfe = rmsfe.reindex([label for label in HORIZONS.values() if label in rmsfe.index])
        both = {"rmsfe": rmsfe, "relative_rmsfe": rmsfe.div(rmsfe["mean"], axis=0)}
        for table in both.values():
            table.loc["average"] = table.mean()
        tables[name] = pd.DataFrame({key: table.unstack() for key, table in both.items()})
    return pd.concat(tables, names=["sample"]).reset_index()
